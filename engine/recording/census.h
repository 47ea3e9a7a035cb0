/* Observations gathered for a picture: exact counts in bins that suit them, and a few figures. A zeroed one is empty.
 */
#ifndef DES_RECORDING_CENSUS_H
#define DES_RECORDING_CENSUS_H

#include <desrun/engine/recording.h>

#include "stats/histogram.h"
#include "stats/sketch.h"
#include "stats/sum.h"

/* It must not move once it has a value. */
typedef struct des_census {
  des_histogram histogram;
  uint64_t counts[DES_AUTOMATIC_BINS];
  des_sketch sketch;
  des_sum sum;
  bool has_fractions;
  des_bin bins[DES_MAX_RECORDED_BINS];
} des_census;

/* The value must be finite. False when memory runs out. */
bool des_census_add(const des_allocator *allocator, des_census *census, double value);

/* Leaves it empty. */
void des_census_free(const des_allocator *allocator, des_census *census);

/* Of a census that is not empty, with no name, and bins that are the census's. `fixed`, if not NULL, is a histogram of
 * the same values whose bins are preferred. */
des_frequencies des_census_describe(des_census *census, const des_histogram *fixed);

#endif
