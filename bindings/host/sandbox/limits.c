/* Limits and cancelling. Whatever must end a model (a limit, a cancel, os.exit) records a verdict in its state, and
 * then raises an error. Lua code could catch that, so each function that catches errors is replaced by one that raises
 * again if there is a verdict. The invariant is that the first verdict stands, and no model runs on after it. */
#include <assert.h>
#include <desrun/host.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

#include "core/text.h"
#include "host/instance/state.h"

/* Few, because one instruction may be a slow call into a library. */
enum { INSTRUCTIONS_BETWEEN_CHECKS = 200 };

static bool is_timed(const des_settings *settings) {
  return settings->max_seconds > 0 || settings->max_total_seconds > 0;
}

static double total_deadline(const des_model *model) {
  double seconds = model->settings.max_total_seconds;
  return seconds > 0 ? model->loading_began + seconds : INFINITY;
}

void des_state_enter(des_state *state) {
  const des_model *model = state->model;
  if (state->depth++ || !is_timed(&model->settings)) return;
  state->entered_at = des_wall_clock();
  state->deadline = total_deadline(model);
  if (model->settings.max_seconds > 0)
    state->deadline = fmin(state->deadline, state->entered_at + model->settings.max_seconds - state->seconds_used);
  if (model->parent) state->deadline = fmin(state->deadline, model->parent->deadline);
}

void des_state_leave(des_state *state) {
  assert(state->depth > 0);
  if (!--state->depth && is_timed(&state->model->settings)) state->seconds_used += des_wall_clock() - state->entered_at;
}

static bool is_cancelled(const des_state *state) {
  for (; state; state = state->model->parent)
    if (state->cancelled || state->model->cancelled || (state->shared_cancel && *state->shared_cancel)) return true;
  return false;
}

des_status des_state_check(des_state *state, lua_State *L) {
  if (is_cancelled(state)) des_state_trip(state, L, DES_ERROR_CANCELLED, "the run was cancelled");
  if (state->deadline < INFINITY && des_wall_clock() > state->deadline) {
    const des_model *model = state->model;
    bool is_total = state->deadline == total_deadline(model);
    double seconds = is_total ? model->settings.max_total_seconds : model->settings.max_seconds;
    des_state_trip(state, L, DES_ERROR_LIMIT, "timeout: the time limit of %s s was reached", des_number(seconds).text);
  }
  return state->verdict;
}

void des_state_enforce(lua_State *L) {
  if (!des_state_of(L)->verdict) return;
  /* Lua calls no message handler for this error. One called from within a hook could loop with no hook to stop it. */
  lua_pushliteral(L, DES_NO_MEMORY);
  lua_error(L);
}

static void check_limits(lua_State *L, lua_Debug *unused) {
  (void)unused;
  if (des_state_check(des_state_of(L), L)) des_state_enforce(L);
}

void des_state_trip(des_state *state, lua_State *L, des_status status, const char *format, ...) {
  assert(status != DES_OK);
  if (state->verdict) return;
  state->verdict = status;
  char *cause = state->verdict_cause;
  des_label line = L ? des_lua_model_line(L) : (des_label){0};
  size_t used = (size_t)snprintf(cause, sizeof state->verdict_cause, "%s%s", line.text, line.text[0] ? ": " : "");
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause + used, sizeof state->verdict_cause - used, format, arguments);
  va_end(arguments);
  /* For verdicts reached where nothing can be raised, such as in a finalizer. */
  if (state->L) lua_sethook(state->L, check_limits, LUA_MASKCOUNT, 1);
}

void des_state_caught(des_state *state, lua_State *L) {
  if (state->budget.refusal != DES_ERROR_LIMIT || state->verdict) return;
  if (state->budget.is_short) {
    char cause[DES_MESSAGE_SIZE];
    des_watchdog_explain(&state->budget, state->open_run.sim != NULL, cause);
    des_state_trip(state, L, DES_ERROR_LIMIT, "%s", cause);
    return;
  }
  size_t limit = state->model->settings.max_memory;
  bool in_megabytes = limit >= 1 << 20;
  des_state_trip(state, L, DES_ERROR_LIMIT, "the memory limit of %s %s was reached",
                 des_number(in_megabytes ? (double)limit / (1 << 20) : (double)limit).text,
                 in_megabytes ? "MB" : "bytes");
}

static des_status poll(des_sim *sim, void *context) {
  des_state *state = context;
  const des_model *model = state->model;
  state->budget.refusal = DES_OK; /* any refusal so far has caused no error, so it did not matter */
  des_watchdog_see(&state->open_run, sim, state->instance ? des_instance_replication(state->instance) : 0);
  if (!des_state_check(state, NULL)) {
    sim->message[0] = '\0';
    des_status status = model->poll ? model->poll(sim, state->instance, model->poll_context) : DES_OK;
    if (status == DES_OK && sim == state->sim && state->poll.callback)
      status = state->poll.callback(sim, state->poll.context);
    if (status == DES_OK) return DES_OK;
    des_state_trip_for_host(state, sim, status);
  }
  return des_fail(sim, state->verdict, "%s", state->verdict_cause);
}

