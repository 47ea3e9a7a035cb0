/* A simulation's state, for the engine's modules and the Lua binding. */
#ifndef DES_CORE_SIM_H
#define DES_CORE_SIM_H

#include <desrun/engine/events.h>

#include "core/ending.h"
#include "core/heap.h"
#include "core/names.h"
#include "core/object.h"
#include "core/observer.h"
#include "core/periods.h"

/* Reasons for the run loop to leave its fast path after an event. */
enum { DES_ATTEND_STOP = 1, DES_ATTEND_TRIGGERS = 2, DES_ATTEND_FAULT = 4, DES_ATTEND_MOVES = 8 };

#define DES_MESSAGE_SIZE 512

typedef struct des_hook {
  des_callback callback;
  void *context;
} des_hook;

struct des_sim {
  double now;
  des_heap heap;
  double ticks_per_unit; /* see instant.h */
  uint64_t events;
  uint64_t checkpoint; /* the count of events at which limits, the poll and the trace get their turn */
  uint64_t horizon;    /* des_try_advance may reach times whose key is below this */
  unsigned attention;
  bool running, stopped;
  void *binding;           /* the language binding's own state */
  unsigned callbacks_open; /* calls of the user's code from the midst of a change, when no run may start */
  des_status fault;
  uint64_t failures; /* how often the message was set */

  des_allocator allocator;
  uint64_t seed, replication;
  const struct des_unit *unit; /* of time; NULL if it has none */
  des_periods periods;
  size_t indexed_results; /* that objects were asked for so far */

  des_object *first_object, *last_object;
  des_names object_names, stream_names, callback_names;
  bool has_dotted_names;
  unsigned reports_open;
  uint64_t reports_begun;
  uint64_t resets; /* how often the statistics were reset */
  des_hook *reset_hooks;
  size_t reset_hook_count, reset_hook_capacity;

  struct des_trigger *triggers;
  size_t trigger_count, trigger_capacity, cancelled_triggers;
  des_handle triggers_made;

  /* The longest cycle of inputs that vary with time: 0 if there are none, INFINITY if one never repeats. */
  double pattern_length;
  const char *heavy_tail; /* the family of a distribution with one */
  size_t heavy_tails;     /* how many there are that have not been truncated */
  bool is_overloaded;     /* the theory of its stations has found that one cannot keep up */
  double last_event_time; /* as of the latest des_run, which may have moved the clock on from there */
  des_drain_state drain;
  des_timetable longest_timetable;
  des_pool requests;
  uint64_t tickets;                  /* drawn by those who join lines that compete for a resource */
  struct des_dispatcher *dispatcher; /* NULL until a resource is needed along with others, or by a station */
  const struct des_process_hooks *process_hooks;
  struct des_network *network;
  void (*settle_moves)(des_sim *sim); /* for DES_ATTEND_MOVES: takes on the jobs that are between stations */
  struct des_capacity *first_varying, *last_varying; /* the capacities that have shifts or breakdowns */
  uint32_t needed_slot;                              /* where des_is_idle last found a needed event */
  des_observer *observer;                            /* set before any object is made, or never */

  uint64_t max_events, max_events_at_one_time, next_poll, events_when_clock_moved;
  size_t work_since_poll; /* see des_count_work */
  double time_at_checkpoint;
  char stalled_events[256];
  des_hook poll;
  des_event_visitor trace;
  void *trace_context;
  double trace_from, trace_to; /* des_on_event sets them to take in all time */
  void (*warn)(const char *text, void *context);
  void *warn_context;
  uint64_t warnings; /* how many there have been */

  char message[DES_MESSAGE_SIZE], fault_message[DES_MESSAGE_SIZE];
};

DES_COLD des_status des_fail_memory(des_sim *sim);
void des_warn(des_sim *sim, const char *format, ...) DES_PRINTF(2, 3);

/* For a failure in the midst of a change that cannot be undone: every later run fails with it. */
DES_COLD void des_fault(des_sim *sim, des_status status);

/* Fails with the fault, if there has been one. */
des_status des_check_fault(des_sim *sim);

/* The time that the object's statistics cover. */
static inline double des_observed_time(const des_object *object) { return object->sim->now - object->observed_since; }

#endif
