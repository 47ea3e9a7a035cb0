/* The one way to wait and be woken. A request is made, stands in a line, is settled, tells its owner, and is ended.
 * It is settled at once, in the midst of whatever made that possible, and its owner hears of it in an event at the
 * same time. It has at most one event pending, and none once it is freed. */
#ifndef DES_QUEUEING_REQUEST_H
#define DES_QUEUEING_REQUEST_H

#include <desrun/engine/queueing.h>

#include "queueing/eviction.h"
#include "queueing/line.h"

typedef struct des_request_kind {
  const char *verb; /* "acquire" */
  /* Takes it out of wherever it stands, when it times out or ends. */
  des_status (*leave)(des_request *request);
  void (*deliver)(des_request *request); /* may be NULL: just before a wake, when there is no more going back */
} des_request_kind;

struct des_request {
  des_place place;
  const des_request_kind *kind;
  des_object *object; /* where it waits */
  des_wake wake;
  void *context;
  uint32_t event;      /* its timeout, its wake or the end of its use */
  uint32_t generation; /* rises when it ends, so that a kept pointer can be checked */
  uint8_t answer;
  bool was_told, is_holding, has_held, is_of_process, is_in_reported_cycle;
  bool is_hold;     /* see des_hold_kind */
  bool is_relieved; /* it holds past a handover, so its units are no longer the capacity's */
  bool is_spared;
  des_reset_mark resets;
  double amount;
  uint64_t ticket;               /* see des_rank */
  struct des_claimant *claimant; /* where a joint request waits */
  des_first_start first_start;
  union {
    struct {
      double duration, remaining;
    } use;
    struct {
      des_request *next, *previous; /* for the binding: what else its process holds */
      des_request *holds;           /* of a joint request */
    } grants;
    struct {
      des_request *next;
      struct des_gauge *usage;
      double speed;
    } hold;
    struct {
      struct des_entry *entry;
      des_filter filter;
    } item;
    struct {
      des_line *line;
      des_request *sibling;
    } watch; /* for the binding's signals */
    des_handle trigger;
  };
};

/* What a binding's processes need of the engine. None may run the model's code. */
typedef struct des_process_hooks {
  void (*evicted)(des_request *grant);
  void (*describe)(void *process, char *name, size_t size);
  bool (*hold_ends_now)(const void *process);
} des_process_hooks;

DES_INLINE des_request *des_request_at(des_place *place) { return (des_request *)place; }

/* NULL, with a message, when memory runs out. The caller sets `kind`. */
DES_INLINE des_request *des_request_new(des_object *object, double priority, des_wake wake, void *context) {
  des_sim *sim = object->sim;
  sim->requests.record_size = sizeof(des_request);
  des_request *request = des_pool_take(&sim->allocator, &sim->requests);
  if (DES_UNLIKELY(!request)) {
    des_fail_memory(sim);
    return NULL;
  }
  request->place.priority = priority;
  request->place.since = sim->now;
  request->object = object;
  object->pins++;
  request->first_start.gives_up_at = INFINITY;
  request->wake = wake;
  request->context = context;
  request->event = DES_NO_SLOT;
  request->answer = DES_WAITING;
  request->was_told = request->is_holding = request->has_held = request->is_of_process = request->is_in_reported_cycle =
      request->is_hold = request->is_relieved = false;
  return request;
}

DES_INLINE void des_unpin(des_object *object) {
  if (DES_UNLIKELY(--object->pins == 0 && object->is_released)) des_object_release(object);
}

/* For one that stands nowhere and has no event. */
DES_INLINE void des_request_free(des_request *request) {
  des_object *object = request->object;
  assert(request->event == DES_NO_SLOT && !request->is_holding && object->pins > 0);
  request->generation++;
  request->kind = NULL;
  des_pool_give(&object->sim->requests, request);
  des_unpin(object);
}

/* For one that is settled in the call that made it: the caller sees the answer, and no wake follows. */
DES_INLINE void des_request_reply(des_request *request, des_answer answer) {
  request->answer = (uint8_t)answer;
  request->was_told = true;
}

/* For one that has just left its line. */
void des_request_settle(des_request *request, des_answer answer);

/* For one that has just joined a line. INFINITY means none. */
void des_request_set_timeout(des_request *request, double timeout);

/* For one whose first grant was undone. */
void des_request_resume_timeout(des_request *request);

void des_request_describe(des_sim *sim, void *context, des_event_data data, char *name, size_t size);

/* The two ends of each public call that waits. */
des_status des_request_open(des_object *object, const des_wait *wait, des_request **request);
des_status des_request_publish(des_request *request, des_status status, const des_wait *wait, des_request **published);

#endif
