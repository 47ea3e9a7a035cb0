/* The strategy for Sobol' indices: which share of a result's variance, as the inputs range over the space, each input
 * causes.
 *
 * A row is two random points, A and B, and for each input the point A with that input from B (Saltelli and others,
 * 2010). Each point gets two replications. The first-order estimator is Saltelli's and the total one Jansen's, but each
 * product takes its two factors from different replications, so that the simulation's own noise drops out. The points
 * of a row share their random numbers, and rows are independent, which gives the intervals. */
#ifndef DES_EXPERIMENT_DECISION_SENSITIVITY_H
#define DES_EXPERIMENT_DECISION_SENSITIVITY_H

#include <desrun/experiment/summary.h>

#include "experiment/decision/exploration.h"

typedef struct des_sensitivity_study {
  size_t *inputs; /* the dimensions that vary */
  size_t input_count, rows, rows_refused;
  double *coordinates; /* scratch: A, B and their blend */
  bool is_planned;
} des_sensitivity_study;

typedef struct des_sensitivity_facts {
  uint64_t rows, rows_left_out; /* the second because a point failed, gave no result or was not allowed */
  double sd, noise_sd;          /* of the result over the space, net of noise; and of one replication */
} des_sensitivity_facts;

/* Fills in an entry for each input, the most important first. */
des_status des_estimate_sensitivity(des_exploration *self, des_input_effect *effects, des_sensitivity_facts *facts);

#endif
