/* --help and --version. */
#ifndef DES_CLI_OPTIONS_HELP_H
#define DES_CLI_OPTIONS_HELP_H

#include "cli/output/output.h"
#include "cli/run/status.h"

#include <desrun/host.h>

exit_status help_write_version(output *out);
exit_status help_write_options(output *out);

/* A loaded model's parameters and settings. */
exit_status help_write_model(const des_model *model, output *out);

#endif
