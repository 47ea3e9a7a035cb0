/* An experiment's state. Outcomes are folded into it in the order of their jobs, whatever order they arrive in, which
 * is why a summary never depends on threads, ranks or a store. */
#ifndef DES_EXPERIMENT_EXPERIMENT_H
#define DES_EXPERIMENT_EXPERIMENT_H

#include <desrun/experiment/job.h>
#include <desrun/experiment/summary.h>

#include <pthread.h>

#include "core/memory.h"
#include "experiment/failure.h"
#include "experiment/presentation.h"
#include "experiment/runner.h"
#include "experiment/scenarios.h"
#include "experiment/space.h"

typedef struct des_findings des_findings;

typedef struct des_round_entry {
  size_t scenario;
  des_job_kind kind;
  uint64_t first, count; /* replications */
} des_round_entry;

/* The jobs that a strategy has named. An entry is used up as its jobs are taken. */
typedef struct des_round {
  const struct des_strategy *strategy;
  des_round_entry *entries;
  size_t count, capacity, next;
  uint64_t jobs;
} des_round;

/* A job that is out, or whose outcome waits for earlier ones. */
typedef struct des_job_slot {
  des_job job;
  const des_outcome *outcome;
  bool skipped;
} des_job_slot;

typedef struct des_running_job {
  const des_job *job;
  double started;
  des_job_watch watch;
  struct des_running_job *next;
} des_running_job;

struct des_experiment {
  des_outline outline;
  des_runner runner;
  atomic_bool was_changed_late;
  const des_allocator *allocator;
  des_allocator own_allocator;

  /* Fixed by planning. */
  bool planned;
  des_space space;
  des_plan plan;          /* until then, what des_experiment_set has given */
  const char **asked_for; /* patterns of results */
  size_t asked_count, asked_capacity;
  des_store store;
  void (*warn)(const des_warning *warning, void *context);
  des_names_callback check_names;
  void *warn_context, *names_context;

  pthread_mutex_t lock;
  pthread_cond_t changed;
  des_names texts;
  des_presentation presentation;
  des_scenarios scenarios;
  des_findings *findings; /* by scenario */
  size_t findings_capacity;
  size_t probed, announced, piloted, resampled; /* how many scenarios have got that far */
  des_round round;
  struct des_exploration *exploration; /* if the plan explores */
  des_writer recalled_course;
  uint64_t jobs_planned, jobs_taken, jobs_folded;
  des_job_slot *slots; /* a ring, by job number */
  size_t slot_count;
  bool finished, halted, has_skipped;
  des_failure failure;
  des_job_slot failed; /* the earliest job that failed; its number is UINT64_MAX while none has */

  /* These stay within reach while `lock` is held for long, as when a store has a million outcomes to give. */
  pthread_mutex_t running_lock;
  des_running_job *running;
  _Atomic uint64_t wanted_below; /* jobs from this number on are cancelled */
  _Atomic uint64_t jobs_done, jobs_expected;
  _Atomic uint64_t results_seen; /* in all scenarios, which is how long a summary takes */
  _Atomic uint64_t jobs_allowed; /* by the budget of an exploration, until it ends */
  atomic_bool cancelling;
};

/* Keep a message and return its status. */
#define des_experiment_refuse(experiment, ...)                                                                         \
  des_failure_set(&(experiment)->failure, (experiment)->allocator, DES_ERROR_ARGUMENT, __VA_ARGS__)
des_status des_experiment_out_of_memory(des_experiment *experiment);
des_status des_experiment_check_unplanned(des_experiment *experiment);

/* The one copy of a text, which lasts as long as the experiment. NULL when memory runs out. */
const char *des_experiment_intern(des_experiment *experiment, const char *text);
/* Interns the value's text, if it has one. False when memory runs out. */
bool des_experiment_keep_value(des_experiment *experiment, des_value *value);

/* Before the run: the user wants to see these results, so warnings name them first. */
des_status des_experiment_ask_for(des_experiment *experiment, const char *pattern);
bool des_experiment_asks_for(const des_experiment *experiment, const char *name);

/* As des_experiment_plan. */
des_status des_experiment_adopt_plan(des_experiment *experiment, const des_plan *request);
/* For outcomes that come from a store: the scenario counts as complete with this many replications. */
void des_experiment_settle_for(des_experiment *experiment, size_t scenario, uint64_t replications);

/* schedule.c */
des_status des_schedule_start(des_experiment *experiment);
/* As des_experiment_take, but waits. False when there will be no more. */
bool des_experiment_await_job(des_experiment *experiment, des_job *job);
/* Ends the experiment with this status, unless it has ended already. */
void des_experiment_halt(des_experiment *experiment, des_status status, const char *message);

/* running.c. Cancels the jobs from this number on, running or not. */
void des_experiment_drop_jobs(des_experiment *experiment, uint64_t first);

#endif
