/* Queues, resources and containers, and the requests that wait at them. A name may be NULL: then nothing is reported.
 * Options may be NULL. A lower priority goes first, and ties go in order of arrival. */
#ifndef DESRUN_ENGINE_QUEUEING_H
#define DESRUN_ENGINE_QUEUEING_H

#include <desrun/engine/sim.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Something asked for. It is yours until you pass it to des_request_end, once. */
typedef struct des_request des_request;

typedef enum des_answer { DES_WAITING, DES_DONE, DES_TIMED_OUT, DES_FULL, DES_PREEMPTED } des_answer;

/* Called as an event when a request is settled, even if it had no need to wait; and again if a holder is preempted. */
typedef des_status (*des_wake)(des_sim *sim, des_request *request, void *context);

typedef struct des_wait {
  des_wake wake; /* required */
  void *context;
  double priority;
  bool has_timeout;
  double timeout;
} des_wait;

DES_API des_answer des_request_answer(const des_request *request);

/* What des_queue_get obtained. */
DES_API void *des_request_item(const des_request *request);

/* Leaves the line, or releases the units held, and frees the request. What it obtained but was not yet woken for goes
 * back. It fails only if a queue's filter fails then; the request has ended all the same. Takes NULL too. */
DES_API des_status des_request_end(des_request *request);

typedef enum des_discipline {
  DES_FIFO,
  DES_LIFO,
  DES_PRIORITY, /* for queues; stations heed priorities under every discipline but sharing */
  DES_RANDOM,   /* for stations */
  DES_SHARING   /* for stations: processor sharing */
} des_discipline;

/* Items that wait. Reports length, max_length, wait and refused. */
typedef struct des_queue des_queue;

/* These may not change the queue. */
typedef des_status (*des_order)(des_sim *sim, void *item, void *other, void *context, bool *goes_before);
typedef des_status (*des_filter)(des_sim *sim, void *item, void *context, bool *accepted);

typedef struct des_queue_options {
  des_discipline discipline;
  bool has_capacity;
  des_order order; /* if set, it decides instead; asked when an item is pushed */
  void *context;
  size_t capacity;
} des_queue_options;

DES_API des_status des_queue_new(des_sim *sim, const char *name, const des_queue_options *options, des_queue **queue);

/* The item must not be NULL. `accepted`, which may be NULL, is false if the queue was full. */
DES_API des_status des_queue_push(des_queue *queue, void *item, double priority, bool *accepted);

/* `*item` is NULL if there is none. `time_spent` may be NULL. */
DES_API des_status des_queue_pop(des_queue *queue, void **item, double *time_spent);
DES_API des_status des_queue_remove(des_queue *queue, const void *item, bool *found);
DES_API void *des_queue_peek(const des_queue *queue);
DES_API size_t des_queue_length(const des_queue *queue);

/* Pop and push that wait. `filter` may be NULL, and receives the wait's context. `request` may be NULL. */
DES_API des_status des_queue_get(des_queue *queue, des_filter filter, const des_wait *wait, des_request **request);
DES_API des_status des_queue_put(des_queue *queue, void *item, const des_wait *wait, des_request **request);

/* Units that are held for a time. Reports utilization, wait, length, throughput, losses and shares of arrivals. */
typedef struct des_resource des_resource;

typedef enum des_preemption { DES_NO_PREEMPTION, DES_RESUME, DES_RESTART } des_preemption;

typedef struct des_resource_options {
  des_preemption preemption;
  bool has_queue_limit;
  size_t queue_limit;
} des_resource_options;

/* counts[i] units or servers for durations[i], starting now. It repeats, or with `once` keeps the last count. */
typedef struct des_shifts {
  const double *counts, *durations;
  size_t count;
  bool once;
} des_shifts;

/* A capacity is a whole number or INFINITY. Under shifts, one that you set lasts until the next change. */
DES_API des_status des_resource_new(des_sim *sim, const char *name, double capacity,
                                    const des_resource_options *options, des_resource **resource);
DES_API des_status des_resource_set_capacity(des_resource *resource, double capacity);
DES_API des_status des_resource_set_shifts(des_resource *resource, const des_shifts *shifts);
/* Before its first request: reports residence, and 0.95 as "name.wait_p95" and "name.residence_p95". */
DES_API des_status des_resource_set_quantiles(des_resource *resource, const double *quantiles, size_t count);
DES_API double des_resource_capacity(const des_resource *resource);
DES_API double des_resource_busy(const des_resource *resource);
DES_API size_t des_resource_waiting(const des_resource *resource);

/* With DES_DONE the units are held until des_request_end. */
DES_API des_status des_resource_acquire(des_resource *resource, double amount, const des_wait *wait,
                                        des_request **request);

/* Acquires, holds for `duration` and releases; then wakes. If preempted it waits again, and resumes or restarts. */
DES_API des_status des_resource_use(des_resource *resource, double amount, double duration, const des_wait *wait,
                                    des_request **request);

/* An amount of something, from 0 to a capacity that may be INFINITY. Reports level. */
typedef struct des_container des_container;

DES_API des_status des_container_new(des_sim *sim, const char *name, double capacity, double level,
                                     des_container **container);
DES_API double des_container_level(const des_container *container);
DES_API des_status des_container_get(des_container *container, double amount, const des_wait *wait,
                                     des_request **request);
DES_API des_status des_container_put(des_container *container, double amount, const des_wait *wait,
                                     des_request **request);

#ifdef __cplusplus
}
#endif
#endif
