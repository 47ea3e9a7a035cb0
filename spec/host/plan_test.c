/* Plans, the table of scenarios and orders, with a runner that knows no Lua. */
#include "experiment/outcome.h"
#include "experiment/strategy.h"
#include "support/check.h"

static const des_param PARAMS[] = {{"rule", {.type = DES_TYPE_STRING, .string = "a"}},
                                   {"x", {.type = DES_TYPE_NUMBER, .number = 1}}};

/* Gives x times the replication's number. */
static des_status multiply(void *context, const des_job_order *order, des_job_watch *watch,
                           const des_allocator *allocator, const des_outcome **outcome) {
  (void)watch;
  des_row row = {"product", order->given.items[0].value.number * (double)order->job.replication, 0};
  des_outcome parts = {.rows = &row, .row_count = order->job.kind == DES_JOB_REPLICATION};
  des_writer notes = {.allocator = allocator};
  if (order->job.kind == DES_JOB_PROBE) des_write_note(&notes, DES_NOTE_NAME, row.name, 0, 0);
  parts.remainder = notes.bytes;
  parts.remainder_size = notes.size;
  des_status status = des_outcome_build(*(des_experiment **)context, &parts, outcome);
  des_free(allocator, notes.bytes);
  return status;
}

static void open_experiment(des_experiment **experiment) {
  des_param_list params = {PARAMS, DES_COUNT(PARAMS)};
  des_outline outline = {"m", "m.lua", params, params, {.replications = 3, .duration = 50, .warmup = NAN, .seed = 9}};
  des_runner runner = {.run = multiply, .context = experiment};
  assert_ok(des_experiment_open(&outline, runner, des_allocator_or_default(NULL), experiment));
}

static void a_scenario_added_during_the_run_gets_its_probe_pilots_and_replications(void **state) {
  (void)state;
  des_experiment *experiment;
  open_experiment(&experiment);
  assert_ok(des_experiment_vary(experiment, "x=2"));
  assert_ok(des_experiment_plan(experiment, NULL));
  assert_false(des_experiment_param_varies(experiment, 1));
  uint64_t jobs[2][3] = {0};
  for (des_job job; des_experiment_take(experiment, &job) == DES_TAKE_JOB; jobs[job.scenario][job.kind]++) {
    const des_outcome *outcome;
    if (job.kind == DES_JOB_REPLICATION && job.scenario == 0 && job.replication == 2)
      assert_ok(des_add_scenario(experiment, (des_param[2]){{"x", des_number_value(10)}}, 4));
    assert_ok(des_experiment_run_job(experiment, &job, &outcome));
    assert_ok(des_experiment_submit(experiment, &job, outcome));
  }
  assert_memory_equal(jobs, ((uint64_t[2][3]){{1, 5, 3}, {1, 5, 4}}), sizeof jobs);
  const des_summary *summary;
  assert_ok(des_experiment_summarize(experiment, &summary));
  assert_false(summary->partial);
  assert_true(des_experiment_param_varies(experiment, 1));
  assert_near(des_summary_find(summary, 0, "product")->mean, 4, 0);
  assert_near(des_summary_find(summary, 1, "product")->mean, 25, 0);
  des_summary_free(summary);
  des_experiment_free(experiment);
}

static void a_decision_is_asked_for_by_name_and_read_from_the_summary(void **state) {
  (void)state;
  des_experiment *experiment;
  open_experiment(&experiment);
  assert_ok(des_experiment_set(experiment, "warmup", "0"));
  assert_ok(des_experiment_set(experiment, "maximize", "product"));
  assert_ok(des_experiment_vary(experiment, "x=2,7,3"));
  assert_ok(des_experiment_plan(experiment, NULL));
  assert_ok(des_experiment_run(experiment, NULL));
  const des_summary *summary;
  assert_ok(des_experiment_summarize(experiment, &summary));
  const des_decision *decision = des_summary_decision(summary);
  assert_int_equal(decision->status, DES_DECISION_FOUND);
  assert_true(decision->exhaustive && decision->is_fresh);
  assert_near(des_experiment_param(experiment, decision->scenario, 1).value.number, 7, 0);
  assert_null(des_summary_input_effect(summary, 0));
  des_summary_free(summary);
  des_experiment_free(experiment);
}

