/* The methods of rows that are written in Lua, under des/rows/, and what they are lent for reaching the table. A list
 * that they make shares its rows with the one that it came from, and makes none before it is asked for. */
#include <string.h>

#include "lua/data/rows.h"
#include "lua/module.h"

#define DATA DES_ROWS_DATA
#define CALL lua_upvalueindex(2)

static const des_rows *rows_of(lua_State *L) { return lua_touserdata(L, DATA); }
static const char *call_of(lua_State *L) { return lua_tostring(L, CALL); }

/* Pushes the userdata of another list of the same table. */
static des_rows *push_sibling(lua_State *L, size_t picks) {
  des_rows *made = lua_newuserdatauv(L, sizeof *made + picks * sizeof *made->picks, DES_ROWS_VALUES);
  *made = (des_rows){.table = rows_of(L)->table, .is_part = true, .count = picks};
  for (int value = 1; value <= DES_ROWS_VALUES; value++) {
    lua_getiuservalue(L, DATA, value);
    lua_setiuservalue(L, -2, value);
  }
  return made;
}

static void push_filled_sibling(lua_State *L) {
  push_sibling(L, 0)->filled = true;
  des_rows_push_list(L);
}

/* Item `i` of the positions at stack index 2, counted from 0. */
static size_t position_at(lua_State *L, size_t i) {
  const des_rows *rows = rows_of(L);
  lua_rawgeti(L, 2, (lua_Integer)i + 1);
  size_t position = (size_t)lua_tointeger(L, -1) - 1;
  lua_pop(L, 1);
  if (position >= (rows->filled ? lua_rawlen(L, 1) : rows->count)) des_lua_fail(L, call_of(L), "the list has changed");
  return position;
}

