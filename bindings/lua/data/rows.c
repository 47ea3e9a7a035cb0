/* A parsed table as a Lua list of rows.
 *
 * Every replication reads the table anew, so a large list starts empty and makes a row when it is first asked for.
 * Those rows wait in a side table, so that any change to the list goes through __newindex, which fills it for good. */
#include <string.h>

#include "lua/core/check.h"
#include "lua/data/data.h"

typedef struct rows_state {
  const des_table *table;
  bool filled; /* whether the list holds its rows itself */
} rows_state;

/* The userdata's values. NAMES maps a column's place, from 1, to its name, and each spelling met so far to its place.
 */
enum { PATH = 1, OWNER, NAMES, MADE_ROWS, ROW_METATABLE, VALUE_COUNT = ROW_METATABLE };

enum { FILLED_AT_ONCE = 2000 }; /* cells */

/* Each function here has the userdata as its first upvalue. Those of a row with a stray cell also have its index. */
#define DATA lua_upvalueindex(1)
#define STRAY_ROW lua_upvalueindex(2)

static rows_state *data_of(lua_State *L, const char *call) {
  rows_state *data = lua_touserdata(L, DATA);
  if (!lua_istable(L, 1)) des_lua_fail(L, call, "call it with a colon, as in rows:%s(...)", call ? call : "column");
  return data;
}

static const char *path_of(lua_State *L) {
  lua_getiuservalue(L, DATA, PATH);
  return lua_tostring(L, -1);
}

static _Noreturn void fail_stray(lua_State *L, const char *call, const des_table *table, size_t row, size_t column) {
  char message[DES_TABLE_MESSAGE_SIZE];
  des_table_explain_stray(table, row, column, message, sizeof message);
  des_lua_fail(L, call, "%s: %s; correct it, list it in missing = { ... }, or give types = { [\"%s\"] = \"text\" }",
               path_of(L), message, des_table_name(table, column));
}

/* Whether the value at `key` is a string that names a column. If it must, and does not, that is an error. */
static bool find_column(lua_State *L, const char *call, const des_table *table, int key, bool must, size_t *column) {
  lua_getiuservalue(L, DATA, NAMES);
  lua_pushvalue(L, key);
  lua_rawget(L, -2);
  lua_Integer known = lua_tointeger(L, -1);
  lua_pop(L, 1);
  char message[DES_TABLE_MESSAGE_SIZE];
  bool found = known > 0;
  if (found) {
    *column = (size_t)known - 1;
  } else if (des_table_find(table, lua_tostring(L, key), column, must ? message : NULL, sizeof message)) {
    found = true;
    lua_pushvalue(L, key);
    lua_pushinteger(L, (lua_Integer)*column + 1);
    lua_rawset(L, -3);
  } else if (must) {
    des_lua_fail(L, call, "%s: %s", path_of(L), message);
  }
  lua_pop(L, 1);
  return found;
}

static void push_name(lua_State *L, size_t column) {
  lua_getiuservalue(L, DATA, NAMES);
  lua_rawgeti(L, -1, (lua_Integer)column + 1);
  lua_remove(L, -2);
}

/* Pushes nil for an empty or stray cell. */
static des_cell_kind push_cell(lua_State *L, const des_table *table, size_t row, size_t column) {
  des_cell cell;
  des_table_cell(table, row, column, &cell);
  switch (cell.kind) {
  case DES_CELL_TEXT: lua_pushstring(L, cell.text); break;
  case DES_CELL_INTEGER: lua_pushinteger(L, (lua_Integer)cell.number); break;
  case DES_CELL_FLOAT: lua_pushnumber(L, cell.number); break;
  case DES_CELL_BOOLEAN: lua_pushboolean(L, cell.number != 0); break;
  default: lua_pushnil(L);
  }
  return cell.kind;
}

/* Whether the row at stack index 1 lacks this column because its cell is stray. */
static bool lacks_stray(lua_State *L, const des_table *table, size_t column) {
  if (!lua_isinteger(L, STRAY_ROW)) return false;
  des_cell cell;
  des_table_cell(table, (size_t)lua_tointeger(L, STRAY_ROW), column, &cell);
  push_name(L, column);
  bool absent = lua_rawget(L, 1) == LUA_TNIL;
  lua_pop(L, 1);
  return absent && cell.kind == DES_CELL_STRAY;
}

static int row_index(lua_State *L) {
  const des_table *table = data_of(L, NULL)->table;
  size_t column;
  if (lua_type(L, 2) != LUA_TSTRING || !find_column(L, NULL, table, 2, true, &column)) return 0;
  if (lacks_stray(L, table, column)) fail_stray(L, NULL, table, (size_t)lua_tointeger(L, STRAY_ROW), column);
  push_name(L, column);
  lua_rawget(L, 1);
  return 1;
}

static size_t first_stray(lua_State *L, const des_table *table) {
  size_t column = 0;
  while (column < des_table_columns(table) && !lacks_stray(L, table, column)) column++;
  return column;
}

