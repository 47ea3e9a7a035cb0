/* A fixed histogram finds a value's bin by arithmetic, and checks it against the stored edges. An automatic one keeps
 * its bins a power of two wide and aligned to that width. When a value falls outside, it widens them and adds whole
 * old bins into new ones, so its counts are always exact. */
#include "stats/histogram.h"

#include <float.h>
#include <math.h>

#include "core/sim.h"
#include "core/text.h"

/* An edge that misses a short decimal only by rounding becomes that decimal, so that 0.3 falls in the bin from 0.3. */
static double as_written(double edge, double magnitude) {
  double scale = 1;
  while (scale < 1e22 && magnitude * scale < 1e10) scale *= 10;
  double decimal = round(edge * scale) / scale + 0.0;
  return fabs(decimal - edge) <= 4 * DBL_EPSILON * magnitude ? decimal : edge;
}

static des_status init_fixed(des_sim *sim, des_histogram *histogram, double min, double max, size_t bins) {
  if (bins < 1 || bins > DES_MAX_BINS)
    return des_fail(sim, DES_ERROR_ARGUMENT, "a histogram must have from 1 to %d bins, but has %zu", DES_MAX_BINS,
                    bins);
  if (!(min < max) || !isfinite((max - min) * (double)bins))
    return des_fail(sim, DES_ERROR_ARGUMENT, "a histogram needs a finite range with min below max, but has %s to %s",
                    des_number(min).text, des_number(max).text);
  histogram->bins = bins;
  histogram->counts = des_allocate(&sim->allocator, bins, sizeof *histogram->counts);
  histogram->edges = des_allocate(&sim->allocator, bins + 1, sizeof *histogram->edges);
  if (!histogram->counts || !histogram->edges) return des_fail_memory(sim);
  double *edges = histogram->edges;
  edges[0] = min;
  for (size_t i = 1; i <= bins; i++) {
    edges[i] = i == bins ? max : as_written(min + (max - min) * (double)i / (double)bins, fmax(-min, max));
    if (!(edges[i] > edges[i - 1]))
      return des_fail(sim, DES_ERROR_ARGUMENT, "a histogram's bins are too narrow for numbers of this size");
  }
  return DES_OK;
}

des_status des_histogram_init(des_sim *sim, des_histogram *histogram, const des_tally_options *options) {
  *histogram = (des_histogram){.kind = options->histogram};
  if (options->histogram == DES_HISTOGRAM_FIXED)
    return init_fixed(sim, histogram, options->histogram_min, options->histogram_max, options->histogram_bins);
  if (options->histogram_bins)
    return des_fail(sim, DES_ERROR_ARGUMENT, "histogram_bins needs histogram = DES_HISTOGRAM_FIXED");
  if (options->histogram == DES_HISTOGRAM_NONE) return DES_OK;
  if (options->histogram != DES_HISTOGRAM_AUTOMATIC)
    return des_fail(sim, DES_ERROR_ARGUMENT, "histogram is not a des_histogram_kind");
  histogram->counts = des_allocate(&sim->allocator, DES_AUTOMATIC_BINS, sizeof *histogram->counts);
  return histogram->counts ? DES_OK : des_fail_memory(sim);
}

static void add_fixed(des_histogram *histogram, double value) {
  const double *edges = histogram->edges;
  size_t bins = histogram->bins;
  if (value < edges[0]) {
    histogram->underflow++;
  } else if (value >= edges[bins]) {
    histogram->overflow++;
  } else {
    /* Rounding can put the guess one bin off; the edges decide. */
    size_t index = (size_t)((value - edges[0]) / (edges[bins] - edges[0]) * (double)bins);
    while (value < edges[index]) index--;
    while (value >= edges[index + 1]) index++;
    histogram->counts[index]++;
  }
}

/* floor(value / width), also where the quotient underflows. */
static double cell_of(double value, double width) {
  double cell = floor(value / width);
  return cell == 0 && value < 0 ? -1 : cell;
}

/* The narrowest power of two that covers the range in few enough bins, whose edges are all distinct numbers. */
static double width_for(double least, double greatest) {
  double finest = fmax(fabs(least), fabs(greatest)) * (2 * DBL_EPSILON);
  double width = fmax(greatest / DES_AUTOMATIC_BINS - least / DES_AUTOMATIC_BINS, fmax(finest, DBL_TRUE_MIN));
  width = ldexp(1, ilogb(width));
  while (cell_of(greatest, width) - cell_of(least, width) >= DES_AUTOMATIC_BINS) width *= 2;
  return width;
}

static void cover(des_histogram *histogram, double least, double greatest) {
  double width = histogram->bins ? fmax(histogram->width, width_for(least, greatest)) : width_for(least, greatest);
  double origin = cell_of(least, width);
  uint64_t counts[DES_AUTOMATIC_BINS] = {0};
  for (size_t i = 0; i < histogram->bins; i++) {
    double inside = i ? des_histogram_bin(histogram, i).from : histogram->least;
    counts[(size_t)(cell_of(inside, width) - origin)] += histogram->counts[i];
  }
  memcpy(histogram->counts, counts, sizeof counts);
  histogram->bins = (size_t)(cell_of(greatest, width) - origin) + 1;
  histogram->width = width;
  histogram->origin = origin;
  histogram->least = least;
  histogram->greatest = greatest;
}

static void add_automatic(des_histogram *histogram, double value) {
  if (histogram->bins == 0) cover(histogram, value, value);
  double index = cell_of(value, histogram->width) - histogram->origin;
  if (index < 0 || index >= (double)histogram->bins) {
    cover(histogram, fmin(value, histogram->least), fmax(value, histogram->greatest));
    index = cell_of(value, histogram->width) - histogram->origin;
  }
  histogram->counts[(size_t)index]++;
}

void des_histogram_add(des_histogram *histogram, double value) {
  if (histogram->kind == DES_HISTOGRAM_FIXED)
    add_fixed(histogram, value);
  else
    add_automatic(histogram, value);
}

des_bin des_histogram_bin(const des_histogram *histogram, size_t index) {
  if (index >= histogram->bins) return (des_bin){NAN, NAN, 0};
  if (histogram->edges)
    return (des_bin){histogram->edges[index], histogram->edges[index + 1], histogram->counts[index]};
  double cell = histogram->origin + (double)index;
  return (des_bin){cell * histogram->width, (cell + 1) * histogram->width, histogram->counts[index]};
}

void des_histogram_clear(des_histogram *histogram) {
  if (histogram->bins) memset(histogram->counts, 0, histogram->bins * sizeof *histogram->counts);
  if (histogram->kind == DES_HISTOGRAM_AUTOMATIC) histogram->bins = 0;
  histogram->underflow = histogram->overflow = 0;
}

void des_histogram_free(const des_allocator *allocator, des_histogram *histogram) {
  des_free(allocator, histogram->counts);
  des_free(allocator, histogram->edges);
  *histogram = (des_histogram){0};
}
