/* The state of the run, the latest event and the pending ones, for des/debug/inside.lua. */
#include "host/debug/debugger.h"
#include "lua/core/fields.h"
#include "lua/module.h"

void des_debug_push_body(lua_State *L, const des_lua_process *process) {
  lua_State *thread = process->thread;
  lua_Debug frame;
  int depth = 0;
  while (lua_getstack(thread, depth, &frame)) depth++;
  if (!lua_checkstack(thread, 1) || (!depth && !lua_gettop(thread))) {
    lua_pushnil(L);
    return;
  }
  if (depth && lua_getstack(thread, depth - 1, &frame))
    lua_getinfo(thread, "f", &frame);
  else
    lua_pushvalue(thread, 1);
  lua_xmove(thread, L, 1);
}

int des_debug_sight(lua_State *L, des_sim *sim, const des_event *event, des_sighting *sighting) {
  sighting->time = event->time;
  snprintf(sighting->name, sizeof sighting->name, "%s", event->name);
  sighting->subject = des_subject_of(sim, event->handle);
  const des_lua_process *process = sighting->subject.process;
  if (process) {
    des_lua_push_process(L, process);
    des_debug_push_body(L, process);
  } else {
    lua_pushnil(L);
    des_lua_push_event_handler(L, sim, event);
  }
  int count;
  des_lua_push_event_arguments(sim, event, &count);
  return count + 2;
}

/* Replaces what des_debug_sight pushed with a record. */
static void make_record(lua_State *L, const des_sighting *sighting, int count) {
  int first = lua_gettop(L) - count + 1;
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  for (size_t i = 0; i < sighting->subject.count; i++, count++) des_value_push(L, sighting->subject.values[i]);
  lua_createtable(L, count - 2, 1);
  des_lua_set_number(L, "n", count - 2);
  lua_insert(L, first + 2);
  for (int i = count - 2; i > 0; i--) lua_rawseti(L, first + 2, i);
  lua_createtable(L, 0, 6);
  lua_insert(L, first);
  lua_setfield(L, first, "arguments");
  lua_setfield(L, first, "fn");
  lua_setfield(L, first, "process");
  lua_pushnumber(L, sighting->time);
  lua_setfield(L, first, "time");
  lua_pushstring(L, sighting->name);
  lua_setfield(L, first, "name");
}

static int latest(lua_State *L) {
  const des_debugger *debugger = des_debug_self(L);
  int count = lua_gettop(debugger->latest_values);
  if (!count || !debugger->instance->state.sim) return 0;
  luaL_checkstack(L, count, NULL);
  for (int i = 1; i <= count; i++) {
    lua_pushvalue(debugger->latest_values, i);
    lua_xmove(debugger->latest_values, L, 1);
  }
  make_record(L, &debugger->latest, count);
  des_lua_set_number(L, "number", (double)des_event_count(debugger->instance->state.sim));
  return 1;
}

static int pending(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "pending");
  des_sim *engine = sim->object.engine;
  uint32_t slot = des_heap_find(&engine->heap, luaL_checkinteger(L, 2));
  if (slot == DES_NO_SLOT) return 0;
  luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
  char name[DES_EVENT_NAME_SIZE];
  des_sighting sighting;
  lua_State *outer = des_lua_enter(sim, L);
  des_event event = des_event_in(engine, slot, name);
  int count = des_debug_sight(L, engine, &event, &sighting);
  des_lua_leave(sim, outer);
  /* Which id a job gets is not known until it arrives. */
  if (engine->heap.slots[slot].type->about == DES_ABOUT_SOURCE) sighting.subject.values[1] = (des_value){0};
  make_record(L, &sighting, count);
  return 1;
}

typedef struct handle_list {
  des_handle *handles;
  size_t count, most;
} handle_list;

static des_status list_handle(des_sim *sim, const des_event *event, void *context) {
  (void)sim;
  handle_list *list = context;
  if (list->count == list->most) return DES_ERROR_LIMIT;
  list->handles[list->count++] = event->handle;
  return DES_OK;
}

/* sim:pending would make a table for each of perhaps millions of events, at every pause. */
static int first_handles(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "pending");
  des_sim *engine = sim->object.engine;
  des_heap_first(&engine->heap);
  size_t total = des_heap_count(&engine->heap), most = (size_t)luaL_checkinteger(L, 2);
  handle_list list = {.most = most < total ? most : total};
  list.handles = lua_newuserdatauv(L, list.most * sizeof *list.handles, 0);
  des_status status = des_pending(engine, list_handle, &list);
  if (status != DES_ERROR_LIMIT) des_lua_try(L, &sim->object, "pending", status);
  lua_createtable(L, (int)list.count, 0);
  for (size_t i = 0; i < list.count; i++) {
    lua_pushinteger(L, list.handles[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_pushinteger(L, (lua_Integer)total);
  return 2;
}

static void set_reference(lua_State *L, const char *field, int reference) {
  des_push_reference(L, reference);
  lua_setfield(L, -2, field);
}

static int replication(lua_State *L) {
  const des_instance *instance = des_debug_self(L)->instance;
  lua_createtable(L, 0, 5);
  if (instance->has_run_file) set_reference(L, "model", instance->model_reference);
  if (instance->has_run_file) set_reference(L, "params", instance->params_reference);
  if (instance->is_started) set_reference(L, "sim", instance->sim_reference);
  des_lua_set_number(L, "warmup", instance->warmup);
  lua_pushboolean(L, instance->is_warm);
  lua_setfield(L, -2, "is_warm");
  return 1;
}

static int has_seen_failure(lua_State *L) {
  const des_debugger *debugger = des_debug_self(L);
  lua_pushboolean(L, debugger->instance->spent && debugger->has_seen_failure);
  return 1;
}

const luaL_Reg des_debug_event_functions[] = {{"latest", latest},
                                              {"pending", pending},
                                              {"first_handles", first_handles},
                                              {"replication", replication},
                                              {"has_seen_failure", has_seen_failure},
                                              {NULL, NULL}};
