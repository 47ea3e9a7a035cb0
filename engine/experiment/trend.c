/* What the course of an average over a replication says: a queue that only grows, a start that still weighs on the
 * result, a run hardly longer than the system's own swings. Each replication gives its average over equal slices of
 * time, and the tests here look at those slices across replications. docs/background/coverage.md measures the
 * thresholds. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "core/maths.h"
#include "core/text.h"
#include "experiment/trend.h"

enum { SLICES = DES_REPLICATION_SLICES, CUTS = DES_START_CUTS };

/* The chance that a healthy scenario fails one of the tests below, were its slices normal. */
#define FALSE_ALARM 0.002

/* Past this correlation of neighbouring slices, the 95 % intervals of M/M/1 cover less than 93 %. */
#define SLUGGISH 0.43

static void add_if_finite(des_sample *sample, double value) {
  if (isfinite(value)) des_sample_add(sample, value);
}

des_status des_trend_add(const des_allocator *allocator, des_column *column, const des_note *series) {
  if (!column->trend) column->trend = des_allocate(allocator, 1, sizeof *column->trend);
  des_trend_data *trend = column->trend;
  if (!trend) return DES_ERROR_MEMORY;
  trend->is_backlog = series->word == DES_SERIES_OF_BACKLOG;
  add_if_finite(&trend->correlation, des_series_correlation(series));

  double total = 0, weight = 0, average_from[SLICES];
  for (size_t i = SLICES; i-- > 0;) {
    double average = des_series_average(series, i);
    if (isfinite(average)) {
      des_sample_add(&trend->slices[i], average);
      des_ratio_add(&trend->all_slices, average, des_series_weight(series, i));
      total += average * des_series_weight(series, i);
      weight += des_series_weight(series, i);
    }
    average_from[i] = weight > 0 ? total / weight : NAN;
  }
  add_if_finite(&trend->weight, weight);
  add_if_finite(&trend->whole, average_from[0]);
  for (size_t cut = 0; cut < CUTS; cut++)
    add_if_finite(&trend->start_effects[cut], average_from[0] - average_from[(size_t)1 << cut]);
  return DES_OK;
}

static double quarter(const des_trend_data *trend, size_t index) {
  double sum = 0;
  for (size_t i = 0; i < SLICES / 4; i++) sum += trend->slices[index * SLICES / 4 + i].mean;
  return sum / (SLICES / 4.0);
}

/* An overloaded queue grows as time does, and one loaded to exactly 1 as its square root. A stable one levels off. */
static bool grows(const des_trend_data *trend, double warmup, double span) {
  if (!trend->is_backlog || quarter(trend, 3) < 10) return false;
  double means[SLICES];
  for (size_t i = 0; i < SLICES; i++) means[i] = trend->slices[i].mean;
  double time_ratio = (warmup + span * 7 / 8) / (warmup + span * 3 / 8);
  return des_trend(means, SLICES) >= 0.75 && quarter(trend, 3) > quarter(trend, 1) * des_pow(time_ratio, 0.35);
}

static bool clearly_above(const des_sample *high, const des_sample *low, double t) {
  double gap = high->mean - low->mean;
  return gap > t * des_hypot(des_sample_error(high), des_sample_error(low)) && gap > 0.1 * fabs(high->mean);
}

/* A start-up moves one way. A peak or a trough that every replication shares is a timetable of the model's own. */
static bool has_shared_swing(const des_trend_data *trend, double t) {
  const des_sample *slices = trend->slices;
  for (size_t turn = 1; turn + 1 < SLICES; turn++) {
    bool above[2] = {false, false}, below[2] = {false, false};
    for (size_t i = 0; i < SLICES; i++) {
      above[i > turn] |= clearly_above(&slices[turn], &slices[i], t);
      below[i > turn] |= clearly_above(&slices[i], &slices[turn], t);
    }
    if ((above[0] && above[1]) || (below[0] && below[1])) return true;
  }
  return false;
}

/* A bias of half a standard error brings a 95 % interval down to 92 %. */
static bool start_biases(const des_trend_data *trend, double chance) {
  double error = des_sample_error(&trend->whole), least = fmax(error / 2, 1e-3 * fabs(trend->whole.mean));
  for (size_t cut = 0; error > 0 && cut < CUTS; cut++) {
    const des_sample *effect = &trend->start_effects[cut];
    if (fabs(effect->mean) > least && des_sample_tail(effect, 0) < chance / (2 * CUTS)) return true;
  }
  return false;
}

/* Whether neighbouring slices are more alike than is harmless, and than chance allows. */
static bool is_sluggish(const des_trend_data *trend, uint64_t batches, double z) {
  double slices = (double)des_slices_per_run(batches);
  const des_sample *correlation = &trend->correlation;
  double spread = sqrt((slices - 2) / (slices * slices - 1) / (double)correlation->count);
  return correlation->count && correlation->mean > fmax(SLUGGISH, z * spread);
}

