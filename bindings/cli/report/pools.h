/* Histograms of several replications together. Start from zero. */
#ifndef DES_CLI_REPORT_POOLS_H
#define DES_CLI_REPORT_POOLS_H

#include "cli/report/values.h"
#include "stats/histogram.h"

enum { MOST_PLOTS = 36 /* series, and as many histograms, in a scenario */ };

typedef struct pools {
  struct pool *items[MOST_PLOTS]; /* in order of name */
  size_t count;
} pools;

/* `fixed` has the bins to use, or is NULL. */
void pools_add(pools *all, const char *name, const des_histogram *fixed, double value);
json_t *pools_data(const pools *all);
void pools_free(pools *all);

#endif
