/* Values that cross between C and Lua, and a model's parameters. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "host/instance/state.h"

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
  case DES_TYPE_NUMBER:
    for (int digits = 15; digits <= 17; digits++) {
      snprintf(label.text, size, "%.*g", digits, value.number);
      if (strtod(label.text, NULL) == value.number) break;
    }
    break;
  case DES_TYPE_INTEGER: snprintf(label.text, size, "%" PRId64, value.integer); break;
  case DES_TYPE_BOOLEAN: snprintf(label.text, size, "%s", value.boolean ? "true" : "false"); break;
  case DES_TYPE_STRING:
  case DES_TYPE_OTHER: snprintf(label.text, size, "%s", value.string ? value.string : "nil"); break;
  default: snprintf(label.text, size, "nil");
  }
  return label;
}

des_value des_value_at(lua_State *L, int index, des_label *label) {
  switch (lua_type(L, index)) {
  case LUA_TNIL: return (des_value){0};
  case LUA_TBOOLEAN: return des_boolean_value(lua_toboolean(L, index));
  case LUA_TNUMBER:
    return lua_isinteger(L, index) ? des_integer_value(lua_tointeger(L, index))
                                   : des_number_value(lua_tonumber(L, index));
  case LUA_TSTRING:
    if (strlen(lua_tostring(L, index)) == lua_rawlen(L, index)) return des_string_value(lua_tostring(L, index));
    break;
  default: break;
  }
  *label = des_lua_describe(L, index);
  return (des_value){.type = DES_TYPE_OTHER, .string = label->text};
}

void des_value_push(lua_State *L, des_value value) {
  switch (value.type) {
  case DES_TYPE_NUMBER: lua_pushnumber(L, value.number); break;
  case DES_TYPE_INTEGER: lua_pushinteger(L, value.integer); break;
  case DES_TYPE_STRING: lua_pushstring(L, value.string); break;
  case DES_TYPE_BOOLEAN: lua_pushboolean(L, value.boolean); break;
  default: lua_pushnil(L);
  }
}

static int by_name(const void *a, const void *b) {
  return strcmp(((const des_param *)a)->name, ((const des_param *)b)->name);
}

void des_params_read(lua_State *L, int index, des_model *model) {
  const des_allocator *allocator = &model->allocator;
  des_params *defaults = &model->defaults;
  size_t capacity = 0;
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
    if (lua_type(L, -2) != LUA_TSTRING) continue;
    if (!des_reserve(allocator, &defaults->items, &capacity, defaults->count + 1, sizeof *defaults->items))
      des_state_raise_memory(L);
    des_label label;
    des_value value = des_value_at(L, -1, &label);
    des_param *param = &defaults->items[defaults->count++];
    *param = (des_param){des_duplicate_text(allocator, lua_tostring(L, -2)), value};
    if (value.string) param->value.string = des_duplicate_text(allocator, value.string);
    if (!param->name || (value.string && !param->value.string)) des_state_raise_memory(L);
  }
  if (defaults->count) qsort(defaults->items, defaults->count, sizeof *defaults->items, by_name);
  if (!des_params_copy(allocator, defaults, &model->params)) des_state_raise_memory(L);
}

void des_params_free_defaults(des_model *model) {
  for (size_t i = 0; i < model->defaults.count; i++) {
    des_free(&model->allocator, (void *)model->defaults.items[i].name);
    des_free(&model->allocator, (void *)model->defaults.items[i].value.string);
  }
  des_params_free(&model->allocator, &model->defaults);
}

bool des_params_copy(const des_allocator *allocator, const des_params *source, des_params *copy) {
  *copy = (des_params){0};
  if (!source->count) return true;
  copy->items = des_duplicate(allocator, source->items, source->count, sizeof *copy->items);
  copy->texts = des_allocate(allocator, source->count, sizeof *copy->texts);
  bool copied = copy->items && copy->texts;
  if (copied) copy->count = source->count;
  for (size_t i = 0; copied && source->texts && i < source->count; i++) {
    if (!source->texts[i]) continue;
    copy->items[i].value.string = copy->texts[i] = des_duplicate_text(allocator, source->texts[i]);
    copied = copy->texts[i];
  }
  if (!copied) des_params_free(allocator, copy);
  return copied;
}

void des_params_free(const des_allocator *allocator, des_params *params) {
  for (size_t i = 0; params->texts && i < params->count; i++) des_free(allocator, params->texts[i]);
  des_free(allocator, params->texts);
  des_free(allocator, params->items);
  *params = (des_params){0};
}

bool des_param_is_default(const des_model *model, const des_params *params, size_t index) {
  des_value value = params->items[index].value, original = model->defaults.items[index].value;
  if (value.type != original.type) return false;
  switch (value.type) {
  case DES_TYPE_NUMBER: return value.number == original.number || isnan(value.number);
  case DES_TYPE_INTEGER: return value.integer == original.integer;
  case DES_TYPE_STRING: return strcmp(value.string, original.string) == 0;
  case DES_TYPE_BOOLEAN: return value.boolean == original.boolean;
  default: return true;
  }
}

static const des_param *find_default(const des_model *model, const char *name, char message[DES_MESSAGE_SIZE]) {
  des_speller speller = {.word = name ? name : ""};
  for (size_t i = 0; i < model->defaults.count; i++)
    if (strcmp(model->defaults.items[i].name, speller.word) == 0) return &model->defaults.items[i];
  for (size_t i = 0; i < model->defaults.count; i++) des_speller_offer(&speller, model->defaults.items[i].name);
  snprintf(message, DES_MESSAGE_SIZE, "unknown parameter \"%.200s\"", speller.word);
  if (speller.nearest)
    des_append(message, DES_MESSAGE_SIZE, "; the nearest is \"%s\"", speller.nearest);
  else
    des_append(message, DES_MESSAGE_SIZE, "; the model has no parameters");
  return NULL;
}

static bool is_numeric(des_type type) { return type == DES_TYPE_NUMBER || type == DES_TYPE_INTEGER; }

static des_status refuse_value(const des_param *param, des_value value, char message[DES_MESSAGE_SIZE]) {
  des_type type = param->value.type;
  const char *quote = value.type == DES_TYPE_STRING && value.string ? "\"" : "";
  const char *expected = is_numeric(type) ? "a number" : type == DES_TYPE_STRING ? "a string" : "true or false";
  if (type == DES_TYPE_OTHER)
    snprintf(message, DES_MESSAGE_SIZE, "parameter \"%s\" is %s; only numbers, strings and booleans can be set",
             param->name, param->value.string);
  else
    snprintf(message, DES_MESSAGE_SIZE, "parameter \"%s\" must be %s, but is %s%s%s", param->name, expected, quote,
             des_value_label(value).text, quote);
  return DES_ERROR_ARGUMENT;
}

des_status des_model_check_param(const des_model *model, const char *name, des_value *value, size_t *index,
                                 char message[DES_MESSAGE_SIZE]) {
  const des_param *param = find_default(model, name, message);
  if (!param) return DES_ERROR_ARGUMENT;
  *index = (size_t)(param - model->defaults.items);
  des_type type = param->value.type;
  if (type == DES_TYPE_STRING && value->type == type && value->string) {
    *value = des_string_value(value->string);
  } else if (type == DES_TYPE_BOOLEAN && value->type == type) {
    *value = des_boolean_value(value->boolean);
  } else if (is_numeric(type) && value->type == DES_TYPE_INTEGER) {
    *value = type == DES_TYPE_INTEGER ? des_integer_value(value->integer) : des_number_value((double)value->integer);
  } else if (is_numeric(type) && value->type == DES_TYPE_NUMBER && !isnan(value->number)) {
    double number = value->number;
    bool is_whole = number == floor(number) && fabs(number) < 0x1p63;
    *value = type == DES_TYPE_INTEGER && is_whole ? des_integer_value((int64_t)number) : des_number_value(number);
  } else {
    return refuse_value(param, *value, message);
  }
  return DES_OK;
}

des_status des_params_set(const des_model *model, des_params *params, const char *name, des_value value,
                          des_failure *failure) {
  const des_allocator *allocator = &model->allocator;
  char message[DES_MESSAGE_SIZE];
  size_t index = 0;
  if (des_model_check_param(model, name, &value, &index, message) != DES_OK)
    return des_failure_set(failure, allocator, DES_ERROR_ARGUMENT, "%s", message);
  if (value.type == DES_TYPE_STRING) {
    char *text = des_duplicate_text(allocator, value.string);
    if (!text) return des_failure_set(failure, allocator, DES_ERROR_MEMORY, DES_NO_MEMORY);
    des_free(allocator, params->texts[index]);
    value.string = params->texts[index] = text;
  }
  params->items[index].value = value;
  return DES_OK;
}

/* Text that is not of the type stays a string, to be refused as one. */
static des_value parse(const char *text, des_type type) {
  if (type == DES_TYPE_BOOLEAN && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0))
    return des_boolean_value(text[0] == 't');
  if (!is_numeric(type) || !*text || isspace((unsigned char)*text)) return des_string_value(text);
  char *end;
  errno = 0;
  long long integer = strtoll(text, &end, 10);
  if (!*end && !errno) return des_integer_value(integer);
  errno = 0;
  double number = strtod(text, &end);
  return *end || errno ? des_string_value(text) : des_number_value(number);
}

des_status des_model_parse_param(des_model *model, const char *name, const char *text, des_value *value) {
  char message[DES_MESSAGE_SIZE];
  const des_param *param = find_default(model, name, message);
  des_value parsed = param && text ? parse(text, param->value.type) : (des_value){0};
  size_t index;
  if (des_model_check_param(model, name, &parsed, &index, message) != DES_OK)
    return des_failure_set(&model->failure, &model->allocator, DES_ERROR_ARGUMENT, "%s", message);
  *value = parsed;
  return DES_OK;
}

des_status des_model_set_param(des_model *model, const char *name, des_value value) {
  if (!model->is_loaded)
    return des_failure_set(&model->failure, &model->allocator, DES_ERROR_STATE,
                           "load the model before setting its parameters");
  model->params_set++;
  return des_params_set(model, &model->params, name, value, &model->failure);
}

const des_param *des_model_params(const des_model *model, size_t *count) {
  *count = model->params.count;
  return model->params.items;
}
