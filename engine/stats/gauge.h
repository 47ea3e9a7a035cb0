/* A value that changes in steps, and its integral over time: a level, a queue's length, the busy servers. */
#ifndef DES_STATS_GAUGE_H
#define DES_STATS_GAUGE_H

#include "core/report.h"
#include "core/sim.h"

typedef struct des_gauge {
  double value, changed_at, area;
  /* A new value above this takes the slow path. It is `max`, or -INFINITY with a history, so one test serves both. */
  double plain_up_to;
  double max;
  struct des_history *history; /* by period and by value; NULL unless its object's extras ask for that */
} des_gauge;

DES_INLINE double des_gauge_area(const des_gauge *gauge, double now) {
  return gauge->area + gauge->value * (now - gauge->changed_at);
}

DES_INLINE void des_gauge_step(des_gauge *gauge, double now, double value) {
  assert(now >= gauge->changed_at);
  gauge->area = des_gauge_area(gauge, now);
  gauge->changed_at = now;
  gauge->value = value;
}

void des_gauge_set_slowly(des_gauge *gauge, double now, double value);

DES_INLINE void des_gauge_set(des_gauge *gauge, double now, double value) {
  if (DES_UNLIKELY(value > gauge->plain_up_to))
    des_gauge_set_slowly(gauge, now, value);
  else
    des_gauge_step(gauge, now, value);
}

DES_INLINE void des_gauge_add(des_gauge *gauge, double now, double change) {
  des_gauge_set(gauge, now, gauge->value + change);
}

/* Takes 1 from a gauge that has no history. */
DES_INLINE void des_gauge_fall(des_gauge *gauge, double now) {
  assert(!gauge->history);
  des_gauge_step(gauge, now, gauge->value - 1);
}

void des_gauge_reset(des_gauge *gauge, double now);

/* For an object's `equip`: keeps the gauge by period if the object goes by period. */
des_status des_gauge_equip(des_gauge *gauge, const des_object *object);

/* Likewise, and keeps the object's occupancy if it has one: that of `gauge` plus `more`, which may be NULL. Their sum
 * must be a whole number from 0. */
des_status des_gauge_equip_occupancy(des_gauge *gauge, des_gauge *more, const des_object *object);
void des_gauge_free(des_gauge *gauge, const des_object *object);

/* The integral over what the report is about: the object's span of observation, or one period's part of it. */
double des_reported_area(const des_report *report, const des_gauge *gauge);
double des_reported_max(const des_report *report, const des_gauge *gauge);

static inline void des_report_gauge(des_report *report, const char *measure, des_traits traits,
                                    const des_gauge *gauge) {
  des_report_average(report, measure, traits, des_reported_area(report, gauge), des_reported_time(report));
}

/* Of the first gauge given to des_gauge_equip_occupancy. */
void des_report_occupancy(des_report *report, const des_gauge *gauge);

#endif
