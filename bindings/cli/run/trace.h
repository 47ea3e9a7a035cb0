/* --trace: a line for each event. */
#ifndef DES_CLI_RUN_TRACE_H
#define DES_CLI_RUN_TRACE_H

#include "cli/output/output.h"

#include <desrun/host.h>
#include <pthread.h>
#include <stdatomic.h>

typedef enum trace_format { TRACE_UNCHOSEN, TRACE_TEXT, TRACE_JSON_LINES } trace_format;

typedef struct trace_options {
  double from, to; /* NaN if not given */
  trace_format format;
} trace_options;

typedef struct trace {
  output file;          /* unused when the trace goes to standard error */
  pthread_mutex_t lock; /* an abandoned model may still be writing when the file is committed */
  bool finished;
  bool headed; /* say which replication the events belong to */
  trace_format format;
  char *origin;            /* the present replication, as JSON fields */
  char *_Atomic open_line; /* the JSON of a process's event, up to the latest thing that it did */
} trace;

/* Fills in the defaults. Any of these options turns the trace on. False, having said why, for bad usage. */
bool trace_settle(trace_options *chosen, const char **path);

/* An empty path means standard error. False, having said why, if the file cannot be written. */
bool trace_open(trace *events, const char *path);

/* Call it before loading, and run one replication at a time. */
void trace_model(trace *events, const trace_options *chosen, des_model *model);

/* Puts the file in place, after a failed run too. False, having said why, if it could not be written. */
bool trace_finish(trace *events, bool even_if_empty);

/* Takes a zeroed struct too. */
void trace_close(trace *events);

#endif
