/* Node n has the children 4n + 1 to 4n + 4, and no child runs before its parent: by time, then priority, then order of
 * scheduling. `positions` says where each slot's node is, so any event can be removed or moved in O(log n). Every
 * event in the heap is earlier than `distant_from`, and every other pending one is in the distant list. */
#include "core/heap.h"

#include <math.h>

enum { CHILDREN = 4, CACHE_LINE = 64, MOST_SLOTS = 1 << 30 };

/* Past CROWDED events the heap hands all over to the distant list, and takes back about a BATCH at a time. */
enum { CROWDED = 4096, BATCH = 1024, LOOKAHEAD = 12 };

static bool wins_tie(const des_heap *heap, uint32_t first, uint32_t second) {
  const des_slot *a = &heap->slots[first], *b = &heap->slots[second];
  return a->priority != b->priority ? a->priority < b->priority : a->sequence < b->sequence;
}

DES_INLINE bool before(const des_heap *heap, des_heap_node a, des_heap_node b) {
  return DES_UNLIKELY(a.time == b.time) ? wins_tie(heap, a.slot, b.slot) : a.time < b.time;
}

static size_t earliest_among_ties(const des_heap *heap, const des_heap_node *children, uint64_t time) {
  size_t best = CHILDREN;
  for (size_t i = 0; i < CHILDREN; i++)
    if (children[i].time == time && (best == CHILDREN || wins_tie(heap, children[i].slot, children[best].slot)))
      best = i;
  return best;
}

/* The processor cannot predict which child is earliest, so it is found without a branch. */
DES_INLINE size_t earliest_child(const des_heap *heap, const des_heap_node *children) {
  uint64_t a = children[0].time, b = children[1].time, c = children[2].time, d = children[3].time;
  uint64_t left = b < a ? b : a, right = d < c ? d : c, least = right < left ? right : left;
  size_t is_b = b == least, is_c = c == least, is_d = d == least;
  if (DES_UNLIKELY((a == least) + is_b + is_c + is_d > 1)) return earliest_among_ties(heap, children, least);
  return is_b + 2 * is_c + 3 * is_d;
}

DES_INLINE void place(des_heap *heap, size_t position, des_heap_node node) {
  heap->nodes[position] = node;
  heap->positions[node.slot] = (uint32_t)position;
}

DES_MAYBE_UNUSED static bool is_in_order(const des_heap *heap, size_t position) {
  const des_heap_node *nodes = heap->nodes;
  for (size_t i = CHILDREN * position + 1; i <= CHILDREN * (position + 1) && i < heap->size; i++)
    if (before(heap, nodes[i], nodes[position])) return false;
  return position == 0 || !before(heap, nodes[position], nodes[(position - 1) / CHILDREN]);
}

DES_INLINE void sift_down(des_heap *heap, size_t position, des_heap_node node) {
  const des_heap_node *nodes = heap->nodes;
  size_t size = heap->size;
  for (size_t first; (first = CHILDREN * position + 1) < size;) {
    size_t child = first + earliest_child(heap, &nodes[first]);
    if (before(heap, node, nodes[child])) break;
    place(heap, position, nodes[child]);
    position = child;
  }
  place(heap, position, node);
  assert(is_in_order(heap, position));
}

DES_INLINE void sift_up(des_heap *heap, size_t position, des_heap_node node) {
  while (position > 0) {
    size_t parent = (position - 1) / CHILDREN;
    if (!before(heap, node, heap->nodes[parent])) break;
    place(heap, position, heap->nodes[parent]);
    position = parent;
  }
  place(heap, position, node);
  assert(is_in_order(heap, position));
}

static void sift(des_heap *heap, size_t position, des_heap_node node) {
  if (position > 0 && before(heap, node, heap->nodes[(position - 1) / CHILDREN]))
    sift_up(heap, position, node);
  else
    sift_down(heap, position, node);
}

DES_INLINE des_heap_node take_last(des_heap *heap) {
  des_heap_node last = heap->nodes[--heap->size];
  heap->nodes[heap->size].time = DES_NO_TIME;
  return last;
}

DES_OUT_OF_LINE static void sift_from_root(des_heap *heap, des_heap_node node) { sift_down(heap, 0, node); }

