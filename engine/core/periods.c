#include "core/periods.h"

#include <math.h>

#include "core/sim.h"
#include "core/text.h"

double des_same_period_until(const des_periods *periods, double time) {
  uint64_t stretch = des_stretch_at(periods, time);
  if (!periods->cycle && stretch >= periods->count) return INFINITY;
  return (double)(stretch + 1) * periods->length * (1 - 2 * DES_PERIOD_ROUNDING);
}

/* How many of the stretches before `end` are in the period. */
static uint64_t stretches_before(const des_periods *periods, size_t period, uint64_t end) {
  if (end <= period) return 0;
  return periods->cycle ? (end - period - 1) / periods->count + 1 : 1;
}

double des_time_in_period(const des_periods *periods, size_t period, double from, double to) {
  uint64_t first = des_stretch_at(periods, from), last = des_stretch_at(periods, to);
  bool has_first = des_period_of_stretch(periods, first) == period;
  if (first == last) return has_first ? to - from : 0;
  double head = (double)(first + 1) * periods->length - from, tail = to - (double)last * periods->length;
  bool has_last = des_period_of_stretch(periods, last) == period && tail > to * DES_PERIOD_ROUNDING;
  uint64_t whole = stretches_before(periods, period, last) - stretches_before(periods, period, first + 1);
  return (has_first ? head : 0) + (double)whole * periods->length + (has_last ? tail : 0);
}

des_period_walk des_walk_periods(const des_periods *periods, double from, double to) {
  uint64_t first = des_stretch_at(periods, from), end = des_stretch_at(periods, to) + 1;
  uint64_t limit = (periods->cycle ? first : 0) + periods->count;
  return (des_period_walk){
      .periods = periods, .from = from, .to = to, .stretch = first, .end = end < limit ? end : limit};
}

bool des_next_period(des_period_walk *walk) {
  while (walk->stretch < walk->end) {
    walk->period = des_period_of_stretch(walk->periods, walk->stretch++);
    walk->time = des_time_in_period(walk->periods, walk->period, walk->from, walk->to);
    if (walk->time > 0) return true;
  }
  return false;
}

des_status des_set_periods(des_sim *sim, double length, size_t count, bool cycle) {
  if (sim->periods.count) return des_fail(sim, DES_ERROR_STATE, "the periods are set already; they are set once");
  if (sim->running || sim->now > 0) return des_fail(sim, DES_ERROR_STATE, "the periods must be set before the run");
  if (!(length > 0 && isfinite(length)))
    return des_fail(sim, DES_ERROR_ARGUMENT, "length is %s; it must be finite and more than 0",
                    des_number(length).text);
  if (count < 1 || count > DES_MOST_PERIODS)
    return des_fail(sim, DES_ERROR_ARGUMENT, "count is %zu; it must be from 1 to %d", count, DES_MOST_PERIODS);
  sim->periods = (des_periods){length, count, cycle};
  return DES_OK;
}

size_t des_period(const des_sim *sim) {
  if (!sim->periods.count) return 0;
  size_t period = des_period_at(&sim->periods, sim->now);
  return period < sim->periods.count ? period + 1 : 0;
}
