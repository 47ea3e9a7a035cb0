/* What an exploration looks at in each scenario: its objective, and the results that its constraints bind.
 *
 * A pattern binds each result that matches it in any scenario, so the list of criteria grows as results are met. All
 * are turned so that less is better. */
#ifndef DES_EXPERIMENT_DECISION_GOAL_H
#define DES_EXPERIMENT_DECISION_GOAL_H

#include "experiment/findings.h"

typedef struct des_target {
  const char *pattern;
  bool is_floor;
  double bound, tolerance;
} des_target;

typedef struct des_criterion {
  const char *name; /* interned */
  double sign;      /* -1 where more is better */
  /* Of a constraint, and times the sign: */
  double bound, tolerance;
} des_criterion;

enum { DES_OBJECTIVE = 0, DES_FIRST_CONSTRAINT };

typedef struct des_criteria {
  const char *objective;
  des_target *targets;
  size_t target_count, target_capacity;
  des_criterion *criteria;
  size_t count, capacity;
  des_names met; /* the names that have been matched against the targets */
} des_criteria;

/* These leave a message in the experiment when they refuse. */
des_status des_goal_start(des_experiment *experiment, des_criteria *goal);
/* Against the results that exist after setup. */
des_status des_goal_check_names(des_experiment *experiment, const char *const *names, size_t count);
/* Once the goal has met a fair number of scenarios. */
des_status des_goal_check_met(des_experiment *experiment, const des_criteria *goal);

bool des_goal_watches(const des_criteria *goal, const char *name);
/* Adds criteria for a scenario's results. */
des_status des_goal_meet(des_experiment *experiment, des_criteria *goal, const des_findings *findings);
void des_goal_free(des_criteria *goal, const des_allocator *allocator);

#endif
