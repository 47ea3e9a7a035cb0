/* How objects report their measures, and how output analysis reads them. */
#ifndef DES_CORE_REPORT_H
#define DES_CORE_REPORT_H

#include "core/object.h"

/* The numbers of kinds and flags are stored in users' files: add new ones at the end only. */
typedef enum des_measure_kind {
  DES_MEASURE_CUSTOM, /* computed by the model */
  DES_MEASURE_COUNT,
  DES_MEASURE_EXTREME,
  DES_MEASURE_SPREAD,
  DES_MEASURE_QUANTILE,
  /* From here on, the value is a total over a weight. */
  DES_MEASURE_JOB_AVERAGE, /* over jobs or observations */
  DES_MEASURE_JOB_SHARE,
  DES_MEASURE_TIME_AVERAGE,
  DES_MEASURE_TIME_SHARE,
  DES_MEASURE_RATE,  /* a count for each unit of time */
  DES_MEASURE_RATIO, /* computed by the model */
} des_measure_kind;

enum {
  DES_KIND_BITS = 0xff,
  DES_IS_TIME = 1 << 8,        /* the value is a length of time */
  DES_IS_BACKLOG = 1 << 9,     /* how many wait, which an overloaded system drives up for ever */
  DES_IS_DETAIL = 1 << 10,     /* left out first where room is short */
  DES_IS_WHOLE = 1 << 11,      /* always a whole number, as counts are without saying */
  DES_IS_INCIDENT = 1 << 12,   /* counts what may be rare and come in bursts, such as losses */
  DES_CANNOT_HAPPEN = 1 << 13, /* the declarations alone make it 0, so it needs no interval and no row in a table */
  DES_IS_PART = 1 << 14,       /* of one class or period, where another result covers them all */
  DES_IS_OF_PERIOD = 1 << 15,  /* its name ends in [N], the number of one of the simulation's periods */
};

/* A kind, with any of the flags. */
typedef uint32_t des_traits;

static inline des_measure_kind des_kind_of(des_traits traits) { return (des_measure_kind)(traits & DES_KIND_BITS); }
static inline bool des_is_weighted(des_traits traits) { return des_kind_of(traits) >= DES_MEASURE_JOB_AVERAGE; }

/* Those whose wait or stay has not ended, and so is in no average yet: how many, and their time so far in all. */
typedef struct des_unfinished {
  double count, time;
} des_unfinished;

/* Differences of total and weight between two readings give the average in between. */
typedef struct des_measure {
  const char *name; /* "object.measure"; valid during the visit only */
  des_traits traits;
  double value; /* NaN when there is no observation */
  double total, weight;
  des_unfinished unfinished;
  const struct des_sketch *sketch;      /* of a quantile, whose `weight` is then its level, such as 0.95 */
  const struct des_gauge *gauge, *more; /* of a series, which is their sum; `more` may be NULL */
} des_measure;

typedef des_status (*des_measure_visitor)(const des_measure *measure, void *context);

/* Visits every measure, observed or not. With `averages_only` it calls no code of the model's. */
des_status des_measures(des_sim *sim, bool averages_only, des_measure_visitor visit, void *context);

/* Likewise, but calls no result function, as those may well fail before the end: their measures have no value. */
des_status des_own_measures(des_sim *sim, des_measure_visitor visit, void *context);
/* Likewise for one object, named or not. */
des_status des_object_measures(const des_object *object, des_measure_visitor visit, void *context);
/* Visits a named object's series instead: the values that it has at each moment. Calls no code of the model's. */
des_status des_object_series(const des_object *object, des_measure_visitor visit, void *context);
/* Visits the measures that an object has for a period, by their bare names and with no meaningful values: those that it
 * was asked for, or with `all` every one that may be asked for. The object need not be equipped yet. */
des_status des_object_outline(const des_object *object, bool all, des_measure_visitor visit, void *context);

/* What an object's `report` is about: the whole run, or one period, from 0. */
#define DES_WHOLE_RUN SIZE_MAX
const des_object *des_reported_object(const des_report *report);
size_t des_reported_period(const des_report *report);
/* How much of that the object has observed, and how much of it has passed since a moment. */
double des_reported_time(const des_report *report);
double des_reported_time_since(const des_report *report, double since);

/* Whether to include measures that only some declarations bring, so that asking for them by period is no mistake. */
bool des_report_outlines_all(const des_report *report);

enum { DES_MEASURE_NAME_SIZE = 64 }; /* without its object, group and period */

/* For an object's `report`. A failure is kept in `report` and silences the calls that follow. */
bool des_report_wants_values(const des_report *report);
bool des_report_wants(const des_report *report, const char *measure); /* its value */
void des_report_value(des_report *report, const char *measure, des_traits traits, double value);
void des_report_average(des_report *report, const char *measure, des_traits traits, double total, double weight);

/* An average time over jobs. Work `unfinished` out only if des_report_wants_values, as it may take a walk along a line.
 */
void des_report_duration(des_report *report, const char *measure, double total, double count,
                         des_unfinished unfinished);
void des_report_quantile(des_report *report, const char *measure, des_traits flags, const struct des_sketch *sketch,
                         double level, double value);
/* The share that was within the object's limit of that index. The name is the prefix and the limit's label. */
void des_report_within(des_report *report, const char *prefix, size_t limit, uint64_t part, uint64_t all);

/* For the model's own results: one that a NULL `name` calls after its object, and "object[index]", from 1. */
des_measure des_weighted(des_traits traits, double total, double weight);
void des_report_measure(des_report *report, const char *name, des_measure measure);
void des_report_element(des_report *report, size_t index, des_measure measure);
void des_report_failure(des_report *report, des_status status);
/* For a binding, which learns only from calling a function whether it gives a list: makes it a plain result. */
void des_list_give_number(des_list *list, double value);

/* A NULL `measure` gives the series the object's own name. */
void des_report_series(des_report *report, const char *measure, const struct des_gauge *gauge,
                       const struct des_gauge *more);

/* Names what follows "object.group.measure", until it is set back to NULL. */
void des_report_group(des_report *report, const char *group);

#endif
