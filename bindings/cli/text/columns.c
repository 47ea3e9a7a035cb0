#include "cli/text/columns.h"

#include "cli/text/text.h"

#include <stdlib.h>
#include <string.h>

/* A cell with no text ends a row. */
typedef struct cell {
  char *text;
  size_t column, width;
  alignment align;
} cell;

typedef struct column {
  size_t start, width, whole, fraction;
  bool joined, is_tied; /* to the column before */
} column;

static void append(columns *table, cell added) {
  if (table->count == table->capacity) {
    table->capacity = 2 * table->capacity + 64;
    table->cells = allocated(reallocarray(table->cells, table->capacity, sizeof(cell)));
  }
  table->cells[table->count++] = added;
}

static bool is_heading(alignment align) { return align == ALIGN_HEADING || align == ALIGN_SUBHEADING; }
static size_t larger(size_t a, size_t b) { return a > b ? a : b; }

void columns_add(columns *table, alignment align, const char *text) {
  char *line = text_as_line(text);
  append(table, (cell){line, table->next_column, text_width(line), align});
  table->next_column += is_heading(align) ? 2 : 1;
  table->widest_row = larger(table->widest_row, table->next_column);
}

void columns_end_row(columns *table) {
  append(table, (cell){0});
  table->next_column = 0;
}

/* Up to the point, the exponent or the unit. Other text, such as a dash, is all whole. */
static size_t whole_part(const cell *number) {
  size_t digits = strspn(number->text, "<> -");
  size_t count = strspn(number->text + digits, "0123456789,");
  return count ? digits + count : number->width;
}

static size_t heading_room(const column *first) { return first[0].width + (first[1].width ? first[1].width + 1 : 0); }

static column *measure(const columns *table) {
  column *measured = new_array(table->widest_row + 1, sizeof *measured);
  for (const cell *c = table->cells; c < table->cells + table->count; c++) {
    if (!c->text || is_heading(c->align)) continue;
    column *at = &measured[c->column];
    if (c->align == ALIGN_POINT) {
      at->whole = larger(at->whole, whole_part(c));
      at->fraction = larger(at->fraction, c->width - whole_part(c));
    }
    at->joined |= c->align == ALIGN_JOINED;
    at->width = larger(at->width, larger(c->width, at->whole + at->fraction));
  }
  for (const cell *c = table->cells; c < table->cells + table->count; c++) {
    column *at = &measured[c->column];
    at->is_tied |= c->align == ALIGN_SUBHEADING;
    if (is_heading(c->align)) at[1].is_tied = true;
    if (is_heading(c->align) && c->width > heading_room(at)) at->width += c->width - heading_room(at);
  }
  return measured;
}

static size_t position(const cell *c, const column *at) {
  switch (c->align) {
  case ALIGN_RIGHT: return at->start + at->width - c->width;
  case ALIGN_POINT: return at->start + at->width - at->fraction - whole_part(c);
  case ALIGN_HEADING:
  case ALIGN_SUBHEADING: return at->start + heading_room(at) - c->width;
  default: return at->start;
  }
}

/* One part of a table: the keys, and the columns from `first` up to `end`. */
typedef struct part {
  size_t keys, first, end;
} part;

static bool is_in(part shown, size_t index) {
  return index < shown.keys || (index >= shown.first && index < shown.end);
}

/* Returns the part's width. */
static size_t place(column *measured, part shown) {
  size_t end = 0;
  for (size_t i = shown.keys ? 0 : shown.first; i < shown.end; i = i + 1 == shown.keys ? shown.first : i + 1) {
    column *at = &measured[i];
    at->start = end + (end == 0 || at->width == 0 ? 0 : at->joined ? 1 : 3);
    end = at->start + at->width;
  }
  return end;
}

static size_t end_of_group(const columns *table, const column *measured, size_t first) {
  while (++first < table->widest_row && (measured[first].joined || measured[first].is_tied)) continue;
  return first;
}

static part next_part(const columns *table, column *measured, size_t first) {
  part shown = {table->keys, first, table->most_width ? end_of_group(table, measured, first) : table->widest_row};
  if (shown.end > table->widest_row) shown.end = table->widest_row;
  while (shown.end < table->widest_row) {
    part wider = {shown.keys, first, end_of_group(table, measured, shown.end)};
    if (place(measured, wider) > table->most_width) break;
    shown = wider;
  }
  return shown;
}

/* Where even one group of columns is too wide, the first column gives way: its long texts take a line of their own. */
static void write_part(const columns *table, column *measured, part shown, FILE *out) {
  enum { NARROWEST_KEY = 12 };
  size_t width = place(measured, shown), full_width = measured->width;
  if (table->most_width && shown.keys && width > table->most_width && table->cells->align == ALIGN_LEFT) {
    size_t excess = width - table->most_width;
    if (full_width > NARROWEST_KEY)
      measured->width = full_width > excess + NARROWEST_KEY ? full_width - excess : NARROWEST_KEY;
    place(measured, shown);
  }
  size_t written = 0;
  for (const cell *c = table->cells; c < table->cells + table->count; c++) {
    if (c->text && *c->text && is_in(shown, c->column)) {
      size_t start = position(c, &measured[c->column]);
      fprintf(out, "%*s%s", (int)(start - written), "", c->text);
      written = start + c->width;
    }
    if (c->text && (c->column || is_heading(c->align) || c->width <= measured->width)) continue;
    fputc('\n', out);
    written = 0;
  }
  measured->width = full_width;
}

void columns_write(columns *table, FILE *out) {
  if (!table->cells) return;
  column *measured = measure(table);
  size_t first = table->keys;
  do {
    part shown = next_part(table, measured, first);
    if (first > table->keys) fputc('\n', out);
    write_part(table, measured, shown, out);
    first = shown.end;
  } while (first < table->widest_row);
  for (const cell *c = table->cells; c < table->cells + table->count; c++) free(c->text);
  free(measured);
  free(table->cells);
  *table = (columns){0};
}
