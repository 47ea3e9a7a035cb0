#include "lua/module.h"

#include "lua/core/environment.h"
#include "lua/core/sim.h"
#include "lua/data/data.h"
#include "lua/model.h"
#include "lua/stations/fields.h"

static const char ENVIRONMENT_KEY = 0, USAGE_KEY = 0;

void des_lua_set_environment(lua_State *L, const des_lua_environment *environment) {
  lua_pushlightuserdata(L, (void *)environment);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &ENVIRONMENT_KEY);
}

static void *registered(lua_State *L, const void *key) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, key);
  void *value = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return value;
}

const des_lua_environment *des_lua_get_environment(lua_State *L) { return registered(L, &ENVIRONMENT_KEY); }

des_lua_usage des_lua_used(lua_State *L) {
  const des_lua_usage *usage = registered(L, &USAGE_KEY);
  return usage ? *usage : (des_lua_usage){0};
}

static int module_new(lua_State *L) {
  ((des_lua_usage *)registered(L, &USAGE_KEY))->simulations++;
  return des_lua_new_sim(L);
}

static int module_model(lua_State *L) {
  ((des_lua_usage *)registered(L, &USAGE_KEY))->models++;
  return des_lua_model(L);
}

static const char *const LAZY_PARTS[] = {"theory", "data", "fit"};

static int forward(lua_State *L) {
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_insert(L, 1);
  lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
  return lua_gettop(L);
}

/* `return des.theory.mmc(p)` would be a tail call into Lua, which drops the model's frame and so its line from any
 * error. A tail call into C keeps it. */
static void wrap_in_c(lua_State *L) {
  if (lua_isfunction(L, -1)) lua_pushcclosure(L, forward, 1);
  if (!lua_istable(L, -1)) return;
  lua_newtable(L);
  for (lua_pushnil(L); lua_next(L, -3); lua_rawset(L, -4)) {
    if (lua_isfunction(L, -1)) lua_pushcclosure(L, forward, 1);
    lua_pushvalue(L, -2);
    lua_insert(L, -2);
  }
  if (lua_getmetatable(L, -2)) lua_setmetatable(L, -2);
  lua_remove(L, -2);
}

/* Parts are loaded on first use, so a replication pays only for those it needs. */
static int load_part(lua_State *L) {
  const char *name = lua_type(L, 2) == LUA_TSTRING && lua_istable(L, 1) ? lua_tostring(L, 2) : "";
  for (size_t i = 0; i < DES_COUNT(LAZY_PARTS); i++) {
    if (strcmp(name, LAZY_PARTS[i]) != 0) continue;
    if (strcmp(name, "data") == 0) {
      lua_pushcfunction(L, des_lua_open_data);
      lua_call(L, 0, 1);
    } else {
      des_lua_load(L, name);
      wrap_in_c(L);
    }
    lua_pushvalue(L, 2);
    lua_pushvalue(L, -2);
    lua_rawset(L, 1);
    return 1;
  }
  return 0;
}

int des_lua_open(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"new", module_new}, {"model", module_model}, {"field", des_lua_field}, {NULL, NULL}};
  des_lua_open_roster(L);
  des_lua_forget_origin(L);
  if (!registered(L, &USAGE_KEY)) {
    *(des_lua_usage *)lua_newuserdatauv(L, sizeof(des_lua_usage), 0) = (des_lua_usage){0};
    lua_rawsetp(L, LUA_REGISTRYINDEX, &USAGE_KEY);
  }
  luaL_newlib(L, functions);
  lua_pushstring(L, des_version());
  lua_setfield(L, -2, "version");
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, load_part);
  lua_setfield(L, -2, "__index");
  lua_setmetatable(L, -2);
  return 1;
}
