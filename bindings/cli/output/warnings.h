/* An experiment's warnings on standard error, without a flood. JSON has them all. */
#ifndef DES_CLI_OUTPUT_WARNINGS_H
#define DES_CLI_OUTPUT_WARNINGS_H

#include "cli/output/labels.h"
#include "experiment/decision/verdict.h"

#include <desrun/host.h>

#include <stdatomic.h>

typedef struct warnings {
  const des_scenarios *scenarios;
  atomic_size_t early_shown;
} warnings;

/* For des_experiment_on_warning, with a `warnings` as context. */
void warnings_show_early(const des_warning *warning, void *context);

/* Those not shown yet. One that several scenarios share is given once. */
void warnings_show_rest(const warnings *shown, const des_summary *summary);

/* Of the scenarios that an exploration let fail, any of which might have been the best. */
void warnings_show_failures(const des_verdict *verdict);

#endif
