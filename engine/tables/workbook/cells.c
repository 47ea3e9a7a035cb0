/* The cells of a sheet, and the strings that they share. All texts go into the sheet's one buffer, each after a byte
 * that says how it was stored, and a cell that names a shared string points at it. */
#include <stdio.h>
#include <stdlib.h>

#include "core/text.h"
#include "tables/workbook/workbook.h"

enum { EMPTY_CELL = 0, MOST_ROWS = 1 << 20 };

typedef struct cell_reader {
  des_xml_reader xml;
  size_t start;                /* of the text that is being gathered */
  bool gathering, in_phonetic; /* a reading aid for Japanese is no part of the text */

  size_t row, column, width; /* from 1: where the reader is, and the last column in which any row has a value */
  size_t filled, shown_size; /* the count of cells with values, and their size as they would be in a CSV file */
  char type[16];
  des_shown shown;
  bool in_cell, has_formula;
  size_t zero_row, zero_column; /* the first formula, while all that were met have given 0 */
  bool was_calculated;
} cell_reader;

static des_sheet *sheet_of(const cell_reader *self) { return &self->xml.book->parse->table->sheet; }

static bool fail_at(cell_reader *self, size_t row, size_t column, const char *cause) {
  char letters[8] = "", *first = letters + sizeof letters - 1;
  for (; column > 0 && first > letters; column = (column - 1) / 26) *--first = (char)('A' + (column - 1) % 26);
  if (!row) return des_parse_fail(self->xml.book->parse, "a cell %s", cause);
  return des_parse_fail(self->xml.book->parse, "cell %s%zu %s", first, row, cause);
}

static bool fail_cell(cell_reader *self, const char *cause) { return fail_at(self, self->row, self->column, cause); }

static bool fail_size(des_workbook *book) {
  return des_parse_fail(book->parse, "its cells expand to more than the limit of %d MB", DES_TABLE_MAX_FILE_SIZE >> 20);
}

/* Always leaves room for a zero byte. */
static bool append(des_workbook *book, const char *text, size_t size) {
  des_sheet *sheet = &book->parse->table->sheet;
  if (book->text_size + size > DES_TABLE_MAX_FILE_SIZE) return fail_size(book);
  if (!des_reserve(book->parse->allocator, &sheet->text, &book->text_capacity, book->text_size + size + 1, 1))
    return des_parse_fail_memory(book->parse);
  memcpy(sheet->text + book->text_size, text, size);
  book->text_size += size;
  sheet->text[book->text_size] = '\0';
  return true;
}

static bool begin_text(cell_reader *self) {
  des_workbook *book = self->xml.book;
  if (!book->text_size && !append(book, "", 1)) return false; /* EMPTY_CELL */
  self->start = book->text_size + 1;
  return append(book, &(char){DES_TYPED_AS_TEXT}, 1);
}

static bool gather(des_xml_reader *xml, const char *text, size_t size) {
  cell_reader *self = (cell_reader *)xml;
  if (!self->gathering) return true;
  if (xml->book->text_size - self->start + size > DES_TABLE_MAX_CELL_SIZE)
    return fail_cell(self, "is longer than the limit of 1 MB");
  return append(xml->book, text, size);
}

/* _x000D_ stands for a character that XML cannot hold, and _x005F_ for an underscore. Returns -1 for other text. */
static int escaped_character(const char *at) {
  if (at[0] != '_' || strncmp(at, "_x00", 4) != 0 || strspn(at + 4, "0123456789ABCDEFabcdef") != 2 || at[6] != '_')
    return -1;
  long code = strtol(at + 4, NULL, 16);
  return code < 0x80 ? (int)code : -1;
}

