#include <desrun/engine.h>
#include <stdlib.h>

#include "core/events.h"
#include "support/check.h"

static des_sim *new_sim(uint64_t seed) {
  des_sim *sim;
  assert_ok(des_sim_new(seed, 1, NULL, &sim));
  return sim;
}

static des_status count_call(des_sim *sim, void *calls) {
  (void)sim;
  ++*(int *)calls;
  return DES_OK;
}

/* The reference: every event ever scheduled, searched from end to end for the next. */
enum { MOST_RECORDS = 6000 };

typedef struct record {
  struct reference *owner;
  double time, priority;
  long order;
  des_handle handle;
  bool is_pending;
} record;

typedef struct reference {
  record records[MOST_RECORDS];
  size_t count, fired;
  long order;
  des_stream *stream;
  bool has_ties;
} reference;

static bool goes_before(const record *a, const record *b) {
  if (a->time != b->time) return a->time < b->time;
  return a->priority != b->priority ? a->priority < b->priority : a->order < b->order;
}

static record *expected_next(reference *list) {
  record *next = NULL;
  for (record *each = list->records; each < list->records + list->count; each++)
    if (each->is_pending && (!next || goes_before(each, next))) next = each;
  return next;
}

static size_t below(reference *list, size_t count) { return (size_t)(des_random(list->stream) * (double)count); }

static des_status fire_record(des_sim *sim, void *context);

static void change_at_random(des_sim *sim, reference *list) {
  double delay = list->has_ties ? (double)below(list, 4) : 10 * des_random(list->stream);
  size_t action = list->count ? below(list, 8) : 0;
  record *chosen = &list->records[below(list, list->count)];
  bool was_pending;
  if (action < 5 && list->count < MOST_RECORDS) {
    record *made = &list->records[list->count++];
    *made = (record){list, des_now(sim) + delay, 0, list->order++, 0, true};
    assert_ok(des_schedule(sim, delay, fire_record, made, &made->handle));
  } else if (action == 5) {
    assert_int_equal(des_cancel(sim, chosen->handle), chosen->is_pending);
    chosen->is_pending = false;
  } else if (action == 6) {
    assert_ok(des_reschedule(sim, chosen->handle, delay, &was_pending));
    assert_int_equal(was_pending, chosen->is_pending);
    chosen->time = des_now(sim) + delay;
    chosen->order = list->order++;
  } else {
    chosen->priority = (double)below(list, 3) - 1;
    assert_ok(des_prioritize(sim, chosen->handle, chosen->priority, &was_pending));
    assert_int_equal(was_pending, chosen->is_pending);
  }
  if (chosen->is_pending) assert_near(des_time_of(sim, chosen->handle), chosen->time, 0);
}

static des_status fire_record(des_sim *sim, void *context) {
  record *fired = context;
  reference *list = fired->owner;
  assert_ptr_equal(fired, expected_next(list));
  assert_near(des_now(sim), fired->time, 0);
  fired->is_pending = false;
  list->fired++;
  assert_true(isnan(des_time_of(sim, fired->handle)));
  for (size_t changes = below(list, 5); changes > 0; changes--) change_at_random(sim, list);
  return DES_OK;
}

static void heap_agrees_with_a_searched_list(void **state) {
  (void)state;
  for (uint64_t seed = 1; seed <= 12; seed++) {
    des_sim *sim = new_sim(seed);
    reference *list = calloc(1, sizeof *list);
    list->has_ties = seed % 2;
    assert_ok(des_stream_named(sim, "choices", &list->stream));
    for (uint64_t i = 0; i < 20 * seed * seed; i++) change_at_random(sim, list);
    assert_ok(des_run(sim, INFINITY));
    assert_null(expected_next(list));
    assert_true(list->fired > 10 && des_event_count(sim) == list->fired);
    free(list);
    des_sim_free(sim);
  }
}

/* Too many for the searched list, so this checks the same thing piecewise: each event that runs is pending, is on time
 * and follows the one before, and none is left at the end. */
