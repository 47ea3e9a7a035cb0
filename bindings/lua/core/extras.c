#include "lua/core/extras.h"

#include "core/extras.h"
#include "lua/core/time.h"

/* Replaces the value on top of the stack, a list or one value alone, with a list that the model cannot change. */
static size_t copy_list(lua_State *L, const char *call, const char *what) {
  int given = lua_gettop(L);
  bool is_list = lua_istable(L, given);
  size_t count = is_list ? des_lua_list(L, given, call, what) : 1;
  lua_newtable(L);
  for (size_t i = 1; i <= count; i++) {
    if (is_list)
      lua_rawgeti(L, given, (lua_Integer)i);
    else
      lua_pushvalue(L, given);
    lua_rawseti(L, -2, (lua_Integer)i);
  }
  lua_replace(L, given);
  return count;
}

static void read_within(lua_State *L, const des_sim *engine, const char *call, des_lua_extras *extras) {
  int list = lua_gettop(L);
  size_t count = extras->within_count = copy_list(L, call, "within");
  double *limits = lua_newuserdatauv(L, count * sizeof *limits, 0);
  const char **labels = lua_newuserdatauv(L, count * sizeof *labels, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    labels[i] = lua_rawgeti(L, list, (lua_Integer)i + 1) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
    limits[i] = des_lua_time(L, lua_gettop(L), engine->unit, call, "a limit of within");
  }
  extras->within = limits;
  extras->labels = labels;
}

static void read_by_period(lua_State *L, const char *call, des_lua_extras *extras) {
  int list = lua_gettop(L);
  extras->by_period = lua_toboolean(L, list);
  if (lua_isboolean(L, list)) return;
  if (!lua_istable(L, list))
    des_lua_bad_value(L, list, call, "by_period", "true, or a list of measures such as { \"wait\" }");
  size_t count = extras->measure_count = copy_list(L, call, "by_period");
  const char **measures = lua_newuserdatauv(L, count * sizeof *measures, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, list, (lua_Integer)i + 1);
    measures[i] = des_lua_text(L, lua_gettop(L), call, "a measure of by_period");
  }
  extras->measures = measures;
}

des_lua_extras des_lua_read_extras(lua_State *L, int options, const des_sim *engine, const char *call) {
  luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
  des_lua_extras extras = {.occupancy = (size_t)des_lua_whole_option(L, options, call, "occupancy", 1, 0)};
  if (des_lua_option(L, options, "within")) read_within(L, engine, call, &extras);
  if (des_lua_option(L, options, "by_period")) read_by_period(L, call, &extras);
  return extras;
}

des_status des_lua_set_extras(des_object *object, const void *context) {
  const des_lua_extras *extras = context;
  if (extras->within) DES_TRY(des_object_set_within(object, extras->within, extras->labels, extras->within_count));
  if (extras->occupancy) DES_TRY(des_object_set_occupancy(object, extras->occupancy));
  return extras->by_period ? des_object_set_by_period(object, extras->measures, extras->measure_count) : DES_OK;
}

void des_lua_adopt(lua_State *L, des_lua_object *self, const char *call, void *object, const des_lua_extras *extras) {
  des_status status = des_lua_set_extras(object, extras);
  if (status != DES_OK) des_object_undo(object);
  des_lua_try(L, self, call, status);
  self->engine = object;
}
