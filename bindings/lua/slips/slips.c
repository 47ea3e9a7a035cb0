#include "lua/slips/slips.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "core/text.h"
#include "tables/table.h"

bool des_slip_is_new(lua_State *L, const char *format, ...) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, "des.slips");
  va_list arguments;
  va_start(arguments, format);
  lua_pushvfstring(L, format, arguments);
  va_end(arguments);
  lua_pushvalue(L, -1);
  bool is_new = lua_rawget(L, -3) == LUA_TNIL;
  lua_pop(L, 1);
  lua_pushboolean(L, true);
  lua_rawset(L, -3);
  lua_pop(L, 1);
  return is_new;
}

void des_slip_warn(lua_State *L, const char *format, ...) {
  lua_pushfstring(L, "%s: ", des_lua_model_line(L).text);
  va_list arguments;
  va_start(arguments, format);
  lua_pushvfstring(L, format, arguments);
  va_end(arguments);
  lua_concat(L, 2);
  lua_warning(L, lua_tostring(L, -1), false);
  lua_pop(L, 1);
}

/* rate2 and rate_b are siblings of rate1 and rate_a, not slips for them. */
static bool is_one_of_a_series(const char *name) {
  size_t length = strlen(name);
  return length > 1 && (isdigit((unsigned char)name[length - 1]) || name[length - 2] == '_');
}

bool des_is_near_miss(const char *name, const char *known) {
  if (des_same_name(name, known)) return true;
  if (strlen(name) + strlen(known) < 7 || is_one_of_a_series(name) || is_one_of_a_series(known)) return false;
  des_speller speller = {.word = name};
  des_speller_offer(&speller, known);
  return speller.distance <= 1;
}
