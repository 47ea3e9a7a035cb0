/* The steps from bytes to a table, in their order. Each returns false after leaving a message. */
#ifndef DES_TABLES_PARSER_H
#define DES_TABLES_PARSER_H

#include "core/memory.h"
#include "tables/cell.h"
#include "tables/table.h"

/* Every row of a file, blank ones too, as trimmed texts. */
typedef struct des_sheet {
  char *text;
  uint32_t *cells; /* offsets into `text` */
  uint32_t *ends;  /* for each row, where its cells end */
  size_t cell_count, cell_capacity, rows, row_capacity;
  /* In a workbook's text, the byte before each cell says whether it was stored as a value or typed as text. */
  bool of_workbook, counts_from_1904;
} des_sheet;

enum { DES_TYPED_AS_TEXT = 't', DES_STORED_AS_VALUE = 'v' };

static inline bool des_is_stored_value(const des_sheet *sheet, const char *cell) {
  return sheet->of_workbook && *cell && cell[-1] == DES_STORED_AS_VALUE;
}

static inline size_t des_sheet_start(const des_sheet *sheet, size_t row) { return row ? sheet->ends[row - 1] : 0; }
static inline size_t des_sheet_width(const des_sheet *sheet, size_t row) {
  return sheet->ends[row] - des_sheet_start(sheet, row);
}
static inline const char *des_sheet_cell(const des_sheet *sheet, size_t row, size_t field) {
  return field < des_sheet_width(sheet, row) ? sheet->text + sheet->cells[des_sheet_start(sheet, row) + field] : "";
}

/* The length without the spaces at the end. */
size_t des_trimmed_length(const char *text, size_t length);

/* How many of a row's cells are not empty. */
size_t des_sheet_filled(const des_sheet *sheet, size_t row);

/* Whether a row has a cell that is no name: a number, a date, a mark such as NA. */
bool des_sheet_has_value(const des_sheet *sheet, size_t row);

/* The commonest width among the rows from `first` to before `end` that are not blank, and how many have it. */
size_t des_sheet_usual_width(const des_sheet *sheet, size_t first, size_t end, size_t *count);
void des_sheet_free(const des_allocator *allocator, des_sheet *sheet);

typedef struct des_column {
  char *name;
  size_t field; /* its place in the file */
  des_form form;
  unsigned traits; /* those of all its cells */
  uint8_t *kinds;  /* a des_cell_kind for each row */
  double *values;  /* NULL for a column of text */
} des_column;

struct des_table {
  des_sheet sheet;
  uint32_t *rows; /* into the sheet */
  des_column *columns;
  size_t row_count, column_count;
  size_t header; /* counted from 1; 0 if there is none */
  des_calendar calendar;
  int zone; /* of the first date that has one: all are told on its clock */
};

typedef struct des_parse {
  const des_allocator *allocator;
  const des_table_options *options;
  des_table *table;
  char separator;
  char *message;
  size_t message_size;
  bool out_of_memory, too_wide;
  uint32_t *comments; /* the rows that were comments, in order */
  size_t comment_count, comment_capacity;
} des_parse;

/* Rows that are looked at to tell the separator and the header. */
enum { DES_SAMPLE_ROWS = 200 };

/* The separator of a file with one column: a byte that decoding lets through nowhere. */
#define DES_NO_SEPARATOR '\r'

/* Gives the sheet its text: UTF-8, with "\n" for every line end. */
bool des_decode_text(des_parse *parse, const char *bytes, size_t size);

/* These two rewrite the text in place, and rows keep their numbers. */
bool des_blank_comments(des_parse *parse);
void des_join_runs_of_spaces(char *text);
bool des_choose_separator(des_parse *parse);

/* Cuts `sheet->text` into cells, in place. On failure the sheet holds the rows before the fault. */
bool des_split_cells(des_parse *parse, char separator, des_sheet *sheet);

/* Fills the sheet from a workbook, in place of all the steps above. */
bool des_is_zip(const char *bytes, size_t size);
bool des_read_workbook(des_parse *parse, const char *bytes, size_t size);

#define DES_ENCRYPTED "it is an encrypted workbook; save a copy without the password"

/* Finds the header and the rows of data, and names the columns. */
bool des_lay_out(des_parse *parse);
bool des_type_columns(des_parse *parse);

/* Refuses a first or last row that the columns' types show to be no data. */
bool des_check_edges(des_parse *parse);

/* Turns dates and times from seconds into the model's unit, if one was given. */
bool des_convert_times(des_parse *parse);

/* Replaces advice to give an option with advice to edit the file. */
void des_advise_editing(char *message, size_t message_size);

void des_format_date(double seconds, unsigned traits, char *text, size_t size);

/* A time on the 24-hour clock, with two digits for the hour. A duration comes back as written. */
const char *des_format_time(const char *written, char *room, size_t size);
void des_format_packed_time(double seconds, char *text, size_t size);

/* Whether a row, which is not blank, is labelled as a total. */
bool des_is_total(const des_sheet *sheet, size_t row, bool is_last);
bool des_parse_fail_total(des_parse *parse, size_t row_in_file);

bool des_parse_fail(des_parse *parse, const char *format, ...) DES_PRINTF(2, 3);
bool des_parse_fail_memory(des_parse *parse);
bool des_parse_fail_cells(des_parse *parse); /* there are too many */

/* Adds to a list of a sheet's cells or rows. */
bool des_push_offset(des_parse *parse, uint32_t **array, size_t *count, size_t *capacity, size_t value);

/* Starts the message with the row, the column and the cell's text. */
bool des_parse_fail_cell(des_parse *parse, size_t row, size_t column, const char *format, ...) DES_PRINTF(4, 5);

/* A text in quotes for a message: cut short between characters, with control characters made harmless. */
typedef struct des_quoted {
  char text[72];
} des_quoted;
des_quoted des_in_quotes(const char *text);

/* Whether a name holds one of the words, which are in lower case and end with NULL. */
bool des_name_has_word(const char *name, const char *const *words);

#endif
