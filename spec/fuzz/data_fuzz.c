/* The reader of tables. An input is a file; if its first byte is 1, a few bytes of options come first. */
#include <string.h>

#include "table_checks.h"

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
  static const char *const units[] = {"ms", "s", "min", "h", "d", "wk", "y"}, *const comments[] = {NULL, "#", "//"};
  const char *unit = PICK(in, units), *amount = PICK(in, units);
  if (!one_in(in, 3)) options->unit = des_unit_named(unit, strlen(unit));
  declared->unit = des_unit_named(amount, strlen(amount));
  options->comment = PICK(in, comments);
  options->clock = (des_table_clock)choose(in, DES_CLOCK_WRITTEN + 1);
  options->of_scenarios = one_in(in, 8);
  options->no_header = one_in(in, 4);
  options->header = options->no_header ? 0 : choose(in, 4);
  options->first_row = choose(in, 5);
  options->last_row = one_in(in, 4) ? options->first_row + options->header + choose(in, 4) : 0;
  options->short_rows = one_in(in, 2);
  options->missing = missing;
  options->missing_count = choose(in, 5);
  declared->column = PICK(in, columns);
  declared->type = (des_column_type)(DES_COLUMN_TEXT + choose(in, DES_COLUMN_AMOUNT));
  options->types = declared;
  options->type_count = choose(in, 2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  input in = {bytes, size};
  meter memory = {0};
  des_table_options options = {0};
  des_declared_type declared;
  if (size && *bytes == 1) {
    choose(&in, 2);
    read_options(&in, &options, &declared);
    memory.refused = choose(&in, 256);
  }
  check_table((const char *)in.bytes, in.left, &options, &memory);
  return 0;
}
