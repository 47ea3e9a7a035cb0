/* The rules of eviction, for stations and resources alike.
 *
 * Work that ends at this very instant is never evicted, and the room that it is about to make counts as made. Work that
 * is evicted at the instant it first started has not started: its wait goes on, and so does its patience. */
#ifndef DES_QUEUEING_EVICTION_H
#define DES_QUEUEING_EVICTION_H

#include <desrun/engine/queueing.h>

#include "core/events.h"

/* What it takes to undo a first start, with a mark. */
typedef struct des_first_start {
  double time;
  double gives_up_at; /* the end of its patience or its timeout; NaN until that is known */
} des_first_start;

/* Tells whether the statistics were reset within an instant. It is small so that it fits in a job's padding. */
typedef uint16_t des_reset_mark;

DES_INLINE des_reset_mark des_note_first_start(const des_sim *sim, des_first_start *start) {
  start->time = sim->now;
  return (des_reset_mark)sim->resets;
}

static inline bool des_has_only_just_started(const des_sim *sim, const des_first_start *start) {
  return start->time == sim->now;
}

/* Whether the wait that the start ended is still in the statistics. */
static inline bool des_wait_is_counted(const des_sim *sim, des_reset_mark mark) {
  return mark == (des_reset_mark)sim->resets;
}

/* Drops the event that would have ended the work, and returns how long it will take when it starts again. */
static inline double des_interrupt_work(des_sim *sim, uint32_t *end, des_preemption preemption, double duration) {
  double left = des_event_time(sim, *end) - sim->now;
  des_event_drop(sim, end);
  return preemption == DES_RESTART ? duration : left;
}

#endif
