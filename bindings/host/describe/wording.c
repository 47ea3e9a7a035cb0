/* Takes facts to the Lua that words them, and its entries to the reader. */
#include "core/units.h"
#include "host/describe/facts.h"
#include "lua/module.h"

static void read_entries(lua_State *L, int list, des_description_reader reader) {
  for (lua_Integer i = 1; lua_rawgeti(L, list, i) == LUA_TTABLE; i++, lua_pop(L, 4)) {
    lua_getfield(L, -1, "depth");
    lua_getfield(L, -2, "label");
    lua_getfield(L, -3, "text");
    des_description_entry entry = {(size_t)lua_tointeger(L, -3), lua_tostring(L, -2), luaL_optstring(L, -1, "")};
    reader.take(&entry, reader.context);
  }
}

static int word(lua_State *L) {
  des_wording *wording = lua_touserdata(L, 1);
  des_sim *sim = wording->instance->state.sim;
  luaL_checkstack(L, 3 * LUA_MINSTACK, NULL);
  des_push_reference(L, wording->instance->sim_reference);
  lua_replace(L, 1);
  des_lua_load(L, wording->module);
  lua_gc(L, LUA_GCSTOP);
  lua_newtable(L);
  if (sim->unit) {
    des_lua_set_text(L, "unit", sim->unit->name);
    des_lua_set_text(L, "symbol", sim->unit->symbol);
    des_lua_set_float(L, "seconds", sim->unit->seconds);
  }
  wording->set_facts(L, sim, wording->context);
  lua_gc(L, LUA_GCRESTART);
  lua_call(L, 1, 2);
  wording->needs_run = lua_toboolean(L, -1);
  luaL_checktype(L, -2, LUA_TTABLE);
  read_entries(L, lua_gettop(L) - 1, wording->reader);
  return 0;
}

des_status des_put_in_words(des_wording *wording) {
  return des_instance_protect(wording->instance, word, wording, "while describing the model", false);
}
