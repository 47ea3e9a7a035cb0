#include "experiment/strategy.h"

#include <assert.h>

static const des_strategy *const strategies[] = {
    &des_probe_strategy,    &des_warmup_strategy,      &des_grid_strategy,   &des_precision_strategy,
    &des_decision_strategy, &des_sensitivity_strategy, &des_recall_strategy, &des_resampling_strategy};

static bool serves(const des_strategy *strategy, const des_plan *plan) {
  return !strategy->serves || strategy->serves(plan);
}

bool des_plan_extends(const des_plan *plan) {
  for (size_t i = 0; i < DES_COUNT(strategies); i++)
    if (strategies[i]->extends && serves(strategies[i], plan)) return true;
  return false;
}

des_status des_round_add(des_experiment *experiment, size_t scenario, des_job_kind kind, uint64_t first,
                         uint64_t count) {
  des_round *round = &experiment->round;
  assert(count > 0 && experiment->findings[scenario].jobs_out == 0);
  if (!des_reserve(experiment->allocator, &round->entries, &round->capacity, round->count + 1, sizeof *round->entries))
    return DES_ERROR_MEMORY;
  round->entries[round->count++] = (des_round_entry){scenario, kind, first, count};
  round->jobs += count;
  experiment->findings[scenario].jobs_out = count;
  return DES_OK;
}

des_status des_add_scenario(des_experiment *experiment, const des_param *row, uint64_t replications) {
  const des_plan *plan = &experiment->plan;
  size_t scenario = experiment->scenarios.count;
  if (!des_reserve(experiment->allocator, &experiment->findings, &experiment->findings_capacity, scenario + 1,
                   sizeof *experiment->findings))
    return DES_ERROR_MEMORY;
  des_findings *findings = &experiment->findings[scenario];
  *findings = (des_findings){.warmup = plan->warmup, .first_replication = plan->replication ? plan->replication : 1};
  DES_TRY(des_scenarios_add(&experiment->scenarios, experiment->allocator, row));
  experiment->jobs_expected += des_pilot_count(plan);
  des_want_replications(experiment, findings, replications);
  return DES_OK;
}

des_status des_is_allowed(des_experiment *experiment, const des_param *row, bool *is_allowed) {
  const des_runner *runner = &experiment->runner;
  des_job_order order = {.base = experiment->outline.present, .given = {row, experiment->scenarios.given_count}};
  des_error error;
  *is_allowed = true;
  if (!runner->allows || !order.given.count) return DES_OK;
  if (runner->allows(runner->context, &order, is_allowed, &error) != DES_OK)
    return des_failure_copy(&experiment->failure, experiment->allocator, &error);
  return DES_OK;
}

void des_want_replications(des_experiment *experiment, des_findings *findings, uint64_t total) {
  assert(total >= findings->wanted && !findings->closed);
  experiment->jobs_expected += total - findings->wanted;
  findings->wanted = total;
}

des_status des_name_round(des_experiment *experiment) {
  des_round *round = &experiment->round;
  *round = (des_round){.entries = round->entries, .capacity = round->capacity};
  for (size_t i = 0; i < DES_COUNT(strategies) && !round->count;) {
    uint64_t expected = experiment->jobs_expected;
    round->strategy = strategies[i];
    if (serves(round->strategy, &experiment->plan)) DES_TRY(round->strategy->next_round(experiment));
    i = experiment->jobs_expected == expected ? i + 1 : 0;
  }
  return DES_OK;
}
