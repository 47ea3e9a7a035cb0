#include "experiment/summary.h"
#include "stations/slips.h"

#include <math.h>
#include <string.h>

#include "experiment/decision/verdict.h"
#include "experiment/interval.h"

/* The chance that any result of a correct model is flagged, were the results normal. They are often skewed, and the
 * flag sends people looking for a fault, so it is small. */
#define FALSE_DISAGREEMENT 0.001

/* A search through fewer is quick enough. */
#define FEWEST_TO_INDEX 64

typedef struct scenario_summary {
  des_scenario scenario;
  des_summary_entry *results;
  des_names by_name; /* empty if they are few */
  uint64_t *numbers;
  double *values;
} scenario_summary;

typedef struct whole_summary {
  des_summary summary;
  const des_allocator *allocator;
  des_warnings texts;
  des_warning *warnings;
  size_t warning_capacity;
  bool explores;
  des_verdict verdict;
  scenario_summary scenarios[];
} whole_summary;

typedef struct summarizer {
  const des_experiment *experiment;
  whole_summary *whole;
  des_t_memo interval, difference, verdict;
  size_t next_in_first;
} summarizer;

static double theory_of(const des_findings *findings, const des_column *column) {
  return findings->is_trial || (column->theory_is_of_stations && findings->stations_changed) ? NAN : column->theory;
}

/* Values that never varied have no spread to judge by. They may just have missed something rare, so the gap must pass
 * what the events that were run could hide. */
static bool disagrees(summarizer *s, const des_findings *findings, des_result_interval found, double theory) {
  if (found.parts < 2) return false;
  double gap = fabs(found.mean - theory), allowed = des_t_for(&s->verdict, found.parts) * found.error;
  if (found.error > 0) allowed *= found.half_width / (des_t_for(&s->interval, found.parts) * found.error);
  if (allowed == 0) allowed = 100 * fmax(1, fabs(theory)) / fmax(1e4, (double)findings->events);
  if (found.is_unseen) allowed = fmax(allowed, 10 * found.half_width);
  /* A job more or less at a run's ends is no fault, but with fixed gaps it is the same in every replication. */
  double ends = fmin(1e-3, 10 * (double)findings->replications / fmax(1, (double)findings->events)) * fabs(theory);
  return gap > fmax(allowed, ends) && gap > 1e-9 * fabs(found.mean);
}

static void compare(summarizer *s, const des_findings *findings, const des_column *column, des_estimate *estimate) {
  const des_plan *plan = &s->experiment->plan;
  const des_findings *first = s->experiment->findings;
  const des_column *base = des_findings_column(first, column->name, &s->next_in_first);
  if (!base) return;
  des_result_interval found = des_column_difference(plan, findings, column, first, base, &s->difference);
  estimate->pairs = found.parts;
  estimate->difference = found.mean;
  if (!isnan(estimate->half_width)) estimate->difference_half_width = found.half_width;
  /* Where it was seen in neither, either could lie anywhere within its bound. */
  if (estimate->is_unseen && found.half_width == 0) estimate->difference_half_width = estimate->half_width;
}

static des_estimate estimate(summarizer *s, const des_findings *findings, const des_column *column) {
  const des_plan *plan = &s->experiment->plan;
  des_result_interval found = des_column_interval(plan, findings, column, &s->interval);
  des_estimate result = {.name = column->name,
                         .mean = found.mean,
                         .mean_of_replications = column->sample.mean,
                         .observed = column->observed,
                         .is_unseen = found.is_unseen,
                         .half_width = NAN,
                         .n = column->sample.count,
                         .theory = theory_of(findings, column),
                         .difference = NAN,
                         .difference_half_width = NAN};
  if (!(plan->batches && column->unreset)) {
    result.half_width = found.half_width;
    result.disagrees = !isnan(result.theory) && disagrees(s, findings, found, result.theory);
  }
  if (plan->compare && findings != s->experiment->findings) compare(s, findings, column, &result);
  des_resampling_widen(findings, column, &result);
  return result;
}

