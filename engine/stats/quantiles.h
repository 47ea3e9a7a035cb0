/* The quantiles that an object was asked to report. A zeroed list is empty. */
#ifndef DES_STATS_QUANTILES_H
#define DES_STATS_QUANTILES_H

#include "core/report.h"
#include "stats/sketch.h"

#define DES_MAX_QUANTILES 1000

typedef struct des_quantiles {
  struct des_quantile *entries;
  size_t count;
} des_quantiles;

/* Checks and copies `count` numbers from 0 to 1. On failure the list is left empty. */
des_status des_quantiles_init(des_sim *sim, des_quantiles *list, const double *quantiles, size_t count);
void des_quantiles_free(const des_allocator *allocator, des_quantiles *list);

/* Reports 0.95 as "p95" for the prefix "", and as "wait_p95", which is a time, for "wait_". */
void des_report_quantiles(des_report *report, const char *prefix, const des_quantiles *list, const des_sketch *sketch);

#endif
