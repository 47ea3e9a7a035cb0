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

/* A number that each job carries from when it enters: a draw from `distribution` if that is set, else the nth of
 * `values` for the nth job if that is set, else `value`. A simulation has at most DES_MOST_FIELDS names. */
#define DES_MOST_FIELDS 32
typedef struct des_with {
  const char *name;
  double value;
  des_distribution *distribution;
  const double *values;
  size_t count;
} des_with;

/* That number, as a rule of a station; and of one job, NaN if it has none of that name. */
DES_API des_status des_field_quantity(des_sim *sim, const char *name, des_quantity *quantity);
DES_API double des_station_job_field(const des_station_job *job, const char *name);

/* Each may be left empty. Lists are copied. */
typedef struct des_source_details {
  const double *durations; /* how long each of the rates lasts, in place of `period` */
  /* In place of `job_class`: the nth arrival's class; or, with `class_choice`, the class for each value of that
   * "discrete", "empirical" or "sequence". */
  const char *const *classes;
  size_t class_count;
  des_distribution *class_choice;
  const des_with *with;
  size_t with_count;
} des_source_details;

DES_API des_status des_source_new_with(des_sim *sim, const des_source_options *options,
                                       const des_source_details *details, des_source **source);

/* The arguments of des_station_enter, with numbers to carry and a time that the jobs have waited already. */
typedef struct des_admission {
  const char *job_class;
  size_t count;
  des_leave on_leave;
  void *context;
  const des_with *with;
  size_t with_count;
  double waited;
} des_admission;

DES_API des_status des_station_enter_with(des_station *station, const des_admission *entry);

/* Ends the day: stops every source for good, and runs until no job is in a station and no request waits at or holds a
 * resource. Averages over time, shares of time and rates keep the values that they have now; other measures go on.
 * If some can never leave, it warns through des_on_warning and returns. */
DES_API des_status des_drain(des_sim *sim);

#ifdef __cplusplus
}
#endif
#endif
