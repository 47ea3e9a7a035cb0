#include <desrun/engine.h>
#include <stdlib.h>

#include "support/budget.h"
#include "support/check.h"

static double result(des_sim *sim, const char *name) {
  double value;
  assert_ok(des_result(sim, name, &value));
  return value;
}

typedef struct log {
  des_visit visits[16];
  size_t visit_count, left[5];
  des_station *second;
} visit_log;

static void record_visit(const des_visit *visit, void *context) {
  visit_log *log = context;
  log->visits[log->visit_count++ % 16] = *visit;
}

static des_status count_leaving(des_sim *sim, const des_station_job *job, des_station_job_end end, void *context) {
  assert_true(des_station_job_entered(job) <= des_now(sim));
  ((visit_log *)context)->left[end]++;
  return DES_OK;
}

static des_status odd_ones_go_on(des_sim *sim, const des_station_job *job, void *context, des_branch *next) {
  (void)sim;
  if (des_station_job_id(job) % 2) *next = (des_branch){((visit_log *)context)->second, 1, "odd"};
  return DES_OK;
}

/* Every way to declare something, so that failing each allocation in turn covers them all. */
static des_status build_and_run(des_sim *sim, visit_log *log) {
  static const double times[] = {0, 1, 1.5, 10}, counts[] = {1, 2}, durations[] = {100, 100}, quantiles[] = {0.5};
  des_station *first;
  des_station_options options = {
      .has_queue_limit = true, .queue_limit = 1, .quantiles = quantiles, .quantile_count = 1};
  des_status status = des_station_new(sim, "first", &options, &first);
  if (!status) status = des_station_new(sim, "second", NULL, &log->second);
  if (!status) status = des_station_set_rule(first, DES_SERVICE, NULL, &(des_quantity){.value = 2});
  if (!status) status = des_station_set_rule(log->second, DES_SERVICE, "odd", &(des_quantity){.value = 3});
  if (!status) status = des_station_set_shifts(first, &(des_shifts){counts, durations, 2, false});
  if (!status)
    status = des_station_set_breakdowns(log->second, &(des_quantity){.value = 4}, &(des_quantity){.value = 1});
  if (!status) status = des_station_route_with(first, NULL, odd_ones_go_on, log);
  if (!status) status = des_network_on_visit(sim, record_visit, log);
  if (!status) status = des_network_on_leave(sim, count_leaving, log);
  if (!status) status = des_source_new(sim, &(des_source_options){.times = times, .count = 4, .station = first}, NULL);
  return status ? status : des_run(sim, INFINITY);
}

static void a_small_network_does_what_paper_says(void **state) {
  (void)state;
  des_sim *sim;
  visit_log log = {0};
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(build_and_run(sim, &log));
  /* Job 3 is lost. Job 1 is served at "second" from 2 to 6, with a breakdown from 4 to 5. Job 4 leaves at 12. */
  assert_near(des_now(sim), 12, 0);
  assert_true(log.left[DES_SERVED] == 3 && log.left[DES_LOST] == 1 && log.visit_count == 5);
  const des_visit *odd = &log.visits[3];
  assert_true(odd->job == 1 && odd->arrived == 2 && odd->started == 2 && odd->left == 6);
  assert_string_equal(odd->station, "second");
  assert_string_equal(odd->job_class, "odd");
  assert_near(result(sim, "first.wait"), 1.0 / 3, 1e-15);
  assert_near(result(sim, "first.utilization"), 0.5, 0);
  assert_near(result(sim, "first.lost"), 1, 0);
  assert_near(result(sim, "second.odd.residence"), 4, 0);
  assert_near(result(sim, "network.residence"), (6 + 3 + 2) / 3.0, 1e-15);
  des_sim_free(sim);
}

typedef des_status (*builder)(des_sim *sim, visit_log *log);

/* Job 1 is served. Job 3 pushes job 2 out, which forks and joins at 3. Job 4 is lost and forks too, but has not
 * joined when the run ends. */
static des_status build_and_overflow(des_sim *sim, visit_log *log) {
  static const double times[] = {0, 0, 0, 1};
  des_station *first;
  des_status status =
      des_station_new(sim, "first", &(des_station_options){.has_queue_limit = true, .queue_limit = 1}, &first);
  if (!status) status = des_station_new(sim, "second", NULL, &log->second);
  if (status) return status;
  const des_route_plan to_first = {.count = 1, .branches = &(des_branch){first, 1, NULL}};
  const des_route_plan parts[] = {{.kind = DES_BY_LENGTH, .count = 1, .choices = &log->second}, {0}};
  const des_route_plan fork = {.kind = DES_BY_FORK, .count = 2, .parts = parts};
  const des_source_details details = {.classes = (const char *[]){"b", "b", "a", "b"}, .class_count = 4};
  status = des_station_set_rule(first, DES_SERVICE, NULL, &(des_quantity){.value = 2});
  if (!status) status = des_station_set_rule(first, DES_JOB_PRIORITY, "a", &(des_quantity){.value = -1});
  if (!status) status = des_station_set_rule(log->second, DES_SERVICE, NULL, &(des_quantity){.value = 3});
  if (!status) status = des_station_set_push_out(first, true);
  if (!status) status = des_station_set_escalation(first, "a", 1, -2);
  if (!status) status = des_station_set_route(first, NULL, DES_LOST, &fork);
  if (!status) status = des_network_on_leave(sim, count_leaving, log);
  if (!status)
    status = des_source_new_routed(sim, &(des_source_options){.times = times, .count = 4}, &details, &to_first, NULL);
  return status ? status : des_run(sim, 5);
}

