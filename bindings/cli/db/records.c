#include "cli/db/records.h"

#include "cli/text/text.h"
#include "experiment/facts.h"
#include "experiment/lists.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const job_kinds[] = {[DES_JOB_PROBE] = "probe",
                                        [DES_JOB_PILOT] = "pilot",
                                        [DES_JOB_REPLICATION] = "replication",
                                        [DES_JOB_RESAMPLED] = "resampled"};
static const char *const value_types[] = {
    [DES_TYPE_NIL] = "nil",       [DES_TYPE_NUMBER] = "number",   [DES_TYPE_INTEGER] = "integer",
    [DES_TYPE_STRING] = "string", [DES_TYPE_BOOLEAN] = "boolean", [DES_TYPE_OTHER] = "list"};

unsigned index_of(const char *word, const char *const *words, unsigned count) {
  while (--count && strcmp(word, words[count]) != 0) continue;
  return count;
}

void job_write(database *db, int64_t scenario, const des_job *job, const des_outcome *outcome) {
  static const char add_job[] =
      "INSERT INTO jobs (scenario, kind, replication, duration, warmup, events, measures, remainder)"
      " VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING";
  static const char add_measure[] = "INSERT INTO measures VALUES (?, ?, nullif(?, 0), ?, ?, ?)";
  database_run(db, database_query(db, add_job, "itirriib", scenario, job_kinds[job->kind], (int64_t)job->replication,
                                  job->duration, job->warmup, (int64_t)outcome->events, (int64_t)outcome->row_count,
                                  outcome->remainder, outcome->remainder_size));
  if (db->error || sqlite3_changes(db->handle) == 0) return;
  int64_t id = sqlite3_last_insert_rowid(db->handle);
  des_facts_reader reader = des_outcome_facts(outcome);
  for (size_t i = 0; i < outcome->row_count; i++) {
    const des_row *row = &outcome->rows[i];
    des_row_facts facts;
    /* The remainder has the weight too, and is what is read back. The column is for users' own queries. */
    double weight = des_read_facts(&reader, &facts) && des_is_weighted(facts.traits) ? facts.weight : NAN;
    database_run(db, database_query(db, add_measure, "iiitrr", id, (int64_t)i + 1, (int64_t)row->batch, row->name,
                                    row->value, weight));
  }
}

static des_row *read_rows(database *db, int64_t job, text_list *names) {
  static const char sql[] = "SELECT result, value, batch FROM measures WHERE job = ? ORDER BY position";
  des_row *rows = NULL;
  size_t room = 0;
  for (sqlite3_stmt *query = database_query(db, sql, "i", job); database_next(db, query);) {
    size_t i = names->count;
    if (i == room) rows = allocated(reallocarray(rows, room = 2 * room + 32, sizeof *rows));
    list_take(names, text_copy(column_text(query, 0)));
    rows[i] = (des_row){names->items[i], sqlite3_column_double(query, 1), (uint64_t)sqlite3_column_int64(query, 2)};
  }
  return rows;
}

const des_outcome *job_read(database *db, const des_experiment *experiment, int64_t scenario, const des_job *job,
                            int64_t newest) {
  static const char sql[] = "SELECT id, events, measures, remainder FROM jobs WHERE scenario = ? AND kind = ?"
                            " AND replication = ? AND duration = ? AND warmup = ? AND id <= ?";
  sqlite3_stmt *query = database_query(db, sql, "itirri", scenario, job_kinds[job->kind], (int64_t)job->replication,
                                       job->duration, job->warmup, newest);
  if (!database_next(db, query)) return NULL;
  int64_t id = sqlite3_column_int64(query, 0);
  text_list names = {0};
  des_row *rows = read_rows(db, id, &names);
  des_outcome parts = {.events = (uint64_t)sqlite3_column_int64(query, 1), .rows = rows, .row_count = names.count};
  parts.remainder = sqlite3_column_blob(query, 3);
  parts.remainder_size = (size_t)sqlite3_column_bytes(query, 3);

  const des_outcome *outcome = NULL;
  bool whole = !db->error && (int64_t)names.count == sqlite3_column_int64(query, 2);
  des_status status = whole ? des_outcome_build(experiment, &parts, &outcome) : DES_ERROR_ARGUMENT;
  if (status == DES_ERROR_MEMORY)
    database_fail(db, SQLITE_NOMEM, "out of memory");
  else if (status != DES_OK)
    database_fail(db, SQLITE_CORRUPT, "row %lld of the table jobs is damaged; delete it to have it run again",
                  (long long)id);
  free(rows);
  list_free(&names);
  return status == DES_OK ? outcome : NULL;
}

void param_write(database *db, int64_t scenario, des_param param) {
  sqlite3_stmt *query = database_query(db, "INSERT INTO params VALUES (?, ?, ?, ?)", "itt", scenario, param.name,
                                       value_types[param.value.type]);
  database_bind(db, query, 4, param.value);
  database_run(db, query);
}

des_param param_read(sqlite3_stmt *query) {
  des_param param = {column_text(query, 0), des_string_value("")};
  switch (index_of(column_text(query, 1), value_types, COUNT_OF(value_types))) {
  case DES_TYPE_NUMBER: param.value = des_number_value(column_number(query, 2, NAN)); break;
  case DES_TYPE_INTEGER: param.value = des_integer_value(sqlite3_column_int64(query, 2)); break;
  case DES_TYPE_BOOLEAN: param.value = des_boolean_value(sqlite3_column_int64(query, 2) != 0); break;
  case DES_TYPE_OTHER: param.value = des_list_value(column_text(query, 2)); break;
  default: param.value.string = column_text(query, 2);
  }
  return param;
}

static sqlite3_stmt *field_query(database *db, const char *before, const des_plan_field *field, const char *after,
                                 int64_t study) {
  char *sql = text_format("%s %s %s WHERE id = ?1", before, field->column, after);
  sqlite3_stmt *query = database_query(db, sql, "i", study);
  free(sql);
  return query;
}

void field_write(database *db, int64_t study, const des_plan_field *field, des_value value) {
  sqlite3_stmt *query = field_query(db, "UPDATE studies SET", field, "= ?2", study);
  database_bind(db, query, 2, value);
  database_run(db, query);
}

des_value field_read(database *db, int64_t study, const des_plan_field *field) {
  sqlite3_stmt *query = field_query(db, "SELECT", field, "FROM studies", study);
  return database_next(db, query) ? column_value(query, 0) : (des_value){0};
}
