/* Units of time, and times written with them, such as "20s" or "1h 30min". */
#ifndef DES_CORE_UNITS_H
#define DES_CORE_UNITS_H

#include <desrun/engine/sim.h>

#include "core/sim.h"

typedef struct des_unit {
  const char *name, *symbol; /* "minutes", "min" */
  double seconds;
} des_unit;

/* By any of its spellings, in any case: "m", "min", "Minutes". NULL if the `length` bytes are no unit. */
const des_unit *des_unit_named(const char *word, size_t length);
#define DES_UNIT_NAMES "milliseconds, seconds, minutes, hours, days, weeks or years"

/* What time 0 is on the clock. */
typedef struct des_clock_start {
  double seconds; /* from midnight; with a day, from Monday's */
  bool has_day;
} des_clock_start;

/* Reads "08:00", "Mon 08:00" or "Monday". */
bool des_read_clock_start(const char *text, des_clock_start *start);
/* "Mon" for 0. */
const char *des_day_name(unsigned day);

/* False if the text is no such time. */
bool des_seconds_in(const char *text, double *seconds);

/* The text as a time in `unit`, which may be NULL. On failure the message follows the name of what was given. */
des_status des_time_in(const des_unit *unit, const char *text, double *time, char message[DES_MESSAGE_SIZE]);

#endif
