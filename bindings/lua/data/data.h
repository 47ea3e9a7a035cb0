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

#endif
