/* Tells whether a resource's shifts, with nothing else happening, can ever grant a request or let a use finish.
 *
 * Requests keep their order as they are evicted and granted again, so each holds its units only while the capacity
 * covers it and those ahead of it. That gives its spells: see spells.c. The exception is a small request, which may be
 * spared when a larger one ahead of it is evicted. It is given the spells of its own amount, which may be too long.
 * So where amounts differ, the resource is also watched for undisturbed cycles that end just as they began. */
#include "core/text.h"
#include "queueing/claims.h"
#include "queueing/rota.h"

typedef struct requests_ahead {
  double units, largest;
} requests_ahead;

/* Counts the request among those ahead, and returns the least capacity at which it may keep its units. */
static double take_turn(requests_ahead *ahead, const des_request *request) {
  ahead->units += request->amount;
  ahead->largest = fmax(ahead->largest, request->amount);
  return request->amount < ahead->largest ? request->amount : ahead->units;
}

/* Goes through the holders, and on through those that wait. */
static const des_request *next_request(const des_resource *resource, const des_request *request) {
  des_place *next = request ? request->place.next : resource->holding.first;
  if (!next && (!request || &request->place == resource->holding.last)) next = resource->waiting.first;
  return des_request_at(next);
}

static double longest_spell(const des_resource *resource, double units) {
  return des_capacity_longest_spell(&resource->capacity, resource->capacity.count, units, DES_ALWAYS_UP);
}

static bool has_end_pending(const des_request *request) {
  return request->kind == &des_use_kind && request->is_holding && request->event != DES_NO_SLOT;
}

static bool use_can_finish(const des_resource *resource, const des_request *use, double units) {
  double end = has_end_pending(use) ? des_event_time(resource->object.sim, use->event) : INFINITY;
  if (end < INFINITY && end <= des_capacity_next_shortage(&resource->capacity, units)) return true;
  return des_fits_spells(use->use.duration, resource->preemption == DES_RESTART, longest_spell(resource, units));
}

/* One who acquired is told of an eviction, and so goes on. */
static bool holder_can_progress(const des_resource *resource) {
  double least = des_capacity_least(&resource->capacity, resource->capacity.count);
  requests_ahead ahead = {0};
  for (des_place *place = resource->holding.first; place; place = place->next) {
    const des_request *holder = des_request_at(place);
    double units = take_turn(&ahead, holder);
    if (holder->kind == &des_use_kind ? use_can_finish(resource, holder, units) : ahead.units > least) return true;
  }
  return false;
}

/* Holders of a worse priority are not ahead of a waiter, since it evicts them. */
static bool waiter_can_progress(const des_resource *resource) {
  double most = des_capacity_most(&resource->capacity, resource->capacity.count);
  requests_ahead ahead = {0};
  des_place *holder = resource->holding.first;
  for (des_place *place = resource->waiting.first; place; place = place->next) {
    for (; holder && holder->priority <= place->priority; holder = holder->next)
      take_turn(&ahead, des_request_at(holder));
    const des_request *waiter = des_request_at(place);
    double units = take_turn(&ahead, waiter);
    if (ahead.units > most) return false;
    if (!waiter->has_held || use_can_finish(resource, waiter, units)) return true;
  }
  return false;
}

static bool has_use_that_may_restart(const des_resource *resource) {
  if (resource->preemption != DES_RESTART) return false;
  for (des_place *place = resource->holding.first; place; place = place->next)
    if (has_end_pending(des_request_at(place)) && des_request_at(place)->use.duration < INFINITY) return true;
  return false;
}

static uint64_t count_requests(const des_resource *resource) {
  return (uint64_t)resource->holding.count + resource->waiting.count;
}

static bool is_undisturbed(const des_resource *resource) {
  return resource->cycle.calls == resource->calls && resource->cycle.requests == count_requests(resource);
}

void des_resource_note_shift(des_resource *resource) {
  if (!resource->preemption || resource->capacity.rota->current != 0) return;
  uint64_t lines = DES_HASH_START;
  double least = INFINITY, largest = 0;
  for (const des_request *request = next_request(resource, NULL); request; request = next_request(resource, request)) {
    double left = request->kind == &des_use_kind ? request->use.remaining : 0;
    uint64_t facts[] = {(uintptr_t)request, request->is_holding, request->has_held, des_time_key(left)};
    lines = des_hash(lines, facts, sizeof facts);
    least = fmin(least, request->amount);
    largest = fmax(largest, request->amount);
  }
  bool repeats = least < largest && is_undisturbed(resource) && lines == resource->cycle.lines;
  resource->cycle.repeats = repeats ? resource->cycle.repeats + 1 : 0;
  resource->cycle.calls = resource->calls;
  resource->cycle.requests = count_requests(resource);
  resource->cycle.lines = lines;
}

