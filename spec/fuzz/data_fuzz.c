/* The reader of tables. An input is a file; if its first byte is 1, a few bytes of options come first. */
#include <math.h>
#include <string.h>

#include "input.h"
#include "tables/table.h"

static void read_options(input *in, des_table_options *options, des_declared_type *declared) {
  static const char *const encodings[] = {NULL, NULL, "UTF-8", "UTF-16LE", "UTF-16", "WINDOWS-1252", "unknown", ""};
  static const char *const origins[] = {NULL, NULL, "2024-01-01", "08:00", "2024-02-30 25:00", "1/2/03", ""};
  static const char *const missing[] = {"NA", "-", "0", ""}, *const columns[] = {"a", "id", "start", ""};
  static const char separators[] = {0, 0, ',', ';', '\t', ' ', '|', '.', '0'};
  options->encoding = PICK(in, encodings);
  options->origin = PICK(in, origins);
  options->separator = PICK(in, separators);
  options->decimal = (des_decimal)choose(in, DES_DECIMAL_COMMA + 1);
  options->date_order = (des_date_order)choose(in, DES_ORDER_YMD + 1);
  options->totals = (des_totals)choose(in, DES_TOTALS_KEEP + 1);
  if (!one_in(in, 3)) options->unit = (des_column_type)(DES_COLUMN_MILLISECONDS + choose(in, 6));
  options->no_header = one_in(in, 4);
  options->header = options->no_header ? 0 : choose(in, 4);
  options->first_row = choose(in, 5);
  options->last_row = one_in(in, 4) ? options->first_row + options->header + choose(in, 4) : 0;
  options->short_rows = one_in(in, 2);
  options->missing = missing;
  options->missing_count = choose(in, 5);
  declared->column = PICK(in, columns);
  declared->type = (des_column_type)(DES_COLUMN_TEXT + choose(in, DES_COLUMN_WEEKS));
  options->types = declared;
  options->type_count = choose(in, 2);
}

static void check_column(const des_table *table, size_t column) {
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

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  input in = {bytes, size};
  meter memory = {0};
  des_allocator allocator = {metered_resize, &memory};
  des_table_options options = {0};
  des_declared_type declared;
  if (size && *bytes == 1) {
    choose(&in, 2);
    read_options(&in, &options, &declared);
    memory.refused = choose(&in, 256);
  }
  char message[DES_TABLE_MESSAGE_SIZE] = "";
  des_table *table = des_table_parse(&allocator, (const char *)in.bytes, in.left, &options, message, sizeof message);
  REQUIRE(table || *message);
  if (table) {
    for (size_t column = 0; column < des_table_columns(table); column++) check_column(table, column);
    des_table_find(table, "no such column", &(size_t){0}, message, sizeof message);
    des_table_free(&allocator, table);
  }
  REQUIRE(memory.used == 0);
  return 0;
}
