/* Keeping handlers under their keys, which handlers.h explains, and naming them in messages. */
#include "lua/core/handlers.h"

#include <stdio.h>

#include "core/text.h"
#include "lua/core/traceback.h"

DES_COLD _Noreturn static void unknown_name(lua_State *L, int index, const char *call) {
  des_speller speller = {.word = lua_tostring(L, index)};
  lua_getiuservalue(L, 1, DES_LUA_NAMES);
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1))
    if (lua_type(L, -2) == LUA_TSTRING) des_speller_offer(&speller, lua_tostring(L, -2));
  des_label name = des_lua_describe(L, index);
  if (!speller.nearest)
    des_lua_fail(L, call, "unknown event %s; name it first with sim:on(%s, fn)", name.text, name.text);
  des_lua_fail(L, call, "unknown event %s; did you mean \"%s\"? An event is named with sim:on before it is used",
               name.text, speller.nearest);
}

intptr_t des_lua_check_handler(lua_State *L, int index, const char *call, const char *what) {
  int type = lua_type(L, index);
  if (type == LUA_TFUNCTION) return 0;
  if (type <= LUA_TNIL)
    des_lua_fail(L, call, "%s is nil; pass the function itself, with no parentheses, and define it before this line",
                 what);
  if (type != LUA_TSTRING) des_lua_bad_value(L, index, call, what, "a function or an event's name");
  lua_getiuservalue(L, 1, DES_LUA_NAMES);
  lua_pushvalue(L, index);
  lua_rawget(L, -2);
  intptr_t key = (intptr_t)lua_tointeger(L, -1);
  lua_pop(L, 2);
  if (!key) unknown_name(L, index, call);
  return key;
}

/* `index` 0 clears the entry. */
static void store(lua_State *L, intptr_t key, int index) {
  lua_getiuservalue(L, 1, DES_LUA_HANDLERS);
  if (index)
    lua_pushvalue(L, index);
  else
    lua_pushboolean(L, false);
  lua_rawseti(L, -2, key);
  lua_pop(L, 1);
}

intptr_t des_lua_keep_handler(lua_State *L, des_lua_sim *sim, int index, uint32_t slot) {
  const void *function = lua_topointer(L, index);
  size_t entry = des_lua_cache_index(function);
  bool may_cache = sim->cache[entry].uses == 0 || sim->cache[entry].function == function;
  intptr_t key = 1 + (may_cache ? (intptr_t)entry : DES_LUA_CACHED_HANDLERS + (intptr_t)slot);
  store(L, key, index);
  if (may_cache) sim->cache[entry].function = function;
  return key;
}

intptr_t des_lua_keep_lasting_handler(lua_State *L, des_lua_sim *sim, int index) {
  intptr_t key = -++sim->lasting_handlers;
  store(L, key, index);
  return key;
}

void des_lua_drop_handler(lua_State *L, des_lua_sim *sim, intptr_t key) {
  if (key < 0) return;
  if (key <= DES_LUA_CACHED_HANDLERS) {
    if (--sim->cache[key - 1].uses) return;
    sim->cache[key - 1].function = NULL;
  }
  store(L, key, 0);
}

void des_lua_drop_idle_handlers(lua_State *L, des_lua_sim *sim) {
  for (intptr_t i = 0; i < DES_LUA_CACHED_HANDLERS; i++) {
    if (!sim->cache[i].function || sim->cache[i].uses) continue;
    sim->cache[i].function = NULL;
    store(L, i + 1, 0);
  }
}

void des_lua_handler_name(des_lua_sim *sim, intptr_t key, char *name, size_t size) {
  lua_State *L = sim->L;
  snprintf(name, size, "a handler");
  if (!L || !lua_checkstack(L, 8)) return;
  int names = lua_gettop(L) + 1, function = names + 2;
  des_lua_push_table(L, DES_LUA_NAMES);
  des_lua_push_table(L, DES_LUA_HANDLERS);
  if (lua_rawgeti(L, -1, key) == LUA_TFUNCTION) {
    if (lua_rawgeti(L, names, key) != LUA_TSTRING) {
      lua_pushvalue(L, function);
      lua_rawget(L, names);
      lua_rawget(L, names);
    }
    const char *given = lua_tostring(L, -1);
    lua_pushvalue(L, function);
    des_label place = des_lua_function_place(L);
    snprintf(name, size, "%s", given ? given : place.text);
  }
  lua_settop(L, names - 1);
}

int des_lua_sim_on(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "on");
  des_lua_text(L, 2, "on", "the event's name");
  des_lua_check_function(L, 3, "on", "the handler");
  lua_settop(L, 3);
  lua_getiuservalue(L, 1, DES_LUA_NAMES);
  lua_pushvalue(L, 2);
  if (lua_rawget(L, 4) != LUA_TNIL)
    des_lua_fail(L, "on", "duplicate name: there is already an event named %s", des_lua_describe(L, 2).text);
  intptr_t key = des_lua_keep_lasting_handler(L, sim, 3);
  lua_pushvalue(L, 2);
  lua_rawseti(L, 4, key);
  for (int known_by = 3; known_by >= 2; known_by--) {
    lua_pushvalue(L, known_by);
    lua_pushinteger(L, key);
    lua_rawset(L, 4);
  }
  return 0;
}
