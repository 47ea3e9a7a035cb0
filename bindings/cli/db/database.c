#include "cli/db/database.h"

#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "cli/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void database_fail(database *db, int error, const char *format, ...) {
  if (db->error) return;
  va_list arguments;
  va_start(arguments, format);
  free(db->message);
  db->message = text_vformat(format, arguments);
  db->error = error;
  va_end(arguments);
}

static void check(database *db, int result) {
  if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
  int system = result == SQLITE_IOERR || result == SQLITE_CANTOPEN ? sqlite3_system_errno(db->handle) : 0;
  database_fail(db, result, "%s", system ? strerror(system) : sqlite3_errmsg(db->handle));
}

exit_status database_explain(const database *db) {
  if (!db->error) return STATUS_DONE;
  console_say("cannot use %s: %s", db->path, db->message);
  if (db->error == SQLITE_BUSY && supervisor_stop_reason() != STOP_NONE)
    return supervisor_stop_reason() == STOP_INTERRUPTED ? STATUS_INTERRUPTED : STATUS_LIMIT;
  bool wrong_file = db->error == SQLITE_NOTADB || db->error == SQLITE_CANTOPEN || db->error == SQLITE_READONLY ||
                    db->error == SQLITE_NOTFOUND;
  return wrong_file ? STATUS_USAGE : STATUS_FAILED;
}

