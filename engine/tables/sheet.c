/* From text to rows of cells, on libcsv. */
#include <csv.h>

#include "tables/parser.h"

typedef struct splitter {
  des_parse *parse;
  des_sheet *sheet;
  size_t written; /* a cell is never longer than the text that it came from, so it overwrites only what was read */
  bool stopped, failed;
} splitter;

bool des_parse_fail_cells(des_parse *parse) {
  return des_parse_fail(parse, "it has more than the limit of %d cells", DES_TABLE_MAX_CELLS);
}

bool des_push_offset(des_parse *parse, uint32_t **array, size_t *count, size_t *capacity, size_t value) {
  if (*count == DES_TABLE_MAX_CELLS) return des_parse_fail_cells(parse);
  if (*count == *capacity && !des_reserve(parse->allocator, array, capacity, *count + 1, sizeof **array))
    return des_parse_fail_memory(parse);
  (*array)[(*count)++] = (uint32_t)value;
  return true;
}

static bool push(splitter *split, uint32_t **array, size_t *count, size_t *capacity, size_t value) {
  if (!des_push_offset(split->parse, array, count, capacity, value)) split->stopped = split->failed = true;
  return !split->failed;
}

size_t des_trimmed_length(const char *text, size_t length) {
  while (length > 0) {
    size_t last = length - 1;
    while (last > 0 && (text[last] & 0xc0) == 0x80) last--;
    if (!des_space_length(text + last)) break;
    length = last;
  }
  return length;
}

static void end_cell(void *bytes, size_t size, void *context) {
  splitter *split = context;
  des_sheet *sheet = split->sheet;
  if (split->stopped || !push(split, &sheet->cells, &sheet->cell_count, &sheet->cell_capacity, split->written)) return;
  const char *text = bytes;
  des_skip_spaces(&text);
  size = des_trimmed_length(text, size - (size_t)(text - (const char *)bytes));
  memcpy(sheet->text + split->written, text, size);
  split->written += size;
  sheet->text[split->written++] = '\0';
}

static void end_row(int terminator, void *context) {
  (void)terminator;
  splitter *split = context;
  des_sheet *sheet = split->sheet;
  if (split->stopped || !push(split, &sheet->ends, &sheet->rows, &sheet->row_capacity, sheet->cell_count)) return;
  if (des_sheet_width(sheet, sheet->rows - 1) > DES_TABLE_MAX_COLUMNS) {
    des_parse_fail(split->parse, "row %zu has more than the limit of %d columns", sheet->rows--, DES_TABLE_MAX_COLUMNS);
    split->failed = split->parse->too_wide = true;
  }
  split->stopped = split->failed || sheet->rows == split->parse->options->last_row;
}

static int is_blank(unsigned char c) { return c == ' '; }
static int is_line_end(unsigned char c) { return c == '\n'; }

static void *never_grow(void *block, size_t size) {
  (void)block;
  (void)size;
  return NULL;
}

/* Strict, so that a lost quote cannot swallow rows; but one inside an unquoted cell, as in 5" pipe, is only text. */
static int feed(struct csv_parser *csv, const char *text, size_t size, splitter *split) {
  const unsigned char strict = CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL | CSV_APPEND_NULL;
  for (size_t done = 0;;) {
    csv_set_opts(csv, strict);
    done += csv_parse(csv, text + done, size - done, end_cell, end_row, split);
    if (done == size) return csv_fini(csv, end_cell, end_row, split) == 0 ? CSV_SUCCESS : CSV_EPARSE;
    if (csv_error(csv) != CSV_EPARSE || csv->quoted) return csv_error(csv);
    csv_set_opts(csv, CSV_REPALL_NL | CSV_APPEND_NULL);
    done += csv_parse(csv, text + done, 1, end_cell, end_row, split);
  }
}

bool des_split_cells(des_parse *parse, char separator, des_sheet *sheet) {
  size_t size = strlen(sheet->text);
  struct csv_parser csv;
  csv_init(&csv, 0);
  csv_set_delim(&csv, (unsigned char)separator);
  csv_set_space_func(&csv, is_blank);
  csv_set_term_func(&csv, is_line_end);
  /* libcsv's allocator takes no context, so it is lent one buffer from ours. */
  csv_set_realloc_func(&csv, never_grow);
  csv.entry_size = (size < DES_TABLE_MAX_CELL_SIZE ? size : DES_TABLE_MAX_CELL_SIZE) + 4;
  if (!(csv.entry_buf = des_allocate(parse->allocator, csv.entry_size, 1))) return des_parse_fail_memory(parse);

  splitter split = {.parse = parse, .sheet = sheet};
  int error = feed(&csv, sheet->text, size, &split);
  des_free(parse->allocator, csv.entry_buf);
  if (split.stopped || error == CSV_SUCCESS) return !split.failed;
  size_t row = sheet->rows + 1, column = sheet->cell_count - des_sheet_start(sheet, sheet->rows) + 1;
  if (error == CSV_EPARSE)
    return des_parse_fail(
        parse,
        "row %zu, column %zu: the quote that opens this cell does not close at its end; a quote inside "
        "quotes is written twice",
        row, column);
  return des_parse_fail(parse,
                        "row %zu, column %zu: the cell is longer than the limit of %d MB; is a closing quote missing?",
                        row, column, DES_TABLE_MAX_CELL_SIZE >> 20);
}

size_t des_sheet_filled(const des_sheet *sheet, size_t row) {
  size_t filled = 0;
  for (size_t cell = des_sheet_start(sheet, row); cell < sheet->ends[row]; cell++)
    filled += sheet->text[sheet->cells[cell]] != '\0';
  return filled;
}

bool des_sheet_has_value(const des_sheet *sheet, size_t row) {
  for (size_t field = 0; field < des_sheet_width(sheet, row); field++) {
    const char *text = des_sheet_cell(sheet, row, field);
    if (*text && des_read_cell(text).form != DES_FORM_TEXT) return true;
  }
  return false;
}

size_t des_sheet_usual_width(const des_sheet *sheet, size_t first, size_t end, size_t *count) {
  size_t widths[DES_SAMPLE_ROWS], sampled = 0, usual = 0;
  for (size_t row = first; row < end && sampled < DES_SAMPLE_ROWS; row++)
    if (des_sheet_filled(sheet, row)) widths[sampled++] = des_sheet_width(sheet, row);
  *count = 0;
  for (size_t i = 0; i < sampled; i++) {
    size_t same = 0;
    for (size_t j = i; j < sampled; j++) same += widths[j] == widths[i];
    if (same < *count || (same == *count && widths[i] < usual)) continue;
    *count = same;
    usual = widths[i];
  }
  return usual;
}

void des_sheet_free(const des_allocator *allocator, des_sheet *sheet) {
  des_free(allocator, sheet->text);
  des_free(allocator, sheet->cells);
  des_free(allocator, sheet->ends);
  *sheet = (des_sheet){0};
}
