/* Runs one job in an instance of its own. Nothing here reads what the experiment has found so far. */
#include <math.h>

#include "core/events.h"
#include "host/experiment/slices.h"
#include "host/experiment/state.h"
#include "host/experiment/warnings.h"
#include "host/instance/state.h"
#include "host/model/model.h"
#include "lua/module.h"

typedef struct job_run {
  des_experiment *experiment;
  const des_job *job;
  des_running_job running;
  des_instance *instance;
  des_writer rows, notes;
  des_note_kind theory_kind;
  uint64_t batch;
  uint64_t warning_keys[DES_MOST_WARNINGS + 1];
  size_t warning_count;
  uint64_t result_state; /* after setup */
  bool has_results, was_busy;
  double idle_since; /* if it was busy and is no longer; else NaN */
} job_run;

static void enlist(des_experiment *experiment, des_running_job *running) {
  running->started = des_wall_clock();
  pthread_mutex_lock(&experiment->running_lock);
  running->cancelled = running->job->number >= experiment->wanted_below;
  running->next = experiment->running;
  experiment->running = running;
  pthread_mutex_unlock(&experiment->running_lock);
}

static void delist(des_experiment *experiment, const des_running_job *running) {
  pthread_mutex_lock(&experiment->running_lock);
  des_running_job **link = &experiment->running;
  while (*link != running) link = &(*link)->next;
  *link = running->next;
  pthread_mutex_unlock(&experiment->running_lock);
}

void des_experiment_drop_jobs(des_experiment *experiment, uint64_t first) {
  pthread_mutex_lock(&experiment->running_lock);
  if (first < experiment->wanted_below) experiment->wanted_below = first;
  for (des_running_job *running = experiment->running; running; running = running->next)
    if (running->job->number >= first) running->cancelled = true;
  pthread_mutex_unlock(&experiment->running_lock);
}

des_progress des_experiment_progress(des_experiment *experiment) {
  des_progress progress = {.jobs_done = experiment->jobs_done};
  progress.jobs_expected = experiment->jobs_expected;
  pthread_mutex_lock(&experiment->running_lock);
  const des_running_job *oldest = experiment->running;
  while (oldest && oldest->next) oldest = oldest->next;
  if (oldest) {
    progress.running = true;
    progress.time = oldest->time;
    progress.duration = oldest->job->duration;
    progress.seconds = des_wall_clock() - oldest->started;
  }
  pthread_mutex_unlock(&experiment->running_lock);
  return progress;
}

static des_status publish_time(des_sim *sim, void *context) {
  job_run *run = context;
  atomic_store_explicit(&run->running.time, des_now(sim), memory_order_relaxed);
  return DES_OK;
}

static void note_warning(const des_output *output, void *context) {
  job_run *run = context;
  if (run->warning_count == DES_COUNT(run->warning_keys)) return;
  uint64_t key = des_warning_key(output->text);
  for (size_t i = 0; i < run->warning_count; i++)
    if (run->warning_keys[i] == key) return;
  run->warning_keys[run->warning_count++] = key;
  des_write_note(&run->notes, DES_NOTE_WARNING, output->text, 0, 0);
}

static des_status make_instance(job_run *run) {
  const des_job *job = run->job;
  des_instance_free(run->instance);
  run->instance = NULL;
  DES_TRY(des_instance_new(run->experiment->model, &run->instance));
  des_instance *instance = run->instance;
  des_instance_share_cancel(instance, &run->running.cancelled);
  des_instance_on_poll(instance, publish_time, run);
  if (job->kind != DES_JOB_REPLICATION) des_instance_silence(instance);
  if (job->kind != DES_JOB_PILOT) des_instance_on_warning(instance, note_warning, run);
  /* A scenario keeps the values that it is labelled with, whatever the host has set on the model since. */
  bool model_has_changed = run->experiment->model->params_set != run->experiment->params_set_at_start;
  for (size_t i = 0; i < run->experiment->grid.factor_count; i++) {
    if (!des_experiment_param_is_given(run->experiment, i) && !model_has_changed) continue;
    des_param param = des_experiment_param(run->experiment, (size_t)job->scenario, i);
    if (param.value.type == DES_TYPE_OTHER) continue;
    DES_TRY(des_instance_set_param(instance, param.name, param.value));
  }
  DES_TRY(des_instance_set_seed(instance, job->seed));
  DES_TRY(des_instance_set_replication(instance, job->replication));
  DES_TRY(des_instance_set_duration(instance, job->duration));
  return des_instance_set_warmup(instance, job->warmup);
}