DES_INLINE size_t add_place(des_heap *heap) {
  heap->nodes[heap->size + CHILDREN].time = DES_NO_TIME;
  return heap->size++;
}

static size_t distant_room(size_t slot_count) { return slot_count + slot_count / 4; }

/* When stale nodes have filled the list it is rebuilt from the slots. A quarter of spare room keeps that rare. */
DES_OUT_OF_LINE static void make_distant(des_heap *heap, des_heap_node node) {
  des_distant *distant = heap->distant;
  heap->positions[node.slot] = DES_NO_SLOT;
  heap->distant_count++;
  if (DES_LIKELY(distant->size < distant_room(heap->slot_count))) {
    des_distant_add(distant, node);
    return;
  }
  des_distant_clear(distant);
  for (uint32_t slot = 0; slot < heap->slot_count; slot++)
    if (heap->slots[slot].type && heap->positions[slot] == DES_NO_SLOT)
      des_distant_add(distant, (des_heap_node){heap->slots[slot].time, slot});
}

/* Fetching a batch's slots together hides their latency, and leaves them in the cache for when they are due. */
DES_OUT_OF_LINE static void refill(des_heap *heap) {
  des_distant *distant = heap->distant;
  while (!heap->size && distant->band_count) {
    size_t count = des_distant_take(distant, BATCH);
    const des_heap_node *batch = distant->nodes + distant->size;
    for (size_t i = 0; i < count + LOOKAHEAD; i++) {
      if (i < count) {
        DES_PREFETCH(&heap->slots[batch[i].slot].type);
        DES_PREFETCH(&heap->slots[batch[i].slot].next_free);
        DES_PREFETCH(&heap->positions[batch[i].slot]);
      }
      if (i < LOOKAHEAD) continue;
      des_heap_node node = batch[i - LOOKAHEAD];
      const des_slot *slot = &heap->slots[node.slot];
      if (!slot->type || slot->time != node.time || heap->positions[node.slot] != DES_NO_SLOT) continue;
      heap->distant_count--;
      sift_up(heap, add_place(heap), node);
    }
  }
  heap->distant_from = distant->from;
  /* Events at one time cannot be split, so a heap that is full of them is left alone for a while. */
  heap->crowded_at = heap->size > CROWDED / 2 ? 2 * heap->size : CROWDED;
}

DES_INLINE void refill_if_empty(des_heap *heap) {
  if (DES_UNLIKELY(heap->distant_from != DES_NO_TIME) && !heap->size) refill(heap);
}

DES_OUT_OF_LINE static void sift_from_end(des_heap *heap, des_heap_node node) {
  sift_up(heap, add_place(heap), node);
  if (DES_LIKELY(heap->size <= heap->crowded_at) || node.time == heap->nodes[0].time) return;
  des_distant_open_band(heap->distant);
  while (heap->size) make_distant(heap, take_last(heap));
  refill(heap);
}

/* Many models have only a few events pending. With up to three and no tie, this needs no loop and saves no register. */
DES_INLINE void fill_root(des_heap *heap, des_heap_node node) {
  const des_heap_node *children = heap->nodes + 1;
  uint64_t a = children[0].time, b = children[1].time;
  size_t child = 1 + (b < a);
  uint64_t least = b < a ? b : a;
  if (heap->size > 3 || node.time == least || (a == b && a != DES_NO_TIME)) {
    sift_from_root(heap, node);
    return;
  }
  if (least < node.time) {
    place(heap, 0, heap->nodes[child]);
    place(heap, child, node);
  } else {
    place(heap, 0, node);
  }
  assert(is_in_order(heap, 0));
}

void des_heap_push(des_heap *heap, uint32_t slot, uint64_t time) {
  des_heap_node node = {time, slot};
  assert(heap->slots[slot].type && time <= des_time_key(INFINITY));
  heap->slots[slot].time = time;
  if (DES_UNLIKELY(time >= heap->distant_from)) {
    make_distant(heap, node);
  } else if (heap->root_vacant) {
    heap->root_vacant = false;
    fill_root(heap, node);
  } else if (heap->size - 1 < CHILDREN && time > heap->nodes[0].time) {
    place(heap, add_place(heap), node);
  } else {
    sift_from_end(heap, node);
  }
}

