/* What is kept of an average's course over the run, across replications. */
#ifndef DES_EXPERIMENT_TREND_H
#define DES_EXPERIMENT_TREND_H

#include "experiment/findings.h"
#include "experiment/slices.h"

enum { DES_START_CUTS = 4 };

typedef struct des_trend_data {
  bool is_backlog;
  des_sample whole, weight, correlation, slices[DES_REPLICATION_SLICES];
  des_sample start_effects[DES_START_CUTS]; /* the whole average less that without the first 1, 2, 4 and 8 slices */
  des_ratio all_slices;
} des_trend_data;

#endif