/* What the real system did is itself one run, so it is judged by the spread of runs and not by the mean's interval. */
static bool is_unusual(summarizer *s, const des_column *column) {
  if (isnan(column->observed)) return false;
  double spread = des_sample_error(&column->sample) * sqrt((double)column->sample.count + 1);
  double gap = fabs(column->observed - column->sample.mean);
  return gap > des_t_for(&s->interval, column->sample.count) * spread && gap > 1e-9 * fabs(column->observed);
}

static des_status summarize_results(summarizer *s, const des_findings *findings, scenario_summary *out) {
  const des_allocator *allocator = s->experiment->allocator;
  size_t count = 0, units = s->experiment->plan.keep_values ? findings->units : 0;
  for (size_t i = 0; i < findings->column_count; i++) count += findings->columns[i].sample.count > 0;
  if (!count) return DES_OK;
  out->results = des_allocate(allocator, count, sizeof *out->results);
  if (!out->results) return DES_ERROR_MEMORY;
  if (units) {
    out->numbers = des_duplicate(allocator, findings->unit_numbers, units, sizeof *out->numbers);
    out->values = des_allocate(allocator, count, units * sizeof *out->values);
    if (!out->numbers || !out->values) return DES_ERROR_MEMORY;
    out->scenario.value_numbers = out->numbers;
    out->scenario.value_count = units;
  }
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if (!column->sample.count) continue;
    size_t index = out->scenario.result_count++;
    out->results[index] = (des_summary_entry){estimate(s, findings, column), column->traits,
                                              des_column_has_gaps(&s->experiment->plan, findings, column),
                                              is_unusual(s, column), findings->period_length};
    if (count >= FEWEST_TO_INDEX && !des_names_add(allocator, &out->by_name, column->name, &out->results[index]))
      return DES_ERROR_MEMORY;
    for (size_t unit = 0; unit < units; unit++) out->values[index * units + unit] = des_value_in_unit(column, unit);
    if (units) out->results[index].estimate.values = out->values + index * units;
  }
  return DES_OK;
}

static des_status summarize_warnings(summarizer *s, size_t scenario) {
  const des_findings *findings = &s->experiment->findings[scenario];
  whole_summary *whole = s->whole;
  des_warnings *texts = &whole->texts;
  for (size_t i = 0; i < findings->warnings.count; i++) {
    const des_kept_warning *warning = &findings->warnings.items[i];
    if (strstr(warning->text, DES_UNREACHED) && warning->replications < findings->replications) continue;
    DES_TRY(des_warnings_copy(texts, whole->allocator, warning, findings->replications));
  }
  if (!findings->closed) DES_TRY(des_check_findings(s->experiment, findings, texts));
  if (!des_reserve(whole->allocator, &whole->warnings, &whole->warning_capacity, texts->count, sizeof(des_warning)))
    return DES_ERROR_MEMORY;
  for (size_t i = whole->summary.warning_count; i < texts->count; i++)
    whole->warnings[i] = (des_warning){scenario, texts->items[i].kind, texts->items[i].text, texts->items[i].early};
  whole->summary.warning_count = texts->count;
  return DES_OK;
}

static double count_theories(const des_experiment *experiment) {
  double count = 0;
  for (size_t scenario = 0; scenario < experiment->scenarios.count; scenario++) {
    const des_findings *findings = &experiment->findings[scenario];
    for (size_t i = 0; i < findings->column_count; i++)
      count += findings->columns[i].sample.count && !isnan(theory_of(findings, &findings->columns[i]));
  }
  return count;
}

static bool is_complete(const des_findings *findings) {
  if (findings->is_trial) return findings->failure || findings->replications == findings->wanted;
  return findings->settles ? findings->replications >= findings->enough : findings->closed;
}

