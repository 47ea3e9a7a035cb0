/* The strategy for input uncertainty. It takes one scenario at a time, so that only one table of values is held, and
 * the first's if the others are compared with it. A first block shows whether there is anything to resample. */
#include "experiment/resampling.h"

#include <math.h>
#include <string.h>

#include "core/maths.h"
#include "experiment/input_error.h"
#include "experiment/interval.h"
#include "experiment/strategy.h"

/* The noise to be subtracted is then about three times the variance of the ordinary estimate, and is known to a
 * seventh. */
enum { REPLICATIONS_PER_RUN = 3, FEWEST_RUNS = 2, MOST_RUNS = 50 };

/* An input is named only if it explains this share of the spread among resamples, which chance rarely does. */
#define LEAST_EXPLAINED 0.1

typedef struct data_set {
  uint64_t key;
  size_t input; /* several may be drawn from on one stream */
  double means[DES_RESAMPLES], sds[DES_RESAMPLES];
} data_set;

typedef struct resampled_column {
  double *totals, *weights; /* by job, in one block; the totals become values */
  double half_width, difference_half_width, main_share;
  const char *main_input;
} resampled_column;

struct des_resampling {
  uint64_t runs, named; /* `named` counts jobs */
  bool has_failed, is_done;
  des_resampled_input *inputs;
  data_set *sets;
  size_t input_count, input_capacity, set_count, set_capacity;
  size_t column_count;
  resampled_column columns[]; /* as the findings have them */
};

static uint64_t runs_for(const des_findings *findings) {
  uint64_t runs = (findings->replications + REPLICATIONS_PER_RUN - 1) / REPLICATIONS_PER_RUN;
  return runs < FEWEST_RUNS ? FEWEST_RUNS : runs > MOST_RUNS ? MOST_RUNS : runs;
}

static size_t job_count(const des_resampling *resampling) { return (size_t)resampling->runs * DES_RESAMPLES; }

static void free_values(const des_allocator *allocator, des_resampling *resampling) {
  for (size_t i = 0; i < resampling->column_count; i++) {
    des_free(allocator, resampling->columns[i].totals);
    resampling->columns[i].totals = resampling->columns[i].weights = NULL;
  }
}

void des_resampling_free(const des_allocator *allocator, des_resampling *resampling) {
  if (!resampling) return;
  free_values(allocator, resampling);
  des_free(allocator, resampling->inputs);
  des_free(allocator, resampling->sets);
  des_free(allocator, resampling);
}

/* Folding */

static des_status add_set(des_experiment *experiment, des_resampling *resampling, const des_note *note) {
  const char *name = des_experiment_intern(experiment, note->text);
  size_t input = 0;
  while (input < resampling->input_count && resampling->inputs[input].name != name) input++;
  if (!name ||
      !des_reserve(experiment->allocator, &resampling->inputs, &resampling->input_capacity, input + 1,
                   sizeof *resampling->inputs) ||
      !des_reserve(experiment->allocator, &resampling->sets, &resampling->set_capacity, resampling->set_count + 1,
                   sizeof(data_set)))
    return DES_ERROR_MEMORY;
  if (input == resampling->input_count) resampling->inputs[resampling->input_count++] = (des_resampled_input){name, 0};
  resampling->inputs[input].size += (uint64_t)fmin(fmax(des_note_float(note, DES_INPUT_SIZE), 0), 0x1p53);
  data_set *set = &resampling->sets[resampling->set_count++];
  *set = (data_set){.key = note->word, .input = input};
  /* A resample that never draws from it counts as an ordinary one. */
  for (size_t i = 0; i < DES_RESAMPLES; i++) {
    set->means[i] = des_note_float(note, DES_INPUT_MEAN);
    set->sds[i] = des_note_float(note, DES_INPUT_SD);
  }
  return DES_OK;
}

static des_status fold_input(des_experiment *experiment, des_resampling *resampling, size_t resample,
                             const des_note *note) {
  size_t i = 0;
  while (i < resampling->set_count && resampling->sets[i].key != note->word) i++;
  if (i == DES_MOST_DATA_SETS) return DES_OK;
  if (i == resampling->set_count) DES_TRY(add_set(experiment, resampling, note));
  resampling->sets[i].means[resample] = des_note_float(note, DES_INPUT_MEAN);
  resampling->sets[i].sds[resample] = des_note_float(note, DES_INPUT_SD);
  return DES_OK;
}

