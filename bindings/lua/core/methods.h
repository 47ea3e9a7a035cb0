/* The methods of a simulation, from the files that make them. */
#ifndef DES_LUA_CORE_METHODS_H
#define DES_LUA_CORE_METHODS_H

#include <lua.h>

/* events.c */
int des_lua_sim_schedule(lua_State *L);
int des_lua_sim_at(lua_State *L);
int des_lua_sim_cancel(lua_State *L);
int des_lua_sim_reschedule(lua_State *L);
int des_lua_sim_prioritize(lua_State *L);
int des_lua_sim_time_of(lua_State *L);
int des_lua_sim_peek(lua_State *L);
int des_lua_sim_pending(lua_State *L);

/* triggers.c */
int des_lua_sim_when(lua_State *L);
int des_lua_sim_stop_when(lua_State *L);

/* run.c */
int des_lua_sim_run(lua_State *L);
int des_lua_sim_step(lua_State *L);
int des_lua_sim_stop(lua_State *L);

/* time.c */
int des_lua_sim_time(lua_State *L);

/* results.c */
int des_lua_sim_result(lua_State *L);
int des_lua_sim_ratio(lua_State *L);
int des_lua_sim_periods(lua_State *L);
int des_lua_sim_period(lua_State *L);
int des_lua_sim_results(lua_State *L);
int des_lua_sim_reset_statistics(lua_State *L);
int des_lua_sim_on_reset(lua_State *L);

/* process.c, wait.c, signal.c, listing.c */
int des_lua_sim_spawn(lua_State *L);
int des_lua_sim_current(lua_State *L);
int des_lua_sim_hold(lua_State *L);
int des_lua_sim_wait_until(lua_State *L);
int des_lua_sim_signal(lua_State *L);
int des_lua_sim_wait_any(lua_State *L);
int des_lua_sim_wait_all(lua_State *L);
int des_lua_sim_processes(lua_State *L);
int des_lua_sim_waiting(lua_State *L);

/* Each in the file of its name. */
int des_lua_sim_arrivals(lua_State *L);
int des_lua_sim_queue(lua_State *L);
int des_lua_sim_resource(lua_State *L);
int des_lua_sim_acquire(lua_State *L); /* also in resource.c */
int des_lua_sim_container(lua_State *L);
int des_lua_sim_station(lua_State *L);

/* composite.c */
int des_lua_sim_by_period(lua_State *L);

/* jobs.c */
int des_lua_sim_network(lua_State *L);

#endif
