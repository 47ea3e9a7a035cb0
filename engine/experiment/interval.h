/* From a result's findings to its estimate and interval, and to its difference from another scenario's.
 * docs/background/coverage.md states the methods. */
#ifndef DES_EXPERIMENT_INTERVAL_H
#define DES_EXPERIMENT_INTERVAL_H

#include "experiment/findings.h"

/* A quantile of t takes microseconds, and nearly every result of a large grid asks for the same one. */
typedef struct des_t_memo {
  double tail, t;
  uint64_t parts;
} des_t_memo;

/* NaN for fewer than two parts. */
double des_t_for(des_t_memo *memo, uint64_t parts);

typedef struct des_result_interval {
  double mean, half_width;
  double error;   /* the standard error */
  uint64_t parts; /* independent ones, whose spread gave the error */
  bool is_unseen; /* it could have happened and never did, or never failed to: the half-width is then a bound */
} des_result_interval;

/* `memo` has the tail of the plan's confidence. */
des_result_interval des_column_interval(const des_plan *plan, const des_findings *findings, const des_column *column,
                                        des_t_memo *memo);

/* One column less another of the same name, over the units that both scenarios have. Values must be kept. */
des_result_interval des_column_difference(const des_plan *plan, const des_findings *findings, const des_column *column,
                                          const des_findings *base_findings, const des_column *base, des_t_memo *memo);

bool des_column_is_pooled(const des_plan *plan, const des_column *column);
/* Whether enough units lack it to be worth a word. */
bool des_column_has_gaps(const des_plan *plan, const des_findings *findings, const des_column *column);
/* False if it is no pooled quantile. */
bool des_column_quantile(const des_plan *plan, const des_column *column, des_pooled_quantile *found);

static inline des_t_memo des_memo_of(const des_plan *plan) { return (des_t_memo){.tail = (1 - plan->confidence) / 2}; }

#endif
