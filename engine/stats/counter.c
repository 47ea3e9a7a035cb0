#include <inttypes.h>
#include <math.h>

#include <desrun/engine/statistics.h>

#include "core/extras.h"
#include "core/freeze.h"
#include "core/sim.h"

struct des_counter {
  des_object object;
  int64_t count;
  int64_t *periods; /* with one more, for the time after the last; NULL unless it goes by period */
};

static void report_counter(const des_object *object, des_report *report) {
  const des_counter *counter = (const des_counter *)object;
  size_t period = des_reported_period(report);
  double count = (double)(period != DES_WHOLE_RUN && counter->periods ? counter->periods[period] : counter->count);
  des_report_value(report, "count", DES_MEASURE_COUNT | DES_IS_DETAIL | DES_IS_INCIDENT, count);
  des_report_average(report, "rate", DES_MEASURE_RATE, count, des_reported_time(report));
}

static void reset_counter(des_object *object) {
  des_counter *counter = (des_counter *)object;
  counter->count = 0;
  if (counter->periods) memset(counter->periods, 0, (object->sim->periods.count + 1) * sizeof *counter->periods);
}

static void destroy_counter(des_object *object) { des_free(&object->sim->allocator, ((des_counter *)object)->periods); }

static des_status equip_counter(des_object *object) {
  des_counter *counter = (des_counter *)object;
  counter->periods = des_allocate(&object->sim->allocator, object->sim->periods.count + 1, sizeof *counter->periods);
  return counter->periods ? DES_OK : des_fail_memory(object->sim);
}

des_status des_counter_new(des_sim *sim, const char *name, des_counter **counter) {
  static const des_object_kind kind = {.noun = "counter",
                                       .report = report_counter,
                                       .reset = reset_counter,
                                       .destroy = destroy_counter,
                                       .equip = equip_counter};
  return des_object_new(sim, &kind, name, sizeof **counter, counter);
}

static DES_COLD des_status refuse(des_counter *counter, int64_t amount) {
  return des_fail(counter->object.sim, DES_ERROR_ARGUMENT, "%s cannot add %" PRId64 ": %s",
                  des_object_label(&counter->object).text, amount,
                  amount < 0 ? "it only counts up; use a level for what rises and falls" : "its count would overflow");
}

des_status des_counter_add(des_counter *counter, int64_t amount) {
  if (DES_UNLIKELY(amount < 0 || amount > INT64_MAX - counter->count)) return refuse(counter, amount);
  counter->count += amount;
  const des_sim *sim = counter->object.sim;
  if (DES_UNLIKELY(counter->periods)) counter->periods[des_period_at(&sim->periods, sim->now)] += amount;
  return DES_OK;
}

uint64_t des_counter_count(const des_counter *counter) { return (uint64_t)counter->count; }

double des_counter_rate(const des_counter *counter) {
  return des_mean_over_time(&counter->object, (double)counter->count);
}
