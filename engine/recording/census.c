#include "recording/census.h"

/* Differences of times wobble in their last digits, and a histogram of that would mislead. */
static const double ALIKE = 1e-9;

bool des_census_add(const des_allocator *allocator, des_census *census, double value) {
  if (!des_sketch_add(allocator, &census->sketch, value)) return false;
  census->histogram.kind = DES_HISTOGRAM_AUTOMATIC;
  census->histogram.counts = census->counts;
  des_histogram_add(&census->histogram, value);
  des_sum_add(&census->sum, value);
  census->has_fractions |= value != floor(value);
  return true;
}

void des_census_free(const des_allocator *allocator, des_census *census) {
  des_sketch_free(allocator, &census->sketch);
  *census = (des_census){0};
}

static size_t copy_bins(des_bin *bins, const des_histogram *histogram, size_t most) {
  size_t group = (histogram->bins + most - 1) / most, count = 0;
  for (size_t i = 0; i < histogram->bins; i++) {
    des_bin bin = des_histogram_bin(histogram, i);
    if (i % group == 0) bins[count++] = (des_bin){.from = bin.from};
    bins[count - 1].to = bin.to;
    bins[count - 1].count += bin.count;
  }
  return count;
}

/* Few values in many bins would show only noise. The last bin is made as wide as the rest, to be comparable. */
static size_t bin_to_suit(des_bin *bins, const des_histogram *histogram, uint64_t values) {
  size_t count = copy_bins(bins, histogram, (size_t)fmin(fmax(16, 2 * sqrt((double)values)), DES_AUTOMATIC_BINS));
  double end = bins[count - 1].from + (bins[0].to - bins[0].from);
  bins[count - 1].to = isfinite(end) ? end : fmin(bins[count - 1].to, DBL_MAX);
  bins[0].from = fmax(bins[0].from, -DBL_MAX);
  return count;
}

/* Bins narrower than 1 would leave gaps between whole numbers. */
static size_t bin_by_units(des_bin *bins, const des_histogram *histogram) {
  double first = des_histogram_bin(histogram, 0).from;
  size_t count = 0;
  for (size_t i = 0; i < histogram->bins; i++) {
    des_bin bin = des_histogram_bin(histogram, i);
    for (; first + (double)count <= bin.from; count++)
      bins[count] = (des_bin){first + (double)count, first + (double)count + 1, 0};
    bins[count - 1].count += bin.count;
  }
  return count;
}

des_frequencies des_census_describe(des_census *census, const des_histogram *fixed) {
  const des_sketch *sketch = &census->sketch;
  des_frequencies found = {.bins = census->bins,
                           .count = sketch->count,
                           .zeros = sketch->zeros,
                           .mean = des_sum_value(&census->sum) / (double)sketch->count,
                           .min = sketch->min,
                           .max = sketch->max,
                           .median = des_sketch_quantile(sketch, 0.5),
                           .p95 = des_sketch_quantile(sketch, 0.95)};
  double noise = census->has_fractions ? ALIKE * fabs(sketch->max) : 0;
  if (fixed) {
    found.bin_count = copy_bins(census->bins, fixed, DES_MAX_RECORDED_BINS);
    found.underflow = fixed->underflow;
    found.overflow = fixed->overflow;
  } else if (sketch->max - sketch->min <= noise) {
    census->bins[found.bin_count++] = (des_bin){found.median, found.median, sketch->count};
  } else {
    found.whole = !census->has_fractions;
    found.bin_count = found.whole && census->histogram.width < 1
                          ? bin_by_units(census->bins, &census->histogram)
                          : bin_to_suit(census->bins, &census->histogram, sketch->count);
  }
  return found;
}