static int row_newindex(lua_State *L) {
  const des_table *table = data_of(L, NULL)->table;
  lua_settop(L, 3);
  size_t column;
  if (lua_type(L, 2) == LUA_TSTRING && find_column(L, NULL, table, 2, false, &column)) {
    push_name(L, column);
    lua_replace(L, 2);
  }
  lua_rawset(L, 1);
  if (lua_isinteger(L, STRAY_ROW) && first_stray(L, table) == des_table_columns(table)) {
    lua_getiuservalue(L, DATA, ROW_METATABLE);
    lua_setmetatable(L, 1);
  }
  return 0;
}

/* A stray cell is an error to use: left out, it would look like an empty one. */
static int stray_row_pairs(lua_State *L) {
  const des_table *table = data_of(L, NULL)->table;
  size_t column = first_stray(L, table);
  if (column < des_table_columns(table)) fail_stray(L, NULL, table, (size_t)lua_tointeger(L, STRAY_ROW), column);
  lua_getiuservalue(L, DATA, ROW_METATABLE);
  lua_setmetatable(L, 1);
  lua_getglobal(L, "pairs");
  lua_pushvalue(L, 1);
  lua_call(L, 1, 3);
  return 3;
}

static void push_row(lua_State *L, const des_table *table, size_t row) {
  size_t columns = des_table_columns(table);
  bool has_stray = false;
  lua_createtable(L, 0, (int)columns);
  lua_getiuservalue(L, DATA, NAMES);
  for (size_t column = 0; column < columns; column++) {
    lua_rawgeti(L, -1, (lua_Integer)column + 1);
    has_stray |= push_cell(L, table, row, column) == DES_CELL_STRAY;
    lua_rawset(L, -4);
  }
  lua_pop(L, 1);
  if (has_stray) {
    static const luaL_Reg events[] = {
        {"__index", row_index}, {"__newindex", row_newindex}, {"__pairs", stray_row_pairs}, {NULL, NULL}};
    luaL_newlibtable(L, events);
    lua_pushvalue(L, DATA);
    lua_pushinteger(L, (lua_Integer)row);
    luaL_setfuncs(L, events, 2);
  } else {
    lua_getiuservalue(L, DATA, ROW_METATABLE);
  }
  lua_setmetatable(L, -2);
}

/* Pushes the same table for a row each time. */
static void push_made_row(lua_State *L, const des_table *table, size_t row) {
  lua_getiuservalue(L, DATA, MADE_ROWS);
  if (lua_rawgeti(L, -1, (lua_Integer)row + 1) == LUA_TNIL) {
    lua_pop(L, 1);
    push_row(L, table, row);
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, (lua_Integer)row + 1);
  }
  lua_remove(L, -2);
}

