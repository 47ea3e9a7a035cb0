#include "cli/db/database.h"

#include "cli/text/console.h"
#include "cli/text/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { APPLICATION_ID = 0x64657372 /* "desr" */, SCHEMA_VERSION = 1 };

/* docs/long-experiments.md describes it. A change needs a new version, and code that upgrades older files. */
static const char schema[] =
    "CREATE TABLE studies (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  model TEXT NOT NULL, path TEXT NOT NULL, started TEXT NOT NULL,\n"
    "  engine TEXT NOT NULL, seed INTEGER NOT NULL, duration REAL, warmup REAL, batches INTEGER NOT NULL,\n"
    "  command TEXT NOT NULL, replications INTEGER, replication INTEGER, confidence REAL, compare INTEGER,\n"
    "  precision REAL, precision_relative INTEGER, precision_on TEXT, max_replications INTEGER);\n"
    "CREATE TABLE inputs (\n"
    "  study INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE,\n"
    "  kind TEXT NOT NULL, name TEXT NOT NULL, path TEXT NOT NULL, sha256 TEXT NOT NULL,\n"
    "  PRIMARY KEY (study, kind, name)) WITHOUT ROWID;\n"
    "CREATE TABLE scenarios (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  study INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE,\n"
    "  label TEXT NOT NULL, position INTEGER, wanted INTEGER NOT NULL DEFAULT 0,\n"
    "  UNIQUE (study, label));\n"
    "CREATE TABLE params (\n"
    "  scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,\n"
    "  name TEXT NOT NULL, type TEXT NOT NULL, value,\n"
    "  PRIMARY KEY (scenario, name)) WITHOUT ROWID;\n"
    "CREATE TABLE jobs (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,\n"
    "  kind TEXT NOT NULL, replication INTEGER NOT NULL, duration REAL NOT NULL, warmup REAL NOT NULL,\n"
    "  events INTEGER NOT NULL, measures INTEGER NOT NULL, remainder BLOB,\n"
    "  UNIQUE (scenario, kind, replication, duration, warmup));\n"
    "CREATE TABLE measures (\n"
    "  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,\n"
    "  position INTEGER NOT NULL, batch INTEGER, result TEXT NOT NULL, value REAL NOT NULL,\n"
    "  PRIMARY KEY (job, position)) WITHOUT ROWID;\n"
    "CREATE VIEW results AS\n"
    "  SELECT study, scenario, label, replication, batch, result, value\n"
    "  FROM scenarios JOIN jobs ON scenario = scenarios.id JOIN measures ON job = jobs.id;\n";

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
  bool wrong_file = db->error == SQLITE_NOTADB || db->error == SQLITE_CANTOPEN || db->error == SQLITE_READONLY ||
                    db->error == SQLITE_NOTFOUND;
  return wrong_file ? STATUS_USAGE : STATUS_FAILED;
}

static void execute(database *db, const char *sql) {
  if (!db->error) check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

void database_begin(database *db, bool writing) {
  db->error = SQLITE_OK;
  database_run(db, database_query(db, writing ? "BEGIN IMMEDIATE" : "BEGIN", ""));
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
      db->prepared[i].sql = sql;
      check(db, sqlite3_prepare_v2(db->handle, sql, -1, &db->prepared[i].statement, NULL));
    }
    if (db->prepared[i].sql == sql) return db->prepared[i].statement;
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

double column_number(sqlite3_stmt *query, int column, double otherwise) {
  return sqlite3_column_type(query, column) == SQLITE_NULL ? otherwise : sqlite3_column_double(query, column);
}

static void check_marks(database *db, int64_t application, int64_t version) {
  if (application != APPLICATION_ID || version < 1)
    database_fail(db, SQLITE_NOTADB, "it is not a desrun database, and is left as it is");
  else if (version > SCHEMA_VERSION)
    database_fail(db, SQLITE_NOTADB,
                  "a newer desrun wrote it (schema %lld; this one knows %d), and it is left as it is",
                  (long long)version, SCHEMA_VERSION);
}

static int64_t big_endian(const unsigned char *bytes) {
  return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/* Even to read a file, SQLite may roll back its journal or merge its log. So the header is read without it. */
static void check_header(database *db, bool create) {
  enum { HEADER_SIZE = 100, VERSION_AT = 60, APPLICATION_AT = 68 };
  static const char magic[] = "SQLite format 3";
  unsigned char header[HEADER_SIZE] = {0};
  struct stat about;
  int file = open(db->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) {
    if (errno != ENOENT || !create) database_fail(db, SQLITE_CANTOPEN, "%s", strerror(errno));
    return;
  }
  ssize_t size = fstat(file, &about) == 0 && S_ISREG(about.st_mode) ? read(file, header, sizeof header) : -1;
  close(file);
  bool is_sqlite = size == HEADER_SIZE && memcmp(header, magic, sizeof magic) == 0;
  if (size != 0) check_marks(db, is_sqlite ? big_endian(header + APPLICATION_AT) : 0, big_endian(header + VERSION_AT));
}

static void check_or_create_schema(database *db, bool create) {
  database_begin(db, create);
  int64_t application = database_run(db, database_query(db, "PRAGMA application_id", ""));
  int64_t version = database_run(db, database_query(db, "PRAGMA user_version", ""));
  if (application || database_run(db, database_query(db, "SELECT count(*) FROM sqlite_master", ""))) {
    check_marks(db, application, version);
  } else if (create) {
    char *marks = text_format("PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID, SCHEMA_VERSION);
    execute(db, marks);
    execute(db, schema);
    free(marks);
  } else {
    database_fail(db, SQLITE_NOTFOUND, "it is empty");
  }
  database_end(db);
}

/* The journal stays SQLite's default: a write-ahead log needs shared memory, which a cluster's file system lacks. */
exit_status database_open(database *db, const char *path, bool create) {
  *db = (database){.path = path};
  check_header(db, create);
  if (db->error) return database_explain(db);
  char *plain = text_format("%s%s", *path == '/' ? "" : "./", path); /* never ":memory:" or a URI */
  check(db, sqlite3_open_v2(plain, &db->handle, SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0), NULL));
  free(plain);
  if (db->error) return database_explain(db);
  sqlite3_busy_timeout(db->handle, 1000 * DATABASE_PATIENCE_SECONDS);
  check_or_create_schema(db, create);
  return database_explain(db);
}

void database_close(database *db) {
  for (size_t i = 0; i < DATABASE_STATEMENTS; i++) sqlite3_finalize(db->prepared[i].statement);
  sqlite3_close(db->handle);
  free(db->message);
  *db = (database){0};
}
