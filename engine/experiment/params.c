#include "experiment/params.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/compiler.h"
#include "core/text.h"

des_value des_number_value(double number) { return (des_value){.type = DES_TYPE_NUMBER, .number = number}; }

des_value des_string_value(const char *string) { return (des_value){.type = DES_TYPE_STRING, .string = string}; }

des_value des_boolean_value(bool boolean) { return (des_value){.type = DES_TYPE_BOOLEAN, .boolean = boolean}; }

des_value des_integer_value(int64_t integer) {
  return (des_value){.type = DES_TYPE_INTEGER, .integer = integer, .number = (double)integer};
}

des_label des_value_label(des_value value) {
  des_label label;
  const size_t size = sizeof label.text;
  switch (value.type) {
  case DES_TYPE_NUMBER: snprintf(label.text, size, "%s", des_number_exact(value.number).text); break;
  case DES_TYPE_INTEGER: snprintf(label.text, size, "%" PRId64, value.integer); break;
  case DES_TYPE_BOOLEAN: snprintf(label.text, size, "%s", value.boolean ? "true" : "false"); break;
  case DES_TYPE_STRING:
  case DES_TYPE_OTHER: snprintf(label.text, size, "%s", value.string ? value.string : "nil"); break;
  default: snprintf(label.text, size, "nil");
  }
  return label;
}

bool des_same_value(des_value a, des_value b) {
  if (a.type != b.type) return false;
  switch (a.type) {
  case DES_TYPE_NIL: return true;
  case DES_TYPE_NUMBER: return a.number == b.number;
  case DES_TYPE_INTEGER: return a.integer == b.integer;
  case DES_TYPE_BOOLEAN: return a.boolean == b.boolean;
  default: return strcmp(a.string, b.string) == 0;
  }
}

static int compare_name(const void *name, const void *param) { return strcmp(name, ((const des_param *)param)->name); }

const des_param *des_find_param(des_param_list declared, const char *name) {
  return declared.count ? bsearch(name, declared.items, declared.count, sizeof(des_param), compare_name) : NULL;
}

static const des_param *find_or_explain(des_param_list declared, const char *name, char message[DES_MESSAGE_SIZE]) {
  des_speller speller = {.word = name ? name : ""};
  const des_param *found = des_find_param(declared, speller.word);
  if (found) return found;
  for (size_t i = 0; i < declared.count; i++) des_speller_offer(&speller, declared.items[i].name);
  snprintf(message, DES_MESSAGE_SIZE, "unknown parameter \"%.200s\"", speller.word);
  if (speller.nearest)
    des_append(message, DES_MESSAGE_SIZE, "; the nearest is \"%s\"", speller.nearest);
  else
    des_append(message, DES_MESSAGE_SIZE, "; the model has no parameters");
  return NULL;
}

static des_status refuse_value(const des_param *param, des_value value, char message[DES_MESSAGE_SIZE]) {
  des_type type = param->value.type;
  const char *quote = value.type == DES_TYPE_STRING && value.string ? "\"" : "";
  const char *expected = des_is_numeric(type) ? "a number" : type == DES_TYPE_STRING ? "a string" : "true or false";
  if (des_is_list(param->value)) expected = "a list of numbers in brackets, such as [4,6,8]";
  if (type == DES_TYPE_OTHER && !des_is_list(param->value))
    snprintf(message, DES_MESSAGE_SIZE,
             "parameter \"%s\" is %s; only numbers, strings, booleans and lists of numbers can be set", param->name,
             param->value.string);
  else
    snprintf(message, DES_MESSAGE_SIZE, "parameter \"%s\" must be %s, but is %s%s%s", param->name, expected, quote,
             des_value_label(value).text, quote);
  return DES_ERROR_ARGUMENT;
}

static bool is_a_number(des_value value) {
  return value.type == DES_TYPE_INTEGER || (value.type == DES_TYPE_NUMBER && !isnan(value.number));
}

des_value des_number_like(des_value value, des_type type) {
  if (value.type == DES_TYPE_INTEGER)
    return type == DES_TYPE_INTEGER ? des_integer_value(value.integer) : des_number_value((double)value.integer);
  bool is_whole = value.number == floor(value.number) && fabs(value.number) < 0x1p63;
  return type == DES_TYPE_INTEGER && is_whole ? des_integer_value((int64_t)value.number)
                                              : des_number_value(value.number);
}

