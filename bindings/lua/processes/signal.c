/* Signals, and waiting for processes to end, which is waiting for a signal of theirs.
 *
 * A wait for several has a sibling request in each line that it watches, whose priority is its position in the user's
 * list. The amount of the process's own request counts what is still to come. */
#include "lua/core/methods.h"
#include "lua/processes/process.h"

typedef struct signal_object {
  des_lua_object object;
  des_line watchers;
  des_lua_process *process; /* whose end it signals, if any */
} signal_object;

static const char *const TIMEOUT_ONLY[] = {"timeout", NULL};

static void stop_watching(des_request *watcher) {
  if (watcher->watch.line) des_line_leave(watcher->watch.line, &watcher->place);
  watcher->watch.line = NULL;
}

static des_status leave(des_request *request) {
  stop_watching(request);
  while (request->watch.sibling) {
    des_request *sibling = request->watch.sibling;
    request->watch.sibling = sibling->watch.sibling;
    stop_watching(sibling);
    des_request_free(sibling);
  }
  return DES_OK;
}

const des_request_kind des_lua_signal_kind = {"wait", leave, NULL}, des_lua_join_kind = {"join", leave, NULL},
                       des_lua_any_kind = {"wait_any", leave, NULL}, des_lua_all_kind = {"wait_all", leave, NULL};

static signal_object *signal_of(des_line *watchers) {
  return (signal_object *)(void *)((char *)watchers - offsetof(signal_object, watchers));
}

des_lua_process *des_lua_watched_process(const des_request *watcher) {
  return watcher->watch.line ? signal_of(watcher->watch.line)->process : NULL;
}

static void watch(des_request *watcher, des_line *line) {
  watcher->watch.line = line;
  des_line_append(line, &watcher->place);
}

static des_request *new_wait(lua_State *L, des_lua_process *process, const des_request_kind *kind) {
  des_request *request = des_lua_request(L, process, &process->object.owner->processes->object, 0);
  request->kind = kind;
  request->amount = 1;
  request->watch.line = NULL;
  request->watch.sibling = NULL;
  return request;
}

/* Pops a value that holds the watched lines. The frame holds it too, but a script can close the frame. */
static void keep_awaited(lua_State *L, const des_lua_process *process) {
  des_lua_push_process(L, process);
  lua_insert(L, -2);
  lua_setiuservalue(L, -2, DES_LUA_PROCESS_AWAITED);
  lua_pop(L, 1);
}

void des_lua_fire(lua_State *L, des_line *watchers, int index) {
  while (watchers->first) {
    des_request *watcher = des_request_at(watchers->first);
    des_lua_process *process = watcher->context;
    des_request *request = process->wait;
    stop_watching(watcher);
    if (--request->amount > 0) continue;
    request->place.priority = watcher->place.priority;
    leave(request);
    des_request_settle(request, DES_DONE);
    lua_State *frame = des_lua_frame_of(process);
    if (!frame || !index) continue;
    lua_pop(frame, 1);
    lua_pushvalue(L, index);
    lua_xmove(L, frame, 1);
  }
}

/* The nil on top of the frame is where the value will be put. */
static int await_watched(lua_State *L, des_lua_process *process, des_request *request, const des_lua_wait *wait,
                         double timeout) {
  lua_pushnil(L);
  return des_lua_await(L, process, request, wait, timeout);
}

int des_lua_await_signal(lua_State *L, des_lua_process *process, const des_lua_wait *wait, double timeout) {
  signal_object *signal = lua_touserdata(L, -1);
  keep_awaited(L, process);
  des_request *request = new_wait(L, process, &des_lua_signal_kind);
  watch(request, &signal->watchers);
  return await_watched(L, process, request, wait, timeout);
}

static int give_value(lua_State *L, des_lua_process *process, des_request *request) {
  des_lua_succeed_plainly(L, process, request);
  lua_insert(L, -2);
  return 2;
}

