#include "lua/core/methods.h"
#include "lua/core/sim.h"
#include "lua/core/time.h"

int des_lua_sim_periods(lua_State *L) {
  static const char *const names[] = {"length", "count", "cycle", NULL};
  static const char call[] = "periods";
  des_lua_sim *sim = des_lua_self_sim(L, call);
  des_sim *engine = sim->object.engine;
  lua_settop(L, 2);
  des_lua_options(L, 2, call, names);
  lua_Integer count = des_lua_whole_option(L, 2, call, "count", 1, 0);
  if (!count || !des_lua_option(L, 2, "length"))
    des_lua_fail(L, call, "it needs a length and a count, as in sim:periods { length = 60, count = 8 }");
  double length = des_lua_time(L, 3, engine->unit, call, "length");
  bool cycle = des_lua_boolean_option(L, 2, call, "cycle", false);
  des_lua_try(L, &sim->object, call, des_set_periods(engine, length, (size_t)count, cycle));
  return 0;
}

int des_lua_sim_period(lua_State *L) {
  size_t period = des_period(des_lua_self_sim(L, "period")->object.engine);
  if (period)
    lua_pushinteger(L, (lua_Integer)period);
  else
    lua_pushnil(L);
  return 1;
}
