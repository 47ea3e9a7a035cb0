/* The likelihood of a law for exact, rounded and censored observations, and the search for its peak. */
#ifndef DES_STATS_LIKELIHOOD_H
#define DES_STATS_LIKELIHOOD_H

#include "stats/law.h"

/* `count` observations known to lie from `low` to `high`. Those are equal for an exact value, and `high` is infinite
 * for a censored one. */
typedef struct des_observed {
  double low, high, count;
} des_observed;

/* A finite span scores its chance over its width, so that spans and exact values are on one scale. Never NaN. */
double des_log_likelihood(const des_law *law, const des_observed *observed, size_t count);

/* A parameter to search along. It stays from `least` to `most`, and so is fixed if those are equal. */
typedef struct des_axis {
  double value, least, most;
  double stride; /* a first step; 0 for a positive parameter, which is searched on a log scale */
} des_axis;

/* Moves the axes, one for each of the law's parameters, to a peak near them, and returns the log-likelihood there.
 * `reach` scales the first steps. The search ends when it gains less than `tolerance`. */
double des_climb_likelihood(des_law law, des_axis *axes, const des_observed *observed, size_t count, double reach,
                            double tolerance);

#endif