/* The rows of a run's batches add up. */
static des_status fold_rows(des_experiment *experiment, des_findings *findings, size_t place,
                            const des_outcome *outcome) {
  des_resampling *resampling = findings->resampling;
  des_facts_reader reader = des_outcome_facts(outcome);
  size_t next = 0;
  for (const des_row *row = outcome->rows; outcome->row_count && row < outcome->rows + outcome->row_count; row++) {
    des_row_facts facts;
    bool is_weighted = des_read_facts(&reader, &facts) && des_is_weighted(facts.traits) && facts.weight > 0;
    const des_column *column = des_findings_column(findings, des_names_find(&experiment->texts, row->name), &next);
    if (!column) continue;
    resampled_column *kept = &resampling->columns[column - findings->columns];
    if (!kept->totals) kept->totals = des_allocate(experiment->allocator, job_count(resampling), 2 * sizeof(double));
    if (!kept->totals) return DES_ERROR_MEMORY;
    kept->weights = kept->totals + job_count(resampling);
    double weight = is_weighted && !experiment->plan.unpooled ? facts.weight : 1;
    kept->totals[place] += weight * (row->value - column->sample.mean);
    kept->weights[place] += weight;
  }
  return DES_OK;
}

des_status des_resampling_fold(des_experiment *experiment, const des_job *job, const des_outcome *outcome) {
  des_findings *findings = &experiment->findings[job->scenario];
  des_resampling *resampling = findings->resampling;
  des_reader notes = des_outcome_notes(outcome);
  for (des_note note; des_read_note(&notes, &note);) {
    if (note.kind == DES_NOTE_INPUT) DES_TRY(fold_input(experiment, resampling, des_resample_of(job), &note));
    if (note.kind != DES_NOTE_FAILED || resampling->has_failed) continue;
    resampling->has_failed = true;
    DES_TRY(des_warnings_add(&findings->warnings, experiment->allocator, "inputs",
                             "the input uncertainty is unknown, as the model failed on resampled data: %s", note.text));
  }
  return fold_rows(experiment, findings, (size_t)(job->replication - 1), outcome);
}

/* Concluding */

/* A run's value is then what it adds to a pooled mean, so one that lacks the result adds nothing. */
static void turn_into_values(resampled_column *column, size_t jobs) {
  double total = 0, weight = 0;
  for (size_t i = 0; i < jobs; i++) {
    total += column->totals[i];
    weight += column->weights[i];
  }
  for (size_t i = 0; i < jobs; i++)
    column->totals[i] = (column->totals[i] - column->weights[i] * (total / weight)) / (weight / (double)jobs);
}

static void find_main_input(const des_resampling *resampling, const double *effects, resampled_column *column) {
  double spread = 0, all = 0, most = 0;
  for (size_t i = 0; i < DES_RESAMPLES; i++) spread += effects[i] * effects[i] / DES_RESAMPLES;
  double parts[DES_MOST_DATA_SETS] = {0};
  for (const data_set *set = resampling->sets; set < resampling->sets + resampling->set_count; set++)
    parts[set->input] += des_variance_explained(effects, set->means, set->sds);
  for (size_t i = 0; i < resampling->input_count; i++) {
    all += fmax(parts[i], 0);
    if (!(parts[i] > most && parts[i] > LEAST_EXPLAINED * spread)) continue;
    most = parts[i];
    column->main_input = resampling->inputs[i].name;
  }
  column->main_share = column->main_input ? most / all : NAN;
}

/* Scenarios run on the same resamples and random numbers, so their runs pair up. The weights are free to hold the gaps.
 */
static void compare(const des_experiment *experiment, const char *name, uint64_t runs, resampled_column *column) {
  const des_findings *first = experiment->findings;
  size_t next = 0;
  const des_column *same = first->resampling ? des_findings_column(first, name, &next) : NULL;
  const double *base =
      same && first->resampling->is_done ? first->resampling->columns[same - first->columns].totals : NULL;
  if (!base) return;
  if (first->resampling->runs < runs) runs = first->resampling->runs;
  for (size_t i = 0; i < runs * DES_RESAMPLES; i++) column->weights[i] = column->totals[i] - base[i];
  double effects[DES_RESAMPLES], tail = des_memo_of(&experiment->plan).tail / (double)(experiment->scenarios.count - 1);
  column->difference_half_width = des_input_half_width(column->weights, (size_t)runs, tail, effects);
}

