/* Declaring stations. Every option is checked before the station is made, so that a mistake leaves nothing behind. */
#include "lua/stations/station.h"

#include <stdlib.h>

#include "lua/core/delay.h"
#include "lua/core/extras.h"
#include "lua/core/methods.h"
#include "lua/core/traceback.h"
#include "lua/stations/fields.h"
#include "lua/stations/shifts.h"
#include "stations/workshop.h"

static const char CALL[] = "station";
static const char *const RULE_NAMES[DES_RULES] = {"service", "priority", "patience", "balk"};

enum { OPTIONS = 3 };

void *des_lua_keep_for_good(lua_State *L, int index) {
  void *address = (void *)lua_topointer(L, index);
  lua_pushvalue(L, index);
  des_lua_anchor(L, address);
  return address;
}

static int compare_names(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Replaces the list of names on top of the stack with a sorted one. */
static void sort_names(lua_State *L, lua_Integer count) {
  int list = lua_gettop(L);
  const char **names = lua_newuserdatauv(L, (size_t)count * sizeof *names, 0);
  for (lua_Integer i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, list, i + 1);
    names[i] = lua_tostring(L, -1);
  }
  qsort(names, (size_t)count, sizeof *names, compare_names);
  lua_createtable(L, (int)count, 0);
  for (lua_Integer i = 0; i < count; i++) {
    lua_pushstring(L, names[i]);
    lua_rawseti(L, -2, i + 1);
  }
  lua_replace(L, list);
  lua_settop(L, list);
}

lua_Integer des_lua_push_classes(lua_State *L, int index, const char *call, const char *what) {
  index = lua_absindex(L, index);
  lua_newtable(L);
  int list = lua_gettop(L);
  lua_Integer count = 0;
  for (lua_pushnil(L); lua_next(L, index); lua_settop(L, list + 1)) {
    if (lua_type(L, -2) != LUA_TSTRING || !lua_rawlen(L, -2))
      des_lua_fail(L, call, "%s is a table, so its keys must be the names of classes, but one is %s", what,
                   des_lua_describe(L, -2).text);
    des_lua_text(L, -2, call, "the name of a class");
    if (++count > DES_MOST_CLASSES) des_lua_fail(L, call, "%s has more than %d classes", what, DES_MOST_CLASSES);
    lua_pushvalue(L, list + 1);
    lua_rawseti(L, list, count);
  }
  sort_names(L, count);
  return count;
}

const char *des_lua_class_of_key(lua_State *L) {
  const char *key = lua_tostring(L, -1);
  return strcmp(key, "default") == 0 ? NULL : key;
}

des_quantity des_lua_job_quantity(lua_State *L, int index, const des_lua_sim *sim, const char *what,
                                  des_station_job_function function) {
  if (des_lua_is_field(L, index) && function == des_lua_job_number) return des_lua_field_quantity(L, index, sim, CALL);
  if (lua_isfunction(L, index)) return (des_quantity){.function = function, .context = des_lua_keep_for_good(L, index)};
  des_quantity quantity = des_lua_quantity(L, index, sim, CALL, what);
  if (quantity.distribution) des_lua_keep_for_good(L, index);
  return quantity;
}

/* Checks the rule on top of the stack and, given a station, sets it. */
static void apply_rule(lua_State *L, const des_lua_sim *sim, des_discipline discipline, des_rule rule,
                       const char *job_class, des_station *station) {
  des_sim *engine = sim->object.engine;
  des_quantity quantity = des_lua_job_quantity(L, lua_gettop(L), sim, RULE_NAMES[rule],
                                               rule == DES_BALK ? des_lua_job_balks : des_lua_job_number);
  if (rule == DES_BALK && des_is_constant(&quantity) &&
      des_check_count(engine, "balk", quantity.value, 0, true) != DES_OK)
    des_lua_fail(L, CALL, "%s: how many waiting are too many. For a chance of balking, give a function",
                 engine->message);
  des_lua_try(L, &sim->object, CALL,
              station ? des_station_set_rule(station, rule, job_class, &quantity)
                      : des_station_check_rule(engine, discipline, rule, &quantity));
}

static void apply_rules(lua_State *L, const des_lua_sim *sim, des_discipline discipline, des_station *station) {
  int top = lua_gettop(L), value = top + 1, classes = top + 2;
  for (des_rule rule = 0; (int)rule < DES_RULES; rule++, lua_settop(L, top)) {
    if (!des_lua_option(L, OPTIONS, RULE_NAMES[rule])) continue;
    if (!lua_istable(L, value)) {
      apply_rule(L, sim, discipline, rule, NULL, station);
      continue;
    }
    lua_Integer count = des_lua_push_classes(L, value, CALL, RULE_NAMES[rule]);
    if (!count && rule == DES_SERVICE) des_lua_fail(L, CALL, "service is an empty table");
    for (lua_Integer i = 1; i <= count; i++, lua_settop(L, classes)) {
      lua_rawgeti(L, classes, i);
      const char *job_class = des_lua_class_of_key(L);
      lua_rawget(L, value);
      apply_rule(L, sim, discipline, rule, job_class, station);
    }
  }
}

static bool goes_by_class(lua_State *L, const char *option) {
  int top = lua_gettop(L);
  bool has_class = false;
  if (des_lua_option(L, OPTIONS, option) && lua_istable(L, -1))
    for (lua_Integer i = des_lua_push_classes(L, -1, CALL, option); i > 0; i--, lua_pop(L, 1)) {
      lua_rawgeti(L, -1, i);
      has_class |= des_lua_class_of_key(L) != NULL;
    }
  lua_settop(L, top);
  return has_class;
}

