/* The event list: a 4-ary heap of 16-byte keys, so that a node's children fill one cache line, over slots that
 * hold the rest of each event. The heap is empty only if the whole list is: see distant.h. */
#ifndef DES_CORE_HEAP_H
#define DES_CORE_HEAP_H

#include <string.h>

#include <desrun/engine/events.h>

#include "core/distant.h"

typedef union des_event_data {
  uint64_t number;
  void *pointer;
  des_callback callback;
} des_event_data;

/* What an event's context points at, for traces. */
typedef enum des_subject_kind {
  DES_ABOUT_NOTHING,
  DES_ABOUT_SOURCE,
  DES_ABOUT_JOB,
  DES_ABOUT_SHARED_STATION,
  DES_ABOUT_REQUEST,
  DES_ABOUT_PROCESS
} des_subject_kind;

typedef struct des_event_type {
  des_status (*fire)(des_sim *sim, void *context, des_event_data data);
  void (*describe)(des_sim *sim, void *context, des_event_data data, char *name, size_t size);
  /* Whether the event can lead to any progress; NULL means always. A run with no end time is over when its next
   * event is a background one and no pending event is needed. */
  bool (*is_needed)(const void *context);
  bool is_background; /* it recurs for ever, as changes of shift do */
  bool is_users;      /* whether the user may cancel or move it */
  des_subject_kind about;
} des_event_type;

typedef struct des_slot {
  const des_event_type *type; /* NULL while the slot is free */
  void *context;
  des_event_data data;
  uint64_t time;
  double priority;
  uint64_t sequence;
  uint32_t generation, next_free;
} des_slot;

#define DES_NO_SLOT UINT32_MAX
#define DES_LAST_GENERATION INT32_MAX

typedef struct des_heap {
  des_heap_node *nodes; /* the four past `size` hold DES_NO_TIME, so every node has four children to read */
  des_slot *slots;
  uint32_t *positions; /* by slot; DES_NO_SLOT for a distant event */
  uint32_t size, free_slot;
  /* Most events schedule another. The root stays vacant after a pop, so that one sift serves both. */
  bool root_vacant;
  uint64_t sequence;
  uint32_t slot_count, distant_count, crowded_at;
  size_t slot_capacity, position_capacity, node_capacity;
  void *node_block;
  des_distant *distant;  /* NULL while the list has always been small */
  uint64_t distant_from; /* a copy of its `from` */
} des_heap;

DES_INLINE uint64_t des_time_key(double time) {
  uint64_t key;
  time += 0.0; /* turns -0 into 0 */
  memcpy(&key, &time, sizeof key);
  return key;
}

DES_INLINE double des_key_time(uint64_t key) {
  double time;
  memcpy(&time, &key, sizeof time);
  return time;
}

bool des_heap_init(const des_allocator *allocator, des_heap *heap);
void des_heap_free(const des_allocator *allocator, des_heap *heap);

/* Adds a slot to the free list. */
bool des_heap_grow(const des_allocator *allocator, des_heap *heap);

/* Enters a filled slot. */
void des_heap_push(des_heap *heap, uint32_t slot, uint64_t time);
void des_heap_close_root(des_heap *heap);
void des_heap_remove(des_heap *heap, uint32_t slot);

void des_heap_move(des_heap *heap, uint32_t slot, uint64_t time, double priority, uint64_t sequence);

DES_INLINE const des_heap_node *des_heap_first(des_heap *heap) {
  if (heap->root_vacant) des_heap_close_root(heap);
  return heap->nodes;
}

/* Leaves a vacant root as it is, since a push may be about to fill it. Too early if the next event is distant. */
DES_INLINE uint64_t des_heap_earliest(const des_heap *heap) {
  const des_heap_node *nodes = heap->nodes;
  if (!heap->root_vacant) return nodes[0].time;
  uint64_t left = nodes[2].time < nodes[1].time ? nodes[2].time : nodes[1].time;
  uint64_t right = nodes[4].time < nodes[3].time ? nodes[4].time : nodes[3].time;
  uint64_t least = right < left ? right : left;
  return heap->distant_from < least ? heap->distant_from : least;
}

static inline size_t des_heap_count(const des_heap *heap) {
  return (size_t)heap->size - heap->root_vacant + heap->distant_count;
}

/* A handle carries its slot's generation, so one kept past its event cannot cancel the slot's next tenant. */
DES_INLINE des_handle des_heap_handle(const des_heap *heap, uint32_t slot) {
  return (des_handle)((uint64_t)heap->slots[slot].generation << 32 | slot);
}

/* The slot of a pending event, or DES_NO_SLOT. */
DES_INLINE uint32_t des_heap_find(const des_heap *heap, des_handle handle) {
  uint32_t slot = (uint32_t)handle;
  bool pending = slot < heap->slot_count && heap->slots[slot].type && des_heap_handle(heap, slot) == handle;
  return pending ? slot : DES_NO_SLOT;
}

DES_INLINE uint64_t des_heap_time(const des_heap *heap, uint32_t slot) { return heap->slots[slot].time; }

/* A slot that has used up its generations is retired, not reused. */
DES_INLINE void des_heap_release(des_heap *heap, uint32_t index) {
  des_slot *slot = &heap->slots[index];
  slot->type = NULL;
  if (DES_UNLIKELY(slot->generation == DES_LAST_GENERATION)) return;
  slot->generation++;
  slot->next_free = heap->free_slot;
  heap->free_slot = index;
}

#endif
