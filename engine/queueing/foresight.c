/* Whether the shifts of several resources ever bring what a claimant needs at one time. It walks through the changes to
 * come, taking it that those who hold units now keep them unless a shift relieves them or the claimant evicts them. */
#include "queueing/claims.h"
#include "queueing/rota.h"

/* Timetables that have not met in so many of the longest cycle are taken never to. A longer walk is given up. */
enum { CYCLES = 400, MOST_CHANGES = 100000 };

typedef struct walk {
  double time, next_change, longest_cycle;
} walk;

static double count_then(const des_capacity *capacity, double count, walk *at) {
  des_rota *rota = capacity->rota;
  if (!rota || rota->event == DES_NO_SLOT) return count;
  if (at->time == rota->owner->sim->now) rota->foreseen = rota->current;
  size_t last = rota->once ? rota->count - 1 : SIZE_MAX;
  while (rota->foreseen < last && des_shift_end(rota, rota->foreseen) <= at->time) rota->foreseen++;
  if (rota->foreseen < last) at->next_change = fmin(at->next_change, des_shift_end(rota, rota->foreseen));
  at->longest_cycle = fmax(at->longest_cycle, des_cycle_length(rota));
  return rota->foreseen == rota->current ? count : rota->shifts[rota->foreseen % rota->count].count;
}

double des_held_for_good(const des_resource *resource, double priority) {
  if (resource->capacity.hands_over && des_capacity_next_change(&resource->capacity) < INFINITY) return 0;
  if (!resource->named_by && !resource->preemption) return resource->busy.value - resource->capacity.relieved;
  double held = 0;
  for (des_place *place = resource->holding.first; place; place = place->next) {
    const des_request *holder = des_request_at(place);
    bool goes = holder->is_relieved || (resource->preemption && place->priority > priority) ||
                (holder->is_hold && ((const des_hold_kind *)holder->kind)->ends_by_itself);
    if (!goes) held += holder->amount;
  }
  return held;
}

static bool are_there(const des_option *need, const des_option *end) {
  if (need == end) return true;
  const des_option *next = need;
  while (!next++->is_last) continue;
  bool is_met = false;
  for (const des_option *option = need; !is_met && option < next; option++) {
    if (option->amount > option->resource->foreseen) continue;
    option->resource->foreseen -= option->amount;
    is_met = are_there(next, end);
    option->resource->foreseen += option->amount;
    if (!need->watch.claimant->overlaps) break;
  }
  return is_met;
}

bool des_foreseen_units_suffice(const des_claimant *claimant) {
  return !claimant->option_count || are_there(claimant->options, claimant->options + claimant->option_count);
}

static bool is_met_then(const des_claimant *claimant, bool counts_holders, walk *at) {
  double priority = claimant->line.first ? claimant->line.first->priority : INFINITY;
  for (size_t i = 0; i < claimant->option_count; i++) {
    des_resource *resource = claimant->options[i].resource;
    resource->foreseen = count_then(&resource->capacity, resource->capacity.count, at);
    if (counts_holders) resource->foreseen -= des_held_for_good(resource, priority);
  }
  return des_foreseen_units_suffice(claimant);
}

bool des_shifts_will_meet(const des_claimant *claimant, const des_outlook *outlook) {
  double now = claimant->sim->now, met_since = INFINITY;
  walk at = {.next_change = now};
  for (int changes = 0; changes < MOST_CHANGES; changes++) {
    at.time = at.next_change;
    at.next_change = INFINITY;
    bool is_met = is_met_then(claimant, outlook->counts_holders, &at);
    if (outlook->servers) is_met &= count_then(outlook->servers, outlook->count, &at) > outlook->busy;
    met_since = is_met ? fmin(met_since, at.time) : INFINITY;
    if (is_met && des_fits_spells(outlook->time, true, at.next_change - met_since)) return true;
    if (at.next_change - now > CYCLES * at.longest_cycle) return is_met && met_since == now;
  }
  return true;
}
