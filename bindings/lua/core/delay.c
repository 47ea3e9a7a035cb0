#include "lua/core/delay.h"

des_distribution *des_lua_delay_distribution(lua_State *L, int index, const des_lua_sim *sim, const char *call,
                                             const char *what) {
  if (!des_lua_test(L, index, &des_lua_distribution_class))
    des_lua_bad_value(L, index, call, what, "a number or a distribution");
  const des_lua_object *object = des_lua_check_object(L, index, &des_lua_distribution_class, &sim->object, call, what);
  if (!des_lua_distribution_is_numeric(object))
    des_lua_fail(L, call, "%s is a distribution that does not draw numbers", what);
  return object->engine;
}

double des_lua_delay_slowly(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what) {
  des_sim *engine = sim->object.engine;
  if (lua_type(L, index) == LUA_TNUMBER) {
    double delay = lua_tonumber(L, index);
    des_lua_try(L, &sim->object, call, des_check_delay(engine, what, delay));
    return delay;
  }
  des_distribution *distribution = des_lua_delay_distribution(L, index, sim, call, what);
  double delay = des_sample(distribution);
  if (!(delay >= 0)) des_lua_raise(L, &sim->object, call, des_fail_draw(engine, what, delay, distribution));
  return delay;
}

des_quantity des_lua_quantity(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what) {
  if (lua_type(L, index) == LUA_TNUMBER) return (des_quantity){.value = lua_tonumber(L, index)};
  return (des_quantity){.distribution = des_lua_delay_distribution(L, index, sim, call, what)};
}
