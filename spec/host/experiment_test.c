/* The experiment's state machine, driven as MPI and a store drive it. */
#include <stdlib.h>

#include "core/compiler.h"
#include "host/study.h"
#include "support/check.h"

static const des_experiment_options METHODS[] = {
    {.replications = 12, .keep_values = true},
    {.replications = 6, .auto_warmup = true, .compare = true},
    {.precision = 0.15, .relative_precision = true, .precision_on = "line.wait"},
    {.batches = 5, .duration = 1000, .keep_values = true},
};

static size_t below(uint64_t *random, size_t limit) {
  *random = *random * 6364136223846793005u + 1442695040888963407u;
  return (size_t)(*random >> 33) % limit;
}

static const des_outcome *run_remotely(const study *home, const study *remote, const des_job *job) {
  unsigned char job_bytes[DES_JOB_SIZE];
  des_job received;
  const des_outcome *made, *returned;
  des_job_encode(job, job_bytes);
  assert_ok(des_job_decode(job_bytes, &received));
  assert_ok(des_experiment_run_job(remote->experiment, &received, &made));
  size_t size = des_outcome_encode(made, NULL, 0);
  void *bytes = malloc(size);
  assert_int_equal(des_outcome_encode(made, bytes, size), size);
  assert_ok(des_outcome_decode(home->experiment, bytes, size, &returned));
  free(bytes);
  des_outcome_free(made);
  return returned;
}

static void run_shuffled(const study *home, const study *remote, uint64_t random) {
  des_job out[7];
  size_t count = 0;
  for (des_take taken; (taken = des_experiment_take(home->experiment, &out[count])) != DES_TAKE_DONE;) {
    if (taken == DES_TAKE_JOB && ++count < DES_COUNT(out)) continue;
    assert_true(count > 0);
    des_job *job = &out[below(&random, count ? count : 1)];
    assert_ok(des_experiment_submit(home->experiment, job, run_remotely(home, remote, job)));
    *job = out[--count];
  }
}

static void assert_same_summary(const study *a, const study *b) {
  char *first = study_text(a), *second = study_text(b);
  assert_string_equal(first, second);
  free(first);
  free(second);
}

static void the_order_of_outcomes_changes_nothing(void **state) {
  (void)state;
  for (size_t i = 0; i < 2 * DES_COUNT(METHODS); i++) {
    const char *failing = i % 2 ? "fail=0,0.999" : NULL;
    study alone = study_plan(METHODS[i / 2], "rate=0.3,0.6", failing, NULL);
    assert_int_equal(des_experiment_run(alone.experiment, &(des_run_options){.threads = 1}),
                     failing ? DES_ERROR_MODEL : DES_OK);
    for (uint64_t seed = 1; seed <= 3; seed++) {
      study home = study_plan(METHODS[i / 2], "rate=0.3,0.6", failing, NULL);
      study remote = study_plan(METHODS[i / 2], "rate=0.3,0.6", failing, NULL);
      run_shuffled(&home, &remote, seed);
      assert_same_summary(&alone, &home);
      study_free(&home);
      study_free(&remote);
    }
    study_free(&alone);
  }
}

static void a_replication_gives_what_an_unsliced_instance_gives(void **state) {
  (void)state;
  study s = study_plan((des_experiment_options){.replication = 7, .has_warmup = true, .warmup = 33.3}, NULL);
  study_pass_probes(&s);
  des_job job;
  const des_outcome *outcome = study_next(&s, &job);
  des_instance *instance;
  assert_ok(des_instance_new(s.model, &instance));
  assert_ok(des_instance_set_replication(instance, 7));
  assert_ok(des_instance_set_warmup(instance, 33.3));
  assert_ok(des_instance_run(instance, INFINITY));
  assert_true(outcome->row_count >= 3);
  for (size_t i = 0; i < outcome->row_count; i++) {
    double value;
    assert_ok(des_instance_result(instance, outcome->rows[i].name, &value));
    assert_near(outcome->rows[i].value, value, 0);
  }
  assert_int_equal(outcome->events, des_event_count(des_instance_sim(instance)));
  des_instance_free(instance);
  des_outcome_free(outcome);
  study_free(&s);
}

static uint64_t replications_of(const study *s, size_t scenario, bool partial) {
  const des_summary *summary;
  assert_ok(des_experiment_summarize(s->experiment, &summary));
  assert_int_equal(summary->partial, partial);
  uint64_t count = des_summary_scenario(summary, scenario)->replications;
  des_summary_free(summary);
  return count;
}

