#include "stats/tally.h"

#include "core/extras.h"
#include "core/sim.h"
#include "core/text.h"

static void report_tally(const des_object *object, des_report *report) {
  const des_tally *whole = (const des_tally *)object;
  size_t period = des_reported_period(report);
  const des_tally *tally = period < whole->period_count ? &whole->periods[period] : whole;
  double count = (double)des_tally_count(tally);
  des_report_value(report, "count", DES_MEASURE_COUNT | DES_IS_DETAIL, count);
  des_report_average(report, "mean", DES_MEASURE_JOB_AVERAGE, des_tally_sum(tally), count);
  des_report_value(report, "sd", DES_MEASURE_SPREAD | DES_IS_DETAIL, des_tally_sd(tally));
  des_report_value(report, "min", DES_MEASURE_EXTREME | DES_IS_DETAIL, des_tally_min(tally));
  des_report_value(report, "max", DES_MEASURE_EXTREME | DES_IS_DETAIL, des_tally_max(tally));
  des_report_quantiles(report, "", &whole->quantiles, &tally->sketch);
  for (size_t i = 0; i < des_extras_of(object)->within_count && des_report_wants_values(report); i++)
    des_report_within(report, "within_", i, i < whole->within_count ? tally->within[i] : 0, des_tally_count(tally));
}

static void clear(des_tally *tally, size_t within_count) {
  des_sketch_clear(&tally->sketch);
  tally->sum = (des_sum){0};
  tally->mean_distance = tally->squares = 0;
  for (size_t i = 0; i < within_count; i++) tally->within[i] = 0;
}

static void reset_tally(des_object *object) {
  des_tally *tally = (des_tally *)object;
  des_histogram_clear(&tally->histogram);
  clear(tally, tally->within_count);
  for (size_t i = 0; i < tally->period_count; i++) clear(&tally->periods[i], tally->within_count);
}

static void free_extras(des_tally *tally) {
  const des_allocator *allocator = &tally->object.sim->allocator;
  for (size_t i = 0; i < tally->period_count; i++) des_sketch_free(allocator, &tally->periods[i].sketch);
  des_free(allocator, tally->periods);
  des_free(allocator, tally->within);
}

static void destroy_tally(des_object *object) {
  des_tally *tally = (des_tally *)object;
  const des_allocator *allocator = &object->sim->allocator;
  des_sketch_free(allocator, &tally->sketch);
  des_histogram_free(allocator, &tally->histogram);
  des_quantiles_free(allocator, &tally->quantiles);
  free_extras(tally);
}

static des_status equip_tally(des_object *object) {
  des_tally *tally = (des_tally *)object;
  const des_allocator *allocator = &object->sim->allocator;
  size_t period_count = object->extras->period_count, within_count = object->extras->within_count;
  des_tally *periods = des_allocate(allocator, period_count, sizeof *periods);
  uint64_t *within = des_allocate(allocator, (1 + period_count) * within_count, sizeof *within);
  if (!periods || !within) {
    des_free(allocator, periods);
    des_free(allocator, within);
    return des_fail_memory(object->sim);
  }
  for (size_t i = 0; i < period_count; i++) periods[i].within = within + (1 + i) * within_count;
  free_extras(tally);
  tally->periods = periods;
  tally->period_count = period_count;
  tally->within = within;
  tally->within_count = within_count;
  tally->has_listeners = true;
  return DES_OK;
}

const des_object_kind des_tally_kind = {.noun = "tally",
                                        .report = report_tally,
                                        .reset = reset_tally,
                                        .destroy = destroy_tally,
                                        .equip = equip_tally,
                                        .takes = DES_TAKES_WITHIN | DES_TAKES_WITHIN_ANY_SIGN};

des_status des_tally_new(des_sim *sim, const char *name, const des_tally_options *options, des_tally **tally) {
  static const des_tally_options defaults = {0};
  if (!options) options = &defaults;
  des_tally *made;
  DES_TRY(des_object_new(sim, &des_tally_kind, name, sizeof *made, &made));
  des_status status = des_quantiles_init(sim, &made->quantiles, options->quantiles, options->quantile_count);
  if (status == DES_OK) status = des_histogram_init(sim, &made->histogram, options);
  made->has_listeners = options->histogram != DES_HISTOGRAM_NONE || sim->observer;
  if (status == DES_OK)
    *tally = made;
  else
    des_object_undo(&made->object);
  return status;
}

