/* Making and freeing simulations, and the table of their methods. */
#include "lua/core/sim.h"

#include "lua/core/environment.h"
#include "lua/core/handlers.h"
#include "lua/core/methods.h"
#include "lua/core/random.h"
#include "lua/core/statistics.h"
#include "lua/core/time.h"
#include "lua/module.h"

static int sim_now(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "now");
  const des_sim *engine = sim->object.engine;
  if (DES_UNLIKELY(engine->reports_open)) sim->results_read_clock = true;
  lua_pushnumber(L, engine->now);
  return 1;
}

static int sim_gc(lua_State *L) {
  des_lua_object *sim = des_lua_test(L, 1, &des_lua_sim_class);
  if (!sim || !sim->engine || des_lua_postpone_finalizer(L, sim)) return 0;
  des_sim_free(sim->engine);
  sim->engine = NULL;
  return 0;
}

/* The hottest come first: see push_metatable. */
static const luaL_Reg methods[] = {{"schedule", des_lua_sim_schedule},
                                   {"hold", des_lua_sim_hold},
                                   {"now", sim_now},
                                   {"spawn", des_lua_sim_spawn},
                                   {"at", des_lua_sim_at},
                                   {"cancel", des_lua_sim_cancel},
                                   {"reschedule", des_lua_sim_reschedule},
                                   {"prioritize", des_lua_sim_prioritize},
                                   {"time_of", des_lua_sim_time_of},
                                   {"time", des_lua_sim_time},
                                   {"peek", des_lua_sim_peek},
                                   {"pending", des_lua_sim_pending},
                                   {"on", des_lua_sim_on},
                                   {"run", des_lua_sim_run},
                                   {"step", des_lua_sim_step},
                                   {"stop", des_lua_sim_stop},
                                   {"when", des_lua_sim_when},
                                   {"stop_when", des_lua_sim_stop_when},
                                   {"stream", des_lua_sim_stream},
                                   {"by_period", des_lua_sim_by_period},
                                   {"tally", des_lua_sim_tally},
                                   {"level", des_lua_sim_level},
                                   {"counter", des_lua_sim_counter},
                                   {"arrivals", des_lua_sim_arrivals},
                                   {"queue", des_lua_sim_queue},
                                   {"resource", des_lua_sim_resource},
                                   {"acquire", des_lua_sim_acquire},
                                   {"container", des_lua_sim_container},
                                   {"signal", des_lua_sim_signal},
                                   {"station", des_lua_sim_station},
                                   {"network", des_lua_sim_network},
                                   {"current", des_lua_sim_current},
                                   {"wait_any", des_lua_sim_wait_any},
                                   {"wait_all", des_lua_sim_wait_all},
                                   {"wait_until", des_lua_sim_wait_until},
                                   {"processes", des_lua_sim_processes},
                                   {"waiting", des_lua_sim_waiting},
                                   {"result", des_lua_sim_result},
                                   {"ratio", des_lua_sim_ratio},
                                   {"periods", des_lua_sim_periods},
                                   {"period", des_lua_sim_period},
                                   {"results", des_lua_sim_results},
                                   {"reset_statistics", des_lua_sim_reset_statistics},
                                   {"on_reset", des_lua_sim_on_reset},
                                   {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__gc", sim_gc}, {NULL, NULL}};

const des_lua_class des_lua_sim_class = {"simulation", methods, metamethods, DES_LUA_SIM_VALUES - 1};

static int write_warning(lua_State *L) {
  const char *text = lua_touserdata(L, 2);
  if (lua_getglobal(L, "io") != LUA_TTABLE || lua_getfield(L, -1, "stderr") == LUA_TNIL) return 0;
  lua_getfield(L, -1, "write");
  lua_insert(L, -2);
  lua_pushfstring(L, "des: warning: %s\n", text);
  lua_call(L, 2, 0);
  return 0;
}

/* With no host to tell, warnings go to the script's own io.stderr: Lua's `warn` is off unless asked for. */
static void warn_script(const char *text, void *context) {
  des_lua_sim *sim = context;
  if (des_lua_protect(sim->object.engine, write_warning, (void *)text) != DES_OK) sim->has_error = false;
}

static des_lua_sim *push_sim(lua_State *L, uint64_t seed, uint64_t replication) {
  des_lua_sim *sim = (des_lua_sim *)des_lua_new_object(L, &des_lua_sim_class, sizeof *sim, 0);
  for (int table = DES_LUA_HANDLERS; table < DES_LUA_ERROR; table++) {
    lua_createtable(L, table == DES_LUA_HANDLERS ? DES_LUA_CACHED_HANDLERS : 0, 0);
    lua_setiuservalue(L, -2, table);
  }
  /* Filled, the cache's keys stay in the table's array when it grows. */
  lua_getiuservalue(L, -1, DES_LUA_HANDLERS);
  for (int key = 1; key <= DES_LUA_CACHED_HANDLERS; key++) {
    lua_pushboolean(L, false);
    lua_rawseti(L, -2, key);
  }
  lua_pop(L, 1);

  const des_lua_environment *environment = des_lua_get_environment(L);
  des_allocator allocator = environment ? environment->allocator : (des_allocator){0};
  if (!allocator.resize) allocator.resize = lua_getallocf(L, &allocator.context);
  des_sim *engine;
  if (des_sim_new(seed, replication, &allocator, &engine) != DES_OK) {
    lua_pushliteral(L, "not enough memory");
    lua_error(L);
  }
  sim->object.engine = engine;
  engine->binding = sim;
  des_on_warning(engine, warn_script, sim);
  if (environment && environment->adopt_sim) environment->adopt_sim(environment->context, engine);
  return sim;
}

des_sim *des_lua_push_sim(lua_State *L, uint64_t seed, uint64_t replication) {
  des_lua_sim *sim = push_sim(L, seed, replication);
  sim->is_hosted = true;
  return sim->object.engine;
}

/* Lua does not finalize what a finalizer makes while the state closes. So the simulations of des.new are the weak keys
 * of a roster, which frees those that are left and then gives way to false. */
static const char ROSTER_KEY = 0;

static int close_roster(lua_State *L) {
  lua_pushboolean(L, false);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &ROSTER_KEY);
  for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
    des_lua_object *sim = lua_touserdata(L, -2);
    des_sim_free(sim->engine);
    sim->engine = NULL;
  }
  return 0;
}

