/* Hands out the jobs of a round and takes their outcomes back.
 *
 * Jobs are numbered as they are taken. An outcome waits in a ring until all earlier ones are folded, so that
 * folded <= taken <= planned, and taken - folded never passes the ring's size. A failure lets the earlier jobs finish
 * and drops the later ones, so the failure that is reported is the same on any number of threads. */
#include <assert.h>

#include "experiment/strategy.h"

/* How far jobs may run ahead of the earliest one that is still out. */
#define MOST_SLOTS 16384

static des_job_slot *slot_of(const des_experiment *experiment, uint64_t number) {
  return &experiment->slots[number % experiment->slot_count];
}

static bool has_failed(const des_experiment *experiment) { return experiment->failure.error.status != DES_OK; }

static des_status open_round(des_experiment *experiment) {
  assert(experiment->jobs_folded == experiment->jobs_planned);
  DES_TRY(des_name_round(experiment));
  uint64_t jobs = experiment->round.jobs;
  experiment->finished = jobs == 0;
  size_t slots = jobs < MOST_SLOTS ? (size_t)jobs : MOST_SLOTS;
  if (slots > experiment->slot_count) {
    des_job_slot *ring = des_allocate(experiment->allocator, slots, sizeof *ring);
    if (!ring) return DES_ERROR_MEMORY;
    des_free(experiment->allocator, experiment->slots);
    experiment->slots = ring;
    experiment->slot_count = slots;
  }
  experiment->jobs_planned += jobs;
  return DES_OK;
}

des_status des_schedule_start(des_experiment *experiment) { return open_round(experiment); }

static bool is_back(const des_job_slot *slot) { return slot->outcome || slot->skipped; }

static des_status fold(des_experiment *experiment, des_job_slot *slot) {
  des_findings *findings = &experiment->findings[slot->job.scenario];
  des_job_kind kind = slot->job.kind;
  des_status status = slot->skipped ? DES_OK : des_findings_fold(experiment, &slot->job, slot->outcome);
  findings->has_gaps |= slot->skipped;
  experiment->has_skipped |= slot->skipped;
  findings->names_unknown |= slot->skipped && kind == DES_JOB_PROBE;
  des_outcome_free(slot->outcome);
  slot->outcome = NULL;
  slot->skipped = false;
  DES_TRY(status);
  assert(findings->jobs_out > 0);
  const des_strategy *strategy = experiment->round.strategy;
  if (--findings->jobs_out || findings->has_gaps || !strategy->jobs_are_in) return DES_OK;
  return strategy->jobs_are_in(experiment, findings);
}

/* Outcomes that waited for an earlier job count after all, since that job will now never come. */
static void halt(des_experiment *experiment, des_status status, const char *message) {
  if (experiment->finished || experiment->halted) return;
  experiment->halted = true;
  des_experiment_drop_jobs(experiment, 0);
  if (!has_failed(experiment)) des_failure_set(&experiment->failure, experiment->allocator, status, "%s", message);
  for (uint64_t n = experiment->jobs_folded; n < experiment->jobs_taken && n < experiment->failed.job.number; n++)
    if (slot_of(experiment, n)->outcome && fold(experiment, slot_of(experiment, n)) != DES_OK) break;
  pthread_cond_broadcast(&experiment->changed);
}

void des_experiment_halt(des_experiment *experiment, des_status status, const char *message) {
  pthread_mutex_lock(&experiment->lock);
  halt(experiment, status, message);
  pthread_mutex_unlock(&experiment->lock);
}

void des_experiment_cancel(des_experiment *experiment) {
  experiment->cancelling = true;
  des_experiment_halt(experiment, DES_ERROR_CANCELLED, "cancelled");
}

static des_status fold_in_order(des_experiment *experiment) {
  while (experiment->jobs_folded < experiment->jobs_taken && is_back(slot_of(experiment, experiment->jobs_folded))) {
    DES_TRY(fold(experiment, slot_of(experiment, experiment->jobs_folded)));
    experiment->jobs_folded++;
  }
  if (experiment->jobs_folded < experiment->jobs_planned) return DES_OK;
  return open_round(experiment);
}

static void advance(des_experiment *experiment) {
  des_status status = fold_in_order(experiment);
  if (status != DES_OK) halt(experiment, status, "not enough memory");
}

static void fail(des_experiment *experiment, const des_job *job, const des_outcome *outcome) {
  des_outcome_free(experiment->failed.outcome);
  experiment->failed = (des_job_slot){.job = *job, .outcome = outcome};
  des_experiment_drop_jobs(experiment, job->number);
  des_error error = {
      .status = outcome->status, .cause = outcome->cause, .when = outcome->when, .traceback = outcome->traceback};
  des_failure_copy(&experiment->failure, experiment->allocator, &error);
}

static bool is_wanted(const des_experiment *experiment, const des_job_slot *slot) {
  return !experiment->halted && slot->job.number < experiment->failed.job.number;
}

static void receive(des_experiment *experiment, des_job_slot *slot, const des_outcome *outcome) {
  if (!is_wanted(experiment, slot)) {
    des_outcome_free(outcome);
  } else if (!outcome) {
    halt(experiment, DES_ERROR_MEMORY, "not enough memory");
  } else if (outcome->status == DES_ERROR_CANCELLED) {
    halt(experiment, DES_ERROR_CANCELLED, "cancelled");
    des_outcome_free(outcome);
  } else if (outcome->status != DES_OK) {
    fail(experiment, &slot->job, outcome);
  } else {
    slot->outcome = outcome;
    experiment->jobs_done += slot->job.kind != DES_JOB_PROBE;
    advance(experiment);
  }
  pthread_cond_broadcast(&experiment->changed);
}

