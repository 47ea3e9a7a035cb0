#include "stats/ratio.h"

#include <math.h>

static void add(des_ratio *ratio, double total, double weight) {
  ratio->weights_differ |= weight != ratio->first_weight;
  ratio->count++;
  const double totals[] = {1, total, total * total, total * total * total};
  const double weights[] = {1, weight, weight * weight, weight * weight * weight};
  for (int i = 0; i <= 3; i++)
    for (int j = 0; i + j <= 3; j++) ratio->sums[i][j] += totals[i] * weights[j];
}

void des_ratio_add(des_ratio *ratio, double value, double weight) {
  if (des_ratio_weight(ratio) == 0) {
    ratio->origin = value;
    ratio->first_weight = weight;
  }
  add(ratio, (value - ratio->origin) * weight, weight);
}

void des_ratio_add_total(des_ratio *ratio, double total) {
  add(ratio, total, 0);
  ratio->weights_differ = true;
}

static double shift_of(const des_ratio *ratio) { return ratio->sums[1][0] / des_ratio_weight(ratio); }

double des_ratio_mean(const des_ratio *ratio) { return ratio->origin + shift_of(ratio); }

static double squared_residuals(const des_ratio *ratio) {
  double shift = shift_of(ratio),
         squares = ratio->sums[2][0] - shift * (2 * ratio->sums[1][1] - shift * ratio->sums[0][2]);
  return squares < 0 ? 0 : squares;
}

/* Residuals understate the spread, the more so where a few parts carry the weight. With equal weights the correction is
 * the usual n / (n - 1). */
double des_ratio_error(const des_ratio *ratio) {
  double weight = des_ratio_weight(ratio), count = (double)ratio->count;
  double kept = 1 - ratio->sums[0][2] / (weight * weight);
  if (!(kept > 0)) kept = 1 - 1 / count; /* one part has all the weight, and the others only totals */
  double error = sqrt(squared_residuals(ratio) / kept) / weight;
  return ratio->count < 2 || isinf(error) ? NAN : error;
}

double des_ratio_skewness(const des_ratio *ratio) {
  const double(*sums)[4] = ratio->sums;
  double shift = shift_of(ratio), squares = squared_residuals(ratio);
  double cubes = sums[3][0] - shift * (3 * sums[2][1] - shift * (3 * sums[1][2] - shift * sums[0][3]));
  bool is_only_rounding = sqrt(squares) <= 1e-9 * fabs(des_ratio_mean(ratio)) * des_ratio_weight(ratio);
  return is_only_rounding ? 0 : cubes / (squares * sqrt(squares));
}