void database_execute(database *db, const char *sql) {
  if (!db->error) check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

void database_begin(database *db, database_access access) {
  static const char *const statements[] = {
      [DATABASE_READ] = "BEGIN", [DATABASE_WRITE] = "BEGIN IMMEDIATE", [DATABASE_ALONE] = "BEGIN EXCLUSIVE"};
  db->error = SQLITE_OK;
  database_run(db, database_query(db, statements[access], ""));
}

bool database_end(database *db) {
  for (size_t i = 0; i < DATABASE_STATEMENTS; i++) sqlite3_reset(db->prepared[i].statement);
  database_run(db, database_query(db, "COMMIT", ""));
  if (db->error) sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
  return !db->error;
}

static sqlite3_stmt *prepare(database *db, const char *sql) {
  for (size_t i = 0; !db->error && i < DATABASE_STATEMENTS; i++) {
    if (!db->prepared[i].statement) {
      free(db->prepared[i].sql);
      db->prepared[i].sql = text_copy(sql);
      check(db, sqlite3_prepare_v2(db->handle, sql, -1, &db->prepared[i].statement, NULL));
    }
    if (strcmp(db->prepared[i].sql, sql) == 0) return db->prepared[i].statement;
  }
  database_fail(db, SQLITE_INTERNAL, "too many kinds of statement");
  return NULL;
}

sqlite3_stmt *database_query(database *db, const char *sql, const char *types, ...) {
  sqlite3_stmt *query = prepare(db, sql);
  if (!query) return NULL;
  sqlite3_reset(query);
  va_list arguments;
  va_start(arguments, types);
  for (int place = 1; *types; place++, types++) {
    if (*types == 'i') check(db, sqlite3_bind_int64(query, place, va_arg(arguments, int64_t)));
    if (*types == 'r') check(db, sqlite3_bind_double(query, place, va_arg(arguments, double)));
    if (*types == 't') check(db, sqlite3_bind_text(query, place, va_arg(arguments, const char *), -1, SQLITE_STATIC));
    if (*types == 'b') {
      const void *bytes = va_arg(arguments, const void *);
      check(db, sqlite3_bind_blob64(query, place, bytes, va_arg(arguments, size_t), SQLITE_STATIC));
    }
  }
  va_end(arguments);
  return query;
}

void database_bind(database *db, sqlite3_stmt *query, int place, des_value value) {
  if (!query) return;
  switch (value.type) {
  case DES_TYPE_NIL: check(db, sqlite3_bind_null(query, place)); break;
  case DES_TYPE_NUMBER: check(db, sqlite3_bind_double(query, place, value.number)); break;
  case DES_TYPE_INTEGER: check(db, sqlite3_bind_int64(query, place, value.integer)); break;
  case DES_TYPE_BOOLEAN: check(db, sqlite3_bind_int64(query, place, value.boolean)); break;
  default: check(db, sqlite3_bind_text(query, place, value.string, -1, SQLITE_STATIC));
  }
}

bool database_next(database *db, sqlite3_stmt *query) {
  if (db->error) return false;
  int result = sqlite3_step(query);
  check(db, result);
  return result == SQLITE_ROW;
}

int64_t database_run(database *db, sqlite3_stmt *query) {
  int64_t last = 0;
  while (database_next(db, query)) last = sqlite3_column_int64(query, 0);
  return last;
}

const char *column_text(sqlite3_stmt *query, int column) {
  const unsigned char *text = sqlite3_column_text(query, column);
  return text ? (const char *)text : "";
}

des_value column_value(sqlite3_stmt *query, int column) {
  switch (sqlite3_column_type(query, column)) {
  case SQLITE_NULL: return (des_value){0};
  case SQLITE_INTEGER: return des_integer_value(sqlite3_column_int64(query, column));
  case SQLITE_FLOAT: return des_number_value(sqlite3_column_double(query, column));
  default: return des_string_value(column_text(query, column));
  }
}

double column_number(sqlite3_stmt *query, int column, double otherwise) {
  return sqlite3_column_type(query, column) == SQLITE_NULL ? otherwise : sqlite3_column_double(query, column);
}

/* SQLite's own wait cannot be interrupted, and says nothing. */
static int wait_for_lock(void *context, int tries) {
  enum { PAUSE_MICROSECONDS = 10000 };
  database *db = context;
  if (!tries) db->waiting_since = seconds_elapsed();
  double waited = seconds_elapsed() - db->waiting_since;
  if (waited > 1 && !db->has_told_of_lock) console_say("%s is locked by another program; waiting", db->path);
  db->has_told_of_lock |= waited > 1;
  if (waited > (supervisor_stop_reason() == STOP_NONE ? db->patience : DATABASE_BRIEF_SECONDS)) return false;
  usleep(PAUSE_MICROSECONDS);
  return true;
}

/* The journal stays SQLite's default: a write-ahead log needs shared memory, which a cluster's file system lacks. */
void database_connect(database *db, bool create) {
  if (db->error) return;
  char *plain = text_format("%s%s", *db->path == '/' ? "" : "./", db->path); /* never ":memory:" or a URI */
  check(db, sqlite3_open_v2(plain, &db->handle, SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0), NULL));
  free(plain);
  if (db->error) return;
  sqlite3_busy_handler(db->handle, wait_for_lock, db);
  /* To spill its cache SQLite needs the file to itself, and while another program reads, it would wait at each insert.
   */
  database_execute(db, "PRAGMA cache_spill = OFF");
}

static void disconnect(database *db) {
  for (size_t i = 0; i < DATABASE_STATEMENTS; i++) {
    sqlite3_finalize(db->prepared[i].statement);
    free(db->prepared[i].sql);
  }
  memset(db->prepared, 0, sizeof db->prepared);
  sqlite3_close(db->handle);
}

void database_turn_to_copy(database *db) {
  sqlite3 *copy;
  int result = sqlite3_open("", &copy); /* in memory until it is large, and gone once it is closed */
  sqlite3_backup *backup = result == SQLITE_OK ? sqlite3_backup_init(copy, "main", db->handle, "main") : NULL;
  result = backup ? sqlite3_backup_step(backup, -1) : SQLITE_NOMEM;
  sqlite3_backup_finish(backup);
  if (result != SQLITE_DONE) database_fail(db, result, "%s, while copying it to read it", sqlite3_errstr(result));
  disconnect(db);
  db->handle = copy;
}

void database_close(database *db) {
  disconnect(db);
  free(db->message);
  *db = (database){0};
}