/* Unescapes and trims the text that was gathered, and gives its offset. */
static uint32_t end_text(cell_reader *self) {
  char *text = sheet_of(self)->text + self->start, *out = text;
  const char *at = text;
  des_skip_spaces(&at);
  while (*at) {
    int escaped = escaped_character(at);
    char character = (char)(escaped < 0 ? *at : escaped);
    at += escaped < 0 ? 1 : strlen("_x0000_");
    if (character && character != '\r') *out++ = character;
  }
  *out = '\0';
  size_t length = des_trimmed_length(text, (size_t)(out - text));
  text[length] = '\0';
  self->xml.book->text_size = length ? self->start + length + 1 : self->start - 1;
  return length ? (uint32_t)self->start : EMPTY_CELL;
}

static void enter_or_leave(cell_reader *self, const char *name, bool enters) {
  if (des_is(name, "rPh")) self->in_phonetic = enters;
  if (des_is(name, "t") || des_is(name, "v")) self->gathering = enters && self->in_cell && !self->in_phonetic;
}

static bool start_string(des_xml_reader *xml, const char *name, const char **attributes) {
  (void)attributes;
  cell_reader *self = (cell_reader *)xml;
  enter_or_leave(self, name, true);
  if (!des_is(name, "si")) return true;
  if (self->in_cell) return des_fail_damaged(xml->book, "a string lies within another");
  self->in_cell = true;
  return begin_text(self);
}

static bool end_string(des_xml_reader *xml, const char *name) {
  cell_reader *self = (cell_reader *)xml;
  des_workbook *book = xml->book;
  enter_or_leave(self, name, false);
  if (!des_is(name, "si")) return true;
  self->in_cell = false;
  return des_push_offset(book->parse, &book->strings, &book->string_count, &book->string_capacity, end_text(self));
}

bool des_read_shared_strings(des_workbook *book, const char *path) {
  cell_reader reader = {.xml = {.book = book, .start = start_string, .end = end_string, .text = gather}};
  return des_read_part(&reader.xml, path);
}

static bool end_rows_above(cell_reader *self, size_t row) {
  des_sheet *sheet = sheet_of(self);
  while (sheet->rows + 1 < row)
    if (!des_push_offset(self->xml.book->parse, &sheet->ends, &sheet->rows, &sheet->row_capacity, sheet->cell_count))
      return false;
  return true;
}

/* A row or a cell that does not say where it is follows the last. */
static bool start_row(cell_reader *self, const char *place) {
  size_t row = self->row + 1, last = self->xml.book->parse->options->last_row;
  if (self->in_cell || (*place && !des_read_index(place, &row)) || row <= self->row || row > MOST_ROWS)
    return des_fail_damaged(self->xml.book, "the row after row %zu is out of place", self->row);
  self->xml.has_enough = last && row > last;
  self->row = row;
  self->column = 0;
  return true;
}

static bool start_cell(cell_reader *self, const char **attributes) {
  des_workbook *book = self->xml.book;
  size_t column = 0, style;
  for (const char *at = des_attribute(attributes, "r"); des_is_letter(*at) && column < MOST_ROWS; at++)
    column = 26 * column + (size_t)(des_lower(*at) - 'a' + 1);
  if (!column) column = self->column + 1;
  if (self->in_cell || !self->row || column <= self->column)
    return des_fail_damaged(book, "a cell of row %zu is out of place", self->row);
  self->column = column;
  bool has_style = des_read_index(des_attribute(attributes, "s"), &style) && (style || book->style_count);
  if (has_style && style >= book->style_count)
    return des_fail_damaged(book, "a cell of row %zu has a style that is missing", self->row);
  self->shown = book->style_count ? book->styles[has_style ? style : 0] : DES_SHOWN_NUMBER;
  const char *type = des_attribute(attributes, "t");
  self->type[0] = '\0';
  strncat(self->type, *type ? type : "n", sizeof self->type - 1);
  self->in_cell = true;
  self->has_formula = false;
  return begin_text(self);
}

