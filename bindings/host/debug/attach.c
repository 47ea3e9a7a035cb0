/* Giving an instance a debugger. It notes the model's locals at the two moments when they would be lost: when the file
 * or its setup returns, which a hook sees, and when an error is about to unwind the stack. */
#include "host/debug/debugger.h"
#include "lua/module.h"

static const char DEBUGGER_KEY = 0;

static des_debugger *debugger_of(lua_State *L) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &DEBUGGER_KEY);
  des_debugger *debugger = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return debugger;
}

static bool note_frames(lua_State *L, lua_State *thread, const des_debugger *debugger, const char *command) {
  if (!lua_checkstack(L, LUA_MINSTACK) || !lua_checkstack(thread, 1)) return false;
  des_debug_push_command(L, debugger, command);
  lua_pushthread(thread);
  lua_xmove(thread, L, 1);
  if (lua_pcall(L, 1, 0, 0) == LUA_OK) return true;
  lua_pop(L, 1);
  return false;
}

/* Called before an error unwinds the stack, while the failed frames can still be read. */
static void see_failure(lua_State *L, lua_State *thread) {
  des_debugger *debugger = debugger_of(L);
  des_note_receiver(L, thread);
  if (!debugger->is_looking) debugger->has_seen_failure = note_frames(L, thread, debugger, "note_failure");
}

/* Notes the locals of the file and of its setup as they return, since most of a model's functions have no other name.
 * A coroutine made meanwhile inherits this hook, and is given the former one back. */
static void see_return(lua_State *L, lua_Debug *frame) {
  const des_debugger *debugger = debugger_of(L);
  if (frame->event != LUA_HOOKRET) {
    debugger->hook.function(L, frame);
  } else if (L != debugger->instance->state.L) {
    des_debug_restore_hook(L, debugger);
  } else if (!debugger->is_looking && !lua_getstack(L, 2, &(lua_Debug){0})) {
    note_frames(L, L, debugger, "note_setup");
    bool is_done = debugger->instance->is_started && !lua_getstack(L, 1, &(lua_Debug){0});
    if (is_done && lua_gethook(L) == see_return) des_debug_restore_hook(L, debugger);
  }
}

/* Before the model's file runs, so that it cannot have changed the libraries that the debugger takes. */
static int open_debugger(lua_State *L) {
  des_debugger **made = lua_touserdata(L, 1);
  des_state *state = des_state_of(L);
  des_debugger *debugger = memset(lua_newuserdatauv(L, sizeof *debugger, 1), 0, sizeof *debugger);
  int self = lua_gettop(L), inside = self + 1;
  debugger->instance = state->instance;
  debugger->latest_values = lua_newthread(L);
  lua_setiuservalue(L, self, 1);
  debugger->hook.function = lua_gethook(L);
  debugger->hook.mask = lua_gethookmask(L);
  debugger->hook.count = lua_gethookcount(L);

  des_lua_load(L, "debug/inside");
  const luaL_Reg *lists[] = {des_debug_event_functions, des_debug_variable_functions, des_debug_object_functions};
  for (size_t i = 0; i < DES_COUNT(lists); i++) {
    lua_pushvalue(L, self);
    luaL_setfuncs(L, lists[i], 1);
  }
  lua_getfield(L, inside, "named");
  lua_getfield(L, inside, "unnamed");
  des_debug_list_objects(L, inside + 1, inside + 2);
  des_lua_load(L, "debug");
  debugger->commands_reference = luaL_ref(L, LUA_REGISTRYINDEX);
  lua_pushvalue(L, self);
  lua_rawsetp(L, LUA_REGISTRYINDEX, &DEBUGGER_KEY);
  state->environment.see_failure = see_failure;
  state->is_debugged = true;
  lua_sethook(L, see_return, debugger->hook.mask | LUA_MASKRET, debugger->hook.count);
  *made = debugger;
  return 0;
}

/* The debugger's own code does not count towards the limit on memory. */
static des_status open_state(des_instance *instance, void *debugger) {
  des_budget *budget = &instance->state.budget;
  DES_TRY(des_state_open(&instance->state));
  size_t used = budget->used, limit = budget->limit;
  budget->limit = SIZE_MAX;
  des_status status = des_state_call(&instance->state, open_debugger, debugger);
  budget->limit = limit;
  if (budget->used > used) des_debug_raise_limit(budget, budget->used - used);
  return status;
}

des_status des_instance_debug(des_instance *instance, des_output_callback show, void *context,
                              des_debugger **debugger) {
  *debugger = NULL;
  if (instance->state.L || instance->spent)
    return des_instance_refuse(instance, DES_ERROR_STATE, "a replication cannot get a debugger once it has started");
  DES_TRY(des_instance_perform(instance, (des_task){open_state, debugger, "while opening the debugger", false}));
  (*debugger)->show = (des_listener){show, context};
  return DES_OK;
}
