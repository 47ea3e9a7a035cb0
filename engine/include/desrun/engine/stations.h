/* Networks of stations: servers with a line before them, through which jobs flow with no code of yours.
 *
 * A class is a name that jobs carry; NULL means no class, or in a rule, every class that has no rule of its own.
 * Functions in rules run in the midst of a move: they may read the network, but not change it. */
#ifndef DESRUN_ENGINE_STATIONS_H
#define DESRUN_ENGINE_STATIONS_H

#include <desrun/engine/quantity.h>
#include <desrun/engine/queueing.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DES_LARGEST_BATCH 10000000

typedef struct des_station des_station;

typedef struct des_station_options {
  des_discipline discipline;
  des_preemption preemption;
  bool has_queue_limit;
  size_t queue_limit;      /* waiting places, servers not counted */
  const double *quantiles; /* of wait and residence: 0.95 is reported as "name.wait_p95" */
  size_t quantile_count;
} des_station_options;

/* It starts with one server. The first station also takes the name "network", for results from end to end. */
DES_API des_status des_station_new(des_sim *sim, const char *name, const des_station_options *options,
                                   des_station **station);

/* A whole number or INFINITY. Under shifts it lasts until the next change. */
DES_API des_status des_station_set_servers(des_station *station, double servers);
DES_API des_status des_station_set_shifts(des_station *station, const des_shifts *shifts);

/* The whole station works for `up`, stops for `down`, and so on. Jobs in service resume, unless it has DES_RESTART. */
DES_API des_status des_station_set_breakdowns(des_station *station, const des_quantity *up, const des_quantity *down);

typedef enum des_rule {
  DES_SERVICE, /* required; drawn when service starts */
  DES_JOB_PRIORITY,
  DES_PATIENCE, /* the job leaves if it is not in service by then */
  DES_BALK      /* the job does not join if it would wait behind this many or more; below 0, it never joins */
} des_rule;

DES_API des_status des_station_set_rule(des_station *station, des_rule rule, const char *job_class,
                                        const des_quantity *quantity);

typedef struct des_branch {
  des_station *station;
  double probability;
  const char *job_class; /* the job's class from then on; NULL keeps it */
} des_branch;

/* Where served jobs go; the rest leave. One routed to a full station blocks its server until there is room. */
DES_API des_status des_station_route(des_station *station, const char *job_class, const des_branch *branches,
                                     size_t count);

/* To the one with room and the fewest waiting; then the one with a free server, the fewest present, the first. */
DES_API des_status des_station_route_shortest(des_station *station, const char *job_class, des_station *const *choices,
                                              size_t count);

/* `next` starts empty, which means to leave. Its probability is not used. */
typedef des_status (*des_router)(des_sim *sim, const des_station_job *job, void *context, des_branch *next);
DES_API des_status des_station_route_with(des_station *station, const char *job_class, des_router router,
                                          void *context);

/* DES_EVICTED is only for jobs that have a route on it: see des_station_set_route. */
typedef enum des_station_job_end { DES_SERVED, DES_LOST, DES_BALKED, DES_RENEGED, DES_EVICTED } des_station_job_end;

/* Called as an event, so it may change the network. The job is valid during the call only. */
typedef des_status (*des_leave)(des_sim *sim, const des_station_job *job, des_station_job_end end, void *context);

/* Puts jobs in from outside. `on_leave` may be NULL; `context` is theirs, for it and for des_station_job_context. */
DES_API des_status des_station_enter(des_station *station, const char *job_class, size_t count, des_leave on_leave,
                                     void *context);

DES_API double des_station_servers(const des_station *station); /* 0 while it is down */
DES_API double des_station_busy(const des_station *station);
DES_API size_t des_station_waiting(const des_station *station);
DES_API size_t des_station_population(const des_station *station);

DES_API uint64_t des_station_job_id(const des_station_job *job);
DES_API const char *des_station_job_class(const des_station_job *job);
DES_API double des_station_job_entered(const des_station_job *job);
DES_API void *des_station_job_context(const des_station_job *job);

/* Hears of every job that leaves the network. */
DES_API des_status des_network_on_leave(des_sim *sim, des_leave on_leave, void *context);

/* Reports quantiles of the time from end to end, as "network.residence_p95". */
DES_API des_status des_network_set_quantiles(des_sim *sim, const double *quantiles, size_t count);

/* One stay at one station, which has just ended. `started` is NaN if service never did. */
typedef struct des_visit {
  uint64_t job;
  const char *job_class, *station; /* either may be NULL */
  double arrived, started, left;
  des_station_job_end end;
} des_visit;

/* `record` runs in the midst of a move, and must call nothing of the engine's. */
DES_API des_status des_network_on_visit(des_sim *sim, void (*record)(const des_visit *visit, void *context),
                                        void *context);

/* Warns, through des_on_warning and once each, of a cycle of blocked stations, of a class that looks misspelt, and of
 * work at a station or resource that shifts or breakdowns will never let finish. */
DES_API void des_network_check(des_sim *sim);

#ifdef __cplusplus
}
#endif
#endif
