/* Routes: what they are made of, where they can lead, and which way a job takes. */
#ifndef DES_STATIONS_ROUTING_H
#define DES_STATIONS_ROUTING_H

#include <desrun/engine/routes.h>

enum { DES_SAME_CLASS = INT32_MAX, DES_ENDS_OF_VISITS = DES_EVICTED + 1 };

struct des_network;
struct des_treatment;

/* One block. Routes by class and forks have parts, and no legs. */
typedef struct des_route {
  des_route_kind kind;
  size_t users; /* its owner, and the jobs that it has forked: a route may be replaced before they join */
  des_router router;
  void *context;
  size_t part_count;
  struct des_route_part {
    uint32_t job_class;
    struct des_route *route;
  } * parts;
  struct des_route *join;
  size_t count;
  struct des_leg {
    double up_to; /* the cumulative probability */
    des_station *station;
    uint32_t job_class;
  } legs[];
} des_route;

/* route_plans.c. `from` names the start of the route in messages. A plan is checked before a route is made of it. */
des_status des_check_route_plan(des_sim *sim, const char *from, const des_route_plan *plan);
des_status des_check_route_target(des_sim *sim, const char *from, const des_station *target);
des_status des_route_new(struct des_network *network, const des_route_plan *plan, des_route **made);
void des_route_release(const des_allocator *allocator, des_route *route);
void des_fingerprint_route(struct des_network *network, const des_route *route);

/* routing.c. Wherever a route is taken or asked about, NULL is one that leaves. */

/* The part that a class takes, of a route by class; any other route itself. */
des_route *des_route_for_class(des_route *route, uint32_t job_class);

/* Where the job goes next, NULL to leave. May change its class. `from` is the station whose server it still holds, if
 * any. The route is neither by class nor a fork. */
des_station *des_route_choose(const des_route *route, des_station_job *job, const des_station *from,
                              des_stream *stream);

/* A function may do anything. */
bool des_route_may_leave(des_route *route, uint32_t job_class);

typedef struct des_target {
  des_station *station; /* NULL for a function, which may lead anywhere */
  uint32_t job_class;
  double chance; /* NaN unless the route is by chance */
  bool is_for_copy;
} des_target;
typedef void (*des_target_visitor)(des_target target, void *context);

/* Visits each station that the route leads straight to, those of a fork's copies and of its join included. */
void des_route_targets(des_route *route, uint32_t job_class, des_target_visitor visit, void *context);

/* The same for all routes of a class at a station, however its visit ends. */
void des_treatment_targets(const des_station *station, const struct des_treatment *treatment, des_target_visitor visit,
                           void *context);

#endif
