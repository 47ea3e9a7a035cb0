/* Constraints as users write them: desk.wait<=5, 'level[*]>=80%+-0.5%', wait<=20s. */
#ifndef DES_EXPERIMENT_DECISION_TARGET_H
#define DES_EXPERIMENT_DECISION_TARGET_H

#include "core/sim.h"

typedef struct des_target_text {
  char pattern[256];
  bool is_floor;                         /* >= */
  double bound, tolerance;               /* the second is NaN if it was left out */
  bool bound_is_time, tolerance_is_time; /* written with a unit, and here in seconds */
} des_target_text;

/* Reads up to the end of the line. False if it is malformed. */
bool des_read_target(const char *line, des_target_text *target);
/* The line after this one; NULL if there is none. */
const char *des_next_target(const char *line);

#endif
