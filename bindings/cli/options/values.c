#include "cli/options/values.h"

#include "cli/options/options.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What follows a finite number and any spaces; NULL if there is no such number. */
static const char *after_number(const char *text, double *number) {
  char *end;
  *number = strtod(text, &end);
  return end == text || !isfinite(*number) ? NULL : end + strspn(end, " ");
}

static bool is_number(const char *text, double *number) {
  const char *rest = after_number(text, number);
  return rest && !*rest;
}

/* Digits are read exactly, up to what Lua and SQLite can hold; forms like 1e6 only while a double is exact. */
static bool is_whole(const char *text, uint64_t *whole) {
  if (*text && !text[strspn(text, "0123456789")]) {
    errno = 0;
    *whole = strtoull(text, NULL, 10);
    return errno == 0 && *whole <= INT64_MAX;
  }
  double number;
  if (!is_number(text, &number) || number < 0 || number >= 0x1p53 || number != floor(number)) return false;
  *whole = (uint64_t)number;
  return true;
}

/* Moves the point in the text, since 99.9 / 100 is not the double nearest to 0.999. */
static bool is_percentage(const char *text, double *fraction) {
  const char *rest = after_number(text, fraction);
  if (!rest || strcmp(rest, "%") != 0) return false;
  char *moved = text_format("%.*se-2", (int)strcspn(text, " %"), text);
  double exact;
  *fraction = is_number(moved, &exact) ? exact : *fraction / 100;
  free(moved);
  return true;
}

const char *read_flag(const char *text, void *field) {
  (void)text;
  *(bool *)field = true;
  return NULL;
}

const char *read_text(const char *text, void *field) {
  *(const char **)field = text;
  return *text ? NULL : "a name";
}

const char *read_optional_text(const char *text, void *field) {
  *(const char **)field = "";
  return text ? read_text(text, field) : NULL;
}

const char *read_repeated(const char *text, void *field) {
  list_take(field, text_copy(text));
  return NULL;
}

const char *read_names(const char *text, void *field) {
  do {
    text += strspn(text, " ");
    size_t length = strcspn(text, ",");
    if (length == 0) return "names with commas between them";
    list_take(field, text_format("%.*s", (int)length, text));
    text += length;
  } while (*text++);
  return NULL;
}

const char *read_count(const char *text, void *field) {
  uint64_t *count = field;
  return is_whole(text, count) && *count > 0 ? NULL : "a whole number from 1 up";
}

const char *read_size(const char *text, void *field) {
  static const char prefixes[] = "KMGT", expected[] = "a size such as 500M or 2G";
  double size;
  const char *unit = after_number(text, &size);
  if (!unit) return expected;
  const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
  if (prefix) {
    size = ldexp(size, 10 * (int)(prefix - prefixes + 1));
    unit += strcasecmp(unit + 1, "iB") == 0 ? 2 : 1;
  }
  if ((*unit && strcasecmp(unit, "B") != 0) || size < 1 || size >= 0x1p63) return expected;
  *(uint64_t *)field = (uint64_t)size;
  return NULL;
}

const char *read_positive(const char *text, void *field) {
  double *number = field;
  return is_number(text, number) && *number > 0 ? NULL : "a number above 0";
}

const char *read_time(const char *text, void *field) {
  double *time = field;
  return is_number(text, time) && *time >= 0 ? NULL : "a time from 0 up";
}

const char *read_trace_format(const char *text, void *field) {
  bool is_text = strcasecmp(text, "text") == 0;
  *(trace_format *)field = is_text ? TRACE_TEXT : TRACE_JSON_LINES;
  return is_text || strcasecmp(text, "jsonl") == 0 ? NULL : "text or jsonl";
}

const char *read_confidence(const char *text, void *field) {
  double *level = field;
  bool valid = (is_number(text, level) || is_percentage(text, level)) && *level > 0 && *level < 1;
  return valid ? NULL : "a level between 0 and 1, such as 0.95 or 95%";
}

const char *read_format(const char *text, void *field) {
  static const char *const names[] = {[FORMAT_TABLE] = "table", [FORMAT_JSON] = "json", [FORMAT_CSV] = "csv"};
  for (output_format format = FORMAT_TABLE; format < COUNT_OF(names); format++) {
    if (strcasecmp(text, names[format]) != 0) continue;
    *(output_format *)field = format;
    return NULL;
  }
  return "table, json or csv";
}

const char *read_seed(const char *text, void *field) {
  des_experiment_options *experiment = field;
  experiment->has_seed = true;
  return is_whole(text, &experiment->seed) ? NULL : "a whole number from 0 to 2^63 - 1";
}

const char *read_warmup(const char *text, void *field) {
  des_experiment_options *experiment = field;
  experiment->auto_warmup = strcmp(text, "auto") == 0;
  experiment->has_warmup = !experiment->auto_warmup;
  experiment->warmup = 0;
  if (experiment->auto_warmup) return NULL;
  return is_number(text, &experiment->warmup) && experiment->warmup >= 0 ? NULL : "a time from 0 up, or auto";
}

const char *read_precision(const char *text, void *field) {
  des_experiment_options *experiment = field;
  experiment->relative_precision = is_percentage(text, &experiment->precision);
  bool valid = (experiment->relative_precision || is_number(text, &experiment->precision)) && experiment->precision > 0;
  return valid ? NULL : "a share of the mean such as 1%, or a half-width above 0";
}
