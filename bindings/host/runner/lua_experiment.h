/* des.experiment(path, options). */
#ifndef DES_HOST_RUNNER_LUA_EXPERIMENT_H
#define DES_HOST_RUNNER_LUA_EXPERIMENT_H

#include <desrun/host/summary.h>

#include "lua/core/check.h"

int des_lua_experiment(lua_State *L);

/* Pushes a table of the same shape as the command's JSON. */
void des_lua_push_summary(lua_State *L, const des_experiment *experiment, const des_summary *summary);

#endif
