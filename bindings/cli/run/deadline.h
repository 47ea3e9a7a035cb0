/* Summing up, writing and freeing cost in proportion to the number of results, and cannot be interrupted. With very
 * many, a thread of its own therefore ends the process within a second of Ctrl-C or --timeout. */
#ifndef DES_CLI_RUN_DEADLINE_H
#define DES_CLI_RUN_DEADLINE_H

#include "cli/run/command.h"

void deadline_start(const command *run);

/* Returns whether there are so many results that freeing them would be a delay too. */
bool deadline_end(void);

#endif
