/* What the writers are given, and the writers. They ignore errors, which the output keeps. */
#ifndef DES_CLI_OUTPUT_RESULTS_H
#define DES_CLI_OUTPUT_RESULTS_H

#include "cli/options/options.h"
#include "cli/output/labels.h"
#include "experiment/decision/verdict.h"
#include "experiment/experiment.h"
#include "experiment/pattern.h"
#include "experiment/summary.h"

typedef struct shown_result {
  size_t name; /* its place in `names` */
  const des_estimate *estimate;
} shown_result;

typedef struct results {
  const options *options;
  const des_experiment *experiment;
  const des_plan *plan;
  const des_scenarios *scenarios;
  const des_summary *summary;
  const des_verdict *verdict;    /* NULL unless the plan explores */
  uint64_t replications, events; /* finished, in all scenarios */
  text_list names;               /* the results to show: as --show orders them, else in order of creation */
  text_list patterns;            /* that chose them, if `is_chosen` */
  bool is_chosen;
  des_traits *traits;  /* by name */
  shown_result *shown; /* by scenario, then by name */
  size_t *starts;      /* of each scenario's part of `shown`, and then the end */
} results;

/* False, having said why, if there is no memory for a summary. Free the results either way. With `heeds_model`, the
 * model's `show` stands in for --show. */
bool results_gather(results *found, const options *chosen, des_experiment *experiment, bool heeds_model);
void results_free(results *found);

/* False, having said why, if --show names what is not among `names`. A wildcard may match what is made later. */
bool results_can_show(const text_list *patterns, const text_list *names);

const des_scenario *results_scenario(const results *found, size_t scenario);

/* NULL if the scenario has no observation of the result at `name` in `names`. */
const des_estimate *results_estimate(const results *found, size_t scenario, size_t name);

/* Whether people are spared the result, as it cannot happen and was not asked for by its very name. */
bool results_hides(const results *found, size_t name);

/* The results that a scenario shows, in the order of `names`; NULL past the last. */
const shown_result *results_shown(const results *found, size_t scenario, size_t index);

/* "batch" or "replication": what each value of a result comes from. */
const char *results_unit(const results *found);

/* A decision's choice; SIZE_MAX if there is none. */
size_t results_choice(const results *found);

void write_table(const results *found, FILE *out);
void write_json(const results *found, FILE *out);
void write_csv(const results *found, FILE *out);

#endif
