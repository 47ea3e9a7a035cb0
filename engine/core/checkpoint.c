#include "core/checkpoint.h"

#include <inttypes.h>
#include <math.h>

#include "core/events.h"
#include "core/text.h"

enum { POLL_INTERVAL = 1024, STEPS_BETWEEN_POLLS = 65536, EVENTS_NAMED_IN_A_STALL = 256 };

void des_limit_events(des_sim *sim, uint64_t events) {
  sim->max_events = events;
  sim->checkpoint = 0;
}

void des_limit_events_at_one_time(des_sim *sim, uint64_t events) {
  sim->max_events_at_one_time = events;
  sim->checkpoint = 0;
}

void des_on_poll(des_sim *sim, des_callback poll, void *context) {
  sim->poll = (des_hook){poll, context};
  sim->checkpoint = sim->next_poll = 0;
}

void des_on_event(des_sim *sim, des_event_visitor trace, void *context) {
  sim->trace = trace;
  sim->trace_context = context;
  sim->trace_from = 0;
  sim->trace_to = INFINITY;
  sim->checkpoint = 0;
}

static bool work_calls_for_poll(des_sim *sim, size_t steps) {
  sim->work_since_poll += steps;
  if (sim->work_since_poll < STEPS_BETWEEN_POLLS) return false;
  sim->work_since_poll = 0;
  return true;
}

void des_count_work(des_sim *sim, size_t steps) {
  if (work_calls_for_poll(sim, steps)) sim->checkpoint = sim->next_poll = 0;
}

des_status des_poll_during_work(des_sim *sim, size_t steps) {
  return work_calls_for_poll(sim, steps) && sim->poll.callback ? sim->poll.callback(sim, sim->poll.context) : DES_OK;
}

static void check_again_by(des_sim *sim, uint64_t events) {
  if (events < sim->checkpoint) sim->checkpoint = events;
}

static void remember_stalled_event(des_sim *sim, uint32_t slot) {
  char name[DES_EVENT_NAME_SIZE], quoted[DES_EVENT_NAME_SIZE + 2] = "";
  des_append(quoted, sizeof quoted, "\"%s\"", des_event_in(sim, slot, name).name);
  char *list = sim->stalled_events;
  if (!strstr(list, quoted) && strlen(list) + strlen(quoted) + 2 < sizeof sim->stalled_events)
    des_append(list, sizeof sim->stalled_events, "%s%s", *list ? ", " : "", quoted);
}

/* The count starts at the first checkpoint at a time, so it may fall short by one interval but is never too high. */
static des_status check_stall(des_sim *sim, const des_heap_node *next) {
  double time = des_key_time(next->time);
  if (time != sim->time_at_checkpoint) {
    sim->time_at_checkpoint = time;
    sim->events_when_clock_moved = sim->events;
    *sim->stalled_events = '\0';
  }
  uint64_t stalled = sim->events - sim->events_when_clock_moved, limit = sim->max_events_at_one_time;
  if (!limit) return DES_OK;
  if (stalled + EVENTS_NAMED_IN_A_STALL < limit) {
    uint64_t quiet_for = limit - stalled - EVENTS_NAMED_IN_A_STALL;
    if (quiet_for < POLL_INTERVAL) check_again_by(sim, sim->events + quiet_for);
    return DES_OK;
  }
  remember_stalled_event(sim, next->slot);
  check_again_by(sim, sim->events);
  if (stalled < limit) return DES_OK;
  return des_fail(sim, DES_ERROR_LIMIT,
                  "the clock has stood at %s for %" PRIu64
                  " events, which keep scheduling each other with no delay: %s",
                  des_number(time).text, stalled, sim->stalled_events);
}

static des_status check_event_limit(des_sim *sim) {
  if (!sim->max_events) return DES_OK;
  check_again_by(sim, sim->max_events);
  if (sim->events < sim->max_events) return DES_OK;
  return des_fail(sim, DES_ERROR_LIMIT, "reached the limit of %" PRIu64 " events", sim->max_events);
}

des_status des_checkpoint(des_sim *sim, uint64_t last) {
  if (sim->events >= sim->next_poll) {
    if (sim->poll.callback) DES_TRY(sim->poll.callback(sim, sim->poll.context));
    sim->next_poll = sim->events + POLL_INTERVAL;
  }
  const des_heap_node *next = des_heap_first(&sim->heap);
  if (next->time > last || sim->attention & DES_ATTEND_STOP) return DES_OK;
  bool is_watched = sim->trace && des_key_time(next->time) <= sim->trace_to;
  sim->checkpoint = is_watched ? sim->events : sim->next_poll;
  DES_TRY(check_event_limit(sim));
  DES_TRY(check_stall(sim, next));
  if (!is_watched || des_key_time(next->time) < sim->trace_from) return DES_OK;
  char name[DES_EVENT_NAME_SIZE];
  des_event event = des_event_in(sim, next->slot, name);
  return sim->trace(sim, &event, sim->trace_context);
}
