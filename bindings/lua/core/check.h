/* Errors and arguments. A message reads "model.lua:12: call: what is wrong", at the model's own line. */
#ifndef DES_LUA_CORE_CHECK_H
#define DES_LUA_CORE_CHECK_H

#include <math.h>

#include "lua/core/object.h"

/* Formats as printf does. `call` may be NULL. */
DES_COLD _Noreturn void des_lua_fail(lua_State *L, const char *call, const char *format, ...) DES_PRINTF(3, 4);

/* Raises the engine's message, or the Lua error that a callback of the model's left behind. */
DES_COLD _Noreturn void des_lua_raise(lua_State *L, const des_lua_object *object, const char *call, des_status status);

DES_INLINE void des_lua_try(lua_State *L, const des_lua_object *object, const char *call, des_status status) {
  if (DES_UNLIKELY(status != DES_OK)) des_lua_raise(L, object, call, status);
}

/* Raises "call: what must be expected, but is <the value at index>". */
DES_COLD _Noreturn void des_lua_bad_value(lua_State *L, int index, const char *call, const char *what,
                                          const char *expected);

/* A value in a few words: `-1`, `"abc"`, `nil`, `a table`, `a queue`. Runs no Lua code and makes no Lua object. */
des_label des_lua_describe(lua_State *L, int index);

/* "model.lua:12", the innermost line of the model's own on the thread's stack; empty if there is none. */
des_label des_lua_model_line(lua_State *L);

/* A number, not a string that looks like one. It may be NaN. */
DES_INLINE double des_lua_number(lua_State *L, int index, const char *call, const char *what) {
  if (DES_UNLIKELY(lua_type(L, index) != LUA_TNUMBER)) des_lua_bad_value(L, index, call, what, "a number");
  return lua_tonumber(L, index);
}

void des_lua_check_function(lua_State *L, int index, const char *call, const char *what);

/* A string with no zero byte. des_lua_name also takes nil, and then gives NULL. */
const char *des_lua_text(lua_State *L, int index, const char *call, const char *what);
const char *des_lua_name(lua_State *L, int index, const char *call);

/* The position of the string at `index` among `choices`, which end with NULL. */
int des_lua_choice(lua_State *L, int index, const char *call, const char *what, const char *const *choices);

/* Checks that the value is nil or a table with no key outside `names`, which end with NULL. True for a table. */
bool des_lua_options(lua_State *L, int index, const char *call, const char *const *names);

/* Pushes an option and returns true; if it is absent, pushes nothing. The value at `index` may be nil. */
bool des_lua_option(lua_State *L, int index, const char *name);
double des_lua_number_option(lua_State *L, int index, const char *call, const char *name, double fallback);
bool des_lua_boolean_option(lua_State *L, int index, const char *call, const char *name, bool fallback);
lua_Integer des_lua_whole_option(lua_State *L, int index, const char *call, const char *name, lua_Integer least,
                                 lua_Integer fallback);

/* The length of a table that must be a list: keys 1 to n and no others. */
size_t des_lua_list(lua_State *L, int index, const char *call, const char *what);

/* Copies a list of numbers into a userdata, which it leaves on the stack. */
double *des_lua_numbers(lua_State *L, int index, const char *call, const char *what, size_t *count);

/* NaN, which is how the engine says "none", becomes nil. Returns 1, for a method to return in turn. */
static inline int des_lua_push_measure(lua_State *L, double value) {
  if (isnan(value))
    lua_pushnil(L);
  else
    lua_pushnumber(L, value);
  return 1;
}

/* As an integer if it is whole and in range, so that it prints as one. */
DES_INLINE void des_lua_push_count(lua_State *L, double count) {
  if (count > -0x1p63 && count < 0x1p63 && (double)(lua_Integer)count == count)
    lua_pushinteger(L, (lua_Integer)count);
  else
    lua_pushnumber(L, count);
}

#endif
