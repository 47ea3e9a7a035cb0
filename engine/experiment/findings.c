#include "experiment/findings.h"

#include <math.h>
#include <string.h>

#include "core/text.h"
#include "experiment/decision/exploration.h"
#include "experiment/interval.h"
#include "experiment/slices.h"

/* A grid may have 100,000 scenarios of a few results each, and a table for each would cost more than it saves. */
enum { MOST_COLUMNS_TO_SCAN = 64 };

static size_t place_of(const des_findings *findings, const char *interned_name) {
  if (findings->places.count) return (uintptr_t)des_names_find(&findings->places, interned_name);
  for (size_t i = 0; i < findings->column_count; i++)
    if (findings->columns[i].name == interned_name) return i + 1;
  return 0;
}

des_column *des_findings_column(const des_findings *findings, const char *interned_name, size_t *next) {
  bool is_next = *next < findings->column_count && findings->columns[*next].name == interned_name;
  size_t place = is_next ? *next + 1 : place_of(findings, interned_name);
  if (!place) return NULL;
  *next = place;
  return &findings->columns[place - 1];
}

static des_status index_columns(const des_allocator *allocator, des_findings *findings) {
  while (findings->column_count > MOST_COLUMNS_TO_SCAN && findings->places.count < findings->column_count) {
    uintptr_t place = findings->places.count + 1;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the table holds places, as columns move when they grow
    if (!des_names_add(allocator, &findings->places, findings->columns[place - 1].name, (void *)place))
      return DES_ERROR_MEMORY;
  }
  return DES_OK;
}

const char *des_findings_nearest(const des_findings *findings, const char *name) {
  des_speller speller = {.word = name};
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if (column->exists_after_setup || column->sample.count) des_speller_offer(&speller, column->name);
  }
  return speller.nearest;
}

static des_status find_or_add(des_experiment *experiment, des_findings *findings, const char *name,
                              des_column **column) {
  if (findings->next_column < findings->column_count &&
      strcmp(findings->columns[findings->next_column].name, name) == 0) {
    *column = &findings->columns[findings->next_column++];
    return DES_OK;
  }
  name = des_experiment_intern(experiment, name);
  if (!name) return DES_ERROR_MEMORY;
  *column = des_findings_column(findings, name, &findings->next_column);
  if (*column) return DES_OK;
  if (!des_reserve(experiment->allocator, &findings->columns, &findings->column_capacity, findings->column_count + 1,
                   sizeof **column))
    return DES_ERROR_MEMORY;
  *column = &findings->columns[findings->column_count++];
  **column = (des_column){
      .name = name, .theory = NAN, .observed = NAN, .is_asked_for = des_experiment_asks_for(experiment, name)};
  experiment->results_seen++;
  return index_columns(experiment->allocator, findings);
}

static bool keeps_values(const des_plan *plan) {
  return plan->keep_values || plan->compare || plan->batches || des_plan_explores(plan);
}

static des_status add_unit(des_experiment *experiment, des_findings *findings, uint64_t number) {
  if (keeps_values(&experiment->plan)) {
    if (!des_reserve(experiment->allocator, &findings->unit_numbers, &findings->unit_capacity, findings->units + 1,
                     sizeof number))
      return DES_ERROR_MEMORY;
    findings->unit_numbers[findings->units] = number;
  }
  findings->units++;
  return DES_OK;
}

static des_status keep_value(des_experiment *experiment, des_column *column, size_t unit, struct des_unit_value kept) {
  if (keeps_values(&experiment->plan)) {
    if (!des_reserve(experiment->allocator, &column->values, &column->value_capacity, unit + 1, sizeof kept))
      return DES_ERROR_MEMORY;
    for (size_t i = column->units; i < unit; i++) column->values[i] = (struct des_unit_value){NAN, 0};
    column->values[unit] = kept;
  }
  if (column->units <= unit) column->units = unit + 1;
  return DES_OK;
}

