/* A bucket's key is the top bits of its values' floats, so keys rise with magnitude. Each sign keeps the counts of one
 * window of keys, which grows to take in a new one. A quantile is found by adding counts up to its rank. */
#include "stats/sketch.h"

enum { EXPONENT_BIAS = 1023, LOWEST_KEY = -51 * DES_SKETCH_PAGE, KEY_END = 2047 * DES_SKETCH_PAGE };

/* What the float's top bits would be if its exponent could go below the normal range. */
static int32_t key_of(double magnitude) {
  int exponent;
  double mantissa = 2 * frexp(magnitude, &exponent);
  return (exponent - 1 + EXPONENT_BIAS) * DES_SKETCH_PAGE + (int32_t)((mantissa - 1) * DES_SKETCH_PAGE);
}

static int32_t page_start(int32_t key) { return key - (key - LOWEST_KEY) % DES_SKETCH_PAGE; }

static double edge_of(int32_t key) {
  int32_t start = page_start(key);
  return ldexp(1 + (double)(key - start) / DES_SKETCH_PAGE, start / DES_SKETCH_PAGE - EXPONENT_BIAS);
}

/* Spare pages keep the copying linear when values creep ever outwards. */
static bool widen(const des_allocator *allocator, des_sketch_side *side, int32_t key) {
  int32_t spare = page_start(side->size / 4), first = side->first, end = first + side->size;
  if (!side->size || key < first) first = page_start(key) - spare;
  if (!side->size || key >= end) end = page_start(key) + DES_SKETCH_PAGE + spare;
  if (first < LOWEST_KEY) first = LOWEST_KEY;
  if (end > KEY_END) end = KEY_END;
  uint64_t *counts = des_allocate(allocator, (size_t)(end - first), sizeof *counts);
  if (!counts) return false;
  if (side->size) memcpy(counts + (side->first - first), side->counts, (size_t)side->size * sizeof *counts);
  des_free(allocator, side->counts);
  *side = (des_sketch_side){counts, first, end - first};
  return true;
}

bool des_sketch_count_rare(const des_allocator *allocator, des_sketch *sketch, double value) {
  des_sketch_side *side = value < 0 ? &sketch->negative : &sketch->positive;
  int32_t key = key_of(fabs(value));
  if ((key < side->first || key >= side->first + side->size) && !widen(allocator, side, key)) return false;
  side->counts[key - side->first]++;
  return true;
}

/* Places number the negative buckets from the most negative, then zero, then the positive ones. */
static size_t place_count(const des_sketch *sketch) {
  return (size_t)sketch->negative.size + 1 + (size_t)sketch->positive.size;
}

static uint64_t count_at(const des_sketch *sketch, size_t place) {
  size_t zero = (size_t)sketch->negative.size;
  if (place == zero) return sketch->zeros;
  return place < zero ? sketch->negative.counts[zero - 1 - place] : sketch->positive.counts[place - zero - 1];
}

static des_bin bucket_at(const des_sketch *sketch, size_t place) {
  int32_t past_zero = (int32_t)place - sketch->negative.size;
  des_bin bucket = {0, 0, count_at(sketch, place)};
  if (past_zero == 0) return bucket;
  int32_t key = past_zero < 0 ? sketch->negative.first - past_zero - 1 : sketch->positive.first + past_zero - 1;
  bool on_edges = sketch->bits_seen << (64 - DES_SKETCH_DROPPED_BITS) == 0;
  double inner = edge_of(key), outer = edge_of(key + 1);
  /* Among the least subnormal numbers, a bucket holds a single one. */
  if (on_edges || outer - inner <= DBL_TRUE_MIN) outer = inner;
  bucket.from = fmax(past_zero < 0 ? -outer : inner, sketch->min);
  bucket.to = fmin(past_zero < 0 ? -inner : outer, sketch->max);
  return bucket;
}

void des_sketch_remove(des_sketch *sketch, double value) {
  des_sketch_side *side = value < 0 ? &sketch->negative : &sketch->positive;
  uint64_t *count = value == 0 ? &sketch->zeros : &side->counts[key_of(fabs(value)) - side->first];
  assert(*count > 0);
  sketch->count--;
  if (--*count > 0 || !sketch->count) return;
  size_t first = 0, last = place_count(sketch) - 1;
  while (!count_at(sketch, first)) first++;
  while (!count_at(sketch, last)) last--;
  double least = bucket_at(sketch, first).from;
  sketch->max = bucket_at(sketch, last).to;
  sketch->min = least;
}

