/* The points that a climb tries once its steps along each dimension are in. */
#ifndef DES_EXPERIMENT_DECISION_PROPOSALS_H
#define DES_EXPERIMENT_DECISION_PROPOSALS_H

#include "experiment/decision/climb.h"

des_status des_try_proposals(des_exploration *self, des_climb *climb);
size_t des_most_proposals(const des_exploration *self);

#endif