static int signal_wait(lua_State *L) {
  static const des_lua_wait wait = {.call = "wait", .succeed = give_value};
  const des_lua_object *signal = des_lua_self(L, &des_lua_signal_class, wait.call);
  des_lua_process *process = des_lua_waiter(L, signal->owner, wait.call);
  des_lua_options(L, 2, wait.call, TIMEOUT_ONLY);
  double timeout = des_lua_timeout(L, 2, signal->owner, wait.call);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, &wait, 0);
  lua_pushvalue(L, 1);
  return des_lua_await_signal(L, process, &wait, timeout);
}

static int signal_fire(lua_State *L) {
  signal_object *signal = des_lua_self(L, &des_lua_signal_class, "fire")->engine;
  lua_settop(L, 2);
  des_lua_fire(L, &signal->watchers, 2);
  return 0;
}

static const luaL_Reg methods[] = {{"wait", signal_wait}, {"fire", signal_fire}, {NULL, NULL}};

const des_lua_class des_lua_signal_class = {"signal", methods, NULL, 0};

des_line *des_lua_push_signal(lua_State *L) {
  signal_object *signal = (signal_object *)des_lua_new_object(L, &des_lua_signal_class, sizeof *signal, 1);
  signal->object.engine = signal;
  return &signal->watchers;
}

des_line *des_lua_signal_watchers(lua_State *L, int index) {
  return &((signal_object *)lua_touserdata(L, index))->watchers;
}

int des_lua_sim_signal(lua_State *L) {
  des_lua_self_sim(L, "signal");
  des_lua_push_signal(L);
  return 1;
}

/* Most processes are never joined, so the signal of their end is made on demand. */
static void prepare_to_be_joined(lua_State *L, int index, const des_lua_process *joiner, const char *call) {
  des_lua_process *process = lua_touserdata(L, index);
  if (process == joiner) des_lua_fail(L, call, "a process cannot wait for its own end");
  if (process->joiners || !des_lua_is_alive(process)) return;
  des_lua_push_extras(L, index);
  des_line *joiners = des_lua_push_signal(L);
  lua_rawseti(L, -2, DES_LUA_EXTRA_SIGNAL);
  lua_pop(L, 1);
  signal_of(joiners)->process = process;
  process->joiners = joiners;
  process->object.owner->processes->may_deadlock = true;
}

static int push_ending(lua_State *L) {
  const des_lua_process *ended = lua_touserdata(L, 1);
  lua_settop(L, 1);
  bool has_extras = lua_getiuservalue(L, 1, DES_LUA_PROCESS_EXTRAS) == LUA_TTABLE;
  lua_pushboolean(L, ended->state == DES_LUA_FINISHED);
  if (ended->state != DES_LUA_FINISHED) {
    lua_pushstring(L, ended->state == DES_LUA_KILLED ? "killed" : "failed");
    return 2;
  }
  if (!has_extras) return 1;
  lua_rawgeti(L, 2, DES_LUA_EXTRA_RESULT_COUNT);
  int count = (int)lua_tointeger(L, -1);
  lua_pop(L, 1);
  luaL_checkstack(L, count, "too many values to return");
  for (int i = 1; i <= count; i++) lua_rawgeti(L, 2, i);
  return 1 + count;
}

static int give_ending(lua_State *L, des_lua_process *process, des_request *request) {
  (void)process;
  des_request_end(request);
  return push_ending(L);
}

int des_lua_process_join(lua_State *L) {
  static const des_lua_wait wait = {.call = "join", .succeed = give_ending};
  des_lua_process *joined = des_lua_self(L, &des_lua_process_class, wait.call)->engine;
  des_lua_sim *sim = joined->object.owner;
  des_lua_process *process = des_lua_waiter(L, sim, wait.call);
  des_lua_options(L, 2, wait.call, TIMEOUT_ONLY);
  prepare_to_be_joined(L, 1, process, wait.call);
  double timeout = des_lua_timeout(L, 2, sim, wait.call);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, &wait, 0);
  if (!des_lua_is_alive(joined)) return push_ending(L);
  des_request *request = new_wait(L, process, &des_lua_join_kind);
  watch(request, joined->joiners);
  return await_watched(L, process, request, &wait, timeout);
}

