/* From options to a model and its experiment. */
#ifndef DES_CLI_RUN_SETUP_H
#define DES_CLI_RUN_SETUP_H

#include "cli/options/options.h"
#include "cli/run/status.h"

/* Not loaded yet. It has the limits and the sandbox, and its warnings go to standard error. */
des_model *setup_model(const options *chosen);

/* Tells the experiment which results the user wants to see. */
void setup_interests(const options *chosen, des_experiment *experiment);

/* Chooses the scenarios and plans. Free the experiment either way; it has the message of a failure. */
des_status setup_experiment(const options *chosen, des_model *model, des_experiment **experiment);

/* What a failed call of the library means for the command. */
exit_status exit_status_of(des_status status);

#endif
