#include "host/runner/runner.h"

#include <desrun/host/experiment.h>

#include "core/events.h"
#include "host/model/model.h"
#include "host/runner/job.h"
#include "lua/module.h"

typedef struct lua_runner {
  des_model *model;
  des_instance *judge; /* for `allowed`, once it has been asked */
} lua_runner;

static des_status run_order(void *context, const des_job_order *order, des_job_watch *watch,
                            const des_allocator *allocator, const des_outcome **outcome) {
  return des_run_order(((lua_runner *)context)->model, order, watch, allocator, outcome);
}

static des_status allows(void *context, const des_job_order *order, bool *is_allowed, des_error *error) {
  lua_runner *self = context;
  *error = (des_error){.status = DES_ERROR_MEMORY, .cause = "not enough memory"};
  if (!self->judge) DES_TRY(des_instance_new(self->model, &self->judge));
  des_instance_silence(self->judge);
  des_status status = des_instance_allows(self->judge, order, is_allowed);
  *error = *des_instance_error(self->judge);
  error->when = "in allowed";
  return status;
}

static void close_runner(void *context) {
  lua_runner *self = context;
  des_instance_free(self->judge);
  des_free(&self->model->allocator, self);
}

des_status des_experiment_new(des_model *model, des_experiment **experiment) {
  return des_experiment_new_with(model, model->allocator, experiment);
}

des_status des_experiment_new_with(des_model *model, des_allocator allocator, des_experiment **made) {
  *made = NULL;
  if (!model->is_loaded) return DES_ERROR_STATE;
  des_outline outline = {.name = des_model_name(model),
                         .path = des_model_path(model),
                         .declared = des_declared_params(model),
                         .present = {model->params.items, model->params.count},
                         .settings = {.replications = model->replications,
                                      .seed = model->seed,
                                      .duration = model->duration,
                                      .warmup = model->has_auto_warmup ? NAN : model->warmup,
                                      .terminating = model->is_terminating,
                                      .drain = model->drains,
                                      .unit = model->unit}};
  lua_runner *context = des_duplicate(&model->allocator, &(lua_runner){.model = model}, 1, sizeof *context);
  if (!context) return DES_ERROR_MEMORY;
  /* Traces of several replications at once would be shuffled together. */
  des_runner runner = {run_order, model->has_allowed ? allows : NULL, close_runner, context,
                       .one_at_a_time = model->trace != NULL};
  return des_experiment_open(&outline, runner, allocator, made);
}

static des_status set_params(des_instance *instance, const des_job_order *order) {
  /* A scenario keeps the values that it is labelled with, whatever the host has set on the model since. */
  for (size_t i = 0, count; i < order->base.count; i++) {
    des_param base = order->base.items[i];
    if (!des_same_value(base.value, des_instance_params(instance, &count)[i].value))
      DES_TRY(des_instance_set_param(instance, base.name, base.value));
  }
  for (size_t i = 0; i < order->given.count; i++)
    DES_TRY(des_instance_set_param(instance, order->given.items[i].name, order->given.items[i].value));
  return DES_OK;
}

des_status des_instance_for_order(const des_model *model, const des_job_order *order, des_instance **instance) {
  DES_TRY(des_instance_new(model, instance));
  DES_TRY(set_params(*instance, order));
  DES_TRY(des_instance_set_seed(*instance, order->job.seed));
  DES_TRY(des_instance_set_replication(*instance, order->job.replication));
  DES_TRY(des_instance_set_duration(*instance, order->job.duration));
  DES_TRY(des_instance_set_drain(*instance, order->drain));
  return des_instance_set_warmup(*instance, order->job.warmup);
}

static des_status publish_time(des_sim *sim, void *context) {
  des_job_run *run = context;
  atomic_store_explicit(&run->watch->time, des_now(sim), memory_order_relaxed);
  return DES_OK;
}