enum { CROWD = 60000 };

typedef struct crowd {
  reference choices;
  record records[CROWD], latest;
  size_t pending, changes_left;
  int shape;
} crowd;

static double crowd_delay(crowd *all) {
  double chance = des_random(all->choices.stream);
  const double delays[] = {chance, floor(20 * chance), 0, exp(600 * (chance - 1)), 1e6 - (double)all->choices.order};
  return 1 + fmax(0, delays[all->shape]);
}

/* A time within rounding of a simple fraction becomes that fraction. */
static void note_time(des_sim *sim, record *event, double delay) {
  double sum = des_now(sim) + delay;
  event->time = des_time_of(sim, event->handle);
  assert_near(event->time, sum, 0x1p-48 * sum);
}

static des_status fire_in_crowd(des_sim *sim, void *context);

static void change_crowd(des_sim *sim, crowd *all) {
  record *chosen = &all->records[below(&all->choices, CROWD)];
  double delay = crowd_delay(all);
  size_t action = below(&all->choices, 3);
  if (!chosen->is_pending) {
    assert_false(des_cancel(sim, chosen->handle));
    *chosen = (record){&all->choices, des_now(sim) + delay, 0, all->choices.order++, 0, true};
    assert_ok(des_schedule(sim, delay, fire_in_crowd, chosen, &chosen->handle));
    note_time(sim, chosen, delay);
    all->pending++;
  } else if (action == 0) {
    assert_true(des_cancel(sim, chosen->handle));
    chosen->is_pending = false;
    all->pending--;
  } else if (action == 1) {
    assert_ok(des_reschedule(sim, chosen->handle, delay, NULL));
    note_time(sim, chosen, delay);
    chosen->order = all->choices.order++;
  } else if (chosen->time > des_now(sim)) {
    assert_ok(des_prioritize(sim, chosen->handle, chosen->priority = (double)below(&all->choices, 3) - 1, NULL));
  }
  assert_int_equal(des_heap_count(&sim->heap), all->pending);
}

static des_status fire_in_crowd(des_sim *sim, void *context) {
  record *fired = context;
  crowd *all = (crowd *)fired->owner;
  assert_true(fired->is_pending && fired->time == des_now(sim) && goes_before(&all->latest, fired));
  fired->is_pending = false;
  all->latest = *fired;
  all->pending--;
  for (int i = 0; i < 3 && all->changes_left; i++, all->changes_left--) change_crowd(sim, all);
  return DES_OK;
}

static des_status count_listed(des_sim *sim, const des_event *event, void *count) {
  assert_near(event->time, des_time_of(sim, event->handle), 0);
  ++*(size_t *)count;
  return DES_OK;
}

static void a_crowded_list_keeps_its_order(void **state) {
  (void)state;
  for (int shape = 0; shape < 5; shape++) {
    des_sim *sim = new_sim((uint64_t)shape);
    crowd *all = calloc(1, sizeof *all);
    all->shape = shape;
    all->changes_left = (size_t)5 * CROWD;
    assert_ok(des_stream_named(sim, "choices", &all->choices.stream));
    for (int i = 0; i < 5 * CROWD; i++) change_crowd(sim, all);
    size_t listed = 0;
    assert_ok(des_pending(sim, count_listed, &listed));
    assert_true(listed == all->pending && listed > CROWD / 2);
    assert_true(sim->heap.distant->size <= 2 * (size_t)CROWD);
    assert_ok(des_run(sim, INFINITY));
    assert_int_equal(all->pending, 0);
    free(all);
    des_sim_free(sim);
  }
}

static void cancelling_frees_the_slot_at_once(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  des_handle first = 0, handle;
  for (int i = 0; i < 100000; i++) {
    assert_ok(des_schedule(sim, 1, count_call, NULL, &handle));
    assert_false(des_cancel(sim, first));
    assert_true(des_cancel(sim, handle));
    if (!first) first = handle;
  }
  assert_int_equal(sim->heap.slot_count, 1);
  des_sim_free(sim);
}

