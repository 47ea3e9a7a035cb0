/* Queues. An entry holds a scalar itself; any other item is in the queue's table under the entry's id, and the entry
 * holds its address, to find it by. */
#include "queueing/queue.h"

#include <math.h>

#include "lua/core/extras.h"
#include "lua/core/methods.h"
#include "lua/core/scalar.h"
#include "lua/processes/deeds.h"
#include "lua/stations/shifts.h"

enum { ITEMS = 2, ORDER };
enum { FILTER = 2 }; /* in the frame of a get */

typedef struct queue_object {
  des_lua_object object;
  bool has_discipline;
} queue_object;

DES_INLINE int check_item(lua_State *L, const char *call) {
  int type = lua_type(L, 2);
  if (DES_UNLIKELY(type <= LUA_TNIL)) des_lua_fail(L, call, "the item is nil; use true if it needs no identity");
  return type;
}

/* For the item at index 2. If the table cannot grow, the entry is lost only until the queue is freed. */
DES_INLINE des_entry *new_entry(lua_State *L, const des_lua_object *self, int type, double priority) {
  des_entry *entry = des_entry_new(self->engine, priority);
  if (DES_UNLIKELY(!entry)) des_lua_raise(L, self, NULL, DES_ERROR_MEMORY);
  entry->item = entry;
  entry->form = des_lua_to_scalar(L, 2, type, &entry->bits);
  if (entry->form) return entry;
  entry->bits = (uintptr_t)lua_topointer(L, 2);
  lua_getiuservalue(L, 1, ITEMS);
  lua_pushvalue(L, 2);
  lua_rawseti(L, -2, entry->id);
  lua_pop(L, 1);
  return entry;
}

static void push_item(lua_State *L, int queue, const des_entry *entry) {
  if (entry->form) {
    des_lua_push_scalar(L, entry->form, entry->bits);
    return;
  }
  lua_getiuservalue(L, queue, ITEMS);
  lua_rawgeti(L, -1, entry->id);
  lua_replace(L, -2);
}

/* Pushes the item, perhaps with something beneath it, and lets go of it. */
DES_INLINE void take_item(lua_State *L, const des_entry *entry) {
  if (entry->form) {
    des_lua_push_scalar(L, entry->form, entry->bits);
    return;
  }
  lua_getiuservalue(L, 1, ITEMS);
  lua_rawgeti(L, -1, entry->id);
  lua_pushboolean(L, false);
  lua_rawseti(L, -3, entry->id);
}

static void discard(lua_State *L, des_queue *queue, des_entry *entry) {
  take_item(L, entry);
  des_entry_free(queue, entry);
}

typedef struct question {
  const des_entry *entry, *other;
  const des_lua_process *getter;
  bool *answer;
} question;

/* When a getter is killed and its item goes back, only that getter's frame has the queue. */
static int call_order(lua_State *L) {
  const question *asked = lua_touserdata(L, 2);
  const des_lua_object *entered = lua_touserdata(L, 1);
  if (entered->class != &des_lua_queue_class) {
    lua_State *frame = des_lua_frame_of(entered->owner->processes->retiring);
    if (!frame) return 0;
    lua_pushvalue(frame, 1);
    lua_xmove(frame, L, 1);
    lua_replace(L, 1);
  }
  lua_getiuservalue(L, 1, ORDER);
  push_item(L, 1, asked->entry);
  push_item(L, 1, asked->other);
  lua_call(L, 2, 1);
  *asked->answer = lua_toboolean(L, -1);
  return 0;
}

static des_status ask_order(des_sim *engine, void *entry, void *other, void *context, bool *goes_before) {
  (void)context;
  return des_lua_protect(engine, call_order, &(question){entry, other, NULL, goes_before});
}

