/* The table of results, the model's own results, and resetting. A callback's context is the address under which its
 * function is anchored. */
#include <math.h>

#include "core/checkpoint.h"
#include "lua/core/fields.h"
#include "lua/core/methods.h"
#include "lua/core/sim.h"

typedef struct result_call {
  const void *anchor;
  double *value;
} result_call;

static int call_result(lua_State *L) {
  const result_call *call = lua_touserdata(L, 2);
  des_lua_push_anchored(L, call->anchor);
  lua_rawgeti(L, 3, 1);
  lua_rawgeti(L, 3, 2);
  lua_rawgeti(L, 3, 3);
  lua_call(L, 0, 1);
  if (lua_isnil(L, -1)) return 0;
  if (lua_type(L, -1) != LUA_TNUMBER || isinf(lua_tonumber(L, -1)))
    return luaL_error(L, "%s: result: \"%s\" must be a finite number, or nil if there is nothing to report, but is %s",
                      lua_tostring(L, 5), lua_tostring(L, 4), des_lua_describe(L, -1).text);
  *call->value = lua_tonumber(L, -1);
  return 0;
}

static des_status compute_result(des_sim *engine, void *context, double *value) {
  return des_lua_protect(engine, call_result, &(result_call){context, value});
}

/* Anchors the table on top of the stack under its own address. */
static void *anchor_table(lua_State *L) {
  void *address = (void *)lua_topointer(L, -1);
  des_lua_anchor(L, address);
  return address;
}

static void try_anchored(lua_State *L, const des_lua_sim *sim, const char *call, void *anchor, des_status status) {
  if (status == DES_OK) return;
  lua_pushnil(L);
  des_lua_anchor(L, anchor);
  des_lua_raise(L, &sim->object, call, status);
}

int des_lua_sim_result(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "result");
  const char *name = des_lua_name(L, 2, "result");
  des_lua_check_function(L, 3, "result", "the second argument");
  if (!name) return 0;
  des_lua_push_anchored(L, &des_lua_result_functions);
  if (lua_isnil(L, -1)) lua_newtable(L);
  lua_pushvalue(L, 3);
  des_lua_append(L);
  des_lua_anchor(L, &des_lua_result_functions);
  lua_createtable(L, 3, 0);
  lua_pushvalue(L, 2);
  lua_rawseti(L, -2, 1);
  lua_pushstring(L, des_lua_model_line(L).text);
  lua_rawseti(L, -2, 2);
  lua_pushvalue(L, 3);
  lua_rawseti(L, -2, 3);
  void *anchor = anchor_table(L);
  try_anchored(L, sim, "result", anchor, des_define_result(sim->object.engine, name, compute_result, anchor));
  return 0;
}

typedef struct named_value {
  const char *name;
  double value;
} named_value;

static bool is_count(const char *name) {
  static const char *const measures[] = {".count", ".max_length", ".lost", ".reneged", ".balked"};
  const char *measure = strrchr(name, '.');
  for (size_t i = 0; measure && i < DES_COUNT(measures); i++)
    if (strcmp(measure, measures[i]) == 0) return true;
  return false;
}

static int store_result(lua_State *L) {
  const named_value *result = lua_touserdata(L, 2);
  if (is_count(result->name))
    des_lua_push_count(L, result->value);
  else
    lua_pushnumber(L, result->value);
  lua_setfield(L, 3, result->name);
  return 0;
}

static des_status list_result(const char *name, double value, void *engine) {
  DES_TRY(des_poll_during_work(engine, 1));
  return des_lua_protect_with(engine, store_result, &(named_value){name, value}, 2);
}

int des_lua_sim_results(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "results");
  lua_settop(L, 1);
  lua_newtable(L);
  lua_State *outer = des_lua_enter(sim, L);
  des_status status = des_results(sim->object.engine, list_result, sim->object.engine);
  des_lua_leave(sim, outer);
  des_lua_try(L, &sim->object, "results", status);
  return 1;
}

int des_lua_sim_reset_statistics(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "reset_statistics");
  lua_State *outer = des_lua_enter(sim, L);
  des_status status = des_reset_statistics(sim->object.engine);
  des_lua_leave(sim, outer);
  des_lua_try(L, &sim->object, "reset_statistics", status);
  return 0;
}

static int call_reset_hook(lua_State *L) {
  des_lua_push_anchored(L, lua_touserdata(L, 2));
  lua_rawgeti(L, -1, 1);
  lua_call(L, 0, 0);
  return 0;
}

static des_status on_reset(des_sim *engine, void *anchor) { return des_lua_protect(engine, call_reset_hook, anchor); }

int des_lua_sim_on_reset(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "on_reset");
  des_lua_check_function(L, 2, "on_reset", "the argument");
  lua_createtable(L, 1, 0);
  lua_pushvalue(L, 2);
  lua_rawseti(L, -2, 1);
  void *anchor = anchor_table(L);
  try_anchored(L, sim, "on_reset", anchor, des_on_reset(sim->object.engine, on_reset, anchor));
  return 0;
}
