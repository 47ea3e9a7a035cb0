/* Streams and distributions as Lua sees them. */
#include "lua/core/random.h"

#include <math.h>

#include "core/text.h"
#include "lua/core/check.h"
#include "lua/core/draws.h"
#include "lua/fit/fit.h"

bool des_lua_distribution_is_numeric(const des_lua_object *distribution) {
  draw_form form = ((const lua_distribution *)distribution)->form;
  return form != AS_BOOLEAN && form != AS_KEPT_VALUE;
}

static int push_kept_value(lua_State *L, lua_distribution *self) {
  des_distribution *distribution = &self->distribution;
  size_t position = distribution->family->pick ? distribution->family->pick(distribution) : 0;
  if (lua_getiuservalue(L, 1, KEPT_VALUES) != LUA_TTABLE)
    des_lua_fail(L, "draw", "the distribution has lost its values");
  lua_rawgeti(L, -1, (lua_Integer)position + 1);
  if (des_lua_counts_draws(&self->object))
    des_lua_count_draw(self, self->form == AS_KEPT_NUMBER ? lua_tonumber(L, -1) : NAN);
  return 1;
}

bool des_lua_push_kept_values(lua_State *L, int index) {
  if (((const lua_distribution *)lua_touserdata(L, index))->form != AS_KEPT_VALUE) return false;
  if (lua_getiuservalue(L, index, KEPT_VALUES) == LUA_TTABLE) return true;
  lua_pop(L, 1);
  return false;
}

static int distribution_draw(lua_State *L) {
  lua_distribution *self = (lua_distribution *)des_lua_self(L, &des_lua_distribution_class, "draw");
  if (DES_UNLIKELY(lua_gettop(L) > 1))
    des_lua_fail(L, des_distribution_family(&self->distribution),
                 "a draw takes no arguments; for other parameters, make another distribution");
  if (DES_UNLIKELY(self->form >= AS_KEPT_NUMBER)) return push_kept_value(L, self);
  double drawn = des_sample(&self->distribution);
  if (DES_LIKELY(self->form == AS_FLOAT))
    lua_pushnumber(L, drawn);
  else if (self->form == AS_INTEGER)
    des_lua_push_count(L, drawn);
  else
    lua_pushboolean(L, drawn != 0);
  return 1;
}

static int push_moment(lua_State *L, const char *call, double (*moment)(const des_distribution *)) {
  lua_distribution *self = (lua_distribution *)des_lua_self(L, &des_lua_distribution_class, call);
  if (self->form == AS_KEPT_VALUE) des_lua_fail(L, call, "this distribution's values are not all numbers");
  double value = moment(&self->distribution);
  if (self->distribution.varies_with_time)
    des_lua_fail(L, call, "it changes with the period; ask each part for its own");
  if (isnan(value) && self->distribution.parts && self->distribution.goes_in_turn)
    des_lua_fail(L, call, "that of a sum of sequences depends on how they fall in step");
  if (isnan(value)) des_lua_fail(L, call, "this distribution's values include both infinities");
  lua_pushnumber(L, value);
  return 1;
}

static int distribution_mean(lua_State *L) { return push_moment(L, "mean", des_distribution_mean); }

static int distribution_variance(lua_State *L) { return push_moment(L, "variance", des_distribution_variance); }

void des_lua_distribution_text(const lua_distribution *self, char text[DES_LUA_DISTRIBUTION_TEXT]) {
  if (self->form == AS_KEPT_VALUE)
    snprintf(text, DES_LUA_DISTRIBUTION_TEXT, "%s{...}", des_distribution_family(&self->distribution));
  else
    des_distribution_describe(&self->distribution, text, DES_LUA_DISTRIBUTION_TEXT);
}

static int distribution_tostring(lua_State *L) {
  char text[DES_LUA_DISTRIBUTION_TEXT];
  des_lua_distribution_text((lua_distribution *)des_lua_self(L, &des_lua_distribution_class, "tostring"), text);
  lua_pushstring(L, text);
  return 1;
}

static const luaL_Reg distribution_methods[] = {{"mean", distribution_mean},
                                                {"variance", distribution_variance},
                                                {"truncate", des_lua_distribution_truncate},
                                                {NULL, NULL}};

