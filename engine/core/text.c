#include "core/text.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

des_number_text des_number_digits(double value, int digits) {
  des_number_text number;
  snprintf(number.text, sizeof number.text, "%.*g", digits, value);
  return number;
}

/* Above a power of two the doubles lie twice as far apart as below it, so sixteen digits rounded up may read back
 * where the nearest sixteen do not. */
static des_number_text sixteen_digits_up(double value) {
  fesetround(value > 0 ? FE_UPWARD : FE_DOWNWARD);
  des_number_text number = des_number_digits(value, DBL_DIG + 1);
  fesetround(FE_TONEAREST);
  return number;
}

static bool reads_back(des_number_text number, double value) { return strtod(number.text, NULL) == value; }

des_number_text des_number_exact(double value) {
  if (isnan(value)) return (des_number_text){"nan"};
  /* %g drops trailing zeros, so one try covers every normal number of up to DBL_DIG digits. */
  for (int digits = fabs(value) < DBL_MIN ? 1 : DBL_DIG; digits < DBL_DECIMAL_DIG; digits++) {
    des_number_text number = des_number_digits(value, digits);
    if (reads_back(number, value)) return number;
  }
  des_number_text up = sixteen_digits_up(value);
  return reads_back(up, value) ? up : des_number_digits(value, DBL_DECIMAL_DIG);
}

des_number_text des_number(double value) {
  if (isnan(value)) return (des_number_text){"NaN"};
  if (isinf(value)) return value > 0 ? (des_number_text){"infinite"} : (des_number_text){"minus infinity"};
  return des_number_digits(value, 10);
}

void des_append(char *buffer, size_t size, const char *format, ...) {
  size_t used = strlen(buffer);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(buffer + used, size - used, format, arguments);
  va_end(arguments);
}

enum { LONGEST_COMPARED = 64 };

static bool same_letter(char a, char b) { return a == b || ((a ^ b) == ' ' && (a | ' ') >= 'a' && (a | ' ') <= 'z'); }

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

/* Insertions, deletions, changes and swaps of neighbours each count 1. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
  size_t rows[3][LONGEST_COMPARED + 1] = {{0}};
  for (size_t j = 0; j <= b_length; j++) rows[0][j] = j;
  for (size_t i = 1; i <= a_length; i++) {
    size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
    row[0] = i;
    for (size_t j = 1; j <= b_length; j++) {
      row[j] = smaller(smaller(above[j], row[j - 1]) + 1, above[j - 1] + !same_letter(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        row[j] = smaller(row[j], two_above[j - 2] + 1);
    }
  }
  return rows[a_length % 3][b_length];
}

void des_speller_offer(des_speller *speller, const char *candidate) {
  size_t word_length = smaller(strlen(speller->word), LONGEST_COMPARED);
  size_t candidate_length = smaller(strlen(candidate), LONGEST_COMPARED);
  size_t distance = edit_distance(speller->word, word_length, candidate, candidate_length);
  /* Someone who writes "limit" for "queue_limit" is nearer than the letters say. */
  if (word_length > 2 && candidate_length > 2 && (strstr(candidate, speller->word) || strstr(speller->word, candidate)))
    distance = smaller(distance, 2);
  /* Ties go by the alphabet, so that the order of offers does not matter. */
  if (!speller->nearest || distance < speller->distance ||
      (distance == speller->distance && strcmp(candidate, speller->nearest) < 0)) {
    speller->nearest = candidate;
    speller->distance = distance;
  }
}

const char *des_nearest(const char *word, const char *const *candidates) {
  des_speller speller = {.word = word};
  while (*candidates) des_speller_offer(&speller, *candidates++);
  return speller.nearest;
}

const char *des_misspelt(const char *word, const char *const *candidates) {
  des_speller speller = {.word = word};
  while (*candidates) des_speller_offer(&speller, *candidates++);
  if (!speller.nearest) return NULL;
  size_t length = strlen(word), allowed = length < 3 ? 0 : length < 7 ? 1 : 2;
  if (strstr(word, speller.nearest) || strstr(speller.nearest, word)) allowed = smaller(allowed, 1);
  return speller.distance <= allowed ? speller.nearest : NULL;
}
