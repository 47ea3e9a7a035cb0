/* des.data: tables from files, as lists of rows. */
#ifndef DES_LUA_DATA_DATA_H
#define DES_LUA_DATA_DATA_H

#include "lua/core/object.h"
#include "tables/table.h"

/* Pushes the `des.data` table. */
int des_lua_open_data(lua_State *L);

/* Pushes a list of the table's rows. It keeps two values from the stack: the path, for messages, and whatever owns the
 * table's memory. */
void des_lua_push_rows(lua_State *L, const des_table *table, int path, int owner);

/* If the value is a list of rows, pushes a table of all that its contents depend on, besides the items that it holds
 * itself. Making a row does not change that table, and states that share the parsed file get equal ones. */
bool des_lua_push_rows_identity(lua_State *L, int index);

/* Warns as the model's line: through the host, or else on io.stderr, as Lua's `warn` is off unless asked for. */
void des_lua_data_warn(lua_State *L, const char *call, const char *text);

/* What a state remembers of the last table with dates that it read. It holds no pointers, so it can be copied. */
typedef struct des_lua_origin {
  bool is_set, is_given;
  double origin, first_day, last_day;
  uint64_t source, names; /* hashes: of its path and sheet, and of the names of its columns of dates */
  char path[160];
} des_lua_origin;

des_lua_origin *des_lua_last_origin(lua_State *L);
void des_lua_forget_origin(lua_State *L);

/* Makes `next` the last. Raises or warns if the two count from different days and nobody asked for that. */
void des_lua_follow_origin(lua_State *L, const des_lua_origin *next);
void des_lua_check_origin(lua_State *L, const des_table *table, const char *path, const des_table_options *options);

#endif
