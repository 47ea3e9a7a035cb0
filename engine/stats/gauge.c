/* A gauge with a history books each step, as it ends, to the periods that it spanned and to its value's occupancy. No
 * event marks the end of a period. A report adds the step that is still going on, and changes nothing. */
#include "stats/gauge.h"

#include <math.h>
#include <stdio.h>

#include "core/extras.h"

typedef struct des_occupancy {
  const des_gauge *gauge, *more;
  double as_of;
  size_t count, period_count;
  double times[]; /* by value: for the whole run, then for each period */
} des_occupancy;

typedef struct period_record {
  double area, max; /* the latter is -INFINITY until the period is seen */
} period_record;

typedef struct des_history {
  const des_periods *periods;
  des_occupancy *occupancy; /* two gauges may share one */
  bool owns_occupancy;
  size_t period_count;
  period_record *present; /* the record of the latest change, which holds until `present_until` */
  double present_until;
  period_record records[]; /* with one more, for the time after the last period */
} des_history;

static size_t present_index(const des_occupancy *occupancy) {
  double present = occupancy->gauge->value + (occupancy->more ? occupancy->more->value : 0);
  assert(present >= 0);
  return present < (double)occupancy->count ? (size_t)present : occupancy->count - 1;
}

static void book_occupancy(des_occupancy *occupancy, const des_periods *periods, double now) {
  double *times = occupancy->times + present_index(occupancy);
  *times += now - occupancy->as_of;
  if (occupancy->period_count)
    for (des_period_walk walk = des_walk_periods(periods, occupancy->as_of, now); des_next_period(&walk);)
      times[(1 + walk.period) * occupancy->count] += walk.time;
  occupancy->as_of = now;
}

static void enter_period(des_history *history, double now) {
  history->present = &history->records[des_period_at(history->periods, now)];
  history->present_until = des_same_period_until(history->periods, now);
}

DES_OUT_OF_LINE static void book_across_periods(const des_gauge *gauge, double now) {
  des_history *history = gauge->history;
  for (des_period_walk walk = des_walk_periods(history->periods, gauge->changed_at, now); des_next_period(&walk);) {
    period_record *record = &history->records[walk.period];
    record->area += gauge->value * walk.time;
    record->max = fmax(record->max, gauge->value);
  }
  enter_period(history, now);
}

DES_INLINE void book_step(const des_gauge *gauge, double now, double value) {
  des_history *history = gauge->history;
  if (history->occupancy) book_occupancy(history->occupancy, history->periods, now);
  if (DES_LIKELY(now < history->present_until))
    history->present->area += gauge->value * (now - gauge->changed_at);
  else
    book_across_periods(gauge, now);
  history->present->max = value > history->present->max ? value : history->present->max;
}

void des_gauge_set_slowly(des_gauge *gauge, double now, double value) {
  gauge->max = value > gauge->max ? value : gauge->max;
  if (gauge->history)
    book_step(gauge, now, value);
  else
    gauge->plain_up_to = value;
  des_gauge_step(gauge, now, value);
}

static void clear_history(des_history *history, double now, double value) {
  for (size_t i = 0; i <= history->period_count; i++) history->records[i] = (period_record){0, -INFINITY};
  history->present = history->records;
  history->present_until = INFINITY;
  if (history->period_count) enter_period(history, now);
  history->present->max = value;
  des_occupancy *occupancy = history->occupancy;
  if (!occupancy) return;
  occupancy->as_of = now;
  memset(occupancy->times, 0, (1 + occupancy->period_count) * occupancy->count * sizeof *occupancy->times);
}

void des_gauge_reset(des_gauge *gauge, double now) {
  gauge->changed_at = now;
  gauge->area = 0;
  gauge->max = gauge->value;
  gauge->plain_up_to = gauge->history ? -INFINITY : gauge->value;
  if (gauge->history) clear_history(gauge->history, now, gauge->value);
}

void des_gauge_free(des_gauge *gauge, const des_object *object) {
  des_history *history = gauge->history;
  if (!history) return;
  if (history->owns_occupancy) des_free(&object->sim->allocator, history->occupancy);
  des_free(&object->sim->allocator, history);
  gauge->history = NULL;
}

static des_history *new_history(const des_object *object) {
  size_t count = des_extras_of(object)->period_count;
  des_history *history =
      des_allocate(&object->sim->allocator, 1, sizeof *history + (count + 1) * sizeof(period_record));
  if (history) *history = (des_history){.periods = &object->sim->periods, .period_count = count};
  return history;
}

