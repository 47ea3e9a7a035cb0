/* Values that cross between C and Lua, and a model's parameters. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "host/instance/state.h"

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

static void push_list(lua_State *L, const char *text) {
  lua_newtable(L);
  lua_Integer count = 0;
  for (des_value element; des_list_next(&text, &element); lua_rawseti(L, -2, ++count)) des_value_push(L, element);
}

char *des_list_text_at(lua_State *L, int index, const des_allocator *allocator, bool *has_memory) {
  *has_memory = true;
  size_t length = lua_istable(L, index) ? lua_rawlen(L, index) : 0, keys = 0;
  if (!length || length > DES_LONGEST_LIST) return NULL;
  index = lua_absindex(L, index);
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) keys++;
  des_writer text = {.allocator = allocator};
  bool is_list = keys == length;
  for (size_t i = 1; is_list && i <= length; i++, lua_pop(L, 1)) {
    des_label unused;
    is_list = lua_rawgeti(L, index, (lua_Integer)i) == LUA_TNUMBER && !isnan(lua_tonumber(L, -1));
    if (is_list) des_list_append(&text, des_value_at(L, -1, &unused));
  }
  des_list_close(&text);
  *has_memory = !text.failed;
  if (is_list && !text.failed) return (char *)text.bytes;
  des_free(allocator, text.bytes);
  return NULL;
}

void des_value_push(lua_State *L, des_value value) {
  switch (value.type) {
  case DES_TYPE_NUMBER: lua_pushnumber(L, value.number); break;
  case DES_TYPE_INTEGER: lua_pushinteger(L, value.integer); break;
  case DES_TYPE_STRING: lua_pushstring(L, value.string); break;
  case DES_TYPE_BOOLEAN: lua_pushboolean(L, value.boolean); break;
  default: des_is_list(value) ? push_list(L, value.string) : lua_pushnil(L);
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
    bool has_memory;
    param->value.string = des_list_text_at(L, -1, allocator, &has_memory);
    if (value.string && !param->value.string) param->value.string = des_duplicate_text(allocator, value.string);
    if (!has_memory || !param->name || (value.string && !param->value.string)) des_state_raise_memory(L);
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
  des_value value = params->items[index].value;
  return des_same_value(value, model->defaults.items[index].value) || isnan(value.number);
}

des_status des_params_set(const des_model *model, des_params *params, const char *name, des_value value,
                          des_failure *failure) {
  const des_allocator *allocator = &model->allocator;
  char message[DES_MESSAGE_SIZE];
  size_t index = 0;
  if (des_check_param(des_declared_params(model), name, &value, &index, message) != DES_OK)
    return des_failure_set(failure, allocator, DES_ERROR_ARGUMENT, "%s", message);
  if (value.type == DES_TYPE_STRING || value.type == DES_TYPE_OTHER) {
    char *text = des_duplicate_text(allocator, value.string);
    if (!text) return des_failure_set(failure, allocator, DES_ERROR_MEMORY, DES_NO_MEMORY);
    des_free(allocator, params->texts[index]);
    value.string = params->texts[index] = text;
  }
  params->items[index].value = value;
  return DES_OK;
}

des_status des_model_parse_param(des_model *model, const char *name, const char *text, des_value *value) {
  char message[DES_MESSAGE_SIZE];
  if (des_parse_param(des_declared_params(model), name, text, value, message) == DES_OK) return DES_OK;
  return des_failure_set(&model->failure, &model->allocator, DES_ERROR_ARGUMENT, "%s", message);
}

des_status des_model_set_param(des_model *model, const char *name, des_value value) {
  if (!model->is_loaded)
    return des_failure_set(&model->failure, &model->allocator, DES_ERROR_STATE,
                           "load the model before setting its parameters");
  return des_params_set(model, &model->params, name, value, &model->failure);
}

const des_param *des_model_params(const des_model *model, size_t *count) {
  *count = model->params.count;
  return model->params.items;
}
