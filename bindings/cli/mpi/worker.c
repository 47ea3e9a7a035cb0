#include "cli/mpi/ranks.h"

#include "cli/mpi/agreement.h"
#include "cli/mpi/wire.h"
#include "cli/run/setup.h"
#include "cli/text/console.h"
#include "host/runner/runner.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct worker {
  options options;
  des_model *model;
  char *inputs; /* as last sent */
  size_t inputs_size;
} worker;

/* Rank 0 has shown what the loading says. */
static void show_print(const des_output *print, void *context) {
  (void)context;
  if (print->instance) console_write(stderr, print->text, print->size);
}

static void send_text(message_kind kind, const char *text) { wire_send(0, kind, text, strlen(text)); }

static void send_inputs(worker *self) {
  size_t size;
  char *inputs = inputs_encode(self->model, &size);
  if (!self->inputs || size != self->inputs_size || memcmp(inputs, self->inputs, size) != 0)
    wire_send(0, MESSAGE_INPUTS, inputs, size);
  free(self->inputs);
  self->inputs = inputs;
  self->inputs_size = size;
}

/* Returns why it could not; else NULL. */
static const char *prepare(worker *self, int count, char **arguments) {
  if (!options_read(&self->options, count, arguments) || !self->options.model) return "it has other options";
  self->model = setup_model(&self->options);
  des_model_on_print(self->model, show_print, NULL);
  des_model_on_warning(self->model, NULL, NULL);
  if (des_model_load_file(self->model, self->options.model) != DES_OK) return des_model_message(self->model);
  send_inputs(self);
  return NULL;
}

static void start(worker *self, int count, char **arguments) {
  const char *trouble = prepare(self, count, arguments);
  if (trouble) {
    send_text(MESSAGE_TROUBLE, trouble);
    return;
  }
  char *fingerprint = fingerprint_of(&self->options);
  send_text(MESSAGE_READY, fingerprint);
  free(fingerprint);
}

static void send_outcome(worker *self, const des_outcome *outcome) {
  size_t size = outcome ? des_outcome_encode(outcome, NULL, 0) : 0;
  char *bytes = new_array(size, 1);
  if (outcome) des_outcome_encode(outcome, bytes, size);
  send_inputs(self);
  wire_send(0, MESSAGE_OUTCOME, bytes, size);
  free(bytes);
}

static void run_job(worker *self, const message *got) {
  des_allocator allocator = des_allocator_or_default(NULL);
  des_job_order order;
  const des_outcome *outcome = NULL;
  if (des_order_decode(got->bytes, got->size, &allocator, &order) == DES_OK) {
    des_run_order(self->model, &order, &(des_job_watch){0}, &allocator, &outcome);
    send_outcome(self, outcome);
  } else {
    send_text(MESSAGE_TROUBLE, "it cannot read its job");
  }
  des_outcome_free(outcome);
  des_free(&allocator, (void *)order.given.items);
}

/* mpirun and Slurm signal every rank, and kill the rest as soon as one ends. Rank 0 needs a moment to write. */
static void linger(int signal) {
  (void)signal;
  sleep(1);
  _exit(STATUS_INTERRUPTED);
}

void serve_jobs(int count, char **arguments) {
  worker self = {0};
  sigaction(SIGTERM, &(struct sigaction){.sa_handler = linger}, NULL);
  sigaction(SIGINT, &(struct sigaction){.sa_handler = linger}, NULL);
  dup2(STDERR_FILENO, STDOUT_FILENO); /* rank 0 alone writes results */
  for (message order = {0}; order.kind != MESSAGE_STOP && wire_receive(&order, INFINITY); free(order.bytes)) {
    if (order.kind == MESSAGE_START) start(&self, count, arguments);
    if (order.kind == MESSAGE_JOB) run_job(&self, &order);
  }
  free(self.inputs);
  des_model_free(self.model);
  options_free(&self.options);
}
