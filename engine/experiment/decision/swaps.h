/* Steps of a whole number that another dimension makes up for, such as one server fewer who works faster.
 *
 * Either step alone is for the worse, so a climb would stop short of them. When its whole numbers have come to rest,
 * each is paired with the fine dimension whose effect it changes most, and the two are then stepped together. */
#ifndef DES_EXPERIMENT_DECISION_SWAPS_H
#define DES_EXPERIMENT_DECISION_SWAPS_H

#include "experiment/decision/climb.h"

/* How many points a turn with swaps adds, at most; 0 if the space has no such dimensions. */
size_t des_points_for_swaps(const des_exploration *self, const des_climb *climb);
/* Whether a move changes any of the coarse dimensions. */
bool des_is_coarse_move(const des_exploration *self, const des_climb *climb, size_t to);

/* Each of these is a round, after the steps along each dimension are in. The first is needed once in a climb. */
des_status des_try_pairs(des_exploration *self, des_climb *climb);
des_status des_try_swaps(des_exploration *self, des_climb *climb);

#endif
