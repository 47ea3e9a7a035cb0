/* What a model's table declares for experiments, beyond its settings: how to show it, what the real system did, and
 * which scenarios are allowed. The file may have changed these since des.model checked them. */
#include "experiment/presentation.h"
#include "host/instance/instance.h"
#include "host/runner/job.h"

static void write_text(lua_State *L, int model, const char *key, des_shown_field field, des_writer *body) {
  if (des_lua_option(L, model, key)) des_presentation_write(body, field, NULL, des_lua_text(L, -1, "des.model", key));
}

/* Leaves the key and the value on top; pop the value before the next call. */
static bool next_in_order(lua_State *L, int iterator) {
  for (int i = 0; i < 3; i++) lua_pushvalue(L, iterator + i);
  lua_call(L, 2, 2);
  lua_copy(L, -2, iterator + 2);
  return !lua_isnil(L, -2);
}

static void write_texts(lua_State *L, int model, const char *key, des_shown_field field, des_writer *body) {
  if (!des_lua_option(L, model, key) || !lua_istable(L, -1)) return;
  int iterator = lua_gettop(L) + 1;
  for (des_push_ordered_iterator(L, iterator - 1); next_in_order(L, iterator); lua_pop(L, 2))
    des_presentation_write(body, field,
                           field == DES_SHOWN_LABEL ? des_lua_text(L, iterator + 3, "des.model", key) : NULL,
                           des_lua_text(L, iterator + 4, "des.model", key));
  lua_settop(L, model);
}

static int write_presentation(lua_State *L) {
  des_writer *body = lua_touserdata(L, 1);
  const des_instance *instance = des_state_of(L)->instance;
  des_push_reference(L, instance->model_reference);
  if (instance->state.model->unit)
    des_presentation_write(body, DES_SHOWN_UNIT, NULL, instance->state.model->unit->name);
  write_text(L, 2, "start", DES_SHOWN_START, body);
  write_text(L, 2, "description", DES_SHOWN_DESCRIPTION, body);
  write_texts(L, 2, "show", DES_SHOWN_RESULT, body);
  write_texts(L, 2, "labels", DES_SHOWN_LABEL, body);
  return 0;
}

des_status des_job_note_presentation(des_job_run *run) {
  des_writer body = {.allocator = run->allocator};
  DES_TRY(des_instance_run_file(run->instance));
  des_status status = des_instance_protect(run->instance, write_presentation, &body, "in the model's table", false);
  if (status == DES_OK && (body.size || body.failed)) des_write_long_note(&run->notes, DES_NOTE_PRESENTATION, &body);
  des_free(run->allocator, body.bytes);
  return status;
}

static void note_observation(lua_State *L, des_writer *notes, const char *name) {
  if (lua_type(L, -1) != LUA_TNUMBER || isinf(lua_tonumber(L, -1)))
    des_lua_fail(L, "observed", "\"%s\" must be a finite number, or a list of them, but is %s", name,
                 des_lua_describe(L, -1).text);
  if (!isnan(lua_tonumber(L, -1)))
    des_write_note(notes, DES_NOTE_OBSERVED, name, des_double_bits(lua_tonumber(L, -1)), 0);
}

/* A list stands for name[1], name[2] and so on, and may have gaps. */
static void note_list(lua_State *L, des_writer *notes, const char *name) {
  size_t length = strlen(name);
  if (length > 3 && strcmp(name + length - 3, "[*]") == 0) length -= 3;
  int list = lua_gettop(L);
  const char *stem = lua_pushlstring(L, name, length);
  for (des_push_ordered_iterator(L, list); next_in_order(L, list + 2); lua_pop(L, 3)) {
    if (!lua_isinteger(L, -2))
      des_lua_fail(L, "observed", "\"%s\" must be a list, but has the key %s", name, des_lua_describe(L, -2).text);
    const char *indexed = lua_pushfstring(L, "%s[%I]", stem, lua_tointeger(L, -2));
    lua_insert(L, -2);
    note_observation(L, notes, indexed);
  }
  lua_settop(L, list);
}

static int write_observed(lua_State *L) {
  enum { NOTES = 1, MODEL, OBSERVED, ITERATOR, NAME = ITERATOR + 3 };
  const des_instance *instance = des_state_of(L)->instance;
  des_push_reference(L, instance->model_reference);
  if (lua_getfield(L, MODEL, "observed") == LUA_TFUNCTION) {
    des_push_reference(L, instance->params_reference);
    lua_call(L, 1, 1);
  }
  if (lua_isnil(L, OBSERVED)) return 0;
  if (!lua_istable(L, OBSERVED)) des_lua_bad_value(L, OBSERVED, "observed", "what it returns", "a table of results");
  for (des_push_ordered_iterator(L, OBSERVED); next_in_order(L, ITERATOR); lua_pop(L, 2))
    (lua_istable(L, -1) ? note_list : note_observation)(L, lua_touserdata(L, NOTES),
                                                        des_lua_text(L, NAME, "observed", "each key of its table"));
  return 0;
}

des_status des_job_note_observed(des_job_run *run) {
  return run->model->has_observed
             ? des_instance_protect(run->instance, write_observed, &run->notes, "in observed", false)
             : DES_OK;
}

typedef struct question {
  const des_job_order *order;
  bool is_allowed;
} question;

static void set_params(lua_State *L, des_param_list params, const des_params *defaults) {
  for (size_t i = 0; i < params.count; i++) {
    if (defaults && des_same_value(params.items[i].value, defaults->items[i].value)) continue;
    des_value_push(L, params.items[i].value);
    lua_setfield(L, -2, params.items[i].name);
  }
}

/* Each call gets a copy of the parameters, so that none sees what an earlier one did to them. */
static int ask_allowed(lua_State *L) {
  enum { QUESTION = 1, MODEL, DEFAULTS, ALLOWED, COPY };
  question *asked = lua_touserdata(L, QUESTION);
  const des_instance *instance = des_state_of(L)->instance;
  des_push_reference(L, instance->model_reference);
  des_push_reference(L, instance->params_reference);
  lua_getfield(L, MODEL, "allowed");
  lua_newtable(L);
  for (lua_pushnil(L); lua_next(L, DEFAULTS);) {
    lua_pushvalue(L, -2);
    lua_insert(L, -2);
    lua_rawset(L, COPY);
  }
  set_params(L, asked->order->base, &instance->params);
  set_params(L, asked->order->given, NULL);
  lua_call(L, 1, 1);
  if (!lua_isboolean(L, -1))
    des_lua_fail(L, "allowed", "it must return true or false, but returns %s", des_lua_describe(L, -1).text);
  asked->is_allowed = lua_toboolean(L, -1);
  return 0;
}

des_status des_instance_allows(des_instance *instance, const des_job_order *order, bool *is_allowed) {
  question asked = {order, false};
  DES_TRY(des_instance_run_file(instance));
  DES_TRY(des_instance_protect(instance, ask_allowed, &asked, "in allowed", false));
  *is_allowed = asked.is_allowed;
  return DES_OK;
}
