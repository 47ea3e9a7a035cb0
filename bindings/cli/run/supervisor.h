/* Runs work on a thread of its own, and keeps the main thread free for signals and deadlines. A model may be deaf to
 * a cancel, inside an endless handler, finalizer or C call; the supervisor then stops waiting for it. */
#ifndef DES_CLI_RUN_SUPERVISOR_H
#define DES_CLI_RUN_SUPERVISOR_H

#include "host/sandbox/watchdog.h"

#include <stdbool.h>

typedef enum stop_reason {
  STOP_NONE,
  STOP_INTERRUPTED,
  STOP_TIMED_OUT,
  STOP_OUTPUT_LOST, /* standard output or standard error can no longer be written */
  STOP_FAILED       /* the work has failed, and said why or will */
} stop_reason;

typedef struct supervised {
  void (*work)(void *context);
  void (*cancel)(void *context); /* called once, on the main thread */
  void (*tick)(void *context);   /* called on the main thread about ten times a second; may be NULL */
  void *context;
  double timeout; /* seconds; 0 for none */
} supervised;

/* Call it first. Outside supervise, an interrupt removes temporary files and ends the process. */
void supervisor_take_signals(void);

/* For a process that shares its machine with other ranks. Else `supervise` starts the watchdog itself. */
void supervisor_start_watchdog(des_watchdog_shared *shared);

/* False if the work was abandoned. It is then still running: free nothing, and leave by _exit. */
bool supervise(const supervised *task);

/* Any thread may call these. The first reason stands. */
void supervisor_stop(stop_reason why);
stop_reason supervisor_stop_reason(void);

/* Offers each Ctrl-C to `take` first, perhaps in a signal handler. If that returns true, the work goes on. */
typedef bool ctrl_c_taker(void);
void supervisor_divert_ctrl_c(ctrl_c_taker *take);

/* Since supervisor_take_signals. */
double seconds_elapsed(void);

#endif
