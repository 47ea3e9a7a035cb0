/* The C calls for distributions made of others, and for the numbers that jobs carry. */
#include <desrun/engine.h>

#include "stations/fields.h"
#include "support/check.h"

static void distributions_compose(void **state) {
  (void)state;
  des_sim *sim;
  des_stream *stream;
  des_distribution *unit, *scaled, *sum, *cut, *mixed, *timed;
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(des_stream_named(sim, "a", &stream));
  assert_ok(des_distribution_new(stream, "exponential", &(des_parameter){.name = "mean", .value = 1}, 1, &unit));
  assert_ok(des_distribution_scale(unit, 2, 5, &scaled));
  assert_ok(des_distribution_add(unit, scaled, &sum));
  assert_near(des_distribution_variance(sum), 5, 0);
  assert_ok(des_distribution_truncate(scaled, 20, INFINITY, &cut));
  assert_near(des_distribution_mean(cut), 22, 1e-10);
  assert_int_equal(des_distribution_truncate(scaled, 0, 4, &cut), DES_ERROR_ARGUMENT);
  assert_contains(des_message(sim), "no mass");
  des_distribution *parts[] = {NULL, sum};
  assert_ok(des_distribution_mix(stream, parts, (double[]){4, 0}, (double[]){3, 1}, 2, &mixed));
  assert_near(des_distribution_mean(mixed), 5, 0);
  assert_ok(des_set_periods(sim, 1, 2, false));
  assert_ok(des_distribution_by_period(sim, parts, (double[]){4, 0}, 2, &timed));
  assert_near(des_draw(timed), 4, 0);
  des_sim_free(sim);
}

/* The job that it puts in takes the record of the one that leaves. */
static des_status enter_another(des_sim *sim, const des_station_job *job, des_station_job_end end, void *left) {
  (void)end;
  uint64_t id = des_station_job_id(job);
  des_admission entry = {.count = 1, .with = &(des_with){.name = "work", .value = 7}, .with_count = 1};
  if (id == 1) assert_ok(des_station_enter_with(job->station, &entry));
  assert_near(des_station_job_field(job, "work"), id == 1 ? 3 : 7, 0);
  assert_true(isnan(des_station_job_field(job, "other")));

  des_station_job copy = {.id = 99, .network = job->network};
  des_job_copy_numbers(&copy, job);
  assert_near(des_station_job_field(&copy, "work"), des_station_job_field(job, "work"), 0);
  des_job_drop_numbers(&copy);
  assert_true(isnan(des_station_job_field(&copy, "work")) && !isnan(des_station_job_field(job, "work")));
  *(double *)left = des_now(sim);
  return DES_OK;
}

static void numbers_outlast_the_record(void **state) {
  (void)state;
  des_sim *sim;
  des_station *desk;
  des_quantity work;
  double left = 0;
  assert_ok(des_sim_new(1, 1, NULL, &sim));
  assert_ok(des_station_new(sim, "desk", NULL, &desk));
  assert_ok(des_field_quantity(sim, "work", &work));
  assert_ok(des_station_set_rule(desk, DES_SERVICE, NULL, &work));
  assert_ok(des_network_on_leave(sim, enter_another, &left));
  des_source_options options = {.times = (double[]){1}, .count = 1, .station = desk};
  des_source_details details = {.with = &(des_with){.name = "work", .values = (double[]){3}, .count = 1},
                                .with_count = 1};
  assert_int_equal(des_source_new(sim, &options, NULL), DES_ERROR_ARGUMENT);
  assert_ok(des_source_new_with(sim, &options, &details, NULL));
  assert_ok(des_run(sim, 100));
  assert_near(left, 11, 0);
  des_sim_free(sim);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(distributions_compose),
                                     cmocka_unit_test(numbers_outlast_the_record)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
