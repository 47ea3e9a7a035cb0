#include "cli/db/schema.h"

#include "cli/text/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Step N leads from version N - 1 to N, and a new file takes them all, so every file of a version has one schema. A
 * step that was released never changes. docs/reference/database.md describes the outcome. */
static const char *const steps[] = {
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
    "  FROM scenarios JOIN jobs ON scenario = scenarios.id JOIN measures ON job = jobs.id;\n",

    "ALTER TABLE studies ADD COLUMN terminating INTEGER;\n"
    "ALTER TABLE studies ADD COLUMN drain INTEGER NOT NULL DEFAULT 0;\n"
    "ALTER TABLE studies ADD COLUMN unpooled INTEGER;\n"
    "ALTER TABLE studies ADD COLUMN legacy INTEGER;\n"
    "ALTER TABLE studies ADD COLUMN input_uncertainty INTEGER;\n"
    "ALTER TABLE studies ADD COLUMN minimize TEXT;\n"
    "ALTER TABLE studies ADD COLUMN maximize TEXT;\n"
    "ALTER TABLE studies ADD COLUMN subject_to TEXT;\n"
    "ALTER TABLE studies ADD COLUMN tolerance REAL;\n"
    "ALTER TABLE studies ADD COLUMN tolerance_relative INTEGER;\n"
    "ALTER TABLE studies ADD COLUMN budget INTEGER;\n"
    "ALTER TABLE studies ADD COLUMN sensitivity TEXT;\n"
    "ALTER TABLE studies ADD COLUMN course BLOB;\n"
    "CREATE TABLE tries (\n"
    "  study INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE, position INTEGER NOT NULL,\n"
    "  scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE, chosen INTEGER NOT NULL,\n"
    "  PRIMARY KEY (study, position)) WITHOUT ROWID;\n"
    "UPDATE studies SET unpooled = 1, legacy = 1;\n"
    "ALTER TABLE scenarios ADD COLUMN name TEXT;\n"
    "ALTER TABLE measures ADD COLUMN weight REAL;\n"
    "DROP VIEW results;\n"
    "CREATE VIEW results AS\n"
    "  SELECT study, scenario, label, replication, batch, result, value, weight\n"
    "  FROM scenarios JOIN jobs ON scenario = scenarios.id JOIN measures ON job = jobs.id WHERE kind = 'replication';\n"
    /* Release 0.1.0 stored a model's own `warmup = "auto"` as 0. Only its pilot runs give it away. */
    "UPDATE studies SET warmup = NULL WHERE warmup = 0 AND command NOT GLOB '* -w*' AND command NOT GLOB '* "
    "--warmup*'\n"
    "  AND id IN (SELECT study FROM scenarios JOIN jobs ON scenario = scenarios.id WHERE kind = 'pilot');\n",
};

enum { APPLICATION_ID = 0x64657372 /* "desr" */, SCHEMA_VERSION = COUNT_OF(steps) };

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

/* SQLite would only say so at the first write, and for a folder in words that hide the cause. */
static void check_writable(database *db) {
  char *real = realpath(db->path, NULL), *folder = text_copy(real ? real : db->path), *slash = strrchr(folder, '/');
  if (slash) slash[1] = '\0';
  if (real && access(real, W_OK) != 0)
    database_fail(db, SQLITE_READONLY, "the file is read-only");
  else if (access(slash ? folder : ".", W_OK) != 0 && errno != ENOENT && errno != ENOTDIR)
    database_fail(db, SQLITE_READONLY, "its folder is read-only, and SQLite keeps a journal there");
  free(real);
  free(folder);
}

/* 0 for a file with nothing in it. */
static int64_t read_version(database *db) {
  int64_t application = database_run(db, database_query(db, "PRAGMA application_id", ""));
  int64_t version = database_run(db, database_query(db, "PRAGMA user_version", ""));
  if (!application && !database_run(db, database_query(db, "SELECT count(*) FROM sqlite_master", ""))) return 0;
  check_marks(db, application, version);
  return version;
}

/* In one transaction, so that a file is never left between versions. */
static void upgrade(database *db) {
  database_begin(db, DATABASE_WRITE);
  int64_t version = read_version(db); /* another run may have got here first */
  for (int64_t step = version; !db->error && step < SCHEMA_VERSION; step++) database_execute(db, steps[step]);
  char *marks = text_format("PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID, SCHEMA_VERSION);
  if (version < SCHEMA_VERSION) database_execute(db, marks);
  free(marks);
  database_end(db);
}

exit_status schema_open(database *db, const char *path, bool writing) {
  *db = (database){.path = path, .patience = DATABASE_PATIENCE_SECONDS};
  check_header(db, writing);
  if (writing) check_writable(db);
  database_connect(db, writing);
  if (db->error) return database_explain(db);
  database_begin(db, DATABASE_READ);
  int64_t version = read_version(db);
  if (!version && !writing) database_fail(db, SQLITE_NOTFOUND, "it is empty");
  if (database_end(db) && version < SCHEMA_VERSION) {
    if (!writing) database_turn_to_copy(db);
    if (!db->error) upgrade(db);
  }
  return database_explain(db);
}
