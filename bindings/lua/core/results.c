/* The table of results, the model's own results, and resetting. A callback's context is the address under which its
 * function is anchored. */
#include <math.h>

#include "core/checkpoint.h"
#include "core/report.h"
#include "lua/core/fields.h"
#include "lua/core/methods.h"
#include "lua/core/sim.h"
#include "lua/slips/slips.h"

typedef struct result_call {
  const void *anchor;
  double *numerator, *denominator; /* for a ratio */
  des_list *list;
  des_status status;
} result_call;

/* Leaves the result's name at 4, the line that defined it at 5, and what its function returns above them. */
static result_call *call_function(lua_State *L, int returns) {
  result_call *call = lua_touserdata(L, 2);
  des_lua_push_anchored(L, call->anchor);
  for (int i = 1; i <= 3; i++) lua_rawgeti(L, 3, i);
  lua_call(L, 0, returns);
  return call;
}

static bool is_reportable(lua_State *L, int index) {
  return lua_isnil(L, index) || (lua_type(L, index) == LUA_TNUMBER && !isinf(lua_tonumber(L, index)));
}

/* Of the table on top of the stack, where nil may leave gaps. */
static lua_Integer list_length(lua_State *L) {
  lua_Integer length = 0;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    lua_Integer key = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
    if (key < 1)
      luaL_error(L, "%s: result: \"%s\" must be a number or a list of numbers, but is a table with the key %s",
                 lua_tostring(L, 5), lua_tostring(L, 4), des_lua_describe(L, -2).text);
    if (key > length) length = key;
  }
  return length;
}

static void read_list(lua_State *L, result_call *call) {
  lua_Integer length = list_length(L);
  for (lua_Integer i = 1; i <= length && call->status == DES_OK; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, i);
    if (!is_reportable(L, -1))
      luaL_error(L, "%s: result: \"%s[%I]\" must be a finite number, or nil if there is nothing to report, but is %s",
                 lua_tostring(L, 5), lua_tostring(L, 4), i, des_lua_describe(L, -1).text);
    call->status = des_list_add(call->list, lua_isnil(L, -1) ? NAN : lua_tonumber(L, -1));
  }
}

static int call_result(lua_State *L) {
  result_call *call = call_function(L, 1);
  if (lua_istable(L, -1))
    read_list(L, call);
  else if (!is_reportable(L, -1))
    luaL_error(L, "%s: result: \"%s\" must be a finite number, or nil if there is nothing to report, but is %s",
               lua_tostring(L, 5), lua_tostring(L, 4), des_lua_describe(L, -1).text);
  else if (!lua_isnil(L, -1))
    des_list_give_number(call->list, lua_tonumber(L, -1));
  return 0;
}

static bool is_finite_number(lua_State *L, int index) {
  return lua_type(L, index) == LUA_TNUMBER && isfinite(lua_tonumber(L, index));
}

static int call_ratio(lua_State *L) {
  const result_call *call = call_function(L, 2);
  if (lua_isnil(L, -2) && lua_isnil(L, -1)) return 0;
  if (!is_finite_number(L, -2) || !is_finite_number(L, -1) || lua_tonumber(L, -1) < 0)
    return luaL_error(L,
                      "%s: ratio: \"%s\" must return a numerator and a denominator of 0 or more, as in `return cost, "
                      "patients`, but returns %s and %s",
                      lua_tostring(L, 5), lua_tostring(L, 4), des_lua_describe(L, -2).text,
                      des_lua_describe(L, -1).text);
  *call->numerator = lua_tonumber(L, -2);
  *call->denominator = lua_tonumber(L, -1);
  return 0;
}

static des_status compute_ratio(des_sim *engine, void *context, double *numerator, double *denominator) {
  return des_lua_protect(engine, call_ratio,
                         &(result_call){context, .numerator = numerator, .denominator = denominator});
}

static des_status compute_result(des_sim *engine, void *context, des_list *list) {
  result_call call = {context, .list = list};
  DES_TRY(des_lua_protect(engine, call_result, &call));
  return call.status;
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

static int define(lua_State *L, const char *call, bool is_ratio) {
  des_lua_sim *sim = des_lua_self_sim(L, call);
  const char *name = des_lua_name(L, 2, call);
  des_lua_check_function(L, 3, call, "the second argument");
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
  des_sim *engine = sim->object.engine;
  try_anchored(L, sim, call, anchor,
               is_ratio ? des_define_ratio(engine, name, compute_ratio, anchor)
                        : des_define_list(engine, name, compute_result, anchor));
  return 0;
}

int des_lua_sim_result(lua_State *L) { return define(L, "result", false); }
int des_lua_sim_ratio(lua_State *L) { return define(L, "ratio", true); }

static int store_result(lua_State *L) {
  const des_measure *result = lua_touserdata(L, 2);
  if (isnan(result->value)) {
    des_allow_result(L, 3, result->name);
    return 0;
  }
  if (des_kind_of(result->traits) == DES_MEASURE_COUNT || result->traits & DES_IS_WHOLE)
    des_lua_push_count(L, result->value);
  else
    lua_pushnumber(L, result->value);
  lua_setfield(L, 3, result->name);
  return 0;
}

static des_status list_result(const des_measure *measure, void *engine) {
  DES_TRY(des_poll_during_work(engine, 1));
  return des_lua_protect_with(engine, store_result, (void *)measure, 2);
}

int des_lua_sim_results(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "results");
  lua_settop(L, 1);
  lua_newtable(L);
  des_watch_results(L, 2);
  lua_State *outer = des_lua_enter(sim, L);
  des_status status = des_measures(sim->object.engine, false, list_result, sim->object.engine);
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
