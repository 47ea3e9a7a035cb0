/* Dates and times as the model sees them: numbers in its unit or, with no unit, text that sorts in order. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "core/text.h"
#include "tables/parser.h"

void des_format_date(double seconds, unsigned traits, char *text, size_t size) {
  double milliseconds = round(seconds * 1e3);
  time_t whole = (time_t)floor(milliseconds / 1e3);
  struct tm day = {0};
  gmtime_r(&whole, &day);
  snprintf(text, size, "%04d-%02d-%02d", day.tm_year + 1900, day.tm_mon + 1, day.tm_mday);
  if (traits & DES_TRAIT_CLOCK) des_append(text, size, " %02d:%02d:%02d", day.tm_hour, day.tm_min, day.tm_sec);
  if (traits & DES_TRAIT_SUBSECOND) des_append(text, size, ".%03d", (int)(milliseconds - (double)whole * 1e3));
}

void des_format_day(double seconds, char *text, size_t size) {
  des_format_date(seconds, fmod(seconds, DES_DAY) != 0 ? DES_TRAIT_CLOCK : 0, text, size);
}

void des_format_packed_time(double seconds, char *text, size_t size) {
  int whole = (int)seconds;
  snprintf(text, size, "%02d:%02d", whole / DES_HOUR, whole / DES_MINUTE % 60);
  if (whole % DES_MINUTE) des_append(text, size, ":%02d", whole % DES_MINUTE);
}

const char *des_format_time(const char *written, char *room, size_t size) {
  des_reading reading;
  if (!des_read_time(written, &reading) || strlen(written) + 2 > size) return written;
  if (reading.traits & DES_TRAIT_MERIDIEM) {
    const char *colon = strchr(written, ':');
    int seconds = (int)reading.value[0], rest = colon ? (int)strspn(colon, ":.,0123456789") : 3;
    snprintf(room, size, "%02d%.*s", seconds / DES_HOUR, rest, colon ? colon : ":00");
  } else {
    snprintf(room, size, "%s%s", written[1] == ':' ? "0" : "", written);
  }
  return room;
}

/* The midnight before a column's earliest date; infinite if it has none. */
static double first_midnight(const des_table *table, const des_column *column) {
  double earliest = HUGE_VAL;
  for (size_t row = 0; column->form == DES_FORM_DATE && row < table->row_count; row++)
    if (column->kinds[row] == DES_CELL_FLOAT) earliest = fmin(earliest, column->values[row]);
  return floor(earliest / DES_DAY) * DES_DAY;
}

/* Columns must share an origin, or their differences would be wrong. If they start on different days, none is
 * chosen: the earliest could be a column of birthdays. */
static bool find_origin(des_parse *parse, double *origin) {
  const des_table *table = parse->table;
  const des_column *setter = NULL;
  for (const des_column *column = table->columns; column < table->columns + table->column_count; column++) {
    double midnight = first_midnight(table, column);
    if (isinf(midnight)) continue;
    if (setter && midnight != *origin) {
      char one[32], other[32];
      des_format_date(*origin, 0, one, sizeof one);
      des_format_date(midnight, 0, other, sizeof other);
      return des_parse_fail(parse,
                            "column %s starts on %s and column %s on %s; say when time 0 is, as in origin = \"%s\"",
                            des_in_quotes(setter->name).text, one, des_in_quotes(column->name).text, other, one);
    }
    setter = column;
    *origin = midnight;
  }
  return true;
}

bool des_read_moment(const char *text, double *seconds) {
  des_reading reading;
  if (des_count_digits(text) != 4 || !des_read_date(text, &reading) || reading.traits & DES_TRAIT_ZONE) return false;
  *seconds = reading.value[0];
  return true;
}

static bool read_origin(des_parse *parse, double *origin) {
  const char *text = parse->options->origin;
  if (!parse->options->unit)
    return des_parse_fail(parse, "origin needs the model's unit too, such as unit = \"minutes\"");
  if (!des_read_moment(text, origin))
    return des_parse_fail(parse, "origin must be like \"2024-01-31\" or \"2024-01-31 08:00\", but is %s",
                          des_in_quotes(text).text);
  for (size_t i = 0; i < parse->table->column_count; i++)
    if (parse->table->columns[i].form == DES_FORM_DATE) return true;
  return parse->table->row_count == 0 || des_parse_fail(parse, "origin is given, but no column holds dates");
}

static void note_days(des_table *table, const des_column *column) {
  des_calendar *calendar = &table->calendar;
  for (size_t row = 0; row < table->row_count; row++) {
    if (column->kinds[row] != DES_CELL_FLOAT) continue;
    double day = floor(column->values[row] / DES_DAY) * DES_DAY;
    if (!calendar->has_dates || day < calendar->first_day) calendar->first_day = day;
    if (!calendar->has_dates || day > calendar->last_day) calendar->last_day = day;
    calendar->has_dates = true;
  }
}

bool des_convert_times(des_parse *parse) {
  double origin = 0;
  if (parse->options->origin && !read_origin(parse, &origin)) return false;
  if (!parse->options->unit) return true;
  if (!parse->options->origin && !find_origin(parse, &origin)) return false;
  parse->table->calendar.unit = parse->options->unit;
  parse->table->calendar.origin = origin;
  double unit = parse->options->unit->seconds;
  for (size_t i = 0; i < parse->table->column_count; i++) {
    des_column *column = &parse->table->columns[i];
    if (column->form != DES_FORM_DATE && column->form != DES_FORM_TIME) continue;
    if (column->form == DES_FORM_DATE) note_days(parse->table, column);
    double start = column->form == DES_FORM_DATE ? origin : 0;
    for (size_t row = 0; row < parse->table->row_count; row++)
      column->values[row] = round((column->values[row] - start) * 1e6) / (unit * 1e6); /* to the microsecond */
  }
  return true;
}

const des_calendar *des_table_calendar(const des_table *table) { return &table->calendar; }
bool des_table_holds_dates(const des_table *table, size_t column) {
  return table->columns[column].form == DES_FORM_DATE;
}
bool des_table_holds_times(const des_table *table, size_t column) {
  return table->columns[column].form == DES_FORM_TIME;
}

int des_table_offset(const des_table *table, size_t row, size_t column) {
  if (!table->calendar.has_offsets || !(table->columns[column].traits & DES_TRAIT_ZONE)) return 0;
  des_reading reading = des_read_cell(des_table_written(table, row, column));
  return reading.traits & DES_TRAIT_ZONE ? reading.zone - table->zone : 0;
}
