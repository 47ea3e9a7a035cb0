/* What is learnt of a column while it is typed. */
#ifndef DES_TABLES_SURVEY_H
#define DES_TABLES_SURVEY_H

#include "tables/parser.h"

typedef struct des_survey {
  des_column_type type;
  const des_unit *unit;
  size_t packed_digits;                 /* the most digits in a cell, if it is a column of times such as 830; else 0 */
  unsigned ways;                        /* those in which all its cells are valid; none if they disagree */
  size_t deciding_row, conflicting_row; /* the row that last narrowed the ways, and the first that left none */
} des_survey;

/* Narrows each column's ways by the options, by the other columns and by custom. More than one way may be left. */
bool des_settle_ways(des_parse *parse, des_survey *surveys);

/* Refuses a cell whose value differs among the ways that are left. */
bool des_parse_fail_ambiguous(des_parse *parse, size_t row, size_t column, unsigned ways);

/* Refuses plain numbers that are likely to be a spreadsheet's dates. */
bool des_check_serial_dates(des_parse *parse, size_t column);

/* Refuses a time without AM or PM among times with them, unless its neighbours settle it. */
bool des_check_meridiems(des_parse *parse, size_t column);

/* Whether a column that reads as durations holds codes, as beds 1D and 3H are. */
bool des_holds_codes(const des_table *table, size_t column);

#endif
