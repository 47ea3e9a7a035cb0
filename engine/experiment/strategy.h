/* Strategies decide which jobs an experiment runs.
 *
 * Jobs come in rounds. When a round is over, the strategies are asked in a fixed order until one names some jobs, and
 * the experiment ends when none does. A strategy sees only whole rounds, folded in the order of their jobs, so what it
 * decides cannot depend on threads, ranks or a store.
 *
 * The early strategies bring each scenario up to what is wanted of it: a probe, a warm-up, replications. So a later
 * one need only add scenarios or want more replications, and the asking starts again from the first. */
#ifndef DES_EXPERIMENT_STRATEGY_H
#define DES_EXPERIMENT_STRATEGY_H

#include "experiment/findings.h"

typedef struct des_strategy {
  /* NULL if it serves every plan. */
  bool (*serves)(const des_plan *plan);
  des_status (*next_round)(des_experiment *experiment);
  /* May be NULL. Called as soon as the jobs that it named for one scenario are all in, unless some were skipped. */
  des_status (*jobs_are_in)(des_experiment *experiment, des_findings *findings);
  /* Whether it may want more of a scenario whose replications are in. It must then close the scenario itself. */
  bool extends;
} des_strategy;

extern const des_strategy des_probe_strategy, des_warmup_strategy, des_grid_strategy, des_precision_strategy,
    des_decision_strategy, des_sensitivity_strategy, des_recall_strategy, des_resampling_strategy;

/* Names `count` jobs, for the replications from `first` on. At most once for a scenario in a round. */
des_status des_round_add(des_experiment *experiment, size_t scenario, des_job_kind kind, uint64_t first,
                         uint64_t count);
/* `row` is as des_space_params fills it in. */
des_status des_add_scenario(des_experiment *experiment, const des_param *row, uint64_t replications);
/* Asks the model. A failure leaves its message in the experiment. */
des_status des_is_allowed(des_experiment *experiment, const des_param *row, bool *is_allowed);
void des_want_replications(des_experiment *experiment, des_findings *findings, uint64_t total);

/* Asks the strategies for the next round, which stays empty if the experiment is over. */
des_status des_name_round(des_experiment *experiment);
bool des_plan_extends(const des_plan *plan);

/* grid.c: adds a scenario for each point of the space that the model allows. */
des_status des_add_grid(des_experiment *experiment);
/* warmup.c */
uint64_t des_pilot_count(const des_plan *plan);

#endif
