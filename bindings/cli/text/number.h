/* Numbers as text, for programs and for people. */
#ifndef DES_CLI_TEXT_NUMBER_H
#define DES_CLI_TEXT_NUMBER_H

#include <stdint.h>

/* Returned by value, so that `number_exact(x).text` can stand among printf's arguments. */
typedef struct number_text {
  char text[40];
} number_text;

/* The shortest text that reads back as the same double; else "inf", "-inf" or "nan". */
number_text number_exact(double value);

/* Likewise, with ".0" after a whole number, so that it also reads back as a float. */
number_text number_float(double value);

/* 1234567 as "1,234,567". */
number_text number_grouped(uint64_t value);

/* A fraction as a percentage, without the sign: 0.975 as "97.5". */
number_text number_percent(double fraction);

/* Rounded to the second digit of `half_width`, or to six digits if that is NaN or 0. */
number_text number_rounded(double value, double half_width);

/* "42 s", "3 min 20 s", "2 h 5 min". */
number_text number_seconds(double seconds);

#endif
