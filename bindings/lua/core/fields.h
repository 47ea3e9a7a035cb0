/* Filling the table on top of the stack, which must be a fresh one of our own: these heed metamethods. */
#ifndef DES_LUA_CORE_FIELDS_H
#define DES_LUA_CORE_FIELDS_H

#include "lua/core/check.h"

static inline void des_lua_set_float(lua_State *L, const char *field, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, field);
}

/* As an integer if it is whole. */
static inline void des_lua_set_number(lua_State *L, const char *field, double value) {
  des_lua_push_count(L, value);
  lua_setfield(L, -2, field);
}

static inline void des_lua_set_count(lua_State *L, const char *field, uint64_t count) {
  lua_pushinteger(L, (lua_Integer)count);
  lua_setfield(L, -2, field);
}

static inline void des_lua_set_boolean(lua_State *L, const char *field, bool value) {
  lua_pushboolean(L, value);
  lua_setfield(L, -2, field);
}

/* NULL leaves the field out. */
static inline void des_lua_set_text(lua_State *L, const char *field, const char *text) {
  lua_pushstring(L, text);
  lua_setfield(L, -2, field);
}

/* Pops a value onto the end of the list beneath it. */
static inline void des_lua_append(lua_State *L) { lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1); }

#endif
