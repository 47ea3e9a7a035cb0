/* Only the first in line is ever served, as soon as its amount is free or can be freed by evicting holders of a worse
 * priority. So after every change the first in line, if there is one, cannot be served, unless an eviction is put off
 * within the instant. Where claimants name the resource, that first competes with theirs: see claims.c. */
#include "queueing/resource.h"

#include <math.h>

#include "core/checkpoint.h"
#include "core/extras.h"
#include "core/text.h"
#include "queueing/claims.h"
#include "queueing/quantity.h"

static void serve_waiting(des_resource *resource);

void des_resource_join(des_resource *resource, des_request *request, bool ahead) {
  request->ticket = ahead ? 0 : ++resource->object.sim->tickets;
  if (ahead)
    des_line_join_ahead(&resource->waiting, &request->place);
  else
    des_line_join(&resource->waiting, &request->place);
  des_gauge_add(&resource->length, resource->object.sim->now, 1);
}

static void quit_line(des_resource *resource, des_request *request) {
  des_line_leave(&resource->waiting, &request->place);
  des_gauge_add(&resource->length, resource->object.sim->now, -1);
  assert(resource->length.value == resource->waiting.count + resource->claims_waiting);
}

DES_INLINE void release(des_resource *resource, des_request *request) {
  des_resource_remove_holder(resource, request);
  des_meter_serve(&resource->meter, request->place.since, resource->object.sim->now);
}

void des_resource_release(des_resource *resource, des_request *request) { release(resource, request); }

static void turn_away(des_resource *resource, const des_request *request, des_station_job_end end) {
  des_meter_turn_away(&resource->meter, request->place.since, resource->object.sim->now, end);
}

static des_status leave(des_request *request) {
  des_resource *resource = (des_resource *)request->object;
  if (request->is_holding) {
    release(resource, request);
  } else if (request->answer == DES_WAITING) {
    quit_line(resource, request);
    if (!request->has_held) turn_away(resource, request, DES_RENEGED);
  } else {
    return DES_OK;
  }
  request->answer = DES_DONE; /* so that an eviction that follows does not find it waiting */
  serve_waiting(resource);
  return DES_OK;
}

const des_request_kind des_acquire_kind = {"acquire", leave, NULL}, des_use_kind = {"use", leave, NULL};

static des_status finish_use(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_request *request = context;
  request->event = DES_NO_SLOT;
  leave(request);
  request->was_told = true;
  return request->wake(sim, request, request->context);
}

double des_use_left(const des_request *request) {
  const des_sim *sim = request->object->sim;
  if (!request->is_holding || request->event == DES_NO_SLOT) return request->use.remaining;
  return des_event_time(sim, request->event) - sim->now;
}

static void grant(des_resource *resource, des_request *request, bool has_waited) {
  static const des_event_type end_of_use = {.fire = finish_use,
                                            .describe = des_request_describe,
                                            .is_needed = des_end_of_use_is_needed,
                                            .about = DES_ABOUT_REQUEST};
  des_sim *sim = resource->object.sim;
  des_resource_add_holder(resource, request);
  if (request->kind == &des_use_kind) {
    des_event_drop(sim, &request->event);
    request->event = des_event_follow(sim, des_from_now(sim, request->use.remaining), &end_of_use, request);
  } else if (has_waited) {
    des_request_settle(request, DES_DONE);
  } else {
    des_request_reply(request, DES_DONE);
  }
}

static void grant_waiter(des_resource *resource, des_request *request) { grant(resource, request, true); }

static void grant_newcomer(des_resource *resource, des_request *request) { grant(resource, request, false); }

static bool can_serve(const des_resource *resource, const des_request *request) {
  return des_resource_has(resource, request->amount, request->place.priority);
}

DES_INLINE void serve(des_resource *resource, des_request *request, bool has_waited) {
  if (DES_LIKELY(!resource->preemption))
    grant(resource, request, has_waited);
  else
    des_resource_evict_then(resource, request, has_waited ? grant_waiter : grant_newcomer);
}

DES_INLINE bool can_serve_first(des_resource *resource) {
  const des_request *first = des_request_at(resource->waiting.first);
  return can_serve(resource, first) &&
         !(DES_UNLIKELY(resource->preemption) && des_resource_puts_off_evicting(resource, first->amount));
}

DES_INLINE void serve_first(des_resource *resource) {
  des_request *first = des_request_at(resource->waiting.first);
  quit_line(resource, first);
  serve(resource, first, true);
}

bool des_resource_can_serve_first(des_resource *resource) { return can_serve_first(resource); }

void des_resource_serve_first(des_resource *resource) { serve_first(resource); }

/* An eviction here may free units elsewhere, so any dispatcher has the last word. */
static void serve_waiting(des_resource *resource) {
  des_sim *sim = resource->object.sim;
  if (DES_UNLIKELY(sim->dispatcher)) {
    des_offer(resource);
    des_dispatch(sim, false);
    return;
  }
  while (resource->waiting.first && can_serve_first(resource)) serve_first(resource);
}

