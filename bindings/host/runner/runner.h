/* The runner through which experiments reach a Lua model. */
#ifndef DES_HOST_RUNNER_RUNNER_H
#define DES_HOST_RUNNER_RUNNER_H

#include <desrun/host/instance.h>

#include "experiment/runner.h"

/* As des_experiment_new, but what the experiment itself keeps comes from this allocator. */
des_status des_experiment_new_with(des_model *model, des_allocator allocator, des_experiment **made);

/* The one way from an order to an instance, which has not started. Free the instance whatever the status; it is NULL
 * only if there was no memory for it. */
des_status des_instance_for_order(const des_model *model, const des_job_order *order, des_instance **instance);

/* As a des_runner's `run`. */
des_status des_run_order(const des_model *model, const des_job_order *order, des_job_watch *watch,
                         const des_allocator *allocator, const des_outcome **outcome);

#endif