static void conclude(const des_experiment *experiment, const des_findings *findings) {
  des_resampling *resampling = findings->resampling;
  for (size_t i = 0; i < resampling->column_count; i++) {
    resampled_column *column = &resampling->columns[i];
    if (!column->totals) continue;
    double effects[DES_RESAMPLES];
    turn_into_values(column, job_count(resampling));
    column->half_width =
        des_input_half_width(column->totals, (size_t)resampling->runs, des_memo_of(&experiment->plan).tail, effects);
    if (column->half_width > 0) find_main_input(resampling, effects, column);
    if (experiment->plan.compare && findings != experiment->findings)
      compare(experiment, findings->columns[i].name, resampling->runs, column);
  }
}

static des_status finish_if_final(des_experiment *experiment, des_findings *findings) {
  des_resampling *resampling = findings->resampling;
  bool is_of_use = !resampling->has_failed && resampling->set_count > 0;
  if (is_of_use && resampling->named < job_count(resampling)) return DES_OK;
  if (is_of_use) conclude(experiment, findings);
  if (!(is_of_use && experiment->plan.compare && findings == experiment->findings))
    free_values(experiment->allocator, resampling);
  resampling->is_done = true;
  experiment->jobs_expected -= job_count(resampling) - resampling->named;
  if (is_of_use || resampling->has_failed) return DES_OK;
  return des_warnings_add(&findings->warnings, experiment->allocator, "inputs",
                          "there are no data to resample, so the input uncertainty is unknown; it needs "
                          "fit:distribution(stream) or stream:empirical, as pasted parameters carry no data");
}

/* Naming jobs */

static des_status start(des_experiment *experiment, des_findings *findings) {
  des_resampling *made =
      des_allocate(experiment->allocator, 1, sizeof *made + findings->column_count * sizeof *made->columns);
  if (!made) return DES_ERROR_MEMORY;
  made->runs = runs_for(findings);
  made->column_count = findings->column_count;
  for (size_t i = 0; i < made->column_count; i++)
    made->columns[i] = (resampled_column){.half_width = NAN, .difference_half_width = NAN, .main_share = NAN};
  findings->resampling = made;
  return DES_OK;
}

static bool awaits_resampling(const des_findings *findings) {
  return findings->closed && !findings->has_gaps && !(findings->resampling && findings->resampling->is_done);
}

static des_status name_resampled_runs(des_experiment *experiment) {
  size_t *scenario = &experiment->resampled;
  bool is_first_round = *scenario == 0 && !experiment->findings->resampling;
  for (size_t i = 0; is_first_round && i < experiment->scenarios.count; i++)
    if (awaits_resampling(&experiment->findings[i]))
      experiment->jobs_expected += runs_for(&experiment->findings[i]) * DES_RESAMPLES;
  while (*scenario < experiment->scenarios.count && !awaits_resampling(&experiment->findings[*scenario])) ++*scenario;
  if (*scenario == experiment->scenarios.count) return DES_OK;
  des_findings *findings = &experiment->findings[*scenario];
  if (!findings->resampling) DES_TRY(start(experiment, findings));
  uint64_t named = findings->resampling->named;
  findings->resampling->named = named ? job_count(findings->resampling) : DES_RESAMPLES_PER_BLOCK;
  return des_round_add(experiment, *scenario, DES_JOB_RESAMPLED, named + 1, findings->resampling->named - named);
}

static bool is_wanted(const des_plan *plan) { return plan->input_uncertainty; }

const des_strategy des_resampling_strategy = {
    .serves = is_wanted, .next_round = name_resampled_runs, .jobs_are_in = finish_if_final};

/* Summaries */

static const des_resampling *if_done(const des_findings *findings) {
  return findings->resampling && findings->resampling->is_done ? findings->resampling : NULL;
}

bool des_resampling_describe(const des_experiment *experiment, const des_findings *findings, des_scenario *scenario) {
  const des_resampling *done = if_done(findings);
  scenario->input_count = done ? done->input_count : 0;
  scenario->inputs = done ? done->inputs : NULL;
  return done || !is_wanted(&experiment->plan);
}

void des_resampling_widen(const des_findings *findings, const des_column *column, des_estimate *estimate) {
  estimate->input_half_width = estimate->difference_input_half_width = estimate->main_input_share = NAN;
  if (!if_done(findings)) return;
  const resampled_column *found = &findings->resampling->columns[column - findings->columns];
  estimate->input_half_width = des_hypot(estimate->half_width, found->half_width);
  estimate->difference_input_half_width = des_hypot(estimate->difference_half_width, found->difference_half_width);
  estimate->main_input = found->main_input;
  estimate->main_input_share = found->main_share;
}
