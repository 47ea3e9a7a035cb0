/* A parsed table as a Lua list of rows.
 *
 * Every replication reads the table anew, so a large list starts empty and makes a row when it is first asked for.
 * Those rows wait in a side table, so that any change to the list goes through __newindex, which fills it for good. */
#include "lua/data/rows.h"

#include <string.h>

enum {
  PATH = DES_ROWS_PATH,
  NAMES = DES_ROWS_NAMES,
  MADE_ROWS = DES_ROWS_MADE,
  ROW_METATABLE = DES_ROWS_ROW_METATABLE
};

enum { FILLED_AT_ONCE = 2000 }; /* cells */

#define DATA DES_ROWS_DATA

/* Pushes the same table for a row each time. */
static void push_made_row(lua_State *L, const des_rows *data, size_t position) {
  size_t row = des_rows_pick(data, position);
  lua_getiuservalue(L, DATA, MADE_ROWS);
  if (lua_rawgeti(L, -1, (lua_Integer)row + 1) == LUA_TNIL) {
    lua_pop(L, 1);
    des_rows_push_row(L, row, 0);
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, (lua_Integer)row + 1);
  }
  lua_remove(L, -2);
}

static int list_fill(lua_State *L) {
  des_rows *data = des_rows_data(L, NULL);
  if (data->filled) return 0;
  size_t rows = data->count;
  /* Every row is made before any is placed, so that running out of memory leaves the list as it was. */
  for (size_t row = 0; row < rows; row++) {
    push_made_row(L, data, row);
    lua_pop(L, 1);
  }
  for (size_t row = 0; row < rows; row++) {
    push_made_row(L, data, row);
    lua_rawseti(L, 1, (lua_Integer)row + 1);
  }
  data->filled = true;
  if (!lua_getmetatable(L, 1)) return 0;
  static const char *const no_longer_needed[] = {"__len", "__newindex", "__pairs"};
  for (size_t i = 0; i < DES_COUNT(no_longer_needed); i++) {
    lua_pushnil(L);
    lua_setfield(L, -2, no_longer_needed[i]);
  }
  return 0;
}

static int list_newindex(lua_State *L) {
  lua_settop(L, 3);
  list_fill(L);
  lua_settop(L, 3);
  lua_rawset(L, 1);
  return 0;
}

static int list_length(lua_State *L) {
  const des_rows *data = des_rows_data(L, NULL);
  lua_pushinteger(L, (lua_Integer)(data->filled ? lua_rawlen(L, 1) : data->count));
  return 1;
}

static int list_next(lua_State *L) {
  lua_Integer index = luaL_intop(+, luaL_checkinteger(L, 2), 1);
  lua_pushinteger(L, index);
  return lua_geti(L, 1, index) == LUA_TNIL ? 1 : 2;
}

static int list_pairs(lua_State *L) {
  lua_settop(L, 1);
  lua_pushcfunction(L, list_next);
  lua_pushvalue(L, 1);
  lua_pushinteger(L, 0);
  return 3;
}

static int rows_column(lua_State *L) { return des_rows_column(L, "column"); }

static int rows_names(lua_State *L) {
  size_t count = des_table_columns(des_rows_data(L, "names")->table);
  lua_createtable(L, (int)count, 0);
  for (size_t column = 0; column < count; column++) {
    des_rows_push_name(L, column);
    lua_rawseti(L, -2, (lua_Integer)column + 1);
  }
  return 1;
}

static int rows_has(lua_State *L) {
  des_rows_data(L, "has");
  des_lua_text(L, 2, "has", "the name");
  size_t column;
  lua_pushboolean(L, des_rows_find_column(L, "has", 2, false, &column));
  return 1;
}

static int list_index(lua_State *L) {
  static const luaL_Reg methods[] = {{"column", rows_column}, {"names", rows_names}, {"has", rows_has}};
  const des_rows *data = des_rows_data(L, NULL);
  if (lua_type(L, 2) == LUA_TNUMBER) {
    lua_Integer index = lua_tointeger(L, 2);
    if (data->filled || index < 1 || (lua_Unsigned)index > data->count) return 0;
    push_made_row(L, data, (size_t)index - 1);
    return 1;
  }
  if (lua_type(L, 2) != LUA_TSTRING) return 0;
  const char *key = lua_tostring(L, 2);
  for (size_t i = 0; i < DES_COUNT(methods); i++) {
    if (strcmp(key, methods[i].name) != 0) continue;
    lua_pushvalue(L, DATA);
    lua_pushcclosure(L, methods[i].func, 1);
    return 1;
  }
  if (des_rows_push_method(L, key)) return 1;
  size_t column;
  if (des_rows_find_column(L, NULL, 2, false, &column))
    des_lua_fail(L, NULL, "%s: this is a list of rows; take a column of it with :column(\"%s\")", des_rows_path(L),
                 key);
  return 0;
}

