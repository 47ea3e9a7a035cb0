#include "host/slips/slips.h"

static const char CHUNKS = 0;

/* Under its file's name, so that a file that is run again and again is kept once. */
void des_note_chunk(lua_State *L, const char *path) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &CHUNKS) == LUA_TNIL) {
    lua_createtable(L, 0, 1);
    lua_copy(L, -1, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &CHUNKS);
  }
  lua_pushvalue(L, -2);
  lua_setfield(L, -2, path);
  lua_pop(L, 1);
}

static bool holds_within(lua_State *L, const des_code *code, des_code_test test, void *context) {
  if (test(L, code, context)) return true;
  for (int i = 0; i < code->child_count; i++)
    if (holds_within(L, &code->children[i], test, context)) return true;
  return false;
}

/* The chunks are copied to a list first, since a finalizer could load another while one is read. */
bool des_any_function(lua_State *L, des_code_test test, void *context) {
  int list = lua_gettop(L) + 1, count = 0;
  lua_newtable(L);
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &CHUNKS) == LUA_TTABLE)
    for (lua_pushnil(L); lua_next(L, list + 1);) lua_rawseti(L, list, ++count);
  bool holds = false;
  for (int i = 1; !holds && i <= count; i++, lua_settop(L, list)) {
    lua_rawgeti(L, list, i);
    holds = holds_within(L, des_read_code(L), test, context);
  }
  lua_settop(L, list - 1);
  return holds;
}
