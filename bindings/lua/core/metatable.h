/* A host's `next` may give a table a hidden metatable, to hear of new keys. It is not part of the model's state. */
#ifndef DES_LUA_CORE_METATABLE_H
#define DES_LUA_CORE_METATABLE_H

#include <lua.h>
#include <stdbool.h>

#define DES_LUA_KEY_WATCHER "des.key_watcher" /* its name in the registry */

/* As lua_getmetatable, but blind to that one. */
static inline bool des_lua_own_metatable(lua_State *L, int index) {
  if (!lua_getmetatable(L, index)) return false;
  lua_getfield(L, LUA_REGISTRYINDEX, DES_LUA_KEY_WATCHER);
  bool is_own = !lua_rawequal(L, -1, -2);
  lua_pop(L, is_own ? 1 : 2);
  return is_own;
}

#endif
