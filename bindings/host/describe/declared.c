/* The facts about what setup made. */
#include <math.h>

#include "host/describe/facts.h"
#include "lua/core/distribution.h"
#include "lua/module.h"
#include "lua/stations/theory.h"
#include "queueing/resource.h"
#include "queueing/rota.h"
#include "random/composite.h"
#include "stations/manifest.h"
#include "stations/source.h"

static void append_float(lua_State *L, double value) {
  lua_pushnumber(L, value);
  des_lua_append(L);
}

static void set_period_means(lua_State *L, const des_distribution *by_period) {
  lua_newtable(L);
  for (size_t i = 0; i < by_period->list.count; i++)
    append_float(L, by_period->parts[i] ? des_distribution_mean(by_period->parts[i]) : by_period->list.values[i]);
  lua_setfield(L, -2, "means");
}

void des_set_quantity_fact(lua_State *L, const char *field, const des_quantity *quantity) {
  const des_distribution *distribution = quantity->distribution;
  des_lua_push_moments(L, quantity);
  des_lua_set_text(L, "field", des_field_read_by(quantity));
  if (distribution) {
    char text[DES_LUA_DISTRIBUTION_TEXT];
    des_distribution_describe(distribution, text, sizeof text);
    des_lua_set_text(L, "text", text);
    if (distribution->family == &des_by_period_family) set_period_means(L, distribution);
  }
  lua_setfield(L, -2, field);
}

void des_set_capacity_fact(lua_State *L, const des_capacity *capacity, double count) {
  const des_rota *rota = capacity->rota;
  lua_newtable(L);
  des_lua_set_boolean(L, "cycles", rota && !rota->once);
  des_lua_set_boolean(L, "hands_over", capacity->hands_over);
  for (size_t i = 0; i < (rota ? rota->count : 1); i++) {
    lua_newtable(L);
    des_lua_set_float(L, "value", rota ? rota->shifts[i].count : count);
    des_lua_set_float(L, "length", rota ? des_shift_length(rota, i) : INFINITY);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "capacity");
}

static void set_timing(lua_State *L, const des_source *source) {
  if (!source->table) {
    des_set_quantity_fact(L, "every", &source->every);
  } else if (!source->has_rates) {
    des_lua_set_count(L, "count", source->count);
    des_lua_set_float(L, "first", source->table[0]);
    des_lua_set_float(L, "last", source->table[source->count - 1]);
  } else {
    lua_newtable(L);
    des_lua_set_boolean(L, "cycles", source->cycles);
    for (size_t i = 0; i < source->count; i++) {
      lua_newtable(L);
      des_lua_set_float(L, "value", source->table[i]);
      des_lua_set_float(L, "length", source->starts ? source->starts[i + 1] - source->starts[i] : source->period);
      des_lua_append(L);
    }
    lua_setfield(L, -2, "rates");
  }
}

static void set_classes(lua_State *L, const des_source *source) {
  const des_manifest *manifest = source->manifest;
  lua_newtable(L);
  for (size_t i = 0; i < (manifest ? manifest->class_count : 1); i++) {
    lua_newtable(L);
    des_set_class_fact(L, source->network, manifest ? manifest->classes[i] : source->job_class);
    des_lua_set_float(L, "share", manifest ? des_manifest_share(manifest, i) : 1);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "classes");
}

static void set_cargo(lua_State *L, const des_network *network, const des_cargo *cargo) {
  lua_newtable(L);
  for (size_t i = 0; i < cargo->count; i++) {
    const des_with *with = &cargo->items[i].with;
    des_quantity quantity = {.value = with->values ? 0 : with->value, .distribution = with->distribution};
    for (size_t j = 0; with->values && j < with->count; j++) quantity.value += with->values[j] / (double)with->count;
    lua_newtable(L);
    des_lua_set_text(L, "name", des_field_name(network, cargo->items[i].place));
    if (with->values) des_lua_set_count(L, "listed", with->count);
    des_set_quantity_fact(L, "quantity", &quantity);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "with");
}

