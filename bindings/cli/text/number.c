#include "cli/text/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

des_number_text number_float(double value) {
  des_number_text number = des_number_exact(value);
  size_t whole = strspn(number.text, "-0123456789");
  if (number.text[whole] == '\0') memcpy(number.text + whole, ".0", sizeof ".0");
  return number;
}

des_number_text number_grouped(uint64_t value) {
  char digits[24];
  des_number_text number = {{0}};
  int count = snprintf(digits, sizeof digits, "%" PRIu64, value), length = 0;
  for (int i = 0; i < count; i++) {
    if (i > 0 && (count - i) % 3 == 0) number.text[length++] = ',';
    number.text[length++] = digits[i];
  }
  return number;
}

des_number_text number_percent(double fraction) { return des_number_digits(100 * fraction, 12); }

/* The power of ten of the first digit, once the number is rounded to two. */
static int magnitude(double value) {
  char text[16];
  snprintf(text, sizeof text, "%.1e", value);
  return (int)strtol(strchr(text, 'e') + 1, NULL, 10);
}

des_number_text number_rounded(double value, double half_width) {
  enum { PLAIN_DIGITS = 6, MOST_DECIMALS = 9, MOST_DIGITS = 12 };
  const double largest_fixed = 1e13;
  if (!isfinite(value)) return des_number_exact(value);
  bool has_interval = isfinite(half_width) && half_width > 0;
  if (!has_interval && (fabs(value) < 1e5 || fabs(value) >= largest_fixed))
    return des_number_digits(value + 0.0, PLAIN_DIGITS);

  int decimals = has_interval ? 1 - magnitude(half_width) : 0;
  if (decimals > MOST_DECIMALS || fabs(value) >= largest_fixed) {
    int digits = magnitude(value) + 1 + decimals;
    return des_number_digits(value + 0.0, digits < 1 ? 1 : digits > MOST_DIGITS ? MOST_DIGITS : digits);
  }
  des_number_text number;
  snprintf(number.text, sizeof number.text, "%.*f", decimals < 0 ? 0 : decimals, value);
  if (strtod(number.text, NULL) == 0 && number.text[0] == '-')
    memmove(number.text, number.text + 1, strlen(number.text));
  return number;
}

des_number_text number_seconds(double seconds) {
  des_number_text number;
  double whole = round(seconds), minutes = floor(whole / 60), hours = floor(minutes / 60);
  if (minutes < 1)
    snprintf(number.text, sizeof number.text, "%.0f s", whole);
  else if (hours < 1)
    snprintf(number.text, sizeof number.text, "%.0f min %.0f s", minutes, whole - 60 * minutes);
  else if (hours < 48)
    snprintf(number.text, sizeof number.text, "%.0f h %.0f min", hours, minutes - 60 * hours);
  else
    snprintf(number.text, sizeof number.text, "%.3g days", hours / 24);
  return number;
}
