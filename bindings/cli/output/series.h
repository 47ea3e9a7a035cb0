/* A scenario's results that go by period, gathered by what they measure. */
#ifndef DES_CLI_OUTPUT_SERIES_H
#define DES_CLI_OUTPUT_SERIES_H

#include "cli/output/results.h"

typedef struct period_series {
  char *stem;                     /* the name without its index */
  size_t name;                    /* of one of its results, in the results' names */
  const des_estimate **estimates; /* by period, from 0; NULL where there is none */
  bool has_theory, has_observed;
} period_series;

typedef struct period_results {
  period_series *series;
  size_t count, periods;
  double length;
} period_results;

period_results period_results_of(const results *found, size_t scenario);
void period_results_free(period_results *all);

/* Of a period, from 0. */
des_label period_results_label(const results *found, const period_results *all, size_t period);

#endif
