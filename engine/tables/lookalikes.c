/* Cells that read well as one thing and may be another: dates as numbers, codes as durations, afternoons as mornings.
 */
#include <math.h>

#include "tables/survey.h"

/* What the words of a column's name suggest that it holds. "Time" alone could be either. */
// clang-format off
static const char *const time_words[] = {"time", NULL};
static const char *const date_words[] = {"date", "day", "timestamp", "datum", NULL};
static const char *const clock_words[] = {
    "clock", "hour", "at", "start", "begin", "end", "from", "to", "until", "open", "opens", "close", "closes", "finish",
    "arrival", "arrived", "departure", "departed", "timestamp", NULL};
static const char *const duration_words[] = {
    "duration", "length", "elapsed", "service", "wait", "waiting", "talk", "handle", "handling", "hold", "gap", "inter",
    "interarrival", "between", "cycle", "lead", "repair", "setup", "travel", "process", "processing", "response",
    "spent", "taken", "stay", "per", "total", "mean", "average", "avg", "min", "minutes", "sec", "seconds", "mm:ss", NULL};
static const char *const event_words[] = {
    "admit", "admission", "discharge", "in", "out", "checkin", "checkout", "entry", "exit", "arrive", "depart", "left",
    "seen", "done", "due", "sent", "stop", "when", "since", "on", "dt", "dttm", "ts", "datetime", "eta", "etd", NULL};
static const char *const code_words[] = {
    "bed", "room", "ward", "bay", "seat", "gate", "desk", "floor", "flat", "unit", "class", "code", "id", "type", "grade",
    "group", "zone", "line", "route", "platform", "size", "name", NULL};
// clang-format on

/* Admitted, created, closed. */
static bool has_participle(const char *name) {
  for (const char *at = name; at[0] && at[1] && at[2]; at++)
    if (des_is_letter(at[0]) && des_lower(at[1]) == 'e' && des_lower(at[2]) == 'd' && !(at[3] >= 'a' && at[3] <= 'z'))
      return true;
  return false;
}

static bool names_a_moment(const char *name) {
  return des_name_has_word(name, clock_words) || des_name_has_word(name, time_words) ||
         des_name_has_word(name, event_words) || has_participle(name);
}

/* Under any name, a fraction finer than cents is likely to be a time of day. */
bool des_check_serial_dates(des_parse *parse, size_t index) {
  enum { START_OF_2000 = 36526, START_OF_2050 = 54789 };
  const des_column *column = &parse->table->columns[index];
  if (column->form != DES_FORM_NUMBER || des_name_has_word(column->name, duration_words)) return true;
  size_t example = 0;
  bool is_fine = false;
  for (size_t row = parse->table->row_count; row-- > 0;) {
    if (column->kinds[row] == DES_CELL_EMPTY || column->kinds[row] == DES_CELL_STRAY) continue;
    double value = column->values[row];
    if (value < START_OF_2000 || value > START_OF_2050) return true;
    is_fine |= fabs(100 * value - round(100 * value)) > 1e-6;
    example = row;
  }
  if (!des_name_has_word(column->name, date_words) &&
      !(parse->options->unit && (is_fine || names_a_moment(column->name))))
    return true;
  return des_parse_fail_cell(parse, example, index,
                             "could be a spreadsheet's serial number for a date; give types = { [%s] = \"date\" } or "
                             "\"number\"",
                             des_in_quotes(column->name).text);
}

bool des_holds_codes(const des_table *table, size_t column) {
  const char *name = table->columns[column].name;
  if (des_name_has_word(name, duration_words) || des_name_has_word(name, time_words)) return false;
  bool is_likely = des_name_has_word(name, code_words);
  for (size_t row = 0; row < table->row_count; row++) {
    const char *text = des_table_written(table, row, column), *letter = text + des_count_digits(text);
    bool is_time = des_read_cell(text).form == DES_FORM_TIME;
    if (letter > text && des_is_letter(*letter) && !letter[1])
      is_likely |= !is_time || *letter != des_lower(*letter);
    else if (is_time)
      return false;
  }
  return is_likely;
}

static bool has_value(const des_column *column, size_t row) {
  return column->kinds[row] != DES_CELL_EMPTY && column->kinds[row] != DES_CELL_STRAY;
}

/* Whether the time, as written, lies between those around it, and 12 hours later would not. */
static bool is_settled(const des_parse *parse, const des_column *column, size_t row, double before) {
  size_t next = row + 1;
  while (next < parse->table->row_count && !has_value(column, next)) next++;
  double value = column->values[row], after = next < parse->table->row_count ? column->values[next] : HUGE_VAL;
  if (value < before || value > after) return false;
  return !parse->options->unit || value + 12 * DES_HOUR > after;
}

bool des_check_meridiems(des_parse *parse, size_t index) {
  const des_column *column = &parse->table->columns[index];
  double before = -HUGE_VAL;
  for (size_t row = 0; column->traits & DES_TRAIT_MERIDIEM && row < parse->table->row_count; row++) {
    if (!has_value(column, row)) continue;
    const char *text = des_table_written(parse->table, row, index);
    des_reading reading = des_read_cell(text);
    double hour = floor(fmod(fmod(reading.value[__builtin_ctz(reading.ways)], DES_DAY) + DES_DAY, DES_DAY) / DES_HOUR);
    bool is_open = hour >= 1 && hour < 12 && !(reading.traits & (DES_TRAIT_MERIDIEM | DES_TRAIT_PAST_DAY));
    if (is_open && !des_is_stored_value(&parse->table->sheet, text) && !is_settled(parse, column, row, before))
      return des_parse_fail_cell(parse, row, index,
                                 "has no AM or PM, unlike other cells of the column; add one, or give types = { [%s] = "
                                 "\"%s\" } if it is on the 24-hour clock",
                                 des_in_quotes(column->name).text, column->form == DES_FORM_DATE ? "date" : "h:mm");
    before = column->values[row];
  }
  return true;
}
