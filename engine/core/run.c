/* The run loop. It takes the earliest event, moves the clock to it and fires it. All that is rare hides behind two
 * tests per event: the count of events against `checkpoint` (limits, the poll, the trace) and the `attention` flags
 * (a stop, triggers, a fault, jobs between stations). The simulation is consistent between events, and a run never
 * starts inside another. */
#include <float.h>
#include <math.h>

#include "core/checkpoint.h"
#include "core/events.h"
#include "core/triggers.h"

void des_stop(des_sim *sim) { sim->attention |= DES_ATTEND_STOP; }

bool des_stopped(const des_sim *sim) { return sim->stopped; }

static bool take_stop(des_sim *sim) {
  sim->stopped = sim->attention & DES_ATTEND_STOP;
  sim->attention &= ~(unsigned)DES_ATTEND_STOP;
  return sim->stopped;
}

static des_status begin(des_sim *sim, uint64_t horizon) {
  if (sim->running || sim->callbacks_open)
    return des_fail(sim, DES_ERROR_STATE,
                    "the simulation cannot be run from inside one of its own handlers; schedule an event instead");
  if (sim->attention & DES_ATTEND_MOVES) sim->settle_moves(sim);
  DES_TRY(des_check_fault(sim));
  sim->running = true;
  sim->horizon = horizon;
  return DES_OK;
}

void des_run_ended(des_sim *sim) {
  sim->running = false;
  sim->horizon = 0;
  sim->attention &= ~(unsigned)DES_ATTEND_STOP;
}

DES_INLINE des_status fire_first(des_sim *sim) {
  const des_event_type *type = sim->heap.slots[sim->heap.nodes[0].slot].type;
  const des_slot *slot = des_take_first(sim);
  return type->fire(sim, slot->context, slot->data);
}

static des_status attend(des_sim *sim) {
  if (sim->attention & DES_ATTEND_MOVES) sim->settle_moves(sim);
  DES_TRY(des_check_fault(sim));
  if (sim->attention & DES_ATTEND_TRIGGERS) DES_TRY(des_triggers_check(sim));
  return des_check_fault(sim);
}

static bool keeps_the_run_going(des_sim *sim, uint32_t index) {
  const des_slot *slot = &sim->heap.slots[index];
  if (!slot->type || slot->time > des_time_key(DBL_MAX)) return false;
  if (slot->type->is_needed && !slot->type->is_needed(slot->context)) return false;
  sim->needed_slot = index;
  return true;
}

/* This is asked before every background event, so the search starts where the last one ended. It then tries late
 * events before early ones, since they stay pending for longer. */
bool des_is_idle(des_sim *sim) {
  des_heap *heap = &sim->heap;
  if (des_heap_first(heap)->time > des_time_key(DBL_MAX)) return true;
  if (keeps_the_run_going(sim, sim->needed_slot)) return false;
  for (uint32_t i = 1; heap->distant_count && i < heap->slot_count; i++)
    if (keeps_the_run_going(sim, (sim->needed_slot + i) % heap->slot_count)) return false;
  for (uint32_t i = heap->size; i-- > 0;)
    if (keeps_the_run_going(sim, heap->nodes[i].slot)) return false;
  return true;
}

DES_INLINE des_status run_events(des_sim *sim, uint64_t last, bool just_one) {
  if (take_stop(sim)) return DES_OK;
  while (des_heap_first(&sim->heap)->time <= last) {
    if (DES_UNLIKELY(sim->heap.slots[sim->heap.nodes[0].slot].type->is_background) && last == des_time_key(DBL_MAX) &&
        !just_one && des_is_idle(sim))
      break;
    if (DES_UNLIKELY(sim->events >= sim->checkpoint)) {
      DES_TRY(des_checkpoint(sim, last));
      if (take_stop(sim) || des_heap_first(&sim->heap)->time > last) break;
    }
    DES_TRY(fire_first(sim));
    if (DES_UNLIKELY(sim->attention)) {
      DES_TRY(attend(sim));
      if (take_stop(sim)) break;
    }
    if (just_one) break;
  }
  return DES_OK;
}

DES_OUT_OF_LINE static des_status run_through(des_sim *sim, uint64_t last) { return run_events(sim, last, false); }

des_status des_run(des_sim *sim, double to) {
  if (!sim->running) DES_TRY(des_check_time(sim, to));
  uint64_t last = des_time_key(fmin(fmax(to, des_as_fraction(to)), DBL_MAX));
  DES_TRY(begin(sim, last + 1));
  uint64_t events = sim->events;
  des_status status = run_through(sim, last);
  des_run_ended(sim);
  if (sim->events > events) sim->last_event_time = sim->now;
  if (status == DES_OK && !sim->stopped && isfinite(to)) sim->now = fmax(sim->now, to) + 0.0;
  return status;
}

des_status des_step(des_sim *sim, bool *ran) {
  uint64_t events = sim->events;
  if (ran) *ran = false;
  DES_TRY(begin(sim, 0));
  des_status status = run_events(sim, des_time_key(DBL_MAX), true);
  des_run_ended(sim);
  if (ran) *ran = sim->events > events;
  return status;
}
