#include "experiment/decision/sensitivity.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "experiment/interval.h"

enum { FIRST_ROWS = 16, USUAL_ROWS = 128, PASSES = 2, MOST_TRIES_FOR_A_ROW = 1000 };
enum { POINT_A, POINT_B, FIRST_BLEND };

static size_t row_size(const des_sensitivity_study *study) { return FIRST_BLEND + study->input_count; }
static uint64_t row_cost(const des_exploration *self) {
  return row_size(self->sensitivity) * des_point_cost(self, PASSES);
}

static const double *point_in_row(const des_exploration *self, size_t place) {
  const des_sensitivity_study *study = self->sensitivity;
  double *a = study->coordinates, *b = a + self->dimensions, *blend = b + self->dimensions;
  if (place < FIRST_BLEND) return place == POINT_A ? a : b;
  memcpy(blend, a, self->dimensions * sizeof *a);
  blend[study->inputs[place - FIRST_BLEND]] = b[study->inputs[place - FIRST_BLEND]];
  return blend;
}

static des_status draw_row(des_exploration *self, bool *is_allowed) {
  des_random_point(self, self->sensitivity->coordinates);
  des_random_point(self, self->sensitivity->coordinates + self->dimensions);
  *is_allowed = true;
  for (size_t i = 0; *is_allowed && i < row_size(self->sensitivity); i++)
    DES_TRY(des_point_is_allowed(self, point_in_row(self, i), is_allowed));
  self->sensitivity->rows_refused += !*is_allowed;
  return DES_OK;
}

static des_status add_rows(des_exploration *self, size_t total) {
  des_sensitivity_study *study = self->sensitivity;
  for (; study->rows < total; study->rows++) {
    bool is_allowed = false;
    for (size_t tries = 0; !is_allowed && tries < MOST_TRIES_FOR_A_ROW; tries++) DES_TRY(draw_row(self, &is_allowed));
    if (!is_allowed)
      return des_experiment_refuse(self->experiment, "the model's `allowed` rules out too much of the space for its "
                                                     "inputs to be varied one by one; narrow their ranges");
    for (size_t i = 0, point; i < row_size(study); i++) {
      DES_TRY(des_point_add(self, point_in_row(self, i), PASSES * study->rows + 1, &point));
      des_point_want(self, point, PASSES);
    }
  }
  return DES_OK;
}

des_status des_sensitivity_start(des_exploration *self) {
  des_experiment *experiment = self->experiment;
  des_sensitivity_study *study = self->sensitivity = des_allocate(experiment->allocator, 1, sizeof *study);
  if (!study || !(study->inputs = des_allocate(experiment->allocator, self->dimensions, sizeof(size_t))) ||
      !(study->coordinates = des_allocate(experiment->allocator, 3 * self->dimensions, sizeof(double))))
    return DES_ERROR_MEMORY;
  for (size_t i = 0; i < self->dimensions; i++)
    if (des_space_extent(&experiment->space, i) != 1) study->inputs[study->input_count++] = i;
  if (FIRST_ROWS * row_size(study) > DES_MAX_SCENARIOS)
    return des_experiment_refuse(experiment, "%zu inputs are too many for a study of sensitivity", study->input_count);
  if (experiment->plan.budget && experiment->plan.budget < FIRST_ROWS * row_cost(self))
    return des_experiment_refuse(
        experiment, "a budget of %" PRIu64 " replications is too small to start; %zu input%s at least %" PRIu64,
        experiment->plan.budget, study->input_count, study->input_count == 1 ? " needs" : "s need",
        FIRST_ROWS * row_cost(self));
  return add_rows(self, FIRST_ROWS);
}

void des_sensitivity_free(des_exploration *self) {
  if (!self->sensitivity) return;
  des_free(self->experiment->allocator, self->sensitivity->inputs);
  des_free(self->experiment->allocator, self->sensitivity->coordinates);
  des_free(self->experiment->allocator, self->sensitivity);
}

static des_status next_round(des_experiment *experiment) {
  des_exploration *self = experiment->exploration;
  des_sensitivity_study *study = self->sensitivity;
  if (study->is_planned) return DES_OK;
  study->is_planned = true;
  DES_TRY(des_meet_points(self));
  DES_TRY(des_check_points(self));
  des_choose_budget(self, USUAL_ROWS * row_cost(self));
  experiment->jobs_allowed = 0;
  size_t rows = (size_t)(self->budget / row_cost(self)), most = DES_MAX_SCENARIOS / row_size(study);
  return add_rows(self, rows < most ? rows : most);
}

static bool is_asked_for(const des_plan *plan) { return plan->sensitivity && !plan->is_recalled; }

const des_strategy des_sensitivity_strategy = {.serves = is_asked_for, .next_round = next_round, .extends = true};

typedef struct pair {
  double of[PASSES];
} pair;

static pair values_at(const des_exploration *self, size_t point) {
  const des_findings *findings = des_point_findings(self, point);
  const des_column *column = des_findings_column(findings, self->goal.objective, &(size_t){0});
  if (!column || findings->failure) return (pair){{NAN, NAN}};
  return (pair){{des_value_in_unit(column, 0), des_value_in_unit(column, 1)}};
}

