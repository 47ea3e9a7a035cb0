/* Evicting a resource's holders, whether they are requests or the holds of stations. The rules are in eviction.h. An
 * evicted use goes back into the line ahead of its equals; any other holder is told instead, and holds nothing more. */
#include "core/text.h"
#include "queueing/claims.h"

void des_resource_undo_start(des_resource *resource, des_request *request) {
  request->has_held = false;
  if (des_wait_is_counted(resource->object.sim, request->resets))
    des_meter_undo_start(&resource->meter, request->place.since, request->first_start.time);
  if (request->kind == &des_use_kind) des_request_resume_timeout(request);
}

static bool is_ending_use(const des_request *holder) {
  return holder->kind == &des_use_kind && des_use_left(holder) == 0;
}

static void end_due_uses(des_resource *resource) {
  if (!des_any_is_due(resource->object.sim)) return;
  for (des_place *place = resource->holding.last, *better; place; place = better) {
    better = place->previous;
    if (!is_ending_use(des_request_at(place))) continue;
    des_resource_release(resource, des_request_at(place));
    des_request_settle(des_request_at(place), DES_DONE);
  }
}

static des_status fire_second_look(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_resource *resource = context;
  resource->second_look = DES_NO_SLOT;
  des_resource_settle(resource);
  return DES_OK;
}

static void describe_second_look(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "eviction at %s", des_object_label(context).text);
}

static bool may_let_go_now(const des_request *holder) {
  if (holder->is_hold) return ((const des_hold_kind *)holder->kind)->ends_now(holder->context);
  return holder->is_of_process && holder->object->sim->process_hooks->hold_ends_now(holder->context);
}

/* A station's work has no event while it is being started, which may call the model, or while it is being ended. */
static bool any_may_let_go_now(des_sim *sim) {
  return des_any_is_due(sim) || (sim->dispatcher && (sim->callbacks_open || sim->dispatcher->is_ending_work));
}

bool des_resource_puts_off_evicting(des_resource *resource, double amount) {
  static const des_event_type second_look = {.fire = fire_second_look, .describe = describe_second_look};
  des_sim *sim = resource->object.sim;
  if (resource->busy.value + amount <= resource->capacity.count || !any_may_let_go_now(sim)) return false;
  for (des_place *place = resource->holding.first; place; place = place->next) {
    if (!may_let_go_now(des_request_at(place))) continue;
    if (resource->second_look == DES_NO_SLOT)
      resource->second_look = des_event_follow(sim, sim->now, &second_look, resource);
    return true;
  }
  return false;
}

/* Holders are told only once the resource is in order again, because telling them takes them out of other lines. */
static void evict(des_resource *resource, des_request *holder, des_line *to_tell) {
  des_sim *sim = resource->object.sim;
  des_resource_remove_holder(resource, holder);
  if (holder->kind == &des_use_kind) {
    if (holder->event != DES_NO_SLOT) /* as it is but for a fault */
      holder->use.remaining = des_interrupt_work(sim, &holder->event, resource->preemption, holder->use.duration);
    des_resource_join(resource, holder, true);
  } else if (holder->is_of_process || holder->is_hold) {
    holder->answer = DES_PREEMPTED;
    des_line_append(to_tell, &holder->place);
  } else {
    des_request_settle(holder, DES_PREEMPTED);
  }
  if (!holder->is_hold && des_has_only_just_started(sim, &holder->first_start))
    des_resource_undo_start(resource, holder);
}

/* Takes holders from the worst on until there is enough. If the last one frees more than was needed, those before it
 * who fit in the surplus are spared, the best first. */
static void make_room(des_resource *resource, double amount, des_line *to_tell) {
  if (resource->busy.value + amount > resource->capacity.count) end_due_uses(resource);
  double surplus = resource->capacity.count - resource->busy.value - amount;
  des_place *kept = resource->holding.last;
  for (; kept && surplus < 0; kept = kept->previous) surplus += des_request_at(kept)->amount;
  for (des_place *place = kept ? kept->next : resource->holding.first; place; place = place->next) {
    des_request *holder = des_request_at(place);
    holder->is_spared = holder->amount <= surplus;
    if (holder->is_spared) surplus -= holder->amount;
  }
  for (des_place *place = resource->holding.last, *better; place != kept; place = better) {
    better = place->previous;
    if (!des_request_at(place)->is_spared) evict(resource, des_request_at(place), to_tell);
  }
}

static void tell_evicted(const des_resource *resource, des_line *to_tell) {
  while (to_tell->first) {
    des_request *holder = des_request_at(to_tell->first);
    des_line_leave(to_tell, &holder->place);
    if (holder->is_hold)
      des_tell_holder(holder);
    else
      resource->object.sim->process_hooks->evicted(holder);
  }
}

/* No one is offered what the evicted give back until all have been told. */
void des_resource_evict_then(des_resource *resource, des_request *newcomer, des_resource_grant grant) {
  des_dispatcher *dispatcher = resource->object.sim->dispatcher;
  bool was_running = dispatcher && dispatcher->is_running;
  if (dispatcher) dispatcher->is_running = true;
  des_line to_tell = {0};
  make_room(resource, newcomer ? newcomer->amount : 0, &to_tell);
  if (newcomer) grant(resource, newcomer);
  tell_evicted(resource, &to_tell);
  if (!dispatcher) return;
  if (resource->named_by) des_offer(resource);
  dispatcher->is_running = was_running;
}
