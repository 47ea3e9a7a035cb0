/* sim:when and sim:stop_when. A trigger's context is its own handle. */
#include "core/triggers.h"

#include "lua/core/methods.h"
#include "lua/core/sim.h"

static des_status call_entry(des_sim *engine, lua_Integer key, bool *result) {
  des_lua_sim *sim = engine->binding;
  lua_State *L = des_lua_take_driver(engine);
  if (!L) return DES_ERROR_STATE;
  lua_rawgeti(L, DES_LUA_TRIGGERS, key);
  sim->in_trigger = true;
  lua_call(L, 0, 1);
  sim->in_trigger = false;
  *result = lua_toboolean(L, -1);
  lua_pop(L, 1);
  des_lua_leave(sim, L);
  return DES_OK;
}

static des_status test(des_sim *engine, void *context, bool *holds) {
  return call_entry(engine, (intptr_t)context, holds);
}

static des_status respond(des_sim *engine, void *context) {
  return call_entry(engine, -(intptr_t)context, &(bool){false});
}

static int add_trigger(lua_State *L, const char *call, bool stops) {
  des_lua_sim *sim = des_lua_self_sim(L, call);
  des_sim *engine = sim->object.engine;
  des_lua_check_function(L, 2, call, "the predicate");
  if (!stops) des_lua_check_function(L, 3, call, "the response");
  des_handle handle = des_trigger_next_handle(engine);
  void *context = (void *)(intptr_t)handle; // NOLINT(performance-no-int-to-ptr): never dereferenced
  lua_settop(L, 3);
  lua_getiuservalue(L, 1, DES_LUA_TRIGGERS);
  lua_insert(L, 2);
  lua_rawseti(L, 2, -handle);
  lua_rawseti(L, 2, handle);
  des_lua_try(L, &sim->object, call,
              stops ? des_stop_when(engine, test, context, NULL) : des_when(engine, test, respond, context, NULL));
  lua_pushinteger(L, handle);
  return 1;
}

int des_lua_sim_when(lua_State *L) { return add_trigger(L, "when", false); }

int des_lua_sim_stop_when(lua_State *L) { return add_trigger(L, "stop_when", true); }
