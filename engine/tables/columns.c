/* Gives each column one form and each cell its value. A first pass learns how the column is written; a second reads
 * again the few cells whose value depends on that. */
#include <math.h>

#include "tables/survey.h"

/* Between the passes, a cell's kind holds its form and these. */
enum { FORM_BITS = 7, IS_FLOAT = 8, READ_AGAIN = 16 };

static bool counts_time(des_column_type type) { return type == DES_COLUMN_AMOUNT; }

static des_form declared_form(des_column_type type) {
  if (type == DES_COLUMN_DATE) return DES_FORM_DATE;
  return type == DES_COLUMN_NUMBER || counts_time(type) ? DES_FORM_NUMBER : DES_FORM_TIME;
}

static bool is_listed_missing(const des_table_options *options, const char *text) {
  for (size_t i = 0; i < options->missing_count; i++)
    if (strcmp(text, options->missing[i]) == 0) return true;
  return false;
}

/* -999 stands for -999.0 too. */
static bool is_listed_number(const des_table_options *options, const des_reading *reading) {
  for (size_t i = 0; reading->form == DES_FORM_NUMBER && i < options->missing_count; i++) {
    des_reading listed;
    if (!des_read_number(options->missing[i], &listed) || !(listed.ways & 1u << DES_WAY_POINT)) continue;
    for (int way = DES_WAY_POINT; way <= DES_WAY_COMMA; way++) {
      bool possible =
          reading->ways & 1u << way && (!options->decimal || (int)options->decimal == DES_DECIMAL_POINT + way);
      if (possible && reading->value[way] == listed.value[DES_WAY_POINT]) return true;
    }
  }
  return false;
}

/* A spreadsheet counts days from the end of 1899 or from 1904, and writes too few digits to keep more than
 * milliseconds. */
static void take_as_serial_date(const des_sheet *sheet, des_reading *reading) {
  enum { FIRST_OF_MARCH_1900 = 61, DAYS_TO_1904 = 1462, DAYS_TO_1970 = 25569, DAYS_TO_2200 = 109575 };
  for (int way = DES_WAY_POINT; way <= DES_WAY_COMMA; way++) {
    double days = reading->value[way] + (sheet->counts_from_1904 ? DAYS_TO_1904 : 0);
    if (!(reading->ways & 1u << way) || days < FIRST_OF_MARCH_1900 || days > DAYS_TO_2200) continue;
    double seconds = round((days - DAYS_TO_1970) * DES_DAY * 1e3) / 1e3;
    *reading = (des_reading){.form = DES_FORM_DATE, .traits = days != floor(days) ? DES_TRAIT_CLOCK : 0};
    if (seconds != floor(seconds)) reading->traits |= DES_TRAIT_SUBSECOND;
    des_set_every_way(reading, seconds);
    return;
  }
}

/* Five digits are a serial number. Six would be one only from the year 2173. */
static void take_as_date(const des_parse *parse, const char *text, des_reading *reading) {
  des_reading packed;
  if (des_read_packed_date(text, &packed))
    *reading = packed;
  else if (reading->form == DES_FORM_NUMBER)
    take_as_serial_date(&parse->table->sheet, reading);
}

static des_reading read_at(const des_parse *parse, size_t row, size_t column, const des_survey *survey) {
  const char *text = des_table_written(parse->table, row, column);
  if (is_listed_missing(parse->options, text)) return (des_reading){.form = DES_FORM_EMPTY};
  des_reading reading = des_read_cell(text);
  if (reading.form == DES_FORM_NUMBER && des_is_stored_value(&parse->table->sheet, text))
    des_set_every_way(&reading, reading.value[DES_WAY_POINT]);
  if (is_listed_number(parse->options, &reading)) return (des_reading){.form = DES_FORM_EMPTY};
  if (survey->type == DES_COLUMN_DATE && reading.form != DES_FORM_DATE) take_as_date(parse, text, &reading);
  if (survey->packed_digits) des_read_packed_time(text, survey->packed_digits > 4, &reading);
  return reading;
}

/* False if the value differs among these ways. */
static bool only_value(const des_reading *reading, unsigned ways, double *value) {
  bool found = false;
  for (int way = 0; way < DES_WAY_COUNT; way++) {
    if (!(ways & reading->ways & 1u << way)) continue;
    if (found && reading->value[way] != *value) return false;
    *value = reading->value[way];
    found = true;
  }
  return true;
}

typedef struct tally {
  size_t count;
  size_t words; /* noon and midnight */
  unsigned traits;
  des_survey survey;
} tally;