static void a_slot_is_retired_before_its_handles_repeat(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  des_handle oldest, last, next;
  assert_ok(des_schedule(sim, 1, count_call, NULL, &oldest));
  assert_true(des_cancel(sim, oldest));
  sim->heap.slots[0].generation = DES_LAST_GENERATION;
  assert_ok(des_schedule(sim, 1, count_call, NULL, &last));
  assert_true(last > 0 && des_cancel(sim, last));
  assert_ok(des_schedule(sim, 1, count_call, NULL, &next));
  assert_true(next > 0 && !des_cancel(sim, oldest) && !des_cancel(sim, last) && des_cancel(sim, next));
  des_sim_free(sim);
}

static des_status run_within(des_sim *sim, void *context) {
  (void)context;
  return des_run(sim, 100);
}

static des_status fail_silently(des_sim *sim, void *context) {
  (void)sim;
  (void)context;
  return DES_ERROR_MODEL;
}

static des_status never_woken(des_sim *sim, des_request *request, void *context) {
  (void)request;
  return fail_silently(sim, context);
}

static void a_request_ends_once(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  des_resource *desk;
  des_request *first, *second;
  const des_wait wait = {.wake = never_woken};
  assert_ok(des_resource_new(sim, NULL, 2, NULL, &desk));
  assert_ok(des_resource_acquire(desk, 1, &wait, &first));
  assert_ok(des_request_end(first));
  assert_int_equal(des_request_end(first), DES_ERROR_STATE);
  assert_ok(des_request_end(NULL));
  assert_ok(des_resource_acquire(desk, 1, &wait, &first));
  assert_ok(des_resource_acquire(desk, 1, &wait, &second));
  assert_true(first != second && des_resource_busy(desk) == 2);
  des_sim_free(sim);
}

static void mistakes_are_refused(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  assert_int_equal(des_schedule(sim, -1, count_call, NULL, NULL), DES_ERROR_ARGUMENT);
  assert_contains(des_message(sim), "delay is -1");
  assert_int_equal(des_schedule(sim, NAN, count_call, NULL, NULL), DES_ERROR_ARGUMENT);
  assert_int_equal(des_schedule(sim, 1, NULL, NULL, NULL), DES_ERROR_ARGUMENT);
  assert_ok(des_run(sim, 5));
  assert_int_equal(des_schedule_at(sim, 4, count_call, NULL, NULL), DES_ERROR_ARGUMENT);
  assert_int_equal(des_run(sim, 4), DES_ERROR_ARGUMENT);
  assert_true(isnan(des_peek(sim)));
  assert_ok(des_schedule(sim, 1, run_within, NULL, NULL));
  assert_int_equal(des_run(sim, 10), DES_ERROR_STATE);
  assert_near(des_now(sim), 6, 0);
  assert_ok(des_schedule(sim, 1, fail_silently, NULL, NULL));
  assert_int_equal(des_run(sim, 10), DES_ERROR_MODEL);
  assert_contains(des_message(sim), "a callback failed at time 7");
  assert_ok(des_run(sim, 10));
  des_sim_free(sim);
}

static des_status repeat_at_once(des_sim *sim, void *context) {
  return des_schedule(sim, 0, repeat_at_once, context, NULL);
}

static des_status repeat_later(des_sim *sim, void *context) {
  return des_schedule(sim, 1, repeat_later, context, NULL);
}

static void the_limit_on_events_is_exact(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  des_limit_events(sim, 2500);
  assert_ok(repeat_later(sim, NULL));
  assert_ok(des_run(sim, 2500));
  assert_int_equal(des_run(sim, INFINITY), DES_ERROR_LIMIT);
  assert_int_equal(des_event_count(sim), 2500);
  des_sim_free(sim);
}

