/* What the strategies that pick their own points share: the goal, the points tried, the budget and the random numbers.
 *
 * Point N is scenario N. All points of a decision use the same replication numbers, from 1, so that they are compared
 * on common random numbers. Nothing here reads a clock, so a run takes the same course wherever its jobs are done. */
#ifndef DES_EXPERIMENT_DECISION_EXPLORATION_H
#define DES_EXPERIMENT_DECISION_EXPLORATION_H

#include "experiment/decision/goal.h"
#include "experiment/strategy.h"

/* For a point that the model does not allow, or that there is no room for. */
#define DES_NO_POINT SIZE_MAX

typedef struct des_exploration {
  des_experiment *experiment;
  des_criteria goal;
  uint64_t budget; /* 0 until it has been chosen */
  des_sim *dice;   /* only there to own the stream */
  des_stream *stream;
  size_t dimensions;
  double *coordinates; /* of each point */
  size_t coordinate_capacity;
  des_names points; /* by their parameters; each holds the point's number, from 1 */
  size_t met;       /* points that the goal has met */
  des_param *row;   /* scratch */
  struct des_decider *decider;
  struct des_sensitivity_study *sensitivity;
} des_exploration;

des_status des_exploration_start(des_experiment *experiment);
void des_exploration_free(des_experiment *experiment);

static inline size_t des_point_count(const des_exploration *self) { return self->experiment->scenarios.count; }
/* Both move when a point is added. */
static inline des_findings *des_point_findings(const des_exploration *self, size_t point) {
  return &self->experiment->findings[point];
}
static inline const double *des_point_at(const des_exploration *self, size_t point) {
  return self->coordinates + point * self->dimensions;
}

des_status des_point_is_allowed(des_exploration *self, const double *coordinates, bool *is_allowed);
/* Adds a point, even if it is there already or is not allowed, with replications from `first` on. */
des_status des_point_add(des_exploration *self, const double *coordinates, uint64_t first, size_t *point);
/* Finds the point, or adds it if the model allows it. */
des_status des_point_find(des_exploration *self, const double *coordinates, size_t *point);
/* Wants this many replications of it in all, unless it has them or has failed. */
void des_point_want(des_exploration *self, size_t point, uint64_t replications);
/* What that would cost. */
uint64_t des_point_lacks(const des_exploration *self, size_t point, uint64_t replications);

static inline uint64_t des_spent(const des_exploration *self) { return self->experiment->jobs_expected; }
/* What a new point costs with this many replications, pilot runs included. */
uint64_t des_point_cost(const des_exploration *self, uint64_t replications);
/* Takes the plan's budget, or else chooses one, of at least `least`, by the events that the replications so far took.
 */
void des_choose_budget(des_exploration *self, uint64_t least);

/* Shows the goal what has come in. Call it at the start of each round. */
des_status des_meet_points(des_exploration *self);
/* Fails the experiment if every point has failed, or none gave what the goal needs. */
des_status des_check_points(des_exploration *self);

/* From a share of the way along a dimension to a coordinate. */
double des_coordinate_at(const des_exploration *self, size_t dimension, double share);
void des_random_point(des_exploration *self, double *coordinates);

/* decide.c and sensitivity.c */
des_status des_decider_start(des_exploration *self);
void des_decider_free(des_exploration *self);
des_status des_sensitivity_start(des_exploration *self);
void des_sensitivity_free(des_exploration *self);

#endif
