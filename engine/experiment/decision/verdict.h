/* What an exploration has found so far, as a summary holds it. */
#ifndef DES_EXPERIMENT_DECISION_VERDICT_H
#define DES_EXPERIMENT_DECISION_VERDICT_H

#include "experiment/decision/evidence.h"
#include "experiment/decision/sensitivity.h"

enum { DES_MOST_RUNNERS_UP = 4 };

typedef struct des_constraint_verdict {
  const char *name;
  bool is_floor;
  double bound, tolerance;
  bool binds;      /* the choice is near the bound, or a better scenario fails on this alone */
  bool is_missed;  /* by the choice's mean */
  bool is_refuted; /* and by more than the tolerance and its interval together */
} des_constraint_verdict;

typedef struct des_runner_up {
  size_t scenario;
  const char *missed; /* the constraint that its means miss by most; NULL if none */
  bool is_out;        /* it was shown to be worse or infeasible */
} des_runner_up;

typedef struct des_verdict {
  des_decision decision;
  size_t finalists, contenders; /* at the start of the last selection, and at its end */
  bool has_feasible;            /* the choice was shown to meet the constraints */
  des_flaw flaw;                /* of the choice */
  size_t flawed[DES_FAILED + 1];
  const char *first_failure;
  des_constraint_verdict *constraints;
  size_t constraint_count;
  des_runner_up runners_up[DES_MOST_RUNNERS_UP];
  size_t runner_up_count;

  des_input_effect *effects; /* for sensitivity, which fills in only these, the flaws and what was spent */
  size_t effect_count;
  des_sensitivity_facts sensitivity;
} des_verdict;

/* Call it under the experiment's lock. Free the verdict either way. */
des_status des_reach_verdict(des_exploration *self, des_verdict *verdict);
void des_verdict_free(des_verdict *verdict, const des_allocator *allocator);

/* "found", "undecided" or "infeasible". */
const char *des_decision_word(des_decision_status status);

/* NULL unless the plan explores. */
const des_verdict *des_summary_verdict(const des_summary *summary);

#endif