/* Replaces the list at index 2 with a checked copy, which no finalizer can change. */
static lua_Integer copy_list(lua_State *L, const des_lua_process *process, const char *call) {
  lua_Integer count = (lua_Integer)des_lua_list(L, 2, call, "the first argument");
  lua_createtable(L, count < INT32_MAX ? (int)count : 0, 0);
  for (lua_Integer i = 1; i <= count; i++) {
    lua_rawgeti(L, 2, i);
    bool is_process = des_lua_test(L, -1, &des_lua_process_class);
    if (!is_process && !des_lua_test(L, -1, &des_lua_signal_class))
      des_lua_bad_value(L, -1, call, "each entry of the list", "a signal or a process");
    des_lua_check_object(L, -1, is_process ? &des_lua_process_class : &des_lua_signal_class, &process->object, call,
                         "an entry of the list");
    if (is_process) prepare_to_be_joined(L, lua_gettop(L), process, call);
    lua_rawseti(L, -2, i);
  }
  lua_replace(L, 2);
  return count;
}

/* NULL for a process that has ended. */
static des_line *line_of_entry(lua_State *L, lua_Integer position) {
  lua_rawgeti(L, 2, position);
  des_lua_object *object = lua_touserdata(L, -1);
  lua_pop(L, 1);
  if (object->class == &des_lua_signal_class) return &((signal_object *)object)->watchers;
  return des_lua_is_alive((des_lua_process *)object) ? ((des_lua_process *)object)->joiners : NULL;
}

static int wait_for_several(lua_State *L, const des_lua_wait *wait, bool needs_all) {
  des_lua_sim *sim = des_lua_self_sim(L, wait->call);
  des_lua_process *process = des_lua_waiter(L, sim, wait->call);
  lua_Integer count = copy_list(L, process, wait->call);
  if (!count && !needs_all) des_lua_fail(L, wait->call, "the list is empty");
  des_lua_options(L, 3, wait->call, TIMEOUT_ONLY);
  double timeout = des_lua_timeout(L, 3, sim, wait->call);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, wait, 0);
  lua_pushvalue(L, 2);
  keep_awaited(L, process);

  des_request *request = new_wait(L, process, needs_all ? &des_lua_all_kind : &des_lua_any_kind);
  request->amount = !needs_all;
  for (lua_Integer i = 1; i <= count && request->answer == DES_WAITING; i++) {
    des_line *line = line_of_entry(L, i);
    if (!line) {
      request->place.priority = (double)i;
      if (!needs_all) des_request_reply(request, DES_DONE);
      continue;
    }
    des_request *watcher = des_request_new(request->object, (double)i, NULL, process);
    if (!watcher) {
      des_request_end(request);
      des_lua_raise(L, &sim->object, wait->call, DES_ERROR_MEMORY);
    }
    watcher->is_of_process = true;
    watcher->watch.sibling = request->watch.sibling;
    request->watch.sibling = watcher;
    request->amount += needs_all;
    watch(watcher, line);
  }
  if (request->amount == 0) des_request_reply(request, DES_DONE);
  return await_watched(L, process, request, wait, timeout);
}

static int give_position(lua_State *L, des_lua_process *process, des_request *request) {
  (void)process;
  lua_pushinteger(L, (lua_Integer)request->place.priority);
  des_request_end(request);
  lua_insert(L, -2);
  return 2;
}

int des_lua_sim_wait_any(lua_State *L) {
  static const des_lua_wait wait = {.call = "wait_any", .fails_with_nil = true, .succeed = give_position};
  return wait_for_several(L, &wait, false);
}

int des_lua_sim_wait_all(lua_State *L) {
  static const des_lua_wait wait = {.call = "wait_all", .succeed = des_lua_succeed_plainly};
  return wait_for_several(L, &wait, true);
}
