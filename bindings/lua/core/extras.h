/* The options `within`, `occupancy` and `by_period`. */
#ifndef DES_LUA_CORE_EXTRAS_H
#define DES_LUA_CORE_EXTRAS_H

#include "lua/core/check.h"

typedef struct des_lua_extras {
  const double *within;
  const char *const *labels, *const *measures;
  size_t within_count, measure_count, occupancy;
  bool by_period;
} des_lua_extras;

/* From options that were checked for unknown names, and may be nil. Leaves what the lists point at on the stack. */
des_lua_extras des_lua_read_extras(lua_State *L, int options, const des_sim *engine, const char *call);

/* `context` is a des_lua_extras. */
des_status des_lua_set_extras(des_object *object, const void *context);

/* Sets the extras of the newest engine object and gives it to its userdata; or undoes it, and raises the error. */
void des_lua_adopt(lua_State *L, des_lua_object *self, const char *call, void *object, const des_lua_extras *extras);

#endif
