/* A connection to a results file in SQLite, with statements whose errors stick.
 * After an error the calls do nothing and give no rows, until the next database_begin. One thread at a time. */
#ifndef DES_CLI_DB_DATABASE_H
#define DES_CLI_DB_DATABASE_H

#include "cli/run/status.h"

#include <desrun/host.h>
#include <sqlite3.h>

enum { DATABASE_STATEMENTS = 48 + 2 * 64, DATABASE_PATIENCE_SECONDS = 60 };
#define DATABASE_BRIEF_SECONDS 0.2

/* Others may read while we write, up to the commit, but not while we have the file alone. */
typedef enum database_access { DATABASE_READ, DATABASE_WRITE, DATABASE_ALONE } database_access;

typedef struct database {
  sqlite3 *handle;
  const char *path;
  int error;
  char *message;
  double patience; /* seconds to wait for a lock; once the run is stopping, the wait is brief */
  double waiting_since;
  bool has_told_of_lock;
  struct {
    char *sql;
    sqlite3_stmt *statement;
  } prepared[DATABASE_STATEMENTS];
} database;

/* Set `path` and `patience` first. The struct must stay where it is. */
void database_connect(database *db, bool create);
/* From here on it works on a private copy of the file. */
void database_turn_to_copy(database *db);
void database_close(database *db);

/* database_end commits, or after an error rolls back and returns false. */
void database_begin(database *db, database_access access);
bool database_end(database *db);

/* A statement is prepared once, so one text serves one query at a time. `types` has a letter for each argument:
 * i int64_t, r double (NaN is NULL), t text (or NULL), b bytes then their size_t. Nothing is copied. */
sqlite3_stmt *database_query(database *db, const char *sql, const char *types, ...);
/* Gives a query one more argument. Places count from 1. */
void database_bind(database *db, sqlite3_stmt *query, int place, des_value value);
/* For statements that take no arguments and give no rows. */
void database_execute(database *db, const char *sql);
bool database_next(database *db, sqlite3_stmt *query);

/* Runs a query to its end; returns the first column of its last row, or 0 if it had none. */
int64_t database_run(database *db, sqlite3_stmt *query);

/* Text that is NULL comes as "", and a number that is NULL as `otherwise`. */
const char *column_text(sqlite3_stmt *query, int column);
des_value column_value(sqlite3_stmt *query, int column);
double column_number(sqlite3_stmt *query, int column, double otherwise);

/* Raises an error of our own. */
void database_fail(database *db, int error, const char *format, ...) DES_PRINTF(3, 4);

/* Says what the error was, and gives the exit status for it. */
exit_status database_explain(const database *db);

#endif
