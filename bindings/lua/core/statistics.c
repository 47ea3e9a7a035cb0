#include "lua/core/statistics.h"

#include <math.h>

#include "lua/core/check.h"
#include "lua/core/extras.h"
#include "lua/core/fields.h"
#include "stats/tally.h"

static const luaL_Reg released[] = {{"__gc", des_lua_release_object}, {NULL, NULL}};

static int push_count(lua_State *L, uint64_t count) {
  lua_pushinteger(L, (lua_Integer)count);
  return 1;
}

/* A reader that was handed a value, as in level:value(3), is a setter by mistake. */
static void *reading(lua_State *L, const des_lua_class *class, const char *call) {
  des_lua_object *self = des_lua_self(L, class, call);
  if (DES_UNLIKELY(lua_gettop(L) > 1))
    des_lua_fail(L, call, "it only reads the %s, and takes no arguments", class->name);
  return self->engine;
}

static int tally_add(lua_State *L) {
  des_lua_object *self = des_lua_self(L, &des_lua_tally_class, "add");
  des_lua_try(L, self, "add", des_tally_add(self->engine, des_lua_number(L, 2, "add", "the value")));
  return 0;
}

static des_tally *read_tally(lua_State *L, const char *call) { return reading(L, &des_lua_tally_class, call); }
static int tally_count(lua_State *L) { return push_count(L, des_tally_count(read_tally(L, "count"))); }
static int tally_sum(lua_State *L) { return des_lua_push_measure(L, des_tally_sum(read_tally(L, "sum"))); }
static int tally_mean(lua_State *L) { return des_lua_push_measure(L, des_tally_mean(read_tally(L, "mean"))); }
static int tally_variance(lua_State *L) {
  return des_lua_push_measure(L, des_tally_variance(read_tally(L, "variance")));
}
static int tally_sd(lua_State *L) { return des_lua_push_measure(L, des_tally_sd(read_tally(L, "sd"))); }
static int tally_min(lua_State *L) { return des_lua_push_measure(L, des_tally_min(read_tally(L, "min"))); }
static int tally_max(lua_State *L) { return des_lua_push_measure(L, des_tally_max(read_tally(L, "max"))); }

static int tally_quantile(lua_State *L) {
  des_lua_object *self = des_lua_self(L, &des_lua_tally_class, "quantile");
  double q = des_lua_number(L, 2, "quantile", "q");
  if (!(q >= 0 && q <= 1)) des_lua_bad_value(L, 2, "quantile", "q", "from 0 to 1, such as 0.95");
  return des_lua_push_measure(L, des_tally_quantile(self->engine, q));
}

static void push_bin(lua_State *L, des_bin bin) {
  lua_createtable(L, 0, 3);
  lua_pushnumber(L, bin.from);
  lua_setfield(L, -2, "from");
  lua_pushnumber(L, bin.to);
  lua_setfield(L, -2, "to");
  des_lua_set_count(L, "count", bin.count);
}