des_rows *des_rows_push_data(lua_State *L, int index) {
  if (!lua_istable(L, index) || luaL_getmetafield(L, index, "__index") == LUA_TNIL) return NULL;
  if (lua_tocfunction(L, -1) != list_index) {
    lua_pop(L, 1);
    return NULL;
  }
  lua_getupvalue(L, -1, 1);
  lua_remove(L, -2);
  return lua_touserdata(L, -1);
}

void des_rows_push_list(lua_State *L) {
  static const luaL_Reg lazy_events[] = {{"__index", list_index},
                                         {"__newindex", list_newindex},
                                         {"__len", list_length},
                                         {"__pairs", list_pairs},
                                         {NULL, NULL}};
  static const luaL_Reg filled_events[] = {{"__index", list_index}, {NULL, NULL}};
  int data = lua_gettop(L);
  const des_rows *rows = lua_touserdata(L, data);
  lua_newtable(L);
  luaL_newlibtable(L, lazy_events);
  lua_pushvalue(L, data);
  luaL_setfuncs(L, rows->filled ? filled_events : lazy_events, 1);
  lua_setmetatable(L, -2);
  if (rows->count * des_table_columns(rows->table) > FILLED_AT_ONCE) return;
  lua_pushvalue(L, data);
  lua_pushcclosure(L, list_fill, 1);
  lua_pushvalue(L, -2);
  lua_call(L, 1, 0);
}

bool des_lua_push_rows_identity(lua_State *L, int index) {
  const des_rows *rows = des_rows_push_data(L, index);
  if (!rows) return false;
  int data = lua_gettop(L), changed = data + 1, made = data + 2;
  lua_newtable(L);
  lua_pushlightuserdata(L, (void *)rows->table);
  lua_setfield(L, changed, "table");
  lua_pushlstring(L, (const char *)rows->picks, rows->is_part && !rows->filled ? rows->count * sizeof *rows->picks : 0);
  lua_setfield(L, changed, rows->filled ? "filled" : "picks");
  lua_getiuservalue(L, data, MADE_ROWS);
  lua_getiuservalue(L, data, NAMES);
  for (lua_pushnil(L); lua_next(L, made); lua_settop(L, made + 2)) {
    lua_Integer row = lua_tointeger(L, -2);
    lua_pushvalue(L, made + 1);
    lua_insert(L, -2);
    if (!des_rows_is_as_read(L, rows->table, (size_t)row - 1)) lua_rawseti(L, changed, row);
  }
  lua_settop(L, changed);
  lua_remove(L, data);
  return true;
}

void des_lua_push_rows(lua_State *L, const des_table *table, int path, int owner) {
  *(des_rows *)lua_newuserdatauv(L, sizeof(des_rows), DES_ROWS_VALUES) =
      (des_rows){.table = table, .count = des_table_rows(table)};
  int data = lua_gettop(L);
  lua_pushvalue(L, path);
  lua_setiuservalue(L, data, PATH);
  lua_pushvalue(L, owner);
  lua_setiuservalue(L, data, DES_ROWS_OWNER);

  size_t columns = des_table_columns(table);
  lua_createtable(L, (int)columns, 0);
  for (size_t column = 0; column < columns; column++) {
    lua_pushstring(L, des_table_name(table, column));
    lua_rawseti(L, -2, (lua_Integer)column + 1);
  }
  lua_setiuservalue(L, data, NAMES);
  lua_newtable(L);
  lua_setiuservalue(L, data, MADE_ROWS);
  lua_newtable(L);
  lua_setiuservalue(L, data, DES_ROWS_ADDED);
  des_rows_push_row_metatable(L, data);
  lua_setiuservalue(L, data, ROW_METATABLE);
  des_rows_push_list(L);
}
