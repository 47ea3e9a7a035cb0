/* An instance's life: its settings, its start and its failures. */
#include "host/instance/instance.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>

#include "core/text.h"
#include "host/model/sha256.h"
#include "lua/module.h"
#include "recording/recorder.h"

des_status des_instance_new(const des_model *model, des_instance **instance) {
  *instance = NULL;
  if (!model->is_loaded) return DES_ERROR_STATE;
  des_instance *made = des_allocate(&model->allocator, 1, sizeof *made);
  if (!made || !des_params_copy(&model->allocator, &model->params, &made->params)) {
    des_free(&model->allocator, made);
    return DES_ERROR_MEMORY;
  }
  des_state_init(&made->state, model, made);
  made->seed = model->seed;
  made->replication = 1;
  made->duration = model->duration;
  made->warmup = model->warmup;
  made->drains = model->drains;
  *instance = made;
  return DES_OK;
}

void des_instance_free(des_instance *instance) {
  if (!instance) return;
  const des_allocator *allocator = &instance->state.model->allocator;
  instance->spent = DES_ERROR_STATE; /* for callbacks that finalizers bring about */
  instance->state.sim = NULL;
  des_state_close(&instance->state);
  des_params_free(allocator, &instance->params);
  des_failure_free(&instance->failure, allocator);
  des_free(allocator, instance);
}

const des_error *des_instance_error(const des_instance *instance) { return des_failure_error(&instance->failure); }
const char *des_instance_message(const des_instance *instance) { return des_instance_error(instance)->message; }

des_status des_instance_refuse(des_instance *instance, des_status status, const char *format, ...) {
  if (instance->spent) return instance->spent;
  char cause[DES_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  return des_failure_set(&instance->failure, &instance->state.model->allocator, status, "%s", cause);
}

/* Adds which replication failed, and keeps the error. */
static des_status keep_error(des_instance *instance, des_error error, const char *place) {
  const des_model *model = instance->state.model;
  char when[2 * DES_MESSAGE_SIZE] = "";
  if (error.when && *error.when) place = error.when;
  if (place) des_append(when, sizeof when, "%s, ", place);
  des_append(when, sizeof when, "replication %" PRIu64, instance->replication);
  des_param *changed = des_allocate(&model->allocator, instance->params.count + 1, sizeof *changed);
  for (size_t i = 0; i < instance->params.count; i++) {
    const des_param *param = &instance->params.items[i];
    if (des_param_is_default(model, &instance->params, i)) continue;
    des_append(when, sizeof when, ", %s=%s", param->name, des_value_label(param->value).text);
    if (changed) changed[error.param_count++] = *param;
  }
  error.when = when;
  error.params = changed;
  error.replication = instance->replication;
  error.seed = instance->seed;
  des_failure_copy(&instance->failure, &model->allocator, &error);
  des_free(&model->allocator, changed);
  return error.status;
}

static des_status fail(des_instance *instance, des_error error, des_task task) {
  if (instance->spent) return instance->spent; /* a callback's own call failed first, and told of it */
  bool is_refusal = error.status == DES_ERROR_ARGUMENT || error.status == DES_ERROR_STATE;
  if (is_refusal && task.is_request && !instance->state.verdict)
    return des_failure_copy(&instance->failure, &instance->state.model->allocator, &error);
  if (is_refusal) error.status = DES_ERROR_MODEL;
  instance->spent = keep_error(instance, error, task.place);
  des_state_trip(&instance->state, NULL, error.status, "%s", error.cause);
  des_state_flush(&instance->state);
  des_model_report(instance->state.model, des_instance_error(instance), instance->is_quiet);
  return instance->spent;
}

des_status des_instance_perform(des_instance *instance, des_task task) {
  des_state *state = &instance->state;
  if (instance->spent) return instance->spent;
  if (state->L && !lua_checkstack(state->L, 2 * LUA_MINSTACK)) {
    des_state_caught(state, NULL);
    des_state_trip(state, NULL, DES_ERROR_MEMORY, DES_NO_MEMORY);
  }
  int top = state->L ? lua_gettop(state->L) : 0;
  des_state_enter(state);
  des_status status = des_state_check(state, NULL) ? DES_OK : task.perform(instance, task.context);
  des_error error = {.status = state->verdict, .cause = state->verdict_cause};
  if (status != DES_OK) des_state_explain(state, status, &error);
  if (error.status != DES_OK) status = fail(instance, error, task);
  if (state->L) lua_settop(state->L, top);
  des_state_leave(state);
  return status;
}

typedef struct protected_call {
  lua_CFunction function;
  void *context;
} protected_call;

static des_status perform_protected(des_instance *instance, void *context) {
  const protected_call *call = context;
  des_status status = des_state_call(&instance->state, call->function, call->context);
  return status == DES_ERROR_MODEL ? DES_ERROR_ARGUMENT : status;
}

des_status des_instance_protect(des_instance *instance, lua_CFunction function, void *context, const char *place,
                                bool is_request) {
  protected_call call = {function, context};
  return des_instance_perform(instance, (des_task){perform_protected, &call, place, is_request});
}

static des_status check_unstarted(des_instance *instance, const char *what) {
  if (!instance->state.L && !instance->spent) return DES_OK;
  return des_instance_refuse(instance, DES_ERROR_STATE, "%s cannot be set once the replication has started", what);
}

des_status des_instance_set_param(des_instance *instance, const char *name, des_value value) {
  DES_TRY(check_unstarted(instance, "a parameter"));
  return des_params_set(instance->state.model, &instance->params, name, value, &instance->failure);
}

des_status des_instance_set_seed(des_instance *instance, uint64_t seed) {
  DES_TRY(check_unstarted(instance, "the seed"));
  instance->seed = seed;
  return DES_OK;
}

des_status des_instance_set_replication(des_instance *instance, uint64_t replication) {
  DES_TRY(check_unstarted(instance, "the replication's number"));
  if (!replication) return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "replications count from 1");
  instance->replication = replication;
  return DES_OK;
}

