/* Checking arguments and options, and raising errors at the model's own line. */
#include "lua/core/check.h"

#include <stdio.h>

#include "core/text.h"
#include "lua/core/environment.h"
#include "lua/core/option_advice.h"
#include "lua/core/sim.h"
#include "lua/core/traceback.h"

void des_lua_fail(lua_State *L, const char *call, const char *format, ...) {
  char cause[2 * DES_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  des_label line = des_lua_model_line(L);
  lua_pushfstring(L, "%s%s%s%s%s", line.text, *line.text ? ": " : "", call ? call : "", call ? ": " : "", cause);
  lua_error(L);
  __builtin_unreachable();
}

void des_lua_raise(lua_State *L, const des_lua_object *object, const char *call, des_status status) {
  const char *message = des_message(des_lua_engine(object));
  const des_lua_environment *environment = des_lua_get_environment(L);
  if (status == DES_ERROR_LIMIT && environment && environment->limit_hit)
    environment->limit_hit(environment->context, message);
  if (object->owner->has_error) {
    object->owner->has_error = false;
    des_lua_push_table(L, DES_LUA_ERROR);
  } else if (status == DES_ERROR_MEMORY) {
    lua_pushliteral(L, "not enough memory"); /* which Lua raises as a memory error of its own */
  } else if (call) {
    des_lua_fail(L, call, "%s", message);
  } else {
    lua_pushstring(L, message);
  }
  lua_error(L);
  __builtin_unreachable();
}

des_label des_lua_describe(lua_State *L, int index) {
  des_label label = {""};
  char *text = label.text;
  size_t size = sizeof label.text;
  const des_lua_object *object = des_lua_any_object(L, index);
  switch (lua_type(L, index)) {
  case LUA_TNONE:
  case LUA_TNIL: return (des_label){"nil"};
  case LUA_TBOOLEAN: return lua_toboolean(L, index) ? (des_label){"true"} : (des_label){"false"};
  case LUA_TNUMBER:
    if (lua_isinteger(L, index))
      snprintf(text, size, LUA_INTEGER_FMT, lua_tointeger(L, index));
    else
      snprintf(text, size, "%s", des_number(lua_tonumber(L, index)).text);
    break;
  case LUA_TSTRING:
    snprintf(text, size, "\"%.60s%s\"", lua_tostring(L, index), lua_rawlen(L, index) > 60 ? "..." : "");
    break;
  default: snprintf(text, size, "a %s", object ? object->class->name : luaL_typename(L, index));
  }
  return label;
}

void des_lua_bad_value(lua_State *L, int index, const char *call, const char *what, const char *expected) {
  const des_lua_object *object = des_lua_any_object(L, index);
  bool forgot_to_draw = object && strcmp(object->class->name, "distribution") == 0 && strstr(expected, "number");
  des_lua_fail(L, call, "%s must be %s, but is %s%s", what, expected, des_lua_describe(L, index).text,
               forgot_to_draw ? "; d() draws one value, which then stays fixed, and d:mean() is its mean" : "");
}

void des_lua_check_function(lua_State *L, int index, const char *call, const char *what) {
  if (lua_type(L, index) != LUA_TFUNCTION) des_lua_bad_value(L, index, call, what, "a function");
}

const char *des_lua_text(lua_State *L, int index, const char *call, const char *what) {
  if (lua_type(L, index) != LUA_TSTRING) des_lua_bad_value(L, index, call, what, "a string");
  size_t length;
  const char *text = lua_tolstring(L, index, &length);
  if (strlen(text) != length) des_lua_fail(L, call, "%s holds a zero byte", what);
  return text;
}

const char *des_lua_name(lua_State *L, int index, const char *call) {
  if (lua_isnoneornil(L, index)) return NULL;
  if (lua_type(L, index) != LUA_TSTRING)
    des_lua_bad_value(L, index, call, "the name, which comes first,", "a string or nil");
  return des_lua_text(L, index, call, "the name");
}

static int position_among(const char *word, size_t length, const char *const *names) {
  for (int i = 0; names[i]; i++)
    if (*names[i] == *word && strcmp(names[i], word) == 0 && strlen(word) == length) return i;
  return -1;
}

static void list_names(char *list, size_t size, const char *const *names, const char *quote) {
  *list = '\0';
  for (size_t i = 0; names[i]; i++) des_append(list, size, "%s%s%s%s", i ? ", " : "", quote, names[i], quote);
}

int des_lua_choice(lua_State *L, int index, const char *call, const char *what, const char *const *choices) {
  const char *word = lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : NULL;
  int position = word ? position_among(word, lua_rawlen(L, index), choices) : -1;
  if (position >= 0) return position;
  char list[DES_MESSAGE_SIZE];
  list_names(list, sizeof list, choices, "\"");
  const char *meant = word ? des_misspelt(word, choices) : NULL;
  if (meant) des_append(list, sizeof list, "; did you mean \"%s\"?", meant);
  des_lua_fail(L, call, "%s is %s, but must be one of %s", what, des_lua_describe(L, index).text, list);
}

DES_COLD _Noreturn static void unknown_option(lua_State *L, int key, const char *call, const char *const *names) {
  char list[DES_MESSAGE_SIZE];
  list_names(list, sizeof list, names, "");
  if (lua_type(L, key) != LUA_TSTRING)
    des_lua_fail(L, call, "options are named, but the value %s has no name; write name = value, with one of: %s",
                 des_lua_describe(L, key + 1).text, list);
  char advice[DES_MESSAGE_SIZE] = "";
  des_lua_advise_on_option(call, lua_tostring(L, key), names, advice, sizeof advice);
  des_lua_fail(L, call, "unknown option %s%s The options are: %s", des_lua_describe(L, key).text, advice, list);
}

bool des_lua_options(lua_State *L, int index, const char *call, const char *const *names) {
  int type = lua_type(L, index);
  if (type <= LUA_TNIL) return false;
  if (type != LUA_TTABLE)
    des_lua_fail(L, call, "options go in a table, such as { %s = ... }, but here is %s", *names ? *names : "name",
                 des_lua_describe(L, index).text);
  index = lua_absindex(L, index);
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
    size_t length = 0;
    const char *key = lua_type(L, -2) == LUA_TSTRING ? lua_tolstring(L, -2, &length) : NULL;
    if (!key || position_among(key, length, names) < 0) unknown_option(L, lua_gettop(L) - 1, call, names);
  }
  return true;
}

