/* Only the first in line is ever served, as soon as its amount is free or can be freed by evicting holders of a worse
 * priority. So after every change the first in line, if there is one, cannot be served, unless an eviction is put off
 * within the instant. An evicted use goes back into the line ahead of its equals; one who acquired is told instead, and
 * holds nothing more. */
#include "queueing/resource.h"

#include <math.h>

#include "core/checkpoint.h"
#include "core/extras.h"
#include "core/text.h"
#include "queueing/quantity.h"

static void serve_waiting(des_resource *resource);

static void join(des_resource *resource, des_request *request, bool ahead) {
  if (ahead)
    des_line_join_ahead(&resource->waiting, &request->place);
  else
    des_line_join(&resource->waiting, &request->place);
  des_gauge_add(&resource->length, resource->object.sim->now, 1);
}

static void quit_line(des_resource *resource, des_request *request) {
  des_line_leave(&resource->waiting, &request->place);
  des_gauge_add(&resource->length, resource->object.sim->now, -1);
  assert(resource->length.value == resource->waiting.count);
}

DES_INLINE void count_holders(des_resource *resource) {
  if (DES_UNLIKELY(resource->object.extras))
    des_gauge_set(&resource->holders, resource->object.sim->now, resource->holding.count);
}

static void take_units_back(des_resource *resource, des_request *request) {
  double now = resource->object.sim->now;
  assert(request->is_holding);
  des_line_leave(&resource->holding, &request->place);
  request->is_holding = false;
  des_gauge_add(&resource->busy, now, -request->amount);
  count_holders(resource);
  des_capacity_freed(&resource->capacity, now, resource->busy.value);
}

static void release(des_resource *resource, des_request *request) {
  take_units_back(resource, request);
  des_meter_serve(&resource->meter, request->place.since, resource->object.sim->now);
}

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
  assert(!request->is_holding);
  if (resource->preemption)
    des_line_join(&resource->holding, &request->place);
  else
    des_line_append(&resource->holding, &request->place);
  des_gauge_add(&resource->busy, sim->now, request->amount);
  count_holders(resource);
  if (!request->has_held) {
    des_meter_start(&resource->meter, request->place.since, sim->now);
    des_note_first_start(sim, &request->first_start);
  }
  request->is_holding = request->has_held = true;
  if (request->kind == &des_use_kind) {
    des_event_drop(sim, &request->event);
    request->event = des_event_follow(sim, des_from_now(sim, request->use.remaining), &end_of_use, request);
  } else if (has_waited) {
    des_request_settle(request, DES_DONE);
  } else {
    des_request_reply(request, DES_DONE);
  }
}

static void undo_start(des_resource *resource, des_request *request) {
  request->has_held = false;
  if (des_wait_is_counted(resource->object.sim, &request->first_start))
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
    release(resource, des_request_at(place));
    des_request_settle(des_request_at(place), DES_DONE);
  }
}

static void settle(des_resource *resource);

static des_status fire_second_look(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_resource *resource = context;
  resource->second_look = DES_NO_SLOT;
  settle(resource);
  return DES_OK;
}

static void describe_second_look(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "eviction at %s", des_object_label(context).text);
}

/* A process whose hold ends at this instant may be about to let go, so it has its turn before anyone is evicted. */
static bool puts_off_evicting(des_resource *resource, double amount) {
  static const des_event_type second_look = {.fire = fire_second_look, .describe = describe_second_look};
  des_sim *sim = resource->object.sim;
  if (resource->busy.value + amount <= resource->capacity.count || !des_any_is_due(sim)) return false;
  for (des_place *place = resource->holding.first; place; place = place->next) {
    const des_request *holder = des_request_at(place);
    if (!holder->is_of_process || !sim->process_hooks->hold_ends_now(holder->context)) continue;
    if (resource->second_look == DES_NO_SLOT)
      resource->second_look = des_event_follow(sim, sim->now, &second_look, resource);
    return true;
  }
  return false;
}

