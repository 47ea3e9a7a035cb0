/* Resources. Those who wait are served strictly in line; those who hold stand in a line too, the first to evict last.
 */
#ifndef DES_QUEUEING_RESOURCE_H
#define DES_QUEUEING_RESOURCE_H

#include "queueing/capacity.h"
#include "queueing/meter.h"
#include "queueing/request.h"

/* The claimants that lack this amount of a resource: see claims.c. */
typedef struct des_watchers {
  double amount;
  des_line line;
  struct des_watchers *next;
} des_watchers;

/* The units that one station holds. */
typedef struct des_usage {
  const des_object *user;
  des_gauge busy;
  struct des_usage *next;
} des_usage;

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

  struct des_option *named_by; /* by claimants; while there are any, only the dispatcher serves the line */
  double claims_waiting;       /* those in their lines, who count in `length` too */
  des_watchers watchers;       /* for one unit, and on to other amounts */
  des_usage *first_usage, *last_usage;
  struct des_joint_line *joint_lines;
  des_resource *next_on_offer;
  bool is_on_offer;
  double promised; /* 0, but while needs are being matched */
  double foreseen; /* scratch for looking ahead */
  struct {
    double units;
    const des_object *at;
  } stuck; /* scratch for the search for deadlocks among jobs: what they keep for good, and where one of them is */
};

extern const des_object_kind des_resource_kind;
extern const des_request_kind des_acquire_kind, des_use_kind;

/* Answers the request or lines it up. Its kind, amount and, for a use, both times are set. */
void des_resource_request(des_resource *resource, des_request *request);

/* How much of a use is still to do. */
double des_use_left(const des_request *request);

static inline double des_resource_most(const des_resource *resource) {
  return des_capacity_most(&resource->capacity, resource->capacity.count);
}

/* Whether so many units are free, or can be freed by evicting holders worse than `priority`. */
DES_INLINE bool des_resource_has(const des_resource *resource, double amount, double priority) {
  double lacking = resource->busy.value + amount - resource->capacity.count;
  if (DES_UNLIKELY(resource->preemption))
    for (des_place *holder = resource->holding.last; lacking > 0 && holder && holder->priority > priority;
         holder = holder->previous)
      lacking -= des_request_at(holder)->amount;
  return lacking <= resource->capacity.relieved;
}

DES_INLINE void des_resource_count_holders(des_resource *resource) {
  if (DES_UNLIKELY(resource->object.extras))
    des_gauge_set(&resource->holders, resource->object.sim->now, resource->holding.count);
}

DES_INLINE void des_resource_add_holder(des_resource *resource, des_request *request) {
  des_sim *sim = resource->object.sim;
  assert(!request->is_holding && des_resource_has(resource, request->amount, INFINITY));
  if (resource->preemption)
    des_line_join(&resource->holding, &request->place);
  else
    des_line_append(&resource->holding, &request->place);
  des_gauge_add(&resource->busy, sim->now, request->amount);
  des_resource_count_holders(resource);
  if (!request->has_held) {
    des_meter_start(&resource->meter, request->place.since, sim->now);
    request->resets = des_note_first_start(sim, &request->first_start);
  }
  request->is_holding = request->has_held = true;
}

DES_INLINE void des_resource_free_units(des_resource *resource, const des_request *holder, double amount) {
  double now = resource->object.sim->now;
  if (DES_UNLIKELY(holder->is_relieved)) resource->capacity.relieved -= amount;
  des_gauge_add(&resource->busy, now, -amount);
  des_capacity_freed(&resource->capacity, now, resource->busy.value);
}

DES_INLINE void des_resource_remove_holder(des_resource *resource, des_request *request) {
  assert(request->is_holding);
  des_line_leave(&resource->holding, &request->place);
  request->is_holding = false;
  des_resource_free_units(resource, request, request->amount);
  des_resource_count_holders(resource);
  assert(resource->holding.first || resource->busy.value == 0 || resource->busy.max > 0x1p53);
}

void des_resource_join(des_resource *resource, des_request *request, bool ahead);
void des_resource_release(des_resource *resource, des_request *request);

/* For its own line, which must not be empty. */
bool des_resource_can_serve_first(des_resource *resource);
void des_resource_serve_first(des_resource *resource);

/* Evicts those for whom there is no capacity, and serves those for whom there is. */
void des_resource_settle(des_resource *resource);

/* resource_eviction.c */

/* One whose work ends at this instant may be about to let go, so it has its turn before anyone is evicted. The resource
 * then settles again. */
bool des_resource_puts_off_evicting(des_resource *resource, double amount);

/* Evicts until the newcomer, which may be NULL, fits, and grants it. If there is a dispatcher, it must then run. */
typedef void (*des_resource_grant)(des_resource *resource, des_request *request);
void des_resource_evict_then(des_resource *resource, des_request *newcomer, des_resource_grant grant);
void des_resource_undo_start(des_resource *resource, des_request *request);

/* resource_measures.c */
des_status des_resource_usage(des_resource *resource, const des_object *user, des_gauge **busy);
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
