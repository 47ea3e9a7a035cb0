/* A tally's insides, for reports that draw its sketch. */
#ifndef DES_STATS_TALLY_H
#define DES_STATS_TALLY_H

#include "stats/histogram.h"
#include "stats/quantiles.h"
#include "stats/sum.h"

struct des_tally {
  des_object object;
  des_sketch sketch; /* has the count, min and max too */
  des_sum sum;
  /* Welford's running mean and sum of squares, of distances from the first value so that an offset costs no digits. */
  double first, mean_distance, squares;
  bool has_listeners; /* a histogram, an observer or extras */
  des_histogram histogram;
  des_quantiles quantiles;
  uint64_t *within;   /* how many were within each limit */
  des_tally *periods; /* of which only the sketch, the sums and `within` are used */
  size_t period_count, within_count;
};

extern const des_object_kind des_tally_kind;

#endif
