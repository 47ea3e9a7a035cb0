/* Distributions made of others, as Lua sees them. A whole keeps the userdata of its parts in a list. */
#include "random/composite.h"

#include "lua/core/delay.h"
#include "lua/core/draws.h"
#include "lua/core/methods.h"

static const char ARITHMETIC[] = "arithmetic on a distribution";

static bool is_distribution(lua_State *L, int index) { return des_lua_test(L, index, &des_lua_distribution_class); }

static bool gives_integers(lua_State *L, int index) {
  if (!is_distribution(L, index)) return lua_isinteger(L, index);
  return ((const lua_distribution *)lua_touserdata(L, index))->form == AS_INTEGER;
}

/* Replaces the list of parts on top of the stack with the whole. `parent` is any object of the simulation. */
static int push_whole(lua_State *L, int parent, const char *call, const des_composition *composition, bool is_whole) {
  size_t size = offsetof(lua_distribution, distribution) + des_composite_size(composition);
  lua_distribution *made = (lua_distribution *)des_lua_new_object(L, &des_lua_distribution_class, size, parent);
  lua_insert(L, -2);
  lua_setiuservalue(L, -2, KEPT_VALUES);
  des_lua_try(L, &made->object, call,
              des_composite_init(&made->distribution, des_lua_engine(&made->object), composition));
  made->form = is_whole ? AS_INTEGER : AS_FLOAT;
  made->object.engine = &made->distribution;
  if (des_lua_counts_draws(&made->object)) des_lua_count_samples(made);
  return 1;
}

/* Pushes a whole whose parts stand on the stack from `first` on. */
static int compose(lua_State *L, int first, const char *call, des_composition composition, bool is_whole) {
  const des_lua_object *object = des_lua_test(L, first, &des_lua_distribution_class);
  if (!object || !des_lua_is_open(object)) des_lua_bad_value(L, first, call, "each part", "a distribution in use");
  des_distribution *parts[2];
  lua_createtable(L, (int)composition.count, 0);
  for (int i = 0; i < (int)composition.count; i++) {
    parts[i] = des_lua_delay_distribution(L, first + i, object->owner, call, "a part");
    lua_pushvalue(L, first + i);
    lua_rawseti(L, -2, i + 1);
  }
  composition.parts = parts;
  return push_whole(L, first, call, &composition, is_whole);
}

static int push_linear(lua_State *L, int part, des_linear linear, bool is_whole) {
  des_composition composition = {.family = &des_linear_family, .count = 1, .linear = linear};
  return compose(L, part, ARITHMETIC, composition, is_whole);
}

static double operand(lua_State *L, int index) {
  if (lua_type(L, index) != LUA_TNUMBER)
    des_lua_bad_value(L, index, ARITHMETIC, "the other side", "a number or a distribution");
  return lua_tonumber(L, index);
}

static bool both_give_integers(lua_State *L) { return gives_integers(L, 1) && gives_integers(L, 2); }

static int add_with_sign(lua_State *L, double sign) {
  bool is_whole = both_give_integers(L);
  if (!is_distribution(L, 2)) return push_linear(L, 1, (des_linear){1, 1, sign * operand(L, 2)}, is_whole);
  if (!is_distribution(L, 1)) return push_linear(L, 2, (des_linear){sign, 1, operand(L, 1)}, is_whole);
  if (sign < 0) {
    push_linear(L, 2, (des_linear){-1, 1, 0}, is_whole);
    lua_replace(L, 2);
  }
  return compose(L, 1, ARITHMETIC, (des_composition){.family = &des_sum_family, .count = 2}, is_whole);
}

int des_lua_distribution_add(lua_State *L) { return add_with_sign(L, 1); }

int des_lua_distribution_subtract(lua_State *L) { return add_with_sign(L, -1); }

int des_lua_distribution_negate(lua_State *L) {
  return push_linear(L, 1, (des_linear){-1, 1, 0}, gives_integers(L, 1));
}