static void the_earliest_failure_is_the_one_reported(void **state) {
  (void)state;
  study s = study_plan((des_experiment_options){.replications = 3}, "fail=0,1", NULL);
  study_pass_probes(&s);
  des_job jobs[5], failed;
  const des_outcome *outcomes[5], *failure;
  for (size_t i = 0; i < 5; i++) outcomes[i] = study_next(&s, &jobs[i]);
  for (size_t i = 5; i-- > 0;) {
    assert_ok(des_experiment_submit(s.experiment, &jobs[i], outcomes[i]));
    assert_int_equal(des_experiment_take(s.experiment, &failed), i ? DES_TAKE_WAIT : DES_TAKE_DONE);
  }
  assert_true(des_experiment_failure(s.experiment, &failed, &failure));
  assert_true(failed.scenario == 1 && failed.replication == 1);
  assert_contains(failure->cause, "study.lua:5: unlucky");
  assert_contains(des_experiment_message(s.experiment), "replication 1");
  assert_int_equal(replications_of(&s, 0, true), 3);
  assert_int_equal(des_experiment_submit(s.experiment, &jobs[0], NULL), DES_ERROR_ARGUMENT);
  study_free(&s);
}

static void cancelling_counts_what_finished_behind_a_stuck_job(void **state) {
  (void)state;
  study s = study_plan((des_experiment_options){0}, NULL);
  study_pass_probes(&s);
  des_job stuck, job;
  assert_int_equal(des_experiment_take(s.experiment, &stuck), DES_TAKE_JOB);
  for (int i = 0; i < 4; i++) {
    const des_outcome *outcome = study_next(&s, &job);
    assert_ok(des_experiment_submit(s.experiment, &job, outcome));
  }
  des_experiment_cancel(s.experiment);
  assert_int_equal(replications_of(&s, 0, true), 4);
  assert_int_equal(des_experiment_status(s.experiment), DES_ERROR_CANCELLED);
  assert_int_equal(des_experiment_take(s.experiment, &job), DES_TAKE_DONE);
  study_free(&s);
}

static void skipped_jobs_leave_their_scenario_incomplete(void **state) {
  (void)state;
  study s = study_plan((des_experiment_options){.replications = 20000, .auto_warmup = true}, "rate=0.3,0.4,0.5", NULL);
  for (des_job job; des_experiment_take(s.experiment, &job) == DES_TAKE_JOB;) {
    const des_outcome *outcome;
    if (job.kind == DES_JOB_PILOT ? job.scenario == 1 : job.kind == DES_JOB_REPLICATION && job.replication % 10000) {
      assert_ok(des_experiment_skip(s.experiment, &job));
      continue;
    }
    assert_ok(des_experiment_run_job(s.experiment, &job, &outcome));
    assert_ok(des_experiment_submit(s.experiment, &job, outcome));
  }
  assert_ok(des_experiment_status(s.experiment));
  for (size_t i = 0; i < 3; i++) assert_int_equal(replications_of(&s, i, true), i == 1 ? 0 : 2);
  study_free(&s);
}

typedef struct shelf {
  const des_experiment *builder;
  struct {
    des_job job;
    const des_outcome *outcome;
  } kept[400];
  size_t count, room;
} shelf;

static des_status find_on_shelf(void *context, const des_job *job, const des_outcome **outcome) {
  const shelf *store = context;
  for (size_t i = 0; i < store->count; i++) {
    const des_job *kept = &store->kept[i].job;
    if (kept->scenario == job->scenario && kept->kind == job->kind && kept->replication == job->replication)
      return des_outcome_build(store->builder, store->kept[i].outcome, outcome);
  }
  return DES_OK;
}

static des_status keep_on_shelf(void *context, const des_job *job, const des_outcome *outcome) {
  shelf *store = context;
  if (store->count == store->room) return DES_ERROR_FILE;
  store->kept[store->count].job = *job;
  return des_outcome_build(store->builder, outcome, &store->kept[store->count++].outcome);
}

static void a_study_resumed_from_a_store_equals_one_run_whole(void **state) {
  (void)state;
  for (size_t i = 0; i < DES_COUNT(METHODS); i++) {
    study whole = study_plan(METHODS[i], "rate=0.3,0.6", NULL);
    assert_ok(des_experiment_run(whole.experiment, NULL));
    shelf store = {.builder = whole.experiment};
    for (int attempt = 0; attempt < 3; attempt++) {
      store.room = attempt == 0 ? 3 : attempt == 1 ? DES_COUNT(store.kept) : store.count;
      study part = study_plan(METHODS[i], "rate=0.3,0.6", NULL);
      des_experiment_use_store(part.experiment, &(des_store){find_on_shelf, keep_on_shelf, &store});
      assert_int_equal(des_experiment_run(part.experiment, NULL), attempt ? DES_OK : DES_ERROR_FILE);
      if (attempt) assert_same_summary(&whole, &part);
      study_free(&part);
    }
    assert_int_equal(store.count, 2 + des_experiment_progress(whole.experiment).jobs_done);
    while (store.count) des_outcome_free(store.kept[--store.count].outcome);
    study_free(&whole);
  }
}

