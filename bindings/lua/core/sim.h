/* A simulation's userdata, and how the engine's callbacks find their way back into Lua. */
#ifndef DES_LUA_CORE_SIM_H
#define DES_LUA_CORE_SIM_H

#include "core/events.h"
#include "lua/core/check.h"

/* The user values of a simulation. While it runs, those up to DES_LUA_DRIVEN_TABLES stand at the same indices of the
 * driving frame too. Entries on hot paths are cleared to false, not nil, so that they stay in their table's array. */
enum {
  DES_LUA_SELF = 1,
  DES_LUA_HANDLERS,                         /* key -> function: see handlers.h */
  DES_LUA_ARGUMENTS,                        /* three tables, slot + 1 -> an event's argument */
  DES_LUA_TRIGGERS = DES_LUA_ARGUMENTS + 3, /* handle -> predicate, -handle -> response */
  DES_LUA_PROCESSES,                        /* id -> process */
  DES_LUA_THREADS,                          /* id -> its coroutine */
  DES_LUA_DRIVEN_TABLES = DES_LUA_THREADS,
  DES_LUA_NAMES,      /* name or function -> key, and key -> name */
  DES_LUA_ANCHORS,    /* address -> a value that the engine points at */
  DES_LUA_JOBS,       /* for jobs that are waited for: id -> its table, -id -> who is told when it leaves */
  DES_LUA_JOB_TABLES, /* record -> the table of any other job */
  DES_LUA_ERROR,      /* what a protected callback raised */
  DES_LUA_SIM_VALUES = DES_LUA_ERROR
};

enum { DES_LUA_CACHED_HANDLERS = 32 };

struct des_lua_deed;

struct des_lua_sim {
  des_lua_object object;
  /* Set while the engine may call back: a thread whose current frame has an object of this simulation at index 1.
   * NULL whenever Lua code runs. */
  lua_State *L;
  intptr_t running_handler; /* its key, or 0 */
  struct des_lua_process *running_process;
  struct des_lua_cached_handler {
    const void *function;
    size_t uses;
  } cache[DES_LUA_CACHED_HANDLERS];
  intptr_t lasting_handlers;
  struct des_lua_processes *processes;
  /* NULL unless its processes are watched. It is called in the midst of a change, so it may only read. */
  void (*see_deed)(const struct des_lua_deed *deed, void *context);
  void *deed_context;
  struct des_draw_watch *draw_watch; /* NULL unless its draws are counted */
  uint64_t serials;
  unsigned calls_open; /* methods that are running Lua code and will use the engine afterwards */
  bool results_read_clock, is_hosted, has_error, in_trigger;
};

DES_INLINE des_lua_sim *des_lua_self_sim(lua_State *L, const char *call) {
  des_lua_object *object = des_lua_test(L, 1, &des_lua_sim_class);
  if (DES_UNLIKELY(!object || !object->engine)) des_lua_bad_self(L, &des_lua_sim_class, call);
  return (des_lua_sim *)object;
}

/* Pushes a user value of the simulation that the object at index 1 belongs to. */
static inline void des_lua_push_table(lua_State *L, int which) {
  lua_getiuservalue(L, 1, DES_LUA_SELF);
  lua_getiuservalue(L, -1, which);
  lua_replace(L, -2);
}

/* Pops a value and keeps it under `address` in the simulation of the object at index 1; nil lets go and never raises.
 */
void des_lua_anchor(lua_State *L, const void *address);
void des_lua_push_anchored(lua_State *L, const void *address);

/* Brackets a method's call of the engine, if that may call back. */
DES_INLINE lua_State *des_lua_enter(des_lua_sim *sim, lua_State *L) {
  lua_State *outer = sim->L;
  sim->L = L;
  return outer;
}

DES_INLINE void des_lua_leave(des_lua_sim *sim, lua_State *outer) { sim->L = outer; }

/* For callbacks from the midst of an engine call: runs `body`, with the entered frame's object at index 1 and
 * `context` at index 2, so that no error jumps over the engine. des_lua_raise raises it afterwards. */
des_status des_lua_protect(des_sim *engine, lua_CFunction body, void *context);

/* Likewise, with the value at index `extra` of the entered frame at index 3. */
des_status des_lua_protect_with(des_sim *engine, lua_CFunction body, void *context, int extra);

/* For events and triggers, which may raise: the driving thread, taken until des_lua_leave puts it back. NULL, with a
 * message, if a host ran the engine directly. */
DES_INLINE lua_State *des_lua_take_driver(des_sim *engine) {
  lua_State *L = des_lua_enter(engine->binding, NULL);
  if (DES_UNLIKELY(!L)) des_fail(engine, DES_ERROR_STATE, "a Lua model must be run through its instance");
  return L;
}

/* The address under which the list of result functions is anchored. */
extern const char des_lua_result_functions;

/* des.new, and what it needs once in each state. */
void des_lua_open_roster(lua_State *L);
int des_lua_new_sim(lua_State *L);

#endif