static void count_cell(tally *forms, size_t row, const des_reading *reading) {
  tally *form = &forms[reading->form];
  des_survey *survey = &form->survey;
  if (form->count++ == 0) survey->ways = DES_EVERY_WAY;
  form->traits |= reading->traits;
  form->words += (reading->traits & DES_TRAIT_WORD) != 0;
  if ((survey->ways & reading->ways) == survey->ways) return;
  survey->ways &= reading->ways;
  *(survey->ways ? &survey->deciding_row : &survey->conflicting_row) = row;
}

/* The form of at least half the values; else text. */
static des_form choose_form(const tally *forms, size_t rows) {
  des_form best = DES_FORM_NUMBER;
  for (des_form form = best; form < DES_FORM_COUNT; form++)
    if (forms[form].count > forms[best].count) best = form;
  size_t values = rows - forms[DES_FORM_EMPTY].count;
  if (values == 0) return DES_FORM_EMPTY;
  if (forms[best].words == forms[best].count) return DES_FORM_TEXT; /* names of shifts, perhaps */
  return 2 * forms[best].count < values || forms[best].traits & DES_TRAIT_CODE ? DES_FORM_TEXT : best;
}

/* Beside 8:30, a bare 9 is no packed time. Nor is it in a column that has no more than two digits. */
static size_t packed_digits(const des_parse *parse, size_t index, const des_survey *survey) {
  size_t most = 0;
  for (size_t row = 0; row < parse->table->row_count; row++) {
    des_form form = read_at(parse, row, index, survey).form;
    if (form == DES_FORM_TIME) return 0;
    size_t digits = des_count_digits(des_table_written(parse->table, row, index));
    if (form == DES_FORM_NUMBER && digits > most) most = digits;
  }
  return most > 2 ? most : 0;
}

static bool survey_column(des_parse *parse, size_t index, des_survey *survey) {
  des_table *table = parse->table;
  des_column *column = &table->columns[index];
  des_column_type type = survey->type;
  column->form = DES_FORM_TEXT;
  column->kinds = des_allocate(parse->allocator, table->row_count + 1, sizeof *column->kinds);
  if (!column->kinds) return des_parse_fail_memory(parse);
  if (type == DES_COLUMN_TEXT) return true;
  column->values = des_allocate(parse->allocator, table->row_count + 1, sizeof *column->values);
  if (!column->values) return des_parse_fail_memory(parse);

  if (type && declared_form(type) == DES_FORM_TIME) survey->packed_digits = packed_digits(parse, index, survey);
  tally forms[DES_FORM_COUNT] = {0};
  for (size_t row = 0; row < table->row_count; row++) {
    des_reading reading = read_at(parse, row, index, survey);
    count_cell(forms, row, &reading);
    bool settled = only_value(&reading, DES_EVERY_WAY, &column->values[row]) && !reading.currency &&
                   !(reading.traits & DES_TRAIT_ZONE);
    column->kinds[row] =
        (uint8_t)(reading.form | (reading.traits & DES_TRAIT_FRACTION ? IS_FLOAT : 0) | (settled ? 0 : READ_AGAIN));
  }
  column->form = type ? declared_form(type) : choose_form(forms, table->row_count);
  if (!type && column->form == DES_FORM_TIME && des_holds_codes(table, index)) column->form = DES_FORM_TEXT;
  if (parse->options->of_scenarios && column->form == DES_FORM_DATE) column->form = DES_FORM_TEXT;
  column->traits = forms[column->form].traits;
  survey->ways = forms[column->form].survey.ways;
  survey->deciding_row = forms[column->form].survey.deciding_row;
  survey->conflicting_row = forms[column->form].survey.conflicting_row;
  if (!forms[column->form].count || !des_is_typed(column->form)) survey->ways = DES_EVERY_WAY;
  return true;
}

/* In a column of text "NA" may be a real value, such as a country code, so only the options say what is missing. */
static void fill_text(des_parse *parse, size_t index) {
  des_column *column = &parse->table->columns[index];
  for (size_t row = 0; row < parse->table->row_count; row++) {
    const char *text = des_table_written(parse->table, row, index);
    column->kinds[row] = !*text || is_listed_missing(parse->options, text) ? DES_CELL_EMPTY : DES_CELL_TEXT;
  }
  des_free(parse->allocator, column->values);
  column->values = NULL;
}

typedef struct marks {
  int currency; /* the column's first */
  bool has_zone;
} marks;

