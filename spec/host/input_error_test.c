/* Input uncertainty from C, with a runner whose values have known components of variance. */
#include "experiment/input_error.h"
#include "experiment/outcome.h"
#include "experiment/strategy.h"
#include "random/stream.h"
#include "support/check.h"

static double normal_for(uint64_t seed, uint64_t number, const char *name) {
  des_stream stream;
  des_stream_seed(&stream, seed, number, name);
  return des_standard_normal(&stream);
}

/* Two inputs of variance 9 and 1, a day's luck of variance 100 that a block shares, and noise of variance 16. */
static des_status add_up(void *context, const des_job_order *order, des_job_watch *watch,
                         const des_allocator *allocator, const des_outcome **outcome) {
  (void)watch;
  const des_job *job = &order->job;
  des_writer notes = {.allocator = allocator};
  des_row row = {"y", 50, 0};
  for (size_t i = 0; job->kind == DES_JOB_RESAMPLED && i < 2; i++) {
    const char *name = i ? "large" : "small";
    double error = normal_for(job->seed, des_resample_of(job), name);
    row.value += (i ? 3 : 1) * error;
    des_write_note(&notes, DES_NOTE_INPUT, name, i, DES_INPUT_FLOATS);
    des_write_float(&notes, 30);
    des_write_float(&notes, error);
    des_write_float(&notes, 1);
  }
  if (job->kind == DES_JOB_RESAMPLED)
    row.value += 10 * normal_for(job->seed, des_resampled_replication(job), "day") +
                 4 * normal_for(job->seed, job->replication, "noise");
  des_outcome parts = {
      .rows = &row, .row_count = job->kind != DES_JOB_PROBE, .remainder = notes.bytes, .remainder_size = notes.size};
  des_status status = des_outcome_build(*(des_experiment **)context, &parts, outcome);
  des_free(allocator, notes.bytes);
  return status;
}

static void the_data_s_variance_is_found_under_noise_and_shared_out(void **state) {
  (void)state;
  enum { SEEDS = 60 };
  double squares = 0, share = 0;
  for (uint64_t seed = 1; seed <= SEEDS; seed++) {
    des_experiment *experiment;
    des_outline outline = {"m", "m.lua", .settings = {.replications = 6, .duration = 1, .seed = seed}};
    assert_ok(des_experiment_open(&outline, (des_runner){.run = add_up, .context = &experiment},
                                  des_allocator_or_default(NULL), &experiment));
    assert_ok(des_experiment_set(experiment, "input-uncertainty", NULL));
    assert_ok(des_experiment_set(experiment, "confidence", "0.68")); /* t is 1, so skewness adds nothing */
    assert_ok(des_experiment_plan(experiment, NULL));
    assert_ok(des_experiment_run(experiment, &(des_run_options){.threads = 1}));
    const des_summary *summary;
    assert_ok(des_experiment_summarize(experiment, &summary));
    const des_estimate *y = des_summary_find(summary, 0, "y");
    assert_true(y->mean == 50 && y->half_width == 0 && !summary->partial);
    assert_string_equal(y->main_input, "large");
    assert_int_equal(des_summary_scenario(summary, 0)->inputs[1].size, 30);
    squares += y->input_half_width * y->input_half_width / SEEDS;
    share += y->main_input_share / SEEDS;
    des_summary_free(summary);
    des_experiment_free(experiment);
  }
  /* Each variance has a standard error of 2.9. With the noise left in it would be 18. */
  assert_near(squares, 10, 4 * 2.9 / sqrt(SEEDS));
  assert_near(share, 0.9, 0.05);
}

static void values_that_the_data_do_not_move_have_no_width(void **state) {
  (void)state;
  double values[2 * DES_RESAMPLES], effects[DES_RESAMPLES];
  for (size_t i = 0; i < DES_COUNT(values); i++) values[i] = normal_for(1, i / DES_RESAMPLES_PER_BLOCK, "day");
  assert_true(des_input_half_width(values, 2, 0.025, effects) == 0);
  values[7] = INFINITY;
  assert_true(isnan(des_input_half_width(values, 2, 0.025, effects)));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_data_s_variance_is_found_under_noise_and_shared_out),
                                     cmocka_unit_test(values_that_the_data_do_not_move_have_no_width)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
