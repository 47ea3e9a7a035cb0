/* Calls from the midst of the engine into Lua, and the anchors that keep their functions alive. */
#include "lua/core/sim.h"

void des_lua_anchor(lua_State *L, const void *address) {
  des_lua_push_table(L, DES_LUA_ANCHORS);
  lua_insert(L, -2);
  lua_rawsetp(L, -2, address);
  lua_pop(L, 1);
}

void des_lua_push_anchored(lua_State *L, const void *address) {
  des_lua_push_table(L, DES_LUA_ANCHORS);
  lua_rawgetp(L, -1, address);
  lua_replace(L, -2);
}

des_status des_lua_protect_with(des_sim *engine, lua_CFunction body, void *context, int extra) {
  des_lua_sim *sim = engine->binding;
  lua_State *L = sim->L;
  if (!L) return des_fail(engine, DES_ERROR_STATE, "this calls the Lua model, so it must go through its instance");
  if (!lua_checkstack(L, 4)) return des_fail_memory(engine);
  lua_pushcfunction(L, body);
  lua_pushvalue(L, 1);
  lua_pushlightuserdata(L, context);
  if (extra) lua_pushvalue(L, extra);
  des_lua_enter(sim, NULL);
  sim->calls_open++;
  int outcome = lua_pcall(L, extra ? 3 : 2, 0, 0);
  sim->calls_open--;
  des_lua_leave(sim, L);
  if (outcome == LUA_OK) return DES_OK;

  des_status status = outcome == LUA_ERRMEM ? DES_ERROR_MEMORY : DES_ERROR_MODEL;
  des_fail(engine, status, "%s",
           lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "a function of the model failed");
  lua_getiuservalue(L, 1, DES_LUA_SELF);
  lua_insert(L, -2);
  lua_setiuservalue(L, -2, DES_LUA_ERROR);
  lua_pop(L, 1);
  sim->has_error = true;
  return status;
}

des_status des_lua_protect(des_sim *engine, lua_CFunction body, void *context) {
  return des_lua_protect_with(engine, body, context, 0);
}
