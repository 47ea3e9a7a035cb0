/* What a point's replications say of one criterion, as numbers that can be paired with another point's.
 *
 * A pooled result is no mean of the replications' own values. So each replication gets the value that it adds to the
 * pooled figure, to first order. Those values have the pooled figure as their mean and its error as their error. */
#ifndef DES_EXPERIMENT_DECISION_EVIDENCE_H
#define DES_EXPERIMENT_DECISION_EVIDENCE_H

#include "experiment/decision/exploration.h"

typedef struct des_evidence {
  const des_column *column; /* NULL if the point has no observation of it */
  uint64_t count;           /* replications */
  double sign, mean;        /* the mean is times the sign */
  double centre, mean_weight;
  bool is_pooled;
} des_evidence;

des_evidence des_evidence_of(const des_exploration *self, size_t point, size_t criterion);

/* Over the first `count` replications, or as many as there are. With `other`, of the differences from it. */
des_sample des_evidence_sample(const des_evidence *evidence, const des_evidence *other, uint64_t count);
static inline double des_variance_of(const des_sample *sample) {
  return sample->count < 2 ? INFINITY : sample->squares / (double)(sample->count - 1);
}

/* Why a point can never be chosen, if it cannot. */
typedef enum des_flaw { DES_SOUND, DES_UNSTABLE, DES_UNMEASURED, DES_FAILED } des_flaw;
des_flaw des_flaw_of(const des_exploration *self, size_t point);

/* How far a value passes a constraint's bound, in units that suit adding up; 0 if it does not. */
double des_violation(const des_criterion *constraint, double value);

/* A point's rank, by its means. */
typedef struct des_standing {
  des_flaw flaw;
  double violation, objective; /* for an unstable point, the first is its backlog */
} des_standing;

/* With `count` above 0, by that many replications only. */
des_standing des_standing_of(const des_exploration *self, size_t point, uint64_t count);
/* The sound before the flawed; then the lesser violation; then the lesser objective (Deb's rule). */
bool des_stands_before(des_standing a, des_standing b);

#endif
