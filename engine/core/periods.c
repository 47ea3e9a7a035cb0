#include "core/periods.h"

#include <float.h>
#include <math.h>

#include "core/sim.h"
#include "core/text.h"

double des_stretch_at(const des_periods *periods, double time) {
  return floor(time / periods->length * (1 + 4 * DBL_EPSILON));
}

size_t des_period_of_stretch(const des_periods *periods, double stretch) {
  assert(periods->count > 0 && stretch >= 0);
  if (stretch < (double)periods->count) return (size_t)stretch;
  if (!periods->cycle) return periods->count;
  return stretch < 0x1p63 ? (size_t)((uint64_t)stretch % periods->count) : 0;
}

size_t des_period_at(const des_periods *periods, double time) {
  return des_period_of_stretch(periods, des_stretch_at(periods, time));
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
