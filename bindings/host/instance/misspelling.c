/* Warns when a model reads a parameter that it has not declared. One that it tests, as in `p.option or 3`, is taken to
 * be optional, unless it is like a declared one. The value stays nil. */
#include <string.h>

#include "host/slips/slips.h"
#include "lua/core/metatable.h"
#include "lua/module.h"

/* After so many the watch ends, so that an optional name in a handler costs what it does in any table. */
enum { MOST_MISSES = 100 };

static bool is_declared(const char *name, const des_params *params, const char **meant) {
  for (size_t i = 0; i < params->count; i++) {
    if (strcmp(name, params->items[i].name) == 0) return true; /* the model cleared it */
    if (!*meant && des_is_near_miss(name, params->items[i].name)) *meant = params->items[i].name;
  }
  return false;
}

static void judge(lua_State *L, const char *name, const des_params *params) {
  const char *meant = NULL;
  if (is_declared(name, params, &meant)) return;
  des_fate fate = des_fate_of_miss(L, name, false);
  if (meant)
    des_slip_warn(L, "there is no parameter \"%s\", so it is nil; did you mean \"%s\"?", name, meant);
  else if (fate != DES_NIL_EXPECTED && fate != DES_NIL_RETURNED) /* the caller may test it */
    des_slip_warn(L, "there is no parameter \"%s\", so it is nil; declare it in the model's params", name);
}

static int see_miss(lua_State *L) {
  enum { NAME = 2, WATCH };
  des_instance *instance = des_state_of(L)->instance;
  lua_settop(L, NAME);
  if (luaL_getmetatable(L, DES_LUA_PARAMS_WATCH) != LUA_TTABLE) return 0;
  if (++instance->param_misses >= MOST_MISSES) {
    lua_pushnil(L);
    lua_setfield(L, WATCH, "__index");
  }
  if (lua_type(L, NAME) != LUA_TSTRING) return 0;
  const char *name = lua_tostring(L, NAME);
  if (des_slip_is_new(L, "parameter %s", name) && des_is_model_frame(L, 1)) judge(L, name, &instance->params);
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