static bool read_again(des_parse *parse, size_t row, size_t index, const des_survey *survey, marks *seen) {
  des_column *column = &parse->table->columns[index];
  des_reading reading = read_at(parse, row, index, survey);
  bool stays_as_written = column->form == DES_FORM_TIME && !parse->options->unit;
  if (!only_value(&reading, survey->ways, &column->values[row]) && !stays_as_written)
    return des_parse_fail_ambiguous(parse, row, index, survey->ways & reading.ways);

  if (!seen->currency) seen->currency = reading.currency;
  if (reading.currency && reading.currency != seen->currency)
    return des_parse_fail_cell(parse, row, index,
                               "is in another currency than the cells above; to read the column as text, "
                               "give it the type \"text\" in types");
  if (!(reading.traits & DES_TRAIT_ZONE) || parse->options->clock == DES_CLOCK_WRITTEN) return true;
  des_table *table = parse->table;
  if (!seen->has_zone) table->zone = reading.zone;
  seen->has_zone = true;
  table->calendar.has_offsets |= reading.zone != table->zone;
  column->values[row] += table->zone - reading.zone;
  return true;
}

static des_cell_kind kind_of(const des_parse *parse, des_form form, des_column_type type, double value, bool is_float) {
  if (form == DES_FORM_BOOLEAN) return DES_CELL_BOOLEAN;
  if (form != DES_FORM_NUMBER) return parse->options->unit ? DES_CELL_FLOAT : DES_CELL_TEXT;
  return is_float || counts_time(type) || value != floor(value) ? DES_CELL_FLOAT : DES_CELL_INTEGER;
}

static bool fill_values(des_parse *parse, size_t index, const des_survey *survey, marks *seen) {
  des_column *column = &parse->table->columns[index];
  seen->currency = 0;
  for (size_t row = 0; row < parse->table->row_count; row++) {
    unsigned state = column->kinds[row], form = state & FORM_BITS;
    if (form == DES_FORM_EMPTY || form != column->form) {
      column->kinds[row] = form == DES_FORM_EMPTY ? DES_CELL_EMPTY : DES_CELL_STRAY;
      column->values[row] = 0;
      continue;
    }
    if (state & READ_AGAIN && !read_again(parse, row, index, survey, seen)) return false;
    if (column->traits & DES_TRAIT_ZONE && parse->options->clock != DES_CLOCK_WRITTEN &&
        !(read_at(parse, row, index, survey).traits & DES_TRAIT_ZONE))
      return des_parse_fail_cell(parse, row, index, "has no time zone, but other cells of the column have one");
    if (counts_time(survey->type))
      column->values[row] = column->values[row] * survey->unit->seconds / parse->options->unit->seconds;
    column->kinds[row] = (uint8_t)kind_of(parse, column->form, survey->type, column->values[row], state & IS_FLOAT);
  }
  if (survey->type || parse->options->of_scenarios) return true;
  return des_check_serial_dates(parse, index) && des_check_meridiems(parse, index);
}

static bool declare_types(des_parse *parse, des_survey *surveys) {
  for (size_t i = 0; i < parse->options->type_count; i++) {
    const des_declared_type *declared = &parse->options->types[i];
    char why[DES_TABLE_MESSAGE_SIZE];
    size_t column;
    if (!des_table_find(parse->table, declared->column, &column, why, sizeof why))
      return des_parse_fail(parse, "types: %s", why);
    des_quoted name = des_in_quotes(parse->table->columns[column].name);
    if (surveys[column].type) return des_parse_fail(parse, "types names column %s twice", name.text);
    if (counts_time(declared->type) && !parse->options->unit)
      return des_parse_fail(
          parse, "types gives column %s a unit of time; give the model's too, such as unit = \"minutes\"", name.text);
    surveys[column].type = declared->type;
    surveys[column].unit = declared->unit;
  }
  return true;
}

static bool type_columns(des_parse *parse, des_survey *surveys) {
  if (!declare_types(parse, surveys)) return false;
  for (size_t i = 0; i < parse->table->column_count; i++) {
    if (!survey_column(parse, i, &surveys[i])) return false;
    if (parse->table->columns[i].form == DES_FORM_TEXT) fill_text(parse, i);
  }
  if (!des_settle_ways(parse, surveys)) return false;
  marks seen = {0};
  for (size_t i = 0; i < parse->table->column_count; i++)
    if (parse->table->columns[i].form != DES_FORM_TEXT && !fill_values(parse, i, &surveys[i], &seen)) return false;
  return true;
}

bool des_type_columns(des_parse *parse) {
  des_survey *surveys = des_allocate(parse->allocator, parse->table->column_count + 1, sizeof *surveys);
  if (!surveys) return des_parse_fail_memory(parse);
  bool ok = type_columns(parse, surveys);
  des_free(parse->allocator, surveys);
  return ok;
}
