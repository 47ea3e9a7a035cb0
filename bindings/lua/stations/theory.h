/* A declared network as plain Lua tables, which des/station_theory.lua documents. Stop the collector meanwhile, so that
 * no finalizer changes what is being read. */
#ifndef DES_LUA_STATIONS_THEORY_H
#define DES_LUA_STATIONS_THEORY_H

#include "lua/stations/station.h"

/* A des.theory.Description, and a des.theory.Delay. */
void des_lua_push_network(lua_State *L, const des_network *network);
void des_lua_push_moments(lua_State *L, const des_quantity *quantity);

#endif
