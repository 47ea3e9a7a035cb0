#include "cli/mpi/ranks.h"

#include "cli/mpi/agreement.h"
#include "cli/mpi/wire.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"

#include <mpi.h>
#include <stdlib.h>

static const double PROGRESS_SECONDS = 0.05;

typedef struct dispatcher {
  command *run;
  char *fingerprint;
  int unready;
  int *idle, idle_count; /* a stack of ranks */
  des_job *jobs;         /* by rank */
} dispatcher;

/* Workers that owe rank 0 an answer. */
static int busy_count;

static int rank_count(void) {
  int ranks;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  return ranks;
}

static void send_order(const des_experiment *experiment, int rank, const des_job *job) {
  des_job_order order = des_experiment_order(experiment, job);
  size_t size;
  void *bytes = allocated(des_order_encode(&order, experiment->allocator, &size));
  wire_send(rank, MESSAGE_JOB, bytes, size);
  des_free(experiment->allocator, bytes);
}

/* No job starts before every worker has been found to agree. False once there is nothing left to wait for. */
static bool hand_out(dispatcher *self) {
  des_take taken = DES_TAKE_WAIT;
  des_job job;
  while (!self->unready && self->idle_count > 0) {
    if ((taken = des_experiment_take(self->run->experiment, &job)) != DES_TAKE_JOB) break;
    int rank = self->idle[--self->idle_count];
    send_order(self->run->experiment, rank, &job);
    self->jobs[rank] = job;
    busy_count++;
  }
  return taken != DES_TAKE_DONE;
}

static bool take_outcome(dispatcher *self, const message *got) {
  des_experiment *experiment = self->run->experiment;
  const des_outcome *outcome = NULL;
  if (got->size && des_outcome_decode(experiment, got->bytes, got->size, &outcome) == DES_ERROR_ARGUMENT) {
    console_say("rank %d sent results that cannot be read", got->sender);
    return false;
  }
  des_experiment_submit(experiment, &self->jobs[got->sender], outcome);
  return true;
}

/* False, having said why, if the run cannot go on. */
static bool take_message(dispatcher *self, const message *got) {
  const char *difference;
  if (got->kind == MESSAGE_INPUTS) {
    difference = inputs_difference(self->run->model, got->bytes, got->size);
    if (difference) console_say("ranks 0 and %d see different files as %s", got->sender, difference);
    return !difference;
  }
  busy_count--;
  self->idle[self->idle_count++] = got->sender;
  switch (got->kind) {
  case MESSAGE_OUTCOME: return take_outcome(self, got);
  case MESSAGE_READY:
    self->unready--;
    difference = fingerprint_difference(self->fingerprint, got->bytes);
    if (difference) console_say("rank %d has %s than rank 0", got->sender, difference);
    return !difference;
  default: console_say("rank %d cannot start, though rank 0 can: %s", got->sender, got->bytes); return false;
  }
}

static bool dispatch(dispatcher *self) {
  des_experiment *experiment = self->run->experiment;
  double progress_due = 0;
  for (bool sound = true; hand_out(self);) {
    message got;
    if (wire_receive(&got, PROGRESS_SECONDS)) {
      sound = take_message(self, &got);
      free(got.bytes);
    }
    if (!sound) return false;
    if (seconds_elapsed() < progress_due) continue;
    progress_due = seconds_elapsed() + PROGRESS_SECONDS;
    des_progress progress = des_experiment_progress(experiment);
    if (!command_progress(&progress, self->run)) break;
  }
  return true;
}

exit_status dispatch_jobs(command *run) {
  int ranks = rank_count();
  if (ranks == 1 || run->options.trace) return command_run_threads(run);

  dispatcher self = {.run = run, .fingerprint = fingerprint_of(&run->options), .unready = ranks - 1};
  self.idle = new_array((size_t)ranks, sizeof *self.idle);
  self.jobs = new_array((size_t)ranks, sizeof *self.jobs);
  for (int rank = 1; rank < ranks; rank++, busy_count++) wire_send(rank, MESSAGE_START, NULL, 0);
  bool sound = dispatch(&self);
  des_experiment_cancel(run->experiment); /* which does nothing if it is over */
  free(self.fingerprint);
  free(self.idle);
  free(self.jobs);
  return sound ? STATUS_DONE : STATUS_FAILED;
}

bool dismiss_workers(void) {
  if (busy_count > 0) return false;
  for (int rank = 1; rank < rank_count(); rank++) wire_send(rank, MESSAGE_STOP, NULL, 0);
  return true;
}