static void damaged_bytes_are_refused_or_harmless(void **state) {
  (void)state;
  uint64_t random = 5;
  int refused = 0;
  for (size_t round = 0; round < 60; round++) {
    study s = study_plan(METHODS[round % 2 ? 1 : 3], "rate=0.3,0.6", NULL);
    for (des_job job; des_experiment_take(s.experiment, &job) == DES_TAKE_JOB;) {
      const des_outcome *outcome, *damaged;
      assert_ok(des_experiment_run_job(s.experiment, &job, &outcome));
      size_t size = des_outcome_encode(outcome, NULL, 0);
      unsigned char *bytes = malloc(size);
      des_outcome_encode(outcome, bytes, size);
      assert_int_equal(des_outcome_decode(s.experiment, bytes, below(&random, size), &damaged), DES_ERROR_ARGUMENT);
      for (int i = 0; i < 3; i++) bytes[below(&random, size)] = (unsigned char)below(&random, 256);
      refused += des_outcome_decode(s.experiment, bytes, size, &damaged) == DES_ERROR_ARGUMENT;
      free(bytes);
      if (damaged) des_outcome_free(outcome);
      assert_ok(des_experiment_submit(s.experiment, &job, damaged ? damaged : outcome));
    }
    free(study_text(&s));
    study_free(&s);
  }
  assert_true(refused > 0);
  des_job job;
  unsigned char bytes[DES_JOB_SIZE];
  memset(bytes, 0xff, sizeof bytes);
  assert_int_equal(des_job_decode(bytes, &job), DES_ERROR_ARGUMENT);
}

/* Stored studies hold this form, so it must stay readable. */
static void the_first_form_of_an_outcome_is_fixed(void **state) {
  (void)state;
  static const char form[] = "desout\1\0\0\7\0\0\0\0\0\0\0\0\0\0"
                             "\15\0\0\0\0\0\0\0\1w\0\0\0\0\0\0\0\0\0\0\0"
                             "\16\0\0\0\0\0\0\0x\0\0\0\0\0\0\0\370\77\2\0\0\0";
  study s = study_plan((des_experiment_options){0}, NULL);
  const des_outcome *outcome;
  assert_ok(des_outcome_decode(s.experiment, form, sizeof form - 1, &outcome));
  assert_true(outcome->events == 7 && outcome->row_count == 1 && outcome->remainder_size == 13);
  assert_true(outcome->rows[0].value == 1.5 && outcome->rows[0].batch == 2 && strcmp(outcome->rows[0].name, "x") == 0);
  des_outcome_free(outcome);
  study_free(&s);
}

static void count_warning(const des_warning *warning, void *count) {
  if (strcmp(warning->kind, "theory") != 0) return;
  assert_true(warning->early && warning->scenario == 1);
  assert_contains(warning->text, "unstable");
  ++*(int *)count;
}

static des_status refuse_names(const char *const *names, size_t count, void *context) {
  (void)context;
  assert_int_equal(count, 5);
  assert_string_equal(names[0], "line.length");
  assert_string_equal(names[4], "mixed");
  return DES_ERROR_ARGUMENT;
}

static void probes_speak_before_any_replication(void **state) {
  (void)state;
  int warnings = 0;
  study s = study_plan((des_experiment_options){0}, "rate=0.5,2", NULL);
  des_experiment_on_warning(s.experiment, count_warning, &warnings);
  study_pass_probes(&s);
  assert_int_equal(warnings, 1);
  study_free(&s);

  s = study_plan((des_experiment_options){0}, "rate=0.5,2", NULL);
  des_experiment_on_names(s.experiment, refuse_names, NULL);
  study_pass_probes(&s);
  des_job job;
  assert_int_equal(des_experiment_take(s.experiment, &job), DES_TAKE_DONE);
  assert_int_equal(des_experiment_status(s.experiment), DES_ERROR_ARGUMENT);
  study_free(&s);
}

typedef struct ration {
  size_t left, live;
  bool refused;
} ration;

