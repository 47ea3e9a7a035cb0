/* Settles what one cell cannot: the decimal mark, the order of day and month, and whether 1:30 is hours or minutes. */
#include "core/text.h"
#include "tables/survey.h"

static unsigned way(int index) { return 1u << index; }

static unsigned stated_ways(const des_table_options *options, des_form form, des_column_type type) {
  if (form == DES_FORM_NUMBER && options->decimal) return way((int)options->decimal - DES_DECIMAL_POINT);
  if (form == DES_FORM_DATE && options->date_order) return way((int)options->date_order - DES_ORDER_DMY);
  if (form == DES_FORM_TIME && type) return way((int)type - DES_COLUMN_HOURS_MINUTES);
  return 0;
}

static const char *what_differs(des_form form) {
  return form == DES_FORM_NUMBER ? "decimal mark" : form == DES_FORM_DATE ? "order of day and month" : "kind of time";
}

static bool refuse_unlike_stated(des_parse *parse, size_t column, unsigned stated) {
  des_form form = parse->table->columns[column].form;
  size_t row = 0;
  for (; row + 1 < parse->table->row_count; row++) {
    des_reading reading = des_read_cell(des_table_written(parse->table, row, column));
    if (reading.form == form && !(reading.ways & stated)) break;
  }
  const char *option = form == DES_FORM_NUMBER ? "decimal" : form == DES_FORM_DATE ? "date_order" : "types";
  return des_parse_fail_cell(parse, row, column, "does not have the %s that the option %s gives", what_differs(form),
                             option);
}

/* Dates with dots never have the month first. Whatever the mark, a two-digit year may come first. */
static unsigned customary_dates(const des_table *table, size_t index) {
  return table->columns[index].traits & DES_TRAIT_DOTTED ? way(DES_WAY_DMY) | way(DES_WAY_YMD) : DES_EVERY_WAY;
}

static void narrow(des_survey *survey, unsigned ways) {
  if (survey->ways & ways) survey->ways &= ways;
}

/* With commas between cells, or in a bare list as programs write it, 1.234 has a decimal point unless some number has a
 * decimal comma. */
static unsigned customary_numbers(const des_parse *parse, size_t index, unsigned shown) {
  bool is_bare_list = parse->separator == DES_NO_SEPARATOR && !parse->table->header;
  if (parse->separator != ',' && !is_bare_list) return shown;
  bool has_comma = false;
  for (size_t row = 0; row < parse->table->row_count && !has_comma; row++)
    has_comma = strchr(des_table_written(parse->table, row, index), ',') != NULL;
  if (has_comma) return shown;
  return shown & way(DES_WAY_POINT) ? way(DES_WAY_POINT) : DES_EVERY_WAY;
}

/* A duration's point is read as a decimal one, which is safe only where the file's numbers have that. */
static bool check_duration_points(des_parse *parse, size_t index, unsigned shown) {
  const des_table_options *options = parse->options;
  if (!options->unit || !(parse->table->columns[index].traits & DES_TRAIT_THOUSANDS)) return true;
  if (options->decimal ? options->decimal == DES_DECIMAL_POINT
                       : shown == way(DES_WAY_POINT) || (shown & way(DES_WAY_POINT) && parse->separator == ','))
    return true;
  size_t row = 0;
  while (!(des_read_cell(des_table_written(parse->table, row, index)).traits & DES_TRAIT_THOUSANDS)) row++;
  return des_parse_fail_cell(parse, row, index,
                             "has a point that could mark thousands; remove it if so, or else give decimal = \".\"");
}

bool des_settle_ways(des_parse *parse, des_survey *surveys) {
  const des_table *table = parse->table;
  unsigned shown[DES_FORM_COUNT];
  for (int form = 0; form < DES_FORM_COUNT; form++) shown[form] = DES_EVERY_WAY;

  for (size_t i = 0; i < table->column_count; i++) {
    des_form form = table->columns[i].form;
    des_survey *survey = &surveys[i];
    if (!des_is_typed(form)) continue;
    unsigned stated = stated_ways(parse->options, form, survey->type);
    if (stated && !(survey->ways & stated)) return refuse_unlike_stated(parse, i, stated);
    if (!survey->ways)
      return des_parse_fail_cell(
          parse, survey->conflicting_row, i,
          "has another %s than %s in row %zu; correct one, or give the column the type \"text\" in "
          "types",
          what_differs(form), des_in_quotes(des_table_written(table, survey->deciding_row, i)).text,
          des_table_row_in_file(table, survey->deciding_row));
    narrow(survey, stated);
    if (form == DES_FORM_DATE && survey->ways != DES_EVERY_WAY) narrow(survey, customary_dates(table, i));
    shown[form] &= survey->ways;
  }

  for (size_t i = 0; i < table->column_count; i++) {
    des_form form = table->columns[i].form;
    if (form == DES_FORM_NUMBER) narrow(&surveys[i], customary_numbers(parse, i, shown[form]));
    if (form == DES_FORM_DATE) narrow(&surveys[i], customary_dates(table, i));
    if (form == DES_FORM_DATE) narrow(&surveys[i], shown[form]);
    /* Neither a name nor rising values tell a clock from a duration: "Time since arrival" has both. */
    if (form == DES_FORM_TIME && table->columns[i].traits & DES_TRAIT_MERIDIEM)
      narrow(&surveys[i], way(DES_WAY_HOURS_MINUTES));
    if (form == DES_FORM_TIME && !check_duration_points(parse, i, shown[DES_FORM_NUMBER])) return false;
  }
  return true;
}

bool des_parse_fail_ambiguous(des_parse *parse, size_t row, size_t column, unsigned ways) {
  const des_column *about = &parse->table->columns[column];
  if (about->form == DES_FORM_NUMBER) {
    des_reading reading = des_read_cell(des_table_written(parse->table, row, column));
    return des_parse_fail_cell(
        parse, row, column, "is %s with decimal = \".\" and %s with decimal = \",\"; give one of them",
        des_number(reading.value[DES_WAY_POINT]).text, des_number(reading.value[DES_WAY_COMMA]).text);
  }
  if (about->form == DES_FORM_TIME)
    return des_parse_fail_cell(
        parse, row, column,
        "could be hours and minutes, or minutes and seconds; give types = { [%s] = \"h:mm\" } or "
        "\"m:ss\"",
        des_in_quotes(about->name).text);
  if (ways & way(DES_WAY_YMD))
    return des_parse_fail_cell(parse, row, column,
                               "could have the year first or last; give date_order = \"ymd\", \"dmy\" or \"mdy\"");
  return des_parse_fail_cell(parse, row, column,
                             "could have the day or the month first; give date_order = \"dmy\" or \"mdy\"");
}