void des_state_trip_for_host(des_state *state, const des_sim *sim, des_status status) {
  const char *cause = status == DES_ERROR_CANCELLED ? "the run was cancelled" : "the host ended the run";
  if (status == DES_ERROR_MEMORY) cause = DES_NO_MEMORY;
  des_state_trip(state, NULL, status, "%s", *des_message(sim) ? des_message(sim) : cause);
}

void des_state_limit_sim(des_state *state, des_sim *sim) {
  des_limit_events(sim, state->model->settings.max_events);
  des_limit_events_at_one_time(sim, state->model->settings.max_events_at_one_time);
  des_on_poll(sim, poll, state);
}

void des_after_catch(lua_State *L) {
  des_state *state = des_state_of(L);
  des_state_caught(state, L);
  state->budget.refusal = DES_OK;
  des_state_enforce(L);
}

/* Both pcall and xpcall keep their first result at `first`, and set it to false on failure. */
static int finish_protected_call(lua_State *L, int outcome, lua_KContext first) {
  if (outcome != LUA_OK && outcome != LUA_YIELD) {
    des_after_catch(L);
    lua_pushboolean(L, false);
    lua_replace(L, (int)first);
  }
  return lua_gettop(L) - (int)first + 1;
}

static int guarded_pcall(lua_State *L) {
  luaL_checkany(L, 1);
  int arguments = lua_gettop(L) - 1;
  lua_pushboolean(L, true);
  lua_insert(L, 1);
  return finish_protected_call(L, lua_pcallk(L, arguments, LUA_MULTRET, 0, 1, finish_protected_call), 1);
}

static int guarded_xpcall(lua_State *L) {
  luaL_checktype(L, 2, LUA_TFUNCTION);
  int arguments = lua_gettop(L) - 2;
  lua_pushvalue(L, 2);
  lua_insert(L, 1);
  lua_pushboolean(L, true);
  lua_replace(L, 3);
  lua_pushvalue(L, 2);
  lua_insert(L, 4); /* handler, function, true, function, arguments */
  return finish_protected_call(L, lua_pcallk(L, arguments, LUA_MULTRET, 1, 3, finish_protected_call), 3);
}

/* For functions that report a caught error by a false first result. */
static int guard(lua_State *L, lua_CFunction stock) {
  int results = stock(L);
  if (!lua_toboolean(L, -results)) {
    luaL_checkstack(L, 4, NULL);
    des_after_catch(L);
  }
  return results;
}

static int guarded_resume(lua_State *L) { return guard(L, des_state_of(L)->stock.resume); }
static int guarded_close(lua_State *L) { return guard(L, des_state_of(L)->stock.close); }

int des_call_loader(lua_State *L, lua_CFunction loader) {
  lua_pushcfunction(L, loader);
  lua_insert(L, 1);
  if (lua_pcall(L, lua_gettop(L) - 1, LUA_MULTRET, 0) != LUA_OK) lua_error(L);
  return lua_gettop(L);
}

static int load_chunk(lua_State *L) {
  /* Checked here, where the error can name `load` and the line that called it. */
  luaL_optstring(L, 3, NULL);
  luaL_optstring(L, 2, NULL);
  if (!lua_isstring(L, 1)) luaL_checktype(L, 1, LUA_TFUNCTION);
  return des_call_loader(L, des_state_of(L)->stock.load);
}

static int guarded_load(lua_State *L) {
  const des_state *state = des_state_of(L);
  if (state->model->settings.sandbox) {
    if (lua_gettop(L) < 3) lua_settop(L, 3);
    lua_pushstring(L, strchr(luaL_optstring(L, 3, "t"), 't') ? "t" : "");
    lua_replace(L, 3);
  }
  return guard(L, load_chunk);
}

static int refuse_sethook(lua_State *L) {
  des_lua_fail(L, "debug.sethook", "the hook is in use, to watch for a timeout or a cancel");
}

void des_open_limits(lua_State *L) {
  des_state *state = des_state_of(L);
  const des_settings *settings = &state->model->settings;
  des_replace(L, NULL, "pcall", guarded_pcall);
  des_replace(L, NULL, "xpcall", guarded_xpcall);
  state->stock.load = des_replace(L, NULL, "load", guarded_load);
  state->stock.resume = des_replace(L, "coroutine", "resume", guarded_resume);
  state->stock.close = des_replace(L, "coroutine", "close", guarded_close);
  if (!is_timed(settings) && !settings->watch_handlers) return;
  des_replace(L, "debug", "sethook", refuse_sethook);
  des_watch_finalizers(L);
  lua_sethook(L, check_limits, LUA_MASKCOUNT, INSTRUCTIONS_BETWEEN_CHECKS);
}