static des_job next_job(des_experiment *experiment) {
  const des_plan *plan = &experiment->plan;
  des_round *round = &experiment->round;
  assert(round->next < round->count);
  des_round_entry *entry = &round->entries[round->next];
  round->next += --entry->count == 0;
  bool is_replication = entry->kind == DES_JOB_REPLICATION || entry->kind == DES_JOB_RESAMPLED;
  double early_warmup = des_plan_chooses_warmup(plan) ? 0 : plan->warmup;
  return (des_job){.number = experiment->jobs_taken++,
                   .scenario = entry->scenario,
                   .kind = entry->kind,
                   .seed = plan->seed,
                   .replication = entry->first++,
                   .duration = plan->duration,
                   .warmup = is_replication ? experiment->findings[entry->scenario].warmup : early_warmup,
                   .batches = is_replication ? plan->batches : 0};
}

static des_take take(des_experiment *experiment, des_job *job) {
  for (;;) {
    if (experiment->cancelling) halt(experiment, DES_ERROR_CANCELLED, "cancelled");
    if (!experiment->planned || experiment->finished || experiment->halted ||
        experiment->jobs_folded == experiment->failed.job.number)
      return DES_TAKE_DONE;
    if (has_failed(experiment) || experiment->jobs_taken == experiment->jobs_planned ||
        experiment->jobs_taken - experiment->jobs_folded == experiment->slot_count)
      return DES_TAKE_WAIT;

    *job = next_job(experiment);
    des_job_slot *slot = slot_of(experiment, job->number);
    slot->job = *job;
    const des_outcome *found = NULL;
    const des_store *store = &experiment->store;
    des_status status = store->find ? store->find(store->context, job, &found) : DES_OK;
    /* What an exploration let pass must fail properly in any other experiment. */
    if (found && !des_plan_explores(&experiment->plan) && des_outcome_is_tolerated_failure(found)) {
      des_outcome_free(found);
      found = NULL;
    }
    if (status == DES_OK && !found) return DES_TAKE_JOB;
    if (status != DES_OK) halt(experiment, status, "the store could not look a job up");
    receive(experiment, slot, found);
  }
}

des_take des_experiment_take(des_experiment *experiment, des_job *job) {
  pthread_mutex_lock(&experiment->lock);
  des_take taken = take(experiment, job);
  pthread_mutex_unlock(&experiment->lock);
  return taken;
}

bool des_experiment_await_job(des_experiment *experiment, des_job *job) {
  pthread_mutex_lock(&experiment->lock);
  des_take taken;
  while ((taken = take(experiment, job)) == DES_TAKE_WAIT) pthread_cond_wait(&experiment->changed, &experiment->lock);
  pthread_mutex_unlock(&experiment->lock);
  return taken == DES_TAKE_JOB;
}

/* NULL if the job is not out. */
static des_job_slot *slot_if_out(const des_experiment *experiment, const des_job *job) {
  if (job->number < experiment->jobs_folded || job->number >= experiment->jobs_taken) return NULL;
  return is_back(slot_of(experiment, job->number)) ? NULL : slot_of(experiment, job->number);
}

des_status des_experiment_skip(des_experiment *experiment, const des_job *job) {
  pthread_mutex_lock(&experiment->lock);
  des_job_slot *slot = slot_if_out(experiment, job);
  if (slot && is_wanted(experiment, slot)) {
    slot->skipped = true;
    advance(experiment);
    pthread_cond_broadcast(&experiment->changed);
  }
  pthread_mutex_unlock(&experiment->lock);
  return slot ? DES_OK : DES_ERROR_ARGUMENT;
}

des_status des_experiment_submit(des_experiment *experiment, const des_job *job, const des_outcome *outcome) {
  pthread_mutex_lock(&experiment->lock);
  des_job_slot *slot = slot_if_out(experiment, job);
  if (slot) {
    const des_store *store = &experiment->store;
    bool is_worth_keeping = store->keep && outcome && outcome->status == DES_OK;
    des_status kept = is_worth_keeping ? store->keep(store->context, &slot->job, outcome) : DES_OK;
    if (kept != DES_OK) halt(experiment, kept, "the store could not keep a job");
    receive(experiment, slot, outcome);
  } else {
    des_outcome_free(outcome);
  }
  pthread_mutex_unlock(&experiment->lock);
  return slot ? DES_OK : DES_ERROR_ARGUMENT;
}

des_status des_experiment_status(des_experiment *experiment) {
  pthread_mutex_lock(&experiment->lock);
  des_status status = experiment->planned ? experiment->failure.error.status : DES_ERROR_STATE;
  pthread_mutex_unlock(&experiment->lock);
  return status;
}

bool des_experiment_failure(des_experiment *experiment, des_job *job, const des_outcome **outcome) {
  pthread_mutex_lock(&experiment->lock);
  des_job_slot failed = experiment->failed;
  pthread_mutex_unlock(&experiment->lock);
  if (job) *job = failed.job;
  if (outcome) *outcome = failed.outcome;
  return failed.outcome != NULL;
}
