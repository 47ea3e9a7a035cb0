/* Declaring routes: checking a caller's plan, making a route of it, and giving that to a station. */
#include "core/text.h"
#include "stations/overflow.h"
#include "stations/workshop.h"

/* Thirds and tenths that are meant to add up to 1 must not let jobs leak out of a closed network. */
#define ROUNDING 1e-9

des_status des_check_route_target(des_sim *sim, const char *from, const des_station *target) {
  if (target && target->object.sim == sim) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "the route from %s leads to %s", from,
                  target ? "a station of another simulation" : "NULL");
}

static des_status check_branches(des_sim *sim, const char *from, const des_branch *branches, size_t count) {
  double total = 0;
  for (size_t i = 0; i < count; i++) {
    DES_TRY(des_check_route_target(sim, from, branches[i].station));
    if (!(branches[i].probability >= 0))
      return des_fail(sim, DES_ERROR_ARGUMENT, "the probability from %s to %s is %s; it must be from 0 to 1", from,
                      des_object_label(&branches[i].station->object).text, des_number(branches[i].probability).text);
    if (branches[i].job_class) DES_TRY(des_station_expect(branches[i].station, branches[i].job_class, &(uint32_t){0}));
    total += branches[i].probability;
  }
  if (total <= 1 + ROUNDING) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "the probabilities from %s add up to %s, which is more than 1", from,
                  des_number(total).text);
}

static des_status check_plan(des_sim *sim, const char *from, const des_route_plan *plan, int depth, size_t *parts) {
  if (depth > DES_DEEPEST_ROUTE || ++*parts > DES_MOST_ROUTE_PARTS)
    return des_fail(sim, DES_ERROR_ARGUMENT, "the route from %s is over %d deep or has over %d parts", from,
                    DES_DEEPEST_ROUTE, DES_MOST_ROUTE_PARTS);
  switch (plan->kind) {
  case DES_BY_CHANCE: return check_branches(sim, from, plan->branches, plan->count);
  case DES_BY_FUNCTION: return plan->router ? DES_OK : des_fail(sim, DES_ERROR_ARGUMENT, "the router is NULL");
  case DES_BY_LENGTH:
    for (size_t i = 0; i < plan->count; i++) DES_TRY(des_check_route_target(sim, from, plan->choices[i]));
    return plan->count ? DES_OK : des_fail(sim, DES_ERROR_ARGUMENT, "shortest needs at least one station");
  case DES_BY_FORK:
    if (!plan->count) return des_fail(sim, DES_ERROR_ARGUMENT, "the fork from %s needs at least one branch", from);
    if (plan->join) DES_TRY(check_plan(sim, from, plan->join, depth + 1, parts));
    break;
  case DES_BY_CLASS: break;
  default: return des_fail(sim, DES_ERROR_ARGUMENT, "unknown kind of route");
  }
  for (size_t i = 0; i < plan->count; i++) DES_TRY(check_plan(sim, from, &plan->parts[i], depth + 1, parts));
  return DES_OK;
}

des_status des_check_route_plan(des_sim *sim, const char *from, const des_route_plan *plan) {
  return check_plan(sim, from, plan, 0, &(size_t){0});
}

static des_status fill_legs(des_route *route, const des_route_plan *plan) {
  double total = 0;
  for (size_t i = 0; i < route->count; i++) {
    if (plan->kind == DES_BY_LENGTH) {
      route->legs[i] = (struct des_leg){0, plan->choices[i], DES_SAME_CLASS};
      continue;
    }
    const des_branch *branch = &plan->branches[i];
    total += branch->probability;
    route->legs[i] = (struct des_leg){total >= 1 - ROUNDING ? 1 : total, branch->station, DES_SAME_CLASS};
    if (branch->job_class) DES_TRY(des_station_expect(branch->station, branch->job_class, &route->legs[i].job_class));
  }
  route->legs[route->count] = (struct des_leg){1, NULL, DES_SAME_CLASS};
  return DES_OK;
}