static int list_fill(lua_State *L) {
  rows_state *data = data_of(L, NULL);
  if (data->filled) return 0;
  size_t rows = des_table_rows(data->table);
  /* Every row is made before any is placed, so that running out of memory leaves the list as it was. */
  for (size_t row = 0; row < rows; row++) {
    push_made_row(L, data->table, row);
    lua_pop(L, 1);
  }
  for (size_t row = 0; row < rows; row++) {
    push_made_row(L, data->table, row);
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
  const rows_state *data = data_of(L, NULL);
  lua_pushinteger(L, (lua_Integer)(data->filled ? lua_rawlen(L, 1) : des_table_rows(data->table)));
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

static size_t column_argument(lua_State *L, const des_table *table) {
  size_t column = 0, count = des_table_columns(table);
  if (lua_type(L, 2) == LUA_TSTRING && find_column(L, "column", table, 2, true, &column)) return column;
  lua_Integer place = lua_tointeger(L, 2);
  if (place < 1 || (lua_Unsigned)place > count)
    des_lua_fail(L, "column", "the column must be a name, or a number from 1 to %zu, but is %s", count,
                 des_lua_describe(L, 2).text);
  return (size_t)place - 1;
}

/* The list may have been sorted or added to since it was read. */
static _Noreturn void fail_empty(lua_State *L, const rows_state *data, size_t position, size_t column) {
  size_t row = position, rows = des_table_rows(data->table);
  if (data->filled) {
    lua_getiuservalue(L, DATA, MADE_ROWS);
    lua_rawgeti(L, 1, (lua_Integer)position + 1);
    for (row = 0; row < rows; row++, lua_pop(L, 1))
      if (lua_rawgeti(L, -2, (lua_Integer)row + 1) != LUA_TNIL && lua_rawequal(L, -1, -2)) break;
  }
  des_lua_fail(L, "column",
               "%s: %s %zu, column \"%s\" has no value; give { skip_empty = true } to leave such rows out, or "
               "{ default = ... } to fill them",
               path_of(L), row < rows ? "row" : "item",
               row < rows ? des_table_row_in_file(data->table, row) : position + 1,
               des_table_name(data->table, column));
}

/* Rows that Lua has seen may have been changed, so they are read from Lua and not from the parsed table. */
static int rows_column(lua_State *L) {
  enum { LIST = 1, OPTIONS = 3, DEFAULT, NAME, MADE, RESULT };
  static const char *const options[] = {"skip_empty", "default", NULL};
  const rows_state *data = data_of(L, "column");
  const des_table *table = data->table;
  lua_settop(L, OPTIONS);
  size_t column = column_argument(L, table);
  des_lua_options(L, OPTIONS, "column", options);
  bool skip = des_lua_boolean_option(L, OPTIONS, "column", "skip_empty", false);
  if (!des_lua_option(L, OPTIONS, "default")) lua_pushnil(L);
  if (skip && !lua_isnil(L, DEFAULT)) des_lua_fail(L, "column", "give skip_empty or default, not both");
  push_name(L, column);
  bool filled = data->filled;
  size_t rows = filled ? lua_rawlen(L, LIST) : des_table_rows(table);
  lua_getiuservalue(L, DATA, MADE_ROWS);
  lua_createtable(L, rows < DES_TABLE_MAX_CELLS ? (int)rows : 0, 0);

  lua_Integer count = 0;
  for (size_t row = 0; row < rows; row++, lua_settop(L, RESULT)) {
    int type = lua_rawgeti(L, filled ? LIST : MADE, (lua_Integer)row + 1);
    if (type == LUA_TTABLE) {
      lua_pushvalue(L, NAME);
      lua_gettable(L, -2);
    } else if (filled) {
      des_lua_fail(L, "column", "item %zu of the list is %s, not a row", row + 1, des_lua_describe(L, RESULT + 1).text);
    } else if (push_cell(L, table, row, column) == DES_CELL_STRAY) {
      fail_stray(L, "column", table, row, column);
    }
    if (lua_isnil(L, -1)) {
      if (skip) continue;
      if (lua_isnil(L, DEFAULT)) fail_empty(L, data, row, column);
      lua_pushvalue(L, DEFAULT);
    }
    lua_rawseti(L, RESULT, ++count);
  }
  return 1;
}

static int rows_names(lua_State *L) {
  size_t count = des_table_columns(data_of(L, "names")->table);
  lua_createtable(L, (int)count, 0);
  for (size_t column = 0; column < count; column++) {
    push_name(L, column);
    lua_rawseti(L, -2, (lua_Integer)column + 1);
  }
  return 1;
}

static int rows_has(lua_State *L) {
  const des_table *table = data_of(L, "has")->table;
  des_lua_text(L, 2, "has", "the name");
  size_t column;
  lua_pushboolean(L, find_column(L, "has", table, 2, false, &column));
  return 1;
}

static int list_index(lua_State *L) {
  static const luaL_Reg methods[] = {{"column", rows_column}, {"names", rows_names}, {"has", rows_has}};
  const rows_state *data = data_of(L, NULL);
  if (lua_type(L, 2) == LUA_TNUMBER) {
    lua_Integer index = lua_tointeger(L, 2);
    if (data->filled || index < 1 || (lua_Unsigned)index > des_table_rows(data->table)) return 0;
    push_made_row(L, data->table, (size_t)index - 1);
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
  size_t column;
  if (find_column(L, NULL, data->table, 2, false, &column))
    des_lua_fail(L, NULL, "%s: this is a list of rows; take a column of it with :column(\"%s\")", path_of(L), key);
  return 0;
}

void des_lua_push_rows(lua_State *L, const des_table *table, int path, int owner) {
  static const luaL_Reg row_events[] = {{"__index", row_index}, {"__newindex", row_newindex}, {NULL, NULL}};
  static const luaL_Reg list_events[] = {{"__index", list_index},
                                         {"__newindex", list_newindex},
                                         {"__len", list_length},
                                         {"__pairs", list_pairs},
                                         {NULL, NULL}};
  *(rows_state *)lua_newuserdatauv(L, sizeof(rows_state), VALUE_COUNT) = (rows_state){.table = table};
  int data = lua_gettop(L);
  lua_pushvalue(L, path);
  lua_setiuservalue(L, data, PATH);
  lua_pushvalue(L, owner);
  lua_setiuservalue(L, data, OWNER);

  size_t columns = des_table_columns(table);
  lua_createtable(L, (int)columns, 0);
  for (size_t column = 0; column < columns; column++) {
    lua_pushstring(L, des_table_name(table, column));
    lua_rawseti(L, -2, (lua_Integer)column + 1);
  }
  lua_setiuservalue(L, data, NAMES);
  lua_newtable(L);
  lua_setiuservalue(L, data, MADE_ROWS);
  luaL_newlibtable(L, row_events);
  lua_pushvalue(L, data);
  luaL_setfuncs(L, row_events, 1);
  lua_setiuservalue(L, data, ROW_METATABLE);

  lua_newtable(L);
  luaL_newlibtable(L, list_events);
  lua_pushvalue(L, data);
  luaL_setfuncs(L, list_events, 1);
  lua_setmetatable(L, -2);
  if (des_table_rows(table) * columns > FILLED_AT_ONCE) return;
  lua_pushvalue(L, data);
  lua_pushcclosure(L, list_fill, 1);
  lua_pushvalue(L, -2);
  lua_call(L, 1, 0);
}
