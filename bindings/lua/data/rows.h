/* What the files of a list of rows share. Their Lua functions have the list's userdata as their first upvalue. */
#ifndef DES_LUA_DATA_ROWS_H
#define DES_LUA_DATA_ROWS_H

#include "lua/core/check.h"
#include "lua/data/data.h"

typedef struct des_rows {
  const des_table *table;
  bool filled;  /* whether the list holds its rows itself */
  bool is_part; /* whether it has only the rows of `picks`, and not all the table's */
  size_t count;
  uint32_t picks[];
} des_rows;

/* The userdata's values, which all lists made from one reading share. NAMES maps a column's place, from 1, to its name,
 * and each spelling met so far to its place. ADDED is the set of the fields that the model gave to rows. */
enum { DES_ROWS_PATH = 1, DES_ROWS_OWNER, DES_ROWS_NAMES, DES_ROWS_MADE, DES_ROWS_ADDED, DES_ROWS_ROW_METATABLE };
enum { DES_ROWS_VALUES = DES_ROWS_ROW_METATABLE };

#define DES_ROWS_DATA lua_upvalueindex(1)

/* Which of the table's rows stands at a position, from 0, of a list that is not filled. */
static inline size_t des_rows_pick(const des_rows *rows, size_t position) {
  return rows->is_part ? rows->picks[position] : position;
}

/* rows.c */

/* Pushes the userdata of the list of rows at `index`. Gives NULL, and pushes nothing, for any other value. */
des_rows *des_rows_push_data(lua_State *L, int index);

/* Pushes an empty list for the userdata on top of the stack. */
void des_rows_push_list(lua_State *L);

/* row.c */

/* The first upvalue, after a check that the first argument is a table. `call` may be NULL. */
des_rows *des_rows_data(lua_State *L, const char *call);
const char *des_rows_path(lua_State *L); /* pushes it too */
void des_rows_push_name(lua_State *L, size_t column);
void des_rows_push_row_metatable(lua_State *L, int data);

/* Whether the row on top of the stack still is as the file has it. The names of the columns lie below it. */
bool des_rows_is_as_read(lua_State *L, const des_table *table, size_t row);

/* Pushes a new row, with room for more fields. */
void des_rows_push_row(lua_State *L, size_t row, size_t more);

/* Pushes nil for an empty or stray cell. */
des_cell_kind des_rows_push_cell(lua_State *L, const des_table *table, size_t row, size_t column);

/* Whether the value at `key` is a string that names a column. If it must, and does not, that is an error. */
bool des_rows_find_column(lua_State *L, const char *call, int key, bool must, size_t *column);

/* Pushes "log.csv: row 7" for a position in the list at stack index 1, which may have been sorted or added to. */
const char *des_rows_push_place(lua_State *L, size_t position);

/* Pushes the key under which rows keep the column at `index`. Gives its number, or SIZE_MAX for an added field. */
size_t des_rows_push_key(lua_State *L, const char *call, int index);

/* rows:column, with the call's name for its errors. */
int des_rows_column(lua_State *L, const char *call);

/* methods.c. Pushes a method that is written in Lua, if there is one of this name. */
bool des_rows_push_method(lua_State *L, const char *name);

#endif
