#include "cli/mpi/ranks.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"

#include <mpi.h>
#include <string.h>

/* The ranks on one machine draw on the same memory, so their watchdogs share a few words of it. */
static MPI_Win share_watchdog(void) {
  MPI_Comm machine;
  MPI_Win window;
  MPI_Aint size;
  int rank, unit;
  des_watchdog_shared *shared;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &rank);
  MPI_Comm_set_errhandler(machine, MPI_ERRORS_RETURN);
  int error = MPI_Win_allocate_shared(rank ? 0 : sizeof *shared, 1, MPI_INFO_NULL, machine, &shared, &window);
  if (error == MPI_SUCCESS) {
    MPI_Win_shared_query(window, 0, &size, &unit, &shared);
    if (rank == 0) memset(shared, 0, sizeof *shared);
    MPI_Barrier(machine);
  }
  MPI_Comm_free(&machine);
  /* Without a window each rank still sees what the others hold, if not what they are just about to take. */
  supervisor_start_watchdog(error == MPI_SUCCESS ? shared : NULL);
  return error == MPI_SUCCESS ? window : MPI_WIN_NULL;
}

/* Rank 0 talks to the workers from the supervised thread, while the main one makes no MPI call. All ranks must come
 * to the same answer, or some would wait for ever. */
static bool is_threading_enough(int granted, int rank) {
  int is_enough = granted >= MPI_THREAD_SERIALIZED;
  MPI_Bcast(&is_enough, 1, MPI_INT, 0, MPI_COMM_WORLD);
  if (!is_enough && rank == 0)
    console_say("this MPI library grants only %s, but desrun-mpi needs MPI_THREAD_SERIALIZED; "
                "use an MPI that was built with thread support, or run desrun on one machine",
                granted == MPI_THREAD_FUNNELED ? "MPI_THREAD_FUNNELED" : "MPI_THREAD_SINGLE");
  return is_enough;
}

static int run_rank(int rank, int count, char **arguments) {
  int status = STATUS_DONE;
  MPI_Win window = share_watchdog();
  if (rank > 0) {
    serve_jobs(count, arguments);
  } else {
    status = command_main(count, arguments, dispatch_jobs);
    if (!dismiss_workers()) MPI_Abort(MPI_COMM_WORLD, status);
  }
  des_watchdog_stop();
  if (window != MPI_WIN_NULL) MPI_Win_free(&window);
  return status;
}

int main(int count, char **arguments) {
  int rank, granted;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &granted);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  int status = is_threading_enough(granted, rank) ? run_rank(rank, count, arguments) : STATUS_FAILED;
  MPI_Finalize();
  return status;
}
