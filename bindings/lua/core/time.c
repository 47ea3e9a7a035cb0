#include "lua/core/time.h"

#include "lua/core/methods.h"
#include "lua/core/sim.h"

double des_lua_time(lua_State *L, int index, const des_unit *unit, const char *call, const char *what) {
  if (lua_type(L, index) != LUA_TSTRING) return des_lua_number(L, index, call, what);
  char message[DES_MESSAGE_SIZE];
  double time;
  if (des_time_in(unit, des_lua_text(L, index, call, what), &time, message) != DES_OK)
    des_lua_fail(L, call, "%s %s", what, message);
  return time;
}

const des_unit *des_lua_unit_option(lua_State *L, int index, const char *call) {
  if (!des_lua_option(L, index, "unit")) return NULL;
  const des_unit *unit = lua_type(L, -1) == LUA_TSTRING ? des_unit_named(lua_tostring(L, -1), lua_rawlen(L, -1)) : NULL;
  if (!unit) des_lua_bad_value(L, -1, call, "unit", DES_UNIT_NAMES);
  lua_pop(L, 1);
  return unit;
}

int des_lua_sim_time(lua_State *L) {
  const des_sim *engine = des_lua_self_sim(L, "time")->object.engine;
  lua_pushnumber(L, des_lua_time(L, 2, engine->unit, "time", "the time"));
  return 1;
}
