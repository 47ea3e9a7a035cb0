/* Lists of needs, such as { nurses, { rooms, 2 }, { any = { a, b }, speeds = { 1, 0.8 } } }. */
#ifndef DES_LUA_STATIONS_NEEDS_H
#define DES_LUA_STATIONS_NEEDS_H

#include <desrun/engine/staff.h>

#include "lua/core/sim.h"

typedef struct des_lua_needs {
  size_t count, units_used;
  des_need needs[DES_MOST_NEEDS];
  des_units units[DES_MOST_ALTERNATIVES];
} des_lua_needs;

/* Whether the value is a table whose keys are the names of classes, rather than one list. */
bool des_lua_needs_go_by_class(lua_State *L, int index);

/* Reads and checks a list, or one need on its own. Its resources are left on the stack, where no finalizer can take
 * them away. `what` names it in messages. */
void des_lua_read_needs(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what,
                        des_tenure tenure, des_lua_needs *list);

#endif
