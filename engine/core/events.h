/* Scheduling, for the engine's modules and the Lua binding. */
#ifndef DES_CORE_EVENTS_H
#define DES_CORE_EVENTS_H

#include "core/instant.h"

#define DES_EVENT_NAME_SIZE 128

DES_COLD des_status des_fail_delay(des_sim *sim, const char *what, double delay);
des_status des_check_time(des_sim *sim, double time);

DES_INLINE des_status des_check_delay(des_sim *sim, const char *what, double delay) {
  return DES_LIKELY(delay >= 0) ? DES_OK : des_fail_delay(sim, what, delay);
}

/* Makes sure of a slot, sim->heap.free_slot, so that the next des_event_add cannot fail. */
DES_INLINE des_status des_event_reserve(des_sim *sim) {
  if (DES_LIKELY(sim->heap.free_slot != DES_NO_SLOT) || des_heap_grow(&sim->allocator, &sim->heap)) return DES_OK;
  return des_fail_memory(sim);
}

/* Needs a valid time and a reserved slot. Returns the slot. */
DES_INLINE uint32_t des_event_add(des_sim *sim, double time, const des_event_type *type, void *context,
                                  des_event_data data) {
  des_heap *heap = &sim->heap;
  uint32_t index = heap->free_slot;
  assert(index != DES_NO_SLOT && !heap->slots[index].type && time >= sim->now);
  des_slot *slot = &heap->slots[index];
  heap->free_slot = slot->next_free;
  slot->type = type;
  slot->context = context;
  slot->data = data;
  slot->priority = 0;
  slot->sequence = heap->sequence++;
  des_heap_push(heap, index, des_time_key(time));
  return index;
}

/* For an event that follows from a change already made. Lack of memory is then a fault, and gives DES_NO_SLOT. */
DES_INLINE uint32_t des_event_follow(des_sim *sim, double time, const des_event_type *type, void *context) {
  if (DES_LIKELY(des_event_reserve(sim) == DES_OK)) return des_event_add(sim, time, type, context, (des_event_data){0});
  des_fault(sim, DES_ERROR_MEMORY);
  return DES_NO_SLOT;
}

/* Removes the event in `*slot`, if there is one. */
DES_INLINE void des_event_drop(des_sim *sim, uint32_t *slot) {
  if (*slot == DES_NO_SLOT) return;
  des_heap_remove(&sim->heap, *slot);
  *slot = DES_NO_SLOT;
}

static inline double des_event_time(const des_sim *sim, uint32_t slot) {
  return des_key_time(des_heap_time(&sim->heap, slot));
}

/* Whether `slot`, which may be DES_NO_SLOT, holds an event of this very instant. */
static inline bool des_is_due(const des_sim *sim, uint32_t slot) {
  return slot != DES_NO_SLOT && des_event_time(sim, slot) == sim->now;
}

static inline bool des_any_is_due(des_sim *sim) { return des_heap_first(&sim->heap)->time == des_time_key(sim->now); }

/* As if it were scheduled now. */
static inline void des_event_move(des_sim *sim, uint32_t slot, double time) {
  des_heap_move(&sim->heap, slot, des_time_key(time), sim->heap.slots[slot].priority, sim->heap.sequence++);
}

/* `name` has room for DES_EVENT_NAME_SIZE bytes. */
des_event des_event_in(des_sim *sim, uint32_t slot, char *name);

/* Stands for an event at `time` that would be the very next to run, when nothing would watch it: moves the clock
 * and counts the event. Handles advance as if it had been scheduled, so they are the same with or without a trace. */
DES_INLINE bool des_try_advance(des_sim *sim, double time) {
  des_heap *heap = &sim->heap;
  uint64_t key = des_time_key(time);
  if (key >= des_heap_earliest(heap) || key >= sim->horizon || sim->attention || sim->events >= sim->checkpoint ||
      heap->free_slot == DES_NO_SLOT || heap->slots[heap->free_slot].generation == DES_LAST_GENERATION)
    return false;
  heap->slots[heap->free_slot].generation++;
  sim->events++;
  sim->now = time;
  return true;
}

/* Makes the first event the current one. Its slot is free again, but as it was apart from `type`. */
DES_INLINE const des_slot *des_take_first(des_sim *sim) {
  des_heap *heap = &sim->heap;
  des_heap_node first = heap->nodes[0];
  assert(!heap->root_vacant && first.time < heap->distant_from && des_key_time(first.time) >= sim->now);
  heap->root_vacant = true;
  des_heap_release(heap, first.slot);
  sim->now = des_key_time(first.time);
  sim->events++;
  return &heap->slots[first.slot];
}

/* For the end of an event's `fire`: if the run loop would go straight on to another of this type, takes that one and
 * returns its context for the caller to fire; else NULL. */
DES_INLINE void *des_try_take_next(des_sim *sim, const des_event_type *type) {
  const des_heap_node *first = des_heap_first(&sim->heap);
  bool follows = first->time < sim->horizon && !sim->attention && sim->events < sim->checkpoint &&
                 sim->heap.slots[first->slot].type == type;
  return follows ? des_take_first(sim)->context : NULL;
}

/* Whether no pending event can lead to progress: see `is_needed`. */
bool des_is_idle(des_sim *sim);

/* The engine is consistent whenever it fires an event or a trigger, so a binding may longjmp out of those, and no
 * other, callbacks. It must then call this. */
void des_run_ended(des_sim *sim);

#endif
