/* Making and closing Lua states, and calling into them. Lua ends the process on an error that nothing catches, so the
 * invariant is that all which may raise one runs inside des_state_call. A failed call leaves the error, its place in
 * the simulation and its traceback on the stack, and des_state_explain makes a des_error of them. */
#include "host/instance/state.h"

#include <assert.h>
#include <desrun/host.h>
#include <lualib.h>
#include <math.h>
#include <string.h>

#include "host/slips/slips.h"
#include "lua/module.h"

lua_CFunction des_replace(lua_State *L, const char *library, const char *name, lua_CFunction function) {
  lua_getglobal(L, library ? library : LUA_GNAME);
  lua_getfield(L, -1, name);
  lua_CFunction former = lua_tocfunction(L, -1);
  lua_pushcfunction(L, function);
  lua_setfield(L, -3, name);
  lua_pop(L, 2);
  return former;
}

void des_register_weak_table(lua_State *L, const void *key) {
  lua_createtable(L, 0, 0);
  lua_createtable(L, 0, 1);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
  lua_rawsetp(L, LUA_REGISTRYINDEX, key);
}

void des_state_raise_memory(lua_State *L) {
  des_state_trip(des_state_of(L), NULL, DES_ERROR_MEMORY, DES_NO_MEMORY);
  des_state_enforce(L);
  __builtin_unreachable();
}

static void adopt_sim(void *state, des_sim *sim) {
  des_state_limit_sim(state, sim);
  des_state_listen_to_sim(state, sim);
}

static void limit_hit(void *state, const char *message) { des_state_trip(state, NULL, DES_ERROR_LIMIT, "%s", message); }

void des_state_init(des_state *state, const des_model *model, des_instance *instance) {
  state->budget = des_budget_of(&model->allocator, model->settings.max_memory);
  state->model = model;
  state->instance = instance;
  state->environment = (des_lua_environment){.context = state,
                                             .parse_file = des_state_parse_file,
                                             .adopt_sim = adopt_sim,
                                             .limit_hit = limit_hit,
                                             .see_failure = des_note_receiver,
                                             .allocator = des_budget_allocator(&state->budget)};
  state->deadline = INFINITY;
  state->print = model->settings.print;
  state->warn = model->settings.warn;
  state->is_traced = model->trace;
}

static void define_functions(lua_State *L, const des_model *model) {
  if (model->parent) define_functions(L, model->parent->model);
  for (size_t i = 0; i < model->function_count; i++) {
    lua_pushlightuserdata(L, model->functions[i].context);
    lua_pushcclosure(L, model->functions[i].function, 1);
    lua_setglobal(L, model->functions[i].name);
  }
}

static int open_libraries(lua_State *L) {
  des_state *state = des_state_of(L);
  des_blocks_measure_userdata(L);
  luaL_openlibs(L);
  des_open_limits(L);
  des_open_system(L);
  des_open_output(L);
  des_open_files(L);
  des_open_order(L);
  if (state->model->settings.sandbox) des_open_sandbox(L);

  lua_createtable(L, 0, 1);
  lua_pushstring(L, state->model->path);
  lua_rawseti(L, -2, 0);
  lua_setglobal(L, "arg");
  define_functions(L, state->model);

  des_lua_set_environment(L, &state->environment);
  luaL_requiref(L, "des", luaopen_des, false);
  des_watch_globals(L);
  return 0;
}

des_status des_state_open(des_state *state) {
  assert(!state->L && state->depth > 0);
  state->L = des_blocks_open_lua(state);
  if (!state->L) return DES_ERROR_MEMORY;
  lua_gc(state->L, LUA_GCSTOP); /* the libraries leave no garbage to look for */
  des_status status = des_state_call(state, open_libraries, NULL);
  lua_gc(state->L, LUA_GCRESTART);
  return status;
}

/* A message handler has one result, so the traceback travels beside the error in a table, which this key marks. */
static const char TRACEBACK = 0;

