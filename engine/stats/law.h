/* Continuous laws as fitting needs them: a density and both tails. A law is one family, perhaps shifted, or a mixture
 * of two of a family. */
#ifndef DES_STATS_LAW_H
#define DES_STATS_LAW_H

#include <stdbool.h>
#include <stddef.h>

enum { DES_LAW_MOST_PARAMETERS = 5 };

/* Each is computed on its own, so that the smaller keeps its digits. */
typedef struct des_tails {
  double below, above;
} des_tails;

typedef struct des_law_part {
  double p[3];
  double constant; /* of the log of the density */
} des_law_part;

typedef struct des_law {
  const struct des_law_family *family;
  des_law_part parts[2];
  size_t parameter_count;
  double shift, weight; /* the weight is the first part's, and 1 unless the law is mixed */
} des_law;

/* The families are exponential (mean), gamma (shape, mean), weibull (shape, scale), lognormal (mu, sigma), normal
 * (mean, sd), pareto (shape, scale), uniform (min, max), triangular (min, mode, max) and beta (alpha, beta). One
 * parameter more is a shift. Twice as many and one more are two parts and the first's weight. False for any other name
 * or number. */
bool des_law_choose(des_law *law, const char *family, size_t parameter_count);

/* False if they describe no law. */
bool des_law_set(des_law *law, const double *parameters);

double des_law_log_density(const des_law *law, double x);
des_tails des_law_tails(const des_law *law, double x);

#endif
