/* A stand-in for the model near one point, in which each dimension adds its own change to each criterion, and the
 * search for its best point. That is a knapsack problem, solved well enough by greed and by exchanges in pairs. */
#ifndef DES_EXPERIMENT_DECISION_SURROGATE_H
#define DES_EXPERIMENT_DECISION_SURROGATE_H

#include "experiment/decision/goal.h"

enum { DES_MOST_OPTIONS = 21 };

typedef struct des_surrogate {
  size_t dimensions, criteria;
  size_t *option_counts; /* by dimension; option 0 is to stay */
  double *coordinates;   /* by dimension and option */
  double *reaches;       /* likewise: how far that goes, in steps */
  double *companions;    /* likewise: the coordinate that the dimension's partner takes with it; NaN if it stays */
  size_t *partners;      /* by dimension */
  double *changes;       /* by dimension, option and criterion */
  double *levels;        /* by criterion, at the centre */
  double *errors;        /* of those */
  double *scratch;
} des_surrogate;

des_status des_surrogate_start(des_surrogate *model, const des_allocator *allocator, size_t dimensions,
                               size_t criteria);
void des_surrogate_free(des_surrogate *model, const des_allocator *allocator);
/* Returns the option's changes, which are zero, to be filled in. */
double *des_surrogate_add_option(des_surrogate *model, size_t dimension, double coordinate, double reach);
/* Lets the dimension's latest option move another dimension too, which must have no options but to stay. */
void des_surrogate_add_companion(des_surrogate *model, size_t dimension, size_t partner, double coordinate);

typedef struct des_proposal {
  double reach;   /* no dimension goes farther */
  double caution; /* the share of each change in a constraint that may be wrong for the worse */
  double margin;  /* how many errors inside its bound each constraint must be */
} des_proposal;

/* `criteria` has one for each of the surrogate's. */
void des_surrogate_propose(const des_surrogate *model, const des_criterion *criteria, des_proposal how,
                           double *coordinates);

#endif
