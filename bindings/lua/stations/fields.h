/* des.field and `with`. A field is a C function of a job's table; given as a rule, the engine reads it directly. */
#ifndef DES_LUA_STATIONS_FIELDS_H
#define DES_LUA_STATIONS_FIELDS_H

#include "lua/core/sim.h"
#include "stations/fields.h"

int des_lua_field(lua_State *L);
bool des_lua_is_field(lua_State *L, int index);
des_quantity des_lua_field_quantity(lua_State *L, int index, const des_lua_sim *sim, const char *call);

/* Lets fields read the job's numbers from its table, which is at `table`, for as long as that lives. */
void des_lua_show_numbers(lua_State *L, int table, const des_station_job *job);

/* Reads the option `with` into room for DES_MOST_FIELDS, and returns how many it has. Pushes one value, which keeps
 * alive what they point at. */
size_t des_lua_with_option(lua_State *L, int options, const des_lua_sim *sim, const char *call, des_with *with);

#endif
