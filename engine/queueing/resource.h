/* Resources. Those who wait are served strictly in line; those who hold stand in a line too, the first to evict last.
 */
#ifndef DES_QUEUEING_RESOURCE_H
#define DES_QUEUEING_RESOURCE_H

#include "queueing/capacity.h"
#include "queueing/meter.h"
#include "queueing/request.h"

struct des_resource {
  des_object object;
  des_line waiting, holding;
  des_capacity capacity;
  des_gauge busy, length;
  des_preemption preemption;
  size_t queue_limit;
  bool has_had_timeout; /* whether any request could give up */
  uint64_t calls;       /* requests and changes of capacity: all that disturbs it, apart from shifts and leaving */
  struct {
    uint64_t calls, requests, lines; /* at the start of the latest cycle of shifts; `lines` is a hash of both */
    uint64_t repeats;                /* how many cycles in a row started just so */
  } cycle;
  des_resource *next_to_check; /* scratch for the search for deadlocks */
  bool is_to_check;
  uint32_t second_look; /* the event that evicts if those who were about to let go have not */
  des_meter meter;
  des_quantiles quantiles;
  des_gauge holders; /* kept only with extras */
};

extern const des_object_kind des_resource_kind;
extern const des_request_kind des_acquire_kind, des_use_kind;

/* Answers the request or lines it up. Its kind, amount and, for a use, both times are set. */
void des_resource_request(des_resource *resource, des_request *request);

/* How much of a use is still to do. */
double des_use_left(const des_request *request);

/* resource_measures.c */
void des_resource_report(const des_object *object, des_report *report);
void des_resource_reset(des_object *object);
des_status des_resource_equip(des_object *object);
void des_resource_free_measures(des_resource *resource);

/* stranded_uses.c */
void des_resource_note_shift(des_resource *resource);
bool des_resource_can_progress(const des_object *object);
bool des_resource_warn_if_stranded(const des_object *object, bool is_idle);
size_t des_resource_count_stranded(const des_object *object);
bool des_end_of_use_is_needed(const void *use);

#endif
