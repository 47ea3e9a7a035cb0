/* A local search from one point, on common random numbers.
 *
 * Each turn has two rounds. The first tries a step each way along each dimension, which gives a surrogate. The second
 * tries the points that the surrogate proposes, and the best of all becomes the centre. Steps shrink where they
 * overshoot and grow where noise hides their effect, and replications are added as the gains dwindle. The centre has
 * more replications than the rest, so each point's value is taken as the centre's plus their paired difference. */
#ifndef DES_EXPERIMENT_DECISION_CLIMB_H
#define DES_EXPERIMENT_DECISION_CLIMB_H

#include "experiment/decision/design.h"

enum { DES_MOST_NEIGHBOURS = 4, DES_SWAPS = 8 };

typedef struct des_stride {
  bool is_ordered; /* else it is a choice, with no near or far */
  double size;
  int heading;                            /* of the centre's latest move */
  size_t neighbours[DES_MOST_NEIGHBOURS]; /* points; where it is ordered, the one below and the one above */
  /* See swaps.h. */
  size_t partner; /* of a fine dimension: a coarse one, or 0 */
  double interaction;
  size_t swaps[DES_SWAPS]; /* points */
} des_stride;

typedef struct des_climb {
  size_t centre, previous;
  uint64_t replications;
  des_stride *strides;
  double *coordinates;  /* scratch */
  des_point_list tried; /* in this turn */
  enum { DES_TO_PROBE, DES_TO_PAIR, DES_TO_SWAP, DES_TO_PROPOSE, DES_TO_MOVE } stage;
  unsigned idle_turns, free_turns; /* in a row: with no gain, and among points that were all known */
  unsigned coarse_rest;            /* turns since a coarse dimension moved */
  bool is_swapping, has_pairs, has_converged;
  bool is_polishing; /* it tries only the surrogate's first proposal */
} des_climb;

/* It may be started again, from another point. */
des_status des_climb_start(des_exploration *self, des_climb *climb, size_t from, uint64_t replications);
/* Wants the next round's replications, spending up to `limit` in all. It wants none once it has converged, or cannot
 * pay for a turn. */
des_status des_climb_round(des_exploration *self, des_climb *climb, uint64_t limit);
/* Sets it to take one more turn, from that point, with all the replications that the limit allows. False, changing
 * nothing, if those would be few more than it has had. */
bool des_climb_polish(const des_exploration *self, des_climb *climb, size_t from, uint64_t limit);
void des_climb_free(des_exploration *self, des_climb *climb);

/* For proposals: sets `coordinates` to the centre's; and tries the point there, brought within the space. It gives
 * DES_NO_POINT for the centre too. */
void des_climb_to_centre(const des_exploration *self, des_climb *climb);
des_status des_climb_try(des_exploration *self, des_climb *climb, size_t *point);

/* How many points a turn tries, at most. */
size_t des_points_in_a_turn(const des_exploration *self);
/* A point's standing as the climb sees it, with each constraint this many errors tighter. */
des_standing des_climb_standing(const des_exploration *self, const des_climb *climb, size_t point, double margin);

#endif
