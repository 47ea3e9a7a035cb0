/* The plain strategy: a scenario for each point of the space, and the replications that are wanted of each. */
#include "experiment/strategy.h"

static des_status add_points(des_experiment *experiment, double *point, des_param *row) {
  for (size_t number = 0, size = (size_t)des_space_size(&experiment->space); number < size; number++) {
    bool is_allowed;
    des_space_point(&experiment->space, number, point);
    DES_TRY(des_space_params(experiment, point, row));
    DES_TRY(des_is_allowed(experiment, row, &is_allowed));
    if (is_allowed) DES_TRY(des_add_scenario(experiment, row, experiment->plan.replications));
  }
  if (experiment->scenarios.count == 0)
    return des_experiment_refuse(experiment, "the model's `allowed` is false for every scenario that was asked for");
  if (experiment->scenarios.count == 1 && experiment->plan.compare)
    return des_experiment_refuse(experiment,
                                 "the model's `allowed` leaves only one scenario, and so nothing to compare");
  return DES_OK;
}

des_status des_add_grid(des_experiment *experiment) {
  double *point = des_allocate(experiment->allocator, des_space_dimensions(&experiment->space), sizeof *point);
  des_param *row = des_allocate(experiment->allocator, experiment->scenarios.given_count + 1, sizeof *row);
  des_status status = point && row ? add_points(experiment, point, row) : DES_ERROR_MEMORY;
  des_free(experiment->allocator, point);
  des_free(experiment->allocator, row);
  return status;
}

/* A scenario whose pilot runs were skipped has no warm-up, and so gets no replications. */
static des_status name_replications(des_experiment *experiment) {
  for (size_t i = 0; i < experiment->scenarios.count; i++) {
    des_findings *findings = &experiment->findings[i];
    if (findings->named == findings->wanted || findings->failure || isnan(findings->warmup)) continue;
    DES_TRY(des_round_add(experiment, i, DES_JOB_REPLICATION, findings->first_replication + findings->named,
                          findings->wanted - findings->named));
    findings->named = findings->wanted;
  }
  return DES_OK;
}

/* Closing early keeps the memory of a large grid small. */
static des_status close_if_final(des_experiment *experiment, des_findings *findings) {
  return des_plan_extends(&experiment->plan) ? DES_OK : des_findings_close(experiment, findings);
}

const des_strategy des_grid_strategy = {.next_round = name_replications, .jobs_are_in = close_if_final};
