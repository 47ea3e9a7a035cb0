/* Numbers as text, for programs and for people. */
#ifndef DES_CLI_TEXT_NUMBER_H
#define DES_CLI_TEXT_NUMBER_H

#include "core/text.h"

/* Exact, with ".0" after a whole number, so that it also reads back as a float. */
des_number_text number_float(double value);

/* 1234567 as "1,234,567". */
des_number_text number_grouped(uint64_t value);

/* A fraction as a percentage, without the sign: 0.975 as "97.5". */
des_number_text number_percent(double fraction);

/* Rounded to the second digit of `half_width`, or to six digits if that is NaN or 0. */
des_number_text number_rounded(double value, double half_width);

/* "42 s", "3 min 20 s", "2 h 5 min". */
des_number_text number_seconds(double seconds);

#endif
