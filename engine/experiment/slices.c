#include "experiment/slices.h"

#include <desrun/engine/analysis.h>
#include <math.h>
#include <string.h>

#include "core/memory.h"

typedef struct des_series {
  char *name;
  bool is_backlog;
  double total, weight; /* at the latest reading */
  double *totals, *weights;
  double room[];
} des_series;

static des_series *add_series(des_slices *slices, const des_measure *measure) {
  size_t room = 2 * slices->count * sizeof(double), name_size = strlen(measure->name) + 1;
  if (!des_reserve(slices->allocator, &slices->series, &slices->series_capacity, slices->series_count + 1,
                   sizeof(des_series *)))
    return NULL;
  des_series *series = des_allocate(slices->allocator, 1, sizeof *series + room + name_size);
  if (!series) return NULL;
  slices->series[slices->series_count++] = series;
  series->is_backlog = measure->traits & DES_IS_BACKLOG;
  series->totals = series->room;
  series->weights = series->room + slices->count;
  series->name = memcpy(series->weights + slices->count, measure->name, name_size);
  return des_names_add(slices->allocator, &slices->by_name, series->name, series) ? series : NULL;
}

static des_status read_measure(const des_measure *measure, void *context) {
  des_slices *slices = context;
  des_series *series = slices->next_series < slices->series_count ? slices->series[slices->next_series] : NULL;
  if (!series || strcmp(series->name, measure->name) != 0) series = des_names_find(&slices->by_name, measure->name);
  if (!series) series = add_series(slices, measure);
  if (!series) return DES_ERROR_MEMORY;
  slices->next_series++;
  series->totals[slices->filled] = measure->total - series->total;
  series->weights[slices->filled] = measure->weight - series->weight;
  series->total = measure->total;
  series->weight = measure->weight;
  return DES_OK;
}

des_status des_slices_read(des_slices *slices, des_sim *sim) {
  if (sim->resets != slices->resets)
    for (size_t i = 0; i < slices->series_count; i++) slices->series[i]->total = slices->series[i]->weight = 0;
  slices->resets = sim->resets;
  slices->next_series = 0;
  DES_TRY(des_measures(sim, true, read_measure, slices));
  slices->filled++;
  return DES_OK;
}

bool des_slices_gained_weight(const des_slices *slices) {
  for (size_t i = 0; slices->filled && i < slices->series_count; i++)
    if (slices->series[i]->weights[slices->filled - 1] > 0) return true;
  return false;
}

static double sum(const double *values, size_t from, size_t to) {
  double total = 0;
  for (size_t i = from; i < to; i++) total += values[i];
  return total;
}

/* Of what each slice adds to the error of the whole average, which a slice with no observation has too. */
static double correlation(const des_series *series, size_t count, double *errors) {
  double total = sum(series->totals, 0, count), average = total / sum(series->weights, 0, count), largest = 0;
  for (size_t i = 0; i < count; i++) {
    errors[i] = series->totals[i] - average * series->weights[i];
    largest = fmax(largest, fabs(errors[i]));
  }
  bool is_only_rounding = largest <= 1e-9 * fabs(total);
  return is_only_rounding ? NAN : des_serial_correlation(errors, count);
}

void des_slices_write(const des_slices *slices, size_t length, des_writer *notes) {
  size_t count = slices->filled;
  if (!count) return;
  double *errors = des_allocate(slices->allocator, count, sizeof *errors);
  if (!errors) notes->failed = true;
  if (length > count) length = count;
  for (size_t s = 0; errors && s < slices->series_count; s++) {
    const des_series *series = slices->series[s];
    des_write_note(notes, DES_NOTE_SERIES, series->name,
                   series->is_backlog ? DES_SERIES_OF_BACKLOG : DES_SERIES_OF_AVERAGE, 1 + 2 * length);
    des_write_float(notes, correlation(series, count, errors));
    for (size_t i = 0; i < length; i++) {
      size_t from = i * count / length, to = (i + 1) * count / length;
      double weight = sum(series->weights, from, to);
      des_write_float(notes, weight > 0 ? sum(series->totals, from, to) / weight : NAN);
      des_write_float(notes, weight);
    }
  }
  des_free(slices->allocator, errors);
}

void des_slices_free(des_slices *slices) {
  for (size_t i = 0; i < slices->series_count; i++) des_free(slices->allocator, slices->series[i]);
  des_free(slices->allocator, slices->series);
  des_names_free(slices->allocator, &slices->by_name);
}