/* select(rows, positions) */
static int lent_select(lua_State *L) {
  size_t count = lua_rawlen(L, 2);
  if (rows_of(L)->filled) {
    push_filled_sibling(L);
    for (size_t i = 0; i < count; i++) {
      lua_rawgeti(L, 1, (lua_Integer)position_at(L, i) + 1);
      lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
  }
  des_rows *part = push_sibling(L, count);
  for (size_t i = 0; i < count; i++) part->picks[i] = (uint32_t)des_rows_pick(rows_of(L), position_at(L, i));
  des_rows_push_list(L);
  return 1;
}

static void push_copy(lua_State *L, size_t position, size_t more) {
  const des_rows *rows = rows_of(L);
  size_t row = rows->filled ? position : des_rows_pick(rows, position);
  if (rows->filled)
    lua_pushvalue(L, 1);
  else
    lua_getiuservalue(L, DATA, DES_ROWS_MADE);
  if (lua_rawgeti(L, -1, (lua_Integer)row + 1) == LUA_TTABLE) {
    lua_createtable(L, 0, (int)(des_table_columns(rows->table) + more));
    for (lua_pushnil(L); lua_next(L, -3); lua_rawset(L, -4)) {
      lua_pushvalue(L, -2);
      lua_insert(L, -2);
    }
    if (lua_getmetatable(L, -2)) lua_setmetatable(L, -2);
  } else if (rows->filled) {
    des_lua_fail(L, call_of(L), "the list has changed");
  } else {
    des_rows_push_row(L, row, more);
  }
  lua_replace(L, -3);
  lua_pop(L, 1);
}

/* copy(rows, positions, name, values, name, values, ...): copies of those rows, with more fields. */
static int lent_copy(lua_State *L) {
  enum { FIRST_NAME = 3 };
  int top = lua_gettop(L);
  for (int name = FIRST_NAME; name < top; name += 2) {
    size_t column;
    bool is_column = des_rows_find_column(L, NULL, name, false, &column);
    lua_getiuservalue(L, DATA, is_column ? DES_ROWS_NAMES : DES_ROWS_ADDED);
    if (is_column) {
      lua_rawgeti(L, -1, (lua_Integer)column + 1);
      lua_replace(L, name);
    } else {
      lua_pushboolean(L, true);
      lua_setfield(L, -2, lua_tostring(L, name));
    }
    lua_pop(L, 1);
  }
  push_filled_sibling(L);
  for (size_t i = 0, count = lua_rawlen(L, 2); i < count; i++) {
    push_copy(L, position_at(L, i), (size_t)top / 2 - 1);
    for (int name = FIRST_NAME; name < top; name += 2) {
      lua_pushvalue(L, name);
      lua_rawgeti(L, name + 1, (lua_Integer)i + 1);
      lua_rawset(L, -3);
    }
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

/* whole(): all the table's rows. */
static int lent_whole(lua_State *L) {
  des_rows *whole = push_sibling(L, 0);
  whole->is_part = false;
  whole->count = des_table_rows(whole->table);
  des_rows_push_list(L);
  return 1;
}

/* kind(column): "date", "time", "added" or "other". */
static int lent_kind(lua_State *L) {
  const des_table *table = rows_of(L)->table;
  size_t column = des_rows_push_key(L, call_of(L), 1);
  lua_pushstring(L, column == SIZE_MAX                     ? "added"
                    : des_table_holds_dates(table, column) ? "date"
                    : des_table_holds_times(table, column) ? "time"
                                                           : "other");
  return 1;
}

/* offsets(): by a date's number, the seconds to add for the clock as it was written; nil if all are 0. */
static int lent_offsets(lua_State *L) {
  const des_table *table = rows_of(L)->table;
  if (!des_table_calendar(table)->has_offsets) return 0;
  lua_newtable(L);
  for (size_t column = 0; column < des_table_columns(table); column++) {
    for (size_t row = 0; des_table_holds_dates(table, column) && row < des_table_rows(table); row++) {
      int offset = des_table_offset(table, row, column);
      if (!offset) continue;
      bool is_number = des_rows_push_cell(L, table, row, column) == DES_CELL_FLOAT;
      lua_pushinteger(L, offset);
      if (is_number)
        lua_rawset(L, -3);
      else
        lua_pop(L, 2);
    }
  }
  return 1;
}

static int read_column(lua_State *L) { return des_rows_column(L, call_of(L)); }

/* column(rows, name, options), for any list of rows. */
static int lent_column(lua_State *L) {
  if (!des_rows_push_data(L, 1)) des_lua_fail(L, call_of(L), "the list has changed");
  lua_pushvalue(L, CALL);
  lua_pushcclosure(L, read_column, 2);
  lua_insert(L, 1);
  lua_call(L, lua_gettop(L) - 1, 1);
  return 1;
}

/* place(rows, { position }) */
static int lent_place(lua_State *L) {
  des_rows_push_place(L, position_at(L, 0));
  return 1;
}

static int lent_warn(lua_State *L) {
  des_lua_data_warn(L, call_of(L), luaL_checkstring(L, 1));
  return 0;
}

/* moment(text) and length(text) give seconds, or nil; day(seconds) gives the text of a moment. */
static int lent_moment(lua_State *L) {
  double seconds;
  return des_lua_push_measure(L, des_read_moment(luaL_checkstring(L, 1), &seconds) ? seconds : NAN);
}

static int lent_length(lua_State *L) {
  double seconds;
  return des_lua_push_measure(L, des_seconds_in(luaL_checkstring(L, 1), &seconds) ? seconds : NAN);
}

static int lent_day(lua_State *L) {
  char text[48];
  des_format_day(luaL_checknumber(L, 1), text, sizeof text);
  lua_pushstring(L, text);
  return 1;
}

/* Pushes the `source` that each method gets first. See des/rows/source.lua. */
static void push_source(lua_State *L) {
  static const luaL_Reg lent[] = {{"select", lent_select},   {"copy", lent_copy},     {"whole", lent_whole},
                                  {"kind", lent_kind},       {"column", lent_column}, {"place", lent_place},
                                  {"offsets", lent_offsets}, {"warn", lent_warn},     {"moment", lent_moment},
                                  {"length", lent_length},   {"day", lent_day},       {NULL, NULL}};
  luaL_newlibtable(L, lent);
  lua_pushvalue(L, DATA);
  lua_pushvalue(L, CALL);
  luaL_setfuncs(L, lent, 2);
  lua_pushvalue(L, CALL);
  lua_setfield(L, -2, "call");
  lua_getiuservalue(L, DATA, DES_ROWS_PATH);
  lua_setfield(L, -2, "path");
  const des_calendar *calendar = des_table_calendar(rows_of(L)->table);
  des_lua_push_measure(L, calendar->unit ? calendar->unit->seconds : NAN);
  lua_setfield(L, -2, "unit");
  des_lua_push_measure(L, calendar->has_dates ? calendar->origin : NAN);
  lua_setfield(L, -2, "origin");
}

/* Its third upvalue names the file that defines it. */
static int call_method(lua_State *L) {
  if (des_rows_push_data(L, 1) != rows_of(L))
    des_lua_fail(L, call_of(L), "call it with a colon, as in rows:%s(...)", call_of(L));
  lua_pop(L, 1);
  push_source(L);
  lua_insert(L, 1);
  des_lua_load(L, lua_tostring(L, lua_upvalueindex(3)));
  lua_getfield(L, -1, call_of(L));
  lua_insert(L, 1);
  lua_pop(L, 1);
  lua_call(L, lua_gettop(L) - 1, 1);
  return 1;
}

bool des_rows_push_method(lua_State *L, const char *name) {
  static const struct {
    const char *name, *file;
  } methods[] = {{"where", "rows/choose"}, {"group", "rows/choose"},    {"weekdays", "rows/times"},
                 {"hours", "rows/times"},  {"durations", "rows/times"}, {"pair", "rows/pair"},
                 {"rates", "rows/cycle"},  {"present", "rows/cycle"},   {"on_duty", "rows/cycle"}};
  for (size_t i = 0; i < DES_COUNT(methods); i++) {
    if (strcmp(name, methods[i].name) != 0) continue;
    lua_pushvalue(L, DATA);
    lua_pushstring(L, name);
    lua_pushstring(L, methods[i].file);
    lua_pushcclosure(L, call_method, 3);
    return true;
  }
  return false;
}
