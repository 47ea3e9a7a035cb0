/* The options that resources and stations share. */
#ifndef DES_LUA_STATIONS_SHIFTS_H
#define DES_LUA_STATIONS_SHIFTS_H

#include <desrun/engine/queueing.h>

#include "lua/core/sim.h"

/* A number of units or servers, or a shift schedule, checked. With a schedule, `shifts->count` is not 0, its lists
 * are left on the stack, and the first shift's count is returned. The default is 1. */
double des_lua_capacity_option(lua_State *L, int options, const des_lua_sim *sim, const char *call, const char *name,
                               des_shifts *shifts, bool *hands_over);

/* A whole number from 0; false if the option is absent or math.huge. */
bool des_lua_limit_option(lua_State *L, int options, const char *call, const char *name, size_t *limit);

des_preemption des_lua_preempt_option(lua_State *L, int options, const char *call);

/* For des_check_timetable. `entry` is what the timetable lists, and must last. */
void des_lua_note_timetable(lua_State *L, const des_lua_sim *sim, const char *entry, double last_start);

#endif
