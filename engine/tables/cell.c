#include "tables/cell.h"

#include "core/compiler.h"

size_t des_space_length(const char *text) {
  static const char *const wide[] = {"\u00a0", "\u202f", "\u2009", "\u2007", "\u200b", "\u3000", "\ufeff"};
  if ((unsigned char)*text < 0x80) return *text == ' ' || *text == '\t' || *text == '\n';
  for (size_t i = 0; i < DES_COUNT(wide); i++)
    if (strncmp(text, wide[i], strlen(wide[i])) == 0) return strlen(wide[i]);
  return 0;
}

bool des_skip_spaces(const char **at) {
  const char *start = *at;
  for (size_t length; (length = des_space_length(*at)) > 0;) *at += length;
  return *at != start;
}

bool des_skip_word(const char **at, const char *word) {
  const char *next = *at;
  for (; *word; word++, next++)
    if (des_lower(*next) != *word) return false;
  if (des_is_letter(*next)) return false;
  *at = next;
  return true;
}

int des_scan_digits(const char **at, int *value) {
  int count = 0;
  for (*value = 0; count < 9 && des_is_digit(**at); count++) *value = *value * 10 + (*(*at)++ - '0');
  return count;
}

static bool is_word(const char *text, const char *word) { return des_skip_word(&text, word) && !*text; }

/* A dash does not mark a missing value, since accountants write it for zero. */
static bool marks_nothing(const char *text) {
  return is_word(text, "na") || is_word(text, "n/a") || is_word(text, "#n/a") || is_word(text, "nan") ||
         is_word(text, "nat") || is_word(text, "null");
}

/* No number or time starts so, and logs are full of these. */
static bool starts_like_iso_date(const char *text) {
  int year;
  return des_scan_digits(&text, &year) == 4 && text[0] == '-' && des_is_digit(text[1]);
}

des_reading des_read_cell(const char *text) {
  des_reading reading = {.form = DES_FORM_EMPTY};
  if (!*text) return reading;
  if (starts_like_iso_date(text) && des_read_date(text, &reading)) return reading;
  if (des_read_number(text, &reading) || des_read_time(text, &reading) || des_read_date(text, &reading)) return reading;
  reading = (des_reading){.form = marks_nothing(text) ? DES_FORM_EMPTY : DES_FORM_TEXT};
  if (is_word(text, "true") || is_word(text, "false")) {
    reading.form = DES_FORM_BOOLEAN;
    des_set_every_way(&reading, des_lower(*text) == 't');
  }
  return reading;
}