static int tally_histogram(lua_State *L) {
  const des_tally *tally = read_tally(L, "histogram");
  if (tally->histogram.kind == DES_HISTOGRAM_NONE)
    des_lua_fail(L, "histogram", "%s keeps none; make it with { histogram = true }",
                 des_object_label(&tally->object).text);
  /* The bins are copied at one moment, since a finalizer may add to the tally while the tables are made. */
  des_bin *bins = lua_newuserdatauv(L, (des_tally_bin_count(tally) + DES_AUTOMATIC_BINS) * sizeof *bins, 0);
  size_t count = des_tally_bin_count(tally);
  for (size_t i = 0; i < count; i++) bins[i] = des_tally_bin(tally, i);
  uint64_t underflow = des_tally_underflow(tally), overflow = des_tally_overflow(tally);
  lua_createtable(L, (int)count, 2);
  des_lua_set_count(L, "underflow", underflow);
  des_lua_set_count(L, "overflow", overflow);
  for (size_t i = 0; i < count; i++) {
    push_bin(L, bins[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

static const luaL_Reg tally_methods[] = {{"add", tally_add},
                                         {"count", tally_count},
                                         {"sum", tally_sum},
                                         {"mean", tally_mean},
                                         {"variance", tally_variance},
                                         {"sd", tally_sd},
                                         {"min", tally_min},
                                         {"max", tally_max},
                                         {"quantile", tally_quantile},
                                         {"histogram", tally_histogram},
                                         {NULL, NULL}};

const des_lua_class des_lua_tally_class = {"tally", tally_methods, released, 0};

/* Leaves the option on the stack. */
static double histogram_field(lua_State *L, int table, const char *name, const char *what) {
  if (!des_lua_option(L, table, name)) lua_pushnil(L);
  return des_lua_number(L, lua_gettop(L), "tally", what);
}

static void read_histogram(lua_State *L, int index, des_tally_options *options) {
  static const char *const names[] = {"min", "max", "bins", NULL};
  if (lua_isboolean(L, index)) {
    if (lua_toboolean(L, index)) options->histogram = DES_HISTOGRAM_AUTOMATIC;
    return;
  }
  if (!lua_istable(L, index) || lua_rawlen(L, index) > 0)
    des_lua_fail(L, "tally", "histogram must be true, or a table such as { min = 0, max = 10, bins = 20 }");
  des_lua_options(L, index, "tally", names);
  options->histogram = DES_HISTOGRAM_FIXED;
  options->histogram_min = histogram_field(L, index, "min", "the histogram's min");
  options->histogram_max = histogram_field(L, index, "max", "the histogram's max");
  double bins = histogram_field(L, index, "bins", "the histogram's bins");
  if (!(bins >= 1 && bins <= DES_MAX_BINS) || bins != floor(bins))
    des_lua_bad_value(L, lua_gettop(L), "tally", "the histogram's bins", "a whole number from 1 to a million");
  options->histogram_bins = (size_t)bins;
}

int des_lua_sim_tally(lua_State *L) {
  static const char *const names[] = {"quantiles", "histogram", "within", "by_period", NULL};
  des_sim *sim = des_lua_self(L, &des_lua_sim_class, "tally")->engine;
  lua_settop(L, 3);
  const char *name = des_lua_name(L, 2, "tally");
  des_tally_options options = {0};
  des_lua_options(L, 3, "tally", names);
  if (des_lua_option(L, 3, "quantiles"))
    options.quantiles = des_lua_numbers(L, lua_gettop(L), "tally", "quantiles", &options.quantile_count);
  if (des_lua_option(L, 3, "histogram")) read_histogram(L, lua_gettop(L), &options);
  des_lua_extras extras = des_lua_read_extras(L, 3, sim, "tally");
  des_lua_object *made = des_lua_new_object(L, &des_lua_tally_class, sizeof *made, 1);
  des_tally *tally;
  des_lua_try(L, made, "tally", des_tally_new(sim, name, &options, &tally));
  des_lua_adopt(L, made, "tally", tally, &extras);
  return 1;
}

static int level_set(lua_State *L) {
  des_lua_object *self = des_lua_self(L, &des_lua_level_class, "set");
  des_lua_try(L, self, "set", des_level_set(self->engine, des_lua_number(L, 2, "set", "the value")));
  return 0;
}

static int level_add(lua_State *L) {
  des_lua_object *self = des_lua_self(L, &des_lua_level_class, "add");
  des_lua_try(L, self, "add", des_level_add(self->engine, des_lua_number(L, 2, "add", "the change")));
  return 0;
}

static des_level *read_level(lua_State *L, const char *call) { return reading(L, &des_lua_level_class, call); }
static int level_value(lua_State *L) { return des_lua_push_measure(L, des_level_value(read_level(L, "value"))); }
static int level_mean(lua_State *L) { return des_lua_push_measure(L, des_level_mean(read_level(L, "mean"))); }
static int level_max(lua_State *L) { return des_lua_push_measure(L, des_level_max(read_level(L, "max"))); }

static const luaL_Reg level_methods[] = {{"set", level_set},   {"add", level_add}, {"value", level_value},
                                         {"mean", level_mean}, {"max", level_max}, {NULL, NULL}};

const des_lua_class des_lua_level_class = {"level", level_methods, released, 0};

int des_lua_sim_level(lua_State *L) {
  static const char *const names[] = {"occupancy", "by_period", NULL};
  des_sim *sim = des_lua_self(L, &des_lua_sim_class, "level")->engine;
  lua_settop(L, 4);
  const char *name = des_lua_name(L, 2, "level");
  if (lua_istable(L, 3) && des_lua_options(L, 3, "level", names) && lua_isnil(L, 4)) lua_rotate(L, 3, 1);
  double initial = lua_isnil(L, 3) ? 0 : des_lua_number(L, 3, "level", "the initial value");
  des_lua_options(L, 4, "level", names);
  des_lua_extras extras = des_lua_read_extras(L, 4, sim, "level");
  des_lua_object *made = des_lua_new_object(L, &des_lua_level_class, sizeof *made, 1);
  des_level *level;
  des_lua_try(L, made, "level", des_level_new(sim, name, initial, &level));
  des_lua_adopt(L, made, "level", level, &extras);
  return 1;
}

static int counter_add(lua_State *L) {
  des_lua_object *self = des_lua_self(L, &des_lua_counter_class, "add");
  lua_Integer amount = 1;
  int type = lua_type(L, 2), whole = type == LUA_TNONE || type == LUA_TNIL;
  if (type == LUA_TNUMBER) amount = lua_tointegerx(L, 2, &whole);
  if (DES_UNLIKELY(!whole)) des_lua_bad_value(L, 2, "add", "the amount", "a whole number (a tally sums any numbers)");
  des_lua_try(L, self, "add", des_counter_add(self->engine, amount));
  return 0;
}

static des_counter *read_counter(lua_State *L, const char *call) { return reading(L, &des_lua_counter_class, call); }
static int counter_count(lua_State *L) { return push_count(L, des_counter_count(read_counter(L, "count"))); }
static int counter_rate(lua_State *L) { return des_lua_push_measure(L, des_counter_rate(read_counter(L, "rate"))); }

static const luaL_Reg counter_methods[] = {
    {"add", counter_add}, {"count", counter_count}, {"rate", counter_rate}, {NULL, NULL}};

const des_lua_class des_lua_counter_class = {"counter", counter_methods, released, 0};

int des_lua_sim_counter(lua_State *L) {
  static const char *const names[] = {"by_period", NULL};
  des_sim *sim = des_lua_self(L, &des_lua_sim_class, "counter")->engine;
  lua_settop(L, 3);
  const char *name = des_lua_name(L, 2, "counter");
  if (!lua_isnil(L, 3) && !lua_istable(L, 3))
    des_lua_fail(L, "counter", "it takes only a name and options, and starts at 0");
  des_lua_options(L, 3, "counter", names);
  des_lua_extras extras = des_lua_read_extras(L, 3, sim, "counter");
  des_lua_object *made = des_lua_new_object(L, &des_lua_counter_class, sizeof *made, 1);
  des_counter *counter;
  des_lua_try(L, made, "counter", des_counter_new(sim, name, &counter));
  des_lua_adopt(L, made, "counter", counter, &extras);
  return 1;
}