static int add_traceback(lua_State *L) {
  lua_createtable(L, 1, 1);
  lua_pushvalue(L, 1);
  lua_rawseti(L, -2, 1);
  des_lua_push_traceback(L, L, 1);
  lua_rawsetp(L, -2, &TRACEBACK);
  return 1;
}

des_status des_state_call(des_state *state, lua_CFunction function, void *context) {
  lua_State *L = state->L;
  int base = lua_gettop(L);
  lua_pushcfunction(L, add_traceback);
  lua_pushcfunction(L, function);
  lua_pushlightuserdata(L, context);
  int outcome = lua_pcall(L, 1, 0, base + 1);
  lua_remove(L, base + 1);
  if (outcome == LUA_OK) return DES_OK;
  if (lua_istable(L, -1) && lua_rawgetp(L, base + 1, &TRACEBACK) != LUA_TNIL) {
    lua_rawgeti(L, base + 1, 1);
    lua_replace(L, base + 1);
    lua_pushnil(L);
    lua_insert(L, -2);
  } else {
    lua_settop(L, base + 1);
    lua_settop(L, base + 3);
  }
  return outcome == LUA_ERRMEM ? DES_ERROR_MEMORY : DES_ERROR_MODEL;
}

static int error_to_text(lua_State *L) {
  if (luaL_callmeta(L, 1, "__tostring") && lua_type(L, -1) == LUA_TSTRING) return 1;
  lua_pushfstring(L, "the model raised %s as an error", des_lua_describe(L, 1).text);
  if (lua_istable(L, 1) && lua_getfield(L, 1, "message") == LUA_TSTRING)
    lua_pushfstring(L, "%s: %s", lua_tostring(L, -2), lua_tostring(L, -1));
  else if (lua_istable(L, 1))
    lua_pop(L, 1);
  return 1;
}

static const char *text_at(lua_State *L, int index, const char *fallback) {
  return lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : fallback;
}

void des_state_explain(des_state *state, des_status status, des_error *error) {
  lua_State *L = state->L;
  *error = (des_error){.status = status, .cause = DES_NO_MEMORY};
  des_state_caught(state, NULL);
  if (L) {
    assert(lua_gettop(L) >= 3);
    if (!state->verdict && lua_type(L, -3) != LUA_TSTRING) {
      lua_pushcfunction(L, error_to_text);
      lua_pushvalue(L, -4);
      if (lua_pcall(L, 1, 1, 0) != LUA_OK) des_state_caught(state, NULL);
      lua_replace(L, -4);
    } else if (!state->verdict && status != DES_ERROR_MEMORY && !state->budget.refusal) {
      lua_pushcfunction(L, des_add_advice);
      lua_pushvalue(L, -4);
      if (lua_pcall(L, 1, 1, 0) == LUA_OK) lua_copy(L, -1, -4);
      lua_pop(L, 1);
    }
    state->receiver = NULL;
    state->colon_library = NULL;
    error->cause = text_at(L, -3, "the model raised an error that cannot be shown");
    error->when = text_at(L, -2, NULL);
    error->traceback = text_at(L, -1, NULL);
  }
  /* When there is no memory to grow a stack, Lua reports a stack overflow. */
  if (state->budget.refusal && strstr(error->cause, "stack overflow")) error->cause = DES_NO_MEMORY;
  if (state->budget.refusal && strstr(error->cause, DES_NO_MEMORY)) error->status = DES_ERROR_MEMORY;
  state->budget.refusal = DES_OK;
  if (state->verdict) {
    error->status = state->verdict;
    error->cause = state->verdict_cause;
  }
}

void des_state_close(des_state *state) {
  if (state->L) {
    des_state_enter(state);
    des_blocks_close_lua(state);
    state->L = NULL;
    des_state_leave(state);
  }
  state->sim = NULL;
  des_state_close_output(state);
}