static DES_COLD des_status refuse(des_tally *tally, double value) {
  return des_fail(tally->object.sim, DES_ERROR_ARGUMENT, "%s cannot take a value that is %s%s",
                  des_object_label(&tally->object).text, des_number(value).text,
                  isfinite(value) ? ": its sum would overflow" : "");
}

/* False, with nothing changed, when memory runs out. */
DES_INLINE bool record(const des_allocator *allocator, des_tally *tally, double value) {
  if (DES_UNLIKELY(!des_sketch_add(allocator, &tally->sketch, value))) return false;
  des_sum_add(&tally->sum, value);
  if (DES_UNLIKELY(tally->sketch.count == 1)) tally->first = value;
  double distance = value - tally->first, surprise = distance - tally->mean_distance;
  /* Multiplying by the reciprocal keeps the division out of the chain from one add to the next. */
  tally->mean_distance += surprise * (1 / (double)(int64_t)tally->sketch.count);
  tally->squares += surprise * (distance - tally->mean_distance);
  return true;
}

static void count_within(const des_tally *whole, des_tally *tally, double value) {
  for (size_t i = 0; i < whole->within_count; i++) tally->within[i] += value <= whole->object.extras->within[i].limit;
}

DES_OUT_OF_LINE static des_status tell_listeners(des_tally *tally, double value) {
  des_sim *sim = tally->object.sim;
  if (tally->histogram.kind != DES_HISTOGRAM_NONE) des_histogram_add(&tally->histogram, value);
  if (sim->observer) sim->observer->tallied(&tally->object, value);
  count_within(tally, tally, value);
  size_t period = tally->period_count ? des_period_at(&sim->periods, sim->now) : 0;
  if (period == tally->period_count) return DES_OK;
  if (!record(&sim->allocator, &tally->periods[period], value)) {
    des_fault(sim, des_fail_memory(sim)); /* the whole has the value, and its period does not */
    return DES_ERROR_MEMORY;
  }
  count_within(tally, &tally->periods[period], value);
  return DES_OK;
}

des_status des_tally_add(des_tally *tally, double value) {
  if (DES_UNLIKELY(!isfinite(tally->sum.rounded + value))) return refuse(tally, value);
  if (DES_UNLIKELY(!record(&tally->object.sim->allocator, tally, value))) return des_fail_memory(tally->object.sim);
  return DES_UNLIKELY(tally->has_listeners) ? tell_listeners(tally, value) : DES_OK;
}

uint64_t des_tally_count(const des_tally *tally) { return tally->sketch.count; }

double des_tally_sum(const des_tally *tally) { return des_sum_value(&tally->sum); }

double des_tally_mean(const des_tally *tally) {
  return tally->sketch.count ? des_tally_sum(tally) / (double)tally->sketch.count : NAN;
}

double des_tally_variance(const des_tally *tally) {
  if (tally->sketch.count < 2) return NAN;
  return isfinite(tally->squares) ? tally->squares / (double)(tally->sketch.count - 1) : INFINITY;
}

double des_tally_sd(const des_tally *tally) { return sqrt(des_tally_variance(tally)); }

double des_tally_min(const des_tally *tally) { return tally->sketch.count ? tally->sketch.min : NAN; }

double des_tally_max(const des_tally *tally) { return tally->sketch.count ? tally->sketch.max : NAN; }

double des_tally_quantile(const des_tally *tally, double q) { return des_sketch_quantile(&tally->sketch, q); }

size_t des_tally_bin_count(const des_tally *tally) { return tally->histogram.bins; }

des_bin des_tally_bin(const des_tally *tally, size_t index) { return des_histogram_bin(&tally->histogram, index); }

uint64_t des_tally_underflow(const des_tally *tally) { return tally->histogram.underflow; }

uint64_t des_tally_overflow(const des_tally *tally) { return tally->histogram.overflow; }
