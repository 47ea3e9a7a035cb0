/* A pooled average: the totals of independent parts over their weights, with the error of that by the delta method.
 *
 * A part's residual is its total less the pooled average times its weight. The average is known only at the end, so
 * this keeps the sums from which powers of the residuals follow. Totals are taken from the first part's value, so
 * that equal values give no error at all and a large offset costs no digits. A zeroed one is empty. */
#ifndef DES_STATS_RATIO_H
#define DES_STATS_RATIO_H

#include <stdbool.h>
#include <stdint.h>

typedef struct des_ratio {
  uint64_t count;
  double origin, first_weight;
  bool weights_differ;
  double sums[4][4]; /* [i][j] is of total^i weight^j, for i + j from 1 to 3 */
} des_ratio;

void des_ratio_add(des_ratio *ratio, double value, double weight);
/* A part that has a total but no weight. */
void des_ratio_add_total(des_ratio *ratio, double total);

static inline double des_ratio_weight(const des_ratio *ratio) { return ratio->sums[0][1]; }
double des_ratio_mean(const des_ratio *ratio);
/* NaN for fewer than two parts. */
double des_ratio_error(const des_ratio *ratio);
/* The skewness of the average itself: 0 if the residuals are symmetric, and near 1 if one part dwarfs the rest. */
double des_ratio_skewness(const des_ratio *ratio);

#endif