static void jobs_overflow_and_fork(void **state) {
  (void)state;
  des_sim *sim;
  visit_log log = {0};
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(build_and_overflow(sim, &log));
  assert_int_equal(log.left[DES_SERVED], 3);
  assert_near(result(sim, "first.lost"), 2, 0);
  assert_near(result(sim, "network.residence"), (2 + 3 + 4) / 3.0, 0);
  des_sim_free(sim);
}

static void fail_each_allocation(builder build) {
  for (long allowed = 0;; allowed++) {
    budget left = {allowed, 0};
    visit_log log = {0};
    des_sim *sim;
    des_status status = des_sim_new(1, 1, &(des_allocator){resize_within, &left}, &sim);
    if (status == DES_OK) status = build(sim, &log);
    des_sim_free(sim);
    assert_int_equal(left.bytes, 0);
    assert_int_equal(status, left.allocations_left < 0 ? DES_ERROR_MEMORY : DES_OK);
    if (status == DES_OK) break;
  }
}

static void each_allocation_may_fail(void **state) {
  (void)state;
  fail_each_allocation(build_and_run);
  fail_each_allocation(build_and_overflow);
}

static void bad_routes_are_refused(void **state) {
  (void)state;
  des_sim *sim, *other;
  des_station *here, *there;
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(des_sim_new(1, 1, NULL, &other));
  assert_ok(des_station_new(sim, "here", NULL, &here));
  assert_ok(des_station_new(other, "there", NULL, &there));
  assert_int_equal(des_station_route(here, NULL, &(des_branch){there, 1, NULL}, 1), DES_ERROR_ARGUMENT);
  assert_contains(des_message(sim), "another simulation");
  assert_int_equal(des_station_route(here, NULL, &(des_branch){here, 1.5, NULL}, 1), DES_ERROR_ARGUMENT);
  assert_int_equal(des_station_enter(here, NULL, 1, NULL, NULL), DES_ERROR_ARGUMENT);
  assert_contains(des_message(sim), "no service time");
  des_sim_free(sim);
  des_sim_free(other);
}

static des_status stop_at_second_poll(des_sim *sim, void *polls) {
  return ++*(int *)polls == 2 ? des_fail(sim, DES_ERROR_CANCELLED, "cancelled") : DES_OK;
}

static void a_large_batch_brings_the_poll_forward(void **state) {
  (void)state;
  des_sim *sim;
  des_station *station;
  int polls = 0;
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(des_station_new(sim, "desk", &(des_station_options){.has_queue_limit = true}, &station));
  assert_ok(des_station_set_rule(station, DES_SERVICE, NULL, &(des_quantity){.value = 100}));
  des_source_options options = {
      .every = &(des_quantity){.value = 1}, .batch = &(des_quantity){.value = 1e5}, .station = station};
  assert_ok(des_source_new(sim, &options, NULL));
  des_on_poll(sim, stop_at_second_poll, &polls);
  assert_int_equal(des_run(sim, 10), DES_ERROR_CANCELLED);
  assert_int_equal(des_event_count(sim), 1);
  des_sim_free(sim);
}

static des_status end_use(des_sim *sim, des_request *request, void *context) {
  (void)sim;
  (void)context;
  return des_request_end(request);
}

static des_status use_crew(des_sim *sim, uint64_t number, void *crew) {
  (void)sim;
  (void)number;
  return des_resource_use(crew, 1, 5, &(des_wait){.wake = end_use}, NULL);
}

/* Five come to each, at 2, 4, ... 10. The station's last leaves at 22, and the resource's at 27. */
static void a_drain_finishes_jobs_and_requests(void **state) {
  (void)state;
  des_sim *sim;
  des_station *desk;
  des_resource *crew;
  const des_quantity gap = {.value = 2};
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(des_station_new(sim, "desk", NULL, &desk));
  assert_ok(des_station_set_rule(desk, DES_SERVICE, NULL, &(des_quantity){.value = 4}));
  assert_ok(des_resource_new(sim, "crew", 1, NULL, &crew));
  assert_ok(des_source_new(sim, &(des_source_options){.every = &gap, .station = desk}, NULL));
  assert_ok(des_source_new(sim, &(des_source_options){.every = &gap, .call = use_crew, .context = crew}, NULL));
  assert_ok(des_run(sim, 10));
  assert_ok(des_drain(sim));
  assert_near(des_now(sim), 27, 0);
  assert_near(result(sim, "desk.wait"), 4, 0);
  assert_near(result(sim, "crew.wait"), 6, 0);
  assert_near(result(sim, "desk.utilization"), 0.8, 0);
  assert_near(result(sim, "crew.throughput"), 0.1, 0);
  des_sim_free(sim);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_small_network_does_what_paper_says),  cmocka_unit_test(each_allocation_may_fail),
      cmocka_unit_test(a_drain_finishes_jobs_and_requests),    cmocka_unit_test(bad_routes_are_refused),
      cmocka_unit_test(a_large_batch_brings_the_poll_forward), cmocka_unit_test(jobs_overflow_and_fork),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
