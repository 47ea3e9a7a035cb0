#include "cli/db/studies.h"

#include "cli/db/schema.h"
#include "cli/output/json.h"
#include "cli/output/labels.h"
#include "cli/text/columns.h"
#include "cli/text/csv_cells.h"
#include "experiment/document.h"

#include <stdlib.h>

static const char list_sql[] = "SELECT id AS study, model, started, seed, duration, coalesce(warmup, 'auto') AS warmup,"
                               " (SELECT count(*) FROM scenarios WHERE study = studies.id AND (position IS NOT NULL"
                               "  OR coalesce(minimize, maximize, sensitivity) IS NOT NULL)) AS scenarios,"
                               " (SELECT count(*) FROM scenarios JOIN jobs ON scenario = scenarios.id"
                               "  WHERE study = studies.id AND kind = 'replication') AS replications, command"
                               " FROM studies ORDER BY id";

static void list_table(database *db, sqlite3_stmt *query, FILE *out) {
  columns table = {0};
  for (int i = 0; i < sqlite3_column_count(query); i++) columns_add(&table, ALIGN_LEFT, sqlite3_column_name(query, i));
  columns_end_row(&table);
  while (database_next(db, query)) {
    for (int i = 0; i < sqlite3_column_count(query); i++) {
      des_value value = column_value(query, i);
      char *text = value.type == DES_TYPE_NIL ? text_copy("none") : value_text(value);
      columns_add(&table, ALIGN_LEFT, text);
      free(text);
    }
    columns_end_row(&table);
  }
  columns_write(&table, out);
}

static void list_json(database *db, sqlite3_stmt *query, FILE *out) {
  fprintf(out, "{\n  \"format\": %d,\n  \"studies\": [", DES_DOCUMENT_FORMAT);
  for (const char *lead = "\n    { "; database_next(db, query); lead = ",\n    { ") {
    for (int i = 0; i < sqlite3_column_count(query); i++) {
      fprintf(out, "%s\"%s\": ", i ? ", " : lead, sqlite3_column_name(query, i));
      put_json_value(out, column_value(query, i));
    }
    fputs(" }", out);
  }
  fputs("\n  ]\n}\n", out);
}

static void list_csv(database *db, sqlite3_stmt *query, FILE *out) {
  int count = sqlite3_column_count(query);
  for (int i = 0; i < count; i++) fprintf(out, "%s%c", sqlite3_column_name(query, i), i + 1 < count ? ',' : '\n');
  while (database_next(db, query)) {
    for (int i = 0; i < count; i++) {
      put_csv_value(out, column_value(query, i));
      fputc(i + 1 < count ? ',' : '\n', out);
    }
  }
}

exit_status studies_list(const options *chosen, output *out) {
  static void (*const writers[])(database *, sqlite3_stmt *, FILE *) = {
      [FORMAT_TABLE] = list_table, [FORMAT_JSON] = list_json, [FORMAT_CSV] = list_csv};
  database db;
  exit_status status = schema_open(&db, chosen->database, false);
  if (status == STATUS_DONE) {
    /* Into memory first, so that a slow reader of the list does not keep a run from committing. */
    text_builder list;
    database_begin(&db, DATABASE_READ);
    writers[chosen->format](&db, database_query(&db, list_sql, ""), text_start(&list));
    database_end(&db);
    char *text = text_finish(&list);
    status = database_explain(&db);
    if (status == STATUS_DONE) fputs(text, output_begin(out));
    if (status == STATUS_DONE && !output_commit(out)) status = STATUS_FAILED;
    free(text);
  }
  database_close(&db);
  return status;
}
