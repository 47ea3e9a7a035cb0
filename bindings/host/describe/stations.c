/* The facts about stations: the network as theory gets it, with each rule as it was declared. */
#include <math.h>

#include "host/describe/facts.h"
#include "lua/stations/theory.h"
#include "stations/source.h"
#include "stations/workshop.h"

static const char *class_key(const des_network *network, uint32_t job_class) {
  return job_class ? des_class_name(network, job_class) : "";
}

void des_set_class_fact(lua_State *L, const des_network *network, uint32_t job_class) {
  des_lua_set_text(L, "class", class_key(network, job_class));
}

/* `probability` is NaN unless the route is by chance. */
static void append_leg(lua_State *L, const des_station *station, double probability, uint32_t job_class) {
  lua_newtable(L);
  des_lua_set_count(L, "station", station->index + 1);
  if (!isnan(probability)) des_lua_set_float(L, "probability", probability);
  if (job_class != DES_SAME_CLASS) des_set_class_fact(L, station->network, job_class);
  des_lua_append(L);
}

static void push_route(lua_State *L, const des_network *network, const des_route *route);

static void set_routes_by_class(lua_State *L, const des_network *network, const des_route *route) {
  lua_newtable(L);
  for (size_t i = 0; i < route->part_count; i++) {
    lua_pushstring(L, class_key(network, route->parts[i].job_class));
    des_lua_append(L);
  }
  lua_setfield(L, -2, "classes");
  lua_newtable(L);
  for (size_t i = 0; i < route->part_count; i++) {
    push_route(L, network, route->parts[i].route);
    lua_setfield(L, -2, class_key(network, route->parts[i].job_class));
  }
  lua_setfield(L, -2, "by_class");
}

static void set_fork(lua_State *L, const des_network *network, const des_route *route) {
  lua_newtable(L);
  for (size_t i = 0; i < route->part_count; i++) {
    push_route(L, network, route->parts[i].route);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "fork");
  push_route(L, network, route->join);
  lua_setfield(L, -2, "join");
}

/* NULL leaves. */
static void push_route(lua_State *L, const des_network *network, const des_route *route) {
  static const char *const kinds[] = {[DES_BY_CHANCE] = "chance",
                                      [DES_BY_LENGTH] = "shortest",
                                      [DES_BY_FUNCTION] = "function",
                                      [DES_BY_CLASS] = "class",
                                      [DES_BY_FORK] = "fork"};
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  lua_newtable(L);
  if (!route) return;
  des_lua_set_text(L, "kind", kinds[route->kind]);
  if (route->kind == DES_BY_CLASS) set_routes_by_class(L, network, route);
  if (route->kind == DES_BY_FORK) set_fork(L, network, route);
  for (size_t i = 0; i < route->count; i++) {
    const struct des_leg *leg = &route->legs[i];
    if (route->kind == DES_BY_CHANCE)
      append_leg(L, leg->station, leg->up_to - (i ? leg[-1].up_to : 0), leg->job_class);
    else
      append_leg(L, leg->station, NAN, DES_SAME_CLASS);
  }
}

static void set_route(lua_State *L, const char *field, const des_network *network, const des_route *route) {
  push_route(L, network, route);
  lua_setfield(L, -2, field);
}

void des_set_entrance_fact(lua_State *L, const des_source *source) {
  push_route(L, source->network, source->route);
  if (source->station) append_leg(L, source->station, 1, DES_SAME_CLASS);
  lua_setfield(L, -2, "route");
}

static void append_option(lua_State *L, des_resource *resource, double amount, double speed) {
  lua_newtable(L);
  lua_pushlightuserdata(L, resource);
  lua_setfield(L, -2, "resource");
  des_lua_set_text(L, "name", resource->object.name);
  des_lua_set_float(L, "amount", fmax(amount, 1));
  des_lua_set_float(L, "speed", speed > 0 ? speed : 1);
  des_lua_append(L);
}

static void set_needs(lua_State *L, const char *field, const des_need_list *list) {
  lua_newtable(L);
  for (const des_need *need = list->needs; need < list->needs + list->count; need++) {
    lua_newtable(L);
    for (const des_units *units = need->any; units < need->any + need->count; units++)
      append_option(L, units->resource, units->amount, units->speed);
    des_lua_append(L);
  }
  lua_setfield(L, -2, field);
}

static void set_changeovers(lua_State *L, const des_network *network, const des_treatment *from) {
  lua_newtable(L);
  for (size_t i = 0; i < from->changeover_count; i++) {
    lua_newtable(L);
    des_set_class_fact(L, network, from->changeovers[i].to);
    des_set_quantity_fact(L, "time", &from->changeovers[i].time);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "changeovers");
}