static const luaL_Reg distribution_metamethods[] = {{"__call", distribution_draw},
                                                    {"__tostring", distribution_tostring},
                                                    {"__add", des_lua_distribution_add},
                                                    {"__sub", des_lua_distribution_subtract},
                                                    {"__mul", des_lua_distribution_multiply},
                                                    {"__div", des_lua_distribution_divide},
                                                    {"__unm", des_lua_distribution_negate},
                                                    {"__pow", des_lua_refuse_arithmetic},
                                                    {"__mod", des_lua_refuse_arithmetic},
                                                    {"__idiv", des_lua_refuse_arithmetic},
                                                    {"__lt", des_lua_refuse_comparison},
                                                    {"__le", des_lua_refuse_comparison},
                                                    {NULL, NULL}};

const des_lua_class des_lua_distribution_class = {"distribution", distribution_methods, distribution_metamethods, 1};

/* The narrowest form that gives the value on top of the stack back as it was. */
static draw_form form_of_value(lua_State *L) {
  if (lua_type(L, -1) != LUA_TNUMBER) return AS_KEPT_VALUE;
  if (!lua_isinteger(L, -1)) return AS_FLOAT;
  return fabs(lua_tonumber(L, -1)) < 0x1p53 ? AS_INTEGER : AS_KEPT_NUMBER;
}

/* Reads the list on top of the stack. The engine gets its numbers, with 0 for anything else. If the form needs them,
 * a copy of the values is left on top. */
static draw_form read_values(lua_State *L, const char *call, des_parameter *parameter) {
  int list = lua_gettop(L);
  size_t count = des_lua_list(L, list, call, parameter->name);
  double *numbers = lua_newuserdatauv(L, count * sizeof *numbers, 0);
  draw_form form = AS_FLOAT;
  for (size_t i = 0; i < count; i++) {
    numbers[i] = lua_rawgeti(L, list, (lua_Integer)i + 1) == LUA_TNUMBER ? lua_tonumber(L, -1) : 0;
    draw_form own = form_of_value(L);
    lua_pop(L, 1);
    if (i == 0 || own == AS_KEPT_VALUE)
      form = own;
    else if (own != form && form != AS_KEPT_VALUE)
      form = AS_KEPT_NUMBER;
  }
  parameter->values = numbers;
  parameter->count = count;
  if (form < AS_KEPT_NUMBER) return form;
  lua_newtable(L);
  for (lua_Integer i = 1; i <= (lua_Integer)count; i++) {
    lua_rawgeti(L, list, i);
    lua_rawseti(L, -2, i);
  }
  return form;
}

/* Likewise for the one value of a constant. */
static draw_form read_value(lua_State *L, des_parameter *parameter) {
  draw_form form = form_of_value(L);
  if (form != AS_KEPT_VALUE) parameter->value = lua_tonumber(L, -1);
  if (form < AS_KEPT_NUMBER) return form;
  lua_createtable(L, 1, 0);
  lua_pushvalue(L, -2);
  lua_rawseti(L, -2, 1);
  return form;
}

typedef struct arguments {
  des_parameter parameters[DES_MAX_PARAMETERS];
  size_t count;
  draw_form form;
  int kept_values; /* their place on the stack, or 0 */
} arguments;

/* What the parameters point at stays on the stack. */
static void read_arguments(lua_State *L, const des_family *family, arguments *read) {
  const char *call = family->name;
  if (lua_type(L, 2) != LUA_TTABLE || lua_rawlen(L, 2) > 0)
    des_lua_fail(L, call, "parameters go by name, as in %s{ %s = ... }; give %s", call, family->parameters[0],
                 family->usage);
  des_lua_options(L, 2, call, family->parameters);
  for (size_t at = 0; family->parameters[at]; at++) {
    const char *name = family->parameters[at];
    if (!des_lua_option(L, 2, name)) continue;
    des_parameter *parameter = &read->parameters[read->count++];
    parameter->name = name;
    if (at == 0 && family->draws == DES_DRAWS_GIVEN_VALUES) {
      read->form = family->takes_lists ? read_values(L, call, parameter) : read_value(L, parameter);
      if (read->form >= AS_KEPT_NUMBER) read->kept_values = lua_gettop(L);
    } else if (family->takes_lists) {
      parameter->values = des_lua_numbers(L, lua_gettop(L), call, name, &parameter->count);
    } else {
      parameter->value = des_lua_number(L, lua_gettop(L), call, name);
    }
  }
}