/* A getter that waits has the queue and its filter in its frame; one that runs has passed them already. */
static int call_filter(lua_State *L) {
  const question *asked = lua_touserdata(L, 2);
  int queue = 1;
  if (asked->getter) {
    lua_State *frame = asked->getter->thread;
    lua_pushvalue(frame, 1);
    lua_pushvalue(frame, FILTER);
    lua_xmove(frame, L, 2);
    queue = 3;
  }
  push_item(L, queue, asked->entry);
  lua_call(L, 1, 1);
  *asked->answer = lua_toboolean(L, -1);
  return 0;
}

static des_status ask_filter(des_sim *engine, void *entry, void *context, bool *accepted) {
  const des_lua_process *getter = context;
  *accepted = false;
  if (getter->state == DES_LUA_RUNNING)
    return des_lua_protect_with(engine, call_filter, &(question){entry, NULL, NULL, accepted}, FILTER);
  if (!des_lua_frame_of(getter)) return DES_OK;
  return des_lua_protect(engine, call_filter, &(question){entry, NULL, getter, accepted});
}

static double push_priority(lua_State *L, const queue_object *self) {
  double priority = des_lua_number(L, 3, "push", "priority");
  if (isnan(priority)) des_lua_fail(L, "push", "priority is NaN");
  if (!self->has_discipline)
    des_lua_fail(L, "push",
                 "this queue is first in, first out, and would ignore the priority; make it with "
                 "{ discipline = \"priority\" }");
  return priority;
}

static int queue_push(lua_State *L) {
  const des_lua_object *self = des_lua_self(L, &des_lua_queue_class, "push");
  des_queue *queue = self->engine;
  int type = check_item(L, "push");
  double priority = DES_LIKELY(lua_gettop(L) < 3) || lua_isnil(L, 3) ? 0 : push_priority(L, (const queue_object *)self);
  des_entry *entry = new_entry(L, self, type, priority);
  bool accepted = true;
  if (des_queue_is_plain(queue) && queue->items.count < queue->capacity) {
    des_queue_store(queue, entry, NULL);
  } else {
    lua_State *outer = des_lua_enter(self->owner, L);
    des_status status = des_queue_offer(queue, entry, &accepted);
    des_lua_leave(self->owner, outer);
    if (!accepted) discard(L, queue, entry);
    des_lua_try(L, self, "push", status);
  }
  lua_pushboolean(L, accepted);
  return 1;
}

DES_INLINE des_entry *take_first(lua_State *L, const des_lua_object *self, const char *call) {
  des_queue *queue = self->engine;
  des_entry *entry = (des_entry *)queue->items.first;
  if (DES_LIKELY(des_queue_is_plain(queue))) {
    if (entry) des_queue_unstore(queue, entry);
    return entry;
  }
  lua_State *outer = des_lua_enter(self->owner, L);
  des_status status = des_queue_take(queue, NULL, NULL, &entry);
  des_lua_leave(self->owner, outer);
  des_lua_try(L, self, call, status);
  return entry;
}

DES_INLINE int give_entry(lua_State *L, des_queue *queue, des_entry *entry) {
  take_item(L, entry);
  lua_pushnumber(L, des_queue_count_wait(queue, entry));
  des_entry_free(queue, entry);
  return 2;
}

static int queue_pop(lua_State *L) {
  const des_lua_object *self = des_lua_self(L, &des_lua_queue_class, "pop");
  des_entry *entry = take_first(L, self, "pop");
  if (entry) return give_entry(L, self->engine, entry);
  lua_pushnil(L);
  return 1;
}

static int queue_peek(lua_State *L) {
  const des_queue *queue = des_lua_self(L, &des_lua_queue_class, "peek")->engine;
  if (queue->items.first)
    push_item(L, 1, (const des_entry *)queue->items.first);
  else
    lua_pushnil(L);
  return 1;
}

