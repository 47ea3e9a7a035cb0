/* sim:arrivals. A source is anchored while it has arrivals to come, and its userdata holds what it draws from. */
#include <math.h>

#include "lua/core/delay.h"
#include "lua/core/handlers.h"
#include "lua/core/methods.h"
#include "lua/core/time.h"
#include "lua/processes/process.h"
#include "lua/stations/fields.h"
#include "lua/stations/shifts.h"
#include "lua/stations/station.h"
#include "stations/source.h"

static const char CALL[] = "arrivals";

enum { OPTIONS = 2, SELF };
enum { KEPT_GAP = 2, KEPT_BATCH, KEPT_CLASS, KEPT_WITH };

typedef struct source_object {
  des_lua_object object;
  intptr_t handler;
  des_lua_site site;
  bool owns_handler;
} source_object;

static const des_lua_class source_class;

static des_status call_handler(des_sim *engine, uint64_t number, void *context) {
  des_lua_sim *sim = engine->binding;
  lua_State *L = des_lua_take_driver(engine);
  if (DES_UNLIKELY(!L)) return DES_ERROR_STATE;
  sim->running_handler = ((source_object *)context)->handler;
  lua_rawgeti(L, DES_LUA_HANDLERS, sim->running_handler);
  lua_pushinteger(L, (lua_Integer)number);
  lua_call(L, 1, 0);
  sim->running_handler = 0;
  des_lua_leave(sim, L);
  return DES_OK;
}

static des_status spawn_process(des_sim *engine, uint64_t number, void *context) {
  const source_object *source = context;
  lua_State *L = des_lua_take_driver(engine);
  if (DES_UNLIKELY(!L)) return DES_ERROR_STATE;
  lua_rawgeti(L, DES_LUA_HANDLERS, source->handler);
  lua_pushinteger(L, (lua_Integer)number);
  des_lua_spawn(L, engine->binding, 1, source->site);
  lua_pop(L, 1);
  des_lua_leave(engine->binding, L);
  return DES_OK;
}

static void describe(des_sim *engine, void *context, char *name, size_t size) {
  des_lua_handler_name(engine->binding, ((source_object *)context)->handler, name, size);
}

intptr_t des_lua_source_handler(const des_source *source) {
  return source->describe == describe ? ((const source_object *)source->context)->handler : 0;
}

static void let_go(lua_State *L, const source_object *source) {
  if (source->owns_handler) {
    des_lua_push_table(L, DES_LUA_HANDLERS);
    lua_pushnil(L);
    lua_rawseti(L, -2, source->handler);
    lua_pop(L, 1);
  }
  lua_pushnil(L);
  des_lua_anchor(L, source);
}

static void ended(des_sim *engine, void *context) {
  lua_State *L = ((des_lua_sim *)engine->binding)->L;
  if (L) let_go(L, context);
}

static int source_stop(lua_State *L) {
  const source_object *source = (source_object *)des_lua_self(L, &source_class, "stop");
  des_source_stop(source->object.engine);
  let_go(L, source);
  return 0;
}

static const luaL_Reg methods[] = {{"stop", source_stop}, {NULL, NULL}};
static const luaL_Reg metamethods[] = {{"__gc", des_lua_release_object}, {NULL, NULL}};
static const des_lua_class source_class = {"source", methods, metamethods, KEPT_WITH - 1};

static bool is_given(lua_State *L, const char *name) {
  bool given = des_lua_option(L, OPTIONS, name);
  lua_pop(L, given);
  return given;
}

static void check_combination(lua_State *L) {
  if (is_given(L, "every") + is_given(L, "at") + is_given(L, "rates") != 1)
    des_lua_fail(L, CALL, "say when they come with exactly one of every, at and rates");
  if (is_given(L, "call") + is_given(L, "spawn") + is_given(L, "to") != 1)
    des_lua_fail(L, CALL,
                 "say what happens with exactly one of call = handler, spawn = function and to = station "
                 "(a variable that is not defined yet counts as missing)");
  int lengths = is_given(L, "period") + is_given(L, "durations");
  if (!is_given(L, "rates") && (lengths || is_given(L, "stream") || is_given(L, "cycle")))
    des_lua_fail(L, CALL, "period, durations, stream and cycle go only with rates");
  if (is_given(L, "rates") && !(lengths == 1 && is_given(L, "stream")))
    des_lua_fail(
        L, CALL,
        "rates need period, how long each rate lasts, or else a list of durations; and stream = sim:stream(name)");
  if (is_given(L, "class") && !is_given(L, "to")) des_lua_fail(L, CALL, "class goes only with to = station");
  if (is_given(L, "with") && !is_given(L, "to")) des_lua_fail(L, CALL, "with goes only with to = station");
}

