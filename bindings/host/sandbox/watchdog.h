/* Watches for models that can never end: it stops one that is about to take the last of the memory, and tells of one
 * that runs on with no end time. Memory belongs to the whole process, so there is one watchdog, which a program that
 * owns its process starts. The library alone never does. */
#ifndef DES_HOST_SANDBOX_WATCHDOG_H
#define DES_HOST_SANDBOX_WATCHDOG_H

#include <stdatomic.h>

#include "core/sim.h"
#include "host/instance/budget.h"

/* What the processes of one run on one machine have in common. It starts zeroed. */
typedef struct des_watchdog_shared {
  atomic_size_t promised; /* bytes of large blocks that were granted, and that the kernel has yet to count */
  atomic_uint notices;
} des_watchdog_shared;

typedef struct des_watchdog {
  void (*say)(const char *text); /* called on any thread */
  des_watchdog_shared *shared;   /* NULL if this process is alone */
  const char *root;              /* as in experiment/machine.h; NULL for the real machine */
  double patience;               /* the seconds before the first notice; 0 for the default */
} des_watchdog;

/* Call these while no model runs. Starting it again changes nothing. */
void des_watchdog_start(des_watchdog settings);
void des_watchdog_stop(void);

/* Writes the cause of the budget's shortage, and sets a little memory free for reporting it. */
void des_watchdog_explain(des_budget *budget, bool has_no_end, char message[DES_MESSAGE_SIZE]);

/* How long one simulation has run with no end time. It starts zeroed. */
typedef struct des_open_run {
  const des_sim *sim; /* NULL if the latest poll had an end time. Between polls it may have been freed. */
  uint64_t events;
  double seen_at, seconds;
} des_open_run;

/* To be called at each poll. `replication` is 0 for a script's own simulation. */
void des_watchdog_see(des_open_run *run, const des_sim *sim, uint64_t replication);

#endif
