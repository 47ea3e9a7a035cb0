#include "cli/mpi/ranks.h"

#include <mpi.h>

int main(int count, char **arguments) {
  int rank, threading, status = STATUS_DONE;
  /* Rank 0 talks to the workers from the supervised thread, while this one makes no MPI call. */
  MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank > 0) {
    serve_jobs(count, arguments);
  } else {
    status = command_main(count, arguments, dispatch_jobs);
    if (!dismiss_workers()) MPI_Abort(MPI_COMM_WORLD, status);
  }
  MPI_Finalize();
  return status;
}
