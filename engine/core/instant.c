#include "core/instant.h"

/* A random time looks like a fraction p/q about once in 2^50 / (p q) draws, so only simple fractions count. */
#define ROUNDING 0x1p-51
#define SIMPLEST 0x1p24
#define MOST_COMMON_PARTS 0x1p26

/* Past these, the points of the grid would lie too close to be told from rounding. */
#define FINEST_GRID 0x1p28
#define MOST_TICKS 0x1p44

static bool has_denominator(double time, double denominator) {
  double parts = time * denominator;
  return fabs(parts - des_nearest_whole(parts)) <= parts * ROUNDING;
}

static double common_divisor(double first, double second) {
  uint64_t a = (uint64_t)first, b = (uint64_t)second;
  while (b) {
    uint64_t rest = a % b;
    a = b;
    b = rest;
  }
  return (double)a;
}

/* Tries the convergents of the continued fraction, then seconds in a day and thousandths. 0 if none fits. */
static double denominator_of(double time) {
  static const double common[] = {86400, 1000};
  if (!(time < MOST_TICKS)) return 0;
  if (has_denominator(time, 1)) return 1;
  double rest = time - floor(time), earlier = 0, denominator = 1;
  while (rest > 0) {
    double inverse = 1 / rest, whole = floor(inverse), next = whole * denominator + earlier;
    if (!(next * next * time <= SIMPLEST && next <= FINEST_GRID)) break;
    if (has_denominator(time, next)) return next;
    rest = inverse - whole;
    earlier = denominator;
    denominator = next;
  }
  for (size_t i = 0; i < DES_COUNT(common); i++)
    if (time * common[i] <= MOST_COMMON_PARTS && has_denominator(time, common[i]))
      return common[i] / common_divisor(common[i], des_nearest_whole(time * common[i]));
  return 0;
}

/* Whether the time is a simple fraction, which is then on the grid. */
static bool take_in(des_sim *sim, double time) {
  double denominator = denominator_of(time);
  if (denominator == 0) return false;
  double finer = sim->ticks_per_unit / common_divisor(sim->ticks_per_unit, denominator) * denominator;
  if (finer > FINEST_GRID) return false;
  sim->ticks_per_unit = finer;
  return true;
}

double des_on_grid(const des_sim *sim, double time) {
  double ticks = time * sim->ticks_per_unit;
  return ticks < MOST_TICKS && des_is_near_grid(sim, time) ? des_nearest_whole(ticks) / sim->ticks_per_unit : time;
}

double des_as_fraction(double time) {
  double denominator = denominator_of(time);
  return denominator > 0 ? des_nearest_whole(time * denominator) / denominator : time;
}

/* A delay too small to reach another point of the grid must still move the clock. */
double des_time_sum(des_sim *sim, double from, double delay) {
  double sum = from + delay;
  if (delay == 0 || !(des_is_near_grid(sim, from) || take_in(sim, from))) return sum;
  if (!des_is_near_grid(sim, sum) && !take_in(sim, delay)) return sum;
  double point = des_on_grid(sim, sum);
  return point > from ? point : sum;
}

double des_instant(des_sim *sim, double time) {
  if (time <= sim->now) return sim->now;
  bool follows_fixed_time = des_is_near_grid(sim, sim->now) || !sim->running;
  if (follows_fixed_time && !des_is_near_grid(sim, time)) take_in(sim, time);
  double point = follows_fixed_time || sim->ticks_per_unit > 1 ? des_on_grid(sim, time) : time;
  return point > sim->now ? point : time;
}
