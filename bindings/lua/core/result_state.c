/* Tells whether result functions rest on totals of the model's own, which a reset of the statistics does not clear:
 * they do not if nothing that they can reach in Lua has changed since setup. */
#include "lua/core/metatable.h"
#include "lua/core/sim.h"
#include "lua/module.h"

enum { REACHED = 3, SEEN, VALUE, MOST_VALUES = 100000 };

const char des_lua_result_functions = 0;

typedef struct walk {
  uint64_t hash;
  lua_Integer reached, values;
} walk;

/* Pops a value and returns what stands for it. Tables and functions are noted, to be looked into once. */
static uint64_t reach(lua_State *L, walk *state) {
  int type = lua_type(L, -1);
  double number = type == LUA_TNUMBER ? lua_tonumber(L, -1) : lua_toboolean(L, -1);
  const void *address = lua_topointer(L, -1);
  uint64_t hash = des_hash(des_hash(DES_HASH_START, &number, sizeof number), &address, sizeof address);
  if ((type == LUA_TTABLE || type == LUA_TFUNCTION) && lua_rawgetp(L, SEEN, address) == LUA_TNIL) {
    lua_pushboolean(L, true);
    lua_rawsetp(L, SEEN, address);
    lua_pushvalue(L, -2);
    lua_rawseti(L, REACHED, ++state->reached);
  }
  lua_pop(L, type == LUA_TTABLE || type == LUA_TFUNCTION ? 2 : 1);
  state->values++;
  return hash;
}

/* A sum, so that the order of a table's keys does not matter. */
static void look_into_value(lua_State *L, walk *state) {
  if (lua_isfunction(L, VALUE)) {
    for (int i = 1; lua_getupvalue(L, VALUE, i); i++) state->hash += des_hash(reach(L, state), &i, sizeof i);
    return;
  }
  if (des_lua_own_metatable(L, VALUE)) state->hash += reach(L, state);
  for (lua_pushnil(L); state->values < MOST_VALUES && lua_next(L, VALUE);) {
    uint64_t value = reach(L, state);
    lua_pushvalue(L, -1);
    state->hash += des_hash(reach(L, state), &value, sizeof value);
  }
}

static int hash_reachable(lua_State *L) {
  static const char *const libraries[] = {"des", "package", "string", "table", "math", "io", "os", "utf8", "debug"};
  walk *state = lua_touserdata(L, 2);
  lua_newtable(L);
  lua_newtable(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  for (size_t i = 0; i < DES_COUNT(libraries); i++)
    if (des_lua_option(L, VALUE, libraries[i])) lua_rawsetp(L, SEEN, lua_topointer(L, -1));
  if (luaL_getmetatable(L, DES_LUA_PARAMS_WATCH) == LUA_TTABLE) lua_rawsetp(L, SEEN, lua_topointer(L, -1));
  des_lua_push_anchored(L, &des_lua_result_functions);
  reach(L, state);
  for (lua_Integer next = 1; next <= state->reached && state->values < MOST_VALUES; next++) {
    lua_settop(L, SEEN);
    lua_rawgeti(L, REACHED, next);
    look_into_value(L, state);
  }
  return 0;
}

des_status des_lua_result_state(des_sim *engine, uint64_t *hash) {
  const des_lua_sim *sim = engine->binding;
  walk state = {.hash = 1};
  DES_TRY(des_lua_protect(engine, hash_reachable, &state));
  *hash = state.values < MOST_VALUES && !sim->results_read_clock ? state.hash : 0;
  return DES_OK;
}