bool des_lua_option(lua_State *L, int index, const char *name) {
  if (lua_type(L, index) != LUA_TTABLE) return false;
  index = lua_absindex(L, index);
  lua_pushstring(L, name);
  if (lua_rawget(L, index) != LUA_TNIL) return true;
  lua_pop(L, 1);
  return false;
}

double des_lua_number_option(lua_State *L, int index, const char *call, const char *name, double fallback) {
  if (!des_lua_option(L, index, name)) return fallback;
  double value = des_lua_number(L, -1, call, name);
  lua_pop(L, 1);
  return value;
}

bool des_lua_boolean_option(lua_State *L, int index, const char *call, const char *name, bool fallback) {
  if (!des_lua_option(L, index, name)) return fallback;
  if (!lua_isboolean(L, -1)) des_lua_bad_value(L, -1, call, name, "true or false");
  bool value = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return value;
}

lua_Integer des_lua_whole_option(lua_State *L, int index, const char *call, const char *name, lua_Integer least,
                                 lua_Integer fallback) {
  if (!des_lua_option(L, index, name)) return fallback;
  int is_whole = 0;
  lua_Integer value = lua_type(L, -1) == LUA_TNUMBER ? lua_tointegerx(L, -1, &is_whole) : 0;
  if (!is_whole || value < least)
    des_lua_fail(L, call, "%s must be a whole number, " LUA_INTEGER_FMT " or more, but is %s", name, least,
                 des_lua_describe(L, -1).text);
  lua_pop(L, 1);
  return value;
}

size_t des_lua_list(lua_State *L, int index, const char *call, const char *what) {
  if (lua_type(L, index) != LUA_TTABLE) des_lua_bad_value(L, index, call, what, "a list");
  index = lua_absindex(L, index);
  lua_Integer count = 0, highest = 0;
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1), count++) {
    lua_Integer key = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
    if (key < 1) des_lua_fail(L, call, "%s must be a list, but has the key %s", what, des_lua_describe(L, -2).text);
    if (key > highest) highest = key;
  }
  for (lua_Integer i = 1; highest > count && i <= highest; i++) {
    if (lua_rawgeti(L, index, i) == LUA_TNIL) des_lua_fail(L, call, "%s[" LUA_INTEGER_FMT "] is nil", what, i);
    lua_pop(L, 1);
  }
  return (size_t)count;
}

double *des_lua_numbers(lua_State *L, int index, const char *call, const char *what, size_t *count) {
  index = lua_absindex(L, index);
  *count = des_lua_list(L, index, call, what);
  double *numbers = lua_newuserdatauv(L, *count * sizeof *numbers, 0);
  for (size_t i = 0; i < *count; i++) {
    if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TNUMBER)
      des_lua_fail(L, call, "%s[%zu] must be a number, but is %s", what, i + 1, des_lua_describe(L, -1).text);
    numbers[i] = lua_tonumber(L, -1);
    lua_pop(L, 1);
  }
  return numbers;
}
