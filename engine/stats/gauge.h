/* A value that changes in steps, and its integral over time: a level, a queue's length, the busy servers. */
#ifndef DES_STATS_GAUGE_H
#define DES_STATS_GAUGE_H

#include "core/report.h"
#include "core/sim.h"

typedef struct des_gauge {
  double value, changed_at, area, max;
} des_gauge;

static inline void des_gauge_reset(des_gauge *gauge, double now) {
  gauge->changed_at = now;
  gauge->area = 0;
  gauge->max = gauge->value;
}

DES_INLINE double des_gauge_area(const des_gauge *gauge, double now) {
  return gauge->area + gauge->value * (now - gauge->changed_at);
}

DES_INLINE void des_gauge_set(des_gauge *gauge, double now, double value) {
  assert(now >= gauge->changed_at);
  gauge->area = des_gauge_area(gauge, now);
  gauge->changed_at = now;
  gauge->value = value;
  gauge->max = value > gauge->max ? value : gauge->max;
}

DES_INLINE void des_gauge_add(des_gauge *gauge, double now, double change) {
  des_gauge_set(gauge, now, gauge->value + change);
}

/* Reports the time average over the object's own span of observation. */
static inline void des_report_gauge(des_report *report, const char *measure, des_traits traits,
                                    const des_object *object, const des_gauge *gauge) {
  des_report_average(report, measure, traits, des_gauge_area(gauge, object->sim->now), des_observed_time(object));
}

#endif
