/* The life of a process: spawning, resuming, ending and being killed.
 *
 * A process is a coroutine and a small record, anchored under its id while it lives. An event or a request's wake
 * resumes it, and it runs until it waits again or ends. However it ends, it first leaves every line and gives back
 * what it holds; only then do its <close> handlers run, so they find the simulation in order. */
#include "lua/processes/process.h"

#include "core/text.h"
#include "lua/core/methods.h"
#include "lua/core/traceback.h"
#include "lua/module.h"
#include "lua/processes/deeds.h"

/* Finished coroutines are used again, since making one costs as much as the rest of a short process. */
enum { MOST_SPARE_THREADS = 4096, MOST_FILES = 256 };

static void describe_process(void *context, char *name, size_t size) {
  const des_lua_process *process = context;
  des_append(name, size, "process %s", des_lua_site_label(process->object.owner, process->spawned).text);
}

static bool hold_ends_now(const void *context) {
  const des_lua_process *process = context;
  return process->state == DES_LUA_HOLDING && des_is_due(des_lua_engine(&process->object), process->event);
}

static void destroy_shared(des_object *object) {
  des_lua_processes *shared = (des_lua_processes *)object;
  des_free(&object->sim->allocator, shared->free_ids);
  des_free(&object->sim->allocator, shared->files);
}

/* The simulations that have processes are the weak keys of a table in the registry, which is its own metatable. */
static const char SPAWNERS = 0;

static void list_as_spawner(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &SPAWNERS) == LUA_TNIL) {
    lua_createtable(L, 0, 2);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_pushvalue(L, -1);
    lua_setmetatable(L, -2);
    lua_copy(L, -1, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &SPAWNERS);
  }
  lua_getiuservalue(L, 1, DES_LUA_SELF);
  lua_pushboolean(L, true);
  lua_rawset(L, -3);
  lua_pop(L, 1);
}

bool des_lua_push_running_process(lua_State *L) {
  int top = lua_gettop(L);
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &SPAWNERS) == LUA_TTABLE)
    for (lua_pushnil(L); lua_next(L, top + 1); lua_pop(L, 1)) {
      const des_lua_sim *sim = (des_lua_sim *)des_lua_test(L, -2, &des_lua_sim_class);
      if (!sim || !sim->running_process || sim->running_process->thread != L) continue;
      lua_getiuservalue(L, -2, DES_LUA_PROCESSES);
      lua_rawgeti(L, -1, sim->running_process->id);
      lua_replace(L, top + 1);
      lua_settop(L, top + 1);
      return true;
    }
  lua_settop(L, top);
  return false;
}

static des_lua_processes *shared_state(lua_State *L, des_lua_sim *sim) {
  static const des_object_kind kind = {.noun = "signal", .destroy = destroy_shared};
  static const des_process_hooks hooks = {des_lua_evicted, describe_process, hold_ends_now};
  if (sim->processes) return sim->processes;
  list_as_spawner(L);
  if (sim->processes) return sim->processes; /* a finalizer may have spawned meanwhile */
  des_sim *engine = sim->object.engine;
  des_lua_try(L, &sim->object, "spawn", des_object_new(engine, &kind, NULL, sizeof *sim->processes, &sim->processes));
  engine->process_hooks = &hooks;
  return sim->processes;
}

static des_lua_site look_up_site(lua_State *L, des_lua_sim *sim) {
  des_lua_processes *shared = shared_state(L, sim);
  des_sim *engine = sim->object.engine;
  lua_Debug frame;
  if (!des_lua_model_frame(L, &frame)) return (des_lua_site){0};
  for (size_t i = 0; i < shared->file_count; i++)
    if (strcmp(shared->files[i], frame.short_src) == 0) return (des_lua_site){(uint32_t)i, (uint32_t)frame.currentline};
  if (shared->file_count == MOST_FILES) return (des_lua_site){0};
  if (!des_reserve(&engine->allocator, &shared->files, &shared->file_capacity, shared->file_count + 1, LUA_IDSIZE))
    des_lua_raise(L, &sim->object, "spawn", des_fail_memory(engine));
  memcpy(shared->files[shared->file_count], frame.short_src, LUA_IDSIZE);
  return (des_lua_site){(uint32_t)shared->file_count++, (uint32_t)frame.currentline};
}

