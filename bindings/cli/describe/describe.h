/* --describe: what each scenario's setup makes, as text for people. */
#ifndef DES_CLI_DESCRIBE_DESCRIBE_H
#define DES_CLI_DESCRIBE_DESCRIBE_H

#include "cli/run/command.h"

/* Needs the command's experiment, of which it runs no job. */
exit_status describe_model(command *run);

#endif
