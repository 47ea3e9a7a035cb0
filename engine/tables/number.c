/* Numbers with either decimal mark, thousands separators, a percent sign or a currency. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/compiler.h"
#include "tables/cell.h"

enum { MAX_DIGITS = 400, EXACT_DIGITS = 15 };

typedef struct decimal {
  char digits[MAX_DIGITS + 16];
  int count, exponent;
  bool grouped, fraction;
} decimal;

static int scan_run(const char **at, decimal *number) {
  int start = number->count;
  while (des_is_digit(**at) && number->count < MAX_DIGITS) number->digits[number->count++] = *(*at)++;
  return number->count - start;
}

static size_t group_mark_length(const char *text, char mark) {
  if (*text == mark || *text == '\'') return 1;
  if (des_skip(&text, "\u2019")) return strlen("\u2019");
  return *text == '\n' || *text == '\t' ? 0 : des_space_length(text);
}

/* Groups are of three digits, or of two before the last in the Indian manner, and share one mark. */
static bool scan_groups(const char **at, char mark, decimal *number) {
  const char *first_mark = *at;
  size_t length = group_mark_length(first_mark, mark);
  if (!length || !des_is_digit(first_mark[length])) return true;
  int leading = number->count, run = 0, pairs = 0, triples = 0;
  if (leading > 3 || number->digits[0] == '0') return false;
  while (strncmp(*at, first_mark, length) == 0 && des_is_digit((*at)[length])) {
    *at += length;
    run = scan_run(at, number);
    if (run != 2 && run != 3) return false;
    pairs += run == 2;
    triples += run == 3;
  }
  number->grouped = true;
  return run == 3 && (pairs == 0 || (triples == 1 && leading <= 2 && *first_mark == ','));
}

static bool skip_minus(const char **at) {
  return des_skip(at, "-") || des_skip(at, "\u2212") || des_skip(at, "\u2013");
}

static bool scan_decimal(const char **at, int way, decimal *number) {
  number->count = number->exponent = 0;
  number->grouped = number->fraction = false;
  if (scan_run(at, number) && !scan_groups(at, way == DES_WAY_POINT ? ',' : '.', number)) return false;
  if (**at == (way == DES_WAY_POINT ? '.' : ',')) {
    ++*at;
    number->fraction = true;
    number->exponent = -scan_run(at, number);
  }
  if (number->count == 0) return false;
  if (des_lower(**at) != 'e') return true;
  ++*at;
  bool negative = !des_skip(at, "+") && skip_minus(at);
  int power;
  if (!des_scan_digits(at, &power) || number->grouped) return false;
  number->exponent += negative ? -power : power;
  number->fraction = true;
  return true;
}

/* Correctly rounded: a product or quotient of two exact doubles where that serves. strtod is given no decimal mark,
 * as it takes that from the host's locale. */
static double to_double(decimal *number) {
  static const double tens[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  if (number->count <= EXACT_DIGITS && abs(number->exponent) < (int)DES_COUNT(tens)) {
    int64_t whole = 0;
    for (int i = 0; i < number->count; i++) whole = whole * 10 + (number->digits[i] - '0');
    return number->exponent < 0 ? (double)whole / tens[-number->exponent] : (double)whole * tens[number->exponent];
  }
  snprintf(number->digits + number->count, sizeof number->digits - MAX_DIGITS, "e%d", number->exponent);
  return strtod(number->digits, NULL);
}

static int skip_currency(const char **at) {
  static const char *const signs[] = {"$", "\u20ac", "\u00a3", "\u00a5", "\u20b9"};
  if (**at != '$' && (unsigned char)**at < 0x80) return 0;
  for (size_t i = 0; i < DES_COUNT(signs); i++)
    if (des_skip(at, signs[i])) return (int)i + 1;
  return 0;
}

static bool read_one_way(const char *at, int way, des_reading *reading) {
  bool bracket = des_skip(&at, "("), negative = bracket || (!des_skip(&at, "+") && skip_minus(&at));
  int currency = skip_currency(&at);
  if (currency) {
    des_skip_spaces(&at);
    negative = negative || skip_minus(&at);
  }
  decimal number;
  if (!scan_decimal(&at, way, &number)) return false;
  if (*at) {
    negative = negative || skip_minus(&at);
    des_skip_spaces(&at);
    if (!currency) currency = skip_currency(&at);
    if (!currency && des_skip(&at, "%")) {
      number.exponent -= 2;
      number.fraction = true;
    }
  }
  if ((bracket && !des_skip(&at, ")")) || *at) return false;

  double value = to_double(&number);
  if (isinf(value)) return false;
  reading->ways |= 1u << way;
  reading->value[way] = negative && value != 0 ? -value : value;
  reading->currency = currency;
  reading->traits = number.fraction || value >= 0x1p53 ? DES_TRAIT_FRACTION : 0;
  /* Two digits, as in months and hours, are still a number. */
  bool padded = number.digits[0] == '0' && number.count > 2;
  if (!number.fraction && (padded || value >= 0x1p53)) reading->traits |= DES_TRAIT_CODE;
  return true;
}

static bool read_infinity(const char *at, des_reading *reading) {
  bool negative = !des_skip(&at, "+") && skip_minus(&at);
  if (!(des_skip_word(&at, "inf") || des_skip_word(&at, "infinity") || des_skip(&at, "\u221e")) || *at) return false;
  des_set_every_way(reading, negative ? -HUGE_VAL : HUGE_VAL);
  reading->traits = DES_TRAIT_FRACTION;
  return true;
}

bool des_read_number(const char *text, des_reading *reading) {
  *reading = (des_reading){.form = DES_FORM_NUMBER};
  bool valid = read_one_way(text, DES_WAY_POINT, reading);
  if (strpbrk(text, ".,")) return read_one_way(text, DES_WAY_COMMA, reading) || valid;
  if (!valid) return read_infinity(text, reading);
  des_set_every_way(reading, reading->value[DES_WAY_POINT]);
  return true;
}
