/* Lays cells out in aligned columns. Cells may hold any bytes. */
#ifndef DES_CLI_TEXT_COLUMNS_H
#define DES_CLI_TEXT_COLUMNS_H

#include <stdio.h>

typedef enum alignment {
  ALIGN_LEFT,
  ALIGN_RIGHT,
  ALIGN_POINT,      /* on the decimal point, with the column's other numbers */
  ALIGN_JOINED,     /* left, and one space from the cell before it */
  ALIGN_HEADING,    /* right, over this column and the joined one after it */
  ALIGN_SUBHEADING, /* likewise, and the column stays with the one before it when a table is cut */
} alignment;

/* Start from zero. */
typedef struct columns {
  struct cell *cells;
  size_t count, capacity, next_column, widest_row;
  /* If `most_width` is set, a wider table is cut between columns, and each part repeats the first `keys` of them. */
  size_t most_width, keys;
} columns;

void columns_add(columns *table, alignment align, const char *text);
void columns_end_row(columns *table);

/* Writes the table and frees it. */
void columns_write(columns *table, FILE *out);

#endif
