/* A block is a table of resamples by runs. The spread of its rows' means is the data's variance plus noise; what is
 * left of each cell, once its row and its column are taken out, is noise alone, and is subtracted (Cheng and Holland;
 * Barton, Nelson and Xie). The inputs' parts are found by regression on their moments (Song and Nelson). */
#include "experiment/input_error.h"

#include <desrun/engine/analysis.h>

#include <assert.h>
#include <math.h>

enum { PER_BLOCK = DES_RESAMPLES_PER_BLOCK, DEGREES = DES_RESAMPLE_BLOCKS * (PER_BLOCK - 1) };

/* A sample of this size says little of a larger skewness. */
#define MOST_SKEWNESS 2.0

/* Each value less the mean of its block. Equal values give exactly 0. */
static void centre(const double *values, double *centred) {
  for (size_t first = 0; first < DES_RESAMPLES; first += PER_BLOCK) {
    double excess = 0;
    for (size_t i = first; i < first + PER_BLOCK; i++) excess += values[i] - values[first];
    for (size_t i = first; i < first + PER_BLOCK; i++) centred[i] = values[i] - values[first] - excess / PER_BLOCK;
  }
}

static double dot(const double *a, const double *b) {
  double sum = 0;
  for (size_t i = 0; i < DES_RESAMPLES; i++) sum += a[i] * b[i];
  return sum;
}

static double skewness(const double *effects) {
  double variance = dot(effects, effects) / DEGREES, cubes = 0;
  for (size_t i = 0; variance > 0 && i < DES_RESAMPLES; i++) {
    double z = effects[i] / sqrt(variance);
    cubes += z * z * z;
  }
  return cubes / DEGREES * PER_BLOCK / (PER_BLOCK - 2);
}

double des_input_half_width(const double *values, size_t runs, double tail, double effects[DES_RESAMPLES]) {
  assert(runs >= 2);
  double centred[DES_RESAMPLES], squares = 0;
  for (size_t i = 0; i < DES_RESAMPLES; i++) effects[i] = 0;
  for (size_t run = 0; run < runs; run++) {
    centre(values + run * DES_RESAMPLES, centred);
    squares += dot(centred, centred);
    for (size_t i = 0; i < DES_RESAMPLES; i++) effects[i] += centred[i] / (double)runs;
  }
  double between = dot(effects, effects), noise = (squares / (double)runs - between) / (double)(runs - 1);
  if (!isfinite(between + noise)) return NAN;
  /* A queue's results lean to the right, and an even interval must reach the longer side (Cornish and Fisher). */
  double t = -des_t_quantile(tail, DEGREES), lean = fmin(fabs(skewness(effects)), MOST_SKEWNESS);
  return sqrt(fmax(between - noise, 0) / DEGREES) * (t + lean * fmax(t * t - 1, 0) / 6);
}

double des_variance_explained(const double effects[DES_RESAMPLES], const double means[DES_RESAMPLES],
                              const double sds[DES_RESAMPLES]) {
  double first[DES_RESAMPLES], second[DES_RESAMPLES], explained = 0, terms = 0;
  centre(means, first);
  centre(sds, second);
  double first_squares = dot(first, first), second_squares = dot(second, second);
  if (first_squares > 0 && isfinite(first_squares)) {
    double slope = dot(first, second) / first_squares;
    for (size_t i = 0; i < DES_RESAMPLES; i++) second[i] -= slope * first[i];
    explained += dot(first, effects) * dot(first, effects) / first_squares;
    terms++;
  }
  /* An exponential's sd is its mean, and so adds nothing. */
  if (dot(second, second) > 1e-6 * second_squares) {
    explained += dot(second, effects) * dot(second, effects) / dot(second, second);
    terms++;
  }
  double by_chance = terms * (dot(effects, effects) - explained) / (DEGREES - terms);
  return (explained - by_chance) / DEGREES;
}