static void set_target(lua_State *L, const des_source *source) {
  if (source->network) {
    des_set_entrance_fact(L, source);
    set_classes(L, source);
    if (source->manifest) set_cargo(L, source->network, &source->manifest->cargo);
    return;
  }
  des_sim *sim = source->object.sim;
  char name[DES_EVENT_NAME_SIZE];
  lua_State *outer = des_lua_enter(sim->binding, L);
  des_event_in(sim, source->event, name);
  des_lua_leave(sim->binding, outer);
  des_lua_set_text(L, "runs", name);
}

static void fill_source(lua_State *L, const des_object *object) {
  const des_source *source = (const des_source *)object;
  if (source->event == DES_NO_SLOT) {
    des_lua_set_boolean(L, "is_spent", true);
    return;
  }
  set_target(L, source);
  set_timing(L, source);
  des_set_quantity_fact(L, "batch", &source->batch);
  des_lua_set_float(L, "start", source->start);
  if (source->limit != UINT64_MAX) des_lua_set_float(L, "limit", (double)source->limit);
}

static void fill_resource(lua_State *L, const des_object *object) {
  static const char *const preemptions[] = {NULL, "resume", "restart"};
  const des_resource *resource = (const des_resource *)object;
  lua_pushlightuserdata(L, (void *)resource);
  lua_setfield(L, -2, "id");
  des_set_capacity_fact(L, &resource->capacity, resource->capacity.count);
  if (resource->queue_limit != SIZE_MAX) des_lua_set_count(L, "queue_limit", resource->queue_limit);
  des_lua_set_text(L, "preempt", preemptions[resource->preemption]);
}

static void set_objects(lua_State *L, const des_sim *sim, const char *field, const char *noun,
                        void (*fill)(lua_State *L, const des_object *object)) {
  lua_newtable(L);
  for (const des_object *object = sim->first_object; object; object = object->next) {
    if (strcmp(object->kind->noun, noun) != 0) continue;
    lua_newtable(L);
    des_lua_set_text(L, "name", object->name);
    fill(L, object);
    des_lua_append(L);
  }
  lua_setfield(L, -2, field);
}

static bool is_pending_code(lua_State *L, des_sim *sim, const des_event *event) {
  des_lua_push_event_handler(L, sim, event);
  bool is_handler = lua_isfunction(L, -1);
  lua_pop(L, 1);
  return is_handler;
}

typedef struct search {
  lua_State *L;
  bool has_found;
} search;

static des_status look_for_code(des_sim *sim, const des_event *event, void *context) {
  search *state = context;
  state->has_found = is_pending_code(state->L, sim, event);
  return state->has_found ? DES_ERROR_LIMIT : DES_OK;
}

static bool has_code(lua_State *L, des_sim *sim) {
  if (((const des_lua_sim *)sim->binding)->processes || sim->trigger_count) return true;
  if (sim->network && sim->network->on_leave) return true;
  search state = {L, false};
  des_pending(sim, look_for_code, &state);
  return state.has_found;
}

typedef struct subject {
  const des_instance *instance;
  const des_plan *plan;
} subject;

static void set_facts(lua_State *L, des_sim *sim, const void *context) {
  const subject *about = context;
  des_push_reference(L, about->instance->model_reference);
  lua_setfield(L, -2, "model");
  des_lua_set_float(L, "duration", about->plan->duration);
  if (!des_plan_chooses_warmup(about->plan)) des_lua_set_float(L, "warmup", about->plan->warmup);
  des_lua_set_boolean(L, "drains", about->plan->drain);
  des_lua_set_boolean(L, "has_processes", ((const des_lua_sim *)sim->binding)->processes != NULL);
  des_lua_set_boolean(L, "has_code", has_code(L, sim));
  if (sim->network) des_set_network_fact(L, sim->network);
  set_objects(L, sim, "sources", "source", fill_source);
  set_objects(L, sim, "resources", "resource", fill_resource);
  set_objects(L, sim, "queues", "queue", des_set_queue_facts);
  set_objects(L, sim, "containers", "container", des_set_container_facts);
}

des_status des_describe_setup(des_instance *instance, const des_plan *plan, des_description_reader reader,
                              bool *needs_run) {
  DES_TRY(des_instance_start(instance));
  des_wording wording = {instance, "describe/setup", set_facts, &(subject){instance, plan}, reader, false};
  DES_TRY(des_put_in_words(&wording));
  *needs_run = wording.needs_run;
  return DES_OK;
}
