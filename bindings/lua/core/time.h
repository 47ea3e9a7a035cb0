/* Times that may be written with a unit, as "20s". */
#ifndef DES_LUA_CORE_TIME_H
#define DES_LUA_CORE_TIME_H

#include "core/units.h"
#include "lua/core/check.h"

/* A number as it is, or a text converted to `unit`, which may be NULL. */
double des_lua_time(lua_State *L, int index, const des_unit *unit, const char *call, const char *what);

/* The option `unit` of the table at `index`; NULL if there is none. */
const des_unit *des_lua_unit_option(lua_State *L, int index, const char *call);

#endif
