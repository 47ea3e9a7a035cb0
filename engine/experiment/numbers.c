#include "experiment/numbers.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *des_after_number(const char *text, double *number) {
  char *end;
  *number = strtod(text, &end);
  return end == text || !isfinite(*number) ? NULL : end + strspn(end, " ");
}

bool des_parse_number(const char *text, double *number) {
  const char *rest = des_after_number(text, number);
  return rest && !*rest;
}

/* Digits are read exactly, up to what Lua and SQLite can hold; forms like 1e6 only while a double is exact. */
bool des_parse_whole(const char *text, uint64_t *whole) {
  if (*text && !text[strspn(text, "0123456789")]) {
    errno = 0;
    *whole = strtoull(text, NULL, 10);
    return errno == 0 && *whole <= INT64_MAX;
  }
  double number;
  if (!des_parse_number(text, &number) || number < 0 || number >= 0x1p53 || number != floor(number)) return false;
  *whole = (uint64_t)number;
  return true;
}

/* Moves the point in the text, since 99.9 / 100 is not the double nearest to 0.999. */
bool des_parse_percentage(const char *text, double *fraction) {
  const char *rest = des_after_number(text, fraction);
  if (!rest || strcmp(rest, "%") != 0) return false;
  char moved[64];
  snprintf(moved, sizeof moved, "%.*se-2", (int)strcspn(text, " %"), text);
  double exact;
  *fraction = strlen(moved) + 1 < sizeof moved && des_parse_number(moved, &exact) ? exact : *fraction / 100;
  return true;
}