/* Naming the file is the dear part, and most spawns come from the same line of the same function as the last. */
des_lua_site des_lua_site_here(lua_State *L, des_lua_sim *sim) {
  des_lua_processes *shared = shared_state(L, sim);
  lua_Debug caller;
  if (!lua_getstack(L, 1, &caller) || !lua_getinfo(L, "lf", &caller)) return look_up_site(L, sim);
  const void *function = lua_topointer(L, -1);
  lua_pop(L, 1);
  if (function != shared->latest_spawner || caller.currentline != (int)shared->latest_site.line) {
    shared->latest_site = look_up_site(L, sim);
    shared->latest_spawner = function;
  }
  return shared->latest_site;
}

des_label des_lua_site_label(const des_lua_sim *sim, des_lua_site site) {
  des_label label = {""};
  if (!site.line) return (des_label){"?"};
  des_append(label.text, sizeof label.text, "%s:%u", sim->processes->files[site.file], site.line);
  return label;
}

void des_lua_push_process(lua_State *L, const des_lua_process *process) {
  des_lua_push_table(L, DES_LUA_PROCESSES);
  lua_rawgeti(L, -1, process->id);
  lua_replace(L, -2);
}

void des_lua_push_extras(lua_State *L, int index) {
  index = lua_absindex(L, index);
  if (lua_getiuservalue(L, index, DES_LUA_PROCESS_EXTRAS) != LUA_TNIL) return;
  lua_newtable(L);
  lua_replace(L, -2);
  /* A finalizer may have made them meanwhile. */
  if (lua_getiuservalue(L, index, DES_LUA_PROCESS_EXTRAS) == LUA_TNIL) lua_copy(L, -2, -1);
  lua_copy(L, -1, -2);
  lua_setiuservalue(L, index, DES_LUA_PROCESS_EXTRAS);
}

static des_status fire(des_sim *engine, void *context, des_event_data data);

static void describe(des_sim *engine, void *context, des_event_data data, char *name, size_t size) {
  (void)engine;
  (void)data;
  describe_process(context, name, size);
}

const des_event_type des_lua_resumption = {.fire = fire, .describe = describe, .about = DES_ABOUT_PROCESS};

static uint32_t next_id(const des_lua_processes *shared) {
  return shared->free_id_count ? shared->free_ids[shared->free_id_count - 1] : shared->id_count + 1;
}

/* The thread for next_id, anchored in the table of threads at index `threads`. Leaves a value on the stack. */
static lua_State *thread_for_next(lua_State *L, const des_lua_processes *shared, int threads) {
  lua_rawgeti(L, threads, next_id(shared));
  lua_State *thread = lua_tothread(L, -1);
  if (thread) return thread;
  thread = lua_newthread(L);
  lua_rawseti(L, threads, next_id(shared));
  return thread;
}

