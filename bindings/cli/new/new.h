/* --new: a model to start from. Each file in kinds/ is one, and its first line says what it is. */
#ifndef DES_CLI_NEW_NEW_H
#define DES_CLI_NEW_NEW_H

#include "cli/output/output.h"
#include "cli/run/status.h"

/* Makes the file, unless there is one. An empty name lists the kinds; `path` may be NULL. */
exit_status new_model(const char *name, const char *path, output *standard_output);

#endif