/* Two repeats rule out a use that spans the end of a cycle. One that has run for longer is never evicted, and ends. */
static bool goes_in_circles(const des_resource *resource) {
  if (resource->cycle.repeats < 2 || !is_undisturbed(resource)) return false;
  for (des_place *place = resource->holding.first; place; place = place->next) {
    const des_request *holder = des_request_at(place);
    if (has_end_pending(holder) && holder->use.remaining < INFINITY &&
        holder->use.remaining - des_use_left(holder) >= des_cycle_length(resource->capacity.rota))
      return false;
  }
  return true;
}

static bool claimant_can_progress(const des_resource *resource) {
  for (const des_option *option = resource->named_by; option; option = option->next_naming) {
    const des_claimant *claimant = option->watch.claimant;
    if (claimant->line.first && claimant->kind->can_progress(claimant)) return true;
  }
  return false;
}

bool des_resource_can_progress(const des_object *object) {
  const des_resource *resource = (const des_resource *)object;
  if (claimant_can_progress(resource)) return true;
  double kept = resource->preemption ? resource->busy.value : des_held_for_good(resource, INFINITY);
  const des_request *first = des_request_at(resource->waiting.first);
  bool first_will_fit = first && kept + first->amount <= des_resource_most(resource);
  if (!resource->preemption) return first_will_fit;
  return (first_will_fit || has_use_that_may_restart(resource)) && !goes_in_circles(resource) &&
         (holder_can_progress(resource) || waiter_can_progress(resource));
}

/* If a change of shift comes first and may undo the work, that change answers for it. */
bool des_end_of_use_is_needed(const void *use) {
  const des_request *request = use;
  const des_resource *resource = (const des_resource *)request->object;
  return resource->preemption != DES_RESTART ||
         des_event_time(resource->object.sim, request->event) <= des_capacity_next_change(&resource->capacity);
}

static des_label label_of(const des_request *use) {
  char process[DES_EVENT_NAME_SIZE] = "";
  des_label label = {"a use"};
  if (use->is_of_process) use->object->sim->process_hooks->describe(use->context, process, sizeof process);
  if (*process) des_append(label.text, sizeof label.text, " (%.80s)", process);
  return label;
}

/* Those ahead of a use may yet leave, so they count against it only once the simulation is idle. */
bool des_resource_warn_if_stranded(const des_object *object, bool is_idle) {
  const des_resource *resource = (const des_resource *)object;
  if (!resource->preemption) return false;
  requests_ahead ahead = {0};
  const des_request *last_use = NULL;
  for (const des_request *use = next_request(resource, NULL); use; use = next_request(resource, use)) {
    if (!use->has_held) continue;
    double in_turn = take_turn(&ahead, use), units = is_idle ? in_turn : use->amount;
    double spell = longest_spell(resource, units);
    if (use->kind != &des_use_kind || spell == 0) continue;
    last_use = use;
    if (use_can_finish(resource, use, units)) continue;
    des_warn_of_endless_work(object, label_of(use).text, use->use.duration, spell);
    return true;
  }
  if (!last_use || !is_idle || !goes_in_circles(resource)) return false;
  des_warn(object->sim, "%s can never finish at %s: in every cycle of shifts it is evicted before it ends",
           label_of(last_use).text, des_object_label(object).text);
  return true;
}

/* The line is strict, so one who can never be served holds up all behind. */
size_t des_resource_count_stranded(const des_object *object) {
  const des_resource *resource = (const des_resource *)object;
  const des_request *first = des_request_at(resource->waiting.first);
  if (!first || first->amount <= des_capacity_most(&resource->capacity, resource->capacity.count)) return 0;
  size_t count = 0;
  for (des_place *place = resource->waiting.first; place; place = place->next) {
    const des_request *waiter = des_request_at(place);
    if (waiter->event == DES_NO_SLOT)
      count += count || waiter->amount > des_capacity_most(&resource->capacity, resource->capacity.count);
  }
  return count;
}