int des_lua_distribution_multiply(lua_State *L) {
  if (is_distribution(L, 1) && is_distribution(L, 2)) return des_lua_refuse_arithmetic(L);
  int part = is_distribution(L, 1) ? 1 : 2;
  return push_linear(L, part, (des_linear){operand(L, 3 - part), 1, 0}, both_give_integers(L));
}

int des_lua_distribution_divide(lua_State *L) {
  if (is_distribution(L, 2)) return des_lua_refuse_arithmetic(L);
  return push_linear(L, 1, (des_linear){1, operand(L, 2), 0}, false);
}

/* The advice is a function, since a value drawn once in setup would be the same for every job. */
int des_lua_refuse_arithmetic(lua_State *L) {
  des_lua_fail(L, NULL,
               "distributions can be added, subtracted, and multiplied or divided by a number. For anything else, "
               "give a function that draws anew each time, as in function() return a() * b() end");
}

int des_lua_refuse_comparison(lua_State *L) {
  des_lua_fail(L, NULL,
               "a distribution cannot be compared. To bound its draws, use d:truncate{ min = ..., max = ... }; to test "
               "one, call it to draw each time that one is needed, as in function() return d() < 5 end");
}

int des_lua_distribution_truncate(lua_State *L) {
  static const char call[] = "truncate", *const names[] = {"min", "max", NULL};
  des_lua_self(L, &des_lua_distribution_class, call);
  des_lua_options(L, 2, call, names);
  if (!des_lua_option(L, 2, "min") && !des_lua_option(L, 2, "max")) des_lua_fail(L, call, "give min, max or both");
  des_composition composition = {.family = &des_truncated_family,
                                 .count = 1,
                                 .min = des_lua_number_option(L, 2, call, "min", -INFINITY),
                                 .max = des_lua_number_option(L, 2, call, "max", INFINITY)};
  return compose(L, 1, call, composition, gives_integers(L, 1));
}

/* Pushes a choice among the numbers and distributions of the list at `list`, whose length is in the composition. */
static int push_choice(lua_State *L, int list, const char *call, des_composition composition) {
  const des_lua_sim *sim = ((const des_lua_object *)lua_touserdata(L, 1))->owner;
  double *values = lua_newuserdatauv(L, composition.count * sizeof *values, 0);
  des_distribution **parts = lua_newuserdatauv(L, composition.count * sizeof(des_distribution *), 0);
  bool is_whole = true;
  lua_newtable(L);
  for (size_t i = 0; i < composition.count; i++) {
    lua_rawgeti(L, list, (lua_Integer)i + 1);
    des_quantity choice = des_lua_quantity(L, lua_gettop(L), sim, call, "each of the values");
    values[i] = choice.value;
    parts[i] = choice.distribution;
    is_whole &= gives_integers(L, -1);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  composition.values = values;
  composition.parts = parts;
  return push_whole(L, 1, call, &composition, is_whole);
}

int des_lua_stream_mixture(lua_State *L) {
  static const char call[] = "mixture", *const names[] = {"values", "weights", NULL};
  des_composition mixture = {.family = &des_mixture_family,
                             .stream = des_lua_self(L, &des_lua_stream_class, call)->engine};
  lua_settop(L, 2);
  des_lua_options(L, 2, call, names);
  if (!des_lua_option(L, 2, "values")) des_lua_fail(L, call, "values is missing; give {values, weights}");
  size_t weight_count = mixture.count = des_lua_list(L, 3, call, "values");
  if (des_lua_option(L, 2, "weights")) mixture.weights = des_lua_numbers(L, -1, call, "weights", &weight_count);
  if (weight_count != mixture.count)
    des_lua_fail(L, call, "values and weights must be equally long, but have %zu and %zu entries", mixture.count,
                 weight_count);
  return push_choice(L, 3, call, mixture);
}

int des_lua_sim_by_period(lua_State *L) {
  static const char call[] = "by_period";
  des_lua_self_sim(L, call);
  size_t count = des_lua_list(L, 2, call, "the argument");
  return push_choice(L, 2, call, (des_composition){.family = &des_by_period_family, .count = count});
}