static des_status make_ratio(const des_experiment *experiment, des_column *column) {
  if (!column->ratio) column->ratio = des_allocate(experiment->allocator, 1, sizeof *column->ratio);
  return column->ratio ? DES_OK : DES_ERROR_MEMORY;
}

/* `*fed` is the pool that took the sketch of the row before. */
static des_status pool_quantile(des_experiment *experiment, des_findings *findings, des_column *column,
                                const des_row_facts *facts, uint64_t unit_number, des_quantile_pool **fed) {
  if (!facts->shares_sketch) *fed = NULL;
  column->level = facts->weight;
  if (!column->pool) column->pool = *fed;
  if (!column->pool) {
    column->pool = des_allocate(experiment->allocator, 1, sizeof *column->pool);
    if (!column->pool) return DES_ERROR_MEMORY;
    column->pool->next = findings->pools;
    findings->pools = column->pool;
  }
  if (column->pool == *fed) return DES_OK;
  *fed = column->pool;
  return des_quantile_pool_add(column->pool, experiment->allocator, unit_number, facts->sketch);
}

static des_status add_value(des_experiment *experiment, des_findings *findings, des_column *column, double value,
                            const des_row_facts *facts) {
  bool is_weighted = des_is_weighted(facts->traits) && facts->weight > 0;
  if (is_weighted) DES_TRY(make_ratio(experiment, column));
  DES_TRY(keep_value(experiment, column, findings->units - 1,
                     (struct des_unit_value){value, is_weighted ? facts->weight : 1}));
  findings->has_chance |= column->sample.count && value != column->sample.mean;
  column->was_possible |= !(facts->traits & DES_CANNOT_HAPPEN) || value != 0;
  column->traits = column->was_possible ? facts->traits & ~(des_traits)DES_CANNOT_HAPPEN : facts->traits;
  column->was_negative |= value < 0;
  column->nonzero += value != 0;
  column->unfinished.count += facts->unfinished.count;
  column->unfinished.time += facts->unfinished.time;
  des_sample_add(&column->sample, value);
  if (is_weighted) des_ratio_add(column->ratio, value, facts->weight);
  return DES_OK;
}

static des_status add_weightless(des_experiment *experiment, const des_findings *findings, des_column *column,
                                 const des_note *note) {
  double total = des_bits_double(note->word), batch = des_note_float(note, 0);
  if (!findings->units || !(batch >= 0 && batch <= (double)findings->units)) return DES_OK;
  DES_TRY(make_ratio(experiment, column));
  DES_TRY(keep_value(experiment, column, (batch >= 1 ? (size_t)batch : findings->units) - 1,
                     (struct des_unit_value){total, -1}));
  des_ratio_add_total(column->ratio, total);
  return DES_OK;
}

static des_status fold_rows(des_experiment *experiment, des_findings *findings, const des_job *job,
                            const des_outcome *outcome) {
  if (!job->batches) DES_TRY(add_unit(experiment, findings, job->replication));
  des_quantile_pool *fed = NULL;
  des_facts_reader reader = des_outcome_facts(outcome);
  for (size_t i = 0; i < outcome->row_count; i++) {
    const des_row *row = &outcome->rows[i];
    while (findings->units < row->batch) DES_TRY(add_unit(experiment, findings, findings->units + 1));
    des_row_facts facts;
    if (!des_read_facts(&reader, &facts)) facts = (des_row_facts){.traits = des_legacy_traits(row->name)};
    if (findings->is_trial && !des_goal_watches(&experiment->exploration->goal, row->name)) {
      fed = NULL;
      continue;
    }
    des_column *column;
    DES_TRY(find_or_add(experiment, findings, row->name, &column));
    if (column->units == findings->units) continue; /* only a store that was tampered with names one twice */
    DES_TRY(add_value(experiment, findings, column, row->value, &facts));
    if (facts.sketch.left && !experiment->plan.unpooled)
      DES_TRY(pool_quantile(experiment, findings, column, &facts, row->batch ? row->batch : job->replication, &fed));
  }
  findings->replications++;
  findings->events += outcome->events;
  return DES_OK;
}