void des_resource_request(des_resource *resource, des_request *request) {
  resource->calls++;
  if (des_line_would_lead(&resource->waiting, request->place.priority) && can_serve(resource, request)) {
    if (DES_UNLIKELY(resource->preemption) && des_resource_puts_off_evicting(resource, request->amount))
      des_resource_join(resource, request, false); /* for this instant only, so even past the limit */
    else
      serve(resource, request, false);
    if (resource->preemption) serve_waiting(resource);
  } else if (resource->waiting.count >= resource->queue_limit) {
    turn_away(resource, request, DES_LOST);
    des_request_reply(request, DES_FULL);
  } else {
    des_resource_join(resource, request, false);
  }
  assert(resource->length.value == resource->waiting.count + resource->claims_waiting);
}

void des_resource_settle(des_resource *resource) {
  if (resource->preemption && !des_resource_puts_off_evicting(resource, 0))
    des_resource_evict_then(resource, NULL, NULL);
  serve_waiting(resource);
}

static void change_capacity(des_resource *resource, double capacity) {
  des_capacity_set(&resource->capacity, resource->object.sim->now, capacity, resource->busy.value);
  des_resource_settle(resource);
}

des_status des_resource_set_capacity(des_resource *resource, double capacity) {
  DES_TRY(des_check_count(resource->object.sim, "capacity", capacity, 0, true));
  resource->calls++;
  change_capacity(resource, capacity);
  return DES_OK;
}

static void relieve_holders(des_resource *resource) {
  for (des_place *place = resource->holding.first; place; place = place->next)
    des_request_at(place)->is_relieved = true;
  resource->capacity.relieved = resource->busy.value;
}

static void start_shift(des_object *object, double capacity) {
  des_resource *resource = (des_resource *)object;
  if (resource->capacity.hands_over) relieve_holders(resource);
  des_await_other_changes(object->sim);
  change_capacity(resource, capacity);
  des_resource_note_shift(resource);
  des_count_work(object->sim, resource->holding.count);
}

des_status des_resource_set_handover(des_resource *resource) {
  if (resource->preemption)
    return des_fail(resource->object.sim, DES_ERROR_ARGUMENT, "handover cannot be combined with preempt: %s",
                    DES_WHY_NO_PREEMPTIVE_HANDOVER);
  resource->capacity.hands_over = true;
  return DES_OK;
}

des_status des_resource_set_shifts(des_resource *resource, const des_shifts *shifts) {
  static const des_capacity_owner calls = {start_shift, des_resource_can_progress, des_resource_warn_if_stranded,
                                           des_resource_count_stranded};
  resource->calls++;
  return des_capacity_set_shifts(&resource->capacity, &resource->object, &calls, shifts);
}

double des_resource_capacity(const des_resource *resource) { return resource->capacity.count; }

double des_resource_busy(const des_resource *resource) { return resource->busy.value; }

size_t des_resource_waiting(const des_resource *resource) { return (size_t)resource->length.value; }

static des_status ask(des_resource *resource, const des_request_kind *kind, double amount, double duration,
                      const des_wait *wait, des_request **published) {
  DES_TRY(des_check_count(resource->object.sim, "amount", amount, 1, false));
  DES_TRY(des_check_delay(resource->object.sim, "duration", duration));
  des_request *request;
  DES_TRY(des_request_open(&resource->object, wait, &request));
  resource->has_had_timeout |= wait->has_timeout && wait->timeout < INFINITY;
  request->kind = kind;
  request->amount = amount;
  request->use.duration = request->use.remaining = duration;
  des_resource_request(resource, request);
  return des_request_publish(request, DES_OK, wait, published);
}

des_status des_resource_acquire(des_resource *resource, double amount, const des_wait *wait, des_request **request) {
  return ask(resource, &des_acquire_kind, amount, 0, wait, request);
}

des_status des_resource_use(des_resource *resource, double amount, double duration, const des_wait *wait,
                            des_request **request) {
  return ask(resource, &des_use_kind, amount, duration, wait, request);
}

static bool in_use(const des_object *object) {
  const des_resource *resource = (const des_resource *)object;
  return resource->capacity.rota || resource->second_look != DES_NO_SLOT;
}

static void destroy(des_object *object) {
  des_capacity_free(&((des_resource *)object)->capacity, object);
  des_resource_free_measures((des_resource *)object);
  des_free_joint_lines((des_resource *)object);
  for (des_watchers *watchers = ((des_resource *)object)->watchers.next, *next; watchers; watchers = next) {
    next = watchers->next;
    des_free(&object->sim->allocator, watchers);
  }
}

const des_object_kind des_resource_kind = {"resource",
                                           des_resource_report,
                                           des_resource_reset,
                                           in_use,
                                           destroy,
                                           des_resource_equip,
                                           DES_TAKES_WITHIN | DES_TAKES_OCCUPANCY};

des_status des_resource_new(des_sim *sim, const char *name, double capacity, const des_resource_options *options,
                            des_resource **made) {
  des_resource_options given = options ? *options : (des_resource_options){0};
  DES_TRY(des_check_count(sim, "capacity", capacity, 0, true));
  if ((unsigned)given.preemption > DES_RESTART) return des_fail(sim, DES_ERROR_ARGUMENT, "unknown kind of preemption");
  DES_TRY(des_object_new(sim, &des_resource_kind, name, sizeof **made, made));
  (*made)->second_look = DES_NO_SLOT;
  (*made)->watchers.amount = 1;
  (*made)->preemption = given.preemption;
  (*made)->queue_limit = given.has_queue_limit ? given.queue_limit : SIZE_MAX;
  des_capacity_set(&(*made)->capacity, sim->now, capacity, 0);
  return DES_OK;
}
