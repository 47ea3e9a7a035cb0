/* Where jobs can get to, and what can befall them there, as far as the declarations tell. Every answer errs only
 * towards "it can". */
#include "stations/overflow.h"

typedef struct search {
  des_treatment *to_follow;
  bool follows_copies, is_overflow, may_go_anywhere, may_overflow_anywhere;
} search;

static void reach(des_treatment *treatment, search *state) {
  if (treatment->is_reached) return;
  treatment->is_reached = true;
  treatment->next_reached = state->to_follow;
  state->to_follow = treatment;
}

static void reach_target(des_target target, void *context) {
  search *state = context;
  if (target.is_for_copy && !state->follows_copies) return;
  if (target.station) {
    target.station->treatments[target.job_class]->is_overflowed_to |= state->is_overflow;
    reach(target.station->treatments[target.job_class], state);
  } else {
    state->may_go_anywhere = true;
    state->may_overflow_anywhere |= state->is_overflow;
  }
}

static void follow_all(search *state) {
  for (des_treatment *treatment; (treatment = state->to_follow);) {
    state->to_follow = treatment->next_reached;
    if (treatment->is_barred) continue;
    if (des_product_of(treatment)) reach(des_product_of(treatment), state);
    state->is_overflow = false;
    des_route_targets(treatment->route, treatment->job_class, reach_target, state);
    state->is_overflow = true;
    des_overflow_targets(treatment->station, treatment, reach_target, state);
  }
}

static void start_from(des_treatment *treatment, search *state) {
  treatment->is_reached = treatment->is_overflowed_to = false;
  bool is_fed = treatment->is_fed && (state->follows_copies || treatment->is_fed_whole_jobs);
  if (treatment->entered || treatment->is_occupied || is_fed) reach(treatment, state);
}

static void open_to_overflow(des_treatment *treatment, search *state) {
  treatment->is_overflowed_to |= state->may_overflow_anywhere;
}

static void for_each(const des_network *network, void (*visit)(des_treatment *treatment, search *state),
                     search *state) {
  for (des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = 0; i < network->class_count; i++) visit(station->treatments[i], state);
}

static void find_reach(const des_network *network, bool follows_copies) {
  search state = {NULL, follows_copies, false, network->is_fed_anywhere, network->is_fed_anywhere};
  for_each(network, start_from, &state);
  follow_all(&state);
  if (!state.may_go_anywhere) return;
  for_each(network, reach, &state);
  follow_all(&state);
  for_each(network, open_to_overflow, &state);
}

void des_network_find_reach(const des_network *network) { find_reach(network, true); }

void des_network_find_reach_without_copies(const des_network *network) { find_reach(network, false); }

static bool may_lack_servers(const des_station *station) {
  return station->has_breakdowns || station->workshop ||
         des_capacity_least(&station->capacity, station->servers) < INFINITY;
}

static bool may_be_full(const des_station *station) {
  return station->queue_limit < SIZE_MAX && may_lack_servers(station);
}

typedef struct blocking {
  const des_station *from;
  bool is_possible;
} blocking;

static void note_if_full(des_target target, void *context) {
  blocking *block = context;
  block->is_possible |=
      target.station ? target.station != block->from && may_be_full(target.station) : block->from->network->has_limits;
}

static bool may_be_blocked(const des_station *station, const des_treatment *treatment) {
  blocking block = {station, false};
  des_route_targets(treatment->route, treatment->job_class, note_if_full, &block);
  return block.is_possible;
}

/* A job that is routed to a full station is blocked, so only those from outside, overflowing or pushed out are lost. */
unsigned des_possible_mishaps(const des_station *station, const des_treatment *treatment) {
  if (!treatment->is_reached) return 0;
  bool may_wait = may_lack_servers(station) && (station->queue_limit > 0 || station->preemption);
  bool may_queue = may_wait && station->discipline != DES_SHARING;
  unsigned mishaps = may_queue ? DES_MAY_WAIT : 0;
  if ((treatment->is_fed || treatment->is_overflowed_to || station->pushes_out) && may_be_full(station))
    mishaps |= DES_MAY_BE_LOST;
  if (des_may_give_up(treatment, DES_BALK)) mishaps |= DES_MAY_BALK | DES_MAY_BE_LOST;
  if (des_may_give_up(treatment, DES_PATIENCE) && may_wait) mishaps |= DES_MAY_RENEGE;
  if (may_be_blocked(station, treatment)) mishaps |= DES_MAY_BE_BLOCKED;
  return mishaps;
}

bool des_may_end_unserved(const des_station *station, const des_treatment *treatment) {
  unsigned mishaps = des_possible_mishaps(station, treatment);
  return mishaps & (DES_MAY_BALK | DES_MAY_RENEGE) || des_overflow_route(station, treatment, DES_EVICTED) ||
         (mishaps & DES_MAY_BE_LOST && (treatment->is_overflowed_to || station->pushes_out));
}
