/* Scheduling Lua handlers. An event's context packs its handler's key with the form of its arguments. */
#include "lua/core/delay.h"
#include "lua/core/handlers.h"
#include "lua/core/methods.h"
#include "lua/core/scalar.h"
#include "lua/module.h"

/* Forms 1 to 3 are a des_lua_scalar, whose bits are the event's data. From ONE_STORED on, the data is its index in
 * the tables of arguments; more than three go into a list, with their count at index 0. */
enum { NO_ARGUMENTS, ONE_STORED = 4, MOST_STORED = 3, LISTED = ONE_STORED + MOST_STORED, FORM_BITS = 3 };
enum { FIRST_ARGUMENT = 4 };

DES_INLINE void *pack(intptr_t key, int form) {
  return (void *)(key * (1 << FORM_BITS) + form); // NOLINT(performance-no-int-to-ptr): never dereferenced
}
DES_INLINE int form_of(const void *context) { return (int)((uintptr_t)context % (1 << FORM_BITS)); }
DES_INLINE intptr_t key_of(const void *context) { return (intptr_t)context >> FORM_BITS; }
DES_INLINE int tables_used(int form) { return form < ONE_STORED ? 0 : form == LISTED ? 1 : form - ONE_STORED + 1; }

/* Replaces the list on top of the stack with its values; -1 if they do not fit. */
static int spread_list(lua_State *L) {
  int list = lua_gettop(L);
  lua_rawgeti(L, list, 0);
  int count = (int)lua_tointeger(L, -1);
  lua_pop(L, 1);
  if (!lua_checkstack(L, count + LUA_MINSTACK)) return -1;
  for (int i = 1; i <= count; i++) lua_rawgeti(L, list, i);
  lua_remove(L, list);
  return count;
}

static int take_stored_arguments(lua_State *L, int form, lua_Integer index) {
  int count = tables_used(form);
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, DES_LUA_ARGUMENTS + i, index);
    lua_pushboolean(L, false);
    lua_rawseti(L, DES_LUA_ARGUMENTS + i, index);
  }
  if (form == LISTED && (count = spread_list(L)) < 0) luaL_error(L, "an event has too many arguments");
  return count;
}

static des_status fire(des_sim *engine, void *context, des_event_data data) {
  des_lua_sim *sim = engine->binding;
  lua_State *L = des_lua_take_driver(engine);
  if (DES_UNLIKELY(!L)) return DES_ERROR_STATE;
  intptr_t key = key_of(context);
  int form = form_of(context), count = 0;
  lua_rawgeti(L, DES_LUA_HANDLERS, key);
  if (DES_LIKELY((uintptr_t)key - 1 < DES_LUA_CACHED_HANDLERS)) {
    sim->cache[key - 1].uses--;
  } else if (key > 0) {
    lua_pushboolean(L, false);
    lua_rawseti(L, DES_LUA_HANDLERS, key);
  }
  if (form >= ONE_STORED) {
    count = take_stored_arguments(L, form, (lua_Integer)data.number);
  } else if (form != NO_ARGUMENTS) {
    des_lua_push_scalar(L, (des_lua_scalar)form, data.number);
    count = 1;
  }
  sim->running_handler = key;
  lua_call(L, count, 0);
  sim->running_handler = 0;
  des_lua_leave(sim, L);
  return DES_OK;
}

static void describe(des_sim *engine, void *context, des_event_data data, char *name, size_t size) {
  (void)data;
  des_lua_handler_name(engine->binding, key_of(context), name, size);
}

static const des_event_type handler_event = {.fire = fire, .describe = describe, .is_users = true};

