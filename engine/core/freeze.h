/* A drain lies outside the time that is observed. So when it begins, every average over time, share of time and rate is
 * noted, by its kind, and is reported as it stood from then on. */
#ifndef DES_CORE_FREEZE_H
#define DES_CORE_FREEZE_H

#include "core/report.h"

des_status des_freeze(des_sim *sim);

/* If such a measure is frozen, gives it the value that it had. `name` is the measure's whole name. */
void des_apply_freeze(const des_object *object, const char *name, des_measure *measure);

/* For a call that reads the first average over time, or rate, that an object reports. */
double des_mean_over_time(const des_object *object, double total);

void des_forget_frozen(des_object *object);

#endif
