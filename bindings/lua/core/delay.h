/* Delays: a number, or a distribution to draw one from. */
#ifndef DES_LUA_CORE_DELAY_H
#define DES_LUA_CORE_DELAY_H

#include "lua/core/random.h"
#include "lua/core/sim.h"
#include "queueing/quantity.h"

/* The distribution at `index`, which must be of the simulation and draw numbers. */
des_distribution *des_lua_delay_distribution(lua_State *L, int index, const des_lua_sim *sim, const char *call,
                                             const char *what);

double des_lua_delay_slowly(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what);

/* A delay of 0 or more. It draws, so check the other arguments first: a refused call then leaves the stream alone. */
DES_INLINE double des_lua_delay(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what) {
  const des_lua_object *object = des_lua_test(L, index, &des_lua_distribution_class);
  if (object && object->owner == sim && object->engine) {
    des_distribution *distribution = object->engine;
    if (DES_LIKELY(distribution->exponential_mean > 0)) return des_sample(distribution);
  }
  return des_lua_delay_slowly(L, index, sim, call, what);
}

/* A number or a distribution, to be drawn later. The caller anchors the value. */
des_quantity des_lua_quantity(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what);

#endif