lua_State *des_lua_push_event_arguments(des_sim *engine, const des_event *event, int *count) {
  lua_State *L = ((des_lua_sim *)engine->binding)->L;
  uint32_t index = des_heap_find(&engine->heap, event->handle);
  *count = 0;
  if (!L || index == DES_NO_SLOT || !lua_checkstack(L, LUA_MINSTACK)) return L;
  const des_slot *slot = &engine->heap.slots[index];
  int form = slot->type == &handler_event ? form_of(slot->context) : NO_ARGUMENTS;
  if (form != NO_ARGUMENTS && form < ONE_STORED) {
    des_lua_push_scalar(L, (des_lua_scalar)form, slot->data.number);
    *count = 1;
  }
  for (int i = 0; i < tables_used(form); i++, ++*count) {
    des_lua_push_table(L, DES_LUA_ARGUMENTS + i);
    lua_rawgeti(L, -1, (lua_Integer)slot->data.number);
    lua_replace(L, -2);
  }
  if (form == LISTED && (*count = spread_list(L)) < 0) *count = 1;
  return L;
}

void des_lua_push_event_handler(lua_State *L, des_sim *engine, const des_event *event) {
  uint32_t index = des_heap_find(&engine->heap, event->handle);
  const des_slot *slot = index == DES_NO_SLOT ? NULL : &engine->heap.slots[index];
  intptr_t key = 0;
  if (slot && slot->type == &handler_event) key = key_of(slot->context);
  if (slot && slot->type->about == DES_ABOUT_SOURCE) key = des_lua_source_handler(slot->context);
  des_lua_push_table(L, DES_LUA_HANDLERS);
  lua_rawgeti(L, -1, key);
  lua_replace(L, -2);
}

static void list_arguments(lua_State *L, int count) {
  lua_createtable(L, count, 1);
  lua_insert(L, FIRST_ARGUMENT);
  for (int i = count; i > 0; i--) lua_rawseti(L, FIRST_ARGUMENT, i);
  lua_pushinteger(L, count);
  lua_rawseti(L, FIRST_ARGUMENT, 0);
}

static int keep_arguments(lua_State *L, int count, uint32_t slot, uint64_t *data) {
  int form = count == 1 ? (int)des_lua_to_scalar(L, FIRST_ARGUMENT, lua_type(L, FIRST_ARGUMENT), data) : 0;
  if (form) return form;
  form = count > MOST_STORED ? LISTED : ONE_STORED + count - 1;
  *data = (uint64_t)slot + 1;
  for (int i = 0; i < tables_used(form); i++) {
    lua_getiuservalue(L, 1, DES_LUA_ARGUMENTS + i);
    lua_pushvalue(L, FIRST_ARGUMENT + i);
    lua_rawseti(L, -2, (lua_Integer)*data);
  }
  return form;
}

DES_INLINE int schedule(lua_State *L, const char *call, bool is_absolute) {
  des_lua_sim *sim = des_lua_self_sim(L, call);
  des_sim *engine = sim->object.engine;
  int count = lua_gettop(L) - FIRST_ARGUMENT + 1;
  /* First, because it may run a finalizer that schedules. */
  if (DES_UNLIKELY(count > MOST_STORED)) list_arguments(L, count);

  const void *function = lua_topointer(L, 3);
  size_t entry = des_lua_cache_index(function);
  bool is_cached = function && sim->cache[entry].function == function;
  intptr_t key = DES_LIKELY(is_cached) ? (intptr_t)entry + 1 : des_lua_check_handler(L, 3, call, "the handler");

  double time =
      is_absolute ? des_lua_number(L, 2, call, "time") : des_from_now(engine, des_lua_delay(L, 2, sim, call, "delay"));
  if (is_absolute) des_lua_try(L, &sim->object, call, des_check_time(engine, time));
  if (is_absolute) time = des_instant(engine, time);
  des_lua_try(L, &sim->object, call, des_event_reserve(engine));

  des_event_data data = {0};
  int form = count > 0 ? keep_arguments(L, count, engine->heap.free_slot, &data.number) : NO_ARGUMENTS;
  if (!key) key = des_lua_keep_handler(L, sim, 3, engine->heap.free_slot);
  if ((uintptr_t)key - 1 < DES_LUA_CACHED_HANDLERS) sim->cache[key - 1].uses++;
  uint32_t slot = des_event_add(engine, time, &handler_event, pack(key, form), data);
  lua_pushinteger(L, des_heap_handle(&engine->heap, slot));
  return 1;
}

int des_lua_sim_schedule(lua_State *L) { return schedule(L, "schedule", false); }

int des_lua_sim_at(lua_State *L) { return schedule(L, "at", true); }