des_status des_instance_set_duration(des_instance *instance, double duration) {
  DES_TRY(check_unstarted(instance, "the duration"));
  if (!(duration >= 0))
    return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "the duration must be 0 or more, but is %s",
                               des_number(duration).text);
  instance->duration = duration;
  return DES_OK;
}

des_status des_instance_set_warmup(des_instance *instance, double warmup) {
  DES_TRY(check_unstarted(instance, "the warm-up"));
  if (!(warmup >= 0 && warmup < INFINITY))
    return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "the warm-up must be finite and 0 or more, but is %s",
                               des_number(warmup).text);
  instance->warmup = warmup;
  return DES_OK;
}

des_status des_instance_set_drain(des_instance *instance, bool drain) {
  DES_TRY(check_unstarted(instance, "draining"));
  instance->drains = drain;
  return DES_OK;
}

/* A fixed seed would make all replications alike, and the clock would make them unrepeatable. */
static int keep_random_seed(lua_State *L) {
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_pushvalue(L, lua_upvalueindex(2));
  return 2;
}

/* Lua's own generator serves, with a state that only the seed and the replication decide. */
static void seed_math_random(lua_State *L, const des_instance *instance) {
  char text[65];
  int length = snprintf(text, sizeof text, "math.random %" PRIu64 " %" PRIu64, instance->seed, instance->replication);
  des_sha256 hash = des_sha256_start();
  des_sha256_add(&hash, text, (size_t)length);
  des_sha256_finish(&hash, text);
  lua_getglobal(L, "math");
  for (size_t i = 0; i < 2; i++) /* 53 bits each, since some releases of Lua read a seed as a float */
    lua_pushinteger(L, (lua_Integer)hash.words[2 * i] << 21 | hash.words[2 * i + 1] >> 11);
  lua_getfield(L, -3, "randomseed");
  lua_pushvalue(L, -3);
  lua_pushvalue(L, -3);
  lua_call(L, 2, 0);
  lua_pushcclosure(L, keep_random_seed, 2);
  lua_setfield(L, -2, "randomseed");
  lua_pop(L, 1);
}

