/* The module's entry point: the Lua binding, and what needs the host library too. */
#include <desrun/host.h>

#include "host/once/once.h"
#include "host/runner/lua_experiment.h"
#include "lua/module.h"

int luaopen_des(lua_State *L) {
  des_lua_open(L);
  lua_pushcfunction(L, des_lua_experiment);
  lua_setfield(L, -2, "experiment");
  lua_pushcfunction(L, des_lua_once);
  lua_setfield(L, -2, "once");
  return 1;
}
