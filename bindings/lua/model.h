#ifndef DES_LUA_MODEL_H
#define DES_LUA_MODEL_H

#include <lua.h>

/* des.model: checks the table's fields and marks it as a model. */
int des_lua_model(lua_State *L);

typedef struct des_lua_model_times {
  const struct des_unit *unit; /* NULL if there is none */
  double duration, warmup;     /* INFINITY for none; NaN for "auto" */
} des_lua_model_times;

/* Checks and converts the times of the model's table. It may leave values on the stack. */
des_lua_model_times des_lua_read_times(lua_State *L, int model);

#endif
