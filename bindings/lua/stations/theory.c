/* Describes a declared network to des/station_theory.lua, which knows what can be solved exactly. */
#include "lua/stations/theory.h"

#include <math.h>

#include "core/extras.h"
#include "lua/core/fields.h"
#include "lua/module.h"
#include "lua/stations/station.h"
#include "queueing/quantity.h"
#include "queueing/rota.h"
#include "stations/manifest.h"
#include "stations/overflow.h"
#include "stations/source.h"

static const char *class_key(const des_network *network, uint32_t index) {
  return index ? des_class_name(network, index) : "";
}

static double mean_of(const des_quantity *quantity) {
  return quantity->distribution ? des_distribution_mean(quantity->distribution)
         : quantity->function   ? NAN
                                : quantity->value;
}

static double parameter_of(const des_distribution *distribution, const char *name) {
  for (size_t i = 0; distribution->family->parameters[i]; i++)
    if (strcmp(distribution->family->parameters[i], name) == 0) return distribution->given[i];
  return NAN;
}

void des_lua_push_moments(lua_State *L, const des_quantity *quantity) {
  const des_distribution *distribution = quantity->distribution;
  bool is_unknown = distribution ? distribution->varies_with_time : quantity->function != NULL;
  lua_newtable(L);
  des_lua_set_text(L, "family",
                   is_unknown                   ? "function"
                   : !distribution              ? "constant"
                   : distribution->goes_in_turn ? "sequence"
                                                : des_distribution_family(distribution));
  if (!is_unknown) {
    des_lua_set_float(L, "mean", mean_of(quantity));
    des_lua_set_float(L, "variance", distribution ? des_distribution_variance(distribution) : 0);
    if (distribution && strcmp(des_distribution_family(distribution), "pareto") == 0)
      des_lua_set_float(L, "tail", parameter_of(distribution, "shape"));
  }
}

static void set_quantity(lua_State *L, const char *field, const des_quantity *quantity) {
  des_lua_push_moments(L, quantity);
  lua_setfield(L, -2, field);
}

static void push_target(lua_State *L, const des_station *station, uint32_t job_class) {
  lua_newtable(L);
  des_lua_set_number(L, "station", station->index + 1);
  des_lua_set_text(L, "class", class_key(station->network, job_class));
}

typedef struct told {
  lua_State *L;
  const des_source *source;
  const des_quantity *gap;
  double share;
} told;

static void append_step(des_target target, void *L) {
  if (target.chance == 0) return;
  push_target(L, target.station, target.job_class);
  des_lua_set_float(L, "probability", target.chance);
  des_lua_append(L);
}

static bool is_by_chance(des_route *route, uint32_t job_class) {
  route = des_route_for_class(route, job_class);
  return !route || route->kind == DES_BY_CHANCE;
}

static void set_route(lua_State *L, const des_treatment *treatment) {
  if (!is_by_chance(treatment->route, treatment->job_class)) {
    des_lua_set_text(L, "route", "unknown");
    return;
  }
  lua_newtable(L);
  des_route_targets(treatment->route, treatment->job_class, append_step, L);
  lua_setfield(L, -2, "route");
}

static void push_treatment(lua_State *L, const des_treatment *treatment) {
  const des_quantity *priority = &treatment->rules[DES_JOB_PRIORITY];
  lua_newtable(L);
  if (des_has_rule(treatment, DES_SERVICE)) set_quantity(L, "service", &treatment->rules[DES_SERVICE]);
  if (des_may_give_up(treatment, DES_PATIENCE)) set_quantity(L, "patience", &treatment->rules[DES_PATIENCE]);
  if (des_is_constant(priority) && !des_has_rule(treatment, DES_ESCALATION_RULE))
    des_lua_set_float(L, "priority", priority->value);
  else
    des_lua_set_text(L, "priority", "function");
  /* To theory, a job that may be pushed out or sent away is like one that may balk: not sure to be served. */
  des_lua_set_boolean(L, "balk",
                      des_may_give_up(treatment, DES_BALK) || treatment->station->pushes_out ||
                          des_overflow_route(treatment->station, treatment, DES_EVICTED));
  set_route(L, treatment);
}

