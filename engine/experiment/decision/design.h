/* Where a search starts: the model's defaults, and points spread over the space, of which the better get more
 * replications. */
#ifndef DES_EXPERIMENT_DECISION_DESIGN_H
#define DES_EXPERIMENT_DECISION_DESIGN_H

#include "experiment/decision/evidence.h"

/* A list of points, which owns its memory. A zeroed one is empty. */
typedef struct des_point_list {
  size_t *points;
  size_t count, capacity, highest;
} des_point_list;

/* Passes over DES_NO_POINT, and one that is there already. */
des_status des_point_list_add(des_exploration *self, des_point_list *list, size_t point);

/* The point nearest to the model's own values. */
void des_default_point(const des_exploration *self, double *coordinates);

/* Adds a Latin hypercube of this many points, less those that are not allowed. */
des_status des_add_design(des_exploration *self, des_point_list *list, size_t count);

/* Sorts the best first, by this many replications. */
des_status des_rank_points(des_exploration *self, des_point_list *list, uint64_t replications);

#endif
