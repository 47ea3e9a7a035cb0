/* Pieces of messages. */
#ifndef DES_CORE_TEXT_H
#define DES_CORE_TEXT_H

#include <desrun/engine/sim.h>

/* Returned by value, so that `des_number(x).text` can stand among printf's arguments. */
typedef struct des_number_text {
  char text[40];
} des_number_text;

des_number_text des_number_digits(double value, int digits);
/* The shortest text that reads back as the same double; else "inf", "-inf" or "nan". */
des_number_text des_number_exact(double value);
/* Up to ten digits, for people; "NaN" and "infinite" in words. */
des_number_text des_number(double value);

/* Appends to the string in `buffer`, cutting what does not fit. */
void des_append(char *buffer, size_t size, const char *format, ...) DES_PRINTF(3, 4);

/* Finds the nearest of the candidates offered to it, by edit distance and ignoring case. Start with { .word }. */
typedef struct des_speller {
  const char *word, *nearest;
  size_t distance;
} des_speller;
void des_speller_offer(des_speller *speller, const char *candidate);

/* The nearest in a list that ends with NULL; NULL if the list is empty. */
const char *des_nearest(const char *word, const char *const *candidates);

/* The nearest if it is so near that `word` must be a slip for it, and not another word; else NULL. */
const char *des_misspelt(const char *word, const char *const *candidates);

#endif