static des_status fold_result_note(des_experiment *experiment, des_findings *findings, const des_job *job,
                                   const des_note *note) {
  des_column *column;
  DES_TRY(find_or_add(experiment, findings, note->text, &column));
  switch (note->kind) {
  case DES_NOTE_NAME: column->exists_after_setup = true; return DES_OK;
  case DES_NOTE_OBSERVED: column->observed = des_bits_double(note->word); return DES_OK;
  case DES_NOTE_UNRESET: column->unreset = true; return DES_OK;
  case DES_NOTE_WEIGHTLESS: return add_weightless(experiment, findings, column, note);
  case DES_NOTE_SERIES:
    return (job->kind == DES_JOB_PILOT ? des_pilot_add : des_trend_add)(experiment->allocator, column, note);
  default: /* The model's own theory comes later, and so wins. */
    column->theory = des_bits_double(note->word);
    column->theory_is_of_stations = note->kind == DES_NOTE_STATION_THEORY;
    return DES_OK;
  }
}

static des_status fold_note(des_experiment *experiment, des_findings *findings, const des_job *job,
                            const des_note *note) {
  const des_allocator *allocator = experiment->allocator;
  switch (note->kind) {
  case DES_NOTE_WARNING:
    return des_warnings_merge(&findings->warnings, allocator, note->text,
                              job->kind == DES_JOB_PROBE ? 0 : job->replication);
  case DES_NOTE_UNREAD: return des_warnings_add(&findings->unread, allocator, "model", "%s", note->text);
  case DES_NOTE_THEORY_FAILED:
    return des_warnings_add(&findings->warnings, allocator, "theory", "theory failed: %s", note->text);
  case DES_NOTE_SETUP_FAILED:
    findings->names_unknown = true;
    if (job->scenario == 0 || findings[-1].names_unknown) return DES_OK; /* the run will have said so first */
    return des_warnings_add(&findings->warnings, allocator, "setup",
                            "setup fails, so the experiment will end at this scenario: %s", note->text);
  case DES_NOTE_FINGERPRINT:
    if (job->kind == DES_JOB_PROBE) findings->fingerprint = note->word;
    findings->stations_changed |= note->word != findings->fingerprint;
    return DES_OK;
  case DES_NOTE_INPUT:                /* only in runs on resampled data */
  case DES_NOTE_FACTS: return DES_OK; /* read with the rows */
  case DES_NOTE_HEAVY_TAIL:
    findings->heavy_tail = des_experiment_intern(experiment, note->text);
    return findings->heavy_tail ? DES_OK : DES_ERROR_MEMORY;
  case DES_NOTE_PRESENTATION: return des_presentation_read(experiment, note->body);
  case DES_NOTE_PERIODS: findings->period_length = des_bits_double(note->word); return DES_OK;
  case DES_NOTE_OVERLOADED: findings->is_overloaded = true; return DES_OK;
  case DES_NOTE_ENDED: findings->ended_itself = true; return DES_OK;
  case DES_NOTE_RAN_OUT: des_sample_add(&findings->ran_out, des_bits_double(note->word)); return DES_OK;
  case DES_NOTE_SELF_RESET: findings->reset_itself = true; return DES_OK;
  case DES_NOTE_PATTERN:
    findings->pattern_length = fmax(findings->pattern_length, des_bits_double(note->word));
    return DES_OK;
  default: return fold_result_note(experiment, findings, job, note);
  }
}

/* A trial needs only what tells whether it is stable, and the first one the names of the results too. */
static bool is_of_use(const des_experiment *experiment, const des_findings *findings, const des_job *job,
                      const des_note *note) {
  if (!findings->is_trial) return true;
  switch (note->kind) {
  case DES_NOTE_WARNING:
  case DES_NOTE_THEORY:
  case DES_NOTE_THEORY_FAILED:
  case DES_NOTE_OBSERVED: return false;
  case DES_NOTE_NAME: return job->scenario == 0;
  case DES_NOTE_SERIES:
    return job->kind == DES_JOB_PILOT || (note->word == DES_SERIES_OF_BACKLOG && !experiment->plan.terminating);
  case DES_NOTE_UNRESET:
  case DES_NOTE_WEIGHTLESS: return des_goal_watches(&experiment->exploration->goal, note->text);
  default: return true;
  }
}

