/* Loads the parts of the module that are written in Lua, and lends them the checks that the C parts use. */
#include "core/text.h"
#include "lua/core/check.h"
#include "lua/core/traceback.h"
#include "lua/fit/fit.h"
#include "lua/module.h"

extern const struct {
  const char *name, *bytes;
  size_t size;
} des_lua_sources[];

#define CLASS_PREFIX "des.class "

static const char LOADED_KEY = 0;

static int internal_load(lua_State *L) {
  des_lua_load(L, luaL_checkstring(L, 1));
  return 1;
}

static int internal_fail(lua_State *L) { des_lua_fail(L, luaL_optstring(L, 1, NULL), "%s", luaL_checkstring(L, 2)); }

/* The list keeps the strings alive. */
static const char *const *push_words(lua_State *L, int list) {
  luaL_checktype(L, list, LUA_TTABLE);
  size_t count = lua_rawlen(L, list), kept = 0;
  const char **words = lua_newuserdatauv(L, (count + 1) * sizeof *words, 0);
  for (size_t i = 1; i <= count; i++, lua_pop(L, 1))
    if (lua_rawgeti(L, list, (lua_Integer)i) == LUA_TSTRING) words[kept++] = lua_tostring(L, -1);
  words[kept] = NULL;
  return words;
}

static int internal_options(lua_State *L) {
  const char *call = luaL_checkstring(L, 1);
  if (!des_lua_options(L, 2, call, push_words(L, 3))) des_lua_bad_value(L, 2, call, "the options", "a table");
  return 0;
}

static int internal_nearest(lua_State *L) {
  const char *word = luaL_checkstring(L, 1);
  lua_pushstring(L, des_nearest(word, push_words(L, 2)));
  return 1;
}

static int internal_describe(lua_State *L) {
  lua_pushstring(L, des_lua_describe(L, 1).text);
  return 1;
}

/* class(part, name): a new metatable, whose tables des.once can copy to another state. */
static int internal_class(lua_State *L) {
  const char *key = lua_pushfstring(L, CLASS_PREFIX "%s:%s", luaL_checkstring(L, 1), luaL_checkstring(L, 2));
  lua_newtable(L);
  lua_pushvalue(L, -1);
  lua_setfield(L, LUA_REGISTRYINDEX, key);
  lua_pushvalue(L, -1);
  lua_pushstring(L, key);
  lua_rawset(L, LUA_REGISTRYINDEX);
  return 1;
}

const char *des_lua_class_key(lua_State *L, int index) {
  lua_pushvalue(L, index);
  const char *key = lua_rawget(L, LUA_REGISTRYINDEX) == LUA_TSTRING ? lua_tostring(L, -1) : "";
  lua_pop(L, 1);
  return strncmp(key, CLASS_PREFIX, strlen(CLASS_PREFIX)) == 0 ? key : NULL;
}

void des_lua_push_class(lua_State *L, const char *key) {
  const char *part = key + strlen(CLASS_PREFIX);
  if (lua_getfield(L, LUA_REGISTRYINDEX, key) != LUA_TNIL) return;
  des_lua_load(L, lua_pushlstring(L, part, strcspn(part, ":")));
  lua_pop(L, 3);
  lua_getfield(L, LUA_REGISTRYINDEX, key);
}

static void push_chunk(lua_State *L, const char *name) {
  const char *chunk_name = lua_pushfstring(L, DES_LUA_OWN_SOURCE "%s.lua", name);
  size_t i = 0;
  while (des_lua_sources[i].name && strcmp(des_lua_sources[i].name, chunk_name + 1) != 0) i++;
  if (!des_lua_sources[i].name) luaL_error(L, "%s is not part of this build", chunk_name + 1);
  if (luaL_loadbufferx(L, des_lua_sources[i].bytes, des_lua_sources[i].size, chunk_name, "t") != LUA_OK) lua_error(L);
  lua_remove(L, -2);
}

void des_lua_load(lua_State *L, const char *name) {
  static const luaL_Reg internal[] = {{"load", internal_load},           {"fail", internal_fail},
                                      {"options", internal_options},     {"nearest", internal_nearest},
                                      {"describe", internal_describe},   {"class", internal_class},
                                      {"fitting", des_lua_open_fitting}, {NULL, NULL}};
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &LOADED_KEY) == LUA_TNIL) {
    lua_newtable(L);
    lua_copy(L, -1, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &LOADED_KEY);
  }
  if (lua_getfield(L, -1, name) == LUA_TNIL) {
    lua_pop(L, 1);
    push_chunk(L, name);
    luaL_newlib(L, internal);
    lua_call(L, 1, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, name);
  }
  lua_remove(L, -2);
}