static des_status check_list(const des_param *param, des_value *value, char message[DES_MESSAGE_SIZE]) {
  size_t length = des_list_length(value->string), wanted = des_list_length(param->value.string);
  if (!length) return refuse_value(param, des_string_value(value->string), message);
  *value = des_list_value(value->string);
  if (length == wanted) return DES_OK;
  snprintf(message, DES_MESSAGE_SIZE,
           "parameter \"%.100s\" must be a list of %zu numbers, as its default is, but has %zu", param->name, wanted,
           length);
  return DES_ERROR_ARGUMENT;
}

des_status des_locate_param(des_param_list declared, const char *name, size_t *index, size_t *element,
                            char message[DES_MESSAGE_SIZE]) {
  char stem[DES_MESSAGE_SIZE] = "";
  const char *bracket = name && !des_find_param(declared, name) ? strrchr(name, '[') : NULL;
  if (bracket) des_append(stem, sizeof stem, "%.*s", (int)(bracket - name), name);
  const des_param *param = find_or_explain(declared, bracket ? stem : name, message);
  if (!param) return DES_ERROR_ARGUMENT;
  *index = (size_t)(param - declared.items);
  *element = DES_WHOLE_PARAM;
  if (!bracket) return DES_OK;
  size_t length = des_is_list(param->value) ? des_list_length(param->value.string) : 0;
  char *end;
  unsigned long long number = strtoull(bracket + 1, &end, 10);
  *element = strcmp(bracket, "[*]") == 0 ? DES_EVERY_ELEMENT : (size_t)number - 1;
  if (length && (*element == DES_EVERY_ELEMENT ||
                 (isdigit((unsigned char)bracket[1]) && strcmp(end, "]") == 0 && number >= 1 && number <= length)))
    return DES_OK;
  if (length)
    snprintf(message, DES_MESSAGE_SIZE, "there is no %.200s: the elements of \"%.200s\" are numbered from 1 to %zu",
             name, param->name, length);
  else
    snprintf(message, DES_MESSAGE_SIZE, "there is no %.200s, as parameter \"%.200s\" is no list of numbers", name,
             param->name);
  return DES_ERROR_ARGUMENT;
}

des_status des_check_param(des_param_list declared, const char *name, des_value *value, size_t *index,
                           char message[DES_MESSAGE_SIZE]) {
  const des_param *param = find_or_explain(declared, name, message);
  if (!param) return DES_ERROR_ARGUMENT;
  *index = (size_t)(param - declared.items);
  des_type type = param->value.type;
  if (type == DES_TYPE_STRING && value->type == type && value->string) {
    *value = des_string_value(value->string);
  } else if (type == DES_TYPE_BOOLEAN && value->type == type) {
    *value = des_boolean_value(value->boolean);
  } else if (des_is_numeric(type) && is_a_number(*value)) {
    *value = des_number_like(*value, type);
  } else if (des_is_list(param->value) && (value->type == DES_TYPE_STRING || value->type == DES_TYPE_OTHER) &&
             value->string) {
    return check_list(param, value, message);
  } else {
    return refuse_value(param, *value, message);
  }
  return DES_OK;
}

des_value des_read_value(const char *text, des_type type) {
  if (type == DES_TYPE_BOOLEAN && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0))
    return des_boolean_value(text[0] == 't');
  if (!des_is_numeric(type) || !*text || isspace((unsigned char)*text)) return des_string_value(text);
  char *end;
  errno = 0;
  long long integer = strtoll(text, &end, 10);
  if (!*end && !errno) return des_integer_value(integer);
  errno = 0;
  double number = strtod(text, &end);
  return *end || errno ? des_string_value(text) : des_number_value(number);
}

des_status des_parse_param(des_param_list declared, const char *name, const char *text, des_value *value,
                           char message[DES_MESSAGE_SIZE]) {
  const des_param *param = find_or_explain(declared, name, message);
  des_value parsed = param && text ? des_read_value(text, param->value.type) : (des_value){0};
  size_t index;
  DES_TRY(des_check_param(declared, name, &parsed, &index, message));
  *value = parsed;
  return DES_OK;
}
