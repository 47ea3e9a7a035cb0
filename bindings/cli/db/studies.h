/* --studies and --study: reading a results file without running anything. */
#ifndef DES_CLI_DB_STUDIES_H
#define DES_CLI_DB_STUDIES_H

#include "cli/options/options.h"
#include "cli/output/output.h"
#include "cli/run/status.h"

exit_status studies_list(const options *chosen, output *out);

/* Makes an experiment that has taken in all the study's outcomes, and adds the study's own analysis to the options.
 * `model` must not be loaded yet. `*wanted` becomes the replications that make each scenario complete, or stays NULL
 * if the experiment can tell. The caller frees both, whatever the status. */
exit_status study_replay(options *chosen, des_model *model, des_experiment **experiment, uint64_t **wanted);

#endif
