/* Numbers in the text of options. Each reader says whether the whole text was one. */
#ifndef DES_EXPERIMENT_NUMBERS_H
#define DES_EXPERIMENT_NUMBERS_H

#include <stdbool.h>
#include <stdint.h>

/* What follows a finite number and any spaces; NULL if there is no such number. */
const char *des_after_number(const char *text, double *number);

bool des_parse_number(const char *text, double *number);
bool des_parse_whole(const char *text, uint64_t *whole);
bool des_parse_percentage(const char *text, double *fraction);

#endif
