/* A replication or a pilot run: through the warm-up, then slice by slice to the end, with the results of each batch. */
#include "core/events.h"
#include "experiment/slices.h"
#include "host/runner/job.h"
#include "lua/module.h"

typedef struct replication {
  des_job_run *whole;
  const des_job *job;
  des_instance *instance;
  uint64_t batch;
  uint64_t result_state; /* after setup */
  des_names carried_over;
  bool was_busy;
  double idle_since; /* if it was busy and is no longer; else NaN */
} replication;

static bool will_be_reset(const des_job *job) { return job->warmup > 0 || job->batches; }

/* Those inside when the warm-up ends are counted, though they came before it, and so make up for as many at the end. */
typedef struct carried_over {
  des_unfinished unfinished;
  char name[];
} carried_over;

static des_status note_carried_over(const des_measure *measure, void *context) {
  replication *run = context;
  if (measure->unfinished.count == 0) return DES_OK;
  size_t size = strlen(measure->name) + 1;
  carried_over *entry = des_allocate(run->whole->allocator, 1, sizeof *entry + size);
  if (entry &&
      des_names_add(run->whole->allocator, &run->carried_over, memcpy(entry->name, measure->name, size), entry)) {
    entry->unfinished = measure->unfinished;
    return DES_OK;
  }
  des_free(run->whole->allocator, entry);
  return des_fail_memory(des_instance_sim(run->instance));
}

static des_status read_carried_over(des_sim *sim, void *run) { return des_own_measures(sim, note_carried_over, run); }

static void write_row(replication *run, des_measure measure) {
  const carried_over *earlier = des_names_find(&run->carried_over, measure.name);
  if (earlier) measure.unfinished.count -= earlier->unfinished.count;
  if (earlier) measure.unfinished.time -= earlier->unfinished.time;
  if (run->batch) measure.unfinished = (des_unfinished){0}; /* the next batch counts them */
  des_write_row(&run->whole->rows, (des_row){measure.name, measure.value, run->batch});
  des_write_facts(&run->whole->facts, &measure);
}

static des_status write_result(const des_measure *measure, void *context) {
  replication *run = context;
  des_measure_kind kind = des_kind_of(measure->traits);
  if (kind == DES_MEASURE_RATIO && measure->weight == 0 && measure->total != 0) {
    des_write_note(&run->whole->notes, DES_NOTE_WEIGHTLESS, measure->name, des_double_bits(measure->total), 1);
    des_write_float(&run->whole->notes, (double)run->batch);
  }
  if (isnan(measure->value)) return DES_OK;
  write_row(run, *measure);
  des_sim *sim = des_instance_sim(run->instance);
  bool is_the_models = kind == DES_MEASURE_CUSTOM || kind == DES_MEASURE_RATIO;
  if (!is_the_models || !will_be_reset(run->job) || sim->reset_hook_count) return DES_OK;
  uint64_t state;
  DES_TRY(des_lua_result_state(sim, &state));
  if (!state || state != run->result_state) des_write_note(&run->whole->notes, DES_NOTE_UNRESET, measure->name, 0, 0);
  return DES_OK;
}

static des_status note_result_state(des_sim *sim, void *context) {
  return des_lua_result_state(sim, &((replication *)context)->result_state);
}

static des_status write_results(des_sim *sim, void *context) {
  ((replication *)context)->whole->facts.last_sketch = NULL;
  return des_measures(sim, false, write_result, context);
}

static des_status end_batch(des_sim *sim, void *context) {
  replication *run = context;
  if (sim->periods.count && !sim->periods.cycle)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "periods that do not cycle happen once in a run, so batches cannot repeat them; use replications, "
                    "or give sim:periods cycle = true");
  run->batch++;
  DES_TRY(write_results(sim, run));
  return run->batch < run->job->batches ? des_reset_statistics(sim) : DES_OK;
}

static des_status read_slice(des_sim *sim, void *context) { return des_slices_read(context, sim); }

/* Shifts and breakdowns with nobody to serve count as no events. */
static void watch_for_idleness(replication *run) {
  des_sim *sim = des_instance_sim(run->instance);
  if (!des_is_idle(sim)) {
    run->was_busy = true;
    run->idle_since = NAN;
  } else if (run->was_busy && isnan(run->idle_since)) {
    run->idle_since = sim->last_event_time;
  }
}

/* With no events, only an average over time gains weight. */
static void note_dilution(replication *run, const des_slices *slices) {
  const des_job *job = run->job;
  if (run->idle_since < (job->warmup + job->duration) / 2 && des_slices_gained_weight(slices))
    des_write_note(&run->whole->notes, DES_NOTE_RAN_OUT, NULL, des_double_bits(run->idle_since), 0);
}

static des_status run_slices(replication *run, des_slices *slices) {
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
  if (self_reset) des_write_note(&run->whole->notes, DES_NOTE_SELF_RESET, NULL, 0, 0);
  if (job->kind == DES_JOB_PILOT) {
    des_slices_write(slices, DES_PILOT_SLICES, &run->whole->notes);
  } else if (slices->filled == slices->count) {
    des_slices_write(slices, DES_REPLICATION_SLICES, &run->whole->notes);
    note_dilution(run, slices);
  }
  return DES_OK;
}

static des_status simulate(replication *run) {
  const des_job *job = run->job;
  DES_TRY(des_instance_start(run->instance));
  if (will_be_reset(job)) DES_TRY(des_instance_call_engine(run->instance, note_result_state, run));
  if (isinf(job->duration)) {
    DES_TRY(des_instance_run(run->instance, INFINITY));
  } else {
    watch_for_idleness(run);
    if (job->warmup > 0) DES_TRY(des_instance_run(run->instance, job->warmup));
    if (job->warmup > 0 && !job->batches && !run->whole->order->drain)
      DES_TRY(des_instance_call_engine(run->instance, read_carried_over, run));
    des_slices slices = {.allocator = run->whole->allocator,
                         .count = job->kind == DES_JOB_PILOT ? DES_PILOT_SLICES : des_slices_per_run(job->batches)};
    des_status status = run_slices(run, &slices);
    des_slices_free(&slices);
    DES_TRY(status);
  }
  if (job->kind == DES_JOB_PILOT) return DES_OK;
  if (run->whole->order->drain) DES_TRY(des_instance_run(run->instance, INFINITY)); /* the slices stop short of it */

  des_sim *sim = des_instance_sim(run->instance);
  if (des_now(sim) < job->duration || isnan(des_peek(sim)))
    des_write_note(&run->whole->notes, DES_NOTE_ENDED, NULL, 0, 0);
  if (sim->pattern_length > 0)
    des_write_note(&run->whole->notes, DES_NOTE_PATTERN, NULL, des_double_bits(sim->pattern_length), 0);
  if (sim->heavy_tails) des_write_note(&run->whole->notes, DES_NOTE_HEAVY_TAIL, sim->heavy_tail, 0, 0);
  if (sim->periods.count)
    des_write_note(&run->whole->notes, DES_NOTE_PERIODS, NULL, des_double_bits(sim->periods.length), 0);
  des_job_note_fingerprint(run->whole);
  return job->batches ? DES_OK : des_instance_call_engine(run->instance, write_results, run);
}

des_status des_job_simulate(des_job_run *whole) {
  replication run = {whole, &whole->order->job, whole->instance, .idle_since = NAN};
  des_status status = simulate(&run);
  for (size_t i = 0; i < run.carried_over.capacity; i++) des_free(whole->allocator, run.carried_over.entries[i].value);
  des_names_free(whole->allocator, &run.carried_over);
  return status;
}
