/* Running a simulation. One protected frame serves a whole run, since a pcall per event would cost a tenth more. */
#include <math.h>

#include "core/text.h"
#include "lua/core/handlers.h"
#include "lua/core/methods.h"
#include "lua/core/traceback.h"
#include "lua/module.h"
#include "lua/processes/process.h"

typedef struct engine_call {
  des_callback call;
  void *context;
  des_status status;
} engine_call;

static int driving_frame(lua_State *L) {
  des_lua_sim *sim = lua_touserdata(L, 1);
  engine_call *job = lua_touserdata(L, 2);
  lua_settop(L, 1);
  luaL_checkstack(L, DES_LUA_DRIVEN_TABLES + LUA_MINSTACK, NULL);
  for (int table = 2; table <= DES_LUA_DRIVEN_TABLES; table++) lua_getiuservalue(L, 1, table);
  des_lua_enter(sim, L);
  job->status = job->call(sim->object.engine, job->context);
  des_lua_leave(sim, NULL);
  des_lua_drop_idle_handlers(L, sim);
  des_lua_try(L, &sim->object, NULL, job->status);
  return 0;
}

static int push_place(lua_State *L) {
  des_lua_sim *sim = lua_touserdata(L, 1);
  lua_pushfstring(L, "at time %s", des_number(des_now(sim->object.engine)).text);
  lua_getiuservalue(L, 1, DES_LUA_NAMES);
  bool is_named = lua_rawgeti(L, -1, sim->running_handler) == LUA_TSTRING;
  if (is_named)
    lua_pushfstring(L, " in event \"%s\"", lua_tostring(L, -1));
  else
    lua_pushstring(L, sim->in_trigger ? " in a trigger" : "");
  lua_replace(L, 3);
  lua_settop(L, 3);
  lua_concat(L, 2);
  return 1;
}

des_status des_lua_call_engine(lua_State *L, int index, des_callback call, void *context) {
  index = lua_absindex(L, index);
  des_lua_sim *sim = lua_touserdata(L, index);
  des_sim *engine = sim->object.engine;
  bool was_running = engine->running;
  engine_call job = {call, context, DES_OK};
  lua_State *outer = des_lua_enter(sim, NULL);
  lua_pushcfunction(L, des_lua_note_traceback);
  lua_pushcfunction(L, driving_frame);
  lua_pushvalue(L, index);
  lua_pushlightuserdata(L, &job);
  sim->calls_open++;
  int outcome = lua_pcall(L, 2, 0, -4);
  lua_remove(L, outcome == LUA_OK ? -1 : -2);
  if (outcome != LUA_OK) {
    if (job.status == DES_OK) job.status = outcome == LUA_ERRMEM ? DES_ERROR_MEMORY : DES_ERROR_MODEL;
    lua_pushcfunction(L, push_place);
    lua_pushvalue(L, index);
    if (lua_pcall(L, 1, 1, 0) != LUA_OK) {
      lua_pop(L, 1);
      lua_pushnil(L);
    }
    des_lua_take_traceback(L);
    if (!was_running) {
      des_run_ended(engine);
      sim->running_handler = 0;
      sim->running_process = NULL;
      sim->in_trigger = false;
    }
  }
  sim->calls_open--;
  des_lua_leave(sim, outer);
  return job.status;
}

static des_status run_to(des_sim *engine, void *to) { return des_run(engine, *(double *)to); }

static des_status step_once(des_sim *engine, void *ran) { return des_step(engine, ran); }

des_status des_lua_run(lua_State *L, int index, double to) { return des_lua_call_engine(L, index, run_to, &to); }

des_status des_lua_step(lua_State *L, int index, bool *ran) {
  *ran = false;
  return des_lua_call_engine(L, index, step_once, ran);
}

/* A script gets the error with its time and traceback beneath, since its own traceback ends at the call of run. */
static int raise_failure(lua_State *L, des_status status) {
  int error = lua_gettop(L) - 2;
  if (status != DES_ERROR_MEMORY && lua_type(L, error) == LUA_TSTRING && !lua_isnil(L, error + 1)) {
    lua_pushvalue(L, error);
    lua_pushfstring(L, "\n  %s%s", lua_tostring(L, error + 1), lua_isnil(L, error + 2) ? "" : "\n    ");
    luaL_gsub(L, luaL_optstring(L, error + 2, ""), "\n", "\n    ");
    lua_concat(L, 3);
  } else {
    lua_settop(L, error);
  }
  return lua_error(L);
}

static des_lua_sim *runnable_sim(lua_State *L, const char *call) {
  des_lua_sim *sim = des_lua_self_sim(L, call);
  const des_sim *engine = sim->object.engine;
  if (engine->running || engine->callbacks_open)
    des_lua_fail(L, call,
                 "the simulation is already running, and cannot be run from inside a handler or process; "
                 "schedule an event, or hold, instead");
  if (sim->is_hosted)
    des_lua_fail(L, call, "a model is run for you once setup returns; set its duration, or use sim:stop_when");
  return sim;
}

int des_lua_sim_run(lua_State *L) {
  des_lua_sim *sim = runnable_sim(L, "run");
  double to = lua_isnoneornil(L, 2) ? INFINITY : des_lua_number(L, 2, "run", "the end time");
  des_lua_try(L, &sim->object, "run", des_check_time(sim->object.engine, to));
  des_status status = des_lua_run(L, 1, to);
  if (status != DES_OK) return raise_failure(L, status);
  des_lua_report_deadlocks_if_due(L, 1);
  return 0;
}

int des_lua_sim_step(lua_State *L) {
  runnable_sim(L, "step");
  bool ran;
  des_status status = des_lua_step(L, 1, &ran);
  if (status != DES_OK) return raise_failure(L, status);
  if (!ran) des_lua_report_deadlocks_if_due(L, 1);
  lua_pushboolean(L, ran);
  return 1;
}

int des_lua_sim_stop(lua_State *L) {
  des_stop(des_lua_self_sim(L, "stop")->object.engine);
  return 0;
}

#ifdef __SANITIZE_THREAD__
#include <setjmp.h>

/* Debian's Lua yields and raises through this, which GCC's ThreadSanitizer does not intercept. Its record of the call
 * stack would grow with every yield until it overflowed. */
DES_API void __longjmp_chk(jmp_buf place, int value);
void __longjmp_chk(jmp_buf place, int value) { longjmp(place, value); }
#endif