static bool start_in_sheet(des_xml_reader *xml, const char *name, const char **attributes) {
  cell_reader *self = (cell_reader *)xml;
  if (des_is(name, "c")) return start_cell(self, attributes);
  if (des_is(name, "row")) return start_row(self, des_attribute(attributes, "r"));
  self->has_formula |= des_is(name, "f");
  enter_or_leave(self, name, true);
  return true;
}

static bool replace_text(cell_reader *self, const char *text) {
  self->xml.book->text_size = self->start;
  return append(self->xml.book, text, strlen(text) + 1);
}

/* Excel writes 1.1 as 1.1000000000000001, which would show in a column of text. */
static bool convert_number(cell_reader *self, const char *text) {
  enum { DIGITS_SHOWN = 15 };
  bool is_long = strlen(text) > DIGITS_SHOWN && strchr(text, '.');
  if (self->shown == DES_SHOWN_NUMBER && !is_long) return true;
  des_reading reading;
  if (!des_read_number(text, &reading) || !(reading.ways & 1u << DES_WAY_POINT)) return true;
  double value = reading.value[DES_WAY_POINT];
  char shown[48];
  if (self->shown == DES_SHOWN_NUMBER) return replace_text(self, des_number_exact(value).text);
  bool is_date = des_format_serial(value, self->shown, sheet_of(self)->counts_from_1904, shown, sizeof shown);
  return replace_text(self, is_date ? shown : "#DATE!");
}

/* Turns what the cell holds into the text that it shows. */
static bool convert(cell_reader *self, uint32_t *offset) {
  des_workbook *book = self->xml.book;
  char *text = sheet_of(self)->text + *offset;
  if (des_is(self->type, "s")) {
    size_t index;
    if (!des_read_index(text, &index) || index >= book->string_count)
      return des_fail_damaged(book, "a cell of row %zu has a text that is missing", self->row);
    book->text_size = self->start - 1;
    *offset = book->strings[index];
    return true;
  }
  if (des_is(self->type, "b")) return replace_text(self, des_is(text, "0") || des_is(text, "false") ? "FALSE" : "TRUE");
  if (des_is(self->type, "n") || des_is(self->type, "d")) text[-1] = DES_STORED_AS_VALUE;
  return !des_is(self->type, "n") || convert_number(self, text);
}

#define RECALCULATE "; open the workbook in a spreadsheet, recalculate it and save it"

/* Libraries that write workbooks do not calculate. They store no value, or else 0 and a request to calculate. */
static bool check_formula(cell_reader *self, const char *value) {
  if (!*value && !des_is(self->type, "str") && !des_is(self->type, "inlineStr"))
    return fail_cell(self, "has a formula with no stored value" RECALCULATE);
  self->was_calculated |= *value && !des_is(value, "0");
  if (*value && !self->zero_row) {
    self->zero_row = self->row;
    self->zero_column = self->column;
  }
  return true;
}

/* Rows are as wide as the widest, as in a CSV file. A few far cells must not make that take all memory. */
static bool check_area(cell_reader *self, size_t cells) {
  enum { AREA_ALLOWED = 4 << 20, AREA_PER_VALUE = 100 };
  if (cells <= AREA_ALLOWED + AREA_PER_VALUE * self->filled) return true;
  return des_parse_fail(self->xml.book->parse,
                        "its %zu values expand to more than %zu cells, as some lie far to the right; clear those",
                        self->filled, cells - 1);
}

static bool place(cell_reader *self, uint32_t offset) {
  des_workbook *book = self->xml.book;
  des_sheet *sheet = sheet_of(self);
  if (self->column > DES_TABLE_MAX_COLUMNS) return fail_cell(self, "lies beyond the limit of 4096 columns");
  self->filled++;
  self->shown_size += strlen(sheet->text + offset) + 1;
  if (self->shown_size > DES_TABLE_MAX_FILE_SIZE) return fail_size(book);
  if (self->column > self->width) self->width = self->column;
  if (!end_rows_above(self, self->row) || !check_area(self, sheet->cell_count)) return false;
  for (size_t column = sheet->cell_count - des_sheet_start(sheet, sheet->rows) + 1; column <= self->column; column++)
    if (!des_push_offset(book->parse, &sheet->cells, &sheet->cell_count, &sheet->cell_capacity,
                         column < self->column ? EMPTY_CELL : offset))
      return false;
  return true;
}