static void options_are_set_by_name_and_the_rest_come_from_the_model(void **state) {
  (void)state;
  des_experiment *experiment;
  open_experiment(&experiment);
  assert_int_equal(des_experiment_set(experiment, "durtion", "5"), DES_ERROR_ARGUMENT);
  assert_contains(des_experiment_message(experiment), "the nearest is \"duration\"");
  assert_int_equal(des_experiment_set(experiment, "replications", "2.5"), DES_ERROR_ARGUMENT);
  assert_contains(des_experiment_message(experiment), "a whole number");
  assert_ok(des_experiment_set(experiment, "confidence", "99.9%"));
  assert_ok(des_experiment_set(experiment, "per-replication", NULL));
  assert_ok(des_experiment_set(experiment, "duration", "70"));
  assert_ok(des_experiment_plan(experiment, &(des_experiment_options){.duration = 80}));
  const des_plan *plan = &experiment->plan;
  assert_true(plan->confidence == 0.999 && plan->keep_values && plan->duration == 80);
  assert_true(plan->seed == 9 && plan->replications == 3 && des_plan_chooses_warmup(plan));
  assert_int_equal(des_experiment_set(experiment, "seed", "1"), DES_ERROR_STATE);
  des_experiment_free(experiment);
}

static void every_field_survives_being_stored(void **state) {
  (void)state;
  const des_plan plans[] = {{.replications = 20,
                             .max_replications = 99,
                             .seed = 0,
                             .duration = INFINITY,
                             .confidence = 0.9,
                             .precision = 0.01,
                             .relative_precision = true,
                             .precision_on = "x",
                             .terminating = true},
                            {.batches = 7, .replication = 3, .seed = 5, .duration = 8, .warmup = NAN, .compare = true}};
  for (const des_plan *plan = plans; plan < plans + DES_COUNT(plans); plan++) {
    des_plan copy = {.duration = INFINITY};
    for (size_t i = 0; i < des_plan_field_count; i++)
      des_plan_restore(&copy, &des_plan_fields[i], des_plan_stored(plan, &des_plan_fields[i]));
    for (size_t i = 0; i < des_plan_field_count; i++)
      assert_true(
          des_same_value(des_plan_stored(&copy, &des_plan_fields[i]), des_plan_stored(plan, &des_plan_fields[i])));
    assert_true(copy.relative_precision == plan->relative_precision && isnan(copy.warmup) == isnan(plan->warmup));
  }
}

static void an_order_survives_encoding_and_a_cut_one_is_refused(void **state) {
  (void)state;
  des_allocator allocator = des_allocator_or_default(NULL);
  const des_param given[] = {{"a", des_number_value(0.1)},
                             {"b", des_integer_value(-3)},
                             {"c", des_boolean_value(true)},
                             {"d", des_string_value("x,y")}};
  des_job_order order = {.job = {.replication = 4, .duration = 9}, .terminating = true, .given = {given, 4}}, back;
  size_t size;
  void *bytes = des_order_encode(&order, &allocator, &size);
  for (size_t cut = 0; cut < size; cut++) {
    assert_int_equal(des_order_decode(bytes, cut, &allocator, &back), DES_ERROR_ARGUMENT);
    des_free(&allocator, (void *)back.given.items);
  }
  assert_ok(des_order_decode(bytes, size, &allocator, &back));
  assert_true(back.terminating && back.job.replication == 4 && back.given.count == 4);
  for (size_t i = 0; i < 4; i++) assert_true(des_same_value(back.given.items[i].value, given[i].value));
  des_free(&allocator, (void *)back.given.items);
  des_free(&allocator, bytes);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_scenario_added_during_the_run_gets_its_probe_pilots_and_replications),
      cmocka_unit_test(a_decision_is_asked_for_by_name_and_read_from_the_summary),
      cmocka_unit_test(options_are_set_by_name_and_the_rest_come_from_the_model),
      cmocka_unit_test(every_field_survives_being_stored),
      cmocka_unit_test(an_order_survives_encoding_and_a_cut_one_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
