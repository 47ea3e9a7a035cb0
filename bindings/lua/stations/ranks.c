/* A station's options escalate and push_out. */
#include "stations/ranks.h"

#include "lua/core/time.h"
#include "lua/stations/station.h"

static const char CALL[] = "station";

/* The rule is on top of the stack. */
static void apply_escalation(lua_State *L, const des_lua_sim *sim, des_discipline discipline, const char *job_class,
                             des_station *station) {
  static const char *const names[] = {"after", "priority", NULL};
  des_sim *engine = sim->object.engine;
  int rule = lua_gettop(L);
  if (lua_istable(L, rule)) des_lua_options(L, rule, CALL, names);
  if (!des_lua_option(L, rule, "after") || !des_lua_option(L, rule, "priority"))
    des_lua_fail(L, CALL, "escalate needs { after = time, priority = number }, or a table of those by class");
  double after = des_lua_time(L, rule + 1, engine->unit, CALL, "escalate.after");
  double priority = des_lua_number(L, rule + 2, CALL, "escalate.priority");
  des_lua_try(L, &sim->object, CALL,
              station ? des_station_set_escalation(station, job_class, after, priority)
                      : des_check_escalation(engine, discipline, after, priority));
}

static bool holds_only_tables(lua_State *L, int index) {
  int top = lua_gettop(L);
  bool only_tables = lua_istable(L, index);
  for (lua_pushnil(L); only_tables && lua_next(L, index); lua_pop(L, 1)) only_tables = lua_istable(L, -1);
  lua_settop(L, top);
  return only_tables;
}

static void apply_escalations(lua_State *L, const des_lua_sim *sim, des_discipline discipline, des_station *station) {
  int value = lua_gettop(L), classes = value + 1;
  if (!holds_only_tables(L, value)) {
    apply_escalation(L, sim, discipline, NULL, station);
    return;
  }
  lua_Integer count = des_lua_push_classes(L, value, CALL, "escalate");
  for (lua_Integer i = 1; i <= count; i++, lua_settop(L, classes)) {
    lua_rawgeti(L, classes, i);
    const char *job_class = des_lua_class_of_key(L);
    lua_rawget(L, value);
    apply_escalation(L, sim, discipline, job_class, station);
  }
}

void des_lua_apply_ranks(lua_State *L, int options, const des_lua_sim *sim, const des_design *design,
                         des_station *station) {
  int top = lua_gettop(L);
  if (des_lua_option(L, options, "escalate")) apply_escalations(L, sim, design->options.discipline, station);
  lua_settop(L, top);
  if (!des_lua_boolean_option(L, options, CALL, "push_out", false)) return;
  des_lua_try(L, &sim->object, CALL,
              station ? des_station_set_push_out(station, true) : des_check_push_out(sim->object.engine, design));
}