static bool end_in_sheet(des_xml_reader *xml, const char *name) {
  cell_reader *self = (cell_reader *)xml;
  enter_or_leave(self, name, false);
  if (!des_is(name, "c")) return true;
  self->in_cell = false;
  uint32_t offset = end_text(self);
  if (self->has_formula && !check_formula(self, sheet_of(self)->text + offset)) return false;
  if (offset != EMPTY_CELL && !convert(self, &offset)) return false;
  return offset == EMPTY_CELL || place(self, offset);
}

/* Works from the last row back, so that cells move only into room that is free. Blank rows stay without cells. */
static bool pad_rows(cell_reader *self) {
  des_parse *parse = self->xml.book->parse;
  des_sheet *sheet = sheet_of(self);
  size_t area = 0;
  for (size_t row = 0; row < sheet->rows; row++) area += des_sheet_width(sheet, row) ? self->width : 0;
  if (!check_area(self, area)) return false;
  if (area > DES_TABLE_MAX_CELLS) return des_parse_fail_cells(parse);
  if (!des_reserve(parse->allocator, &sheet->cells, &sheet->cell_capacity, area, sizeof *sheet->cells))
    return des_parse_fail_memory(parse);
  sheet->cell_count = area;
  for (size_t row = sheet->rows, end = area; row-- > 0;) {
    size_t start = des_sheet_start(sheet, row), width = des_sheet_width(sheet, row);
    sheet->ends[row] = (uint32_t)end;
    if (!width) continue;
    end -= self->width;
    memmove(sheet->cells + end, sheet->cells + start, width * sizeof *sheet->cells);
    for (size_t column = width; column < self->width; column++) sheet->cells[end + column] = EMPTY_CELL;
  }
  return true;
}

bool des_read_sheet(des_workbook *book, const char *path) {
  cell_reader self = {.xml = {.book = book, .start = start_in_sheet, .end = end_in_sheet, .text = gather}};
  if (!des_read_part(&self.xml, path)) return false;
  if (!self.filled) return des_parse_fail(book->parse, "it is empty");
  if (book->must_calculate && self.zero_row && !self.was_calculated)
    return fail_at(&self, self.zero_row, self.zero_column, "has a formula that was never calculated" RECALCULATE);
  return end_rows_above(&self, sheet_of(&self)->rows + 2) && pad_rows(&self);
}

typedef struct glance {
  des_xml_reader xml;
  bool cell_is_text, row_has_value, cell_has_value, sheet_has_value;
} glance;

static bool start_in_glance(des_xml_reader *xml, const char *name, const char **attributes) {
  glance *self = (glance *)xml;
  if (des_is(name, "row")) self->row_has_value = self->cell_has_value = false;
  if (des_is(name, "c")) {
    const char *type = des_attribute(attributes, "t");
    self->cell_is_text = des_is(type, "s") || des_is(type, "str") || des_is(type, "inlineStr");
    self->row_has_value |= self->cell_has_value;
  }
  if (!des_is(name, "v") && !des_is(name, "is")) return true;
  self->cell_has_value = self->sheet_has_value = true;
  xml->has_enough = self->row_has_value || !self->cell_is_text;
  return true;
}

bool des_glance_at_sheet(des_workbook *book, const char *path, des_content *content) {
  glance self = {.xml = {.book = book, .start = start_in_glance}};
  bool ok = des_read_part(&self.xml, path);
  *content = self.xml.has_enough ? DES_HOLDS_DATA : self.sheet_has_value ? DES_HOLDS_NOTES : DES_HOLDS_NOTHING;
  return ok;
}