static void set_escalation(lua_State *L, const des_escalation *escalation) {
  lua_newtable(L);
  des_lua_set_float(L, "after", escalation->after);
  des_lua_set_float(L, "priority", escalation->priority);
  lua_setfield(L, -2, "escalation");
}

/* Only what was given for this very class, so that a default is told once. */
static void push_rules(lua_State *L, const des_network *network, const des_treatment *treatment) {
  static const char *const names[DES_RULES] = {
      [DES_SERVICE] = "service", [DES_JOB_PRIORITY] = "priority", [DES_PATIENCE] = "patience", [DES_BALK] = "balk"};
  static const char *const endings[DES_ENDS_OF_VISITS] = {
      [DES_LOST] = "lost", [DES_BALKED] = "balked", [DES_RENEGED] = "reneged", [DES_EVICTED] = "preempted"};
  unsigned own = treatment->job_class ? treatment->own : treatment->given;
  lua_newtable(L);
  des_set_class_fact(L, network, treatment->job_class);
  for (int rule = 0; rule < DES_RULES; rule++)
    if (own >> rule & 1) des_set_quantity_fact(L, names[rule], &treatment->rules[rule]);
  if (own >> DES_ROUTE_RULE & 1) set_route(L, "route", network, treatment->route);
  for (int end = DES_LOST; end < DES_ENDS_OF_VISITS; end++)
    if (treatment->overflows[end]) set_route(L, endings[end], network, treatment->overflows[end]);
  for (int tenure = DES_NEEDS; tenure <= DES_FREES; tenure++)
    if (treatment->needs[tenure]) set_needs(L, des_tenure_names[tenure], treatment->needs[tenure]);
  if (treatment->changeover_count) set_changeovers(L, network, treatment);
  if (treatment->escalation.is_given) set_escalation(L, &treatment->escalation);
}

static void set_batch(lua_State *L, des_batching batch) {
  lua_newtable(L);
  des_lua_set_count(L, "size", batch.size);
  des_lua_set_count(L, "least", batch.least);
  des_lua_set_float(L, "wait", batch.wait);
  lua_setfield(L, -2, "batch");
}

static void set_assembly(lua_State *L, const des_station *station) {
  const des_workshop *workshop = station->workshop;
  des_lua_set_text(L, "product", des_class_name(station->network, workshop->product));
  lua_newtable(L);
  for (const des_lane *lane = workshop->lanes; lane; lane = lane->next) {
    if (!lane->parts) continue;
    lua_newtable(L);
    des_set_class_fact(L, station->network, lane->job_class);
    des_lua_set_count(L, "count", lane->parts);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "parts");
}

static void set_crew(lua_State *L, const des_claimant *repairs) {
  lua_newtable(L);
  for (size_t i = 0; i < repairs->option_count; i++) {
    const des_option *option = &repairs->options[i];
    if (!i || option[-1].is_last) lua_newtable(L);
    append_option(L, option->resource, option->amount, option->speed);
    if (option->is_last) des_lua_append(L);
  }
  lua_setfield(L, -2, "crew");
}

static void add_to_workshop(lua_State *L, const des_station *station) {
  const des_workshop *workshop = station->workshop;
  if (workshop->features & DES_HAS_BATCH) set_batch(L, workshop->batch);
  if (workshop->features & DES_HAS_ASSEMBLY) set_assembly(L, station);
  if (workshop->repairs.claimant.option_count) set_crew(L, &workshop->repairs.claimant);
  des_lua_set_boolean(L, "has_changeovers", workshop->features & DES_HAS_CHANGEOVER);
  des_lua_set_boolean(L, "fails_singly", workshop->features & DES_HAS_EACH);
  des_lua_set_boolean(L, "wears_when_busy", station->wears_when_busy);
}

static void add_to_station(lua_State *L, const des_station *station) {
  des_set_capacity_fact(L, &station->capacity, station->servers);
  des_lua_set_boolean(L, "pushes_out", station->pushes_out);
  if (station->has_breakdowns) {
    des_set_quantity_fact(L, "up", &station->up);
    des_set_quantity_fact(L, "down", &station->down);
  }
  if (station->workshop) add_to_workshop(L, station);
  lua_newtable(L);
  for (uint32_t i = 0; i < station->network->class_count; i++) {
    push_rules(L, station->network, station->treatments[i]);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "rules");
}

void des_set_network_fact(lua_State *L, const des_network *network) {
  des_lua_push_network(L, network);
  lua_getfield(L, -1, "stations");
  for (const des_station *station = network->first_station; station; station = station->next, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, station->index + 1);
    add_to_station(L, station);
  }
  lua_pop(L, 1);
  lua_setfield(L, -2, "network");
}
