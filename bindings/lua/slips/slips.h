/* Slips: mistakes that Lua accepts, and that give a wrong number. They are looked for only in a state that a host made,
 * and only on paths that a correct model seldom takes. */
#ifndef DES_LUA_SLIPS_SLIPS_H
#define DES_LUA_SLIPS_SLIPS_H

#include "lua/core/check.h"

/* slips.c */

/* Whether this is the first time that the state is asked about the key. The format is lua_pushfstring's. */
bool des_slip_is_new(lua_State *L, const char *format, ...);

/* Warns, with the model's present line in front. The format is lua_pushfstring's. */
void des_slip_warn(lua_State *L, const char *format, ...);

/* Whether `name` looks like a misspelling of `known`. */
bool des_is_near_miss(const char *name, const char *known);

/* result_names.c */

/* Has the table at `index` warn when it is asked for a result that does not exist. */
void des_watch_results(lua_State *L, int index);

/* Tells such a table of a result that exists, but has no value. */
void des_allow_result(lua_State *L, int index, const char *name);

/* ignored.c */

/* In a call that waits and is about to fail for this cause: warns if the caller goes on without looking. */
void des_check_failure_is_heeded(lua_State *L, const char *call, const char *cause);

#endif
