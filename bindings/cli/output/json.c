#include "cli/output/json.h"

#include "cli/output/results.h"
#include "cli/text/number.h"
#include "experiment/document.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>

static bool needs_no_escape(const char *text) {
  while (*text >= ' ' && *text <= '~' && *text != '"' && *text != '\\') text++;
  return !*text;
}

void put_json_text(FILE *out, const char *text) {
  if (needs_no_escape(text)) {
    fprintf(out, "\"%s\"", text);
    return;
  }
  char *valid = text_as_utf8(text);
  json_t *string = allocated(json_string(valid));
  json_dumpf(string, out, JSON_ENCODE_ANY);
  json_decref(string);
  free(valid);
}

void put_json_number(FILE *out, double number) {
  if (isnan(number))
    fputs("null", out);
  else if (isinf(number))
    fputs(number > 0 ? "\"Infinity\"" : "\"-Infinity\"", out);
  else
    fputs(number_float(number + 0.0).text, out); /* the sum drops the sign of zero, as SQLite does */
}

static const char *truth(bool value) { return value ? "true" : "false"; }

void put_json_value(FILE *out, des_value value) {
  switch (value.type) {
  case DES_TYPE_NIL: fputs("null", out); break;
  case DES_TYPE_NUMBER: put_json_number(out, value.number); break;
  case DES_TYPE_INTEGER: fprintf(out, "%" PRId64, value.integer); break;
  case DES_TYPE_BOOLEAN: fputs(truth(value.boolean), out); break;
  default: put_json_text(out, value.string);
  }
}

enum { MOST_DEPTH = 16, INDENT = 2 };

typedef struct json_writer {
  const results *found;
  FILE *out;
  int depth;
  struct level {
    des_shape shape;
    bool has_items;
  } levels[MOST_DEPTH];
} json_writer;

static bool is_list(des_shape shape) { return shape == DES_LIST || shape == DES_SHORT_LIST; }

/* What stands inside a bracket, and after a comma. */
static void put_gap(const json_writer *self, des_shape shape, bool after_comma) {
  if (shape == DES_RECORD || shape == DES_LIST)
    fprintf(self->out, "\n%*s", INDENT * self->depth, "");
  else if (shape == DES_SHORT_RECORD || after_comma)
    fputc(' ', self->out);
}

static void begin_item(json_writer *self, const char *key) {
  struct level *level = &self->levels[self->depth];
  if (level->has_items) fputc(',', self->out);
  put_gap(self, level->shape, level->has_items);
  level->has_items = true;
  if (!key) return;
  put_json_text(self->out, key);
  fputs(": ", self->out);
}

static void open_bracket(void *context, const char *key, des_shape shape) {
  json_writer *self = context;
  if (self->depth) begin_item(self, key);
  fputc(is_list(shape) ? '[' : '{', self->out);
  self->levels[++self->depth] = (struct level){shape, false};
}

static void close_bracket(void *context) {
  json_writer *self = context;
  struct level level = self->levels[self->depth--];
  if (level.has_items) put_gap(self, level.shape, false);
  fputc(is_list(level.shape) ? ']' : '}', self->out);
}

static void put_item(void *context, const char *key, des_value value) {
  json_writer *self = context;
  begin_item(self, key);
  put_json_value(self->out, value);
}

static const des_estimate *next_shown(void *context, size_t scenario, size_t index) {
  const shown_result *shown = results_shown(((json_writer *)context)->found, scenario, index);
  return shown ? shown->estimate : NULL;
}

void write_json(const results *found, FILE *out) {
  json_writer self = {.found = found, .out = out};
  des_write_document(found->experiment, found->summary,
                     &(des_document_writer){open_bracket, close_bracket, put_item, next_shown, &self});
  fputc('\n', out);
}
