#include "core/units.h"

#include <stdio.h>
#include <string.h>

#include "core/compiler.h"

static const struct {
  des_unit unit;
  const char *spellings[4]; /* besides the name and the symbol */
} units[] = {
    {{"milliseconds", "ms", 1e-3}, {"millisecond"}},
    {{"seconds", "s", 1}, {"sec", "secs", "second"}},
    {{"minutes", "min", 60}, {"m", "mins", "minute"}},
    {{"hours", "h", 3600}, {"hr", "hrs", "hour"}},
    {{"days", "d", 86400}, {"day"}},
    {{"weeks", "wk", 7 * 86400}, {"w", "week"}},
    {{"years", "y", 365 * 86400}, {"yr", "year"}},
};

static bool is_letter(char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; }
static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool is_word(const char *text, size_t length, const char *word) {
  if (!word || strlen(word) != length) return false;
  for (size_t i = 0; i < length; i++)
    if (!is_letter(text[i]) || (text[i] | ' ') != word[i]) return false;
  return true;
}

const des_unit *des_unit_named(const char *word, size_t length) {
  for (size_t i = 0; i < DES_COUNT(units); i++) {
    bool fits = is_word(word, length, units[i].unit.name) || is_word(word, length, units[i].unit.symbol);
    for (size_t j = 0; j < DES_COUNT(units[i].spellings); j++) fits |= is_word(word, length, units[i].spellings[j]);
    if (fits) return &units[i].unit;
  }
  return NULL;
}

/* By hand, as strtod heeds the locale. Dividing last makes "0.1h" exactly 360 seconds. */
static const char *add_amount(const char *text, double *seconds, double *last_unit) {
  double digits = 0, scale = 1;
  const char *start = text;
  for (; is_digit(*text); text++) digits = 10 * digits + (*text - '0');
  if (*text == '.' && is_digit(text[1]))
    for (text++; is_digit(*text); text++, scale *= 10) digits = 10 * digits + (*text - '0');
  if (text == start || digits > 1e18 || scale > 1e18) return NULL;
  text += strspn(text, " ");
  size_t length = 0;
  while (is_letter(text[length])) length++;
  const des_unit *unit = des_unit_named(text, length);
  if (!unit || (*last_unit > 0 && unit->seconds >= *last_unit)) return NULL;
  *last_unit = unit->seconds;
  *seconds += unit->seconds < 1 ? digits / (scale * 1e3) : digits * unit->seconds / scale;
  return text + length + strspn(text + length, " ");
}

bool des_seconds_in(const char *text, double *seconds) {
  double last_unit = 0;
  *seconds = 0;
  text += strspn(text, " ");
  do text = add_amount(text, seconds, &last_unit);
  while (text && *text);
  return text != NULL;
}

des_status des_time_in(const des_unit *unit, const char *text, double *time, char message[DES_MESSAGE_SIZE]) {
  double seconds;
  if (!des_seconds_in(text, &seconds))
    snprintf(message, DES_MESSAGE_SIZE,
             "is \"%.100s\", which is no time; write a number, or one such as \"20s\" or \"1h 30min\"", text);
  else if (!unit)
    snprintf(message, DES_MESSAGE_SIZE,
             "is \"%.100s\", but the model has no unit of time; give it one, such as unit = \"minutes\"", text);
  else {
    *time = unit->seconds < 1 ? seconds * 1e3 : seconds / unit->seconds;
    return DES_OK;
  }
  return DES_ERROR_ARGUMENT;
}

static const char *const days[][3] = {
    {"Mon", "mon", "monday"}, {"Tue", "tue", "tuesday"},  {"Wed", "wed", "wednesday"}, {"Thu", "thu", "thursday"},
    {"Fri", "fri", "friday"}, {"Sat", "sat", "saturday"}, {"Sun", "sun", "sunday"}};

const char *des_day_name(unsigned day) { return days[day % DES_COUNT(days)][0]; }

static bool read_two_digits(const char **text, int below, int *value) {
  if (!is_digit((*text)[0]) || !is_digit((*text)[1])) return false;
  *value = 10 * ((*text)[0] - '0') + ((*text)[1] - '0');
  *text += 2;
  return *value < below;
}

bool des_read_clock_start(const char *text, des_clock_start *start) {
  *start = (des_clock_start){0};
  size_t length = 0;
  while (is_letter(text[length])) length++;
  for (size_t day = 0; day < DES_COUNT(days); day++)
    if (is_word(text, length, days[day][1]) || is_word(text, length, days[day][2]))
      *start = (des_clock_start){86400.0 * (double)day, true};
  if (length && !start->has_day) return false;
  text += length + strspn(text + length, " ");
  if (!*text) return start->has_day;
  int hours, minutes;
  if (is_digit(text[0]) && text[1] == ':')
    hours = *text++ - '0';
  else if (!read_two_digits(&text, 24, &hours))
    return false;
  if (*text++ != ':' || !read_two_digits(&text, 60, &minutes)) return false;
  start->seconds += 3600 * hours + 60 * minutes;
  return !*text;
}

des_status des_set_unit(des_sim *sim, const char *name) {
  const des_unit *unit = name ? des_unit_named(name, strlen(name)) : NULL;
  if (!unit)
    return des_fail(sim, DES_ERROR_ARGUMENT, "the unit must be " DES_UNIT_NAMES ", but is \"%.100s\"",
                    name ? name : "");
  sim->unit = unit;
  return DES_OK;
}

des_status des_time_of_text(des_sim *sim, const char *text, double *time) {
  char message[DES_MESSAGE_SIZE];
  if (des_time_in(sim->unit, text ? text : "", time, message) == DES_OK) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "the time %s", message);
}
