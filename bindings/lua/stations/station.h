/* Stations live as long as their simulation, and so does whatever their rules point at. */
#ifndef DES_LUA_STATIONS_STATION_H
#define DES_LUA_STATIONS_STATION_H

#include "lua/core/sim.h"
#include "stations/station.h"

struct des_design;

extern const des_lua_class des_lua_station_class;

/* station.c */

/* Anchors the value at `index` for good, and returns the address that it is under. */
void *des_lua_keep_for_good(lua_State *L, int index);

/* Pushes the keys of a table keyed by class as a sorted list, since Lua's own order varies from run to run. */
lua_Integer des_lua_push_classes(lua_State *L, int index, const char *call, const char *what);

/* The class that the key on top of the stack stands for: NULL for "default". */
const char *des_lua_class_of_key(lua_State *L);

/* A number, a distribution, a field or a function of the job, which `function` calls. It is kept for good. */
des_quantity des_lua_job_quantity(lua_State *L, int index, const des_lua_sim *sim, const char *what,
                                  des_station_job_function function);

/* workshop.c: without a station, adds the options to the design and checks it; with one, sets them. */
struct des_design;
void des_lua_apply_workshop(lua_State *L, int options, const des_lua_sim *sim, struct des_design *design,
                            des_station *station);

/* theory.c: adds `shifts` and `handover` to the description on top of the stack, if it has shifts that repeat. */
void des_lua_describe_shifts(lua_State *L, const des_capacity *capacity);

/* workshop_theory.c: adds the field `workshop` to the station's description, on top of the stack. */
void des_lua_describe_workshop(lua_State *L, const des_station *station);

/* route.c */

/* Reads a route of any form, and leaves on the stack one value that keeps the plan alive. */
const des_route_plan *des_lua_route_plan(lua_State *L, int index, const des_lua_object *owner, const char *call,
                                         const char *what);
int des_lua_station_route(lua_State *L);

/* ranks.c: checks the options escalate and push_out and, given a station, sets them. */
void des_lua_apply_ranks(lua_State *L, int options, const des_lua_sim *sim, const struct des_design *design,
                         des_station *station);

/* By des_station_job_end, and then NULL. */
extern const char *const des_lua_end_names[];

/* jobs.c: callbacks for the engine, whose context is from des_lua_keep_for_good; and methods. */
des_status des_lua_job_number(des_sim *engine, const des_station_job *job, void *context, double *value);
des_status des_lua_job_balks(des_sim *engine, const des_station_job *job, void *context, double *value);
des_status des_lua_job_route(des_sim *engine, const des_station_job *job, void *context, des_branch *next);
int des_lua_station_enter(lua_State *L);
int des_lua_station_visit(lua_State *L);

#endif
