/* What must hold of any file that is given to the reader of tables. */
#ifndef SPEC_FUZZ_TABLE_CHECKS_H
#define SPEC_FUZZ_TABLE_CHECKS_H

#include <math.h>
#include <string.h>

#include "input.h"
#include "tables/table.h"

static inline void check_column(const des_table *table, size_t column) {
  char message[DES_TABLE_MESSAGE_SIZE];
  size_t found;
  const char *name = des_table_name(table, column);
  if (des_table_find(table, name, &found, message, sizeof message))
    REQUIRE(!strcmp(des_table_name(table, found), name));
  for (size_t row = 0; row < des_table_rows(table); row++) {
    des_cell cell;
    des_table_cell(table, row, column, &cell);
    REQUIRE(strlen(des_table_written(table, row, column)) <= DES_TABLE_MAX_CELL_SIZE);
    REQUIRE(row == 0 || des_table_row_in_file(table, row) > des_table_row_in_file(table, row - 1));
    if (cell.kind == DES_CELL_TEXT) REQUIRE(strlen(cell.text) <= DES_TABLE_MAX_CELL_SIZE);
    if (cell.kind == DES_CELL_FLOAT) REQUIRE(!isnan(cell.number));
    if (cell.kind == DES_CELL_INTEGER) REQUIRE(cell.number == floor(cell.number) && fabs(cell.number) <= 0x1p53);
    if (cell.kind != DES_CELL_STRAY) continue;
    *message = '\0';
    des_table_explain_stray(table, row, column, message, sizeof message);
    REQUIRE(*message);
  }
}

/* Whether the file was read. */
static inline bool check_table(const char *bytes, size_t size, const des_table_options *options, meter *memory) {
  des_allocator allocator = {metered_resize, memory};
  char message[DES_TABLE_MESSAGE_SIZE] = "";
  des_table *table = des_table_parse(&allocator, bytes, size, options, message, sizeof message);
  bool is_read = table != NULL;
  REQUIRE(is_read || *message);
  if (is_read) {
    for (size_t column = 0; column < des_table_columns(table); column++) check_column(table, column);
    des_table_find(table, "no such column", &(size_t){0}, message, sizeof message);
    des_table_free(&allocator, table);
  }
  REQUIRE(memory->used == 0);
  return is_read;
}

#endif
