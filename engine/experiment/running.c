/* The jobs that are running in this process, so that they can be cancelled and their progress shown. */
#include "experiment/clock.h"
#include "experiment/experiment.h"
#include "experiment/outcome.h"

static void enlist(des_experiment *experiment, des_running_job *running) {
  running->started = des_wall_clock();
  pthread_mutex_lock(&experiment->running_lock);
  running->watch.cancelled = running->job->number >= experiment->wanted_below;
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
    if (running->job->number >= first) running->watch.cancelled = true;
  pthread_mutex_unlock(&experiment->running_lock);
}

des_progress des_experiment_progress(des_experiment *experiment) {
  des_progress progress = {.jobs_done = experiment->jobs_done};
  uint64_t expected = experiment->jobs_expected, allowed = experiment->jobs_allowed;
  progress.jobs_expected = allowed > expected ? allowed : expected;
  pthread_mutex_lock(&experiment->running_lock);
  const des_running_job *oldest = experiment->running;
  while (oldest && oldest->next) oldest = oldest->next;
  if (oldest) {
    progress.running = true;
    progress.time = oldest->watch.time;
    progress.duration = oldest->job->duration;
    progress.seconds = des_wall_clock() - oldest->started;
  }
  pthread_mutex_unlock(&experiment->running_lock);
  return progress;
}

des_status des_experiment_run_job(des_experiment *experiment, const des_job *job, const des_outcome **outcome) {
  *outcome = NULL;
  if (!experiment->planned || !experiment->runner.run) return DES_ERROR_STATE;
  if (job->scenario >= experiment->scenarios.count || !des_job_is_sound(job)) return DES_ERROR_ARGUMENT;
  des_running_job running = {.job = job};
  des_job_order order = des_experiment_order(experiment, job);
  enlist(experiment, &running);
  des_status status =
      experiment->runner.run(experiment->runner.context, &order, &running.watch, experiment->allocator, outcome);
  delist(experiment, &running);
  return status;
}
