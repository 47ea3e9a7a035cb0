/* Looking into an instance: its results, its theory and its Lua state. */
#include <math.h>

#include "host/instance/instance.h"
#include "lua/module.h"

static des_status perform_in_engine(des_instance *instance, void *context) {
  const des_hook *call = context;
  lua_State *L = instance->state.L;
  des_push_reference(L, instance->sim_reference);
  return des_lua_call_engine(L, lua_gettop(L), call->callback, call->context);
}

static des_status call_engine(des_instance *instance, des_hook call, bool is_request) {
  DES_TRY(des_instance_start(instance));
  return des_instance_perform(instance, (des_task){perform_in_engine, &call, "while reading results", is_request});
}

des_status des_instance_call_engine(des_instance *instance, des_callback call, void *context) {
  return call_engine(instance, (des_hook){call, context}, false);
}

typedef struct query {
  des_instance *instance;
  des_result_visitor visit;
  void *context;
  des_status visitor_status;
  const char *name;
  double *value;
} query;

/* The visitor's own status is the host's business, and must not pass for a failure of the model. */
static des_status pass_on(const char *name, double value, void *context) {
  query *asked = context;
  if (asked->visitor_status == DES_OK) asked->visitor_status = asked->visit(name, value, asked->context);
  return DES_OK;
}

static des_status finish_visit(const query *asked) {
  if (asked->visitor_status == DES_OK) return DES_OK;
  return des_instance_refuse(asked->instance, asked->visitor_status, "the visitor of the results gave up");
}

static des_status visit_results(des_sim *sim, void *asked) { return des_results(sim, pass_on, asked); }

des_status des_instance_results(des_instance *instance, des_result_visitor visit, void *context) {
  query asked = {.instance = instance, .visit = visit, .context = context};
  DES_TRY(call_engine(instance, (des_hook){visit_results, &asked}, true));
  return finish_visit(&asked);
}

static des_status read_result(des_sim *sim, void *context) {
  const query *asked = context;
  return des_result(sim, asked->name, asked->value);
}

des_status des_instance_result(des_instance *instance, const char *name, double *value) {
  return call_engine(instance, (des_hook){read_result, &(query){.name = name, .value = value}}, true);
}

/* Visits the table of exact values on top of the stack. */
static void visit_theory(lua_State *L, query *asked) {
  int table = lua_gettop(L);
  des_push_ordered_iterator(L, table);
  for (;; lua_pop(L, 1), lua_replace(L, table + 3)) {
    for (int i = 1; i <= 3; i++) lua_pushvalue(L, table + i);
    lua_call(L, 2, 2);
    if (lua_isnil(L, -2)) return;
    const char *name = des_lua_text(L, table + 4, "theory", "each key of its table");
    if (lua_type(L, -1) != LUA_TNUMBER || isnan(lua_tonumber(L, -1)))
      des_lua_fail(L, "theory", "\"%s\" must be a number, but is %s", name, des_lua_describe(L, -1).text);
    pass_on(name, lua_tonumber(L, -1), asked);
  }
}

static int run_theory(lua_State *L) {
  query *asked = lua_touserdata(L, 1);
  des_push_reference(L, asked->instance->model_reference);
  if (lua_getfield(L, -1, "theory") == LUA_TNIL) return 0;
  des_push_reference(L, asked->instance->params_reference);
  lua_call(L, 1, 1);
  if (lua_isnil(L, -1)) return 0;
  if (!lua_istable(L, -1)) des_lua_bad_value(L, lua_gettop(L), "theory", "what it returns", "a table of results");
  visit_theory(L, asked);
  return 0;
}

des_status des_instance_theory(des_instance *instance, des_result_visitor visit, void *context) {
  if (!instance->state.model->has_theory) return DES_OK;
  instance->is_quiet = true;
  query asked = {.instance = instance, .visit = visit, .context = context};
  DES_TRY(des_instance_run_file(instance));
  DES_TRY(des_instance_protect(instance, run_theory, &asked, "in theory", false));
  return finish_visit(&asked);
}

static int run_station_theory(lua_State *L) {
  query *asked = lua_touserdata(L, 1);
  des_push_reference(L, asked->instance->sim_reference);
  des_lua_push_station_theory(L, lua_gettop(L));
  visit_theory(L, asked);
  return 0;
}

des_status des_instance_station_theory(des_instance *instance, des_result_visitor visit, void *context) {
  query asked = {.instance = instance, .visit = visit, .context = context};
  DES_TRY(des_instance_start(instance));
  DES_TRY(des_instance_protect(instance, run_station_theory, &asked, "in the theory of the stations", false));
  return finish_visit(&asked);
}

typedef struct host_call {
  const des_instance *instance;
  lua_CFunction function;
  void *context;
} host_call;

static int call_host(lua_State *L) {
  const host_call *call = lua_touserdata(L, 1);
  lua_pushcfunction(L, call->function);
  lua_pushlightuserdata(L, call->context);
  des_push_reference(L, call->instance->sim_reference);
  des_push_reference(L, call->instance->params_reference);
  lua_call(L, 3, 0);
  return 0;
}

des_status des_instance_call(des_instance *instance, int (*function)(struct lua_State *L), void *context) {
  DES_TRY(des_instance_start(instance));
  return des_instance_protect(instance, call_host, &(host_call){instance, function, context}, NULL, true);
}
