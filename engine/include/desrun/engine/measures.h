/* More results from the tally, level, counter, queue, container, resource or station of that name, or from "network".
 * Each call is made at most once for an object, before it has observed anything. */
#ifndef DESRUN_ENGINE_MEASURES_H
#define DESRUN_ENGINE_MEASURES_H

#include <desrun/engine/sim.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The most results that end in an index, as "desk.wait[2]" does, in one simulation. */
#define DES_MOST_INDEXED_RESULTS 100000

/* Shares of the values, waits and residences that are at most each limit, as "desk.wait_within_20". `labels`, or any
 * one of them, may be NULL; a label stands for its limit in the names. */
#define DES_MOST_WITHIN 100
DES_API des_status des_set_within(des_sim *sim, const char *name, const double *limits, const char *const *labels,
                                  size_t count);

/* Shares of the time with 0, 1, ... `most` or more present, as "ward.occupancy[0]". A level must then stay a whole
 * number from 0. */
DES_API des_status des_set_occupancy(des_sim *sim, const char *name, size_t most);

/* Reports the listed measures for each of the periods too, as "desk.wait[1]"; with NULL, all but "occupancy". It comes
 * after des_set_periods, and after the calls that add those measures. */
DES_API des_status des_set_by_period(des_sim *sim, const char *name, const char *const *measures, size_t count);

#ifdef __cplusplus
}
#endif
#endif
