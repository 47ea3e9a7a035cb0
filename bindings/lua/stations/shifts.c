#include "lua/stations/shifts.h"

#include <math.h>

#include "lua/core/time.h"
#include "lua/core/traceback.h"
#include "queueing/capacity.h"
#include "queueing/quantity.h"

static void read_durations(lua_State *L, int schedule, const des_unit *unit, const char *call, des_shifts *shifts) {
  bool has_period = des_lua_option(L, schedule, "period");
  if (has_period == des_lua_option(L, schedule, "durations"))
    des_lua_fail(L, call, "a shift schedule needs either period, the length of every shift, or a list of durations");
  int given = lua_gettop(L);
  size_t count = has_period ? shifts->count : des_lua_list(L, given, call, "durations");
  if (count != shifts->count)
    des_lua_fail(L, call, "the shift schedule has %zu counts but %zu durations", shifts->count, count);
  double *durations = lua_newuserdatauv(L, count * sizeof *durations, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    if (has_period)
      lua_pushvalue(L, given);
    else
      lua_rawgeti(L, given, (lua_Integer)i + 1);
    durations[i] = des_lua_time(L, lua_gettop(L), unit, call, has_period ? "period" : "each of durations");
  }
  shifts->durations = durations;
}

void des_lua_note_timetable(lua_State *L, const des_lua_sim *sim, const char *entry, double last_start) {
  des_sim *engine = sim->object.engine;
  if (last_start > engine->longest_timetable.last_start)
    engine->longest_timetable = (des_timetable){last_start, des_lua_model_line(L), entry};
}

double des_lua_capacity_option(lua_State *L, int options, const des_lua_sim *sim, const char *call, const char *name,
                               des_shifts *shifts, bool *hands_over) {
  static const char *const names[] = {"counts", "period", "durations", "cycle", "handover", NULL};
  static const char expected[] = "a whole number, or shifts such as { counts = { 4, 6, 2 }, period = 8 }";
  *shifts = (des_shifts){0};
  *hands_over = false;
  if (!des_lua_option(L, options, name)) return 1;
  int value = lua_gettop(L);
  if (lua_type(L, value) == LUA_TNUMBER) {
    des_lua_try(L, &sim->object, call, des_check_count(sim->object.engine, name, lua_tonumber(L, value), 0, true));
    return lua_tonumber(L, value);
  }
  if (!lua_istable(L, value) || lua_rawlen(L, value)) des_lua_bad_value(L, value, call, name, expected);
  des_lua_options(L, value, call, names);
  if (!des_lua_option(L, value, "counts")) des_lua_bad_value(L, value, call, name, expected);
  shifts->counts = des_lua_numbers(L, -1, call, "counts", &shifts->count);
  read_durations(L, value, des_lua_engine(&sim->object)->unit, call, shifts);
  shifts->once = !des_lua_boolean_option(L, value, call, "cycle", true);
  *hands_over = des_lua_boolean_option(L, value, call, "handover", false);
  des_lua_try(L, &sim->object, call, des_check_shifts(sim->object.engine, shifts));
  double last_start = 0;
  for (size_t i = 0; i + 1 < shifts->count; i++) last_start += shifts->durations[i];
  des_lua_note_timetable(L, sim, "shift", last_start);
  return shifts->counts[0];
}

bool des_lua_limit_option(lua_State *L, int options, const char *call, const char *name, size_t *limit) {
  if (des_lua_number_option(L, options, call, name, INFINITY) == INFINITY) return false;
  *limit = (size_t)des_lua_whole_option(L, options, call, name, 0, 0);
  return true;
}

des_preemption des_lua_preempt_option(lua_State *L, int options, const char *call) {
  static const char *const kinds[] = {"resume", "restart", NULL};
  if (!des_lua_option(L, options, "preempt") || !lua_toboolean(L, -1)) return DES_NO_PREEMPTION;
  return des_lua_choice(L, -1, call, "preempt", kinds) ? DES_RESTART : DES_RESUME;
}
