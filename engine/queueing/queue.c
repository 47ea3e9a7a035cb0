/* A new item goes to the first waiting getter that accepts it, and is stored only if none does. Taking an item lets in
 * the first who waits to put. The user's order and filters run with the queue locked and before any change, so one
 * that fails leaves the queue as it was. */
#include "queueing/queue.h"

#include <math.h>

#include "core/extras.h"

static des_status check_unlocked(const des_queue *queue) {
  if (!queue->is_locked) return DES_OK;
  return des_fail(queue->object.sim, DES_ERROR_STATE, "%s cannot be changed from inside its own discipline or a filter",
                  des_object_label(&queue->object).text);
}

static uint64_t lock(des_queue *queue) {
  queue->is_locked = true;
  queue->object.sim->callbacks_open++;
  return queue->withdrawals;
}

static des_status unlock(des_queue *queue, uint64_t withdrawals, des_status status) {
  if (status == DES_OK && withdrawals != queue->withdrawals) status = check_unlocked(queue);
  queue->is_locked = false;
  queue->object.sim->callbacks_open--;
  return status;
}

static des_status ask_filter(des_queue *queue, des_filter filter, void *context, des_entry *entry, bool *accepted) {
  *accepted = true;
  if (!filter) return DES_OK;
  uint64_t withdrawals = lock(queue);
  return unlock(queue, withdrawals, filter(queue->object.sim, entry->item, context, accepted));
}

typedef struct newcomer {
  des_queue *queue;
  const des_entry *entry;
} newcomer;

static des_status ask_order(const des_place *place, void *context, bool *goes_before) {
  const newcomer *asking = context;
  des_queue *queue = asking->queue;
  uint64_t withdrawals = lock(queue);
  void *other = ((const des_entry *)place)->item;
  return unlock(queue, withdrawals,
                queue->order(queue->object.sim, asking->entry->item, other, queue->context, goes_before));
}

static des_status find_successor(des_queue *queue, const des_entry *entry, des_place **successor) {
  *successor = NULL;
  return queue->order ? des_line_search(&queue->items, ask_order, &(newcomer){queue, entry}, successor) : DES_OK;
}

static des_status hand_to_getter(des_queue *queue, des_entry *entry, bool *handed) {
  *handed = false;
  for (des_place *place = queue->getters.first; place; place = place->next) {
    des_request *getter = des_request_at(place);
    bool accepted;
    DES_TRY(ask_filter(queue, getter->item.filter, getter->context, entry, &accepted));
    if (!accepted) continue;
    des_line_leave(&queue->getters, place);
    getter->item.entry = entry;
    des_request_settle(getter, DES_DONE);
    *handed = true;
    break;
  }
  return DES_OK;
}

static des_status try_to_add(des_queue *queue, des_entry *entry, bool *accepted) {
  *accepted = false;
  DES_TRY(check_unlocked(queue));
  entry->place.since = queue->object.sim->now;
  DES_TRY(hand_to_getter(queue, entry, accepted));
  if (*accepted || queue->items.count >= queue->capacity) return DES_OK;
  des_place *successor;
  DES_TRY(find_successor(queue, entry, &successor));
  des_queue_store(queue, entry, successor);
  *accepted = true;
  return DES_OK;
}

static void count_refusal(des_queue *queue, double offered_at) {
  des_meter_turn_away(&queue->meter, offered_at, queue->object.sim->now, DES_LOST);
}

des_status des_queue_offer(des_queue *queue, des_entry *entry, bool *accepted) {
  DES_TRY(try_to_add(queue, entry, accepted));
  if (!*accepted) count_refusal(queue, queue->object.sim->now);
  return DES_OK;
}

static des_entry *relieve_putter(des_queue *queue, des_request *putter) {
  des_entry *entry = putter->item.entry;
  putter->item.entry = NULL;
  entry->place.since = queue->object.sim->now;
  des_line_leave(&queue->putters, &putter->place);
  des_request_settle(putter, DES_DONE);
  return entry;
}

des_status des_queue_extract(des_queue *queue, des_entry *entry) {
  DES_TRY(check_unlocked(queue));
  des_request *putter = queue->items.count <= queue->capacity ? des_request_at(queue->putters.first) : NULL;
  des_place *successor = NULL;
  if (putter) DES_TRY(find_successor(queue, putter->item.entry, &successor));
  if (successor == &entry->place) successor = entry->place.next;
  des_queue_unstore(queue, entry);
  if (putter) des_queue_store(queue, relieve_putter(queue, putter), successor);
  return DES_OK;
}

