/* Following a route: the way that one job takes, and all the ways that jobs can take. */
#include <math.h>

#include "stations/overflow.h"

typedef struct prospect {
  bool has_room, is_open, has_free_server;
  size_t ahead;
  double serving;
} prospect;

/* What a job that leaves `from` would find at `station`. At its own, the server it frees goes to the next in line. */
static prospect prospect_at(const des_station *station, const des_station *from, uint32_t job_class) {
  size_t ahead = des_station_waiting(station) + station->blocked.count;
  double serving = station->flow.serving.value;
  if (station->workshop)
    return (prospect){station == from || des_station_has_room_for(station, job_class), station->capacity.count > 0,
                      des_station_could_start(station, job_class), ahead, serving - (station == from)};
  if (station == from) {
    if (station->waiting.first && serving <= station->capacity.count)
      ahead--;
    else
      serving--;
  }
  return (prospect){station == from || des_station_has_room(station), station->capacity.count > 0,
                    serving < station->capacity.count, ahead, serving};
}

static bool is_shorter(prospect a, prospect b) {
  if (a.has_room != b.has_room) return a.has_room;
  if (a.is_open != b.is_open) return a.is_open;
  if (a.ahead != b.ahead) return a.ahead < b.ahead;
  if (a.has_free_server != b.has_free_server) return a.has_free_server;
  return a.serving < b.serving;
}

static des_station *shortest(const des_station *from, const des_route *route, uint32_t job_class) {
  des_station *target = route->legs[0].station;
  prospect best = prospect_at(target, from, job_class);
  for (size_t i = 1; i < route->count; i++) {
    prospect other = prospect_at(route->legs[i].station, from, job_class);
    if (!is_shorter(other, best)) continue;
    best = other;
    target = route->legs[i].station;
  }
  return target;
}

static des_status ask_router(const des_route *route, des_station_job *job, des_station **target) {
  des_sim *sim = job->network->object.sim;
  des_branch next = {0};
  sim->callbacks_open++;
  des_status status = route->router(sim, job, route->context, &next);
  sim->callbacks_open--;
  DES_TRY(status);
  if (!next.station) return DES_OK;
  if (next.station->object.sim != sim)
    return des_check_route_target(sim, job->station ? des_object_label(&job->station->object).text : "arrivals",
                                  next.station);
  if (next.job_class) DES_TRY(des_station_expect(next.station, next.job_class, &job->job_class));
  *target = next.station;
  return DES_OK;
}

des_route *des_route_for_class(des_route *route, uint32_t job_class) {
  while (route && route->kind == DES_BY_CLASS) {
    const struct des_route_part *found = NULL;
    for (const struct des_route_part *part = route->parts; part < route->parts + route->part_count; part++)
      if (part->job_class == job_class || (!part->job_class && !found)) found = part;
    route = found ? found->route : NULL;
  }
  return route;
}

des_station *des_route_choose(const des_route *route, des_station_job *job, const des_station *from,
                              des_stream *stream) {
  if (!route) return NULL;
  if (route->kind == DES_BY_LENGTH) return shortest(from, route, job->job_class);
  if (route->kind == DES_BY_CHANCE) return des_choose_by_chance(route, job, stream);
  assert(route->kind == DES_BY_FUNCTION);
  des_station *target = NULL;
  des_sim *sim = job->network->object.sim;
  des_status status = sim->fault == DES_OK ? ask_router(route, job, &target) : DES_OK;
  if (status != DES_OK) des_fault(sim, status);
  return target;
}

bool des_route_may_leave(des_route *route, uint32_t job_class) {
  route = des_route_for_class(route, job_class);
  if (!route) return true;
  if (route->kind == DES_BY_FORK) return des_route_may_leave(route->join, job_class);
  return route->kind != DES_BY_LENGTH && (!route->count || route->legs[route->count - 1].up_to < 1);
}

static void visit_targets(des_route *route, des_target from, des_target_visitor visit, void *context) {
  route = des_route_for_class(route, from.job_class);
  if (!route) return;
  if (route->kind == DES_BY_FUNCTION) visit(from, context);
  for (size_t i = 0; i < route->count; i++) {
    const struct des_leg *leg = &route->legs[i];
    des_target target = from;
    target.station = leg->station;
    if (leg->job_class != DES_SAME_CLASS) target.job_class = leg->job_class;
    if (route->kind == DES_BY_CHANCE) target.chance = leg->up_to - (i ? leg[-1].up_to : 0);
    visit(target, context);
  }
  for (size_t i = 0; i < route->part_count; i++)
    visit_targets(route->parts[i].route, (des_target){NULL, from.job_class, NAN, true}, visit, context);
  visit_targets(route->join, from, visit, context);
}

void des_route_targets(des_route *route, uint32_t job_class, des_target_visitor visit, void *context) {
  visit_targets(route, (des_target){NULL, job_class, NAN, false}, visit, context);
}

void des_treatment_targets(const des_station *station, const des_treatment *treatment, des_target_visitor visit,
                           void *context) {
  des_route_targets(treatment->route, treatment->job_class, visit, context);
  des_overflow_targets(station, treatment, visit, context);
}
