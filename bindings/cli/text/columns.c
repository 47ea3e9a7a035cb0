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
  bool joined;
} column;

static void append(columns *table, cell added) {
  if (table->count == table->capacity) {
    table->capacity = 2 * table->capacity + 64;
    table->cells = allocated(reallocarray(table->cells, table->capacity, sizeof(cell)));
  }
  table->cells[table->count++] = added;
}

static size_t larger(size_t a, size_t b) { return a > b ? a : b; }

void columns_add(columns *table, alignment align, const char *text) {
  char *line = text_as_line(text);
  append(table, (cell){line, table->next_column, text_width(line), align});
  table->next_column += align == ALIGN_HEADING ? 2 : 1;
  table->widest_row = larger(table->widest_row, table->next_column);
}

void columns_end_row(columns *table) {
  append(table, (cell){0});
  table->next_column = 0;
}

static size_t whole_part(const cell *number) {
  size_t digits = strcspn(number->text, ".e");
  return digits < number->width ? digits : number->width;
}

static size_t heading_room(const column *first) { return first[0].width + (first[1].width ? first[1].width + 1 : 0); }

static column *measure(const columns *table) {
  column *measured = new_array(table->widest_row + 1, sizeof *measured);
  for (const cell *c = table->cells; c < table->cells + table->count; c++) {
    if (!c->text || c->align == ALIGN_HEADING) continue;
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
    if (c->align == ALIGN_HEADING && c->width > heading_room(at)) at->width += c->width - heading_room(at);
  }
  size_t end = 0;
  for (column *at = measured; at < measured + table->widest_row; at++) {
    size_t gap = at == measured || at->width == 0 ? 0 : at->joined ? 1 : 3;
    at->start = end + gap;
    end = at->start + at->width;
  }
  return measured;
}

static size_t position(const cell *c, const column *at) {
  switch (c->align) {
  case ALIGN_RIGHT: return at->start + at->width - c->width;
  case ALIGN_POINT: return at->start + at->width - at->fraction - whole_part(c);
  case ALIGN_HEADING: return at->start + heading_room(at) - c->width;
  default: return at->start;
  }
}

void columns_write(columns *table, FILE *out) {
  if (!table->cells) return;
  column *measured = measure(table);
  size_t written = 0;
  for (cell *c = table->cells; c < table->cells + table->count; c++) {
    if (!c->text) {
      fputc('\n', out);
      written = 0;
    } else if (*c->text) {
      size_t start = position(c, &measured[c->column]);
      fprintf(out, "%*s%s", (int)(start - written), "", c->text);
      written = start + c->width;
    }
    free(c->text);
  }
  free(measured);
  free(table->cells);
  *table = (columns){0};
}
