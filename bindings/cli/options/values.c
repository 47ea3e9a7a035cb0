#include "cli/options/values.h"

#include "cli/options/options.h"
#include "experiment/numbers.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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
  return des_parse_whole(text, count) && *count > 0 ? NULL : "a whole number from 1 up";
}

const char *read_size(const char *text, void *field) {
  static const char prefixes[] = "KMGT", expected[] = "a size such as 500M or 2G";
  double size;
  const char *unit = des_after_number(text, &size);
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
  return des_parse_number(text, number) && *number > 0 ? NULL : "a number above 0";
}

const char *read_time(const char *text, void *field) {
  double *time = field;
  return des_parse_number(text, time) && *time >= 0 ? NULL : "a time from 0 up";
}

const char *read_trace_format(const char *text, void *field) {
  bool is_text = strcasecmp(text, "text") == 0;
  *(trace_format *)field = is_text ? TRACE_TEXT : TRACE_JSON_LINES;
  return is_text || strcasecmp(text, "jsonl") == 0 ? NULL : "text or jsonl";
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
