#include "cli/mpi/wire.h"

#include <mpi.h>
#include <time.h>

/* MPI's own waiting spins for ever, on a core that a worker may need. This spins briefly, then sleeps for a small
 * share of the time it has waited, which bounds the delay that it adds. */
static const double SPIN_SECONDS = 200e-6, SLEEP_SHARE = 0.01, LONGEST_SLEEP_SECONDS = 1e-3;

/* MPI's default for an error is to end every rank, so no call here needs a check. */
void wire_send(int rank, message_kind kind, const void *bytes, size_t size) {
  MPI_Send(bytes, (int)size, MPI_BYTE, rank, (int)kind, MPI_COMM_WORLD);
}

static bool has_come(MPI_Status *status) {
  int come = 0;
  /* Open MPI looks in its queue before it reads the network, so it takes two tries to see a new message. */
  for (int tries = 0; tries < 2 && !come; tries++)
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &come, status);
  return come;
}

bool wire_receive(message *received, double seconds) {
  MPI_Status status;
  for (double began = MPI_Wtime(); !has_come(&status);) {
    double waited = MPI_Wtime() - began, sleep = SLEEP_SHARE * waited;
    if (waited > seconds) return false;
    if (sleep > LONGEST_SLEEP_SECONDS) sleep = LONGEST_SLEEP_SECONDS;
    if (waited > SPIN_SECONDS) nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * sleep)}, NULL);
  }
  int size;
  MPI_Get_count(&status, MPI_BYTE, &size);
  *received = (message){(message_kind)status.MPI_TAG, status.MPI_SOURCE, new_array((size_t)size + 1, 1), (size_t)size};
  MPI_Recv(received->bytes, size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return true;
}
