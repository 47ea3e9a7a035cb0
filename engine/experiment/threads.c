/* Runs an experiment's jobs on threads, while the calling thread reports progress. */
#include <errno.h>
#include <time.h>

#include "experiment/clock.h"
#include "experiment/experiment.h"
#include "experiment/machine.h"

/* Lua allows 200 nested C calls, and some C libraries give a thread only 128 KB. */
#define STACK_SIZE ((size_t)16 << 20)
#define PROGRESS_NANOSECONDS 50000000

typedef struct crew {
  des_experiment *experiment;
  pthread_mutex_t lock;
  pthread_cond_t left;
  size_t started, ended;
} crew;

static void *work(void *context) {
  crew *workers = context;
  for (des_job job; des_experiment_await_job(workers->experiment, &job);) {
    const des_outcome *outcome;
    des_experiment_run_job(workers->experiment, &job, &outcome);
    des_experiment_submit(workers->experiment, &job, outcome);
  }
  pthread_mutex_lock(&workers->lock);
  workers->ended++;
  pthread_cond_signal(&workers->left);
  pthread_mutex_unlock(&workers->lock);
  return NULL;
}

static size_t count_threads(const des_experiment *experiment, unsigned asked) {
  if (experiment->runner.one_at_a_time) return 1;
  size_t threads = asked ? asked : des_usable_cores();
  const des_plan *plan = &experiment->plan;
  uint64_t most_jobs = experiment->jobs_expected + experiment->scenarios.count * plan->max_replications;
  return threads < most_jobs || des_plan_explores(plan) ? threads : (size_t)most_jobs;
}

/* False if the workers are still at it when the next report is due. */
static bool wait_for(crew *workers) {
  struct timespec due = des_time_after(CLOCK_MONOTONIC, PROGRESS_NANOSECONDS);
  pthread_mutex_lock(&workers->lock);
  while (workers->ended < workers->started)
    if (pthread_cond_timedwait(&workers->left, &workers->lock, &due) == ETIMEDOUT) break;
  bool ended = workers->ended == workers->started;
  pthread_mutex_unlock(&workers->lock);
  return ended;
}

/* Fewer threads than asked for only take longer. */
static void start_workers(crew *workers, pthread_t *threads, size_t count) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return;
  pthread_attr_setstacksize(&attributes, STACK_SIZE);
  while (workers->started < count && pthread_create(&threads[workers->started], &attributes, work, workers) == 0)
    workers->started++;
  pthread_attr_destroy(&attributes);
}

des_status des_experiment_run(des_experiment *experiment, const des_run_options *given) {
  experiment->was_changed_late = false;
  if (!experiment->planned) DES_TRY(des_experiment_plan(experiment, NULL));
  des_run_options options = given ? *given : (des_run_options){0};
  size_t count = count_threads(experiment, options.threads);
  crew workers = {.experiment = experiment, .lock = PTHREAD_MUTEX_INITIALIZER};
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&workers.left, &attributes);
  pthread_condattr_destroy(&attributes);

  pthread_t *threads = des_allocate(experiment->allocator, count, sizeof *threads);
  if (threads) start_workers(&workers, threads, count);
  if (!workers.started) des_experiment_halt(experiment, DES_ERROR_MEMORY, "not enough memory to start a thread");
  while (!wait_for(&workers)) {
    des_progress progress = des_experiment_progress(experiment);
    if (options.progress && !options.progress(&progress, options.context)) des_experiment_cancel(experiment);
  }
  for (size_t i = 0; threads && i < workers.started; i++) pthread_join(threads[i], NULL);
  des_free(experiment->allocator, threads);
  pthread_cond_destroy(&workers.left);
  pthread_mutex_destroy(&workers.lock);
  return des_experiment_status(experiment);
}
