#include <math.h>

#include "host/experiment/lua_api.h"
#include "host/experiment/state.h"
#include "host/model/model.h"
#include "lua/core/fields.h"

/* What is unknown is left out. */
static void set_known(lua_State *L, const char *key, double value) {
  if (!isnan(value)) des_lua_set_float(L, key, value);
}

static void push_interval(lua_State *L, double mean, double half_width, uint64_t n) {
  lua_createtable(L, 0, 3);
  set_known(L, "mean", mean);
  set_known(L, "half_width", half_width);
  des_lua_set_count(L, "n", n);
}

static void push_estimate(lua_State *L, const des_estimate *estimate, size_t value_count) {
  push_interval(L, estimate->mean, estimate->half_width, estimate->n);
  set_known(L, "theory", estimate->theory);
  if (!isnan(estimate->theory)) des_lua_set_boolean(L, "disagrees", estimate->disagrees);
  if (!isnan(estimate->difference)) {
    push_interval(L, estimate->difference, estimate->difference_half_width, estimate->pairs);
    lua_setfield(L, -2, "difference");
  }
  if (!estimate->values) return;
  lua_createtable(L, (int)value_count, 0);
  for (size_t i = 0; i < value_count; i++) {
    if (isnan(estimate->values[i])) continue;
    lua_pushnumber(L, estimate->values[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "values");
}

static void push_scenario(lua_State *L, const des_experiment *experiment, const des_summary *summary, size_t index) {
  const des_scenario *scenario = des_summary_scenario(summary, index);
  lua_newtable(L);
  des_lua_set_count(L, "replications", scenario->replications);
  if (scenario->batches) des_lua_set_count(L, "batches", scenario->batches);
  des_lua_set_count(L, "events", scenario->events);
  set_known(L, "warmup", scenario->warmup);
  des_lua_set_boolean(L, "partial", !scenario->complete);

  lua_newtable(L);
  for (size_t i = 0; i < experiment->grid.factor_count; i++) {
    des_param param = des_experiment_param(experiment, index, i);
    des_value_push(L, param.value);
    lua_setfield(L, -2, param.name);
  }
  lua_setfield(L, -2, "params");

  lua_newtable(L);
  for (size_t i = 0; i < scenario->result_count; i++) {
    const des_estimate *estimate = des_summary_result(summary, index, i);
    push_estimate(L, estimate, scenario->value_count);
    lua_setfield(L, -2, estimate->name);
  }
  lua_setfield(L, -2, "results");

  if (!experiment->options.keep_values) return;
  lua_newtable(L);
  for (size_t i = 0; i < scenario->value_count; i++) {
    lua_pushinteger(L, (lua_Integer)scenario->value_numbers[i]);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "value_numbers");
}

/* Warnings come by scenario, so `next` walks through them once. */
static void push_warnings(lua_State *L, const des_summary *summary, size_t scenario, size_t *next) {
  lua_newtable(L);
  for (const des_warning *warning; (warning = des_summary_warning(summary, *next)); ++*next) {
    if (warning->scenario != scenario) break;
    lua_createtable(L, 0, 2);
    des_lua_set_text(L, "kind", warning->kind);
    des_lua_set_text(L, "text", warning->text);
    des_lua_append(L);
  }
}

void des_lua_push_summary(lua_State *L, const des_experiment *experiment, const des_summary *summary) {
  lua_newtable(L);
  des_lua_set_count(L, "format", 1);
  des_lua_set_text(L, "model", des_model_name(experiment->model));
  des_lua_set_count(L, "seed", summary->seed);
  set_known(L, "confidence", summary->confidence);
  if (isfinite(summary->duration)) set_known(L, "duration", summary->duration);
  des_lua_set_boolean(L, "partial", summary->partial);
  lua_newtable(L);
  size_t next_warning = 0;
  for (size_t i = 0; i < summary->scenario_count; i++) {
    push_scenario(L, experiment, summary, i);
    push_warnings(L, summary, i, &next_warning);
    lua_setfield(L, -2, "warnings");
    des_lua_append(L);
  }
  lua_setfield(L, -2, "scenarios");
}