/* Processes are told only once the resource is in order again, because telling them takes them out of other lines. */
static void evict(des_resource *resource, des_request *holder, des_line *to_tell) {
  bool is_use = holder->kind == &des_use_kind;
  des_sim *sim = resource->object.sim;
  take_units_back(resource, holder);
  if (is_use) {
    if (holder->event != DES_NO_SLOT) /* as it is but for a fault */
      holder->use.remaining = des_interrupt_work(sim, &holder->event, resource->preemption, holder->use.duration);
    join(resource, holder, true);
  } else if (holder->is_of_process) {
    holder->answer = DES_PREEMPTED;
    des_line_append(to_tell, &holder->place);
  } else {
    des_request_settle(holder, DES_PREEMPTED);
  }
  if (des_has_only_just_started(sim, &holder->first_start)) undo_start(resource, holder);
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
    resource->object.sim->process_hooks->evicted(holder);
  }
}

static bool can_serve(const des_resource *resource, const des_request *request) {
  double lacking = resource->busy.value + request->amount - resource->capacity.count;
  if (resource->preemption)
    for (des_place *holder = resource->holding.last;
         lacking > 0 && holder && holder->priority > request->place.priority; holder = holder->previous)
      lacking -= des_request_at(holder)->amount;
  return lacking <= 0;
}

static void serve(des_resource *resource, des_request *request, bool has_waited) {
  if (DES_LIKELY(!resource->preemption)) {
    grant(resource, request, has_waited);
    return;
  }
  des_line to_tell = {0};
  make_room(resource, request->amount, &to_tell);
  grant(resource, request, has_waited);
  tell_evicted(resource, &to_tell);
}

static void serve_waiting(des_resource *resource) {
  for (des_request *first; (first = des_request_at(resource->waiting.first)) && can_serve(resource, first);) {
    if (DES_UNLIKELY(resource->preemption) && puts_off_evicting(resource, first->amount)) return;
    quit_line(resource, first);
    serve(resource, first, true);
  }
}

void des_resource_request(des_resource *resource, des_request *request) {
  resource->calls++;
  if (des_line_would_lead(&resource->waiting, request->place.priority) && can_serve(resource, request)) {
    if (DES_UNLIKELY(resource->preemption) && puts_off_evicting(resource, request->amount))
      join(resource, request, false); /* for this instant only, so even past the limit */
    else
      serve(resource, request, false);
    if (resource->preemption) serve_waiting(resource);
  } else if (resource->waiting.count >= resource->queue_limit) {
    turn_away(resource, request, DES_LOST);
    des_request_reply(request, DES_FULL);
  } else {
    join(resource, request, false);
  }
  assert(resource->length.value == resource->waiting.count);
}

static void settle(des_resource *resource) {
  des_line to_tell = {0};
  if (resource->preemption && !puts_off_evicting(resource, 0)) make_room(resource, 0, &to_tell);
  tell_evicted(resource, &to_tell);
  serve_waiting(resource);
}

static void change_capacity(des_resource *resource, double capacity) {
  des_capacity_set(&resource->capacity, resource->object.sim->now, capacity, resource->busy.value);
  settle(resource);
}

des_status des_resource_set_capacity(des_resource *resource, double capacity) {
  DES_TRY(des_check_count(resource->object.sim, "capacity", capacity, 0, true));
  resource->calls++;
  change_capacity(resource, capacity);
  return DES_OK;
}

static void start_shift(des_object *object, double capacity) {
  change_capacity((des_resource *)object, capacity);
  des_resource_note_shift((des_resource *)object);
  des_count_work(object->sim, ((des_resource *)object)->holding.count);
}

des_status des_resource_set_shifts(des_resource *resource, const des_shifts *shifts) {
  static const des_capacity_owner calls = {start_shift, des_resource_can_progress, des_resource_warn_if_stranded,
                                           des_resource_count_stranded};
  resource->calls++;
  return des_capacity_set_shifts(&resource->capacity, &resource->object, &calls, shifts);
}

double des_resource_capacity(const des_resource *resource) { return resource->capacity.count; }

double des_resource_busy(const des_resource *resource) { return resource->busy.value; }

size_t des_resource_waiting(const des_resource *resource) { return resource->waiting.count; }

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
  (*made)->preemption = given.preemption;
  (*made)->queue_limit = given.has_queue_limit ? given.queue_limit : SIZE_MAX;
  des_capacity_set(&(*made)->capacity, sim->now, capacity, 0);
  return DES_OK;
}
