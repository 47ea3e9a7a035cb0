/* Messages between rank 0 and the workers. A worker is told START or STOP, answers START with READY, then answers
 * each JOB with OUTCOME until it is told STOP. TROUBLE may stand in for any answer. */
#ifndef DES_CLI_MPI_WIRE_H
#define DES_CLI_MPI_WIRE_H

#include "cli/text/text.h"

typedef enum message_kind {
  MESSAGE_START = 1,
  MESSAGE_READY,   /* the worker's fingerprint */
  MESSAGE_JOB,     /* an encoded order: a job with its parameters */
  MESSAGE_INPUTS,  /* comes before an outcome whenever the list of the files that the worker has read has changed */
  MESSAGE_OUTCOME, /* an encoded outcome; empty if there was no memory to run the job */
  MESSAGE_TROUBLE, /* text */
  MESSAGE_STOP
} message_kind;

/* `bytes` end with an extra zero, and are the receiver's to free. */
typedef struct message {
  message_kind kind;
  int sender;
  char *bytes;
  size_t size;
} message;

void wire_send(int rank, message_kind kind, const void *bytes, size_t size);

/* False if none came within about `seconds`. */
bool wire_receive(message *received, double seconds);

#endif
