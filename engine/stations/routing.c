/* Declaring routes, and following those that are not by chance. */
#include <math.h>

#include "core/text.h"
#include "stations/station.h"

/* Thirds and tenths that are meant to add up to 1 must not let jobs leak out of a closed network. */
#define ROUNDING 1e-9

static des_status check_target(const des_station *station, const des_station *target) {
  if (target && target->object.sim == station->object.sim) return DES_OK;
  return des_fail(station->object.sim, DES_ERROR_ARGUMENT, "the route from %s leads to %s",
                  des_object_label(&station->object).text, target ? "a station of another simulation" : "NULL");
}

static des_status new_route(des_station *station, const char *job_class, size_t legs, uint32_t *index,
                            des_route **route) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_network_class(station->network, job_class, index));
  *route = des_allocate(&sim->allocator, 1, sizeof **route + (legs + 1) * sizeof *(*route)->legs);
  if (!*route) return des_fail_memory(sim);
  (*route)->count = legs;
  (*route)->legs[legs] = (struct des_leg){1, NULL, DES_SAME_CLASS};
  return DES_OK;
}

des_status des_station_check_branches(des_station *station, const des_branch *branches, size_t count) {
  des_sim *sim = station->object.sim;
  double total = 0;
  for (size_t i = 0; i < count; i++) {
    DES_TRY(check_target(station, branches[i].station));
    if (!(branches[i].probability >= 0))
      return des_fail(sim, DES_ERROR_ARGUMENT, "the probability from %s to %s is %s; it must be from 0 to 1",
                      des_object_label(&station->object).text, des_object_label(&branches[i].station->object).text,
                      des_number(branches[i].probability).text);
    if (branches[i].job_class) DES_TRY(des_station_expect(branches[i].station, branches[i].job_class, &(uint32_t){0}));
    total += branches[i].probability;
  }
  if (total <= 1 + ROUNDING) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "the probabilities from %s add up to %s, which is more than 1",
                  des_object_label(&station->object).text, des_number(total).text);
}

des_status des_station_route(des_station *station, const char *job_class, const des_branch *branches, size_t count) {
  DES_TRY(des_station_check_branches(station, branches, count));
  uint32_t index;
  des_route *route;
  DES_TRY(new_route(station, job_class, count, &index, &route));
  double total = 0;
  for (size_t i = 0; i < count; i++) {
    struct des_leg *leg = &route->legs[i];
    total += branches[i].probability;
    *leg = (struct des_leg){total >= 1 - ROUNDING ? 1 : total, branches[i].station, DES_SAME_CLASS};
    des_status status =
        branches[i].job_class ? des_station_expect(leg->station, branches[i].job_class, &leg->job_class) : DES_OK;
    if (status == DES_OK) continue;
    des_free(&station->object.sim->allocator, route);
    return status;
  }
  des_station_give_route(station, index, route);
  return DES_OK;
}

des_status des_station_route_shortest(des_station *station, const char *job_class, des_station *const *choices,
                                      size_t count) {
  if (!count) return des_fail(station->object.sim, DES_ERROR_ARGUMENT, "shortest needs at least one station");
  for (size_t i = 0; i < count; i++) DES_TRY(check_target(station, choices[i]));
  uint32_t index;
  des_route *route;
  DES_TRY(new_route(station, job_class, count, &index, &route));
  route->kind = DES_BY_LENGTH;
  for (size_t i = 0; i < count; i++) route->legs[i].station = choices[i];
  des_station_give_route(station, index, route);
  return DES_OK;
}

des_status des_station_route_with(des_station *station, const char *job_class, des_router router, void *context) {
  if (!router) return des_fail(station->object.sim, DES_ERROR_ARGUMENT, "the router is NULL");
  uint32_t index;
  des_route *route;
  DES_TRY(new_route(station, job_class, 0, &index, &route));
  route->kind = DES_BY_FUNCTION;
  route->router = router;
  route->context = context;
  des_station_give_route(station, index, route);
  return DES_OK;
}

typedef struct prospect {
  bool has_room, is_open, has_free_server;
  size_t ahead;
  double serving;
} prospect;

/* What a job that leaves `from` would find at `station`. At its own, the server it frees goes to the next in line. */
static prospect prospect_at(const des_station *station, const des_station *from) {
  size_t ahead = (size_t)station->waiting.count + station->blocked.count;
  double serving = station->flow.serving.value;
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

static des_station *shortest(const des_station *from, const des_route *route) {
  des_station *target = route->legs[0].station;
  prospect best = prospect_at(target, from);
  for (size_t i = 1; i < route->count; i++) {
    prospect other = prospect_at(route->legs[i].station, from);
    if (!is_shorter(other, best)) continue;
    best = other;
    target = route->legs[i].station;
  }
  return target;
}

static des_status ask_router(des_station *station, des_station_job *job, const des_route *route, des_station **target) {
  des_sim *sim = station->object.sim;
  des_branch next = {0};
  sim->callbacks_open++;
  des_status status = route->router(sim, job, route->context, &next);
  sim->callbacks_open--;
  DES_TRY(status);
  if (!next.station) return DES_OK;
  DES_TRY(check_target(station, next.station));
  if (next.job_class) DES_TRY(des_station_expect(next.station, next.job_class, &job->job_class));
  *target = next.station;
  return DES_OK;
}

des_station *des_route_slowly(des_station *station, des_station_job *job, const des_route *route) {
  if (route->kind == DES_BY_LENGTH) return shortest(station, route);
  des_station *target = NULL;
  des_status status = ask_router(station, job, route, &target);
  if (status != DES_OK) des_fault(station->object.sim, status);
  return target;
}
