/* What one scenario's jobs have shown so far. All of it is under the experiment's lock. */
#ifndef DES_EXPERIMENT_FINDINGS_H
#define DES_EXPERIMENT_FINDINGS_H

#include "experiment/experiment.h"
#include "experiment/outcome.h"
#include "experiment/warnings.h"
#include "stats/sample.h"

/* One result. A unit is what gives it one value: a replication or a batch. */
typedef struct des_column {
  const char *name; /* interned */
  des_traits traits;
  des_sample sample;
  double theory; /* NaN if unknown */
  bool theory_is_of_stations, exists_after_setup, unreset;
  size_t units;   /* how many there were when it last got a value */
  double *values; /* of those units, if values are kept */
  size_t value_capacity;
  struct des_trend_data *trend; /* over the run, for averages, until the scenario closes */
  double *pilot;                /* totals, then weights, by slice, until the warm-up is chosen */
} des_column;

struct des_findings {
  uint64_t first_replication;
  uint64_t wanted, named; /* replications: that the strategies want, and that are in a round so far */
  uint64_t jobs_out;      /* of the present round, and not folded yet */
  uint64_t enough;        /* if it `settles`: see des_experiment_settle_for */
  uint64_t replications, events;
  double warmup;

  des_column *columns;
  size_t column_count, column_capacity, next_column;
  des_names places; /* of the columns, from 1; empty while they are few */
  size_t units;
  uint64_t *unit_numbers; /* if values are kept */
  size_t unit_capacity;

  des_warnings warnings;
  uint64_t fingerprint;
  double pattern_length;
  des_sample ran_out; /* the times at which events did, where that was early */
  bool names_unknown, stations_changed, ended_itself, reset_itself, has_gaps, closed, settles;
};

des_status des_findings_fold(des_experiment *experiment, const des_job *job, const des_outcome *outcome);

/* Keeps the warnings about a scenario that will get no more jobs, and frees what they came from. */
des_status des_findings_close(des_experiment *experiment, des_findings *findings);
void des_findings_free(const des_allocator *allocator, des_findings *findings);

/* NULL if there is none. It tries `*next` first, and moves it on, as names mostly come in the same order. */
des_column *des_findings_column(const des_findings *findings, const char *interned_name, size_t *next);

/* The result nearest in spelling, among those that exist; NULL if there is none. */
const char *des_findings_nearest(const des_findings *findings, const char *name);

/* legacy.c: for the outcomes of release 0.1.0, whose results carry no traits. */
des_traits des_legacy_traits(const char *name);

/* warmup.c */
des_status des_pilot_add(const des_allocator *allocator, des_column *column, const des_note *series);

/* trend.c */
des_status des_trend_add(const des_allocator *allocator, des_column *column, const des_note *series);
des_status des_check_trends(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

/* checks.c: every warning that follows from the findings. */
des_status des_check_findings(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

/* precision.c */
des_status des_check_precision(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

#endif
