/* The simulation's methods that make tallies, levels and counters. */
#ifndef DES_LUA_CORE_STATISTICS_H
#define DES_LUA_CORE_STATISTICS_H

#include "lua/core/object.h"

extern const des_lua_class des_lua_tally_class, des_lua_level_class, des_lua_counter_class;

int des_lua_sim_tally(lua_State *L);
int des_lua_sim_level(lua_State *L);
int des_lua_sim_counter(lua_State *L);

#endif
