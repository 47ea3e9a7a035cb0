/* What one cell's text could mean, before the rest of its column is known. Its form is the kind of value: a number, a
 * date, a time. A way is one convention for reading that form, such as a decimal comma or the day before the month.
 * A reading holds the value under every way in which the text is valid, and the column later chooses among them. */
#ifndef DES_TABLES_CELL_H
#define DES_TABLES_CELL_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef enum des_form {
  DES_FORM_EMPTY,
  DES_FORM_TEXT,
  DES_FORM_NUMBER,
  DES_FORM_DATE, /* seconds since 1970, on the cell's own clock */
  DES_FORM_TIME, /* seconds since midnight, or a duration */
  DES_FORM_BOOLEAN,
  DES_FORM_COUNT
} des_form;

/* The conventions that a form may be written in. */
enum { DES_WAY_POINT, DES_WAY_COMMA };
enum { DES_WAY_DMY, DES_WAY_MDY, DES_WAY_YMD, DES_WAY_COUNT };
enum { DES_WAY_HOURS_MINUTES, DES_WAY_MINUTES_SECONDS };
enum { DES_EVERY_WAY = (1 << DES_WAY_COUNT) - 1 };

enum {
  DES_TRAIT_FRACTION = 1,    /* a number that is not written as an integer */
  DES_TRAIT_CODE = 2,        /* digits that a number would not keep: 00501, or more than a double holds */
  DES_TRAIT_CLOCK = 4,       /* a date with a time of day */
  DES_TRAIT_DOTTED = 8,      /* 1.2.2024 */
  DES_TRAIT_ZONE = 16,       /* a date with an offset from UTC */
  DES_TRAIT_MERIDIEM = 32,   /* AM or PM */
  DES_TRAIT_PAST_DAY = 64,   /* a time that no clock shows */
  DES_TRAIT_SUBSECOND = 128, /* a fraction of a second */
  DES_TRAIT_THOUSANDS = 256, /* a duration such as 1.500 s, whose point could mark thousands */
  DES_TRAIT_WORD = 512,      /* noon or midnight */
  DES_TRAIT_PACKED = 1024    /* a time written as digits alone, such as 830 */
};

enum { DES_MINUTE = 60, DES_HOUR = 3600, DES_DAY = 86400, DES_WEEK = 7 * DES_DAY };

typedef struct des_reading {
  des_form form;
  unsigned ways; /* a bit for each way in which the text is valid */
  double value[DES_WAY_COUNT];
  unsigned traits;
  int currency; /* 0 for none */
  int zone;     /* seconds ahead of UTC */
} des_reading;

/* Each takes the whole of a trimmed text, or fails. */
bool des_read_number(const char *text, des_reading *reading);
bool des_read_date(const char *text, des_reading *reading);
bool des_read_time(const char *text, des_reading *reading);

/* Digits alone, for a column whose type is given: 990201, 20240130 or 202401300830; and 830 or, with seconds, 83000. */
bool des_read_packed_date(const char *text, des_reading *reading);
bool des_read_packed_time(const char *text, bool has_seconds, des_reading *reading);

/* Whichever form fits. Marks such as NA are DES_FORM_EMPTY. */
des_reading des_read_cell(const char *text);

/* Reads 8:30, 8:30:15.2, 8 pm or noon at `*at` and moves past it. `mark` stands between the parts. */
bool des_scan_clock(const char **at, char mark, des_reading *reading);

/* Moves past spaces, the no-break kinds too. */
bool des_skip_spaces(const char **at);

/* The length of the space that `text` starts with, or 0. */
size_t des_space_length(const char *text);

/* Moves past `word`, which is in lower case, if it stands at `*at` in any case and no letter follows. */
bool des_skip_word(const char **at, const char *word);

/* Reads up to nine digits and returns how many. */
int des_scan_digits(const char **at, int *value);

static inline bool des_skip(const char **at, const char *text) {
  size_t length = strlen(text);
  if (**at != *text || strncmp(*at, text, length) != 0) return false;
  *at += length;
  return true;
}

/* <ctype.h> would depend on the host's locale. */
static inline bool des_is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool des_is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
static inline int des_lower(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

static inline size_t des_count_digits(const char *text) { return strspn(text, "0123456789"); }

static inline bool des_is_typed(des_form form) { return form > DES_FORM_TEXT; }

static inline void des_set_every_way(des_reading *reading, double value) {
  reading->ways = DES_EVERY_WAY;
  for (int way = 0; way < DES_WAY_COUNT; way++) reading->value[way] = value;
}

#endif
