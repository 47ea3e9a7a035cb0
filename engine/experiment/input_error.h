/* From a result's values on resampled data to the error that the data cause, free of the simulation's own noise.
 * docs/reference/fitting.md states the method. */
#ifndef DES_EXPERIMENT_INPUT_ERROR_H
#define DES_EXPERIMENT_INPUT_ERROR_H

#include "experiment/resampling.h"

/* `values` holds a run of every resample, then the next run, and so on; there are two runs at least.
 * Returns the half-width that the data alone would give, for `tail` on each side, and each resample's mean less its
 * block's in `effects`. */
double des_input_half_width(const double *values, size_t runs, double tail, double effects[DES_RESAMPLES]);

/* The variance of the effects that an input's resampled means and sds explain beyond chance. It may be below 0. */
double des_variance_explained(const double effects[DES_RESAMPLES], const double means[DES_RESAMPLES],
                              const double sds[DES_RESAMPLES]);

#endif
