/* Scenarios from a table file, one to a row. */
#include <string.h>

#include "experiment/experiment.h"
#include "tables/file.h"
#include "tables/table.h"

#define MAX_FILE_SIZE ((size_t)64 << 20)

/* The parameter of exactly this name, or else the only one whose name differs just in case and spacing. */
static const des_param *param_for(des_param_list params, const char *column) {
  const des_param *alike = NULL;
  size_t alikes = 0;
  for (size_t i = 0; i < params.count; i++) {
    const des_param *param = &params.items[i];
    if (strcmp(param->name, column) == 0) return param;
    if (!des_same_name(param->name, column)) continue;
    alike = param;
    alikes++;
  }
  return alikes == 1 ? alike : NULL;
}

/* What a column sets, with a value of its type: a parameter, an element of a list, or the row's label. */
static des_status find_column(const des_experiment *experiment, const char *name, des_param *column,
                              char message[DES_MESSAGE_SIZE]) {
  const des_param *param = param_for(experiment->outline.declared, name);
  const char *label = des_same_name(name, "scenario") ? "scenario" : des_same_name(name, "name") ? "name" : NULL;
  size_t index, element;
  if (param)
    *column = *param;
  else if (des_space_is_label(&experiment->space, label))
    *column = (des_param){label, des_string_value("")};
  else if (des_locate_param(experiment->outline.declared, name, &index, &element, message) == DES_OK)
    *column = (des_param){name, des_number_value(0)};
  else
    return DES_ERROR_ARGUMENT;
  return DES_OK;
}

/* An empty cell gives nil. */
static des_status read_cell(des_experiment *experiment, const des_table *table, size_t row, size_t column,
                            const des_param *param, des_value *value) {
  const char *written = des_table_written(table, row, column);
  char message[DES_MESSAGE_SIZE];
  des_cell cell;
  des_table_cell(table, row, column, &cell);
  *value = *written ? des_string_value(written) : (des_value){0};
  if (!*written || param->value.type == DES_TYPE_STRING) return DES_OK;
  if (cell.kind == DES_CELL_INTEGER || cell.kind == DES_CELL_FLOAT)
    *value = des_number_value(cell.number);
  else if (cell.kind == DES_CELL_BOOLEAN)
    *value = des_boolean_value(cell.number != 0);
  else if (des_parse_param((des_param_list){param, 1}, param->name, written, value, message) != DES_OK)
    return des_experiment_refuse(experiment, "%s", message);
  return DES_OK;
}

/* Where rows have labels, the row of defaults has one too, so a row with nothing in it only sets others apart. */
static bool is_spacer(const des_table *table, size_t row) {
  bool has_labels = false;
  for (size_t column = 0; column < des_table_columns(table); column++) {
    if (*des_table_written(table, row, column)) return false;
    const char *name = des_table_name(table, column);
    has_labels |= des_same_name(name, "scenario") || des_same_name(name, "name");
  }
  return has_labels;
}

static des_status add_row(des_experiment *experiment, const des_table *table, size_t row, const des_param *columns,
                          des_param *params) {
  size_t count = 0;
  for (size_t column = 0; column < des_table_columns(table); column++) {
    params[count].name = columns[column].name;
    DES_TRY(read_cell(experiment, table, row, column, &columns[column], &params[count].value));
    count += params[count].value.type != DES_TYPE_NIL;
  }
  return des_experiment_add_row(experiment, params, count);
}

static des_status add_rows(des_experiment *experiment, const char *path, const des_table *table, des_param *columns) {
  size_t count = des_table_columns(table);
  for (size_t column = 0; column < count; column++) {
    const char *name = des_table_name(table, column);
    char message[DES_MESSAGE_SIZE];
    if (find_column(experiment, name, &columns[column], message) != DES_OK)
      return des_experiment_refuse(experiment, "%s: column %zu: %s", path, column + 1, message);
  }
  if (!des_table_rows(table)) return des_experiment_refuse(experiment, "%s: there are no rows below the header", path);
  for (size_t row = 0; row < des_table_rows(table); row++) {
    if (is_spacer(table, row)) continue;
    des_status status = add_row(experiment, table, row, columns, columns + count);
    if (status != DES_OK)
      return des_failure_set(&experiment->failure, experiment->allocator, status, "%s: row %zu: %s", path,
                             des_table_row_in_file(table, row), des_experiment_message(experiment));
  }
  return DES_OK;
}

static des_status read_table(des_experiment *experiment, const char *path, des_table **table) {
  char message[DES_TABLE_MESSAGE_SIZE];
  des_file file;
  des_status status = des_read_file(experiment->allocator, path, MAX_FILE_SIZE, &file, message, sizeof message);
  if (status != DES_OK)
    return des_failure_set(&experiment->failure, experiment->allocator, status, "%s: %s", path, message);
  *table = des_table_parse(experiment->allocator, file.bytes, file.size, &(des_table_options){.of_scenarios = true},
                           message, sizeof message);
  des_free(experiment->allocator, file.bytes);
  return *table ? DES_OK : des_experiment_refuse(experiment, "%s: %s", path, message);
}

des_status des_experiment_read_rows(des_experiment *experiment, const char *path) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  if (!path) return des_experiment_refuse(experiment, "a table of scenarios needs a path");
  des_table *table = NULL;
  DES_TRY(read_table(experiment, path, &table));
  size_t rows_before = experiment->space.row_count;
  des_param *columns = des_allocate(experiment->allocator, 2 * des_table_columns(table), sizeof *columns);
  des_status status = columns ? add_rows(experiment, path, table, columns) : des_experiment_out_of_memory(experiment);
  if (status != DES_OK) des_space_keep_rows(&experiment->space, rows_before);
  des_free(experiment->allocator, columns);
  des_table_free(experiment->allocator, table);
  return status;
}
