/* Where the table stands in the file: its header, its rows and its columns. */
#include <stdio.h>

#include "core/text.h"
#include "tables/parser.h"

enum { MAX_TITLE_ROWS = 30 };

static des_form form_at(const des_sheet *sheet, size_t row, size_t field) {
  return des_read_cell(des_sheet_cell(sheet, row, field)).form;
}

static size_t next_filled(const des_sheet *sheet, size_t row) {
  while (row < sheet->rows && !des_sheet_filled(sheet, row)) row++;
  return row;
}

/* Whether a row has a value like that of `model` wherever that has one. */
static bool is_like(const des_sheet *sheet, size_t row, size_t model) {
  for (size_t field = 0; field < des_sheet_width(sheet, model); field++) {
    des_form form = form_at(sheet, model, field);
    if (des_is_typed(form) && form_at(sheet, row, field) != form) return false;
  }
  return true;
}

/* Details of an export, or names of groups of columns, can pass for a header. A later row of words replaces them if
 * it is fuller or set apart, and if no data would be lost above it. */
static bool is_better_header(const des_sheet *sheet, size_t row, size_t header, size_t fullest) {
  size_t filled = des_sheet_filled(sheet, row), below = next_filled(sheet, row + 1);
  if (!filled || below == sheet->rows || des_sheet_has_value(sheet, row)) return false;
  bool fuller = filled > des_sheet_filled(sheet, header), apart = !des_sheet_filled(sheet, row - 1);
  if (!des_sheet_has_value(sheet, below)) return fuller && apart;
  const char *note = des_sheet_cell(sheet, row - 1, 0);
  bool after_note = *note == '#' || (*note && note[strlen(note) - 1] == ':');
  if (!fuller && !((apart || after_note) && filled >= fullest)) return false;
  for (size_t above = header + 1; above < row; above++)
    if (is_like(sheet, above, below)) return false;
  return true;
}

static size_t find_header(const des_sheet *sheet, size_t first, size_t end) {
  size_t count, width = des_sheet_usual_width(sheet, first, end, &count), fullest = 0;
  for (size_t row = first; row < end && row < first + DES_SAMPLE_ROWS; row++)
    if (des_sheet_width(sheet, row) == width && des_sheet_filled(sheet, row) > fullest)
      fullest = des_sheet_filled(sheet, row);

  size_t header = first;
  for (;; header++) {
    size_t filled = des_sheet_filled(sheet, header);
    bool unnamed_index = filled > 0 && filled + 1 == fullest && !*des_sheet_cell(sheet, header, 0);
    if (2 * filled > fullest || unnamed_index) break;
  }
  for (size_t row = header + 1, last = header + MAX_TITLE_ROWS; row < end && row <= last; row++)
    if (is_better_header(sheet, row, header, fullest)) header = row;
  return header;
}

/* The width without the empty cells at the end. */
static size_t used_width(const des_sheet *sheet, size_t row) {
  size_t width = des_sheet_width(sheet, row);
  while (width > 0 && !*des_sheet_cell(sheet, row, width - 1)) width--;
  return width;
}

static bool has_full_row_below(const des_sheet *sheet, size_t row, size_t needed) {
  while (++row < sheet->rows)
    if (des_sheet_width(sheet, row) >= needed && des_sheet_filled(sheet, row) > 1) return true;
  return false;
}

static bool refuse_short_row(des_parse *parse, size_t row, size_t needed) {
  const des_sheet *sheet = &parse->table->sheet;
  const char *first = des_sheet_cell(sheet, row, 0);
  des_parse_fail(parse, "row %zu, which starts with %s, has %zu of the %zu cells; give ", row + 1,
                 des_in_quotes(first).text, des_sheet_width(sheet, row), needed);
  if (*first == '#' || *first == '%' || strncmp(first, "//", 2) == 0)
    des_append(parse->message, parse->message_size, "comment = \"%.*s\" if it is a comment, or ", 1 + (*first == '/'),
               first);
  des_append(parse->message, parse->message_size, "short_rows = true if its last cells are empty");
  if (!has_full_row_below(sheet, row, needed))
    des_append(parse->message, parse->message_size, ", or last_row = %zu if the table ends above it", row);
  return false;
}

/* A cell too many or too few would put its neighbours in the wrong columns. */
static bool check_width(des_parse *parse, size_t row, size_t model, size_t needed) {
  const des_sheet *sheet = &parse->table->sheet;
  size_t width = des_sheet_width(sheet, row), allowed = des_sheet_width(sheet, model);
  if (width > allowed && used_width(sheet, row) > allowed)
    return des_parse_fail(
        parse,
        "row %zu has %zu cells, but row %zu has %zu; put quotes round a cell that holds the separator, "
        "or give header or separator if they were mistaken",
        row + 1, width, model + 1, allowed);
  return width >= needed || parse->options->short_rows || refuse_short_row(parse, row, needed);
}

/* With one column, a blank line is all that an empty cell leaves. Among scenarios, empty cells keep the defaults. */
static bool is_row_of_empty_cells(const des_parse *parse, size_t row, size_t model) {
  const des_sheet *sheet = &parse->table->sheet;
  if (des_sheet_width(sheet, model) == 1) return true;
  return parse->options->of_scenarios && (sheet->of_workbook || des_sheet_width(sheet, row) > 1);
}

