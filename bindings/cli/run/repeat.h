/* Commands that do something again, quoted for a shell. The caller frees them. */
#ifndef DES_CLI_RUN_REPEAT_H
#define DES_CLI_RUN_REPEAT_H

#include "cli/options/options.h"
#include "cli/output/labels.h"

/* The command as it was given. */
char *repeat_command(const options *chosen);

/* Runs this one job, with a trace. */
char *repeat_job(const options *chosen, const des_scenarios *scenarios, const des_job *job);

#endif
