/* How an experiment reaches a model: an outline of what the model declares, and a runner that carries jobs out. */
#ifndef DES_EXPERIMENT_RUNNER_H
#define DES_EXPERIMENT_RUNNER_H

#include <desrun/experiment/job.h>

#include <stdatomic.h>

#include "experiment/params.h"
#include "experiment/plan.h"

typedef struct des_outline {
  const char *name, *path;
  des_param_list declared; /* the defaults, sorted by name */
  des_param_list present;  /* the same parameters, as a host may have set them since */
  des_plan settings;       /* the fields that a model can declare */
} des_outline;

/* A job with all that it takes to run it, so that a worker needs only the model. */
typedef struct des_job_order {
  des_job job;
  bool terminating, drain;
  bool may_fail;              /* the model's failure then becomes a note, and the experiment goes on */
  des_param_list base, given; /* `base` may be empty, for the model's own values */
} des_job_order;

/* What a running job shares with other threads. */
typedef struct des_job_watch {
  _Atomic double time;
  atomic_bool cancelled;
} des_job_watch;

typedef struct des_runner {
  /* May be called on several threads at once. The model's failure is an outcome: this fails only for lack of memory.
   * It is NULL where all outcomes come from elsewhere, as from a database. */
  des_status (*run)(void *context, const des_job_order *order, des_job_watch *watch, const des_allocator *allocator,
                    const des_outcome **outcome);
  /* Whether the model allows the order's parameters; NULL if it allows any. Called by one thread at a time. */
  des_status (*allows)(void *context, const des_job_order *order, bool *is_allowed, des_error *error);
  void (*close)(void *context); /* may be NULL */
  void *context;
  bool one_at_a_time;
} des_runner;

/* Copies the outline, and takes the runner over, whatever it returns. */
des_status des_experiment_open(const des_outline *outline, des_runner runner, des_allocator allocator,
                               des_experiment **made);

/* It lasts as long as the experiment. */
des_job_order des_experiment_order(const des_experiment *experiment, const des_job *job);

/* An order as portable bytes, without its `base`. Release them with des_free; NULL when memory runs out. */
void *des_order_encode(const des_job_order *order, const des_allocator *allocator, size_t *size);
/* The order points into `bytes`. Release its `given.items` with des_free, whatever the status. */
des_status des_order_decode(const void *bytes, size_t size, const des_allocator *allocator, des_job_order *order);

#endif