static des_status fold_failure(des_experiment *experiment, des_findings *findings, const des_outcome *outcome) {
  des_reader notes = des_outcome_notes(outcome);
  des_note failure;
  des_read_note(&notes, &failure);
  if (!findings->failure) findings->failure = des_experiment_intern(experiment, failure.text);
  return findings->failure ? DES_OK : DES_ERROR_MEMORY;
}

des_status des_findings_fold(des_experiment *experiment, const des_job *job, const des_outcome *outcome) {
  des_findings *findings = &experiment->findings[job->scenario];
  if (job->kind == DES_JOB_RESAMPLED) return des_resampling_fold(experiment, job, outcome);
  if (des_outcome_is_tolerated_failure(outcome)) return fold_failure(experiment, findings, outcome);
  if (job->kind == DES_JOB_REPLICATION) DES_TRY(fold_rows(experiment, findings, job, outcome));
  des_reader notes = des_outcome_notes(outcome);
  for (des_note note; des_read_note(&notes, &note);)
    if (is_of_use(experiment, findings, job, &note)) DES_TRY(fold_note(experiment, findings, job, &note));
  if (job->kind == DES_JOB_PROBE)
    for (size_t i = 0; i < findings->warnings.count; i++) findings->warnings.items[i].early = true;
  return DES_OK;
}

static void free_pools(const des_allocator *allocator, des_findings *findings) {
  for (size_t i = 0; i < findings->column_count; i++) findings->columns[i].pool = NULL;
  while (findings->pools) {
    des_quantile_pool *pool = findings->pools;
    findings->pools = pool->next;
    des_quantile_pool_clear(pool, allocator);
    des_free(allocator, pool);
  }
}

static des_status settle_quantiles(const des_experiment *experiment, des_findings *findings) {
  for (des_column *column = findings->columns; column && column < findings->columns + findings->column_count;
       column++) {
    des_pooled_quantile found;
    if (!des_column_quantile(&experiment->plan, column, &found)) continue;
    column->quantile = des_duplicate(experiment->allocator, &found, 1, sizeof found);
    if (!column->quantile) return DES_ERROR_MEMORY;
  }
  free_pools(experiment->allocator, findings);
  return DES_OK;
}

des_status des_findings_close(des_experiment *experiment, des_findings *findings) {
  if (findings->closed || findings->has_gaps) return DES_OK;
  findings->closed = true;
  DES_TRY(settle_quantiles(experiment, findings));
  for (size_t i = 0; i < findings->unread.count; i++)
    DES_TRY(des_warnings_copy(&findings->warnings, experiment->allocator, &findings->unread.items[i], 0));
  DES_TRY(des_check_findings(experiment, findings, &findings->warnings));
  for (size_t i = 0; i < findings->column_count; i++) {
    des_free(experiment->allocator, findings->columns[i].trend);
    findings->columns[i].trend = NULL;
  }
  return DES_OK;
}

void des_findings_free(const des_allocator *allocator, des_findings *findings) {
  free_pools(allocator, findings);
  for (size_t i = 0; i < findings->column_count; i++) {
    des_free(allocator, findings->columns[i].ratio);
    des_free(allocator, findings->columns[i].quantile);
    des_free(allocator, findings->columns[i].values);
    des_free(allocator, findings->columns[i].trend);
    des_free(allocator, findings->columns[i].pilot);
  }
  des_free(allocator, findings->columns);
  des_resampling_free(allocator, findings->resampling);
  des_names_free(allocator, &findings->places);
  des_free(allocator, findings->unit_numbers);
  des_warnings_free(&findings->warnings, allocator);
  des_warnings_free(&findings->unread, allocator);
}
