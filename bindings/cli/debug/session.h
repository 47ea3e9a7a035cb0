/* --debug: one replication, driven from a prompt. */
#ifndef DES_CLI_DEBUG_SESSION_H
#define DES_CLI_DEBUG_SESSION_H

#include "cli/run/command.h"

/* Call it before the model is loaded. */
void debug_prepare(des_model *model);

job_runner debug_run;

#endif
