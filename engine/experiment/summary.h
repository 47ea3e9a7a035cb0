/* Turns findings into estimates, differences and verdicts on theory. This is what writers know beyond the public
 * structs. */
#ifndef DES_EXPERIMENT_SUMMARY_H
#define DES_EXPERIMENT_SUMMARY_H

#include <desrun/experiment/summary.h>

#include "core/report.h"

typedef struct des_summary_entry {
  des_estimate estimate;
  des_traits traits;
  bool has_gaps;
  bool observed_is_unusual; /* few single replications are as far from the mean */
  double period_length;     /* if it is of a period */
} des_summary_entry;

/* Every estimate that a summary hands out is the start of an entry. */
static inline const des_summary_entry *des_entry_of(const des_estimate *estimate) {
  return (const des_summary_entry *)estimate;
}

#endif