des_status des_queue_take(des_queue *queue, des_filter filter, void *context, des_entry **taken) {
  *taken = NULL;
  DES_TRY(check_unlocked(queue));
  bool accepted;
  for (des_place *place = queue->items.first; place; place = place->next) {
    DES_TRY(ask_filter(queue, filter, context, (des_entry *)place, &accepted));
    if (!accepted) continue;
    DES_TRY(des_queue_extract(queue, (des_entry *)place));
    *taken = (des_entry *)place;
    return DES_OK;
  }
  for (des_place *place = queue->putters.first; place; place = place->next) {
    DES_TRY(ask_filter(queue, filter, context, des_request_at(place)->item.entry, &accepted));
    if (!accepted) continue;
    *taken = relieve_putter(queue, des_request_at(place));
    break;
  }
  return DES_OK;
}

/* An item whose getter ended before waking goes back, even past the capacity: it must not be lost. It goes as near
 * the front as the queue's order allows. */
static des_status take_back(des_queue *queue, des_entry *entry) {
  bool handed = false;
  des_status status = queue->is_locked ? DES_OK : hand_to_getter(queue, entry, &handed);
  if (handed) return status;
  bool may_ask = queue->order && !queue->is_locked && status == DES_OK;
  des_place *successor = NULL;
  if (may_ask) status = find_successor(queue, entry, &successor);
  if (queue->discipline == DES_PRIORITY && !queue->order)
    des_line_join_ahead(&queue->items, &entry->place);
  else
    des_line_insert(&queue->items, &entry->place, may_ask && status == DES_OK ? successor : queue->items.first);
  des_gauge_add(&queue->length, queue->object.sim->now, 1);
  return status;
}

static des_status leave(des_request *request) {
  des_queue *queue = (des_queue *)request->object;
  des_entry *entry = request->item.entry;
  bool is_get = request->kind == &des_queue_get_kind;
  request->item.entry = NULL;
  if (request->answer == DES_WAITING) {
    queue->withdrawals++;
    des_line_leave(is_get ? &queue->getters : &queue->putters, &request->place);
    if (!is_get) count_refusal(queue, request->place.since);
  } else if (entry && is_get && !request->was_told) {
    queue->withdrawals++;
    return take_back(queue, entry);
  }
  if (entry) des_entry_free(queue, entry);
  return DES_OK;
}

static void deliver(des_request *request) {
  if (request->item.entry) des_queue_count_wait((des_queue *)request->object, request->item.entry);
}

const des_request_kind des_queue_get_kind = {"get", leave, deliver}, des_queue_put_kind = {"put", leave, NULL};

des_status des_queue_request_get(des_queue *queue, des_request *request) {
  request->kind = &des_queue_get_kind;
  DES_TRY(des_queue_take(queue, request->item.filter, request->context, &request->item.entry));
  if (request->item.entry)
    des_request_reply(request, DES_DONE);
  else
    des_line_join(&queue->getters, &request->place);
  return DES_OK;
}

des_status des_queue_request_put(des_queue *queue, des_request *request) {
  request->kind = &des_queue_put_kind;
  bool accepted;
  DES_TRY(try_to_add(queue, request->item.entry, &accepted));
  if (accepted) {
    request->item.entry = NULL;
    des_request_reply(request, DES_DONE);
  } else {
    des_line_join(&queue->putters, &request->place);
  }
  return DES_OK;
}

static des_status entry_for(des_queue *queue, void *item, double priority, des_entry **entry) {
  *entry = NULL;
  if (!item) return des_fail(queue->object.sim, DES_ERROR_ARGUMENT, "the item is NULL");
  if (isnan(priority)) return des_fail_delay(queue->object.sim, "priority", priority);
  if (!(*entry = des_entry_new(queue, priority))) return DES_ERROR_MEMORY;
  (*entry)->item = item;
  return DES_OK;
}

des_status des_queue_push(des_queue *queue, void *item, double priority, bool *accepted) {
  des_entry *entry;
  des_status status = entry_for(queue, item, priority, &entry);
  if (!entry) return status;
  bool was_accepted;
  status = des_queue_offer(queue, entry, &was_accepted);
  if (!was_accepted) des_entry_free(queue, entry);
  if (accepted) *accepted = was_accepted;
  return status;
}

des_status des_queue_pop(des_queue *queue, void **item, double *time_spent) {
  des_entry *entry;
  DES_TRY(des_queue_take(queue, NULL, NULL, &entry));
  *item = entry ? entry->item : NULL;
  double spent = entry ? des_queue_count_wait(queue, entry) : NAN;
  if (time_spent) *time_spent = spent;
  if (entry) des_entry_free(queue, entry);
  return DES_OK;
}