static des_status summarize(const des_experiment *experiment, whole_summary *whole) {
  const des_plan *plan = &experiment->plan;
  whole->summary = (des_summary){.seed = plan->seed,
                                 .confidence = plan->confidence,
                                 .duration = plan->duration,

                                 .scenario_count = experiment->scenarios.count};
  /* Bonferroni's correction: each of several intervals takes its share of the chance to miss. */
  double tail = (1 - plan->confidence) / 2;
  summarizer s = {.experiment = experiment,
                  .whole = whole,
                  .interval.tail = tail,
                  .difference.tail = tail / fmax(1, (double)experiment->scenarios.count - 1),
                  .verdict.tail = FALSE_DISAGREEMENT / 2 / fmax(1, count_theories(experiment))};
  for (size_t i = 0; i < experiment->scenarios.count; i++) {
    const des_findings *findings = &experiment->findings[i];
    whole->scenarios[i].scenario = (des_scenario){.replications = findings->replications,
                                                  .events = findings->events,
                                                  .batches = plan->batches ? findings->units : 0,
                                                  .warmup = findings->warmup,
                                                  .complete = is_complete(findings)};
    whole->summary.partial |= !is_complete(findings) || (!experiment->finished && !findings->settles);
    whole->summary.partial |= !des_resampling_describe(experiment, findings, &whole->scenarios[i].scenario);
    DES_TRY(summarize_results(&s, findings, &whole->scenarios[i]));
    if (!findings->is_trial) DES_TRY(summarize_warnings(&s, i));
  }
  whole->explores = experiment->exploration != NULL;
  if (!whole->explores) return DES_OK;
  whole->summary.partial = !experiment->finished || experiment->has_skipped;
  return des_reach_verdict(experiment->exploration, &whole->verdict);
}

des_status des_experiment_summarize(des_experiment *experiment, const des_summary **summary) {
  *summary = NULL;
  if (!experiment->planned) return DES_ERROR_STATE;
  pthread_mutex_lock(&experiment->lock);
  whole_summary *whole =
      des_allocate(experiment->allocator, 1, sizeof *whole + experiment->scenarios.count * sizeof(scenario_summary));
  if (whole) whole->allocator = experiment->allocator;
  des_status status = whole ? summarize(experiment, whole) : DES_ERROR_MEMORY;
  pthread_mutex_unlock(&experiment->lock);
  if (status == DES_OK)
    *summary = &whole->summary;
  else if (whole)
    des_summary_free(&whole->summary);
  return status;
}

void des_summary_free(const des_summary *summary) {
  if (!summary) return;
  whole_summary *whole = (whole_summary *)summary;
  for (size_t i = 0; i < summary->scenario_count; i++) {
    des_free(whole->allocator, whole->scenarios[i].results);
    des_names_free(whole->allocator, &whole->scenarios[i].by_name);
    des_free(whole->allocator, whole->scenarios[i].numbers);
    des_free(whole->allocator, whole->scenarios[i].values);
  }
  des_verdict_free(&whole->verdict, whole->allocator);
  des_warnings_free(&whole->texts, whole->allocator);
  des_free(whole->allocator, whole->warnings);
  des_free(whole->allocator, whole);
}

const des_scenario *des_summary_scenario(const des_summary *summary, size_t scenario) {
  return scenario < summary->scenario_count ? &((const whole_summary *)summary)->scenarios[scenario].scenario : NULL;
}

const des_estimate *des_summary_result(const des_summary *summary, size_t scenario, size_t index) {
  const des_scenario *found = des_summary_scenario(summary, scenario);
  return found && index < found->result_count ? &((const scenario_summary *)found)->results[index].estimate : NULL;
}

const des_estimate *des_summary_find(const des_summary *summary, size_t scenario, const char *name) {
  const scenario_summary *found = (const scenario_summary *)des_summary_scenario(summary, scenario);
  if (found && found->by_name.count) return des_names_find(&found->by_name, name);
  const des_estimate *result;
  for (size_t i = 0; (result = des_summary_result(summary, scenario, i)); i++)
    if (strcmp(result->name, name) == 0) break;
  return result;
}

const des_warning *des_summary_warning(const des_summary *summary, size_t index) {
  return index < summary->warning_count ? &((const whole_summary *)summary)->warnings[index] : NULL;
}

const des_verdict *des_summary_verdict(const des_summary *summary) {
  const whole_summary *whole = (const whole_summary *)summary;
  return whole->explores ? &whole->verdict : NULL;
}

const des_decision *des_summary_decision(const des_summary *summary) {
  const des_verdict *verdict = des_summary_verdict(summary);
  return verdict && !verdict->effects ? &verdict->decision : NULL;
}

const des_input_effect *des_summary_input_effect(const des_summary *summary, size_t index) {
  const des_verdict *verdict = des_summary_verdict(summary);
  return verdict && index < verdict->effect_count ? &verdict->effects[index] : NULL;
}
