/* Warns when a model reads p.nurse and has declared p.nurses. The value stays nil, since a name may be optional. */
#include <ctype.h>
#include <string.h>

#include "core/text.h"
#include "host/instance/instance.h"
#include "lua/core/metatable.h"
#include "lua/core/traceback.h"
#include "lua/module.h"
#include "tables/table.h"

/* After so many the watch ends, so that an optional name in a handler costs what it does in any table. */
enum { MOST_MISSES = 100 };

/* rate2 and rate_b are siblings of rate1 and rate_a, not slips for them. */
static bool is_one_of_a_series(const char *name) {
  size_t length = strlen(name);
  return length > 1 && (isdigit((unsigned char)name[length - 1]) || name[length - 2] == '_');
}

static bool is_near_miss(const char *name, const char *declared) {
  if (des_same_name(name, declared)) return true;
  if (strlen(name) + strlen(declared) < 7 || is_one_of_a_series(name) || is_one_of_a_series(declared)) return false;
  des_speller speller = {.word = name};
  des_speller_offer(&speller, declared);
  return speller.distance <= 1;
}

static const char *meant_by(const char *name, const des_params *params) {
  const char *meant = NULL;
  for (size_t i = 0; i < params->count; i++) {
    if (strcmp(name, params->items[i].name) == 0) return NULL; /* the model cleared it */
    if (!meant && is_near_miss(name, params->items[i].name)) meant = params->items[i].name;
  }
  return meant;
}

static bool is_read_by_model(lua_State *L) {
  lua_Debug reader;
  return lua_getstack(L, 1, &reader) && lua_getinfo(L, "Sl", &reader) && reader.currentline > 0 &&
         strncmp(reader.source, DES_LUA_OWN_SOURCE, strlen(DES_LUA_OWN_SOURCE)) != 0;
}

/* The metatable also keeps the names that have been judged, each under a key that no metamethod has. */
static int see_miss(lua_State *L) {
  enum { NAME = 2, WATCH, KEY };
  des_instance *instance = des_state_of(L)->instance;
  lua_settop(L, NAME);
  if (luaL_getmetatable(L, DES_LUA_PARAMS_WATCH) != LUA_TTABLE) return 0;
  if (++instance->param_misses >= MOST_MISSES) {
    lua_pushnil(L);
    lua_setfield(L, WATCH, "__index");
  }
  if (lua_type(L, NAME) != LUA_TSTRING) return 0;
  const char *name = lua_tostring(L, NAME);
  lua_pushfstring(L, ".%s", name);
  lua_pushvalue(L, KEY);
  if (lua_rawget(L, WATCH) != LUA_TNIL || !is_read_by_model(L)) return 0;
  lua_copy(L, NAME, -1);
  lua_rawset(L, WATCH);
  const char *meant = meant_by(name, &instance->params);
  if (meant)
    lua_warning(L,
                lua_pushfstring(L, "%s: there is no parameter \"%s\", so it is nil; did you mean \"%s\"?",
                                des_lua_model_line(L).text, name, meant),
                false);
  return 0;
}

void des_watch_params(lua_State *L) {
  if (des_lua_own_metatable(L, -1)) {
    lua_pop(L, 1);
    return;
  }
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, see_miss);
  lua_setfield(L, -2, "__index");
  lua_pushvalue(L, -1);
  lua_setfield(L, LUA_REGISTRYINDEX, DES_LUA_PARAMS_WATCH);
  lua_setmetatable(L, -2);
}