static void give_history(des_gauge *gauge, const des_object *object, des_history *history) {
  des_gauge_free(gauge, object);
  gauge->history = history;
  des_gauge_reset(gauge, object->observed_since); /* a class that comes later was at 0 until then */
}

des_status des_gauge_equip(des_gauge *gauge, const des_object *object) {
  if (!des_extras_of(object)->period_count) return DES_OK;
  des_history *history = new_history(object);
  if (!history) return des_fail_memory(object->sim);
  give_history(gauge, object, history);
  return DES_OK;
}

static des_occupancy *new_occupancy(const des_gauge *gauge, const des_gauge *more, const des_object *object) {
  const des_extras *extras = des_extras_of(object);
  size_t count = extras->occupancy_count, periods = des_goes_by_period(object, "occupancy") ? extras->period_count : 0;
  des_occupancy *occupancy =
      des_allocate(&object->sim->allocator, 1, sizeof *occupancy + (1 + periods) * count * sizeof(double));
  if (occupancy) *occupancy = (des_occupancy){.gauge = gauge, .more = more, .count = count, .period_count = periods};
  return occupancy;
}

des_status des_gauge_equip_occupancy(des_gauge *gauge, des_gauge *more, const des_object *object) {
  if (!des_extras_of(object)->occupancy_count) {
    DES_TRY(des_gauge_equip(gauge, object));
    return more ? des_gauge_equip(more, object) : DES_OK;
  }
  des_occupancy *occupancy = new_occupancy(gauge, more, object);
  des_history *first = new_history(object), *second = more ? new_history(object) : NULL;
  if (!occupancy || !first || (more && !second)) {
    des_free(&object->sim->allocator, occupancy);
    des_free(&object->sim->allocator, first);
    des_free(&object->sim->allocator, second);
    return des_fail_memory(object->sim);
  }
  first->occupancy = occupancy;
  first->owns_occupancy = true;
  give_history(gauge, object, first);
  if (!second) return DES_OK;
  second->occupancy = occupancy;
  give_history(more, object, second);
  return DES_OK;
}

/* NULL in an outline, which comes before the object is equipped. */
static const period_record *reported_record(const des_report *report, const des_gauge *gauge) {
  size_t period = des_reported_period(report);
  return gauge->history && period < gauge->history->period_count ? &gauge->history->records[period] : NULL;
}

double des_reported_area(const des_report *report, const des_gauge *gauge) {
  if (des_reported_period(report) == DES_WHOLE_RUN) return des_gauge_area(gauge, des_reported_object(report)->sim->now);
  const period_record *record = reported_record(report, gauge);
  if (!record) return 0;
  return record->area + (gauge->value == 0 ? 0 : gauge->value * des_reported_time_since(report, gauge->changed_at));
}

double des_reported_max(const des_report *report, const des_gauge *gauge) {
  if (des_reported_period(report) == DES_WHOLE_RUN) return gauge->max;
  const period_record *record = reported_record(report, gauge);
  if (!record || des_reported_time(report) == 0) return NAN;
  return des_reported_time_since(report, gauge->changed_at) > 0 ? fmax(record->max, gauge->value) : record->max;
}

static double time_with(const des_report *report, const des_occupancy *occupancy, size_t index) {
  size_t period = des_reported_period(report);
  if (!occupancy || index >= occupancy->count || (period != DES_WHOLE_RUN && period >= occupancy->period_count))
    return 0;
  double booked = occupancy->times[(period == DES_WHOLE_RUN ? 0 : 1 + period) * occupancy->count + index];
  return booked + (index == present_index(occupancy) ? des_reported_time_since(report, occupancy->as_of) : 0);
}

void des_report_occupancy(des_report *report, const des_gauge *gauge) {
  size_t count = des_extras_of(des_reported_object(report))->occupancy_count;
  if (!count || !des_report_wants(report, "occupancy")) return;
  const des_occupancy *occupancy = gauge->history ? gauge->history->occupancy : NULL;
  double time = des_reported_time(report);
  for (size_t i = 0; i < count; i++) {
    char measure[40];
    snprintf(measure, sizeof measure, "occupancy[%zu]", i);
    des_report_average(report, measure, DES_MEASURE_TIME_SHARE, fmin(time_with(report, occupancy, i), time), time);
  }
}