void des_lua_spawn(lua_State *L, des_lua_sim *sim, int count, des_lua_site site) {
  des_sim *engine = sim->object.engine;
  des_lua_processes *shared = shared_state(L, sim);
  int function = lua_gettop(L) - count, made = function + count + 1;
  des_lua_process *process = (des_lua_process *)des_lua_new_object(L, &des_lua_process_class, sizeof *process, 1);
  lua_getiuservalue(L, 1, DES_LUA_THREADS);
  lua_State *thread = thread_for_next(L, shared, made + 1);
  uint32_t id = next_id(shared);
  if ((count >= LUA_MINSTACK && !lua_checkstack(thread, count + 1)) || des_event_reserve(engine) != DES_OK ||
      !des_reserve(&engine->allocator, &shared->free_ids, &shared->free_id_capacity, id, sizeof id))
    des_lua_raise(L, &sim->object, "spawn", des_fail_memory(engine));
  lua_getiuservalue(L, 1, DES_LUA_PROCESSES);
  lua_pushvalue(L, made);
  lua_rawseti(L, -2, id);
  lua_settop(L, made);
  lua_insert(L, function);
  lua_xmove(L, thread, count + 1);

  if (shared->free_id_count)
    shared->free_id_count--;
  else
    shared->id_count++;
  process->object.engine = process;
  process->thread = thread;
  process->id = id;
  process->spawned = site;
  process->is_visitor = engine->drain.is_arriving;
  engine->drain.visitors += process->is_visitor;
  process->event = DES_NO_SLOT;
  des_lua_resume_at(process, engine->now);
}

/* Takes the process out of every line and gives back what it has. Only giving an item back can fail. */
static des_status withdraw(lua_State *L, des_lua_process *process, des_lua_process_state state) {
  des_lua_sim *sim = process->object.owner;
  sim->processes->free_ids[sim->processes->free_id_count++] = process->id;
  const des_observer *observer = des_lua_engine(&sim->object)->observer;
  if (DES_UNLIKELY(observer)) observer->process_ended(sim->object.engine, process->id);

  des_lua_engine(&sim->object)->drain.visitors -= process->is_visitor;
  des_request *wait = process->wait;
  process->state = (uint8_t)state;
  process->wait = NULL;
  des_event_drop(sim->object.engine, &process->event);
  des_status status = DES_OK;
  if (wait) {
    const des_lua_process *outer_process = sim->processes->retiring;
    lua_State *outer = des_lua_enter(sim, L);
    sim->processes->retiring = process;
    status = des_request_end(wait);
    sim->processes->retiring = outer_process;
    des_lua_leave(sim, outer);
  }
  if (state == DES_LUA_FAILED && des_lua_is_watched(process)) des_lua_tell(process, DES_DEED_FAILS, 0);
  if (process->grants && state == DES_LUA_FINISHED) des_lua_note_leaver(process);
  while (process->grants) des_lua_release_grant(process, process->grants);
  if (process->joiners) des_lua_fire(L, process->joiners, 0);
  if (des_lua_is_watched(process) && state != DES_LUA_FAILED) des_lua_tell(process, DES_DEED_ENDS, 0);
  return status;
}

/* Withdraws it, and moves it, and then its thread, from their anchors to the stack. */
static des_status retire(lua_State *L, des_lua_process *process, des_lua_process_state state) {
  des_lua_push_process(L, process);
  des_lua_push_table(L, DES_LUA_THREADS);
  lua_rawgeti(L, -1, process->id);
  if (state != DES_LUA_FINISHED || process->id > MOST_SPARE_THREADS) {
    lua_pushboolean(L, false);
    lua_rawseti(L, -3, process->id);
  }
  lua_replace(L, -2);
  des_lua_push_table(L, DES_LUA_PROCESSES);
  lua_pushboolean(L, false);
  lua_rawseti(L, -2, process->id);
  lua_pop(L, 1);
  return withdraw(L, process, state);
}

/* Runs the <close> handlers of the thread on top of the stack and replaces it with their error; false if none, and
 * then it is just popped. A thread that is in use, which only meddling can cause, is left alone. */
static bool close_one(lua_State *L, des_lua_sim *sim) {
  lua_State *thread = lua_tothread(L, -1);
  lua_Debug frame;
  bool failed = false;
  if (lua_status(thread) != LUA_OK || !lua_getstack(thread, 0, &frame)) {
    des_sim *engine = sim->object.engine;
    sim->processes->is_closing = true;
    engine->callbacks_open++;
    failed = lua_resetthread(thread) != LUA_OK;
    engine->callbacks_open--;
    sim->processes->is_closing = false;
  }
  if (failed) lua_xmove(thread, L, 1);
  lua_remove(L, failed ? -2 : -1);
  return failed;
}

