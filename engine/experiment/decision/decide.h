/* The strategy for a decision.
 *
 * One point runs first, to learn the names of the results and what a replication costs. If the budget can give every
 * point a start, a selection among them all follows. If not, a design and climbs from its best points find the
 * finalists for one. Last, the choice gets fresh replications, since those that chose it flatter it. */
#ifndef DES_EXPERIMENT_DECISION_DECIDE_H
#define DES_EXPERIMENT_DECISION_DECIDE_H

#include "experiment/decision/climb.h"
#include "experiment/decision/selection.h"

typedef enum des_decider_stage {
  DES_STARTING,
  DES_DESIGNING,
  DES_RACING,
  DES_CLIMBING,
  DES_SELECTING,
  DES_CONFIRMING,
  DES_DECIDED
} des_decider_stage;

typedef struct des_decider {
  des_decider_stage stage;
  bool is_exhaustive;
  des_point_list design; /* the best first, once it has been ranked */
  size_t racers;         /* how many of those are still getting replications */
  uint64_t race_replications;
  des_climb climb;
  size_t climbs;
  des_point_list summits; /* where the climbs ended */
  des_selection selection;
  uint64_t later_limit, spent_at_retry; /* for a climb that follows a selection */
  double *coordinates;                  /* scratch */
  size_t choice, fresh; /* a point, and its copy with fresh replications; DES_NO_POINT until there is one */
} des_decider;

/* The best point so far; DES_NO_POINT if none has a replication. */
size_t des_best_so_far(const des_exploration *self);

#endif