static des_status fill_parts(des_network *network, des_route *route, const des_route_plan *plan) {
  route->parts = (struct des_route_part *)&route->legs[route->count + 1];
  for (size_t i = 0; i < route->part_count; i++) {
    struct des_route_part *part = &route->parts[i];
    if (plan->kind == DES_BY_CLASS) DES_TRY(des_network_class(network, plan->classes[i], &part->job_class));
    des_network_note_rule(network, part->job_class);
    DES_TRY(des_route_new(network, &plan->parts[i], &part->route));
  }
  if (plan->kind != DES_BY_FORK) return DES_OK;
  DES_TRY(des_network_open_transit(network));
  return plan->join ? des_route_new(network, plan->join, &route->join) : DES_OK;
}

des_status des_route_new(des_network *network, const des_route_plan *plan, des_route **made) {
  des_sim *sim = network->object.sim;
  size_t legs = plan->kind == DES_BY_CHANCE || plan->kind == DES_BY_LENGTH ? plan->count : 0;
  size_t parts = plan->kind == DES_BY_CLASS || plan->kind == DES_BY_FORK ? plan->count : 0;
  des_route *route =
      des_allocate(&sim->allocator, 1, sizeof *route + (legs + 1) * sizeof *route->legs + parts * sizeof *route->parts);
  if (!route) {
    des_fail_memory(sim);
    return DES_ERROR_MEMORY;
  }
  *route = (des_route){plan->kind, 1, plan->router, plan->context, .part_count = parts, .count = legs};
  des_status status = fill_parts(network, route, plan);
  if (status == DES_OK) status = fill_legs(route, plan);
  if (status == DES_OK)
    *made = route;
  else
    des_route_release(&sim->allocator, route);
  return status;
}

void des_route_release(const des_allocator *allocator, des_route *route) {
  if (!route || --route->users) return;
  for (size_t i = 0; i < route->part_count; i++) des_route_release(allocator, route->parts[i].route);
  des_route_release(allocator, route->join);
  des_free(allocator, route);
}

void des_fingerprint_route(des_network *network, const des_route *route) {
  des_fingerprint(network, "kind", route->kind);
  for (size_t i = 0; i < route->count; i++) {
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): fill_legs gave each leg a station
    des_fingerprint(network, "to", route->legs[i].station->index);
    des_fingerprint(network, "as", route->legs[i].job_class);
    des_fingerprint(network, "chance", route->legs[i].up_to);
  }
  for (size_t i = 0; i < route->part_count; i++) {
    des_fingerprint(network, "part", route->parts[i].job_class);
    des_fingerprint_route(network, route->parts[i].route);
  }
  if (route->join) des_fingerprint_route(network, route->join);
}

des_status des_station_set_route(des_station *station, const char *job_class, des_station_job_end on,
                                 const des_route_plan *plan) {
  des_network *network = station->network;
  des_sim *sim = station->object.sim;
  if ((unsigned)on > DES_EVICTED) return des_fail(sim, DES_ERROR_ARGUMENT, "unknown end of a visit");
  if (on == DES_EVICTED && des_serves_groups(station))
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "a route on \"preempted\" cannot be combined with batch or assemble: jobs that are served together "
                    "resume together");
  DES_TRY(des_check_route_plan(sim, des_object_label(&station->object).text, plan));
  DES_TRY(des_network_check_at_rest(network));
  uint32_t index;
  des_route *route;
  DES_TRY(des_network_class(network, job_class, &index));
  if (on != DES_SERVED) DES_TRY(des_network_open_transit(network));
  DES_TRY(des_route_new(network, plan, &route));
  des_fingerprint(network, "route", station->index);
  des_fingerprint(network, "class and end", index * DES_ENDS_OF_VISITS + on);
  des_fingerprint_route(network, route);
  if (on == DES_SERVED)
    des_station_give_route(station, index, route);
  else
    des_station_give_overflow(station, index, on, route);
  return DES_OK;
}

des_status des_station_route(des_station *station, const char *job_class, const des_branch *branches, size_t count) {
  return des_station_set_route(station, job_class, DES_SERVED, &(des_route_plan){.count = count, .branches = branches});
}

des_status des_station_route_shortest(des_station *station, const char *job_class, des_station *const *choices,
                                      size_t count) {
  return des_station_set_route(station, job_class, DES_SERVED,
                               &(des_route_plan){.kind = DES_BY_LENGTH, .count = count, .choices = choices});
}

des_status des_station_route_with(des_station *station, const char *job_class, des_router router, void *context) {
  return des_station_set_route(station, job_class, DES_SERVED,
                               &(des_route_plan){.kind = DES_BY_FUNCTION, .router = router, .context = context});
}