/* Tables and the like are told apart by address alone; numbers and strings can be equal in other forms. */
static des_entry *find_item(lua_State *L, const des_queue *queue, int type) {
  uintptr_t address = type >= LUA_TTABLE ? (uintptr_t)lua_topointer(L, 2) : 0;
  for (des_place *place = queue->items.first; place; place = place->next) {
    des_entry *entry = (des_entry *)place;
    if (address && entry->bits != address) continue;
    push_item(L, 1, entry);
    bool is_it = lua_rawequal(L, 2, -1);
    lua_pop(L, 1);
    if (is_it) return entry;
  }
  return NULL;
}

static int queue_remove(lua_State *L) {
  const des_lua_object *self = des_lua_self(L, &des_lua_queue_class, "remove");
  des_entry *entry = find_item(L, self->engine, check_item(L, "remove"));
  if (entry) {
    lua_State *outer = des_lua_enter(self->owner, L);
    des_status status = des_queue_extract(self->engine, entry);
    des_lua_leave(self->owner, outer);
    des_lua_try(L, self, "remove", status);
    discard(L, self->engine, entry);
  }
  lua_pushboolean(L, entry != NULL);
  return 1;
}

static int queue_items(lua_State *L) {
  const des_queue *queue = des_lua_self(L, &des_lua_queue_class, "items")->engine;
  lua_createtable(L, queue->items.count < INT32_MAX ? (int)queue->items.count : 0, 0);
  lua_Integer count = 0;
  for (const des_place *place = queue->items.first; place; place = place->next) {
    push_item(L, 1, (const des_entry *)place);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

static int queue_length(lua_State *L) {
  lua_pushinteger(L, ((des_queue *)des_lua_self(L, &des_lua_queue_class, "#")->engine)->items.count);
  return 1;
}

static int give_item(lua_State *L, des_lua_process *process, des_request *request) {
  (void)process;
  des_queue *queue = (des_queue *)request->object;
  des_entry *entry = request->item.entry;
  take_item(L, entry);
  lua_pushnumber(L, queue->object.sim->now - entry->place.since);
  des_entry_free(queue, entry);
  des_request_free(request);
  return 2;
}

static void place_request(lua_State *L, const des_lua_object *self, const char *call, des_request *request,
                          des_status (*place)(des_queue *queue, des_request *request)) {
  lua_State *outer = des_lua_enter(self->owner, L);
  des_status status = place(self->engine, request);
  des_lua_leave(self->owner, outer);
  if (DES_LIKELY(status == DES_OK)) return;
  if (request->item.entry) discard(L, self->engine, request->item.entry);
  des_request_free(request);
  des_lua_raise(L, self, call, status);
}

static int queue_get(lua_State *L) {
  static const des_lua_wait wait = {.call = "get", .fails_with_nil = true, .succeed = give_item};
  static const char *const names[] = {"timeout", "filter", "priority", NULL};
  const des_lua_object *self = des_lua_self(L, &des_lua_queue_class, wait.call);
  des_lua_process *process = des_lua_waiter(L, self->owner, wait.call);
  double priority = 0, timeout = INFINITY;
  bool has_filter = false;
  if (lua_gettop(L) > 1 && des_lua_options(L, 2, wait.call, names)) {
    priority = des_lua_priority(L, 2, wait.call);
    has_filter = des_lua_option(L, 2, "filter");
    if (has_filter) des_lua_check_function(L, -1, wait.call, "filter");
    timeout = des_lua_timeout(L, 2, self->owner, wait.call);
    if (has_filter) lua_replace(L, FILTER);
  }
  if (DES_UNLIKELY(des_lua_is_disturbed(process))) return des_lua_refuse_wait(L, process, &wait, 0);
  des_queue *queue = self->engine;
  if (!has_filter && queue->items.first) {
    if (des_lua_is_watched(process)) des_lua_tell_of(process, DES_DEED_GETS, &des_queue_get_kind, &queue->object, 1);
    return give_entry(L, queue, take_first(L, self, wait.call));
  }
  des_request *request = des_lua_request(L, process, self->engine, priority);
  request->item.filter = has_filter ? ask_filter : NULL;
  place_request(L, self, wait.call, request, des_queue_request_get);
  if (request->item.entry) des_queue_count_wait(queue, request->item.entry);
  return des_lua_await(L, process, request, &wait, timeout);
}

static int queue_put(lua_State *L) {
  static const des_lua_wait wait = {.call = "put", .succeed = des_lua_succeed_plainly};
  static const char *const names[] = {"timeout", "priority", NULL};
  const des_lua_object *self = des_lua_self(L, &des_lua_queue_class, wait.call);
  des_lua_process *process = des_lua_waiter(L, self->owner, wait.call);
  int type = check_item(L, wait.call);
  double priority = 0, timeout = INFINITY;
  if (lua_gettop(L) > 2 && des_lua_options(L, 3, wait.call, names)) {
    priority = des_lua_priority(L, 3, wait.call);
    timeout = des_lua_timeout(L, 3, self->owner, wait.call);
  }
  if (DES_UNLIKELY(des_lua_is_disturbed(process))) return des_lua_refuse_wait(L, process, &wait, 0);
  des_queue *queue = self->engine;
  des_entry *entry = new_entry(L, self, type, priority);
  if (des_queue_is_plain(queue) && queue->items.count < queue->capacity) {
    if (des_lua_is_watched(process)) des_lua_tell_of(process, DES_DEED_GETS, &des_queue_put_kind, &queue->object, 1);
    des_queue_store(queue, entry, NULL);
    lua_pushboolean(L, true);
    return 1;
  }
  des_request *request = des_lua_request(L, process, self->engine, priority);
  request->item.entry = entry;
  place_request(L, self, wait.call, request, des_queue_request_put);
  return des_lua_await(L, process, request, &wait, timeout);
}

static const luaL_Reg methods[] = {{"push", queue_push},   {"pop", queue_pop},   {"get", queue_get},
                                   {"put", queue_put},     {"peek", queue_peek}, {"remove", queue_remove},
                                   {"items", queue_items}, {NULL, NULL}};
static const luaL_Reg metamethods[] = {{"__len", queue_length}, {"__gc", des_lua_release_object}, {NULL, NULL}};
const des_lua_class des_lua_queue_class = {"queue", methods, metamethods, ORDER - 1};

int des_lua_sim_queue(lua_State *L) {
  static const char *const names[] = {"discipline", "capacity", "occupancy", "by_period", NULL};
  static const char *const disciplines[] = {"fifo", "lifo", "priority", NULL};
  static const char call[] = "queue";
  des_lua_sim *sim = des_lua_self_sim(L, call);
  const char *name = des_lua_name(L, 2, call);
  lua_settop(L, 3);
  des_lua_options(L, 3, call, names);
  des_queue_options options = {0};
  options.has_capacity = des_lua_limit_option(L, 3, call, "capacity", &options.capacity);
  queue_object *self = (queue_object *)des_lua_new_object(L, &des_lua_queue_class, sizeof *self, 1);
  lua_newtable(L);
  lua_setiuservalue(L, 4, ITEMS);
  self->has_discipline = des_lua_option(L, 3, "discipline");
  if (lua_isfunction(L, 5)) {
    options.order = ask_order;
    lua_setiuservalue(L, 4, ORDER);
  } else if (self->has_discipline) {
    options.discipline =
        (des_discipline)des_lua_choice(L, 5, call, "discipline, unless it is a function,", disciplines);
  }
  des_lua_extras extras = des_lua_read_extras(L, 3, sim->object.engine, call);
  des_queue *queue;
  des_lua_try(L, &self->object, call, des_queue_new(sim->object.engine, name, &options, &queue));
  des_lua_adopt(L, &self->object, call, queue, &extras);
  lua_settop(L, 4);
  return 1;
}