void des_lua_open_roster(lua_State *L) {
  bool was_opened = lua_rawgetp(L, LUA_REGISTRYINDEX, &ROSTER_KEY) != LUA_TNIL;
  lua_pop(L, 1);
  if (was_opened) return;
  lua_newtable(L);
  lua_createtable(L, 0, 2);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_pushcfunction(L, close_roster);
  lua_setfield(L, -2, "__gc");
  lua_pushvalue(L, -2);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &ROSTER_KEY);
  lua_setmetatable(L, -2);
  lua_pop(L, 1);
}

int des_lua_new_sim(lua_State *L) {
  static const char *const names[] = {"seed", "replication", "unit", NULL};
  des_lua_options(L, 1, "des.new", names);
  lua_Integer seed = des_lua_whole_option(L, 1, "des.new", "seed", 0, 1);
  lua_Integer replication = des_lua_whole_option(L, 1, "des.new", "replication", 1, 1);
  const des_unit *unit = des_lua_unit_option(L, 1, "des.new");
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &ROSTER_KEY) != LUA_TTABLE)
    des_lua_fail(L, "des.new", "the Lua state is closing");
  des_sim *engine = push_sim(L, (uint64_t)seed, (uint64_t)replication)->object.engine;
  engine->unit = unit;
  lua_pushvalue(L, -1);
  lua_pushboolean(L, true);
  lua_rawset(L, -4);
  return 1;
}
