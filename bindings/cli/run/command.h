/* One run of the command: options, then the model and its jobs under the supervisor, then the writers. */
#ifndef DES_CLI_RUN_COMMAND_H
#define DES_CLI_RUN_COMMAND_H

#include "cli/options/options.h"
#include "cli/output/labels.h"
#include "cli/output/output.h"
#include "cli/output/warnings.h"
#include "cli/report/record.h"
#include "cli/run/status.h"
#include "cli/run/trace.h"

#include <stdatomic.h>

typedef struct command command;

/* Runs the jobs of a planned experiment, which keeps the outcome. Any status but STATUS_DONE is a failure of the
 * runner's own, which it has explained. */
typedef exit_status job_runner(command *run);

struct command {
  options options;
  job_runner *run_jobs;
  output standard_output, file; /* the second is for -o */
  trace trace;
  output page;
  records records;
  des_model *model; /* NULL for a stored study */

  /* The supervised thread fills these in. The main thread may use them once `planned` is set. */
  des_experiment *experiment;
  warnings warnings;
  struct store *store;
  atomic_bool planned;

  _Atomic exit_status status; /* of a failure that has been explained */
  _Atomic double script_time;
  atomic_int print_error;
};

static inline const des_scenarios *scenarios_of(const command *run) { return &run->experiment->scenarios; }

/* Returns the exit status. If a model had to be abandoned, it ends the process itself. */
int command_main(int count, char **arguments, job_runner *run_jobs);

/* On this process's threads. */
exit_status command_run_threads(command *run);

/* A runner calls this several times a second, and cancels the experiment if it returns false. */
bool command_progress(const des_progress *progress, void *run);

/* Writes the results, says how the run ended, and gives the exit status. */
exit_status command_finish(command *run);

#endif