void des_lua_describe_shifts(lua_State *L, const des_capacity *capacity) {
  const des_rota *rota = capacity->rota;
  if (!rota || rota->once) return;
  des_lua_set_boolean(L, "handover", capacity->hands_over);
  lua_newtable(L);
  for (size_t i = 0; i < rota->count; i++) {
    lua_newtable(L);
    des_lua_set_float(L, "count", rota->shifts[i].count);
    des_lua_set_float(L, "length", des_shift_length(rota, i));
    des_lua_append(L);
  }
  lua_setfield(L, -2, "shifts");
}

static void set_extras(lua_State *L, const des_object *object) {
  const des_extras *extras = des_extras_of(object);
  if (extras->occupancy_count) des_lua_set_count(L, "occupancy", extras->occupancy_count - 1);
  lua_newtable(L);
  for (size_t i = 0; i < extras->within_count; i++) {
    lua_newtable(L);
    des_lua_set_float(L, "limit", extras->within[i].limit);
    des_lua_set_text(L, "label", extras->within[i].label);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "within");
}

static void push_station(lua_State *L, const des_station *station) {
  static const char *const disciplines[] = {
      [DES_FIFO] = "fifo", [DES_LIFO] = "lifo", [DES_RANDOM] = "random", [DES_SHARING] = "ps"};
  static const char *const preemptions[] = {NULL, "resume", "restart"};
  double up = mean_of(&station->up),
         availability = station->has_breakdowns ? 1 / (1 + mean_of(&station->down) / up) : 1;
  lua_newtable(L);
  des_lua_set_text(L, "name", station->object.name);
  set_extras(L, &station->object);
  if (!station->capacity.rota) des_lua_set_number(L, "servers", station->servers);
  des_lua_describe_shifts(L, &station->capacity);
  des_lua_set_float(L, "mean_servers", des_capacity_mean(&station->capacity, station->servers));
  des_lua_set_number(L, "queue_limit", station->queue_limit == SIZE_MAX ? INFINITY : (double)station->queue_limit);
  des_lua_set_text(L, "discipline", disciplines[station->discipline]);
  des_lua_set_text(L, "preempt", preemptions[station->preemption]);
  des_lua_set_boolean(L, "breakdowns", station->has_breakdowns);
  if (station->workshop) des_lua_describe_workshop(L, station);
  if (!isnan(availability)) des_lua_set_number(L, "availability", availability);
  lua_newtable(L);
  for (uint32_t i = 0; i < station->network->class_count; i++) {
    push_treatment(L, station->treatments[i]);
    lua_setfield(L, -2, class_key(station->network, i));
  }
  lua_setfield(L, -2, "classes");
}

/* NULL unless the object is a source with jobs still to send to a station. */
static const des_source *as_feeder(const des_object *object) {
  const des_source *source = object->kind == &des_source_kind ? (const des_source *)object : NULL;
  return source && source->network && source->event != DES_NO_SLOT ? source : NULL;
}

static bool is_endless(const des_source *source) {
  return source->limit == UINT64_MAX && (!source->table || source->cycles);
}

static void append_flow(des_target target, void *context) {
  const told *flow = context;
  lua_State *L = flow->L;
  if (target.chance == 0) return;
  push_target(L, target.station, target.job_class);
  if (flow->gap) set_quantity(L, "gap", flow->gap);
  set_quantity(L, "batch", &flow->source->batch);
  des_lua_set_float(L, "share", flow->share * target.chance);
  des_lua_set_boolean(L, "endless", flow->gap != NULL);
  des_lua_append(L);
}

static void append_source(lua_State *L, const des_source *source, const des_quantity *gap) {
  const des_manifest *manifest = source->manifest;
  bool is_told[DES_MOST_CLASSES + 1] = {0};
  for (size_t i = 0; i < (manifest ? manifest->class_count : 1); i++) {
    uint32_t job_class = manifest ? manifest->classes[i] : source->job_class;
    double share = manifest ? des_manifest_share(manifest, i) : 1;
    if (share == 0 || (!gap && is_told[job_class])) continue;
    is_told[job_class] = true;
    told flow = {L, source, gap, share};
    if (source->station) append_flow((des_target){source->station, job_class, 1, false}, &flow);
    if (is_by_chance(source->route, job_class)) des_route_targets(source->route, job_class, append_flow, &flow);
  }
}

