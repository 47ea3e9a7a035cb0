/* The observations of all replications, for their quantiles.
 *
 * The interval is Woodruff's: the share of observations below the quantile is a pooled average, and the ends of its
 * interval are mapped back to values. The quantile is known only at the end, and a sketch of each replication would
 * make memory grow. So replications are dealt into a fixed number of groups by their numbers, and the spread is taken
 * among the groups. A zeroed pool is empty. */
#ifndef DES_EXPERIMENT_QUANTILE_POOL_H
#define DES_EXPERIMENT_QUANTILE_POOL_H

#include "experiment/facts.h"

enum { DES_POOL_GROUPS = 32 };

typedef struct des_quantile_pool {
  des_sketch all, groups[DES_POOL_GROUPS];
  struct des_quantile_pool *next;
} des_quantile_pool;

typedef struct des_pooled_quantile {
  double value, half_width; /* the second is NaN with fewer than two groups */
  double rounding;          /* the part of it that comes of keeping buckets, not values */
  uint64_t groups;
  bool reaches_end; /* the interval would go past the greatest or the least observation */
  /* What each group adds to the quantile's error, to first order; for pairing with another scenario. */
  double effects[DES_POOL_GROUPS];
} des_pooled_quantile;

des_status des_quantile_pool_add(des_quantile_pool *pool, const des_allocator *allocator, uint64_t unit,
                                 des_reader sketch);
/* The pool must not be empty. */
des_pooled_quantile des_quantile_of_pool(const des_quantile_pool *pool, double level, double confidence);
/* Frees what it holds. */
void des_quantile_pool_clear(des_quantile_pool *pool, const des_allocator *allocator);

#endif
