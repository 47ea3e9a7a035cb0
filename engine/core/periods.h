/* The periods that a simulation's time is cut into, for results and inputs that go by period. They start at time 0. */
#ifndef DES_CORE_PERIODS_H
#define DES_CORE_PERIODS_H

#include <float.h>

#include <desrun/engine/sim.h>

typedef struct des_periods {
  double length;
  size_t count; /* 0 until des_set_periods */
  bool cycle;
} des_periods;

/* Stretches number the lengths of time from 0, without cycling: stretch k is from k * length to before the next. A time
 * that falls short of a start only by rounding, as 0.3 does of 3 * 0.1, counts as that start. */
#define DES_PERIOD_ROUNDING (4 * DBL_EPSILON)

static inline uint64_t des_stretch_at(const des_periods *periods, double time) {
  double stretch = time / periods->length * (1 + DES_PERIOD_ROUNDING);
  return (uint64_t)(int64_t)(stretch < 0x1p62 ? stretch : 0x1p62);
}

/* Which period a stretch or a time is in, from 0; `count` if it is after the last. There must be periods. */
static inline size_t des_period_of_stretch(const des_periods *periods, uint64_t stretch) {
  if (stretch < periods->count) return (size_t)stretch;
  return periods->cycle ? (size_t)(stretch % periods->count) : periods->count;
}

static inline size_t des_period_at(const des_periods *periods, double time) {
  return des_period_of_stretch(periods, des_stretch_at(periods, time));
}

/* Every time from `time` to before this one is in the same period. */
double des_same_period_until(const des_periods *periods, double time);

/* How much of the time between two moments falls in a period; exactly 0 if none does but for rounding. */
double des_time_in_period(const des_periods *periods, size_t period, double from, double to);

/* Visits, once each, the periods that have some of the time between two moments. */
typedef struct des_period_walk {
  const des_periods *periods;
  double from, to;
  uint64_t stretch, end;
  size_t period; /* these two are set by each step */
  double time;
} des_period_walk;

des_period_walk des_walk_periods(const des_periods *periods, double from, double to);
bool des_next_period(des_period_walk *walk);

#endif
