/* Queues. No one who waits to get would accept any item that is stored or waiting to be put, and those who wait to put
 * do so only while the queue is full. The user's order and filters are always asked before anything changes. */
#ifndef DES_QUEUEING_QUEUE_H
#define DES_QUEUEING_QUEUE_H

#include "queueing/meter.h"
#include "queueing/request.h"
#include "stats/gauge.h"

typedef struct des_entry {
  des_place place;
  void *item;
  uint64_t bits;     /* for a binding, as is `form` */
  uint32_t id, form; /* an id is at least 1, and stays with the record, so the ids in use are dense */
} des_entry;

struct des_queue {
  des_object object;
  des_line items, getters, putters;
  des_gauge length;
  des_pool entries;
  size_t capacity;
  uint64_t withdrawals; /* requests that left; one that leaves during a callback makes its answer stale */
  uint32_t ids;
  des_discipline discipline;
  bool is_locked;
  des_order order;
  void *context;
  des_meter meter;
};

extern const des_request_kind des_queue_get_kind, des_queue_put_kind;

/* Whether no callback can be called and no one woken, so that the inline calls below are all there is to do. */
DES_INLINE bool des_queue_is_plain(const des_queue *queue) { return !queue->object.pins && !queue->order; }

/* NULL, with a message, when memory runs out. */
DES_INLINE des_entry *des_entry_new(des_queue *queue, double priority) {
  des_entry *entry = des_pool_take(&queue->object.sim->allocator, &queue->entries);
  if (DES_UNLIKELY(!entry)) {
    des_fail_memory(queue->object.sim);
    return NULL;
  }
  if (DES_UNLIKELY(!entry->id)) entry->id = ++queue->ids;
  entry->place.priority = priority;
  return entry;
}

DES_INLINE void des_entry_free(des_queue *queue, des_entry *entry) { des_pool_give(&queue->entries, entry); }

/* `successor` is what the user's order chose, if there is one. */
DES_INLINE void des_queue_store(des_queue *queue, des_entry *entry, des_place *successor) {
  double now = entry->place.since = queue->object.sim->now;
  if (DES_UNLIKELY(queue->order))
    des_line_insert(&queue->items, &entry->place, successor);
  else if (DES_LIKELY(queue->discipline == DES_FIFO))
    des_line_append(&queue->items, &entry->place);
  else if (queue->discipline == DES_LIFO)
    des_line_insert(&queue->items, &entry->place, queue->items.first);
  else
    des_line_join(&queue->items, &entry->place);
  des_gauge_add(&queue->length, now, 1);
}

DES_INLINE void des_queue_unstore(des_queue *queue, des_entry *entry) {
  des_line_leave(&queue->items, &entry->place);
  des_gauge_add(&queue->length, queue->object.sim->now, -1);
  assert(queue->length.value == queue->items.count);
}

/* Counts an entry's time in the queue, and returns it. */
DES_INLINE double des_queue_count_wait(des_queue *queue, const des_entry *entry) {
  double now = queue->object.sim->now;
  des_meter_start(&queue->meter, entry->place.since, now);
  return now - entry->place.since;
}

/* The entry stays the caller's, and counts as refused, unless it is accepted. */
des_status des_queue_offer(des_queue *queue, des_entry *entry, bool *accepted);

/* Gives the caller the first entry that `filter`, if any, accepts; else NULL. Its wait is not yet counted. */
des_status des_queue_take(des_queue *queue, des_filter filter, void *context, des_entry **taken);

/* Gives the caller a stored entry, and lets in one who waits to put. */
des_status des_queue_extract(des_queue *queue, des_entry *entry);

/* Answer the request or line it up; on failure it stands nowhere. A get has its filter set, a put its entry.
 * The wait of a get that is answered at once is for the caller to count. */
des_status des_queue_request_get(des_queue *queue, des_request *request);
des_status des_queue_request_put(des_queue *queue, des_request *request);

#endif
