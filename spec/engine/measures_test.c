/* The calls that add measures to an object, and what they do when memory runs out. */
#include "support/check.h"
#include <desrun/engine.h>

#include <stdlib.h>

#define TRY(call)                                                                                                      \
  do {                                                                                                                 \
    des_status status_ = (call);                                                                                       \
    if (status_ != DES_OK) return status_;                                                                             \
  } while (0)

static void *resize_while_allowed(void *left, void *block, size_t old_size, size_t new_size) {
  (void)old_size;
  if (new_size) return --*(int *)left == 0 ? NULL : realloc(block, new_size);
  free(block);
  return NULL;
}

static des_status list_squares(des_sim *sim, void *context, des_list *list) {
  (void)sim;
  (void)context;
  for (int i = 1; i <= 3; i++) TRY(des_list_add(list, i * i));
  return DES_OK;
}

static des_status ask_for_everything(des_sim *sim, const char *name, bool has_occupancy) {
  TRY(des_set_within(sim, name, (double[]){1, 3}, (const char *[]){NULL, "three"}, 2));
  if (has_occupancy) TRY(des_set_occupancy(sim, name, 2));
  return des_set_by_period(sim, name, NULL, 0);
}

/* Three jobs come at time 0 and take 2 each, so they wait 0, 2 and 4. */
static des_status run_desk(des_sim *sim) {
  des_station *desk;
  des_resource *pool;
  des_tally *tally;
  TRY(des_set_periods(sim, 4, 2, false));
  TRY(des_station_new(sim, "desk", &(des_station_options){.quantiles = (double[]){0.5}, .quantile_count = 1}, &desk));
  TRY(des_station_set_rule(desk, DES_SERVICE, NULL, &(des_quantity){.value = 2}));
  TRY(des_resource_new(sim, "pool", 1, NULL, &pool));
  TRY(des_resource_set_quantiles(pool, (double[]){0.5}, 1));
  TRY(des_tally_new(sim, "tally", NULL, &tally));
  TRY(ask_for_everything(sim, "desk", true));
  TRY(ask_for_everything(sim, "pool", true));
  TRY(ask_for_everything(sim, "tally", false));
  TRY(ask_for_everything(sim, "network", false));
  TRY(des_define_list(sim, "squares", list_squares, NULL));
  TRY(des_tally_add(tally, 2));
  TRY(des_station_enter(desk, "a", 3, NULL, NULL));
  return des_run(sim, 8);
}

static void any_allocation_may_fail(void **state) {
  (void)state;
  static const struct {
    const char *name;
    double value;
  } expected[] = {{"desk.a.wait_within_three[1]", 2.0 / 3},
                  {"desk.occupancy[2]", 0.5},
                  {"desk.utilization[2]", 0.5},
                  {"network.a.residence[1]", 4},
                  {"tally.within_1[1]", 0},
                  {"squares[3]", 9}};
  for (int failing = 2, left = 0; left <= 0; failing++) {
    left = failing;
    des_sim *sim;
    des_status status = des_sim_new(1, 1, &(des_allocator){resize_while_allowed, &left}, &sim);
    if (status == DES_OK) status = run_desk(sim);
    for (size_t i = 0; i < sizeof expected / sizeof *expected && status == DES_OK; i++) {
      double value;
      status = des_result(sim, expected[i].name, &value);
      if (status == DES_OK) assert_true(value == expected[i].value);
    }
    assert_int_equal(status, left > 0 ? DES_OK : DES_ERROR_MEMORY);
    des_sim_free(sim);
  }
}

static void mistakes_are_refused(void **state) {
  (void)state;
  des_sim *sim;
  des_counter *counter;
  assert_int_equal(des_sim_new(1, 1, NULL, &sim), DES_OK);
  assert_int_equal(des_set_periods(sim, 1, 2, true), DES_OK);
  assert_int_equal(des_counter_new(sim, "calls", &counter), DES_OK);
  assert_int_equal(des_set_occupancy(sim, "cals", 2), DES_ERROR_ARGUMENT);
  assert_int_equal(des_set_occupancy(sim, "calls", 2), DES_ERROR_ARGUMENT);
  assert_string_equal(des_message(sim), "counter \"calls\" has no occupancy");
  assert_int_equal(des_set_by_period(sim, "calls", (const char *[]){NULL}, 1), DES_ERROR_ARGUMENT);
  assert_int_equal(des_counter_add(counter, 1), DES_OK);
  assert_int_equal(des_set_by_period(sim, "calls", NULL, 0), DES_ERROR_STATE);
  des_sim_free(sim);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(any_allocation_may_fail), cmocka_unit_test(mistakes_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
