/* Stations live as long as their simulation, and so does whatever their rules point at. */
#ifndef DES_LUA_STATIONS_STATION_H
#define DES_LUA_STATIONS_STATION_H

#include "lua/core/sim.h"
#include "stations/station.h"

extern const des_lua_class des_lua_station_class;

/* station.c */

/* Anchors the value at `index` for good, and returns the address that it is under. */
void *des_lua_keep_for_good(lua_State *L, int index);

/* Pushes the keys of a table keyed by class as a sorted list, since Lua's own order varies from run to run. */
lua_Integer des_lua_push_classes(lua_State *L, int index, const char *call, const char *what);

/* The class that the key on top of the stack stands for: NULL for "default". */
const char *des_lua_class_of_key(lua_State *L);

/* route.c */
int des_lua_station_route(lua_State *L);

/* jobs.c: callbacks for the engine, whose context is from des_lua_keep_for_good; and methods. */
des_status des_lua_job_number(des_sim *engine, const des_station_job *job, void *context, double *value);
des_status des_lua_job_balks(des_sim *engine, const des_station_job *job, void *context, double *value);
des_status des_lua_job_route(des_sim *engine, const des_station_job *job, void *context, des_branch *next);
int des_lua_station_enter(lua_State *L);
int des_lua_station_visit(lua_State *L);

#endif