static des_handle check_handle(lua_State *L, const char *call) {
  if (!lua_isinteger(L, 2))
    des_lua_bad_value(L, 2, call, "the handle", "an integer that schedule, at or when returned");
  return lua_tointeger(L, 2);
}

/* The event's slot, or NULL if it is not pending. */
static const des_slot *own_event(lua_State *L, const des_sim *engine, des_handle handle, const char *call) {
  uint32_t slot = des_heap_find(&engine->heap, handle);
  if (slot == DES_NO_SLOT) return NULL;
  if (!engine->heap.slots[slot].type->is_users)
    des_lua_fail(L, call, "that event belongs to a source, process or station; stop, interrupt or change that instead");
  return &engine->heap.slots[slot];
}

static void drop_trigger(lua_State *L, des_handle handle) {
  lua_getiuservalue(L, 1, DES_LUA_TRIGGERS);
  lua_pushnil(L);
  lua_rawseti(L, -2, handle);
  lua_pushnil(L);
  lua_rawseti(L, -2, -handle);
}

int des_lua_sim_cancel(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "cancel");
  des_handle handle = check_handle(L, "cancel");
  const des_slot *slot = own_event(L, sim->object.engine, handle, "cancel");
  if (slot && slot->type == &handler_event) {
    des_lua_drop_handler(L, sim, key_of(slot->context));
    for (int i = 0; i < tables_used(form_of(slot->context)); i++) {
      lua_getiuservalue(L, 1, DES_LUA_ARGUMENTS + i);
      lua_pushboolean(L, false);
      lua_rawseti(L, -2, (lua_Integer)slot->data.number);
    }
  }
  bool was_pending = des_cancel(sim->object.engine, handle);
  if (was_pending && handle < 0) drop_trigger(L, handle);
  lua_pushboolean(L, was_pending);
  return 1;
}

int des_lua_sim_reschedule(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "reschedule");
  des_handle handle = check_handle(L, "reschedule");
  own_event(L, sim->object.engine, handle, "reschedule");
  double delay = des_lua_delay(L, 3, sim, "reschedule", "delay");
  bool was_pending;
  des_lua_try(L, &sim->object, "reschedule", des_reschedule(sim->object.engine, handle, delay, &was_pending));
  lua_pushboolean(L, was_pending);
  return 1;
}

int des_lua_sim_prioritize(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "prioritize");
  des_handle handle = check_handle(L, "prioritize");
  own_event(L, sim->object.engine, handle, "prioritize");
  double priority = des_lua_number(L, 3, "prioritize", "priority");
  bool was_pending;
  des_lua_try(L, &sim->object, "prioritize", des_prioritize(sim->object.engine, handle, priority, &was_pending));
  lua_pushboolean(L, was_pending);
  return 1;
}

int des_lua_sim_time_of(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "time_of");
  return des_lua_push_measure(L, des_time_of(sim->object.engine, check_handle(L, "time_of")));
}

int des_lua_sim_peek(lua_State *L) {
  return des_lua_push_measure(L, des_peek(des_lua_self_sim(L, "peek")->object.engine));
}

static int append_record(lua_State *L) {
  const des_event *event = lua_touserdata(L, 2);
  lua_createtable(L, 0, 3);
  lua_pushnumber(L, event->time);
  lua_setfield(L, -2, "time");
  lua_pushstring(L, event->name);
  lua_setfield(L, -2, "name");
  lua_pushinteger(L, event->handle);
  lua_setfield(L, -2, "handle");
  lua_rawseti(L, 3, (lua_Integer)lua_rawlen(L, 3) + 1);
  return 0;
}

static des_status list_event(des_sim *engine, const des_event *event, void *context) {
  (void)context;
  return des_lua_protect_with(engine, append_record, (void *)event, 2);
}

int des_lua_sim_pending(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "pending");
  lua_settop(L, 1);
  lua_newtable(L);
  lua_State *outer = des_lua_enter(sim, L);
  des_status status = des_pending(sim->object.engine, list_event, NULL);
  des_lua_leave(sim, outer);
  des_lua_try(L, &sim->object, "pending", status);
  return 1;
}
