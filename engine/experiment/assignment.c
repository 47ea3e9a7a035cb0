/* Reads NAME=a,b,c, NAME=from:to:step, NAME=from..to and NAME=[a,b],[c,d]. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "experiment/experiment.h"

/* Differences of two such numbers fit an int64_t. */
#define MOST_DIGITS INT64_C(999999999999999999)

typedef struct value_list {
  des_experiment *experiment;
  const char *name;
  des_value *values;
  size_t count, capacity;
} value_list;

/* digits * 10^exponent. Ranges are counted in these, so that 0.5:0.95:0.05 ends at 0.95 itself. */
typedef struct decimal {
  int64_t digits;
  int exponent;
} decimal;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static char *trim(char *text) {
  text += strspn(text, " \t");
  size_t size = strlen(text);
  while (size && (text[size - 1] == ' ' || text[size - 1] == '\t')) text[--size] = '\0';
  return text;
}

/* Returns what follows the number and any spaces, or NULL. */
static const char *read_decimal(const char *text, decimal *number) {
  text += strspn(text, " \t");
  bool negative = *text == '-', point = false, any = false;
  if (*text == '-' || *text == '+') text++;
  *number = (decimal){0};
  for (; is_digit(*text) || (*text == '.' && !point); text++) {
    if (*text == '.') {
      point = true;
      continue;
    }
    if (number->digits > MOST_DIGITS / 10 || number->exponent < -280) return NULL;
    number->digits = number->digits * 10 + (*text - '0');
    number->exponent -= point;
    any = true;
  }
  if (*text == 'e' || *text == 'E') {
    char *end;
    long exponent = strtol(text + 1, &end, 10);
    if (end == text + 1 || exponent < -280 || exponent > 280) return NULL;
    number->exponent += (int)exponent;
    text = end;
  }
  if (negative) number->digits = -number->digits;
  return any ? text + strspn(text, " \t") : NULL;
}

static bool align(decimal *numbers, size_t count) {
  int least = numbers[0].exponent;
  for (size_t i = 1; i < count; i++)
    if (numbers[i].exponent < least) least = numbers[i].exponent;
  for (decimal *number = numbers; number < numbers + count; number++)
    for (; number->exponent > least; number->exponent--) {
      if (imaxabs(number->digits) > MOST_DIGITS / 10) return false;
      number->digits *= 10;
    }
  return true;
}

/* The text has no decimal point, so the locale cannot change how it is read. */
static des_value decimal_value(decimal number) {
  if (number.exponent == 0) return des_integer_value(number.digits);
  char text[48];
  snprintf(text, sizeof text, "%" PRId64 "e%d", number.digits, number.exponent);
  return des_number_value(strtod(text, NULL));
}

static des_status append(value_list *list, des_value value) {
  if (!des_reserve(list->experiment->allocator, &list->values, &list->capacity, list->count + 1, sizeof value))
    return des_experiment_out_of_memory(list->experiment);
  list->values[list->count++] = value;
  return DES_OK;
}

static des_status refuse_range(const value_list *list, const char *text, const char *fault) {
  return des_experiment_refuse(list->experiment, "parameter \"%s\": the range %.100s %s", list->name, text, fault);
}

static des_status append_range(value_list *list, const char *text) {
  decimal parts[3];
  const char *at = text;
  for (size_t i = 0; i < DES_COUNT(parts); i++) {
    at = read_decimal(at, &parts[i]);
    if (!at || *at++ != (i < 2 ? ':' : '\0'))
      return refuse_range(list, text, "must be three numbers, from:to:step, such as 1:10:1");
  }
  if (!align(parts, DES_COUNT(parts))) return refuse_range(list, text, "needs more than 18 digits");
  int64_t from = parts[0].digits, to = parts[1].digits, step = parts[2].digits;
  if (step == 0) return refuse_range(list, text, "has a step of zero");
  if (to < from || step < 0) return refuse_range(list, text, "runs backward; write from:to:step, from low to high");
  if (step > to - from && to != from)
    return refuse_range(list, text, "has a step longer than itself; the order is from:to:step");

  int64_t count = (to - from) / step + 1;
  if (count + (int64_t)list->count > DES_MAX_SCENARIOS)
    return des_experiment_refuse(list->experiment,
                                 "parameter \"%s\": the range %.100s makes %" PRId64 " scenarios; the limit is %d",
                                 list->name, text, count + (int64_t)list->count, DES_MAX_SCENARIOS);
  for (int64_t i = 0; i < count; i++)
    DES_TRY(append(list, decimal_value((decimal){from + i * step, parts[0].exponent})));
  return DES_OK;
}

