/* What one scenario's jobs have shown so far. All of it is under the experiment's lock. */
#ifndef DES_EXPERIMENT_FINDINGS_H
#define DES_EXPERIMENT_FINDINGS_H

#include "experiment/experiment.h"
#include "experiment/quantile_pool.h"
#include "experiment/resampling.h"
#include "experiment/warnings.h"
#include "stats/ratio.h"
#include "stats/sample.h"

/* One result. A unit is what gives it one value: a replication or a batch. */
typedef struct des_column {
  const char *name; /* interned */
  des_traits traits;
  bool theory_is_of_stations, exists_after_setup, unreset;
  bool is_asked_for;               /* the user named it */
  bool was_negative, was_possible; /* in any unit; the second undoes DES_CANNOT_HAPPEN */
  uint64_t nonzero;                /* units */
  des_sample sample;               /* of the units' own values */
  des_ratio *ratio;                /* for a weighted kind */
  des_unfinished unfinished;
  /* For a quantile: its pool, which several may share, and once the scenario is closed, what came of it. */
  double level;
  des_quantile_pool *pool;
  des_pooled_quantile *quantile;
  double theory, observed; /* NaN if unknown */
  size_t units;            /* how many there were when it last got a value */
  struct des_unit_value {
    double value, weight; /* NaN and 0 where it was missing; but a ratio's total, and -1, where only its weight was */
  } * values;             /* of those units, if values are kept */
  size_t value_capacity;
  struct des_trend_data *trend; /* over the run, for averages, until the scenario closes */
  double *pilot;                /* totals, then weights, by slice, until the warm-up is chosen */
} des_column;

/* NaN where it was missing. Values must be kept. */
static inline double des_value_in_unit(const des_column *column, size_t unit) {
  return unit < column->units && column->values[unit].weight >= 0 ? column->values[unit].value : NAN;
}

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

  des_quantile_pool *pools; /* a list */
  des_resampling *resampling;
  des_warnings warnings;
  des_warnings unread; /* kept for the close, where the same text from every scenario is shown once */
  uint64_t fingerprint;
  double pattern_length, period_length;
  const char *heavy_tail; /* the family of such a distribution, if the model has one */
  des_sample ran_out;     /* the times at which events did, where that was early */
  bool names_unknown, stations_changed, ended_itself, reset_itself, has_gaps, closed, settles;
  /* A trial is a point that an exploration only looks at. It keeps the results that the goal watches, and no warnings.
   */
  bool is_trial, skips_probe, is_overloaded;
  const char *failure; /* the cause, if a job was allowed to fail and did */
  bool has_chance;     /* some result has differed between units */
};

des_status des_findings_fold(des_experiment *experiment, const des_job *job, const des_outcome *outcome);

/* Keeps the warnings about a scenario that will get no more jobs, and frees what they came from. */
des_status des_findings_close(des_experiment *experiment, des_findings *findings);
void des_findings_free(const des_allocator *allocator, des_findings *findings);

/* NULL if there is none. It tries `*next` first, and moves it on, as names mostly come in the same order. */
des_column *des_findings_column(const des_findings *findings, const char *interned_name, size_t *next);

/* The result nearest in spelling, among those that exist; NULL if there is none. */
const char *des_findings_nearest(const des_findings *findings, const char *name);

static inline void des_list_column(des_name_list *list, const des_column *column) {
  des_name_list_add(list, column->name, column->is_asked_for);
}

/* legacy.c: for the outcomes of release 0.1.0, whose results carry no traits. */
des_traits des_legacy_traits(const char *name);
des_status des_legacy_unserved(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

/* warmup.c */
des_status des_pilot_add(const des_allocator *allocator, des_column *column, const des_note *series);

/* trend.c */
des_status des_trend_add(const des_allocator *allocator, des_column *column, const des_note *series);
des_status des_check_trends(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

/* The sum of the lines that grow without bound, near the end of the run; 0 if none does. */
double des_growing_backlog(const des_experiment *experiment, const des_findings *findings);
/* Whether the run stands for one period, such as a day, and is not meant to settle. */
bool des_is_one_period(const des_experiment *experiment, const des_findings *findings);

/* doubts.c: results whose intervals cannot be trusted. */
bool des_is_doubtful(const des_experiment *experiment, const des_findings *findings, const des_column *column);
des_status des_check_doubts(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

/* checks.c: every warning that follows from the findings. */
des_status des_check_findings(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

/* precision.c */
des_status des_check_precision(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings);

#endif
