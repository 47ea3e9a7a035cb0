/* Streams and distributions. An object's `engine` is its des_stream or des_distribution. A distribution lives inside
 * its userdata, so whoever keeps that pointer must keep the userdata alive. */
#ifndef DES_LUA_CORE_RANDOM_H
#define DES_LUA_CORE_RANDOM_H

#include "lua/core/object.h"

extern const des_lua_class des_lua_stream_class, des_lua_distribution_class;

int des_lua_sim_stream(lua_State *L);

/* Whether des_sample gives the numbers that it draws, so that it can stand for a delay. */
bool des_lua_distribution_is_numeric(const des_lua_object *distribution);

/* Pushes the list of values of the distribution at `index`, if they are not all numbers; else returns false. */
bool des_lua_push_kept_values(lua_State *L, int index);

#endif
