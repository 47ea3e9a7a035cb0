#include "core/events.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/text.h"
#include "core/triggers.h"

des_status des_fail_delay(des_sim *sim, const char *what, double delay) {
  return des_fail(sim, DES_ERROR_ARGUMENT, "%s is %s; it must be %s", what, des_number(delay).text,
                  isnan(delay) ? "a number (0/0 and the like give NaN)" : "0 or more");
}

des_status des_check_time(des_sim *sim, double time) {
  if (time >= sim->now || (time > 0 && des_as_fraction(time) >= sim->now)) return DES_OK;
  if (isnan(time)) return des_fail_delay(sim, "time", time);
  return des_fail(sim, DES_ERROR_ARGUMENT, "time is %s, which is %s in the past; the clock is at %s",
                  des_number(time).text, des_number(sim->now - time).text, des_number(sim->now).text);
}

typedef struct named_callback {
  des_object object;
  des_callback callback;
  char name[];
} named_callback;

des_status des_name_callback(des_sim *sim, const char *name, des_callback callback) {
  static const des_object_kind kind = {.noun = "callback"};
  if (!name || !callback) return des_fail(sim, DES_ERROR_ARGUMENT, "naming needs a name and a callback");
  if (des_callback_named(sim, name))
    return des_fail(sim, DES_ERROR_ARGUMENT, "duplicate name: there is already an event named \"%.200s\"", name);
  size_t size = strlen(name) + 1;
  named_callback *named;
  DES_TRY(des_object_new(sim, &kind, NULL, sizeof *named + size, &named));
  named->callback = callback;
  memcpy(named->name, name, size);
  if (des_names_add(&sim->allocator, &sim->callback_names, named->name, named)) return DES_OK;
  des_object_undo(&named->object);
  return des_fail_memory(sim);
}

des_callback des_callback_named(const des_sim *sim, const char *name) {
  const named_callback *named = des_names_find(&sim->callback_names, name);
  return named ? named->callback : NULL;
}

static des_status fire_callback(des_sim *sim, void *context, des_event_data data) {
  uint64_t failures = sim->failures;
  des_status status = data.callback(sim, context);
  if (DES_LIKELY(status == DES_OK) || sim->failures != failures) return status;
  return des_fail(sim, status, "a callback failed at time %s, and gave no reason with des_fail",
                  des_number(sim->now).text);
}

static void describe_callback(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)context;
  const char *found = "callback";
  for (size_t i = 0; i < sim->callback_names.capacity; i++) {
    const named_callback *named = sim->callback_names.entries[i].value;
    if (named && named->callback == data.callback) found = named->name;
  }
  snprintf(name, size, "%s", found);
}

static des_status add_callback(des_sim *sim, double time, des_callback callback, void *context, des_handle *handle) {
  static const des_event_type type = {.fire = fire_callback, .describe = describe_callback, .is_users = true};
  if (!callback) return des_fail(sim, DES_ERROR_ARGUMENT, "the callback is NULL");
  DES_TRY(des_event_reserve(sim));
  uint32_t slot = des_event_add(sim, time, &type, context, (des_event_data){.callback = callback});
  if (handle) *handle = des_heap_handle(&sim->heap, slot);
  return DES_OK;
}

des_status des_schedule_at(des_sim *sim, double time, des_callback callback, void *context, des_handle *handle) {
  DES_TRY(des_check_time(sim, time));
  return add_callback(sim, des_instant(sim, time), callback, context, handle);
}

des_status des_schedule(des_sim *sim, double delay, des_callback callback, void *context, des_handle *handle) {
  DES_TRY(des_check_delay(sim, "delay", delay));
  return add_callback(sim, des_from_now(sim, delay), callback, context, handle);
}

static uint32_t find_users_event(const des_sim *sim, des_handle handle, bool *found) {
  uint32_t slot = des_heap_find(&sim->heap, handle);
  if (slot != DES_NO_SLOT && !sim->heap.slots[slot].type->is_users) slot = DES_NO_SLOT;
  if (found) *found = slot != DES_NO_SLOT;
  return slot;
}

bool des_cancel(des_sim *sim, des_handle handle) {
  if (handle < 0) return des_trigger_cancel(sim, handle, false);
  bool found;
  uint32_t slot = find_users_event(sim, handle, &found);
  des_event_drop(sim, &slot);
  return found;
}

des_status des_reschedule(des_sim *sim, des_handle handle, double delay, bool *was_pending) {
  DES_TRY(des_check_delay(sim, "delay", delay));
  uint32_t slot = find_users_event(sim, handle, was_pending);
  if (slot != DES_NO_SLOT) des_event_move(sim, slot, des_from_now(sim, delay));
  return DES_OK;
}

des_status des_prioritize(des_sim *sim, des_handle handle, double priority, bool *was_pending) {
  if (isnan(priority)) return des_fail_delay(sim, "priority", priority);
  des_heap *heap = &sim->heap;
  uint32_t slot = find_users_event(sim, handle, was_pending);
  if (slot != DES_NO_SLOT) des_heap_move(heap, slot, des_heap_time(heap, slot), priority, heap->slots[slot].sequence);
  return DES_OK;
}

double des_time_of(const des_sim *sim, des_handle handle) {
  uint32_t slot = des_heap_find(&sim->heap, handle);
  return slot == DES_NO_SLOT ? NAN : des_event_time(sim, slot);
}

double des_peek(des_sim *sim) {
  uint64_t time = des_heap_first(&sim->heap)->time;
  return time == DES_NO_TIME ? NAN : des_key_time(time);
}

des_event des_event_in(des_sim *sim, uint32_t slot, char *name) {
  const des_slot *event = &sim->heap.slots[slot];
  *name = '\0';
  event->type->describe(sim, event->context, event->data, name, DES_EVENT_NAME_SIZE);
  return (des_event){des_event_time(sim, slot), name, des_heap_handle(&sim->heap, slot)};
}

typedef struct listed_event {
  double time, priority;
  uint64_t sequence;
  des_handle handle;
} listed_event;

static int compare_events(const void *first, const void *second) {
  const listed_event *a = first, *b = second;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  if (a->priority != b->priority) return a->priority < b->priority ? -1 : 1;
  return (a->sequence > b->sequence) - (a->sequence < b->sequence);
}

des_status des_pending(des_sim *sim, des_event_visitor visit, void *context) {
  des_heap *heap = &sim->heap;
  size_t count = des_heap_count(heap);
  listed_event *list = des_allocate(&sim->allocator, count, sizeof *list);
  if (!list) return des_fail_memory(sim);
  for (uint32_t slot = 0, listed = 0; listed < count; slot++) {
    if (!heap->slots[slot].type) continue;
    list[listed++] = (listed_event){des_event_time(sim, slot), heap->slots[slot].priority, heap->slots[slot].sequence,
                                    des_heap_handle(heap, slot)};
  }
  qsort(list, count, sizeof *list, compare_events);
  des_status status = DES_OK;
  for (size_t i = 0; i < count && status == DES_OK; i++) {
    uint32_t slot = des_heap_find(heap, list[i].handle);
    if (slot == DES_NO_SLOT) continue; /* the visitor cancelled it */
    char name[DES_EVENT_NAME_SIZE];
    des_event event = des_event_in(sim, slot, name);
    status = visit(sim, &event, context);
  }
  des_free(&sim->allocator, list);
  return status;
}
