/* The makings of the page's data. They end the process when memory runs out. */
#ifndef DES_CLI_REPORT_VALUES_H
#define DES_CLI_REPORT_VALUES_H

#include "cli/text/text.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>

static inline json_t *text(const char *raw) {
  char *line = text_as_paragraph(raw);
  json_t *string = allocated(json_string(line));
  free(line);
  return string;
}

static inline json_t *taken_text(char *raw) {
  json_t *string = text(raw);
  free(raw);
  return string;
}

static inline json_t *number(double value) {
  if (!isfinite(value)) return json_null();
  return allocated(value == floor(value) && fabs(value) < 1e15 ? json_integer((json_int_t)value) : json_real(value));
}

static inline void append(json_t *array, json_t *item) {
  allocated(json_array_append_new(array, item) == 0 ? array : NULL);
}

static inline void set(json_t *object, const char *key, json_t *value) {
  allocated(json_object_set_new(object, key, value) == 0 ? object : NULL);
}

#endif
