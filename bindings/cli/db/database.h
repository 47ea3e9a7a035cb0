/* A results file in SQLite: recognising it, its schema, and statements whose errors stick.
 * After an error the calls do nothing and give no rows, until the next database_begin. One thread at a time. */
#ifndef DES_CLI_DB_DATABASE_H
#define DES_CLI_DB_DATABASE_H

#include "cli/run/status.h"

#include <desrun/host.h>
#include <sqlite3.h>

enum { DATABASE_STATEMENTS = 48, DATABASE_PATIENCE_SECONDS = 60 };

typedef struct database {
  sqlite3 *handle;
  const char *path;
  int error;
  char *message;
  struct {
    const char *sql;
    sqlite3_stmt *statement;
  } prepared[DATABASE_STATEMENTS];
} database;

/* With `create`, a missing or empty file becomes a database. Says why if it fails. Close it either way. */
exit_status database_open(database *db, const char *path, bool create);
void database_close(database *db);

/* database_end commits, or after an error rolls back and returns false. */
void database_begin(database *db, bool writing);
bool database_end(database *db);

/* `sql` must be a literal, as its address finds the prepared statement. `types` has a letter for each argument:
 * i int64_t, r double (NaN is NULL), t text (or NULL), b bytes then their size_t. Nothing is copied. */
sqlite3_stmt *database_query(database *db, const char *sql, const char *types, ...);
bool database_next(database *db, sqlite3_stmt *query);

/* Runs a query to its end; returns the first column of its last row, or 0 if it had none. */
int64_t database_run(database *db, sqlite3_stmt *query);

/* Text that is NULL comes as "", and a number that is NULL as `otherwise`. */
const char *column_text(sqlite3_stmt *query, int column);
double column_number(sqlite3_stmt *query, int column, double otherwise);

/* Raises an error of our own. */
void database_fail(database *db, int error, const char *format, ...) DES_PRINTF(3, 4);

/* Says what the error was, and gives the exit status for it. */
exit_status database_explain(const database *db);

#endif
