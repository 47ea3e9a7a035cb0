/* The two parts that a rank of desrun-mpi may play. */
#ifndef DES_CLI_MPI_RANKS_H
#define DES_CLI_MPI_RANKS_H

#include "cli/run/command.h"

/* Rank 0's job_runner: hands out jobs as workers come free. */
exit_status dispatch_jobs(command *run);

/* Tells the workers to stop. False if some are busy with jobs that no longer matter, and will not hear. */
bool dismiss_workers(void);

/* Runs jobs until told to stop. Rank 0 reports whatever goes wrong. */
void serve_jobs(int count, char **arguments);

#endif
