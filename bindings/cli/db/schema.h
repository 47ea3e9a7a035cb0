/* Opening a results file: recognising it, and bringing its schema up to date. */
#ifndef DES_CLI_DB_SCHEMA_H
#define DES_CLI_DB_SCHEMA_H

#include "cli/db/database.h"

/* For writing, a missing or empty file becomes a database, and an older one is upgraded. For reading, the file is left
 * as it is, and an older one is upgraded in a copy. Says why if it fails. Close it either way. */
exit_status schema_open(database *db, const char *path, bool writing);

#endif
