/* One row of a table, as a Lua table whose fields answer to any spelling of their names; and columns of such rows. */
#include <string.h>

#include "lua/data/rows.h"

enum { NAMES = DES_ROWS_NAMES, MADE_ROWS = DES_ROWS_MADE, ROW_METATABLE = DES_ROWS_ROW_METATABLE };

/* The functions of a row with a stray cell also have its index as an upvalue. */
#define DATA DES_ROWS_DATA
#define STRAY_ROW lua_upvalueindex(2)

des_rows *des_rows_data(lua_State *L, const char *call) {
  des_rows *data = lua_touserdata(L, DATA);
  if (!lua_istable(L, 1)) des_lua_fail(L, call, "call it with a colon, as in rows:%s(...)", call ? call : "column");
  return data;
}

const char *des_rows_path(lua_State *L) {
  lua_getiuservalue(L, DATA, DES_ROWS_PATH);
  return lua_tostring(L, -1);
}

static _Noreturn void fail_stray(lua_State *L, const char *call, const des_table *table, size_t row, size_t column) {
  char message[DES_TABLE_MESSAGE_SIZE];
  des_table_explain_stray(table, row, column, message, sizeof message);
  des_lua_fail(L, call, "%s: %s; correct it, list it in missing = { ... }, or give types = { [\"%s\"] = \"text\" }",
               des_rows_path(L), message, des_table_name(table, column));
}

bool des_rows_find_column(lua_State *L, const char *call, int key, bool must, size_t *column) {
  const des_table *table = ((const des_rows *)lua_touserdata(L, DATA))->table;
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
    des_lua_fail(L, call, "%s: %s", des_rows_path(L), message);
  }
  lua_pop(L, 1);
  return found;
}

void des_rows_push_name(lua_State *L, size_t column) {
  lua_getiuservalue(L, DATA, NAMES);
  lua_rawgeti(L, -1, (lua_Integer)column + 1);
  lua_remove(L, -2);
}

des_cell_kind des_rows_push_cell(lua_State *L, const des_table *table, size_t row, size_t column) {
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
  des_rows_push_name(L, column);
  bool absent = lua_rawget(L, 1) == LUA_TNIL;
  lua_pop(L, 1);
  return absent && cell.kind == DES_CELL_STRAY;
}

static int row_index(lua_State *L) {
  const des_table *table = des_rows_data(L, NULL)->table;
  size_t column;
  if (lua_type(L, 2) != LUA_TSTRING || !des_rows_find_column(L, NULL, 2, true, &column)) return 0;
  if (lacks_stray(L, table, column)) fail_stray(L, NULL, table, (size_t)lua_tointeger(L, STRAY_ROW), column);
  des_rows_push_name(L, column);
  lua_rawget(L, 1);
  return 1;
}

static size_t first_stray(lua_State *L, const des_table *table) {
  size_t column = 0;
  while (column < des_table_columns(table) && !lacks_stray(L, table, column)) column++;
  return column;
}

static bool is_added(lua_State *L, int key) {
  lua_getiuservalue(L, DATA, DES_ROWS_ADDED);
  lua_pushvalue(L, key);
  bool found = lua_rawget(L, -2) != LUA_TNIL;
  lua_pop(L, 2);
  return found;
}

