/* A study's files are checked by the names that the model asked for. That proves something only if it would ask for
 * the same names again, and it may have built them from its own path or from Lua's search paths. So a study also
 * records those, as the kinds "origin" and "search", once it has a name that could depend on them. */
#include "cli/db/sources.h"

#include "cli/db/records.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const kinds[] = {
    [DES_INPUT_MODEL] = "model", [DES_INPUT_MODULE] = "module", [DES_INPUT_DATA] = "data", [DES_INPUT_OTHER] = "file"};
static const char *const search_variables[] = {"LUA_PATH", "LUA_CPATH"};
static const char find_sql[] = "SELECT sha256 FROM inputs WHERE study = ? AND kind = ? AND name = ?";

static const char *search_path(const char *variable) {
  char *versioned = text_format("%s_5_4", variable);
  const char *value = getenv(versioned);
  free(versioned);
  if (!value) value = getenv(variable);
  return value ? value : ";;";
}

/* Whether desrun, and not the model, put the model's folder before the name. */
static bool is_beside_model(const des_input *input) {
  if (input->kind == DES_INPUT_MODULE) return input->name[0] != '/' && strncmp(input->name, "./", 2) != 0;
  return input->kind == DES_INPUT_DATA && *input->path && strcmp(input->path, input->name) != 0;
}

typedef struct writer {
  database *db;
  int64_t study;
  const des_model *model;
} writer;

static void add_row(const writer *to, const char *kind, const char *name, const char *path, const char *hash) {
  static const char sql[] = "INSERT INTO inputs VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING";
  database_run(to->db, database_query(to->db, sql, "itttt", to->study, kind, name, path, hash));
}

static des_status write_input(const des_input *input, void *context) {
  const writer *to = context;
  sqlite3_stmt *known = database_query(to->db, find_sql, "itt", to->study, kinds[input->kind], input->name);
  if (database_next(to->db, known)) {
    if (strcmp(column_text(known, 0), input->hash) != 0)
      database_fail(to->db, SQLITE_CONSTRAINT, "%s has changed since study %lld first read it", input->name,
                    (long long)to->study);
    return DES_OK;
  }
  add_row(to, kinds[input->kind], input->name, input->path, input->hash);
  if (input->kind == DES_INPUT_MODEL) return DES_OK;
  add_row(to, "origin", des_model_path(to->model), des_model_path(to->model), "");
  if (input->kind != DES_INPUT_MODULE || is_beside_model(input)) return DES_OK;
  for (size_t i = 0; i < COUNT_OF(search_variables); i++)
    add_row(to, "search", search_variables[i], search_path(search_variables[i]), "");
  return DES_OK;
}

void sources_write(database *db, int64_t study, const des_model *model) {
  if (des_model_inputs(model, write_input, &(writer){db, study, model}) != DES_OK)
    database_fail(db, SQLITE_NOMEM, "the files that the model read cannot be listed");
}

/* An entry is a digit for the kind, then + or - for found or missing, then the name. */
static des_status list_input(const des_input *input, void *list) {
  list_take(list, text_format("%d%c%s", (int)input->kind, *input->path ? '+' : '-', input->name));
  return DES_OK;
}

text_list sources_of_loading(const des_model *model) {
  text_list list = {0};
  allocated(des_model_inputs(model, list_input, &list) == DES_OK ? &list : NULL);
  return list;
}

static des_input_kind kind_of(const char *entry) { return (des_input_kind)(entry[0] - '0'); }

static bool was_asked_for(const text_list *loading, const des_input *input) {
  for (size_t i = 0; i < loading->count; i++)
    if (kind_of(loading->items[i]) == input->kind && strcmp(loading->items[i] + 2, input->name) == 0) return true;
  return false;
}

static const char *file_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static bool look_at_folder(const char *path, struct stat *about) {
  char *folder = text_format("%.*s.", (int)(file_name(path) - path), path);
  bool seen = stat(folder, about) == 0;
  free(folder);
  return seen;
}

