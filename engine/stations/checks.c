/* What can be said of a network by looking at it: whether jobs can leave, a deadlock of blocked stations, and classes
 * that look misspelt. For a deadlock, every station that cannot make room by itself starts as stuck, and is cleared if
 * one that blocks it is not. Each that is left is blocked by another that is left, so they hold a cycle. */
#include "core/text.h"
#include "stations/fork.h"
#include "stations/slips.h"
#include "stations/workshop.h"

bool des_network_has_exit(const des_network *network) {
  bool any_class_is_used = false;
  for (uint32_t i = 1; i < network->class_count; i++) any_class_is_used |= network->classes[i]->is_used;
  for (const des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = any_class_is_used; i < network->class_count; i++) {
      const des_treatment *treatment = station->treatments[i];
      if (des_has_rule(treatment, DES_SERVICE) && des_route_may_leave(treatment->route, i)) return true;
    }
  return false;
}

static void note_patience(const des_station_job *job, void *may_leave) {
  *(bool *)may_leave |= job->event != DES_NO_SLOT;
}

static bool can_make_room_alone(const des_station *station) {
  double servers = des_capacity_most(&station->capacity, station->servers);
  if (station->flow.blocked.value == 0 || station->flow.blocked.value < servers ||
      des_station_would_unblock(station, servers) || station->capacity.hands_over)
    return true;
  bool may_leave = false;
  des_station_each_waiting(station, note_patience, &may_leave);
  return may_leave;
}

/* Clears those that a station blocks, those that they block, and so on. Each is cleared once. */
static void clear_upstream(des_station *cleared) {
  for (cleared->next_to_clear = NULL; cleared;) {
    const des_place *place = cleared->blocked.first;
    for (cleared = cleared->next_to_clear; place; place = place->next) {
      des_station *upstream = ((const des_station_job *)place)->station;
      if (!upstream || !upstream->is_stuck) continue;
      upstream->is_stuck = false;
      upstream->next_to_clear = cleared;
      cleared = upstream;
    }
  }
}

/* A station is stuck if every server is blocked by a station that is stuck too. */
static des_station *find_stuck(const des_network *network) {
  for (des_station *station = network->first_station; station; station = station->next)
    station->is_stuck = !can_make_room_alone(station);
  for (des_station *target = network->first_station; target; target = target->next) {
    if (!target->is_stuck) clear_upstream(target);
    for (const des_place *place = target->blocked.first; place; place = place->next) {
      des_station *upstream = ((const des_station_job *)place)->station;
      if (upstream) upstream->blocked_by = target;
    }
  }
  des_station *station = network->first_station;
  while (station && !station->is_stuck) station = station->next;
  return station;
}

static void check_deadlock(des_network *network) {
  des_station *start = network->has_limits && !network->deadlock_was_reported ? find_stuck(network) : NULL;
  if (!start) return;
  for (uint32_t i = 0; i < network->station_count; i++) start = start->blocked_by; /* which ends on the cycle */
  for (des_station *station = start->blocked_by, *end = start; station != end; station = station->blocked_by)
    if (station->index < start->index) start = station;
  char cycle[3 * DES_MESSAGE_SIZE] = "";
  const des_station *station = start;
  do {
    des_append(cycle, sizeof cycle, "%s%s is blocked by %s", station == start ? "" : ", ",
               des_object_label(&station->object).text, des_object_label(&station->blocked_by->object).text);
  } while ((station = station->blocked_by) != start && strlen(cycle) + 1 < sizeof cycle);
  network->deadlock_was_reported = true;
  des_warn(network->object.sim, "deadlock: %s. None of them will serve again; give one of them a larger queue_limit",
           cycle);
}

/* "type1" and "type2" are two of a series, not a slip. */
static bool looks_like_a_slip(const char *given, const char *meant) {
  des_speller speller = {.word = given};
  des_speller_offer(&speller, meant);
  size_t length = strlen(given);
  if (speller.distance == 0) return true;
  return speller.distance == 1 && length > 3 && !(length == strlen(meant) && strncmp(given, meant, length - 1) == 0);
}

/* A class with no rules takes the defaults, which is often meant. It is suspect if another's rules find no job, or
 * if another is spelt almost alike. */
static void check_classes(des_network *network) {
  if (network->classes_were_checked) return;
  network->classes_were_checked = true;
  for (uint32_t i = 1; i < network->class_count; i++) {
    des_class *given = network->classes[i];
    if (!given->is_used || given->was_warned_of || given->has_rules) continue;
    des_speller meant = {.word = given->name};
    for (uint32_t j = 1; j < network->class_count; j++) {
      const des_class *other = network->classes[j];
      if (other->has_rules && (!other->is_used || looks_like_a_slip(given->name, other->name)))
        des_speller_offer(&meant, other->name);
    }
    given->was_warned_of = meant.nearest != NULL;
    if (meant.nearest)
      des_warn(
          network->object.sim,
          "jobs of class \"%.200s\" have no rule at any station, and take the defaults, while class \"%.200s\" has "
          "rules; is one of them misspelt?",
          given->name, meant.nearest);
  }
}

void des_network_check(des_sim *sim) {
  des_warn_of_stranded_work(sim);
  if (!sim->network) return;
  check_deadlock(sim->network);
  des_check_forks(sim->network, false);
  des_check_holdups(sim->network);
  check_classes(sim->network);
  des_check_preemption(sim->network);
  des_network_check_sequences(sim->network);
}
