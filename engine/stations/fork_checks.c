/* Finds forks that never join. No class at a station starts as one whose copies can end; each is marked once a route
 * of its own can, until no more are. A fork can end only if all its branches can, so a branch that always comes back to
 * its own fork is found too. */
#include "core/text.h"
#include "stations/fork.h"
#include "stations/workshop.h"

static bool can_end(des_route *route, uint32_t job_class);

static void note_target(des_target target, void *found) {
  *(bool *)found |= target.chance != 0 && target.station->treatments[target.job_class]->can_end;
}

/* The number of the first branch whose copy cannot end, from 1; 0 if all can. */
static size_t endless_branch(const des_route *fork, uint32_t job_class) {
  for (size_t i = 0; i < fork->part_count; i++)
    if (!can_end(fork->parts[i].route, job_class)) return i + 1;
  return 0;
}

static bool can_end(des_route *route, uint32_t job_class) {
  route = des_route_for_class(route, job_class);
  if (route && route->kind == DES_BY_FORK) return !endless_branch(route, job_class) && can_end(route->join, job_class);
  bool found = des_route_may_leave(route, job_class);
  if (!found) des_route_targets(route, job_class, note_target, &found);
  return found;
}

static void find_ends(const des_network *network) {
  des_network_find_reach(network);
  for (des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = 0; i < network->class_count; i++) {
      des_treatment *treatment = station->treatments[i];
      treatment->can_end = des_may_end_unserved(station, treatment) || (treatment->lane && treatment->lane->parts);
    }
  for (bool has_grown = true; has_grown;) {
    has_grown = false;
    for (des_station *station = network->first_station; station; station = station->next)
      for (uint32_t i = 0; i < network->class_count; i++) {
        des_treatment *treatment = station->treatments[i];
        if (!treatment->can_end && can_end(treatment->route, i)) has_grown = treatment->can_end = true;
      }
  }
}

static des_label origin_of(const des_fork *fork) {
  return fork->origin ? des_object_label(&fork->origin->object) : (des_label){"arrivals"};
}

static bool warn_of_endless_branch(const des_network *network) {
  find_ends(network);
  for (const des_place *place = network->transit->forked.first; place; place = place->next) {
    const des_fork *fork = (const des_fork *)place;
    size_t branch = endless_branch(fork->route, fork->job->job_class);
    if (!branch) continue;
    des_warn(network->object.sim,
             "the fork from %s never joins: no route lets the copy on its branch %zu end. A copy ends where it would "
             "leave the network",
             origin_of(fork).text, branch);
    return true;
  }
  return false;
}

static void forget_if_parent(const des_station_job *job, void *sought) {
  if (des_parent_of(job) == *(des_station_job **)sought) *(des_station_job **)sought = NULL;
}

static const des_station *find_copy_of(const des_network *network, const des_fork *fork) {
  des_station_job *sought = fork->job;
  for (const des_station *station = network->first_station; station; station = station->next) {
    des_station_each_waiting(station, forget_if_parent, (void *)&sought);
    des_each_job_in(&station->serving, forget_if_parent, (void *)&sought);
    des_each_job_in(&station->blocked, forget_if_parent, (void *)&sought);
    if (!sought) return station;
  }
  return NULL;
}

/* The latest fork has none within it, so its copies are at stations. */
static void warn_of_stuck_copy(const des_network *network) {
  const des_fork *fork = (const des_fork *)network->transit->forked.last;
  const des_station *station = find_copy_of(network, fork);
  des_warn(network->object.sim, "the fork from %s never joins: a copy of job %llu is stuck at %s", origin_of(fork).text,
           (unsigned long long)fork->job->id, station ? des_object_label(&station->object).text : "a station");
}

void des_check_forks(des_network *network, bool is_idle) {
  des_transit *transit = network->transit;
  if (!transit || !transit->forked.first || transit->fork_was_reported) return;
  transit->fork_was_reported = warn_of_endless_branch(network);
  if (transit->fork_was_reported || !is_idle) return;
  transit->fork_was_reported = true;
  warn_of_stuck_copy(network);
}
