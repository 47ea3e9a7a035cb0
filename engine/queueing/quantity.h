/* Checking and drawing quantities. `what` names one in messages: "delay", "service". */
#ifndef DES_QUEUEING_QUANTITY_H
#define DES_QUEUEING_QUANTITY_H

#include <desrun/engine/quantity.h>

#include "core/events.h"
#include "random/distribution.h"

DES_COLD des_status des_fail_draw(des_sim *sim, const char *what, double value, const des_distribution *distribution);

/* Refuses a negative or NaN constant, and another simulation's distribution. */
des_status des_check_quantity(des_sim *sim, const char *what, const des_quantity *quantity);

static inline bool des_is_constant(const des_quantity *quantity) {
  return !quantity->distribution && !quantity->function;
}

/* No draw is greater; INFINITY if no bound is known. `is_reached` tells whether a draw can equal it. */
double des_quantity_bound(const des_quantity *quantity, bool *is_reached);

/* Whether every draw is the same. */
bool des_is_fixed(const des_quantity *quantity);

/* Runs a function of the user's from the midst of an event. False after a fault. */
bool des_call_job_function(des_sim *sim, des_station_job_function function, const des_station_job *job, void *context,
                           double *value);

/* Unchecked. NaN after a fault. */
double des_draw_quantity(des_sim *sim, const des_quantity *quantity, const des_station_job *job);

double des_draw_delay_slowly(const des_object *owner, const char *what, const des_quantity *quantity,
                             const des_station_job *job);

/* From the midst of an event: a failure is a fault and gives INFINITY, so the caller can finish its change. */
DES_INLINE double des_draw_delay(const des_object *owner, const char *what, const des_quantity *quantity,
                                 const des_station_job *job) {
  des_distribution *distribution = quantity->distribution;
  if (DES_LIKELY(distribution && distribution->exponential_mean > 0)) return des_sample(distribution);
  return des_draw_delay_slowly(owner, what, quantity, job);
}

double des_draw_end_slowly(const des_object *owner, const char *what, const des_quantity *quantity,
                           const des_station_job *job);

/* Likewise, but gives the time at which the delay ends if it starts now. */
DES_INLINE double des_draw_end(const des_object *owner, const char *what, const des_quantity *quantity,
                               const des_station_job *job) {
  des_distribution *distribution = quantity->distribution;
  if (DES_LIKELY(distribution && distribution->exponential_mean > 0)) return des_sample(distribution) + owner->sim->now;
  return des_draw_end_slowly(owner, what, quantity, job);
}

/* A whole number from `least` up; INFINITY too if `may_be_infinite`. */
des_status des_check_count(des_sim *sim, const char *what, double count, double least, bool may_be_infinite);

/* Makes the latest message a fault of the object's. */
DES_COLD void des_fault_in(const des_object *owner, des_status status);

#endif
