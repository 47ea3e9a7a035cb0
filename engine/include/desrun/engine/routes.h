/* Richer ways through a network of stations: routes for jobs that are not served, forks, routes from a source, and
 * changes of rank in a line. */
#ifndef DESRUN_ENGINE_ROUTES_H
#define DESRUN_ENGINE_ROUTES_H

#include <desrun/engine/sources.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DES_DEEPEST_ROUTE 16
#define DES_MOST_ROUTE_PARTS 10000

typedef enum des_route_kind { DES_BY_CHANCE, DES_BY_LENGTH, DES_BY_FUNCTION, DES_BY_CLASS, DES_BY_FORK } des_route_kind;

/* A route of any kind, which is copied with all its parts. A zeroed one leaves the network. */
typedef struct des_route_plan {
  des_route_kind kind;
  size_t count;
  const des_branch *branches;  /* DES_BY_CHANCE, as in des_station_route */
  des_station *const *choices; /* DES_BY_LENGTH, as in des_station_route_shortest */
  des_router router;           /* DES_BY_FUNCTION, as in des_station_route_with */
  void *context;

  /* DES_BY_CLASS: a job takes the part for its class, or else the one whose class is NULL, or else leaves.
   * DES_BY_FORK: a copy of the job takes each part, and ends where it would leave. The job then takes `join`, or leaves
   * if that is NULL. A copy has its job's id, time of entry, context and numbers. */
  const struct des_route_plan *parts;
  const char *const *classes;
  const struct des_route_plan *join;
} des_route_plan;

/* Where jobs go whose visit ended as `on`. Those that were not served hold no server, so a full station turns them
 * away. A job that would come back to a station that has just turned it away leaves instead. */
DES_API des_status des_station_set_route(des_station *station, const char *job_class, des_station_job_end on,
                                         const des_route_plan *route);

/* A source whose jobs take a route. `options` then has neither `call` nor `station`; `details` and `route` may be NULL.
 * A job that the route sends nowhere leaves as DES_LOST. */
DES_API des_status des_source_new_routed(des_sim *sim, const des_source_options *options,
                                         const des_source_details *details, const des_route_plan *route,
                                         des_source **source);

/* A job that has waited `after` gets `priority`, unless its own is better. */
DES_API des_status des_station_set_escalation(des_station *station, const char *job_class, double after,
                                              double priority);

/* A job that finds no room displaces the last in line, if that one's priority is worse. With preemption and no one in
 * line, it displaces the worst in service. The displaced job is lost. */
DES_API des_status des_station_set_push_out(des_station *station, bool pushes_out);

#ifdef __cplusplus
}
#endif
#endif
