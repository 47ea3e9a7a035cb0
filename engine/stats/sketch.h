/* Quantiles of any finite values, within 1 %, in bounded memory. A zeroed sketch is empty.
 *
 * A value's bucket is its float's sign, exponent and first seven bits of mantissa, so any point of a bucket is within
 * 1/128 of all that it holds. Each sign has a window of buckets that grows by pages of one exponent, 1 KB each, to at
 * most 2.2 MB. */
#ifndef DES_STATS_SKETCH_H
#define DES_STATS_SKETCH_H

#include <float.h>
#include <math.h>
#include <string.h>

#include <desrun/engine/statistics.h>

#include "core/memory.h"

enum { DES_SKETCH_PAGE = 128, DES_SKETCH_DROPPED_BITS = 45 };

typedef struct des_sketch_side {
  uint64_t *counts;
  int32_t first, size; /* the window's keys; those of subnormal numbers go below 0 */
} des_sketch_side;

typedef struct des_sketch {
  uint64_t count, zeros;
  double min, max;    /* exact, if count > 0 */
  uint64_t bits_seen; /* tells whether every value was its bucket's edge, as small whole numbers are */
  des_sketch_side positive, negative;
} des_sketch;

DES_INLINE uint64_t des_float_bits(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

/* Counts a value that is subnormal or outside its window. */
bool des_sketch_count_rare(const des_allocator *allocator, des_sketch *sketch, double value);

/* The value must be finite. When memory runs out it returns false and changes nothing. */
DES_INLINE bool des_sketch_add(const des_allocator *allocator, des_sketch *sketch, double value) {
  uint64_t bits = des_float_bits(fabs(value));
  des_sketch_side *side = value < 0 ? &sketch->negative : &sketch->positive;
  int32_t key = (int32_t)(bits >> DES_SKETCH_DROPPED_BITS);
  if (DES_LIKELY(key >= DES_SKETCH_PAGE && (uint32_t)(key - side->first) < (uint32_t)side->size))
    side->counts[key - side->first]++;
  else if (bits == 0)
    sketch->zeros++;
  else if (!des_sketch_count_rare(allocator, sketch, value))
    return false;
  if (DES_UNLIKELY(sketch->count++ == 0)) sketch->min = sketch->max = value;
  sketch->min = value < sketch->min ? value : sketch->min;
  sketch->max = value > sketch->max ? value : sketch->max;
  sketch->bits_seen |= bits;
  return true;
}

/* Takes back a value that was added. `min` and `max` are then right only to within a bucket. */
void des_sketch_remove(des_sketch *sketch, double value);

/* Estimates the value of rank ceil(q * count); the first and last are exact. NaN if empty or q is not from 0 to 1. */
double des_sketch_quantile(const des_sketch *sketch, double q);

/* Reads the buckets that hold anything, in rising order: start with *cursor at 0, and call until it returns false.
 * Edges are cut to the least and greatest value, and from == to where a bucket's values are known exactly. */
bool des_sketch_next_bucket(const des_sketch *sketch, size_t *cursor, des_bin *bucket);

/* For merging sketches: adds to one bucket, and to `count`, but leaves `min`, `max` and `bits_seen` to the caller. It
 * fails, changing nothing, for a key that no bucket has or when memory runs out. */
des_status des_sketch_add_bucket(const des_allocator *allocator, des_sketch *sketch, bool is_negative, int64_t key,
                                 uint64_t count);

/* Where a rank falls: a bucket, and the share of its values that come at or before the rank. */
typedef struct des_sketch_cut {
  int sign;
  int32_t key;
  double share;
  double doubt; /* how far the quantile there may be off, for not knowing how the bucket's values lie */
} des_sketch_cut;

/* The sketch must not be empty. */
des_sketch_cut des_sketch_cut_at(const des_sketch *sketch, double q);
/* How many values come before a cut, which may be another sketch's. */
double des_sketch_count_before(const des_sketch *sketch, des_sketch_cut cut);

/* Clearing keeps the memory. Freeing leaves an empty sketch. */
void des_sketch_clear(des_sketch *sketch);
void des_sketch_free(const des_allocator *allocator, des_sketch *sketch);

#endif
