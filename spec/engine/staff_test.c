#include <desrun/engine.h>

#include "support/budget.h"
#include "support/check.h"

#define FIXED(time) (&(des_quantity){.value = (time)})
#define ONE(resource) (&(des_need){&(des_units){(resource), 0, 0}, 1})

typedef struct factory {
  des_resource *worker, *cards;
  double granted, speed;
  size_t bikes;
} factory;

static des_status note_grant(des_sim *sim, des_request *request, void *context) {
  factory *made = context;
  made->granted = des_now(sim) * des_request_units(request, made->worker);
  made->speed = des_request_speed(request);
  return des_request_end(request);
}

static des_status count_bike(des_sim *sim, const des_station_job *job, des_station_job_end end, void *context) {
  (void)sim;
  ((factory *)context)->bikes += end == DES_SERVED && strcmp(des_station_job_class(job), "bike") == 0;
  return DES_OK;
}

static des_status add_station(des_sim *sim, const char *name, double service, des_station *next, des_station **made) {
  des_status status = des_station_new(sim, name, NULL, made);
  if (!status) status = des_station_set_rule(*made, DES_SERVICE, NULL, FIXED(service));
  return status || !next ? status : des_station_route(*made, NULL, &(des_branch){next, 1, NULL}, 1);
}

/* Every way to declare something, so that failing each allocation in turn covers them all. */
static des_status build_and_run(des_sim *sim, factory *made) {
  static const des_part parts[] = {{"frame", 1}, {"wheel", 2}};
  static const double counts[] = {1}, durations[] = {1000};
  des_station *cut, *oven, *join;
  des_status status = des_resource_new(sim, "operator", 1, NULL, &made->worker);
  if (!status) status = des_resource_new(sim, "cards", 3, NULL, &made->cards);
  if (!status) status = add_station(sim, "join", 2, NULL, &join);
  if (!status) status = add_station(sim, "oven", 4, join, &oven);
  if (!status) status = add_station(sim, "cut", 1, oven, &cut);
  if (!status) status = des_station_set_needs(cut, DES_NEEDS, NULL, ONE(made->worker), 1);
  if (!status) status = des_station_set_needs(cut, DES_TAKES, "wheel", ONE(made->cards), 1);
  if (!status) status = des_station_set_changeover(cut, "frame", NULL, FIXED(3));
  if (!status) status = des_station_set_batch(oven, 3, 3, 50);
  if (!status)
    status = des_station_set_breakdowns_with(oven, FIXED(3), FIXED(2), DES_WEARS_WHEN_BUSY | DES_EACH_SERVER,
                                             ONE(made->worker), 1);
  if (!status) status = des_station_set_assembly(join, parts, 2, "bike");
  if (!status) status = des_station_set_needs(join, DES_FREES, "bike", ONE(made->cards), 1);
  if (!status) status = des_station_set_shifts(join, &(des_shifts){counts, durations, 1, false});
  if (!status) status = des_station_set_handover(join);
  if (!status) status = des_network_on_leave(sim, count_bike, made);
  if (!status) status = des_station_enter(cut, "frame", 1, NULL, NULL);
  if (!status) status = des_station_enter(cut, "wheel", 2, NULL, NULL);
  des_units any[] = {{made->cards, 4, 0}, {made->worker, 0, 0.5}};
  if (!status)
    status = des_acquire_all(sim, &(des_need){any, 2}, 1, &(des_wait){.wake = note_grant, .context = made}, NULL);
  return status ? status : des_run(sim, INFINITY);
}

static void a_small_factory_does_what_paper_says(void **state) {
  (void)state;
  des_sim *sim;
  factory made = {0};
  double utilization;
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(build_and_run(sim, &made));
  /* Cutting ends at 1, 5 and 6. The oven runs from 6 to 12, being down from 9 to 11. Assembly ends at 14. */
  assert_near(des_now(sim), 14, 0);
  assert_true(made.bikes == 1 && made.granted == 6 && made.speed == 0.5 && des_resource_busy(made.cards) == 0);
  assert_ok(des_result(sim, "operator.oven.utilization", &utilization));
  assert_near(utilization, 2.0 / 14, 1e-12);
  des_sim_free(sim);
}

static void each_allocation_may_fail(void **state) {
  (void)state;
  for (long allowed = 0;; allowed++) {
    budget left = {allowed, 0};
    des_sim *sim;
    des_status status = des_sim_new(1, 1, &(des_allocator){resize_within, &left}, &sim);
    if (status == DES_OK) status = build_and_run(sim, &(factory){0});
    des_sim_free(sim);
    assert_int_equal(left.bytes, 0);
    assert_int_equal(status, left.allocations_left < 0 ? DES_ERROR_MEMORY : DES_OK);
    if (status == DES_OK) break;
  }
}

static void a_waiting_job_takes_under_200_bytes(void **state) {
  enum { JOBS = 200000 };
  (void)state;
  budget left = {-1, 0};
  des_sim *sim;
  des_resource *nurse;
  des_station *desk;
  assert_ok(des_sim_new(1, 1, &(des_allocator){resize_within, &left}, &sim));
  assert_ok(des_resource_new(sim, "nurse", 1, NULL, &nurse));
  assert_ok(add_station(sim, "desk", 1, NULL, &desk));
  assert_ok(des_station_set_needs(desk, DES_NEEDS, NULL, ONE(nurse), 1));
  assert_ok(des_station_enter(desk, NULL, JOBS, NULL, NULL));
  assert_int_equal(des_resource_waiting(nurse), JOBS - 1);
  assert_true(left.bytes < (size_t)200 * JOBS);
  des_sim_free(sim);
}

static void bad_designs_are_refused(void **state) {
  (void)state;
  des_sim *sim, *other;
  des_resource *foreign;
  des_station *desk;
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(des_sim_new(1, 1, NULL, &other));
  assert_ok(des_resource_new(other, NULL, 1, NULL, &foreign));
  assert_ok(add_station(sim, "desk", 1, NULL, &desk));
  assert_int_equal(des_station_set_needs(desk, DES_NEEDS, NULL, ONE(foreign), 1), DES_ERROR_ARGUMENT);
  assert_contains(des_message(sim), "another simulation");
  assert_int_equal(des_station_set_needs(desk, DES_TAKES, NULL, ONE(NULL), 1), DES_ERROR_ARGUMENT);
  assert_int_equal(des_station_set_batch(desk, 2, 3, INFINITY), DES_ERROR_ARGUMENT);
  assert_ok(des_station_set_batch(desk, 2, 2, INFINITY));
  assert_int_equal(des_station_set_assembly(desk, &(des_part){"a", 1}, 1, NULL), DES_ERROR_ARGUMENT);
  assert_contains(des_message(sim), "batch cannot be combined with assemble");
  assert_ok(des_station_enter(desk, NULL, 1, NULL, NULL));
  assert_int_equal(des_station_set_handover(desk), DES_ERROR_STATE);
  des_sim_free(other);
  des_sim_free(sim);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_small_factory_does_what_paper_says),
      cmocka_unit_test(each_allocation_may_fail),
      cmocka_unit_test(a_waiting_job_takes_under_200_bytes),
      cmocka_unit_test(bad_designs_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
