/* Draining in parts, for a host that steps through it. des_drain does it all. */
#ifndef DES_STATIONS_DRAIN_H
#define DES_STATIONS_DRAIN_H

#include "core/sim.h"

/* Stops the sources and freezes the measures over time, if that has not been done. */
des_status des_drain_begin(des_sim *sim);

/* The time of the drain's next event; NaN if the drain is over. */
double des_drain_next(des_sim *sim);

/* Runs the drain's events up to `to`, or until the run is stopped. If the drain goes on, the clock is left at `to`. */
des_status des_drain_until(des_sim *sim, double to);

/* Once it is over: warns if any are still inside. It adds nothing to a warning that has told why. */
void des_warn_of_undrained(des_sim *sim, bool was_explained);

#endif
