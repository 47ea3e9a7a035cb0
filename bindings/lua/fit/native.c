/* Lends the engine's laws and likelihoods to des.fit. A law is given as a family's name and a list of parameters. */
#include "lua/fit/fit.h"

#include "lua/core/random.h"
#include "lua/core/sim.h"
#include "lua/module.h"
#include "random/stream.h"
#include "stats/likelihood.h"

#define CALL "fit"

enum { FAMILY = 1, PARAMETERS, VALUES };

static des_law chosen_law(lua_State *L, size_t parameter_count) {
  des_law law;
  if (!des_law_choose(&law, des_lua_text(L, FAMILY, CALL, "the law"), parameter_count))
    des_lua_fail(L, CALL, "there is no such law");
  return law;
}

static bool read_law(lua_State *L, des_law *law) {
  size_t count;
  const double *parameters = des_lua_numbers(L, PARAMETERS, CALL, "the parameters", &count);
  *law = chosen_law(L, count);
  return des_law_set(law, parameters);
}

static const des_observed *read_observed(lua_State *L, size_t *count) {
  const void *numbers = des_lua_numbers(L, VALUES, CALL, "the observations", count);
  *count /= sizeof(des_observed) / sizeof(double);
  return numbers;
}

void des_lua_push_numbers(lua_State *L, const double *numbers, size_t count) {
  lua_createtable(L, count < INT_MAX ? (int)count : 0, 0);
  for (size_t i = 0; i < count; i++) {
    lua_pushnumber(L, numbers[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
}

static int native_cdf(lua_State *L) {
  lua_settop(L, VALUES);
  des_law law;
  bool is_sound = read_law(L, &law);
  size_t count;
  double *values = des_lua_numbers(L, VALUES, CALL, "the values", &count);
  for (size_t i = 0; i < count; i++) values[i] = is_sound ? des_law_tails(&law, values[i]).below : NAN;
  des_lua_push_numbers(L, values, count);
  return 1;
}

static int native_log_likelihood(lua_State *L) {
  lua_settop(L, VALUES);
  des_law law;
  bool is_sound = read_law(L, &law);
  size_t count;
  const des_observed *observed = read_observed(L, &count);
  lua_pushnumber(L, is_sound ? des_log_likelihood(&law, observed, count) : -INFINITY);
  return 1;
}

static int native_climb(lua_State *L) {
  double reach = luaL_checknumber(L, VALUES + 1), tolerance = luaL_checknumber(L, VALUES + 2);
  luaL_checktype(L, PARAMETERS, LUA_TTABLE);
  size_t axis_count = lua_rawlen(L, PARAMETERS), count;
  des_law law = chosen_law(L, axis_count);
  des_axis axes[DES_LAW_MOST_PARAMETERS];
  for (size_t i = 0; i < axis_count; i++) {
    lua_rawgeti(L, PARAMETERS, (lua_Integer)i + 1);
    const double *given = des_lua_numbers(L, lua_gettop(L), CALL, "an axis", &count);
    if (count != sizeof(des_axis) / sizeof *given) des_lua_fail(L, CALL, "an axis has four numbers");
    axes[i] = (des_axis){given[0], given[1], given[2], given[3]};
    lua_pop(L, 2);
  }
  const des_observed *observed = read_observed(L, &count);
  double height = des_climb_likelihood(law, axes, observed, count, reach, tolerance), peak[DES_LAW_MOST_PARAMETERS];
  for (size_t i = 0; i < axis_count; i++) peak[i] = axes[i].value;
  des_lua_push_numbers(L, peak, axis_count);
  lua_pushnumber(L, height);
  return 2;
}

static int native_warn(lua_State *L) {
  des_lua_object *object = des_lua_self(L, &des_lua_stream_class, "distribution");
  const char *text = luaL_checkstring(L, 2);
  const des_stream *stream = object->engine;
  lua_State *outer = des_lua_enter(object->owner, L);
  des_warn(des_stream_sim(stream), "the stream \"%.100s\" %s", stream->name, text);
  des_lua_leave(object->owner, outer);
  return 0;
}

int des_lua_open_fitting(lua_State *L) {
  static const luaL_Reg functions[] = {{"cdf", native_cdf},
                                       {"log_likelihood", native_log_likelihood},
                                       {"climb", native_climb},
                                       {"warn", native_warn},
                                       {"is_resampled", des_lua_is_resampled},
                                       {"resample", des_lua_resample_counts},
                                       {"note", des_lua_note_input},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}

int des_lua_new_compound(lua_State *L, const char *call) {
  des_lua_self(L, &des_lua_stream_class, call);
  lua_settop(L, 2);
  des_lua_load(L, "fit/constructors");
  lua_pushstring(L, call);
  lua_rotate(L, 1, 2);
  lua_call(L, 3, 1);
  return 1;
}