double des_sketch_quantile(const des_sketch *sketch, double q) {
  if (sketch->count == 0 || !(q >= 0 && q <= 1)) return NAN;
  /* 0.07 * 100 comes out a hair above 7, and must still mean rank 7. */
  uint64_t rank = (uint64_t)ceil(q * (double)sketch->count * (1 - 2 * DBL_EPSILON));
  if (rank <= 1) return sketch->min;
  if (rank >= sketch->count) return sketch->max;
  size_t place = 0;
  while (rank > count_at(sketch, place)) rank -= count_at(sketch, place++);
  des_bin bucket = bucket_at(sketch, place);
  /* This interpolates: the bucket's middle could be the same in every replication, and so look exact. */
  return bucket.from + (bucket.to - bucket.from) * (((double)rank - 0.5) / (double)bucket.count);
}

bool des_sketch_next_bucket(const des_sketch *sketch, size_t *cursor, des_bin *bucket) {
  while (*cursor < place_count(sketch)) {
    size_t place = (*cursor)++;
    if (count_at(sketch, place) == 0) continue;
    *bucket = bucket_at(sketch, place);
    return true;
  }
  return false;
}

des_status des_sketch_add_bucket(const des_allocator *allocator, des_sketch *sketch, bool is_negative, int64_t key,
                                 uint64_t count) {
  if (key < LOWEST_KEY || key >= KEY_END || count > UINT64_MAX - sketch->count) return DES_ERROR_ARGUMENT;
  des_sketch_side *side = is_negative ? &sketch->negative : &sketch->positive;
  if ((key < side->first || key >= side->first + side->size) && !widen(allocator, side, (int32_t)key))
    return DES_ERROR_MEMORY;
  side->counts[key - side->first] += count;
  sketch->count += count;
  return DES_OK;
}

/* A bucket that towers over its neighbours holds ties, which may lie anywhere in it. In any other the values lie nearly
 * evenly, and the error follows from the slope. */
static double doubt_within(const des_sketch *sketch, size_t place, double share) {
  des_bin bucket = bucket_at(sketch, place);
  double own = (double)bucket.count, width = bucket.to - bucket.from;
  double before = place ? (double)count_at(sketch, place - 1) : 0;
  double after = place + 1 < place_count(sketch) ? (double)count_at(sketch, place + 1) : 0;
  if (own > 1.5 * fmax(before, after) + 3 * sqrt(own)) return width * fmax(share, 1 - share);
  return width * fmin(1, fabs(after - before) / (8 * own));
}

des_sketch_cut des_sketch_cut_at(const des_sketch *sketch, double q) {
  double rank = fmax(0.5, q * (double)sketch->count * (1 - 2 * DBL_EPSILON)), before = 0;
  size_t place = 0;
  while (place + 1 < place_count(sketch) && rank > before + (double)count_at(sketch, place))
    before += (double)count_at(sketch, place++);
  int32_t past_zero = (int32_t)place - sketch->negative.size;
  double share = (rank - before) / (double)count_at(sketch, place);
  return (des_sketch_cut){.sign = (past_zero > 0) - (past_zero < 0),
                          .key = past_zero < 0 ? sketch->negative.first - past_zero - 1
                                               : sketch->positive.first + past_zero - 1,
                          .share = share,
                          .doubt = doubt_within(sketch, place, share)};
}

/* Of the values on one side whose magnitude is below the key's, and a share of those at it. */
static double count_within(const des_sketch_side *side, int32_t key, double share) {
  uint64_t count = 0;
  for (int32_t i = 0; i < side->size && side->first + i < key; i++) count += side->counts[i];
  bool has_key = key >= side->first && key < side->first + side->size;
  return (double)count + (has_key ? share * (double)side->counts[key - side->first] : 0);
}

double des_sketch_count_before(const des_sketch *sketch, des_sketch_cut cut) {
  double negatives = count_within(&sketch->negative, KEY_END, 0);
  if (cut.sign < 0) return negatives - count_within(&sketch->negative, cut.key, 1 - cut.share);
  if (cut.sign == 0) return negatives + cut.share * (double)sketch->zeros;
  return negatives + (double)sketch->zeros + count_within(&sketch->positive, cut.key, cut.share);
}

static des_sketch_side cleared(des_sketch_side side) {
  if (side.size) memset(side.counts, 0, (size_t)side.size * sizeof *side.counts);
  return side;
}

void des_sketch_clear(des_sketch *sketch) {
  *sketch = (des_sketch){.positive = cleared(sketch->positive), .negative = cleared(sketch->negative)};
}

void des_sketch_free(const des_allocator *allocator, des_sketch *sketch) {
  des_free(allocator, sketch->positive.counts);
  des_free(allocator, sketch->negative.counts);
  *sketch = (des_sketch){0};
}
