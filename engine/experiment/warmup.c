/* Chooses a warm-up: MSER-5 on each average, pooled over pilot runs, and the longest of the answers. */
#include <math.h>

#include "experiment/slices.h"
#include "experiment/strategy.h"

/* Pilots are numbered apart, so that the warm-up is chosen from other random numbers than the results come from. */
#define FIRST_PILOT 1000000001

/* The number is fixed, so that adding replications to a stored study leaves its warm-up as it was. */
uint64_t des_pilot_count(const des_plan *plan) {
  if (!des_plan_chooses_warmup(plan)) return 0;
  return plan->batches ? 1 : 5;
}

des_status des_pilot_add(const des_allocator *allocator, des_column *column, const des_note *series) {
  if (!column->pilot) column->pilot = des_allocate(allocator, DES_PILOT_SLICES, 2 * sizeof(double));
  if (!column->pilot) return DES_ERROR_MEMORY;
  for (size_t i = 0; i < des_series_length(series) && i < DES_PILOT_SLICES; i++) {
    double average = des_series_average(series, i), weight = des_series_weight(series, i);
    if (!isfinite(average * weight)) continue;
    column->pilot[i] += average * weight;
    column->pilot[DES_PILOT_SLICES + i] += weight;
  }
  return DES_OK;
}

/* Slices with no observation are passed over. False if too few are left to judge by. */
static bool slices_to_drop(const double *pilot, size_t *dropped) {
  double averages[DES_PILOT_SLICES];
  size_t slices[DES_PILOT_SLICES], count = 0;
  for (size_t i = 0; i < DES_PILOT_SLICES; i++) {
    if (!(pilot[DES_PILOT_SLICES + i] > 0)) continue;
    averages[count] = pilot[i] / pilot[DES_PILOT_SLICES + i];
    slices[count++] = i;
  }
  if (count < DES_PILOT_SLICES / 10) return false;
  size_t first_kept = des_mser5(averages, count);
  *dropped = first_kept ? slices[first_kept] : 0;
  return true;
}

static des_status choose_warmup(des_experiment *experiment, des_findings *findings) {
  size_t most = 0;
  bool judged = false;
  for (size_t i = 0; i < findings->column_count; i++) {
    des_column *column = &findings->columns[i];
    size_t dropped;
    if (column->pilot && slices_to_drop(column->pilot, &dropped)) {
      judged = true;
      if (dropped > most) most = dropped;
    }
    des_free(experiment->allocator, column->pilot);
    column->pilot = NULL;
  }
  findings->warmup = fmin((double)most, DES_PILOT_SLICES / 2.0) * experiment->plan.duration / DES_PILOT_SLICES;
  if (judged) return DES_OK;
  return des_warnings_add(&findings->warnings, experiment->allocator, "warmup",
                          "no warm-up could be chosen, so there is none: that needs a named queue, tally, level, "
                          "counter, resource or station with observations over the run");
}

static des_status name_pilots(des_experiment *experiment) {
  for (; experiment->piloted < experiment->scenarios.count; experiment->piloted++)
    DES_TRY(
        des_round_add(experiment, experiment->piloted, DES_JOB_PILOT, FIRST_PILOT, des_pilot_count(&experiment->plan)));
  return DES_OK;
}

const des_strategy des_warmup_strategy = {
    .serves = des_plan_chooses_warmup, .next_round = name_pilots, .jobs_are_in = choose_warmup};
