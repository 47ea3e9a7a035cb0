/* Booleans and numbers need no anchor, so events and queues keep them in C and spare a table's write and read. */
#ifndef DES_LUA_CORE_SCALAR_H
#define DES_LUA_CORE_SCALAR_H

#include "lua/core/object.h"

typedef enum des_lua_scalar { DES_LUA_NO_SCALAR, DES_LUA_BOOLEAN, DES_LUA_INTEGER, DES_LUA_FLOAT } des_lua_scalar;

/* `type` is the value's lua_type. */
DES_INLINE des_lua_scalar des_lua_to_scalar(lua_State *L, int index, int type, uint64_t *bits) {
  if (type == LUA_TBOOLEAN) {
    *bits = (uint64_t)lua_toboolean(L, index);
    return DES_LUA_BOOLEAN;
  }
  if (type != LUA_TNUMBER) return DES_LUA_NO_SCALAR;
  if (lua_isinteger(L, index)) {
    *bits = (uint64_t)lua_tointeger(L, index);
    return DES_LUA_INTEGER;
  }
  double number = lua_tonumber(L, index);
  memcpy(bits, &number, sizeof number);
  return DES_LUA_FLOAT;
}

DES_INLINE void des_lua_push_scalar(lua_State *L, des_lua_scalar kind, uint64_t bits) {
  double number;
  memcpy(&number, &bits, sizeof number);
  if (kind == DES_LUA_FLOAT)
    lua_pushnumber(L, number);
  else if (kind == DES_LUA_INTEGER)
    lua_pushinteger(L, (lua_Integer)bits);
  else
    lua_pushboolean(L, bits != 0);
}

#endif
