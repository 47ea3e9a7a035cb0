/* --db: gives an experiment the outcomes of earlier runs, and keeps new ones. A thread of its own commits them a few
 * times a second, so that no job waits for the disk. Every call but store_open takes NULL, for no store. */
#ifndef DES_CLI_DB_STORE_H
#define DES_CLI_DB_STORE_H

#include "cli/options/options.h"
#include "cli/run/status.h"

typedef struct store store;

/* Says which study the run joins, or why it cannot. Free the store either way, before what it was given. */
exit_status store_open(const options *chosen, const des_model *model, des_experiment *experiment, store **opened);

/* The replications and pilot runs that did not have to run. */
uint64_t store_reused(const store *kept);

/* Whether the run should stop because outcomes can no longer be read or kept. */
bool store_has_failed(const store *kept);

/* Takes no more, and commits what is left, unless another program holds the file. */
void store_flush(store *kept);

/* Likewise, but waits for that program while there is time. False if anything could not be read or kept. The summary,
 * which may be NULL, is what the run has shown. */
bool store_finish(store *kept, const des_summary *shown);

/* After store_finish: says what failed, and how to go on after that or if the run was `cut_short`. */
void store_explain(const store *kept, bool cut_short);

void store_free(store *kept);

#endif