/* What is not of the type is refused once it is in the space. */
static des_status append_parsed(value_list *list, const char *text, des_type type) {
  return append(list, des_read_value(text, type));
}

static des_status read_real_range(value_list *list, char *text) {
  char whole[100] = "", *dots = strstr(text, "..");
  des_append(whole, sizeof whole, "%s", text);
  *dots = '\0';
  des_value from = des_read_value(trim(text), DES_TYPE_NUMBER), to = des_read_value(trim(dots + 2), DES_TYPE_NUMBER);
  if (!des_is_numeric(from.type) || !des_is_numeric(to.type) || dots[2] == '.' || !isfinite(to.number - from.number))
    return refuse_range(list, whole, "must be two numbers, from..to, such as 0.5..4");
  if (!(from.number < to.number)) return refuse_range(list, whole, "is empty; write from..to, from low to high");
  return des_space_add_axis(list->experiment, list->name, (des_value[]){from, to}, 2, true);
}

/* Lists in brackets, with commas between them. */
static des_status read_lists(value_list *list, char *text) {
  for (bool more = true; more; text++) {
    char *start = text;
    text += strcspn(text, "]");
    text += strcspn(text, ",");
    more = *text == ',';
    *text = '\0';
    DES_TRY(append(list, des_string_value(trim(start))));
  }
  return DES_OK;
}

static des_status read_plain_values(value_list *list, char *text, des_type type) {
  while (text) {
    char *item = trim(strsep(&text, ","));
    bool is_number = des_is_numeric(type);
    if (is_number && !*item)
      return des_experiment_refuse(list->experiment, "parameter \"%s\" has an empty value", list->name);
    DES_TRY(is_number && strchr(item, ':') ? append_range(list, item) : append_parsed(list, item, type));
  }
  return DES_OK;
}

/* Each value is unescaped where it stands, since that only shortens it. */
static des_status read_strings(value_list *list, char *text) {
  for (bool more = true; more; text++) {
    text += strspn(text, " \t");
    char *start = text, *out = text;
    bool is_quoted = *text == '"';
    if (is_quoted) {
      for (text++; *text && (*text != '"' || text[1] == '"'); text += *text == '"' ? 2 : 1) *out++ = *text;
      bool is_closed = *text == '"';
      if (is_closed) text += 1 + strspn(text + 1, " \t");
      if (!is_closed || (*text && *text != ','))
        return des_experiment_refuse(
            list->experiment, "parameter \"%s\": a value that opens with a double quote must end with one", list->name);
    }
    for (; *text && *text != ','; text++) {
      if (*text == '\\' && text[1] == ',') text++;
      *out++ = *text;
    }
    more = *text == ',';
    *out = '\0';
    DES_TRY(append(list, des_string_value(is_quoted ? start : trim(start))));
  }
  return DES_OK;
}

static des_status read_values(value_list *list, char *text) {
  des_param_list declared = list->experiment->outline.declared;
  char message[DES_MESSAGE_SIZE];
  size_t param, element;
  if (des_locate_param(declared, list->name, &param, &element, message) != DES_OK)
    return des_experiment_refuse(list->experiment, "%s", message);
  des_type type = element == DES_WHOLE_PARAM ? declared.items[param].value.type : DES_TYPE_NUMBER;
  if (des_is_numeric(type) && strstr(text, "..")) return read_real_range(list, text);
  DES_TRY(type == DES_TYPE_STRING  ? read_strings(list, text)
          : type == DES_TYPE_OTHER ? read_lists(list, text)
                                   : read_plain_values(list, text, type));
  return des_experiment_vary_values(list->experiment, list->name, list->values, list->count);
}

des_status des_experiment_vary(des_experiment *experiment, const char *assignment) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  if (!assignment || !strchr(assignment, '='))
    return des_experiment_refuse(experiment, "a parameter is given as NAME=VALUE, not as \"%.100s\"",
                                 assignment ? assignment : "");
  char *copy = des_duplicate_text(experiment->allocator, assignment), *text = copy;
  if (!copy) return des_experiment_out_of_memory(experiment);
  value_list list = {.experiment = experiment, .name = trim(strsep(&text, "="))};
  des_status status = read_values(&list, text);
  des_free(experiment->allocator, list.values);
  des_free(experiment->allocator, copy);
  return status;
}
