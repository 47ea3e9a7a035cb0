/* A run's averages over equal slices of time, read between stretches of the run so that events pay nothing. */
#ifndef DES_EXPERIMENT_SLICES_H
#define DES_EXPERIMENT_SLICES_H

#include "core/report.h"
#include "core/sim.h"
#include "experiment/outcome.h"

/* How many slices an outcome holds. */
#define DES_REPLICATION_SLICES 16
#define DES_PILOT_SLICES 500

/* Correlation is far easier to measure among fine slices, so a run is read in more than it passes on. Very many batches
 * can each be shorter, as their skew averages out. */
static inline size_t des_slices_per_run(uint64_t batches) {
  return batches ? (size_t)batches * (batches <= 100 ? 24 : 8) : 64;
}

enum { DES_SERIES_OF_AVERAGE = 1, DES_SERIES_OF_BACKLOG };

/* A DES_NOTE_SERIES has one of those in `word`. Its floats are the correlation of neighbouring slices, then the
 * average and the weight of each slice. */
static inline size_t des_series_length(const des_note *note) { return note->float_count / 2; }
static inline double des_series_correlation(const des_note *note) { return des_note_float(note, 0); }
static inline double des_series_average(const des_note *note, size_t i) { return des_note_float(note, 1 + 2 * i); }
static inline double des_series_weight(const des_note *note, size_t i) { return des_note_float(note, 2 + 2 * i); }

/* Start with { .allocator, .count }. */
typedef struct des_slices {
  const des_allocator *allocator;
  size_t count, filled;
  struct des_series **series;
  size_t series_count, series_capacity, next_series;
  des_names by_name;
  uint64_t resets;
} des_slices;

/* Ends the next slice at the present time. If the statistics were reset within it, it covers the time since. */
des_status des_slices_read(des_slices *slices, des_sim *sim);

/* Writes a note for each average, merging the slices into at most `length`. */
void des_slices_write(const des_slices *slices, size_t length, des_writer *notes);
/* Whether any average gained weight in the latest slice. */
bool des_slices_gained_weight(const des_slices *slices);

void des_slices_free(des_slices *slices);

#endif