/* Copies the rows that are whole, and returns how many. */
static size_t gather(const des_exploration *self, pair *values) {
  size_t size = row_size(self->sensitivity), rows = 0;
  for (size_t row = 0; row < self->sensitivity->rows; row++) {
    bool is_whole = true;
    for (size_t i = 0; i < size; i++) {
      pair found = values[rows * size + i] = values_at(self, row * size + i);
      is_whole &= isfinite(found.of[0] + found.of[1]);
    }
    rows += is_whole;
  }
  return rows;
}

/* The mean of the two ways to take one factor from each replication. */
static double crossed(pair a, pair b) { return (a.of[0] * b.of[1] + a.of[1] * b.of[0]) / 2; }
static pair less(pair a, pair b) { return (pair){{a.of[0] - b.of[0], a.of[1] - b.of[1]}}; }

/* A row's part in the variance, were the mean 0, by two of its points. */
static double variance_in(const pair *row, size_t first, size_t second) {
  return (crossed(row[first], row[first]) + crossed(row[second], row[second])) / 2;
}

static double effect_in(const pair *row, size_t input, bool is_total) {
  pair change = less(row[FIRST_BLEND + input], row[POINT_A]);
  return is_total ? crossed(change, change) / 2 : crossed(row[POINT_B], change);
}

/* A ratio of two sums over the rows, with its interval by the delta method. The variance is taken from the two points
 * that the effect multiplies, so that a chance extreme value is in both sums (Janon and others, 2014). */
static des_interval index_of(const pair *values, size_t rows, size_t size, size_t input, bool is_total,
                             des_t_memo *memo) {
  double effect = 0, variance = 0;
  size_t base = is_total ? POINT_A : POINT_B, blend = FIRST_BLEND + input;
  for (size_t row = 0; row < rows; row++) {
    effect += effect_in(values + row * size, input, is_total);
    variance += variance_in(values + row * size, base, blend);
  }
  if (!(variance > 0) || rows < 2) return (des_interval){NAN, NAN};
  des_sample residuals = {0};
  for (size_t row = 0; row < rows; row++)
    des_sample_add(&residuals, effect_in(values + row * size, input, is_total) -
                                   effect / variance * variance_in(values + row * size, base, blend));
  return (des_interval){effect / variance,
                        des_t_for(memo, rows) * des_sample_error(&residuals) * (double)rows / variance};
}

static void centre_and_measure(pair *values, size_t rows, size_t size, des_sensitivity_facts *facts) {
  des_sample means = {0}, variances = {0}, noise = {0};
  for (size_t i = 0; i < rows * size; i++)
    if (i % size < FIRST_BLEND) des_sample_add(&means, (values[i].of[0] + values[i].of[1]) / 2);
  for (size_t i = 0; i < rows * size; i++) {
    values[i] = less(values[i], (pair){{means.mean, means.mean}});
    des_sample_add(&noise, (values[i].of[0] - values[i].of[1]) * (values[i].of[0] - values[i].of[1]) / 2);
  }
  for (size_t row = 0; row < rows; row++)
    des_sample_add(&variances, variance_in(values + row * size, POINT_A, POINT_B));
  facts->sd = sqrt(fmax(0, variances.mean));
  facts->noise_sd = sqrt(noise.mean);
}

static const char *name_of_input(des_exploration *self, size_t dimension) {
  const des_space *space = &self->experiment->space;
  if (dimension == 0) return "scenario";
  const des_axis *axis = &space->axes[dimension - 1];
  char name[DES_MESSAGE_SIZE] = "";
  des_append(name, sizeof name, "%.400s", space->params.items[axis->param].name);
  if (axis->element != DES_WHOLE_PARAM) des_append(name, sizeof name, "[%zu]", axis->element + 1);
  return des_experiment_intern(self->experiment, name);
}

static int by_importance(const void *first, const void *second) {
  const des_input_effect *a = first, *b = second;
  return a->total.mean > b->total.mean ? -1 : a->total.mean < b->total.mean ? 1 : strcmp(a->name, b->name);
}

des_status des_estimate_sensitivity(des_exploration *self, des_input_effect *effects, des_sensitivity_facts *facts) {
  const des_sensitivity_study *study = self->sensitivity;
  size_t size = row_size(study);
  pair *values = des_allocate(self->experiment->allocator, study->rows + 1, size * sizeof *values);
  if (!values) return DES_ERROR_MEMORY;
  size_t rows = gather(self, values);
  *facts = (des_sensitivity_facts){.rows = rows, .rows_left_out = study->rows - rows + study->rows_refused};
  centre_and_measure(values, rows, size, facts);
  des_t_memo memo = des_memo_of(&self->experiment->plan);
  bool has_names = true;
  for (size_t i = 0; i < study->input_count; i++) {
    effects[i] =
        (des_input_effect){name_of_input(self, study->inputs[i]), index_of(values, rows, size, i, false, &memo),
                           index_of(values, rows, size, i, true, &memo)};
    has_names &= effects[i].name != NULL;
  }
  des_free(self->experiment->allocator, values);
  if (has_names) qsort(effects, study->input_count, sizeof *effects, by_importance);
  return has_names ? DES_OK : DES_ERROR_MEMORY;
}
