/* The recording pass, which --report, --plot and the CSV files of one replication draw on. It comes after the
 * experiment, so that it can neither slow nor change it, and so that it does not matter whether the results came from
 * threads, ranks or a database. */
#ifndef DES_CLI_REPORT_RECORD_H
#define DES_CLI_REPORT_RECORD_H

#include "cli/output/results.h"
#include "cli/report/logs.h"
#include "cli/report/survey.h"
#include "cli/run/status.h"

#include <stdatomic.h>

enum { MOST_PLOTTED_SCENARIOS = 12 };

typedef struct plotted {
  size_t scenario;
  des_recording *recording;
  survey *survey; /* NULL without --report */
} plotted;

/* The supervised thread fills it in. The main thread may use it once `complete` is set. */
typedef struct records {
  logs logs;
  plotted plots[MOST_PLOTTED_SCENARIOS];
  size_t plot_count;
  text_list offered; /* some of the names that --plot could take */
  atomic_bool complete;
  atomic_size_t recording_number; /* of the scenario in hand, from 1; else 0 */
} records;

/* After a run that finished, runs replications of the scenarios again to record them. Any status but STATUS_DONE has
 * been explained. */
exit_status records_make(records *made, const options *chosen, const des_model *model, des_experiment *experiment);
/* Takes a zeroed struct too. Call it before the model is freed. */
void records_free(records *made);

uint64_t recorded_replication(const des_plan *plan);
/* Whether --plot's pattern asks for this series or histogram. */
bool plot_is_named(const char *pattern, const char *name);

#endif