static des_status note_theory(const char *name, double value, void *context) {
  job_run *run = context;
  des_write_note(&run->notes, run->theory_kind, name, des_double_bits(value), 0);
  return DES_OK;
}

static des_status note_name(const des_measure *measure, void *context) {
  job_run *run = context;
  run->has_results = true;
  des_write_note(&run->notes, DES_NOTE_NAME, measure->name, 0, 0);
  return DES_OK;
}

/* Result functions may well fail at time 0. They are not called while a report seems to be open already. */
static des_status note_names(des_sim *sim, void *context) {
  sim->reports_open++;
  des_status status = des_measures(sim, false, note_name, context);
  sim->reports_open--;
  return status;
}

static void note_fingerprint(job_run *run) {
  uint64_t fingerprint = des_lua_station_fingerprint(des_instance_sim(run->instance));
  des_write_note(&run->notes, DES_NOTE_FINGERPRINT, NULL, fingerprint, 0);
}

/* Turns the model's own error into a note. */
static des_status forgive(job_run *run, des_status status, des_note_kind kind) {
  if (status != DES_ERROR_MODEL) return status;
  des_write_note(&run->notes, kind, des_instance_error(run->instance)->cause, 0, 0);
  return DES_OK;
}

static void warn_of_own_simulation(const job_run *run) {
  des_sim *sim = des_instance_sim(run->instance);
  if (!run->has_results && isnan(des_peek(sim)) && des_lua_used(des_instance_lua(run->instance)).simulations)
    des_warn(sim, "the model calls des.new, but only the simulation that setup is given is run and reported, and that "
                  "one is empty; "
                  "remove des.new, and use the sim of setup = function(sim, p)");
}

static des_status probe_setup(job_run *run) {
  DES_TRY(des_instance_start(run->instance));
  DES_TRY(des_instance_call_engine(run->instance, note_names, run));
  warn_of_own_simulation(run);
  note_fingerprint(run);
  /* The stations' theory is of the long run, which such a model is not about. */
  if (des_model_is_terminating(run->experiment->model)) return DES_OK;
  run->theory_kind = DES_NOTE_STATION_THEORY;
  des_status status = des_instance_station_theory(run->instance, note_theory, run);
  return forgive(run, status, DES_NOTE_THEORY_FAILED);
}

/* A setup that fails here fails again in the first replication, in its turn, with its prints and its trace. */
static des_status probe(job_run *run) {
  des_status status = probe_setup(run);
  if (status != DES_OK) return forgive(run, status, DES_NOTE_SETUP_FAILED);
  if (!des_model_has_theory(run->experiment->model)) return DES_OK;
  DES_TRY(make_instance(run));
  run->theory_kind = DES_NOTE_THEORY;
  return forgive(run, des_instance_theory(run->instance, note_theory, run), DES_NOTE_THEORY_FAILED);
}

static bool will_be_reset(const des_job *job) { return job->warmup > 0 || job->batches; }

static des_status write_result(const des_measure *measure, void *context) {
  job_run *run = context;
  if (isnan(measure->value)) return DES_OK;
  des_write_row(&run->rows, (des_row){measure->name, measure->value, run->batch});
  des_sim *sim = des_instance_sim(run->instance);
  if (measure->role != DES_MEASURE_CUSTOM || !will_be_reset(run->job) || sim->reset_hook_count) return DES_OK;
  uint64_t state;
  DES_TRY(des_lua_result_state(sim, &state));
  if (!state || state != run->result_state) des_write_note(&run->notes, DES_NOTE_UNRESET, measure->name, 0, 0);
  return DES_OK;
}

static des_status note_result_state(des_sim *sim, void *context) {
  return des_lua_result_state(sim, &((job_run *)context)->result_state);
}

static des_status write_results(des_sim *sim, void *context) { return des_measures(sim, false, write_result, context); }

static des_status end_batch(des_sim *sim, void *context) {
  job_run *run = context;
  run->batch++;
  DES_TRY(write_results(sim, run));
  return run->batch < run->job->batches ? des_reset_statistics(sim) : DES_OK;
}

static des_status read_slice(des_sim *sim, void *context) { return des_slices_read(context, sim); }