static int row_newindex(lua_State *L) {
  const des_table *table = des_rows_data(L, NULL)->table;
  lua_settop(L, 3);
  size_t column;
  if (lua_type(L, 2) == LUA_TSTRING && !is_added(L, 2)) {
    if (des_rows_find_column(L, NULL, 2, false, &column)) {
      des_rows_push_name(L, column);
      lua_replace(L, 2);
    } else {
      lua_getiuservalue(L, DATA, DES_ROWS_ADDED);
      lua_pushvalue(L, 2);
      lua_pushboolean(L, true);
      lua_rawset(L, -3);
      lua_pop(L, 1);
    }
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
  const des_table *table = des_rows_data(L, NULL)->table;
  size_t column = first_stray(L, table);
  if (column < des_table_columns(table)) fail_stray(L, NULL, table, (size_t)lua_tointeger(L, STRAY_ROW), column);
  lua_getiuservalue(L, DATA, ROW_METATABLE);
  lua_setmetatable(L, 1);
  lua_getglobal(L, "pairs");
  lua_pushvalue(L, 1);
  lua_call(L, 1, 3);
  return 3;
}

void des_rows_push_row(lua_State *L, size_t row, size_t more) {
  const des_table *table = ((const des_rows *)lua_touserdata(L, DATA))->table;
  size_t columns = des_table_columns(table);
  bool has_stray = false;
  lua_createtable(L, 0, (int)(columns + more));
  lua_getiuservalue(L, DATA, NAMES);
  for (size_t column = 0; column < columns; column++) {
    lua_rawgeti(L, -1, (lua_Integer)column + 1);
    has_stray |= des_rows_push_cell(L, table, row, column) == DES_CELL_STRAY;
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

size_t des_rows_push_key(lua_State *L, const char *call, int index) {
  size_t column = 0, count = des_table_columns(((const des_rows *)lua_touserdata(L, DATA))->table);
  if (is_added(L, index)) {
    lua_pushvalue(L, index);
    return SIZE_MAX;
  }
  if (lua_type(L, index) != LUA_TSTRING || !des_rows_find_column(L, call, index, true, &column)) {
    lua_Integer place = lua_tointeger(L, index);
    if (place < 1 || (lua_Unsigned)place > count)
      des_lua_fail(L, call, "the column must be a name, or a number from 1 to %zu, but is %s", count,
                   des_lua_describe(L, index).text);
    column = (size_t)place - 1;
  }
  des_rows_push_name(L, column);
  return column;
}

const char *des_rows_push_place(lua_State *L, size_t position) {
  const des_rows *data = lua_touserdata(L, DATA);
  size_t row = data->filled ? 0 : des_rows_pick(data, position), rows = des_table_rows(data->table);
  if (data->filled) {
    lua_getiuservalue(L, DATA, MADE_ROWS);
    lua_rawgeti(L, 1, (lua_Integer)position + 1);
    for (; row < rows; row++, lua_pop(L, 1))
      if (lua_rawgeti(L, -2, (lua_Integer)row + 1) != LUA_TNIL && lua_rawequal(L, -1, -2)) break;
  }
  return lua_pushfstring(L, "%s: %s %I", des_rows_path(L), row < rows ? "row" : "item",
                         (lua_Integer)(row < rows ? des_table_row_in_file(data->table, row) : position + 1));
}

/* Rows that Lua has seen may have been changed, so they are read from Lua and not from the parsed table. */
int des_rows_column(lua_State *L, const char *call) {
  enum { LIST = 1, OPTIONS = 3, NAME, DEFAULT, MADE, RESULT };
  static const char *const options[] = {"skip_empty", "default", NULL};
  const des_rows *data = des_rows_data(L, call);
  const des_table *table = data->table;
  lua_settop(L, OPTIONS);
  size_t column = des_rows_push_key(L, call, 2);
  des_lua_options(L, OPTIONS, call, options);
  bool skip = des_lua_boolean_option(L, OPTIONS, call, "skip_empty", false);
  if (!des_lua_option(L, OPTIONS, "default")) lua_pushnil(L);
  if (skip && !lua_isnil(L, DEFAULT)) des_lua_fail(L, call, "give skip_empty or default, not both");
  bool filled = data->filled;
  size_t count = filled ? lua_rawlen(L, LIST) : data->count;
  lua_getiuservalue(L, DATA, MADE_ROWS);
  lua_createtable(L, count < DES_TABLE_MAX_CELLS ? (int)count : 0, 0);

  lua_Integer taken = 0;
  for (size_t position = 0; position < count; position++, lua_settop(L, RESULT)) {
    size_t row = filled ? position : des_rows_pick(data, position);
    int type = lua_rawgeti(L, filled ? LIST : MADE, (lua_Integer)row + 1);
    if (type == LUA_TTABLE) {
      lua_pushvalue(L, NAME);
      (column == SIZE_MAX ? lua_rawget : lua_gettable)(L, -2);
    } else if (filled) {
      des_lua_fail(L, call, "item %zu of the list is %s, not a row", row + 1, des_lua_describe(L, RESULT + 1).text);
    } else if (column != SIZE_MAX && des_rows_push_cell(L, table, row, column) == DES_CELL_STRAY) {
      fail_stray(L, call, table, row, column);
    }
    if (lua_isnil(L, -1)) {
      if (skip) continue;
      if (lua_isnil(L, DEFAULT))
        des_lua_fail(L, call,
                     "%s, column \"%s\" has no value; give { skip_empty = true } to leave such rows out, or "
                     "{ default = ... } to fill them",
                     des_rows_push_place(L, position), lua_tostring(L, NAME));
      lua_pushvalue(L, DEFAULT);
    }
    lua_rawseti(L, RESULT, ++taken);
  }
  return 1;
}

bool des_rows_is_as_read(lua_State *L, const des_table *table, size_t row) {
  size_t fields = 0;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) fields++;
  bool same = true;
  for (size_t column = 0; same && column < des_table_columns(table); column++, lua_pop(L, 2)) {
    lua_rawgeti(L, -2, (lua_Integer)column + 1);
    fields -= lua_rawget(L, -2) != LUA_TNIL;
    des_rows_push_cell(L, table, row, column);
    same = lua_rawequal(L, -1, -2);
  }
  return same && fields == 0;
}

void des_rows_push_row_metatable(lua_State *L, int data) {
  static const luaL_Reg events[] = {{"__index", row_index}, {"__newindex", row_newindex}, {NULL, NULL}};
  luaL_newlibtable(L, events);
  lua_pushvalue(L, data);
  luaL_setfuncs(L, events, 1);
}