static void a_clock_that_stands_still_is_stopped_by_name(void **state) {
  (void)state;
  for (uint64_t limit = 10; limit <= 100000; limit *= 100) {
    des_sim *sim = new_sim(1);
    des_limit_events_at_one_time(sim, limit);
    assert_ok(des_name_callback(sim, "spin", repeat_at_once));
    assert_ok(repeat_later(sim, NULL));
    assert_ok(des_run(sim, 200000));
    assert_ok(des_schedule(sim, 0.5, des_callback_named(sim, "spin"), NULL, NULL));
    assert_int_equal(des_run(sim, INFINITY), DES_ERROR_LIMIT);
    assert_contains(des_message(sim), "200000.5");
    assert_contains(des_message(sim), "\"spin\"");
    assert_in_range(des_event_count(sim) - 200000, limit, limit + 1024);
    des_sim_free(sim);
  }
}

static des_status cancel_after_5000(des_sim *sim, void *context) {
  (void)context;
  return des_now(sim) > 5000 ? des_fail(sim, DES_ERROR_CANCELLED, "enough") : DES_OK;
}

static des_status note_event(des_sim *sim, const des_event *event, void *latest) {
  assert_true(event->time == des_peek(sim) && strcmp(event->name, "tick") == 0);
  *(double *)latest = event->time;
  return DES_OK;
}

static void the_poll_can_cancel_and_the_trace_sees_each_event(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  double traced = 0;
  assert_ok(des_name_callback(sim, "tick", repeat_later));
  des_on_poll(sim, cancel_after_5000, NULL);
  des_on_event(sim, note_event, &traced);
  assert_ok(repeat_later(sim, NULL));
  assert_int_equal(des_run(sim, INFINITY), DES_ERROR_CANCELLED);
  assert_in_range(des_now(sim), 5001, 6025);
  assert_near(traced, des_now(sim), 0);
  des_sim_free(sim);
}

static des_status is_even(des_sim *sim, void *context, bool *holds) {
  (void)context;
  *holds = fmod(des_now(sim), 2) == 0;
  return DES_OK;
}

static des_status has_three(des_sim *sim, void *calls, bool *holds) {
  (void)sim;
  *holds = *(int *)calls == 3;
  return DES_OK;
}

static des_status give_calls(des_sim *sim, void *calls, double *value) {
  (void)sim;
  *value = *(int *)calls;
  return DES_OK;
}

static void triggers_respond_and_stop(void **state) {
  (void)state;
  des_sim *sim = new_sim(1);
  int calls = 0;
  double value;
  des_handle counting, stopping;
  assert_ok(repeat_later(sim, NULL));
  assert_ok(des_when(sim, is_even, count_call, &calls, &counting));
  assert_ok(des_stop_when(sim, has_three, &calls, &stopping));
  assert_ok(des_define_result(sim, "calls", give_calls, &calls));
  assert_ok(des_run(sim, 100));
  assert_true(des_stopped(sim) && des_now(sim) == 6);
  assert_true(des_cancel(sim, counting) && des_cancel(sim, stopping) && !des_cancel(sim, stopping));
  assert_ok(des_run(sim, 100));
  assert_true(!des_stopped(sim) && des_now(sim) == 100);
  assert_ok(des_result(sim, "calls", &value));
  assert_near(value, 3, 0);
  assert_int_equal(des_result(sim, "cals", &value), DES_ERROR_ARGUMENT);
  des_sim_free(sim);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(heap_agrees_with_a_searched_list),
      cmocka_unit_test(a_crowded_list_keeps_its_order),
      cmocka_unit_test(cancelling_frees_the_slot_at_once),
      cmocka_unit_test(a_slot_is_retired_before_its_handles_repeat),
      cmocka_unit_test(a_request_ends_once),
      cmocka_unit_test(mistakes_are_refused),
      cmocka_unit_test(the_limit_on_events_is_exact),
      cmocka_unit_test(a_clock_that_stands_still_is_stopped_by_name),
      cmocka_unit_test(the_poll_can_cancel_and_the_trace_sees_each_event),
      cmocka_unit_test(triggers_respond_and_stop),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