static const des_quantity *read_quantity(lua_State *L, const des_lua_sim *sim, const char *name, int user_value,
                                         des_quantity *quantity) {
  if (!des_lua_option(L, OPTIONS, name)) return NULL;
  if (lua_isfunction(L, -1))
    *quantity = (des_quantity){.function = des_lua_job_number, .context = des_lua_keep_for_good(L, -1)};
  else
    *quantity = des_lua_quantity(L, lua_gettop(L), sim, CALL, name);
  lua_setiuservalue(L, SELF, user_value);
  return quantity;
}

static void read_timing(lua_State *L, const des_lua_sim *sim, des_source_options *options) {
  if (des_lua_option(L, OPTIONS, "at")) options->times = des_lua_numbers(L, -1, CALL, "at", &options->count);
  if (des_lua_option(L, OPTIONS, "rates")) options->rates = des_lua_numbers(L, -1, CALL, "rates", &options->count);
  if (des_lua_option(L, OPTIONS, "stream"))
    options->stream = des_lua_check_object(L, -1, &des_lua_stream_class, &sim->object, CALL, "stream")->engine;
  if (des_lua_option(L, OPTIONS, "period"))
    options->period = des_lua_time(L, -1, des_lua_engine(&sim->object)->unit, CALL, "period");
  options->cycle = des_lua_boolean_option(L, OPTIONS, CALL, "cycle", false);
  options->has_start = is_given(L, "start");
  if (options->has_start && des_lua_option(L, OPTIONS, "start"))
    options->start =
        lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : des_lua_delay(L, lua_gettop(L), sim, CALL, "start");
  size_t limit = 0;
  options->has_limit = des_lua_limit_option(L, OPTIONS, CALL, "limit", &limit);
  options->limit = limit;
}

static const double *read_durations(lua_State *L, const des_lua_sim *sim, size_t rate_count) {
  if (!des_lua_option(L, OPTIONS, "durations")) return NULL;
  size_t count = des_lua_list(L, -1, CALL, "durations");
  if (count != rate_count) des_lua_fail(L, CALL, "there are %zu rates but %zu durations", rate_count, count);
  double *durations = lua_newuserdatauv(L, count * sizeof *durations, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, -2, (lua_Integer)i + 1);
    durations[i] = des_lua_time(L, -1, des_lua_engine(&sim->object)->unit, CALL, "each of the durations");
  }
  return durations;
}

