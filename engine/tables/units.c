/* Dates and times as the model sees them: numbers in its unit or, with no unit, text that sorts in order. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "core/text.h"
#include "tables/parser.h"

double des_unit_in_seconds(des_column_type unit) {
  static const double seconds[] = {1e-3, 1, DES_MINUTE, DES_HOUR, DES_DAY, DES_WEEK};
  return seconds[unit - DES_COLUMN_MILLISECONDS];
}

void des_format_date(double seconds, unsigned traits, char *text, size_t size) {
  double milliseconds = round(seconds * 1e3);
  time_t whole = (time_t)floor(milliseconds / 1e3);
  struct tm day = {0};
  gmtime_r(&whole, &day);
  snprintf(text, size, "%04d-%02d-%02d", day.tm_year + 1900, day.tm_mon + 1, day.tm_mday);
  if (traits & DES_TRAIT_CLOCK) des_append(text, size, " %02d:%02d:%02d", day.tm_hour, day.tm_min, day.tm_sec);
  if (traits & DES_TRAIT_SUBSECOND) des_append(text, size, ".%03d", (int)(milliseconds - (double)whole * 1e3));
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

static bool read_origin(des_parse *parse, double *origin) {
  const char *text = parse->options->origin;
  if (!parse->options->unit)
    return des_parse_fail(parse, "origin needs the model's unit too, such as unit = \"minutes\"");
  des_reading reading;
  if (strspn(text, "0123456789") != 4 || !des_read_date(text, &reading) || reading.traits & DES_TRAIT_ZONE)
    return des_parse_fail(parse, "origin must be like \"2024-01-31\" or \"2024-01-31 08:00\", but is %s",
                          des_in_quotes(text).text);
  *origin = reading.value[0];
  for (size_t i = 0; i < parse->table->column_count; i++)
    if (parse->table->columns[i].form == DES_FORM_DATE) return true;
  return parse->table->row_count == 0 || des_parse_fail(parse, "origin is given, but no column holds dates");
}

bool des_convert_times(des_parse *parse) {
  double origin = 0;
  if (parse->options->origin && !read_origin(parse, &origin)) return false;
  if (!parse->options->unit) return true;
  if (!parse->options->origin && !find_origin(parse, &origin)) return false;
  double unit = des_unit_in_seconds(parse->options->unit);
  for (size_t i = 0; i < parse->table->column_count; i++) {
    des_column *column = &parse->table->columns[i];
    if (column->form != DES_FORM_DATE && column->form != DES_FORM_TIME) continue;
    double start = column->form == DES_FORM_DATE ? origin : 0;
    for (size_t row = 0; row < parse->table->row_count; row++)
      column->values[row] = round((column->values[row] - start) * 1e6) / (unit * 1e6); /* to the microsecond */
  }
  return true;
}
