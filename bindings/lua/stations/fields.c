#include "lua/stations/fields.h"

#include <stdlib.h>

#include "lua/core/delay.h"

/* In the registry: a job's table, weakly -> a table of its numbers by name, with its id at 1. */
static const char NUMBERS_KEY = 0;

static void push_numbers_by_job(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &NUMBERS_KEY) == LUA_TTABLE) return;
  lua_pop(L, 1);
  lua_newtable(L);
  lua_createtable(L, 0, 1);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
  lua_pushvalue(L, -1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &NUMBERS_KEY);
}

void des_lua_show_numbers(lua_State *L, int table, const des_station_job *job) {
  int top = lua_gettop(L);
  luaL_checkstack(L, 6, NULL);
  push_numbers_by_job(L);
  lua_pushvalue(L, table);
  bool is_shown = lua_rawget(L, top + 1) == LUA_TTABLE && lua_rawgeti(L, -1, 1) == LUA_TNUMBER &&
                  lua_tointeger(L, -1) == (lua_Integer)job->id;
  if (!is_shown) {
    lua_pushvalue(L, table);
    lua_newtable(L);
    lua_pushinteger(L, (lua_Integer)job->id);
    lua_rawseti(L, -2, 1);
    const des_job_numbers *numbers = des_numbers_of(job);
    for (size_t i = 0; numbers && i < numbers->count; i++) {
      des_lua_push_measure(L, numbers->values[i]);
      lua_setfield(L, -2, des_field_name(job->network, i));
    }
    lua_rawset(L, top + 1);
  }
  lua_settop(L, top);
}

static int read_field(lua_State *L) {
  const char *name = lua_type(L, lua_upvalueindex(1)) == LUA_TSTRING ? lua_tostring(L, lua_upvalueindex(1)) : "";
  if (!lua_istable(L, 1))
    des_lua_fail(L, "des.field", "\"%.100s\" is read from a job, but here is %s", name, des_lua_describe(L, 1).text);
  push_numbers_by_job(L);
  lua_pushvalue(L, 1);
  if (lua_rawget(L, -2) != LUA_TTABLE || !des_lua_option(L, -1, name))
    des_lua_fail(L, "des.field", "the job has no field \"%.100s\"; give it one where it enters, in with", name);
  return 1;
}

int des_lua_field(lua_State *L) {
  if (!*des_lua_text(L, 1, "des.field", "the name")) des_lua_fail(L, "des.field", "the name is empty");
  lua_settop(L, 1);
  lua_pushcclosure(L, read_field, 1);
  return 1;
}

bool des_lua_is_field(lua_State *L, int index) { return lua_tocfunction(L, index) == read_field; }

des_quantity des_lua_field_quantity(lua_State *L, int index, const des_lua_sim *sim, const char *call) {
  des_quantity quantity;
  lua_getupvalue(L, index, 1);
  const char *name = des_lua_text(L, -1, call, "the name of a field");
  des_lua_try(L, &sim->object, call, des_field_quantity(sim->object.engine, name, &quantity));
  lua_pop(L, 1);
  return quantity;
}

/* Pushes a copy of the table on top of the stack, which no finalizer can change, and notes its names. */
static size_t copy_names(lua_State *L, const char *call, des_with *with) {
  if (!lua_istable(L, -1)) des_lua_bad_value(L, -1, call, "with", "a table such as { work = distribution }");
  lua_newtable(L);
  size_t count = 0;
  for (lua_pushnil(L); lua_next(L, -3); lua_rawset(L, -4)) {
    if (count == DES_MOST_FIELDS) des_lua_fail(L, call, "with may have at most %d fields", DES_MOST_FIELDS);
    with[count++] = (des_with){.name = des_lua_text(L, -2, call, "each key of with")};
    lua_pushvalue(L, -2);
    lua_insert(L, -2);
  }
  return count;
}

static int compare_names(const void *a, const void *b) {
  return strcmp(((const des_with *)a)->name, ((const des_with *)b)->name);
}

size_t des_lua_with_option(lua_State *L, int options, const des_lua_sim *sim, const char *call, des_with *with) {
  if (!des_lua_option(L, options, "with")) {
    lua_pushnil(L);
    return 0;
  }
  size_t count = copy_names(L, call, with);
  lua_remove(L, -2);
  int kept = lua_gettop(L);
  qsort(with, count, sizeof *with, compare_names); /* fields that share a stream must draw in one order */
  for (size_t i = 0; i < count; i++, lua_settop(L, kept)) {
    const char *what = lua_pushfstring(L, "with.%s", with[i].name);
    if (lua_getfield(L, kept, with[i].name) == LUA_TTABLE) {
      with[i].values = des_lua_numbers(L, -1, call, what, &with[i].count);
      lua_setfield(L, kept, with[i].name);
    } else {
      des_quantity quantity = des_lua_quantity(L, lua_gettop(L), sim, call, what);
      with[i].value = quantity.value;
      with[i].distribution = quantity.distribution;
    }
  }
  return count;
}