/* How the model's path compares with those under which the study read its files. */
typedef struct move {
  bool renamed, other_folder, from_named_folder;
} move;

static move move_since(database *db, int64_t study, const char *path) {
  static const char sql[] = "SELECT path FROM inputs WHERE study = ?1 AND kind = 'origin' UNION ALL"
                            " SELECT path FROM studies WHERE id = ?1"
                            " AND NOT EXISTS (SELECT 1 FROM inputs WHERE study = ?1 AND kind = 'origin')";
  move moved = {0};
  for (sqlite3_stmt *query = database_query(db, sql, "i", study); database_next(db, query);) {
    const char *origin = column_text(query, 0);
    struct stat then, now;
    moved.renamed |= strcmp(file_name(origin), file_name(path)) != 0;
    moved.other_folder |= !look_at_folder(origin, &then) || !look_at_folder(path, &now) || then.st_dev != now.st_dev ||
                          then.st_ino != now.st_ino;
    moved.from_named_folder |= file_name(origin) != origin;
  }
  return moved;
}

/* Whether the stored name leads to the file that the model would read from where it is now. */
static bool survives(move moved, const des_model *model, const des_input *stored) {
  if (moved.renamed) return false;
  if (!moved.other_folder || is_beside_model(stored)) return true;
  /* A table in the working folder was beside the model too, if the model was there. */
  des_input now;
  return stored->kind == DES_INPUT_DATA && !moved.from_named_folder &&
         des_model_find_input(model, stored->kind, stored->name, &now) == DES_OK && is_beside_model(&now);
}

static char *describe(des_input_kind kind, const char *name) {
  if (kind == DES_INPUT_MODEL) return text_copy("the model's text");
  return text_format("%s%s", kind == DES_INPUT_MODULE ? "the module " : "", name);
}

static char *stored_file_changed(database *db, int64_t study, const des_model *model, const text_list *loading) {
  /* Code first: a file that is looked up joins the model's list, and changed code may have no use for it. */
  static const char sql[] = "SELECT kind, name, path, sha256 FROM inputs WHERE study = ?"
                            " AND kind NOT IN ('origin', 'search') ORDER BY kind <> 'model', kind <> 'module', name";
  move moved = move_since(db, study, des_model_path(model));
  for (sqlite3_stmt *query = database_query(db, sql, "i", study); database_next(db, query);) {
    des_input now, stored = {.kind = index_of(column_text(query, 0), kinds, COUNT_OF(kinds)),
                             .name = column_text(query, 1),
                             .path = column_text(query, 2)};
    if (!was_asked_for(loading, &stored) && !survives(moved, model, &stored))
      return text_format("the model's path, on which %s may depend,", stored.name);
    bool known = des_model_find_input(model, stored.kind, stored.name, &now) == DES_OK;
    bool is_pipe = known && !*now.hash && *now.path;
    if (!known || is_pipe || strcmp(now.hash, column_text(query, 3)) != 0) return describe(stored.kind, stored.name);
  }
  return NULL;
}

static char *search_changed(database *db, int64_t study) {
  static const char sql[] = "SELECT name, path FROM inputs WHERE study = ? AND kind = 'search'";
  for (sqlite3_stmt *query = database_query(db, sql, "i", study); database_next(db, query);)
    if (strcmp(search_path(column_text(query, 0)), column_text(query, 1)) != 0) return text_copy(column_text(query, 0));
  return NULL;
}

static char *file_new_to_study(database *db, int64_t study, const text_list *loading) {
  for (size_t i = 0; i < loading->count; i++) {
    const char *entry = loading->items[i], *name = entry + 2;
    if (entry[1] == '+' && !database_next(db, database_query(db, find_sql, "itt", study, kinds[kind_of(entry)], name)))
      return describe(kind_of(entry), name);
  }
  return NULL;
}

char *sources_changed(database *db, int64_t study, const des_model *model, const text_list *loading) {
  char *what = stored_file_changed(db, study, model, loading);
  if (!what) what = search_changed(db, study);
  return what ? what : file_new_to_study(db, study, loading);
}
