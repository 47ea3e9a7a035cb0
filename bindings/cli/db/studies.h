/* --studies and --study: reading a results file without running anything. */
#ifndef DES_CLI_DB_STUDIES_H
#define DES_CLI_DB_STUDIES_H

#include "cli/options/options.h"
#include "cli/output/output.h"
#include "cli/run/status.h"

exit_status studies_list(const options *chosen, output *out);

/* Makes an experiment that has taken in all the study's outcomes. The caller frees it, whatever the status. */
exit_status study_replay(const options *chosen, des_experiment **experiment);

#endif
