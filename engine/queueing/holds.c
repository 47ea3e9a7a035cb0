/* The units that claimants have obtained. A hold stands among its resource's holders like any request, so it is
 * measured, evicted and relieved by the same code. */
#include "queueing/claims.h"

static void add_holder(des_resource *resource, des_request *hold) { des_resource_add_holder(resource, hold); }

bool des_take(const des_option *option, const des_rank *rank, const des_hold_kind *kind, void *holder, bool has_held,
              des_request **chain) {
  des_resource *resource = option->resource;
  des_sim *sim = resource->object.sim;
  des_request *hold = des_request_new(&resource->object, rank->priority, NULL, holder);
  if (DES_UNLIKELY(!hold)) {
    des_fault(sim, DES_ERROR_MEMORY);
    return false;
  }
  hold->kind = &kind->request;
  hold->is_hold = true;
  hold->has_held = has_held;
  hold->place.since = rank->since;
  hold->amount = option->amount;
  hold->hold.next = *chain;
  hold->hold.usage = option->usage;
  hold->hold.speed = option->speed;
  *chain = hold;
  if (option->usage) des_gauge_add(option->usage, sim->now, option->amount);
  if (DES_LIKELY(!resource->preemption))
    des_resource_add_holder(resource, hold);
  else
    des_resource_evict_then(resource, hold, add_holder);
  return true;
}

/* One that has been evicted, and has yet to tell its holder, is left to des_tell_holder. */
void des_end_hold(des_request **link, des_hold_end end) {
  des_request *hold = *link;
  des_resource *resource = (des_resource *)hold->object;
  double now = resource->object.sim->now;
  *link = hold->hold.next;
  if (hold->hold.usage) des_gauge_add(hold->hold.usage, now, -hold->amount);
  if (DES_UNLIKELY(end == DES_HOLD_IS_UNDONE)) des_resource_undo_start(resource, hold);
  if (DES_UNLIKELY(!hold->is_holding)) {
    hold->context = NULL;
    return;
  }
  des_resource_remove_holder(resource, hold);
  if (end == DES_HOLD_IS_DONE) des_meter_serve(&resource->meter, hold->place.since, now);
  if (resource->length.value > 0 || resource->object.sim->dispatcher->tokens) des_offer(resource);
  des_request_free(hold);
}

void des_end_holds(des_request **chain, des_hold_end end) {
  while (*chain) des_end_hold(chain, end);
}

void des_reduce_hold(des_request *hold, double amount) {
  des_resource *resource = (des_resource *)hold->object;
  assert(hold->is_holding && amount < hold->amount);
  hold->amount -= amount;
  if (hold->hold.usage) des_gauge_add(hold->hold.usage, resource->object.sim->now, -amount);
  des_resource_free_units(resource, hold, amount);
  des_offer(resource);
}

void des_tell_holder(des_request *evicted) {
  const des_hold_kind *kind = (const des_hold_kind *)evicted->kind;
  if (evicted->context) kind->evicted(evicted->context, ((des_resource *)evicted->object)->preemption);
  assert(!evicted->context);
  des_request_free(evicted);
}

void des_count_waiter(const des_claimant *claimant, double change) {
  for (size_t i = 0; i < claimant->option_count; i++) {
    des_resource *resource = claimant->options[i].resource;
    if (!claimant->options[i].is_first_naming) continue;
    resource->claims_waiting += change;
    des_gauge_add(&resource->length, claimant->sim->now, change);
  }
}

void des_count_reneging(const des_claimant *claimant, double since) {
  for (size_t i = 0; i < claimant->option_count; i++)
    if (claimant->options[i].is_first_naming)
      des_meter_turn_away(&claimant->options[i].resource->meter, since, claimant->sim->now, DES_RENEGED);
}
