/* The `des` module, as the host library sees it. Calls may raise Lua errors unless they say otherwise. */
#ifndef DES_LUA_MODULE_H
#define DES_LUA_MODULE_H

#include "lua/core/object.h"

/* Pushes the module's table. */
int des_lua_open(lua_State *L);

/* Pushes what des/NAME.lua returns ("theory", "theory/open"), running it on first use. */
void des_lua_load(lua_State *L, const char *name);

/* The key, the same in every state, of a metatable that such a part made with `internal.class`; NULL for any other. */
const char *des_lua_class_key(lua_State *L, int index);
void des_lua_push_class(lua_State *L, const char *key);

/* Whether the value came from des.model, which has checked its fields. */
bool des_lua_is_model(lua_State *L, int index);

/* How often des.model and des.new were called in this state, to tell a forgotten `return` from a plain script. */
typedef struct des_lua_usage {
  size_t models, simulations;
} des_lua_usage;
des_lua_usage des_lua_used(lua_State *L);

/* Pushes a new simulation. Lua code cannot run or step it: only des_lua_run and des_lua_step can. */
des_sim *des_lua_push_sim(lua_State *L, uint64_t seed, uint64_t replication);

/* Run or step the simulation at `index`. They never raise, and need LUA_MINSTACK free slots. On failure they push
 * three values: the error; where it happened, as `at time 812.4 in event "triage_done"`; and a traceback of the
 * model's own frames, a line each, with where a process was spawned. The last two are nil if unknown. */
des_status des_lua_run(lua_State *L, int index, double to);
des_status des_lua_step(lua_State *L, int index, bool *ran);

/* For engine calls that may call the model back (des_measures, des_reset_statistics): runs `call` with the
 * simulation at `index` ready for that. Returns and pushes as des_lua_run does. */
des_status des_lua_call_engine(lua_State *L, int index, des_callback call, void *context);

/* The registry's name for the metatable that a host puts on the parameters. Its contents are not the model's. */
#define DES_LUA_PARAMS_WATCH "des.params"

/* Inside des_lua_call_engine: a hash of all that the model's result functions can reach in Lua. If it is the same after
 * them as after setup, they read only statistics. It is 0 if there is too much to tell, or if they read the clock. */
des_status des_lua_result_state(des_sim *engine, uint64_t *hash);

/* Warns, through des_on_warning, of deadlocks that it has not warned of before. des_lua_run leaves this to you. */
void des_lua_report_deadlocks(lua_State *L, int index);

/* Inside a des_on_event trace: the thread to use, with a handler's arguments pushed on it; `*count` says how many.
 * Pop them before returning. Never raises. */
lua_State *des_lua_push_event_arguments(des_sim *engine, const des_event *event, int *count);

/* Pushes the function that a pending event will call or spawn, or nil, with the simulation at index 1. Never raises. */
void des_lua_push_event_handler(lua_State *L, des_sim *engine, const des_event *event);

/* Pushes a line per traceback level, the model's own frames only, starting at `level` of `thread`. */
void des_lua_push_traceback(lua_State *L, lua_State *thread, int level);

/* After setup: pushes a table of the exact results of the simulation's stations, empty if there are none, and warns
 * of overloaded ones. They hold only for replications that end with the fingerprint that setup left. */
void des_lua_push_station_theory(lua_State *L, int index);
uint64_t des_lua_station_fingerprint(des_sim *sim);

#endif