/* A station that shares resources is limited by those alone, unless it says otherwise. */
static double read_servers(lua_State *L, const des_lua_sim *sim, des_shifts *shifts, des_design *design) {
  bool hands_over;
  double servers = des_lua_capacity_option(L, OPTIONS, sim, CALL, "servers", shifts, &hands_over);
  if (!des_lua_option(L, OPTIONS, "servers") &&
      (des_lua_option(L, OPTIONS, "needs") || des_lua_option(L, OPTIONS, "takes")))
    servers = INFINITY;
  design->most_servers = shifts->count ? des_most_of_shifts(shifts) : servers;
  if (hands_over) design->features |= DES_HAS_HANDOVER;
  return servers;
}

static des_station_options read_options(lua_State *L) {
  static const char *const names[] = {"fifo", "lifo", "random", "ps", NULL};
  static const des_discipline disciplines[] = {DES_FIFO, DES_LIFO, DES_RANDOM, DES_SHARING};
  des_station_options options = {.preemption = des_lua_preempt_option(L, OPTIONS, CALL)};
  options.has_queue_limit = des_lua_limit_option(L, OPTIONS, CALL, "queue_limit", &options.queue_limit);
  if (des_lua_option(L, OPTIONS, "discipline")) {
    if (lua_type(L, -1) == LUA_TSTRING && strcmp(lua_tostring(L, -1), "priority") == 0)
      des_lua_fail(
          L, CALL,
          "discipline cannot be \"priority\"; a station has an option for that, as in priority = { urgent = -1 }");
    options.discipline = disciplines[des_lua_choice(L, -1, CALL, "discipline", names)];
  }
  if (des_lua_option(L, OPTIONS, "quantiles"))
    options.quantiles = des_lua_numbers(L, -1, CALL, "quantiles", &options.quantile_count);
  return options;
}

int des_lua_sim_station(lua_State *L) {
  static const char *const names[] = {"service",    "servers",  "queue_limit", "discipline", "priority", "preempt",
                                      "patience",   "balk",     "breakdowns",  "quantiles",  "within",   "occupancy",
                                      "by_period",  "needs",    "takes",       "frees",      "batch",    "assemble",
                                      "changeover", "escalate", "push_out",    NULL};
  des_lua_sim *sim = des_lua_self_sim(L, CALL);
  const char *name = des_lua_name(L, 2, CALL);
  lua_settop(L, OPTIONS);
  luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
  des_lua_options(L, OPTIONS, CALL, names);
  if (!des_lua_option(L, OPTIONS, "service"))
    des_lua_fail(L, CALL, "a station needs { service = a time or a distribution }");
  des_station_options options = read_options(L);
  des_shifts shifts;
  des_design design = {.options = options, .features = goes_by_class(L, "service") ? DES_HAS_SERVICE_BY_CLASS : 0};
  double servers = read_servers(L, sim, &shifts, &design);
  des_lua_apply_workshop(L, OPTIONS, sim, &design, NULL);
  des_lua_extras extras = des_lua_read_extras(L, OPTIONS, sim->object.engine, CALL);
  apply_rules(L, sim, options.discipline, NULL);
  des_lua_apply_ranks(L, OPTIONS, sim, &design, NULL);

  des_lua_object *self = des_lua_new_object(L, &des_lua_station_class, sizeof *self, 1);
  des_station *station;
  des_lua_try(L, self, CALL,
              des_station_make(sim->object.engine, name, &options, des_lua_set_extras, &extras, &station));
  self->engine = station;
  station->place = des_lua_model_line(L);
  apply_rules(L, sim, options.discipline, station);
  des_lua_apply_ranks(L, OPTIONS, sim, &design, station);
  lua_State *outer = des_lua_enter(sim, L);
  des_status status =
      shifts.count ? des_station_set_shifts(station, &shifts) : des_station_set_servers(station, servers);
  des_lua_leave(sim, outer);
  des_lua_try(L, self, CALL, status);
  des_lua_apply_workshop(L, OPTIONS, sim, &design, station);
  return 1;
}

static int station_set_servers(lua_State *L) {
  const des_lua_object *self = des_lua_self(L, &des_lua_station_class, "set_servers");
  double servers = des_lua_number(L, 2, "set_servers", "servers");
  lua_State *outer = des_lua_enter(self->owner, L);
  des_status status = des_station_set_servers(self->engine, servers);
  des_lua_leave(self->owner, outer);
  des_lua_try(L, self, "set_servers", status);
  return 0;
}

static const des_station *self_station(lua_State *L, const char *call) {
  return des_lua_self(L, &des_lua_station_class, call)->engine;
}

static int station_servers(lua_State *L) {
  des_lua_push_count(L, des_station_servers(self_station(L, "servers")));
  return 1;
}

static int station_busy(lua_State *L) {
  des_lua_push_count(L, des_station_busy(self_station(L, "busy")));
  return 1;
}

static int station_waiting(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)des_station_waiting(self_station(L, "waiting")));
  return 1;
}

static int station_population(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)des_station_population(self_station(L, "population")));
  return 1;
}

static const luaL_Reg methods[] = {
    {"enter", des_lua_station_enter},     {"visit", des_lua_station_visit}, {"waiting", station_waiting},
    {"population", station_population},   {"busy", station_busy},           {"servers", station_servers},
    {"set_servers", station_set_servers}, {"route", des_lua_station_route}, {NULL, NULL}};

const des_lua_class des_lua_station_class = {"station", methods, NULL, 0};
