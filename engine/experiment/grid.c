/* The plain strategy: a scenario for each point of the space, and the replications that are wanted of each. */
#include "experiment/strategy.h"

des_status des_add_grid(des_experiment *experiment) {
  const des_space *space = &experiment->space;
  des_value *values = des_allocate(experiment->allocator, space->params.count + 1, sizeof *values);
  des_status status = values ? DES_OK : DES_ERROR_MEMORY;
  for (size_t point = 0; status == DES_OK && point < des_space_size(space); point++) {
    for (size_t i = 0, given = 0; i < space->params.count; i++)
      if (des_space_gives(space, i)) values[given++] = des_space_value(space, point, i);
    status = des_add_scenario(experiment, values, experiment->plan.replications);
  }
  des_free(experiment->allocator, values);
  return status;
}

/* A scenario whose pilot runs were skipped has no warm-up, and so gets no replications. */
static des_status name_replications(des_experiment *experiment) {
  for (size_t i = 0; i < experiment->scenarios.count; i++) {
    des_findings *findings = &experiment->findings[i];
    if (findings->named == findings->wanted || isnan(findings->warmup)) continue;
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