void des_heap_close_root(des_heap *heap) {
  heap->root_vacant = false;
  des_heap_node last = take_last(heap);
  if (heap->size)
    fill_root(heap, last);
  else
    refill_if_empty(heap);
}

/* Leaves the slot in neither list. */
static void take_out(des_heap *heap, uint32_t slot) {
  assert(heap->slots[slot].type && !heap->root_vacant);
  size_t position = heap->positions[slot];
  if (position == DES_NO_SLOT) {
    heap->positions[slot] = 0;
    heap->distant_count--;
    return;
  }
  assert(position < heap->size && heap->nodes[position].slot == slot);
  des_heap_node last = take_last(heap);
  if (position < heap->size) sift(heap, position, last);
  refill_if_empty(heap);
}

void des_heap_remove(des_heap *heap, uint32_t slot) {
  if (heap->root_vacant) des_heap_close_root(heap);
  take_out(heap, slot);
  des_heap_release(heap, slot);
}

void des_heap_move(des_heap *heap, uint32_t slot, uint64_t time, double priority, uint64_t sequence) {
  if (heap->root_vacant) des_heap_close_root(heap);
  take_out(heap, slot);
  heap->slots[slot].priority = priority;
  heap->slots[slot].sequence = sequence;
  des_heap_push(heap, slot, time);
}

/* Node 1, the first of the root's children, starts a cache line. */
static bool reserve_nodes(const des_allocator *allocator, des_heap *heap, size_t needed) {
  if (needed <= heap->node_capacity) return true;
  size_t offset = heap->nodes ? (size_t)((char *)heap->nodes - (char *)heap->node_block) : 0;
  size_t padding = CACHE_LINE / sizeof *heap->nodes;
  size_t capacity = heap->node_capacity ? heap->node_capacity + padding : 0;
  if (!des_reserve(allocator, &heap->node_block, &capacity, needed + padding, sizeof *heap->nodes)) return false;
  char *block = heap->node_block;
  char *nodes = block + (0 - (uintptr_t)block - sizeof *heap->nodes) % CACHE_LINE;
  if (heap->nodes) memmove(nodes, block + offset, ((size_t)heap->size + CHILDREN) * sizeof *heap->nodes);
  heap->nodes = (des_heap_node *)(void *)nodes;
  heap->node_capacity = capacity - padding;
  return true;
}

static bool reserve_distant(const des_allocator *allocator, des_heap *heap, size_t slot_count) {
  if (slot_count <= CROWDED) return true;
  if (!heap->distant && !(heap->distant = des_allocate(allocator, 1, sizeof *heap->distant))) return false;
  des_distant *distant = heap->distant;
  return des_reserve(allocator, &distant->nodes, &distant->capacity, distant_room(slot_count), sizeof *distant->nodes);
}

bool des_heap_grow(const des_allocator *allocator, des_heap *heap) {
  size_t count = (size_t)heap->slot_count + 1;
  if (count > MOST_SLOTS || !reserve_nodes(allocator, heap, count + CHILDREN) ||
      !reserve_distant(allocator, heap, count) ||
      !des_reserve(allocator, &heap->slots, &heap->slot_capacity, count, sizeof *heap->slots) ||
      !des_reserve(allocator, &heap->positions, &heap->position_capacity, count, sizeof *heap->positions))
    return false;
  heap->slots[heap->slot_count] = (des_slot){.generation = 1, .next_free = heap->free_slot};
  heap->free_slot = heap->slot_count++;
  return true;
}

bool des_heap_init(const des_allocator *allocator, des_heap *heap) {
  *heap = (des_heap){.free_slot = DES_NO_SLOT, .crowded_at = CROWDED, .distant_from = DES_NO_TIME};
  if (!reserve_nodes(allocator, heap, CHILDREN)) return false;
  for (size_t i = 0; i < CHILDREN; i++) heap->nodes[i] = (des_heap_node){.time = DES_NO_TIME};
  return true;
}

void des_heap_free(const des_allocator *allocator, des_heap *heap) {
  if (heap->distant) des_free(allocator, heap->distant->nodes);
  des_free(allocator, heap->distant);
  des_free(allocator, heap->node_block);
  des_free(allocator, heap->slots);
  des_free(allocator, heap->positions);
}
