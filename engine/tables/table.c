#include <stdarg.h>
#include <stdio.h>

#include "core/text.h"
#include "tables/parser.h"

des_quoted des_in_quotes(const char *text) {
  enum { LONGEST = 60 };
  des_quoted quoted = {"\""};
  size_t length = strnlen(text, LONGEST);
  while (length > 0 && (text[length] & 0xc0) == 0x80) length--;
  for (size_t i = 0; i < length; i++)
    quoted.text[i + 1] = (char)((unsigned char)text[i] < ' ' || text[i] == 0x7f ? ' ' : text[i]);
  des_append(quoted.text, sizeof quoted.text, "%s\"", text[length] ? "..." : "");
  return quoted;
}

bool des_parse_fail(des_parse *parse, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(parse->message, parse->message_size, format, arguments);
  va_end(arguments);
  return false;
}

bool des_parse_fail_memory(des_parse *parse) {
  parse->out_of_memory = true;
  return des_parse_fail(parse, "not enough memory");
}

static void point_at(const des_table *table, size_t row, size_t column, char *message, size_t message_size) {
  snprintf(message, message_size, "row %zu, column %s: %s ", des_table_row_in_file(table, row),
           des_in_quotes(table->columns[column].name).text, des_in_quotes(des_table_written(table, row, column)).text);
}

bool des_parse_fail_cell(des_parse *parse, size_t row, size_t column, const char *format, ...) {
  point_at(parse->table, row, column, parse->message, parse->message_size);
  size_t length = strlen(parse->message);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(parse->message + length, parse->message_size - length, format, arguments);
  va_end(arguments);
  return false;
}

void des_table_explain_stray(const des_table *table, size_t row, size_t column, char *message, size_t message_size) {
  static const char *const expected[DES_FORM_COUNT] = {[DES_FORM_NUMBER] = "a number",
                                                       [DES_FORM_DATE] = "a date",
                                                       [DES_FORM_TIME] = "a time",
                                                       [DES_FORM_BOOLEAN] = "true or false"};
  point_at(table, row, column, message, message_size);
  des_append(message, message_size, "is not %s, as the column's values should be",
             expected[table->columns[column].form]);
}

/* Stands in wherever workbook/ is not linked. */
__attribute__((weak)) bool des_read_workbook(des_parse *parse, const char *bytes, size_t size) {
  (void)bytes, (void)size;
  return des_parse_fail(parse,
                        "it is a workbook or a zip archive, which this build cannot read; save the sheet as CSV");
}

static bool read_cells(des_parse *parse, const char *bytes, size_t size) {
  if (size > DES_TABLE_MAX_FILE_SIZE)
    return des_parse_fail(parse, "it is larger than the limit of %d MB", DES_TABLE_MAX_FILE_SIZE >> 20);
  if (des_is_zip(bytes, size)) return des_read_workbook(parse, bytes, size);
  if (!des_decode_text(parse, bytes, size)) return false;
  if (parse->options->sheet || parse->options->sheet_number)
    return des_parse_fail(parse, "sheet is given, but the file is text and not a workbook");
  return des_blank_comments(parse) && des_choose_separator(parse) &&
         des_split_cells(parse, parse->separator, &parse->table->sheet);
}

des_table *des_table_parse(const des_allocator *allocator, const char *bytes, size_t size,
                           const des_table_options *options, char *message, size_t message_size) {
  static const des_table_options unsaid;
  des_parse parse = {.allocator = allocator,
                     .options = options ? options : &unsaid,
                     .table = des_allocate(allocator, 1, sizeof(des_table)),
                     .message = message,
                     .message_size = message_size};
  if (!parse.table) des_parse_fail_memory(&parse);
  bool ok = parse.table && read_cells(&parse, bytes, size) && des_lay_out(&parse) && des_type_columns(&parse) &&
            des_check_edges(&parse) && des_convert_times(&parse);
  des_free(allocator, parse.comments);
  if (ok) return parse.table;
  if (parse.options->of_scenarios) des_advise_editing(message, message_size);
  des_table_free(allocator, parse.table);
  return NULL;
}

void des_table_free(const des_allocator *allocator, des_table *table) {
  if (!table) return;
  for (size_t i = 0; i < table->column_count; i++) {
    des_free(allocator, table->columns[i].name);
    des_free(allocator, table->columns[i].kinds);
    des_free(allocator, table->columns[i].values);
  }
  des_sheet_free(allocator, &table->sheet);
  des_free(allocator, table->columns);
  des_free(allocator, table->rows);
  des_free(allocator, table);
}

size_t des_table_rows(const des_table *table) { return table->row_count; }
size_t des_table_columns(const des_table *table) { return table->column_count; }
const char *des_table_name(const des_table *table, size_t column) { return table->columns[column].name; }
size_t des_table_row_in_file(const des_table *table, size_t row) { return (size_t)table->rows[row] + 1; }

const char *des_table_written(const des_table *table, size_t row, size_t column) {
  return des_sheet_cell(&table->sheet, table->rows[row], table->columns[column].field);
}

void des_table_cell(const des_table *table, size_t row, size_t column, des_cell *cell) {
  const des_column *about = &table->columns[column];
  cell->kind = about->kinds[row];
  cell->number = about->values ? about->values[row] : 0;
  cell->text = NULL;
  if (cell->kind != DES_CELL_TEXT) return;
  cell->text = des_table_written(table, row, column);
  if (about->traits & DES_TRAIT_PACKED) {
    des_format_packed_time(cell->number, cell->room, sizeof cell->room);
    cell->text = cell->room;
  } else if (about->form == DES_FORM_TIME) {
    cell->text = des_format_time(cell->text, cell->room, sizeof cell->room);
  }
  if (about->form != DES_FORM_DATE) return;
  des_format_date(cell->number, about->traits, cell->room, sizeof cell->room);
  cell->text = cell->room;
}