/* Likewise, keeping the first error. Processes that those handlers kill are closed afterwards, not from within:
 * Lua 5.4.4 does not guard the C stack across nested closes. */
static bool close_thread(lua_State *L, des_lua_sim *sim) {
  const void *waiting_to_close = &sim->processes->is_closing;
  if (sim->processes->is_closing) {
    lua_createtable(L, 2, 0);
    lua_insert(L, -2);
    lua_rawseti(L, -2, 1);
    des_lua_push_anchored(L, waiting_to_close);
    lua_rawseti(L, -2, 2);
    des_lua_anchor(L, waiting_to_close);
    return false;
  }
  bool failed = close_one(L, sim);
  for (des_lua_push_anchored(L, waiting_to_close); lua_istable(L, -1); des_lua_push_anchored(L, waiting_to_close)) {
    lua_rawgeti(L, -1, 2);
    des_lua_anchor(L, waiting_to_close);
    lua_rawgeti(L, -1, 1);
    lua_replace(L, -2);
    if (!close_one(L, sim)) continue;
    if (failed) lua_pop(L, 1);
    failed = true;
  }
  lua_pop(L, 1);
  return failed;
}

static void finish(lua_State *L, des_lua_process *process, int count) {
  if (DES_LIKELY(!count && process->id <= MOST_SPARE_THREADS)) {
    withdraw(L, process, DES_LUA_FINISHED);
    lua_pushboolean(L, false);
    lua_rawseti(L, DES_LUA_PROCESSES, process->id);
    return;
  }
  int first = lua_gettop(L) + 1;
  if (!lua_checkstack(L, count + LUA_MINSTACK)) {
    retire(L, process, DES_LUA_FAILED);
    luaL_error(L, "a process returned too many values");
  }
  lua_xmove(process->thread, L, count);
  retire(L, process, DES_LUA_FINISHED);
  if (count) {
    des_lua_push_extras(L, first + count);
    for (int i = 0; i < count; i++) {
      lua_pushvalue(L, first + i);
      lua_rawseti(L, -2, i + 1);
    }
    lua_pushinteger(L, count);
    lua_rawseti(L, -2, DES_LUA_EXTRA_RESULT_COUNT);
  }
  lua_settop(L, first - 1);
}

static void fail(lua_State *L, des_lua_process *process, bool has_yielded) {
  des_lua_sim *sim = process->object.owner;
  des_label line = des_lua_model_line(process->thread);
  retire(L, process, DES_LUA_FAILED);
  des_lua_push_traceback(L, process->thread, 0);
  lua_pushfstring(L, "%s%s: where that process was spawned", lua_rawlen(L, -1) ? "\n" : "",
                  des_lua_site_label(sim, process->spawned).text);
  lua_concat(L, 2);
  lua_insert(L, -2);
  int traceback = lua_gettop(L) - 1;
  if (!close_thread(L, sim) || has_yielded)
    lua_pushfstring(L,
                    "%s: a process may not call coroutine.yield; wait with sim:hold, or on a resource, queue or signal",
                    line.text);
  lua_pushvalue(L, traceback);
  des_lua_keep_traceback(L);
  lua_error(L);
}

void des_lua_note_tampering(des_lua_sim *sim) {
  sim->processes->were_tampered_with = true;
  des_fault(
      sim->object.engine,
      des_fail(sim->object.engine, DES_ERROR_MODEL,
               "the coroutine of a process was resumed or closed by hand; use signals, interrupt or kill instead"));
}

/* How many arguments to resume the thread with; -1 if it is not as it was left. */
static int resumable(const des_lua_process *process) {
  lua_Debug frame;
  if (DES_LIKELY(process->state != DES_LUA_UNSTARTED)) return lua_status(process->thread) == LUA_YIELD ? 0 : -1;
  if (lua_status(process->thread) != LUA_OK || lua_getstack(process->thread, 0, &frame)) return -1;
  return lua_gettop(process->thread) - 1;
}

