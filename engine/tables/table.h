/* A table of named, typed columns, read from delimited text or a workbook. It knows nothing of Lua, and never
 * changes once made, so threads may share it. Rows and columns count from 0; rows in options and messages count as a
 * spreadsheet does. */
#ifndef DES_TABLES_TABLE_H
#define DES_TABLES_TABLE_H

#include <desrun/engine/sim.h>

#include "core/units.h"

enum {
  DES_TABLE_MAX_FILE_SIZE = 256 << 20,
  DES_TABLE_MAX_CELLS = 50000000,
  DES_TABLE_MAX_COLUMNS = 4096,
  DES_TABLE_MAX_CELL_SIZE = 1 << 20,
  DES_TABLE_MESSAGE_SIZE = 1024
};

typedef struct des_table des_table;

/* bindings/lua/data/read.c names these choices, in the same order. */
typedef enum { DES_DECIMAL_UNSAID, DES_DECIMAL_POINT, DES_DECIMAL_COMMA } des_decimal;
typedef enum { DES_ORDER_UNSAID, DES_ORDER_DMY, DES_ORDER_MDY, DES_ORDER_YMD } des_date_order;
typedef enum { DES_TOTALS_UNSAID, DES_TOTALS_SKIP, DES_TOTALS_KEEP } des_totals;
typedef enum { DES_CLOCK_UNSAID, DES_CLOCK_ELAPSED, DES_CLOCK_WRITTEN } des_table_clock;
typedef enum {
  DES_COLUMN_UNSAID,
  DES_COLUMN_TEXT,
  DES_COLUMN_NUMBER,
  DES_COLUMN_DATE,
  DES_COLUMN_HOURS_MINUTES,
  DES_COLUMN_MINUTES_SECONDS,
  DES_COLUMN_AMOUNT /* plain numbers that count a unit of time */
} des_column_type;

typedef struct des_declared_type {
  const char *column;
  des_column_type type;
  const des_unit *unit; /* for DES_COLUMN_AMOUNT */
} des_declared_type;

/* Zero leaves each to be told from the file. docs/reference/data.md gives their meanings. */
typedef struct des_table_options {
  const char *encoding, *origin, *comment, *sheet;
  size_t sheet_number;
  char separator;
  des_decimal decimal;
  des_date_order date_order;
  des_totals totals;
  des_table_clock clock;
  const des_unit *unit; /* without one, dates and times stay text */
  size_t header, first_row, last_row;
  bool no_header, short_rows;
  /* A table of scenarios: a row of empty cells is a row, dates stay as written, and advice names no option. */
  bool of_scenarios;
  const char *const *missing;
  const des_declared_type *types;
  size_t missing_count, type_count;
} des_table_options;

/* NULL with a message, which names the row and column but not the file. `options` may be NULL. */
des_table *des_table_parse(const des_allocator *allocator, const char *bytes, size_t size,
                           const des_table_options *options, char *message, size_t message_size);
void des_table_free(const des_allocator *allocator, des_table *table);

size_t des_table_rows(const des_table *table);
size_t des_table_columns(const des_table *table);
const char *des_table_name(const des_table *table, size_t column);
size_t des_table_row_in_file(const des_table *table, size_t row);

/* What the numbers of a table's dates and times stand for. Moments are in seconds since 1970. */
typedef struct des_calendar {
  const des_unit *unit;
  bool has_dates;
  double origin, first_day, last_day; /* the last two are midnights */
  bool has_offsets;                   /* whether any date was moved to the clock of another */
} des_calendar;

const des_calendar *des_table_calendar(const des_table *table);
bool des_table_holds_dates(const des_table *table, size_t column);
bool des_table_holds_times(const des_table *table, size_t column); /* clock times or durations */

/* The seconds to add to a cell's date for the clock as it was written. */
int des_table_offset(const des_table *table, size_t row, size_t column);

/* Reads "2024-01-31" or "2024-01-31 08:00". */
bool des_read_moment(const char *text, double *seconds);
void des_format_day(double seconds, char *text, size_t size);

/* Whether two names differ only in letter case, spaces, underscores and hyphens. */
bool des_same_name(const char *a, const char *b);

/* The column of exactly this name, or else the only one of the same name. The message may be NULL, with size 0. */
bool des_table_find(const des_table *table, const char *name, size_t *column, char *message, size_t message_size);

typedef enum des_cell_kind {
  DES_CELL_EMPTY,
  DES_CELL_TEXT,
  DES_CELL_INTEGER,
  DES_CELL_FLOAT,
  DES_CELL_BOOLEAN,
  DES_CELL_STRAY /* unlike the rest of its column, such as a word among numbers: an error to use */
} des_cell_kind;

typedef struct des_cell {
  des_cell_kind kind;
  double number;    /* exact for an integer; 0 or 1 for a boolean */
  const char *text; /* for DES_CELL_TEXT; it may point into `room` */
  char room[48];
} des_cell;

void des_table_cell(const des_table *table, size_t row, size_t column, des_cell *cell);

/* The cell as the file has it, trimmed and in UTF-8. */
const char *des_table_written(const des_table *table, size_t row, size_t column);

/* Says where a stray cell is and what is wrong with it. */
void des_table_explain_stray(const des_table *table, size_t row, size_t column, char *message, size_t message_size);

#endif