/* Reads the list on top of the stack, and leaves there a copy that keeps the names alive. */
static void read_class_names(lua_State *L, des_source_details *details) {
  int list = lua_gettop(L);
  details->class_count = des_lua_list(L, list, CALL, "class");
  const char **names = lua_newuserdatauv(L, details->class_count * sizeof *names, 0);
  lua_newtable(L);
  for (size_t i = 0; i < details->class_count; i++) {
    if (lua_rawgeti(L, list, (lua_Integer)i + 1) != LUA_TSTRING)
      des_lua_fail(L, CALL, "class[%zu] must be a name, but is %s", i + 1, des_lua_describe(L, -1).text);
    names[i] = des_lua_text(L, -1, CALL, "class");
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  details->classes = names;
}

static void read_class(lua_State *L, const des_lua_sim *sim, des_source_options *options, des_source_details *details) {
  static const char expected[] = "a name, a list with a name for each arrival, or a discrete distribution of names";
  if (!des_lua_option(L, OPTIONS, "class")) return;
  int value = lua_gettop(L);
  if (des_lua_test(L, value, &des_lua_distribution_class)) {
    des_distribution *choice =
        des_lua_check_object(L, value, &des_lua_distribution_class, &sim->object, CALL, "class")->engine;
    if (!des_lua_push_kept_values(L, value))
      des_lua_fail(L, CALL, "class must be %s, but this one draws no names", expected);
    lua_pushvalue(L, value);
    lua_setiuservalue(L, SELF, KEPT_CLASS);
    if (choice->family->pick)
      details->class_choice = choice;
    else
      lua_rawgeti(L, -1, 1); /* a constant's one name */
  }
  if (lua_istable(L, -1))
    read_class_names(L, details);
  else if (lua_type(L, -1) == LUA_TSTRING)
    options->job_class = des_lua_text(L, -1, CALL, "class");
  else
    des_lua_bad_value(L, -1, CALL, "class", expected);
}

/* Returns the route, unless the jobs go straight to a station. */
static const des_route_plan *read_destination(lua_State *L, const des_lua_sim *sim, des_source_options *options) {
  if (lua_istable(L, -1) || lua_isfunction(L, -1)) return des_lua_route_plan(L, -1, &sim->object, CALL, "to");
  options->station = des_lua_check_object(L, -1, &des_lua_station_class, &sim->object, CALL, "to")->engine;
  return NULL;
}

static void read_action(lua_State *L, des_lua_sim *sim, source_object *source, des_source_options *options) {
  if (des_lua_option(L, OPTIONS, "spawn")) {
    des_lua_check_function(L, -1, CALL, "spawn");
    source->site = des_lua_site_here(L, sim);
    options->call = spawn_process;
  } else {
    des_lua_option(L, OPTIONS, "call");
    source->handler = des_lua_check_handler(L, lua_gettop(L), CALL, "call");
    options->call = call_handler;
  }
  source->owns_handler = !source->handler;
  if (source->owns_handler) source->handler = des_lua_keep_lasting_handler(L, sim, lua_gettop(L));
}

int des_lua_sim_arrivals(lua_State *L) {
  static const char *const names[] = {"every", "at",    "rates", "period", "stream", "cycle",     "call", "spawn",
                                      "to",    "class", "limit", "start",  "batch",  "durations", "with", NULL};
  des_lua_sim *sim = des_lua_self_sim(L, CALL);
  lua_settop(L, OPTIONS);
  luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
  des_lua_options(L, OPTIONS, CALL, names);
  check_combination(L);
  source_object *self = (source_object *)des_lua_new_object(L, &source_class, sizeof *self, 1);
  des_quantity every, batch;
  des_source_options options = {.context = self};
  options.every = read_quantity(L, sim, "every", KEPT_GAP, &every);
  options.batch = read_quantity(L, sim, "batch", KEPT_BATCH, &batch);
  read_timing(L, sim, &options);
  des_with with[DES_MOST_FIELDS];
  des_source_details details = {.durations = read_durations(L, sim, options.count), .with = with};
  read_class(L, sim, &options, &details);
  details.with_count = des_lua_with_option(L, OPTIONS, sim, CALL, with);
  lua_setiuservalue(L, SELF, KEPT_WITH);
  const des_route_plan *route = NULL;
  if (des_lua_option(L, OPTIONS, "to"))
    route = read_destination(L, sim, &options);
  else
    read_action(L, sim, self, &options);
  if (route && !route->count && route->kind == DES_BY_CHANCE)
    des_lua_fail(L, CALL, "to is an empty table; it must be a station or a route");
  lua_pushvalue(L, SELF);
  des_lua_anchor(L, self);

  des_source *source = NULL;
  lua_State *outer = des_lua_enter(sim, L);
  des_status status = des_source_new_routed(sim->object.engine, &options, &details, route, &source);
  des_lua_leave(sim, outer);
  self->object.engine = source;
  if (!source || source->event == DES_NO_SLOT) let_go(L, self);
  if (!source || status != DES_OK) des_lua_raise(L, &sim->object, CALL, status);
  if (options.rates) des_lua_note_timetable(L, sim, "rate", options.period * (double)(options.count - 1));
  source->describe = describe;
  source->ended = ended;
  lua_settop(L, SELF);
  return 1;
}
