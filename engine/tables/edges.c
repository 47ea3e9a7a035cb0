/* Rows at a table's edges that would pass for what they are not: data as a header, units or totals as data. */
#include <math.h>

#include "tables/parser.h"

static bool starts_with(const char **at, const char *const *words) {
  for (; *words; words++)
    if (des_skip_word(at, *words)) return true;
  return false;
}

bool des_is_total(const des_sheet *sheet, size_t row, bool is_last) {
  static const char *const totals[] = {"total",  "totals", "subtotal", "grand total", "sum",  "summe",
                                       "gesamt", "totaal", "totale",   "somme",       "suma", NULL};
  static const char *const averages[] = {"average", "mean", NULL};
  size_t field = 0;
  while (!*des_sheet_cell(sheet, row, field)) field++;
  const char *at = des_sheet_cell(sheet, row, field);
  if (!des_is_letter(*at)) return false;
  bool total = starts_with(&at, totals);
  if (!total && !(is_last && starts_with(&at, averages))) return false;
  return !*at || strcmp(at, ":") == 0 || (total && is_last && *at == ' ');
}

bool des_parse_fail_total(des_parse *parse, size_t row_in_file) {
  return des_parse_fail(parse,
                        "row %zu looks like a total of other rows; give totals = \"skip\" to leave it out, or "
                        "totals = \"keep\" if it is data",
                        row_in_file);
}

static bool is_sum_of_rest(const des_column *column, size_t last) {
  if (column->form != DES_FORM_NUMBER) return false;
  double sum = 0;
  size_t terms = 0;
  for (size_t row = 0; row < last; row++) {
    sum += column->values[row];
    terms += column->values[row] != 0;
  }
  return terms > 1 && sum != 0 && isfinite(sum) && fabs(column->values[last] - sum) <= 1e-9 * fabs(sum);
}

static size_t count_sums(const des_table *table, size_t row) {
  size_t sums = 0;
  for (size_t i = 0; i < table->column_count; i++) sums += is_sum_of_rest(&table->columns[i], row);
  return sums;
}

/* The last row lacks the first column's value, which all others have, and holds a column's sum. */
static bool ends_with_bare_total(const des_table *table) {
  size_t last = table->row_count - 1;
  bool stray = table->columns[0].kinds[last] == DES_CELL_STRAY;
  if (!stray && *des_table_written(table, last, 0)) return false;
  for (size_t row = 0; row < last; row++)
    if (!*des_table_written(table, row, 0)) return false;
  return count_sums(table, last) > 0;
}

/* No option can keep a scenario that looks like a total, such as "Total closure", so more evidence is needed. */
static bool check_scenario_totals(des_parse *parse) {
  const des_table *table = parse->table;
  size_t last = table->row_count - 1;
  for (size_t row = 1; row <= last; row++) {
    if (!des_sheet_filled(&table->sheet, table->rows[row])) continue;
    bool is_total = des_is_total(&table->sheet, table->rows[row], row == last) && count_sums(table, row) > 0;
    if (row == last)
      is_total |= des_same_name(des_table_written(table, row, 0), "total") ||
                  (ends_with_bare_total(table) && count_sums(table, row) > 1);
    if (is_total) return des_parse_fail_total(parse, des_table_row_in_file(table, row));
  }
  return true;
}

static bool header_is_data(const des_table *table) {
  size_t alike = 0;
  for (size_t i = 0; i < table->column_count; i++) {
    const des_column *column = &table->columns[i];
    des_form form = des_read_cell(des_sheet_cell(&table->sheet, table->header - 1, column->field)).form;
    if (des_is_typed(column->form) && form == DES_FORM_TEXT) return false;
    alike += des_is_typed(form) && (form == column->form || table->row_count == 0);
  }
  return alike > 0;
}

/* The first column in which the first row is stray, provided that it has no value in any. */
static bool first_row_is_words(const des_table *table, size_t *stray) {
  *stray = table->column_count;
  for (size_t i = table->column_count; i-- > 0;) {
    if (!des_is_typed(table->columns[i].form) || table->columns[i].kinds[0] == DES_CELL_EMPTY) continue;
    if (table->columns[i].kinds[0] != DES_CELL_STRAY) return false;
    *stray = i;
  }
  return *stray < table->column_count;
}

bool des_check_edges(des_parse *parse) {
  const des_table_options *options = parse->options;
  des_table *table = parse->table;
  if (table->header && !options->header && header_is_data(table))
    return des_parse_fail(parse,
                          "row %zu looks like data, not like names of columns; give header = false if the file has no "
                          "names, or header = %zu if these are they",
                          table->header, table->header);
  if (table->row_count == 0) return true;

  size_t stray, first = des_table_row_in_file(table, 0);
  if (!options->first_row && first_row_is_words(table, &stray))
    return des_parse_fail_cell(
        parse, 0, stray,
        "is unlike the values below it; give first_row = %zu if this row holds units, header = %zu "
        "if it holds the names, or first_row = %zu if it is data",
        first + 1, first, first);
  if (options->of_scenarios) return check_scenario_totals(parse);
  if (options->totals == DES_TOTALS_KEEP || !ends_with_bare_total(table)) return true;
  if (options->totals == DES_TOTALS_UNSAID)
    return des_parse_fail_total(parse, des_table_row_in_file(table, table->row_count - 1));
  table->row_count--;
  return true;
}