des_status des_queue_remove(des_queue *queue, const void *item, bool *found) {
  des_entry *entry = (des_entry *)queue->items.first;
  while (entry && entry->item != item) entry = (des_entry *)entry->place.next;
  if (found) *found = entry != NULL;
  if (!entry) return DES_OK;
  DES_TRY(des_queue_extract(queue, entry));
  des_entry_free(queue, entry);
  return DES_OK;
}

void *des_queue_peek(const des_queue *queue) {
  return queue->items.first ? ((const des_entry *)queue->items.first)->item : NULL;
}

size_t des_queue_length(const des_queue *queue) { return queue->items.count; }

des_status des_queue_get(des_queue *queue, des_filter filter, const des_wait *wait, des_request **published) {
  des_request *request;
  DES_TRY(des_request_open(&queue->object, wait, &request));
  request->item.filter = filter;
  return des_request_publish(request, des_queue_request_get(queue, request), wait, published);
}

des_status des_queue_put(des_queue *queue, void *item, const des_wait *wait, des_request **published) {
  des_request *request;
  DES_TRY(des_request_open(&queue->object, wait, &request));
  des_status status = entry_for(queue, item, wait->priority, &request->item.entry);
  if (request->item.entry) status = des_queue_request_put(queue, request);
  if (status != DES_OK && request->item.entry) des_entry_free(queue, request->item.entry);
  return des_request_publish(request, status, wait, published);
}

void *des_request_item(const des_request *request) {
  return request->kind == &des_queue_get_kind && request->item.entry ? request->item.entry->item : NULL;
}

/* Items in a queue that stays about as long as it is, such as a store kept full, are a stock and no backlog. */
static void count_backlog(const des_queue *queue) {
  const double most_growth = 1.25;
  double now = queue->object.sim->now, time = des_observed_time(&queue->object);
  des_meter_begin_count(&queue->meter);
  if (time > 0 && queue->length.value * time <= most_growth * des_gauge_area(&queue->length, now)) return;
  for (const des_place *place = queue->items.first; place; place = place->next)
    des_meter_count_inside(&queue->meter, place->since, now, DES_IS_WAITING);
}

static void report(const des_object *object, des_report *report) {
  const des_queue *queue = (const des_queue *)object;
  if (des_report_wants_values(report) && des_reported_period(report) == DES_WHOLE_RUN) count_backlog(queue);
  des_report_gauge(report, "length", DES_MEASURE_TIME_AVERAGE | DES_IS_BACKLOG, &queue->length);
  des_report_value(report, "max_length", DES_MEASURE_EXTREME | DES_IS_WHOLE | DES_IS_DETAIL,
                   des_reported_max(report, &queue->length));
  des_report_wait(report, &queue->meter, NULL);
  des_report_incidents(report, "refused", des_reported_outcomes(report, &queue->meter)->lost,
                       queue->capacity != SIZE_MAX);
  des_report_occupancy(report, &queue->length);
  des_report_series(report, "length", &queue->length, NULL);
}

static void reset(des_object *object) {
  des_queue *queue = (des_queue *)object;
  des_gauge_reset(&queue->length, object->sim->now);
  des_meter_reset(&queue->meter);
}

static bool in_use(const des_object *object) { return ((const des_queue *)object)->is_locked; }

static void destroy(des_object *object) {
  des_queue *queue = (des_queue *)object;
  des_pool_free(&object->sim->allocator, &queue->entries);
  des_gauge_free(&queue->length, object);
  des_meter_free(&queue->meter);
}

static des_status equip(des_object *object) {
  des_queue *queue = (des_queue *)object;
  DES_TRY(des_gauge_equip_occupancy(&queue->length, NULL, object));
  return des_meter_equip(&queue->meter, object, NULL);
}

des_status des_queue_new(des_sim *sim, const char *name, const des_queue_options *options, des_queue **made) {
  static const des_object_kind kind = {"queue", report, reset, in_use, destroy, equip, DES_TAKES_OCCUPANCY};
  des_queue_options given = options ? *options : (des_queue_options){0};
  if ((unsigned)given.discipline > DES_PRIORITY)
    return des_fail(sim, DES_ERROR_ARGUMENT, "a queue's discipline is DES_FIFO, DES_LIFO or DES_PRIORITY");
  DES_TRY(des_object_new(sim, &kind, name, sizeof **made, made));
  des_queue *queue = *made;
  queue->entries.record_size = sizeof(des_entry);
  queue->capacity = given.has_capacity ? given.capacity : SIZE_MAX;
  queue->discipline = given.discipline;
  queue->order = given.order;
  queue->context = given.context;
  return DES_OK;
}
