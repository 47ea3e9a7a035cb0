/* Where jobs can get to, and what can befall them there, as far as the declarations tell. Every answer errs only
 * towards "it can". */
#include "stations/station.h"

static void reach(des_treatment *treatment, des_treatment **to_follow) {
  if (treatment->is_reached) return;
  treatment->is_reached = true;
  treatment->next_reached = *to_follow;
  *to_follow = treatment;
}

static void set_all(const des_network *network, bool is_reached) {
  for (des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = 0; i < network->class_count; i++) station->treatments[i]->is_reached = is_reached;
}

static void follow(const des_treatment *treatment, des_treatment **to_follow) {
  const des_route *route = treatment->route;
  for (size_t i = 0; i < route->count; i++) {
    const struct des_leg *leg = &route->legs[i];
    bool keeps_class = route->kind != DES_BY_CHANCE || leg->job_class == DES_SAME_CLASS;
    reach(leg->station->treatments[keeps_class ? treatment->job_class : leg->job_class], to_follow);
  }
}

void des_network_find_reach(const des_network *network) {
  des_treatment *to_follow = NULL;
  set_all(network, false);
  for (des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = 0; i < network->class_count; i++)
      if (station->treatments[i]->entered || station->treatments[i]->is_fed) reach(station->treatments[i], &to_follow);
  while (to_follow) {
    const des_treatment *treatment = to_follow;
    to_follow = treatment->next_reached;
    if (!treatment->route) continue;
    if (treatment->route->kind == DES_BY_FUNCTION) {
      set_all(network, true);
      return;
    }
    follow(treatment, &to_follow);
  }
}

static bool may_lack_servers(const des_station *station) {
  return station->has_breakdowns || des_capacity_least(&station->capacity, station->servers) < INFINITY;
}

static bool may_be_full(const des_station *station) {
  return station->queue_limit < SIZE_MAX && may_lack_servers(station);
}

static bool may_be_blocked(const des_station *station, const des_route *route) {
  if (route->kind == DES_BY_FUNCTION) return station->network->has_limits;
  for (size_t i = 0; i < route->count; i++)
    if (route->legs[i].station != station && may_be_full(route->legs[i].station)) return true;
  return false;
}

/* A job that is routed to a full station is blocked, so only those from outside are lost. */
unsigned des_possible_mishaps(const des_station *station, const des_treatment *treatment) {
  if (!treatment->is_reached) return 0;
  bool may_wait = may_lack_servers(station) && (station->queue_limit > 0 || station->preemption);
  bool may_queue = may_wait && station->discipline != DES_SHARING;
  unsigned mishaps = may_queue ? DES_MAY_WAIT : 0;
  if (treatment->is_fed && may_be_full(station)) mishaps |= DES_MAY_BE_LOST;
  if (des_may_give_up(treatment, DES_BALK)) mishaps |= DES_MAY_BALK | DES_MAY_BE_LOST;
  if (des_may_give_up(treatment, DES_PATIENCE) && may_wait) mishaps |= DES_MAY_RENEGE;
  if (treatment->route && may_be_blocked(station, treatment->route)) mishaps |= DES_MAY_BE_BLOCKED;
  return mishaps;
}
