#include "cli/output/labels.h"

#include "cli/text/number.h"
#include "cli/text/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

char *scenario_label(const des_scenarios *scenarios, size_t scenario, label_choice choice) {
  text_builder label;
  FILE *out = text_start(&label);
  const char *separator = "", *name = choice == LABEL_VARYING ? des_scenario_name(scenarios, scenario) : NULL;
  if (name) {
    fputs(name, out);
    separator = ": ";
  }
  for (size_t i = 0; i < scenarios->factor_count; i++) {
    if (choice != LABEL_ALL && scenarios->factors[i].varies != (choice == LABEL_VARYING)) continue;
    des_param param = des_scenario_param(scenarios, scenario, i);
    char *value = value_literal(param.value);
    fprintf(out, "%s%s=%s", separator, param.name, value);
    free(value);
    separator = ", ";
  }
  return text_finish(&label);
}

char *value_text(des_value value) {
  switch (value.type) {
  case DES_TYPE_NIL: return text_copy("nil");
  case DES_TYPE_NUMBER: return text_copy(des_number_exact(value.number).text);
  case DES_TYPE_INTEGER: return text_format("%" PRId64, value.integer);
  case DES_TYPE_BOOLEAN: return text_copy(value.boolean ? "true" : "false");
  default: return text_copy(value.string);
  }
}

static char *quoted(const char *text, const char *special, char escape) {
  char *result = new_array(strlen(text) + 2, 2), *end = result;
  *end++ = '"';
  for (; *text; text++) {
    if (strchr(special, *text)) *end++ = escape;
    *end++ = *text;
  }
  *end = '"';
  return result;
}

char *value_literal(des_value value) {
  if (value.type != DES_TYPE_STRING) return value_text(value);
  char *escaped = quoted(value.string, "\\\"", '\\'), *literal = text_as_line(escaped);
  free(escaped);
  return literal;
}

static bool has_outer_space(const char *text) {
  return *text && (strchr(" \t", *text) || strchr(" \t", text[strlen(text) - 1]));
}

char *param_assignment(des_param param) {
  bool needs_quotes = param.value.type == DES_TYPE_STRING &&
                      (strpbrk(param.value.string, ",\"") || has_outer_space(param.value.string));
  char *value = needs_quotes ? quoted(param.value.string, "\"", '"') : value_text(param.value);
  char *assignment = text_format("%s=%s", param.name, value);
  free(value);
  return assignment;
}
