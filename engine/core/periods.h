/* The periods that a simulation's time is cut into, for results and inputs that go by period. They start at time 0. */
#ifndef DES_CORE_PERIODS_H
#define DES_CORE_PERIODS_H

#include <desrun/engine/sim.h>

typedef struct des_periods {
  double length;
  size_t count; /* 0 until des_set_periods */
  bool cycle;
} des_periods;

/* Stretches number the lengths of time from 0, without cycling: stretch k is from k * length to before the next. A time
 * that falls short of a start only by rounding, as 0.3 does of 3 * 0.1, counts as that start. */
double des_stretch_at(const des_periods *periods, double time);

/* Which period a stretch or a time is in, from 0; `count` if it is after the last. There must be periods. */
size_t des_period_of_stretch(const des_periods *periods, double stretch);
size_t des_period_at(const des_periods *periods, double time);

#endif
