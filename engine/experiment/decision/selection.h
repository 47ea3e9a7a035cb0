/* Selecting the best of some points by elimination in rounds, on common random numbers.
 *
 * Two means are told apart when the sum of their paired differences leaves a region that narrows as replications are
 * added: the triangle of Kim and Nelson, with the variance updated as in their KN++. A constraint is judged the same
 * way against its bound (Andradottir and Kim), and only a point that is known to be feasible eliminates others (Healey,
 * Andradottir and Kim). The triangle is slow to drop what is worse by many tolerances, so a fifth of the chance to err
 * goes to plain t tests, shared among the rounds. */
#ifndef DES_EXPERIMENT_DECISION_SELECTION_H
#define DES_EXPERIMENT_DECISION_SELECTION_H

#include "experiment/decision/evidence.h"

typedef enum des_feasibility { DES_UNDECIDED, DES_FEASIBLE, DES_INFEASIBLE } des_feasibility;

typedef struct des_contender {
  size_t point;
  des_feasibility feasibility;
  bool is_out, needs_more;
  bool *meets; /* by criterion: it has been shown to meet that constraint */
  size_t meets_capacity;
  des_evidence objective; /* as of this round */
} des_contender;

typedef struct des_selection {
  des_contender *contenders;
  size_t count, capacity;
  size_t leader; /* the best point that is known to be feasible, or DES_NO_POINT */
  size_t alive;
  bool is_settled; /* the leader is within the tolerance of the best, or none is feasible */
} des_selection;

des_status des_selection_add(des_exploration *self, des_selection *selection, size_t point);
/* Eliminates, and wants the next round's replications, spending up to `limit` in all. It wants none once it is over. */
des_status des_selection_round(des_exploration *self, des_selection *selection, uint64_t limit);
/* Leaves it empty. */
void des_selection_clear(des_exploration *self, des_selection *selection);

/* The difference in the objective that does not matter, near this value of it. */
double des_tolerance_at(const des_plan *plan, double objective);

#endif