/* The process came back without waiting for anything. */
static void conclude(lua_State *L, des_lua_process *process, int outcome, int count) {
  if (outcome > LUA_YIELD || (outcome == LUA_YIELD && !process->is_doomed)) fail(L, process, outcome == LUA_YIELD);
  if (process->is_doomed) {
    retire(L, process, DES_LUA_KILLED);
    if (close_thread(L, process->object.owner)) lua_error(L);
    lua_pop(L, 1);
  } else {
    finish(L, process, count);
  }
}

/* A yield is a longjmp, after which the processor mispredicts every return. So this stays to run the processes that
 * come next, rather than return to the run loop for each. */
des_status des_lua_resume(des_sim *engine, des_lua_process *process) {
  des_lua_sim *sim = engine->binding;
  lua_State *L = des_lua_take_driver(engine);
  if (DES_UNLIKELY(!L)) return DES_ERROR_STATE;
  do {
    int count = resumable(process);
    process->event = DES_NO_SLOT;
    if (DES_UNLIKELY(count < 0)) {
      des_lua_note_tampering(sim);
      break;
    }
    process->state = DES_LUA_RUNNING;
    sim->running_process = process;
    int outcome = lua_resume(process->thread, L, count, &count);
    sim->running_process = NULL;
    if (process->state == DES_LUA_RUNNING) conclude(L, process, outcome, count);
  } while ((process = des_try_take_next(engine, &des_lua_resumption)));
  des_lua_leave(sim, L);
  return DES_OK;
}

static des_status fire(des_sim *engine, void *context, des_event_data data) {
  (void)data;
  ((des_lua_process *)context)->event = DES_NO_SLOT;
  return des_lua_resume(engine, context);
}

static int process_kill(lua_State *L) {
  des_lua_process *process = des_lua_self(L, &des_lua_process_class, "kill")->engine;
  des_lua_sim *sim = process->object.owner;
  bool was_alive = des_lua_is_alive(process) && !process->is_doomed;
  lua_settop(L, 1);
  if (process == sim->running_process) {
    process->is_doomed = true;
  } else if (was_alive) {
    des_status status = retire(L, process, DES_LUA_KILLED);
    if (close_thread(L, sim)) {
      sim->has_error = false;
      return lua_error(L);
    }
    des_lua_try(L, &process->object, "kill", status);
  }
  const des_lua_process *caller = sim->running_process;
  if (caller && caller->is_doomed && caller->thread == L && lua_isyieldable(L)) return lua_yield(L, 0);
  lua_pushboolean(L, was_alive);
  return 1;
}

static int process_alive(lua_State *L) {
  const des_lua_process *process = des_lua_self(L, &des_lua_process_class, "alive")->engine;
  lua_pushboolean(L, des_lua_is_alive(process) && !process->is_doomed);
  return 1;
}

static const luaL_Reg methods[] = {{"interrupt", des_lua_process_interrupt},
                                   {"kill", process_kill},
                                   {"join", des_lua_process_join},
                                   {"alive", process_alive},
                                   {NULL, NULL}};

const des_lua_class des_lua_process_class = {"process", methods, NULL, DES_LUA_PROCESS_AWAITED - 1};

int des_lua_sim_spawn(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "spawn");
  if (lua_type(L, 2) != LUA_TFUNCTION)
    des_lua_bad_value(L, 2, "spawn", "the first argument", "the function itself, as in sim:spawn(customer, id)");
  des_lua_spawn(L, sim, lua_gettop(L) - 2, des_lua_site_here(L, sim));
  return 1;
}

int des_lua_sim_current(lua_State *L) {
  const des_lua_process *process = des_lua_self_sim(L, "current")->running_process;
  if (process)
    des_lua_push_process(L, process);
  else
    lua_pushnil(L);
  return 1;
}
