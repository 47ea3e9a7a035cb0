/* The parts of des.fit that are written in C. */
#ifndef DES_LUA_FIT_FIT_H
#define DES_LUA_FIT_FIT_H

#include <desrun/engine/random.h>

#include "lua/core/object.h"

/* Pushes the functions that des/fit/native.lua describes. */
int des_lua_open_fitting(lua_State *L);

/* The methods of a stream that take the parameters of shifted and mixed fits. */
// clang-format off
#define DES_LUA_EACH_COMPOUND(X) \
  X(shifted_exponential) X(shifted_gamma) X(shifted_weibull) X(shifted_lognormal) X(lognormal_mixture) X(gamma_mixture)
// clang-format on
int des_lua_new_compound(lua_State *L, const char *call);

/* resample.c. In a run on resampled data, replaces an empirical distribution's values by a resample, and likewise the
 * table at `kept`, unless that is 0. What `list` then points at stays on the stack. */
void des_lua_resample_values(lua_State *L, const des_lua_object *stream, des_parameter *list, int kept,
                             bool is_numeric);
int des_lua_is_resampled(lua_State *L);
int des_lua_resample_counts(lua_State *L);
int des_lua_note_input(lua_State *L);

void des_lua_push_numbers(lua_State *L, const double *numbers, size_t count);

#endif
