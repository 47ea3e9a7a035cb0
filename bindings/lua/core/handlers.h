/* Where handlers are kept. Each has a key in the table DES_LUA_HANDLERS:
 *   below 0              a named handler, or a source's, for as long as that lasts;
 *   1 to the cache's size   a function that many events share, so that scheduling it again writes no table;
 *   above that           the function of the one event in that slot. */
#ifndef DES_LUA_CORE_HANDLERS_H
#define DES_LUA_CORE_HANDLERS_H

#include "lua/core/sim.h"

DES_INLINE size_t des_lua_cache_index(const void *function) {
  return (size_t)((uint64_t)(uintptr_t)function * UINT64_C(0x9e3779b97f4a7c15) >> 32) % DES_LUA_CACHED_HANDLERS;
}

/* These take the simulation at index 1. */

/* The key of the event name at `index`; 0 if a function is there. Anything else is an error. */
intptr_t des_lua_check_handler(lua_State *L, int index, const char *call, const char *what);

/* Keeps the function at `index` for the event about to take `slot`. Count the use once that cannot fail. */
intptr_t des_lua_keep_handler(lua_State *L, des_lua_sim *sim, int index, uint32_t slot);

/* Keeps the function at `index` under a new key below 0. */
intptr_t des_lua_keep_lasting_handler(lua_State *L, des_lua_sim *sim, int index);

/* Lets go of a cancelled event's handler, and of cached ones that no event uses. They never raise. */
void des_lua_drop_handler(lua_State *L, des_lua_sim *sim, intptr_t key);
void des_lua_drop_idle_handlers(lua_State *L, des_lua_sim *sim);

/* Its name, or else its file and line. Never raises. */
void des_lua_handler_name(des_lua_sim *sim, intptr_t key, char *name, size_t size);

/* The key of what a source calls or spawns; 0 if there is none. In arrivals.c. */
struct des_source;
intptr_t des_lua_source_handler(const struct des_source *source);

int des_lua_sim_on(lua_State *L);

#endif