/* A source with a profile or a late start is told as two: its mean flow, which counts towards loads, and an unknown
 * one, which rules out exact values. One that starts after others may replace them, so its flow is left out. */
static void push_sources(lua_State *L, const des_sim *sim) {
  double first_start = INFINITY;
  for (const des_object *object = sim->first_object; object; object = object->next) {
    const des_source *source = as_feeder(object);
    if (source && is_endless(source)) first_start = fmin(first_start, source->start);
  }
  lua_newtable(L);
  for (const des_object *object = sim->first_object; object; object = object->next) {
    const des_source *source = as_feeder(object);
    if (!source) continue;
    des_quantity gap = source->every;
    if (source->cycles) gap.value = (double)source->count * source->period / source->arrivals_per_cycle;
    bool counts = is_endless(source) && source->start == first_start;
    if (counts) append_source(L, source, &gap);
    bool goes_in_turn = source->manifest && !des_manifest_is_random(source->manifest);
    if (!counts || source->cycles || source->start > 0 || goes_in_turn) append_source(L, source, NULL);
  }
}

/* Whether jobs can come to a station in ways that the description leaves out. */
static bool is_opaque(const des_network *network) {
  for (const des_station *station = network->first_station; station; station = station->next)
    if (station->overflows_given) return true;
  for (const des_object *object = network->object.sim->first_object; object; object = object->next) {
    const des_source *source = as_feeder(object);
    for (uint32_t i = 0; source && source->route && i < network->class_count; i++)
      if (!is_by_chance(source->route, i)) return true;
  }
  return false;
}

void des_lua_push_network(lua_State *L, const des_network *network) {
  lua_newtable(L);
  des_lua_set_boolean(L, "opaque", is_opaque(network));
  set_extras(L, &network->object);
  lua_newtable(L);
  for (const des_station *station = network->first_station; station; station = station->next) {
    push_station(L, station);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "stations");
  lua_newtable(L);
  for (const des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = 0; i < network->class_count; i++) {
      if (!station->treatments[i]->entered) continue;
      push_target(L, station, i);
      des_lua_set_number(L, "count", (double)station->treatments[i]->entered);
      des_lua_append(L);
    }
  lua_setfield(L, -2, "entered");
  push_sources(L, network->object.sim);
  lua_setfield(L, -2, "sources");
}

static des_status warn(des_sim *engine, void *text) {
  des_warn(engine, "%s", (const char *)text);
  return DES_OK;
}

void des_lua_push_station_theory(lua_State *L, int index) {
  index = lua_absindex(L, index);
  des_sim *engine = ((des_lua_object *)lua_touserdata(L, index))->engine;
  if (!engine->network) {
    lua_newtable(L);
    return;
  }
  luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
  des_lua_load(L, "station_theory");
  /* No finalizer may change the network while it is being read. */
  bool was_collecting = lua_gc(L, LUA_GCISRUNNING) == 1;
  lua_gc(L, LUA_GCSTOP);
  des_lua_push_network(L, engine->network);
  if (was_collecting) lua_gc(L, LUA_GCRESTART);
  lua_call(L, 1, 2);
  int warnings = lua_gettop(L);
  engine->is_overloaded = lua_istable(L, warnings) && lua_getfield(L, warnings, "unstable") != LUA_TNIL;
  lua_settop(L, warnings);
  for (lua_Integer i = 1; lua_istable(L, warnings) && lua_rawgeti(L, warnings, i) == LUA_TSTRING; i++) {
    des_lua_call_engine(L, index, warn, (void *)lua_tostring(L, -1));
    lua_settop(L, warnings);
  }
  lua_settop(L, warnings - 1);
}

uint64_t des_lua_station_fingerprint(des_sim *sim) { return sim->network ? sim->network->fingerprint : 0; }