static bool batches_correlate(const des_column *column, double z) {
  double count = (double)column->units;
  if (column->sample.count != column->units || count < 8) return false;
  if (des_sample_error(&column->sample) <= 1e-9 * fabs(column->sample.mean)) return false;
  double values[DES_MAX_BATCHES];
  if (column->units > DES_MAX_BATCHES) return false;
  for (size_t i = 0; i < column->units; i++) values[i] = des_value_in_unit(column, i);
  double correlation = des_serial_correlation(values, column->units);
  return correlation > fmax(0.1, z * sqrt((count - 2) / (count * count - 1)));
}

static des_status check_batches(const des_experiment *experiment, const des_findings *findings,
                                des_warnings *warnings) {
  double z = -des_t_quantile(FALSE_ALARM / fmax(1, (double)findings->column_count), INFINITY);
  des_name_list names = {0};
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    bool is_timed = findings->pattern_length > 0; /* parts of a cycle are alike, though whole cycles need not be */
    if ((!column->unreset && batches_correlate(column, z)) ||
        (column->trend && !is_timed && is_sluggish(column->trend, experiment->plan.batches, z)))
      des_list_column(&names, column);
  }
  if (!names.count) return DES_OK;
  return des_warn_about(
      warnings, experiment->allocator, &names, "correlated",
      "the batches of %s are short enough to be correlated, so intervals may be too narrow; use a longer duration or "
      "fewer batches",
      des_name_list_text(&names));
}

#define IF_TERMINATING "If the run stands for one period, such as a day, set terminating = true in the model"

static des_status check_settling(const des_experiment *experiment, const des_findings *findings,
                                 des_warnings *warnings) {
  double trends = 0;
  for (size_t i = 0; i < findings->column_count; i++) trends += findings->columns[i].trend != NULL;
  if (findings->replications < 2 || trends == 0) return DES_OK;
  double chance = FALSE_ALARM / trends, z = -des_t_quantile(chance, INFINITY);
  des_name_list biased = {0}, sluggish = {0};
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if (!column->trend) continue;
    if (!findings->reset_itself && start_biases(column->trend, chance)) des_list_column(&biased, column);
    /* Short runs give skewed averages, which many replications make up for. */
    if (findings->replications < 50 && column->trend->whole.squares > 0 && is_sluggish(column->trend, 0, z))
      des_list_column(&sluggish, column);
  }
  if (!biased.count && !sluggish.count) return DES_OK;

  double t = -des_t_quantile(FALSE_ALARM / 10, 2 * ((double)findings->replications - 1));
  for (size_t i = 0; i < findings->column_count; i++)
    if (findings->columns[i].trend && has_shared_swing(findings->columns[i].trend, t)) return DES_OK;
  if (biased.count)
    return des_warn_about(
        warnings, experiment->allocator, &biased, "unsettled",
        "the run has not settled: its start still biases %s; use a longer warm-up and duration. " IF_TERMINATING,
        des_name_list_text(&biased));
  return des_warn_about(warnings, experiment->allocator, &sluggish, "unsettled",
                        "the run is too short to have settled: %s drift%s too slowly for its length, so intervals "
                        "may miss; use a longer duration. " IF_TERMINATING,
                        des_name_list_text(&sluggish), sluggish.count == 1 ? "s" : "");
}

bool des_is_one_period(const des_experiment *experiment, const des_findings *findings) {
  const des_plan *plan = &experiment->plan;
  return plan->terminating || plan->drain || findings->ended_itself ||
         findings->pattern_length > (plan->duration - findings->warmup) / 4;
}

static bool is_growing(const des_experiment *experiment, const des_findings *findings, const des_column *column) {
  bool is_known_stable = column->theory >= 0 && !findings->stations_changed;
  return column->trend && !is_known_stable && !des_is_one_period(experiment, findings) &&
         grows(column->trend, findings->warmup, experiment->plan.duration - findings->warmup);
}

double des_growing_backlog(const des_experiment *experiment, const des_findings *findings) {
  bool is_overloaded =
      findings->is_overloaded && !findings->stations_changed && !des_is_one_period(experiment, findings);
  double backlog = is_overloaded ? DBL_MIN : 0;
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if (is_overloaded ? column->trend && column->trend->is_backlog : is_growing(experiment, findings, column))
      backlog += column->trend->slices[SLICES - 1].mean;
  }
  return backlog;
}

des_status des_check_trends(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings) {
  bool is_one_period = des_is_one_period(experiment, findings);
  des_name_list growing = {0};
  double longest = 0;
  for (size_t i = 0; i < findings->column_count; i++) {
    if (!is_growing(experiment, findings, &findings->columns[i])) continue;
    des_list_column(&growing, &findings->columns[i]);
    longest = fmax(longest, findings->columns[i].trend->slices[SLICES - 1].mean);
  }
  if (growing.count)
    return des_warn_about(warnings, experiment->allocator, &growing, "growing",
                          "%s grow%s without bound as far as this run shows, to about %s by its end: work arrives "
                          "faster than it is served, or the run is far too short. The averages depend on the duration",
                          des_name_list_text(&growing), growing.count == 1 ? "s" : "", des_number(round(longest)).text);
  if (experiment->plan.batches) return check_batches(experiment, findings, warnings);
  if (is_one_period) return experiment->plan.legacy ? des_legacy_unserved(experiment, findings, warnings) : DES_OK;
  return findings->pattern_length > 0 ? DES_OK : check_settling(experiment, findings, warnings);
}
