/* Sources of arrivals. Each keeps one event pending; the next arrival is ordered after all that the last one caused. */
#ifndef DESRUN_ENGINE_SOURCES_H
#define DESRUN_ENGINE_SOURCES_H

#include <desrun/engine/stations.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct des_source des_source;

typedef struct des_source_options {
  /* When: one of these three. */
  const des_quantity *every; /* the first comes after one gap */
  const double *times;       /* in order; `count` of them */
  const double *rates;       /* `count` rates of a Poisson process, each for `period`, drawn from `stream` */
  size_t count;
  double period;
  des_stream *stream;
  bool cycle;

  /* What: one of these two. Arrivals are numbered from 1. */
  des_status (*call)(des_sim *sim, uint64_t number, void *context);
  des_station *station;
  void *context;
  const char *job_class; /* may be NULL */

  bool has_start, has_limit;
  double start;              /* when the source begins, by default now; if it is given, `times` count from it */
  uint64_t limit;            /* counts each member of a batch */
  const des_quantity *batch; /* how many arrive together, at most DES_LARGEST_BATCH; NULL for 1 */
} des_source_options;

DES_API des_status des_source_new(des_sim *sim, const des_source_options *options, des_source **source);
DES_API void des_source_stop(des_source *source);

/* Ends the day: stops every source for good, and runs until no job is in a station and no request waits at or holds a
 * resource. Averages over time, shares of time and rates keep the values that they have now; other measures go on.
 * If some can never leave, it warns through des_on_warning and returns. */
DES_API des_status des_drain(des_sim *sim);

#ifdef __cplusplus
}
#endif
#endif
