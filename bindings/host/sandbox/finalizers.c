/* Lua turns hooks off in a finalizer, where an endless loop would outlast any timeout. So in a watched state a table
 * is never marked for finalization. A proxy that dies with it is, and runs the table's __gc on a thread with hooks. */
#include "host/instance/state.h"

/* In the registry, weak in its keys: each table's proxy, whose user value is that table. */
static const char PROXIES = 0;

static int finalize(lua_State *L) {
  enum { TABLE = 2 };
  lua_getiuservalue(L, 1, 1);
  lua_State *thread = lua_newthread(L);
  lua_rawgetp(L, LUA_REGISTRYINDEX, &PROXIES);
  lua_pushvalue(L, TABLE);
  lua_pushnil(L);
  lua_rawset(L, -3);
  if (luaL_getmetafield(L, TABLE, "__gc") == LUA_TNIL) return 0;
  lua_pushvalue(L, TABLE);
  lua_xmove(L, thread, 2);
  if (lua_pcall(thread, 1, 0, 0) == LUA_OK) return 0;
  lua_xmove(thread, L, 1);
  return lua_error(L);
}

static void give_proxy(lua_State *L, int table) {
  int proxies = lua_gettop(L) + 1;
  lua_rawgetp(L, LUA_REGISTRYINDEX, &PROXIES);
  lua_pushvalue(L, table);
  if (lua_rawget(L, proxies) == LUA_TNIL) {
    lua_pushvalue(L, table);
    lua_newuserdatauv(L, 0, 1);
    lua_pushvalue(L, table);
    lua_setiuservalue(L, -2, 1);
    if (luaL_newmetatable(L, "des.finalizer")) {
      lua_pushcfunction(L, finalize);
      lua_setfield(L, -2, "__gc");
    }
    lua_setmetatable(L, -2);
    lua_rawset(L, proxies);
  }
  lua_settop(L, proxies - 1);
}

static int set_metatable(lua_State *L) {
  enum { TABLE = 1, METATABLE, KEY, FINALIZER };
  lua_CFunction stock = des_state_of(L)->stock.setmetatable;
  if (!lua_istable(L, TABLE) || !lua_istable(L, METATABLE)) return stock(L);
  lua_settop(L, METATABLE);
  lua_pushliteral(L, "__gc");
  lua_pushvalue(L, KEY);
  if (lua_rawget(L, METATABLE) == LUA_TNIL || luaL_getmetafield(L, TABLE, "__metatable") != LUA_TNIL) return stock(L);
  give_proxy(L, TABLE);
  /* Nothing from here on allocates, so __gc is always put back. */
  lua_pushvalue(L, KEY);
  lua_pushnil(L);
  lua_rawset(L, METATABLE);
  lua_pushvalue(L, METATABLE);
  lua_setmetatable(L, TABLE);
  lua_rawset(L, METATABLE);
  lua_settop(L, TABLE);
  return 1;
}

void des_watch_finalizers(lua_State *L) {
  des_register_weak_table(L, &PROXIES);
  des_state_of(L)->stock.setmetatable = des_replace(L, NULL, "setmetatable", set_metatable);
}
