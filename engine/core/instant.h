/* Times that are equal but for rounding must be one instant, or rounding would decide the order of events.
 *
 * Fixed times are simple fractions of the unit of time, such as 20/60. A simulation keeps a grid: the least common
 * denominator of those that it has met. A time that is reached from a point of the grid, and that lands within rounding
 * of another, becomes the float nearest to that point. So errors never build up, and every way of reaching an instant
 * gives the same bits. Random times are not on the grid, and are left alone. */
#ifndef DES_CORE_INSTANT_H
#define DES_CORE_INSTANT_H

#include <math.h>

#include "core/sim.h"

/* Adding and taking away this constant rounds to a whole number, with no call. */
DES_INLINE double des_nearest_whole(double value) { return value + 0x1.8p52 - 0x1.8p52; }

DES_INLINE bool des_is_near_grid(const des_sim *sim, double time) {
  double ticks = time * sim->ticks_per_unit;
  return fabs(ticks - des_nearest_whole(ticks)) <= ticks * 0x1p-48;
}

/* The point of the grid that `time` stands for; `time` itself if there is none. */
double des_on_grid(const des_sim *sim, double time);

/* The same without a grid: the simple fraction that `time` stands for. */
double des_as_fraction(double time);

/* `from` + `delay`, both 0 or more. The grid grows to take them in. */
double des_time_sum(des_sim *sim, double from, double delay);

/* When a delay that starts now ends. Between runs the clock may have been set to a fraction that is new to the grid. */
DES_INLINE double des_from_now(des_sim *sim, double delay) {
  return des_is_near_grid(sim, sim->now) || !sim->running ? des_time_sum(sim, sim->now, delay) : sim->now + delay;
}

/* The instant that a time which has passed des_check_time stands for. It is never in the past. */
double des_instant(des_sim *sim, double time);

#endif
