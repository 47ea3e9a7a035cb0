/* What the writers are given, and the writers. They ignore errors, which the output keeps. */
#ifndef DES_CLI_OUTPUT_RESULTS_H
#define DES_CLI_OUTPUT_RESULTS_H

#include "cli/options/options.h"
#include "cli/output/labels.h"

typedef struct results {
  const options *options;
  const char *model_name;
  const scenario_grid *grid;
  const des_summary *summary;
  uint64_t replications, events; /* finished, in all scenarios */
  bool partial;
  bool *scenario_partial;
  text_list names; /* the results to show: as --show orders them, else in order of creation */
} results;

/* False, having said why, if there is no memory for a summary. Free the results either way. */
bool results_gather(results *found, const options *chosen, const des_model *model, des_experiment *experiment,
                    const scenario_grid *grid);
void results_free(results *found);

/* Whether the pattern is the name, the name of its object, or a wildcard that fits. */
bool name_matches(const char *pattern, const char *name);

/* False, having said why, if --show names what is not among `names`. A wildcard may match what is made later. */
bool results_can_show(const text_list *patterns, const text_list *names);

const des_scenario *results_scenario(const results *found, size_t scenario);

/* NULL if the scenario has no observation of the result at `name` in `names`. */
const des_estimate *results_estimate(const results *found, size_t scenario, size_t name);

/* "batch" or "replication": what each value of a result comes from. */
const char *results_unit(const results *found);

void write_table(const results *found, FILE *out);
void write_json(const results *found, FILE *out);
void write_csv(const results *found, FILE *out);

#endif