/* `model` is the row that sets the width. */
static bool collect_rows(des_parse *parse, size_t first, size_t model) {
  des_table *table = parse->table;
  const des_sheet *sheet = &table->sheet;
  size_t end = sheet->rows, needed = used_width(sheet, model);
  while (end > first && !des_sheet_filled(sheet, end - 1)) end--;
  table->rows = des_allocate(parse->allocator, end > first ? end - first : 1, sizeof *table->rows);
  if (!table->rows) return des_parse_fail_memory(parse);

  for (size_t row = first, comment = 0; row < end; row++) {
    while (comment < parse->comment_count && parse->comments[comment] < row) comment++;
    if (comment < parse->comment_count && parse->comments[comment] == row) continue;
    bool blank = !des_sheet_filled(sheet, row);
    if (blank && !is_row_of_empty_cells(parse, row, model)) continue;
    if (!blank && parse->options->totals != DES_TOTALS_KEEP && !parse->options->of_scenarios &&
        des_is_total(sheet, row, row + 1 == end)) {
      if (parse->options->totals == DES_TOTALS_SKIP) continue;
      return des_parse_fail_total(parse, row + 1);
    }
    if (!blank && !check_width(parse, row, model, needed)) return false;
    table->rows[table->row_count++] = (uint32_t)row;
  }
  return true;
}

static bool has_values(const des_table *table, size_t field) {
  for (size_t row = 0; row < table->row_count; row++)
    if (*des_sheet_cell(&table->sheet, table->rows[row], field)) return true;
  return false;
}

static bool is_repeated(const des_table *table, size_t field) {
  const char *name = des_sheet_cell(&table->sheet, table->header - 1, field);
  for (size_t other = 0; other < des_sheet_width(&table->sheet, table->header - 1); other++)
    if (other != field && strcmp(name, des_sheet_cell(&table->sheet, table->header - 1, other)) == 0) return true;
  return false;
}

static bool name_columns(des_parse *parse, size_t width) {
  des_table *table = parse->table;
  if (table->row_count > DES_TABLE_MAX_CELLS / width) return des_parse_fail_cells(parse);
  if (!(table->columns = des_allocate(parse->allocator, width, sizeof *table->columns)))
    return des_parse_fail_memory(parse);
  for (size_t field = 0; field < width; field++) {
    const char *name = table->header ? des_sheet_cell(&table->sheet, table->header - 1, field) : "";
    if (!*name && !has_values(table, field)) continue;
    char by_place[32];
    snprintf(by_place, sizeof by_place, "column %zu", field + 1);
    if (!*name || (!parse->options->of_scenarios && is_repeated(table, field))) name = by_place;
    for (size_t i = 0; i < table->column_count; i++)
      if (strcmp(table->columns[i].name, name) == 0)
        return des_parse_fail(parse,
                              "row %zu: columns %zu and %zu are both named %s; rename one, or give header if the names "
                              "are in another row",
                              table->header, table->columns[i].field + 1, field + 1, des_in_quotes(name).text);
    des_column *column = &table->columns[table->column_count++];
    column->field = field;
    if (!(column->name = des_duplicate_text(parse->allocator, name))) return des_parse_fail_memory(parse);
  }
  return true;
}

/* One column of three or more values of one form needs no name, unless the first could be a year that heads it. */
static bool is_bare_list(const des_sheet *sheet, size_t first) {
  des_reading top = des_read_cell(des_sheet_cell(sheet, first, 0));
  bool is_year = top.form == DES_FORM_NUMBER && !top.traits && top.value[0] >= 1900 && top.value[0] <= 2100;
  size_t alike = 0;
  for (size_t row = first; row < sheet->rows && row < first + DES_SAMPLE_ROWS; row++) {
    if (des_sheet_width(sheet, row) > 1) return false;
    alike += form_at(sheet, row, 0) == top.form;
  }
  return des_is_typed(top.form) && !is_year && alike >= 3;
}

static size_t widest_row(const des_sheet *sheet, size_t first) {
  size_t widest = first;
  for (size_t row = first; row < sheet->rows; row++)
    if (used_width(sheet, row) > des_sheet_width(sheet, widest)) widest = row;
  return widest;
}

bool des_lay_out(des_parse *parse) {
  const des_table_options *options = parse->options;
  des_table *table = parse->table;
  const des_sheet *sheet = &table->sheet;
  size_t model = next_filled(sheet, 0), first = options->first_row ? options->first_row - 1 : 0;
  if (model == sheet->rows) return des_parse_fail(parse, "it is empty");
  if (first > sheet->rows)
    return des_parse_fail(parse, "first_row is %zu, but it ends at row %zu", first + 1, sheet->rows);

  bool is_unsaid = !options->header && !options->first_row && !options->of_scenarios;
  if (options->no_header || (is_unsaid && is_bare_list(sheet, model))) {
    model = next_filled(sheet, first);
    if (model == sheet->rows) return des_parse_fail(parse, "it is empty from row %zu on", first + 1);
    if (!options->first_row) first = model;
    if (options->short_rows) model = widest_row(sheet, model);
  } else {
    if (options->first_row && first <= (options->header ? options->header - 1 : model))
      return des_parse_fail(
          parse, "first_row is %zu, which is not below the header; with no header, give header = false", first + 1);
    model = options->header ? options->header - 1 : find_header(sheet, model, sheet->rows);
    if (!options->header && options->first_row && model >= first)
      model = find_header(sheet, next_filled(sheet, 0), first);
    if (model >= sheet->rows || !des_sheet_filled(sheet, model))
      return des_parse_fail(parse, "header is %zu, but that row is empty", model + 1);
    table->header = model + 1;
    if (!options->first_row) first = model + 1;
  }
  return collect_rows(parse, first, model) && name_columns(parse, des_sheet_width(sheet, model));
}