static void note_warning(const des_output *output, void *context) {
  des_job_run *run = context;
  if (run->warning_count == DES_COUNT(run->warning_keys)) return;
  uint64_t key = des_warning_key(output->text);
  for (size_t i = 0; i < run->warning_count; i++)
    if (run->warning_keys[i] == key) return;
  run->warning_keys[run->warning_count++] = key;
  des_write_note(&run->notes, DES_NOTE_WARNING, output->text, 0, 0);
}

des_status des_job_renew_instance(des_job_run *run) {
  des_job_kind kind = run->order->job.kind;
  des_instance_free(run->instance);
  DES_TRY(des_instance_for_order(run->model, run->order, &run->instance));
  des_instance_share_cancel(run->instance, &run->watch->cancelled);
  des_instance_on_poll(run->instance, publish_time, run);
  if (kind != DES_JOB_REPLICATION) des_instance_silence(run->instance);
  if (kind == DES_JOB_PROBE || kind == DES_JOB_REPLICATION) des_instance_on_warning(run->instance, note_warning, run);
  return DES_OK;
}

void des_job_note_fingerprint(des_job_run *run) {
  uint64_t fingerprint = des_lua_station_fingerprint(des_instance_sim(run->instance));
  des_write_note(&run->notes, DES_NOTE_FINGERPRINT, NULL, fingerprint, 0);
}

/* A timeout or a lack of memory is no fault of one scenario's. */
static bool is_tolerated(const des_job_run *run, des_status status) {
  if (!run->order->may_fail || !run->instance || run->order->job.kind == DES_JOB_PROBE) return false;
  const des_sim *sim = des_instance_sim(run->instance);
  uint64_t most_events = run->model->settings.max_events;
  return status == DES_ERROR_MODEL ||
         (status == DES_ERROR_LIMIT && sim && most_events && des_event_count(sim) >= most_events);
}

static void keep_only_failure(des_job_run *run) {
  run->rows.size = run->notes.size = run->facts.bytes.size = 0;
  des_write_note(&run->notes, DES_NOTE_FAILED, des_instance_error(run->instance)->cause, 0, 0);
}

static des_status make_outcome(des_job_run *run, des_status status, const des_outcome **outcome) {
  if (run->facts.bytes.size || run->facts.bytes.failed)
    des_write_long_note(&run->notes, DES_NOTE_FACTS, &run->facts.bytes);
  if (!run->instance || run->notes.failed) return DES_ERROR_MEMORY;
  const des_sim *sim = des_instance_sim(run->instance);
  des_outcome parts = {.status = status, .events = sim ? des_event_count(sim) : 0};
  if (status == DES_OK) {
    parts.remainder = run->notes.bytes;
    parts.remainder_size = run->notes.size;
  } else {
    const des_error *error = des_instance_error(run->instance);
    parts.cause = error->cause;
    parts.when = error->when;
    parts.traceback = error->traceback;
    run->rows.size = 0;
  }
  return des_outcome_assemble(&parts, &run->rows, outcome);
}

des_status des_run_order(const des_model *model, const des_job_order *order, des_job_watch *watch,
                         const des_allocator *allocator, const des_outcome **outcome) {
  des_writer empty = {.allocator = allocator};
  des_job_run run = {model, order, watch, allocator, .rows = empty, .facts.bytes = empty, .notes = empty};
  des_status status = des_job_renew_instance(&run);
  des_job_kind kind = order->job.kind;
  if (status == DES_OK)
    status = kind == DES_JOB_PROBE       ? des_job_probe(&run)
             : kind == DES_JOB_RESAMPLED ? des_job_simulate_resampled(&run)
                                         : des_job_simulate(&run);
  bool has_failed_alone = is_tolerated(&run, status);
  if (has_failed_alone) keep_only_failure(&run);
  status = make_outcome(&run, has_failed_alone ? DES_OK : status, outcome);
  des_instance_free(run.instance);
  des_free(allocator, run.rows.bytes);
  des_free(allocator, run.facts.bytes.bytes);
  des_free(allocator, run.notes.bytes);
  return status;
}