static int run_file(lua_State *L) {
  des_instance *instance = lua_touserdata(L, 1);
  seed_math_random(L, instance);
  des_push_model_chunk(L);
  lua_call(L, 0, 1);
  if (!des_lua_is_model(L, -1))
    luaL_error(L, "%s: the file returned a model when it was loaded, but not this time", instance->state.model->path);
  /* The model's own table takes the values, so that code which reaches it by another name sees them too. */
  if (lua_getfield(L, -1, "params") != LUA_TTABLE) {
    lua_pop(L, 1);
    lua_newtable(L);
  }
  for (size_t i = 0; i < instance->params.count; i++) {
    const des_param *param = &instance->params.items[i];
    if (param->value.type == DES_TYPE_OTHER && des_param_is_default(instance->state.model, &instance->params, i))
      continue;
    lua_pushstring(L, param->name);
    des_value_push(L, param->value);
    lua_rawset(L, -3);
  }
  des_watch_params(L);
  instance->params_reference = luaL_ref(L, LUA_REGISTRYINDEX);
  instance->model_reference = luaL_ref(L, LUA_REGISTRYINDEX);
  instance->has_run_file = true;
  instance->state.environment.unit = instance->state.model->unit;
  return 0;
}

static des_status open_and_run_file(des_instance *instance, void *context) {
  (void)context;
  if (!instance->state.L) DES_TRY(des_state_open(&instance->state)); /* a debugger opens it earlier */
  return des_state_call(&instance->state, run_file, instance);
}

des_status des_instance_run_file(des_instance *instance) {
  if (instance->has_run_file) return instance->spent;
  if (instance->state.depth) return des_instance_refuse(instance, DES_ERROR_STATE, "the replication is still starting");
  return des_instance_perform(instance, (des_task){.perform = open_and_run_file, .place = "at the file's top level"});
}

static int run_setup(lua_State *L) {
  des_instance *instance = lua_touserdata(L, 1);
  des_push_reference(L, instance->model_reference);
  lua_getfield(L, -1, "setup");
  des_sim *sim = des_lua_push_sim(L, instance->seed, instance->replication);
  lua_pushvalue(L, -1);
  instance->sim_reference = luaL_ref(L, LUA_REGISTRYINDEX);
  instance->state.sim = sim;
  sim->unit = instance->state.model->unit;
  if (instance->recording && des_recorder_attach(sim, instance->recording) != DES_OK) des_state_raise_memory(L);
  if (instance->before_setup.callback) instance->before_setup.callback(sim, instance->before_setup.context);
  instance->is_started = true;
  instance->is_warm = instance->warmup == 0;
  des_push_reference(L, instance->params_reference);
  lua_call(L, 2, 0);
  return 0;
}

des_status des_instance_start(des_instance *instance) {
  if (instance->is_started || instance->spent) return instance->spent;
  if (instance->warmup > 0 && instance->warmup >= instance->duration)
    return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "the warm-up (%s) must be less than the duration (%s)",
                               des_number(instance->warmup).text, des_number(instance->duration).text);
  if (instance->state.depth) return des_instance_refuse(instance, DES_ERROR_STATE, "the replication is still starting");
  DES_TRY(des_instance_run_file(instance));
  return des_instance_protect(instance, run_setup, instance, "in setup", false);
}

uint64_t des_instance_replication(const des_instance *instance) { return instance->replication; }
des_sim *des_instance_sim(const des_instance *instance) { return instance->state.sim; }
lua_State *des_instance_lua(const des_instance *instance) { return instance->state.L; }
void des_instance_cancel(des_instance *instance) { instance->state.cancelled = true; }

const des_param *des_instance_params(const des_instance *instance, size_t *count) {
  *count = instance->params.count;
  return instance->params.items;
}

void des_instance_share_cancel(des_instance *instance, const atomic_bool *cancelled) {
  instance->state.shared_cancel = cancelled;
}

void des_instance_silence(des_instance *instance) {
  des_state *state = &instance->state;
  const des_listener *shared = &state->model->settings.warn;
  if (state->warn.callback == shared->callback && state->warn.context == shared->context)
    state->warn = (des_listener){0};
  state->print = (des_listener){0};
  state->is_traced = false;
  instance->is_quiet = true;
}

void des_instance_on_warning(des_instance *instance, des_output_callback warn, void *context) {
  instance->state.warn = (des_listener){warn, context};
}

void des_instance_on_poll(des_instance *instance, des_callback poll, void *context) {
  instance->state.poll = (des_hook){poll, context};
}
