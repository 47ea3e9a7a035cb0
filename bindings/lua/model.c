#include "lua/model.h"

#include <math.h>

#include "core/text.h"
#include "lua/core/time.h"
#include "lua/module.h"

static const char CALL[] = "des.model";

static void check_params(lua_State *L) {
  if (!des_lua_option(L, 1, "params")) return;
  if (!lua_istable(L, -1)) des_lua_bad_value(L, -1, CALL, "params", "a table of defaults, such as { rate = 0.5 }");
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    if (lua_type(L, -2) != LUA_TSTRING)
      des_lua_fail(L, CALL, "params are named, but %s has no name; write name = default", des_lua_describe(L, -1).text);
    if (lua_type(L, -1) == LUA_TNUMBER && isnan(lua_tonumber(L, -1)))
      des_lua_fail(L, CALL, "the parameter %s is NaN", des_lua_describe(L, -2).text);
  }
}

static bool is_auto(lua_State *L) { return lua_type(L, -1) == LUA_TSTRING && strcmp(lua_tostring(L, -1), "auto") == 0; }

static double read_warmup(lua_State *L, const des_unit *unit) {
  double seconds;
  if (is_auto(L)) return NAN;
  bool is_time = lua_type(L, -1) == LUA_TNUMBER ||
                 (lua_type(L, -1) == LUA_TSTRING && des_seconds_in(lua_tostring(L, -1), &seconds));
  double warmup = is_time ? des_lua_time(L, -1, unit, CALL, "warmup") : NAN;
  if (!(warmup >= 0)) des_lua_bad_value(L, -1, CALL, "warmup", "a time of 0 or more, or \"auto\"");
  return warmup;
}

des_lua_model_times des_lua_read_times(lua_State *L, int model) {
  des_lua_model_times times = {.unit = des_lua_unit_option(L, model, CALL), .duration = INFINITY};
  if (des_lua_option(L, model, "duration")) times.duration = des_lua_time(L, -1, times.unit, CALL, "duration");
  if (!(times.duration > 0))
    des_lua_fail(L, CALL, "duration must be more than 0, but is %s", des_number(times.duration).text);
  if (des_lua_option(L, model, "warmup")) times.warmup = read_warmup(L, times.unit);
  if (times.warmup >= times.duration)
    des_lua_fail(L, CALL, "warmup is %s, which leaves nothing of the duration, %s; the duration includes the warm-up",
                 des_number(times.warmup).text, des_number(times.duration).text);
  return times;
}

static void check_start(lua_State *L, const des_unit *unit) {
  if (!des_lua_option(L, 1, "start")) return;
  des_clock_start start;
  if (lua_type(L, -1) != LUA_TSTRING || !des_read_clock_start(lua_tostring(L, -1), &start))
    des_lua_bad_value(L, -1, CALL, "start", "a time of day such as \"08:00\" or \"Mon 08:00\"");
  if (!unit) des_lua_fail(L, CALL, "start needs a unit of time too, such as unit = \"minutes\"");
}

static void check_labels(lua_State *L) {
  if (!des_lua_option(L, 1, "labels")) return;
  if (!lua_istable(L, -1))
    des_lua_bad_value(L, -1, CALL, "labels", "a table such as { [\"desk.wait\"] = \"Wait for a nurse\" }");
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    des_lua_text(L, lua_absindex(L, -2), CALL, "each key of labels");
    des_lua_text(L, lua_gettop(L), CALL, "each label");
  }
}

static void check_show(lua_State *L) {
  if (!des_lua_option(L, 1, "show")) return;
  int show = lua_gettop(L);
  for (size_t i = 1, count = des_lua_list(L, show, CALL, "show"); i <= count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, show, (lua_Integer)i);
    des_lua_text(L, show + 1, CALL, "each entry of show");
  }
}

static void check_presentation(lua_State *L) {
  if (des_lua_option(L, 1, "description")) des_lua_text(L, -1, CALL, "description");
  check_labels(L);
  check_show(L);
  if (des_lua_option(L, 1, "observed") && !lua_istable(L, -1) && !lua_isfunction(L, -1))
    des_lua_bad_value(L, -1, CALL, "observed", "a table of results, or a function of the parameters that returns one");
}

int des_lua_model(lua_State *L) {
  static const char *const names[] = {"name",        "params", "duration",    "warmup",   "replications", "seed",
                                      "setup",       "theory", "terminating", "drain",    "unit",         "start",
                                      "description", "labels", "show",        "observed", "allowed",      NULL};
  des_lua_options(L, 1, CALL, names);
  if (!des_lua_option(L, 1, "setup")) des_lua_fail(L, CALL, "a model needs setup = function(sim, p) ... end");
  des_lua_check_function(L, -1, CALL, "setup");
  if (des_lua_option(L, 1, "theory")) des_lua_check_function(L, -1, CALL, "theory");
  if (des_lua_option(L, 1, "name")) des_lua_text(L, -1, CALL, "name");
  check_params(L);
  lua_settop(L, 1);
  check_start(L, des_lua_read_times(L, 1).unit);
  check_presentation(L);
  if (des_lua_option(L, 1, "allowed")) des_lua_check_function(L, -1, CALL, "allowed");
  des_lua_whole_option(L, 1, CALL, "replications", 1, 1);
  des_lua_whole_option(L, 1, CALL, "seed", 0, 1);
  des_lua_boolean_option(L, 1, CALL, "terminating", false);
  des_lua_boolean_option(L, 1, CALL, "drain", false);
  lua_settop(L, 1);
  luaL_newmetatable(L, CALL);
  lua_setmetatable(L, 1);
  return 1;
}

bool des_lua_is_model(lua_State *L, int index) {
  if (!lua_istable(L, index) || !lua_getmetatable(L, index)) return false;
  luaL_getmetatable(L, CALL);
  bool is_model = lua_rawequal(L, -1, -2);
  lua_pop(L, 2);
  return is_model;
}