/* Lua's own requests, and the engine's, come through here too. Shrinking never fails, as Lua requires. */
static void *refuse_one(void *context, void *block, size_t old_size, size_t new_size) {
  ration *memory = context;
  if (!new_size) {
    memory->live -= block != NULL;
    free(block);
    return NULL;
  }
  if ((!block || new_size > old_size) && memory->left-- == 0) {
    memory->refused = true;
    return NULL;
  }
  memory->live += !block;
  return realloc(block, new_size);
}

/* Outcomes come from another copy, so that every allocation that fails is the experiment's own. */
static des_status study_with(des_model *model, const shelf *store, des_experiment_options options) {
  des_experiment *experiment;
  DES_TRY(des_experiment_new(model, &experiment));
  shelf copy = *store;
  copy.builder = experiment;
  des_experiment_use_store(experiment, &(des_store){.find = find_on_shelf, .context = &copy});
  const des_summary *summary = NULL;
  des_status status = des_experiment_vary(experiment, "rate=0.3:0.6:0.3");
  if (status == DES_OK) status = des_experiment_plan(experiment, &options);
  if (status == DES_OK) {
    des_status ran = des_experiment_run(experiment, &(des_run_options){.threads = 1});
    status = des_experiment_summarize(experiment, &summary);
    if (status == DES_OK) assert_int_equal(summary->partial, ran != DES_OK);
    if (ran != DES_OK) status = ran;
  }
  des_summary_free(summary);
  des_experiment_free(experiment);
  return status;
}

static void any_allocation_may_fail(void **state) {
  (void)state;
  for (size_t i = 0; i < DES_COUNT(METHODS); i++) {
    study whole = study_plan(METHODS[i], "rate=0.3,0.6", NULL);
    shelf store = {.builder = whole.experiment, .room = DES_COUNT(store.kept)};
    des_experiment_use_store(whole.experiment, &(des_store){.keep = keep_on_shelf, .context = &store});
    assert_ok(des_experiment_run(whole.experiment, NULL));

    ration memory = {.left = SIZE_MAX};
    des_model *model;
    assert_ok(des_model_new(&(des_allocator){refuse_one, &memory}, &model));
    assert_ok(des_model_load_text(model, "study.lua", STUDY_MODEL, strlen(STUDY_MODEL)));
    size_t live = memory.live, allowed = 0;
    do {
      memory = (ration){.left = allowed++, .live = live};
      des_status status = study_with(model, &store, METHODS[i]);
      assert_int_equal(status, memory.refused ? DES_ERROR_MEMORY : DES_OK);
      assert_int_equal(memory.live, live);
    } while (memory.refused);
    des_model_free(model);
    while (store.count) des_outcome_free(store.kept[--store.count].outcome);
    study_free(&whole);
  }
}

static void calls_out_of_order_are_refused_or_harmless(void **state) {
  (void)state;
  des_model *model;
  des_experiment *experiment;
  assert_ok(des_model_new(NULL, &model));
  assert_int_equal(des_experiment_new(model, &experiment), DES_ERROR_STATE);
  assert_int_equal(des_model_set_param(model, "rate", des_number_value(0.1)), DES_ERROR_STATE);
  assert_contains(des_model_error(model)->message, "load the model");
  des_model_free(model);

  study plain = study_plan(METHODS[0], NULL), meddled = study_plan(METHODS[0], NULL);
  assert_int_equal(des_experiment_vary(meddled.experiment, "rate=0.1"), DES_ERROR_STATE);
  assert_contains(des_experiment_message(meddled.experiment), "planned already");
  assert_ok(des_model_set_param(meddled.model, "rate", des_number_value(0.1)));
  assert_ok(des_experiment_run(plain.experiment, NULL));
  assert_ok(des_experiment_run(meddled.experiment, NULL));
  assert_same_summary(&plain, &meddled);
  study_free(&plain);
  study_free(&meddled);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_order_of_outcomes_changes_nothing),
      cmocka_unit_test(a_replication_gives_what_an_unsliced_instance_gives),
      cmocka_unit_test(the_earliest_failure_is_the_one_reported),
      cmocka_unit_test(cancelling_counts_what_finished_behind_a_stuck_job),
      cmocka_unit_test(skipped_jobs_leave_their_scenario_incomplete),
      cmocka_unit_test(a_study_resumed_from_a_store_equals_one_run_whole),
      cmocka_unit_test(damaged_bytes_are_refused_or_harmless),
      cmocka_unit_test(the_first_form_of_an_outcome_is_fixed),
      cmocka_unit_test(probes_speak_before_any_replication),
      cmocka_unit_test(calls_out_of_order_are_refused_or_harmless),
      cmocka_unit_test(any_allocation_may_fail),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