/* Shifts and breakdowns with nobody to serve count as no events. */
static void watch_for_idleness(job_run *run) {
  des_sim *sim = des_instance_sim(run->instance);
  if (!des_is_idle(sim)) {
    run->was_busy = true;
    run->idle_since = NAN;
  } else if (run->was_busy && isnan(run->idle_since)) {
    run->idle_since = sim->last_event_time;
  }
}

/* With no events, only an average over time gains weight. */
static void note_dilution(job_run *run, const des_slices *slices) {
  const des_job *job = run->job;
  if (run->idle_since < (job->warmup + job->duration) / 2 && des_slices_gained_weight(slices))
    des_write_note(&run->notes, DES_NOTE_RAN_OUT, NULL, des_double_bits(run->idle_since), 0);
}

static des_status run_slices(job_run *run, des_slices *slices) {
  const des_job *job = run->job;
  const des_sim *sim = des_instance_sim(run->instance);
  bool self_reset = false;
  for (size_t i = 1; i <= slices->count; i++) {
    double share = (double)i / (double)slices->count;
    double to = fmin(job->warmup + (job->duration - job->warmup) * share, job->duration);
    if (i == slices->count) to = job->duration;
    uint64_t resets = sim->resets;
    DES_TRY(des_instance_run(run->instance, to));
    self_reset |= sim->resets != resets;
    if (des_now(sim) < to) break;
    if (2 * i <= slices->count || !isnan(run->idle_since)) watch_for_idleness(run);
    DES_TRY(des_instance_call_engine(run->instance, read_slice, slices));
    if (job->batches && i % (slices->count / job->batches) == 0)
      DES_TRY(des_instance_call_engine(run->instance, end_batch, run));
  }
  if (self_reset) des_write_note(&run->notes, DES_NOTE_SELF_RESET, NULL, 0, 0);
  if (job->kind == DES_JOB_PILOT) {
    des_slices_write(slices, DES_PILOT_SLICES, &run->notes);
  } else if (slices->filled == slices->count) {
    des_slices_write(slices, DES_REPLICATION_SLICES, &run->notes);
    note_dilution(run, slices);
  }
  return DES_OK;
}

static des_status simulate(job_run *run) {
  const des_job *job = run->job;
  DES_TRY(des_instance_start(run->instance));
  if (will_be_reset(job)) DES_TRY(des_instance_call_engine(run->instance, note_result_state, run));
  if (isinf(job->duration)) {
    DES_TRY(des_instance_run(run->instance, INFINITY));
  } else {
    watch_for_idleness(run);
    if (job->warmup > 0) DES_TRY(des_instance_run(run->instance, job->warmup));
    des_slices slices = {.allocator = run->experiment->allocator,
                         .count = job->kind == DES_JOB_PILOT ? DES_PILOT_SLICES : des_slices_per_run(job->batches)};
    des_status status = run_slices(run, &slices);
    des_slices_free(&slices);
    DES_TRY(status);
  }
  if (job->kind == DES_JOB_PILOT) return DES_OK;

  des_sim *sim = des_instance_sim(run->instance);
  if (des_now(sim) < job->duration || isnan(des_peek(sim))) des_write_note(&run->notes, DES_NOTE_ENDED, NULL, 0, 0);
  if (sim->pattern_length > 0)
    des_write_note(&run->notes, DES_NOTE_PATTERN, NULL, des_double_bits(sim->pattern_length), 0);
  note_fingerprint(run);
  return job->batches ? DES_OK : des_instance_call_engine(run->instance, write_results, run);
}

static des_status conclude(job_run *run, des_status status, const des_outcome **outcome) {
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

des_status des_experiment_run_job(des_experiment *experiment, const des_job *job, const des_outcome **outcome) {
  *outcome = NULL;
  if (!experiment->planned) return DES_ERROR_STATE;
  if (job->scenario >= experiment->scenario_count || !des_job_is_sound(job)) return DES_ERROR_ARGUMENT;
  job_run run = {.experiment = experiment,
                 .job = job,
                 .idle_since = NAN,
                 .running.job = job,
                 .rows.allocator = experiment->allocator,
                 .notes.allocator = experiment->allocator};
  enlist(experiment, &run.running);
  des_status status = make_instance(&run);
  if (status == DES_OK) status = job->kind == DES_JOB_PROBE ? probe(&run) : simulate(&run);
  status = conclude(&run, status, outcome);
  des_instance_free(run.instance);
  delist(experiment, &run.running);
  des_free(experiment->allocator, run.rows.bytes);
  des_free(experiment->allocator, run.notes.bytes);
  return status;
}
