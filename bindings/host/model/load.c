/* Loading: running a file once, to learn what its model declares or, if it is a plain script, for its own sake. */
#include <limits.h>
#include <stdlib.h>

#include "host/model/inputs.h"
#include "lua/model.h"
#include "lua/module.h"

/* Each state counts its own C calls, so only this keeps models that load one another from overflowing the stack. */
enum { MAX_NESTING = 3 };

static void read_declaration(lua_State *L, int index, des_model *model) {
  lua_pushcfunction(L, des_lua_model); /* the file may have changed the fields since they were checked */
  lua_pushvalue(L, index);
  lua_call(L, 1, 0);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  if (lua_getfield(L, index, "name") == LUA_TSTRING &&
      !(model->name = des_duplicate_text(&model->allocator, lua_tostring(L, -1))))
    des_state_raise_memory(L);
  des_lua_model_times times = des_lua_read_times(L, index);
  model->unit = times.unit;
  model->duration = times.duration;
  model->has_auto_warmup = isnan(times.warmup);
  model->warmup = model->has_auto_warmup ? 0 : times.warmup;
  model->has_observed = lua_getfield(L, index, "observed") != LUA_TNIL;
  model->has_allowed = lua_getfield(L, index, "allowed") != LUA_TNIL;
  model->drains = lua_getfield(L, index, "drain") != LUA_TNIL && lua_toboolean(L, -1);
  if (lua_getfield(L, index, "replications") == LUA_TNUMBER) model->replications = (uint64_t)lua_tointeger(L, -1);
  if (lua_getfield(L, index, "seed") == LUA_TNUMBER) model->seed = (uint64_t)lua_tointeger(L, -1);
  model->has_theory = lua_getfield(L, index, "theory") != LUA_TNIL;
  model->is_terminating = lua_getfield(L, index, "terminating") != LUA_TNIL && lua_toboolean(L, -1);
  if (lua_getfield(L, index, "params") == LUA_TTABLE) des_params_read(L, lua_gettop(L), model);
}

/* A file that was meant as a model would otherwise run as a script that does nothing, and say nothing. */
static void refuse_near_miss(lua_State *L, int returned, const des_model *model) {
  des_lua_usage used = des_lua_used(L);
  if (used.simulations || des_state_of(L)->has_nested_models) return;
  if (used.models && lua_isnil(L, returned))
    luaL_error(L, "%s: the file makes a model but does not return it; write `return des.model { ... }`", model->path);
  lua_pushliteral(L, "setup");
  if (lua_istable(L, returned) && lua_rawget(L, returned) == LUA_TFUNCTION)
    luaL_error(L, "%s: the file returns a plain table; write `return des.model { ... }`", model->path);
}

static int run_file(lua_State *L) {
  des_model *model = lua_touserdata(L, 1);
  des_push_model_chunk(L);
  lua_call(L, 0, 1);
  des_state_enforce(L);
  model->is_script = !des_lua_is_model(L, 2);
  if (model->is_script)
    refuse_near_miss(L, 2, model);
  else
    read_declaration(L, 2, model);
  return 0;
}

static des_status run(des_model *model) {
  des_state state = {0};
  des_state_init(&state, model, NULL);
  des_state_enter(&state);
  des_status status = des_state_open(&state);
  if (status == DES_OK) {
    des_state_check(&state, NULL);
    status = des_state_call(&state, run_file, model);
  }
  if (state.exited) {
    status = DES_OK;
  } else if (status != DES_OK) {
    des_error error;
    des_state_explain(&state, status, &error);
    status = des_failure_copy(&model->failure, &model->allocator, &error);
  }
  des_state_leave(&state);
  des_state_close(&state);
  if (status == DES_OK && state.verdict && !state.exited) /* a finalizer brought it on */
    status = des_failure_set(&model->failure, &model->allocator, state.verdict, "%s", state.verdict_cause);
  model->is_script = status == DES_OK && (model->is_script || state.exited);
  model->exit_status = state.exit_status;
  return status;
}

/* If the folder cannot be resolved there is no root, and the sandbox allows no reading at all. */
static bool find_root(des_model *model) {
  char folder[PATH_MAX], resolved[PATH_MAX];
  const char *root = NULL;
  if (model->parent)
    root = model->parent->model->root;
  else if (snprintf(folder, sizeof folder, "%.*s.", des_folder_length(model->path), model->path) < PATH_MAX)
    root = realpath(folder, resolved);
  return !root || (model->root = des_duplicate_text(&model->allocator, root));
}

static des_status read_and_run(des_model *model, const char *path, const char *text, size_t size) {
  const des_allocator *allocator = &model->allocator;
  model->loading_began = model->parent ? model->parent->model->loading_began : des_wall_clock();
  model->path = des_duplicate_text(allocator, path);
  if (model->path) model->inputs = des_inputs_new(model);
  if (!model->inputs || (model->settings.sandbox && !find_root(model)))
    return des_failure_set(&model->failure, allocator, DES_ERROR_MEMORY, DES_NO_MEMORY);

  des_reading reading = {.model = model, .kind = DES_INPUT_MODEL, .name = ""};
  des_chunk chunk;
  des_status status = text ? des_inputs_give_text(&reading, text, size) : DES_OK;
  if (status == DES_OK) status = des_inputs_compile(&reading, &chunk);
  if (status == DES_ERROR_MODEL) return des_failure_set(&model->failure, allocator, status, "%s", reading.message);
  if (status != DES_OK) return des_failure_set(&model->failure, allocator, status, "%s: %s", path, reading.message);
  return run(model);
}

static des_status load(des_model *model, const char *path, const char *text, size_t size) {
  const des_allocator *allocator = &model->allocator;
  if (!path) return des_failure_set(&model->failure, allocator, DES_ERROR_ARGUMENT, "the model needs a path or a name");
  if (model->path)
    return des_failure_set(&model->failure, allocator, DES_ERROR_STATE, "a model loads once; make another for %s",
                           path);
  int nesting = 0;
  for (const des_state *outer = model->parent; outer; outer = outer->model->parent) nesting++;
  if (nesting > MAX_NESTING)
    return des_failure_set(&model->failure, allocator, DES_ERROR_MODEL,
                           "%s: models load one another more than %d deep; does one load itself?", path, MAX_NESTING);
  des_status status = read_and_run(model, path, text, size);
  model->is_loaded = status == DES_OK && !model->is_script;
  if (status == DES_OK) return DES_OK;
  des_params_free(allocator, &model->params);
  des_params_free_defaults(model);
  des_model_report(model, des_model_error(model), false);
  return status;
}

des_status des_model_load_file(des_model *model, const char *path) { return load(model, path, NULL, 0); }

des_status des_model_load_text(des_model *model, const char *name, const char *text, size_t size) {
  return load(model, name, text ? text : "", text ? size : 0);
}