static int new_distribution(lua_State *L, const char *call) {
  des_lua_object *stream = des_lua_self(L, &des_lua_stream_class, call);
  const des_family *family = des_family_named(call);
  arguments read = {.form = family->draws == DES_DRAWS_INTEGERS   ? AS_INTEGER
                            : family->draws == DES_DRAWS_BOOLEANS ? AS_BOOLEAN
                                                                  : AS_FLOAT};
  read_arguments(L, family, &read);
  if (strcmp(call, "empirical") == 0)
    des_lua_resample_values(L, stream, read.parameters, read.kept_values, read.form != AS_KEPT_VALUE);
  size_t size = offsetof(lua_distribution, distribution) + des_distribution_size(read.parameters, read.count);
  lua_distribution *made = (lua_distribution *)des_lua_new_object(L, &des_lua_distribution_class, size, 1);
  if (read.kept_values) {
    lua_pushvalue(L, read.kept_values);
    lua_setiuservalue(L, -2, KEPT_VALUES);
  }
  des_lua_try(L, stream, call,
              des_distribution_init(&made->distribution, stream->engine, family, read.parameters, read.count));
  made->form = read.form;
  made->object.engine = &made->distribution;
  if (des_lua_counts_draws(&made->object)) des_lua_count_samples(made);
  return 1;
}

// clang-format off
#define EACH_FAMILY(X) \
  X(exponential) X(uniform) X(integer) X(normal) X(lognormal) X(triangular) X(gamma) X(erlang) X(weibull) X(beta) \
  X(pert) X(pareto) X(hyperexponential) X(poisson) X(binomial) X(geometric) X(bernoulli) X(discrete) X(empirical) \
  X(sequence) X(constant)
// clang-format on
#define FAMILY_FUNCTION(name)                                                                                          \
  static int stream_##name(lua_State *L) { return new_distribution(L, #name); }
#define FAMILY_METHOD(name) {#name, stream_##name},
#define COMPOUND_FUNCTION(name)                                                                                        \
  static int stream_##name(lua_State *L) { return des_lua_new_compound(L, #name); }

EACH_FAMILY(FAMILY_FUNCTION)
DES_LUA_EACH_COMPOUND(COMPOUND_FUNCTION)

static int stream_random(lua_State *L) {
  des_lua_object *self = des_lua_self(L, &des_lua_stream_class, "random");
  if (DES_UNLIKELY(lua_gettop(L) > 1))
    des_lua_fail(L, "random", "it takes no arguments; for a range, use integer{ min, max } or uniform{ min, max }");
  double drawn = des_uniform(self->engine);
  if (des_lua_counts_draws(self)) des_lua_count_uniform(self, drawn);
  lua_pushnumber(L, drawn);
  return 1;
}

static int stream_equals(lua_State *L) {
  des_lua_object *a = des_lua_test(L, 1, &des_lua_stream_class), *b = des_lua_test(L, 2, &des_lua_stream_class);
  lua_pushboolean(L, a && b && a->owner == b->owner && a->engine == b->engine);
  return 1;
}

static const luaL_Reg stream_methods[] = {{"random", stream_random},
                                          {"mixture", des_lua_stream_mixture},
                                          EACH_FAMILY(FAMILY_METHOD) DES_LUA_EACH_COMPOUND(FAMILY_METHOD){NULL, NULL}};
static const luaL_Reg stream_metamethods[] = {{"__eq", stream_equals}, {NULL, NULL}};

const des_lua_class des_lua_stream_class = {"stream", stream_methods, stream_metamethods, 0};

int des_lua_sim_stream(lua_State *L) {
  des_lua_object *sim = des_lua_self(L, &des_lua_sim_class, "stream");
  const char *name = des_lua_text(L, 2, "stream", "the name");
  des_lua_object *made = des_lua_new_object(L, &des_lua_stream_class, sizeof *made, 1);
  des_stream *stream;
  des_lua_try(L, sim, "stream", des_stream_named(sim->engine, name, &stream));
  made->engine = stream;
  return 1;
}
