/* A debugger's state. It is a userdata in the instance's Lua state, and des/debug.lua does what is not hot. */
#ifndef DES_HOST_DEBUG_DEBUGGER_H
#define DES_HOST_DEBUG_DEBUGGER_H

#include <desrun/host/debug.h>

#include "host/debug/subject.h"
#include "host/instance/instance.h"

/* An event, apart from its Lua values. */
typedef struct des_sighting {
  double time;
  char name[DES_EVENT_NAME_SIZE];
  des_subject subject;
} des_sighting;

struct des_debugger {
  des_instance *instance;
  des_listener show;
  int commands_reference; /* what des/debug.lua returned */
  atomic_uint interrupts;
  atomic_bool was_interrupted, was_interrupted_twice;
  bool is_looking, has_seen_failure, has_spare_memory;

  des_sighting latest;
  lua_State *latest_values; /* a thread that only holds what des_debug_sight pushed */

  struct {
    lua_Hook function;
    int mask, count;
  } hook; /* as it was before any verdict */
  char message[4 * DES_MESSAGE_SIZE];
};

/* Those of des/debug/inside.lua's functions that are in each file. The debugger is their upvalue. */
extern const luaL_Reg des_debug_event_functions[], des_debug_variable_functions[], des_debug_object_functions[];

static inline des_debugger *des_debug_self(lua_State *L) { return lua_touserdata(L, lua_upvalueindex(1)); }

static inline void des_debug_push_command(lua_State *L, const des_debugger *debugger, const char *name) {
  des_push_reference(L, debugger->commands_reference);
  lua_getfield(L, -1, name);
  lua_remove(L, -2);
}

static inline void des_debug_restore_hook(lua_State *L, const des_debugger *debugger) {
  lua_sethook(L, debugger->hook.function, debugger->hook.mask, debugger->hook.count);
}

static inline void des_debug_raise_limit(des_budget *budget, size_t bytes) {
  budget->limit = budget->limit < SIZE_MAX - bytes ? budget->limit + bytes : SIZE_MAX;
}

/* Pushes a pending event's process and function, each nil if it has none, and then its handler's arguments. Returns
 * how many values that is. The simulation must have been entered with `L`. Never raises; needs LUA_MINSTACK slots. */
int des_debug_sight(lua_State *L, des_sim *sim, const des_event *event, des_sighting *sighting);

/* Pushes the outermost function of a live process. Never raises. */
void des_debug_push_body(lua_State *L, const des_lua_process *process);

/* Makes the methods that create queues, stations and the like list them in the tables at `named` and `unnamed`. */
void des_debug_list_objects(lua_State *L, int named, int unnamed);

#endif
