/* How a process waits, wakes and is interrupted; and the waits that need no other object.
 *
 * A call that waits makes a request. If that is answered at once the call returns; otherwise it yields, and its
 * continuation gives the answer. A process waits for one request at a time. Interrupts and preemptions are kept in
 * their order, and one that is pending is delivered before the process may wait again. */
#include <math.h>

#include "core/triggers.h"
#include "lua/core/delay.h"
#include "lua/core/methods.h"
#include "lua/processes/deeds.h"
#include "lua/slips/slips.h"
#include "queueing/resource.h"

void des_lua_cannot_wait(lua_State *L, const des_lua_sim *sim, const char *call) {
  const des_lua_process *process = sim->running_process;
  bool is_main = lua_pushthread(L);
  if (sim->processes && sim->processes->is_closing)
    des_lua_fail(L, call,
                 "a process that was killed or has failed cannot wait in its <close> handlers; start another "
                 "process for that with sim:spawn(fn)");
  if (!process && !is_main && lua_isyieldable(L))
    des_lua_fail(L, call,
                 "only a process of this same simulation can wait, and this is another coroutine or a process "
                 "of another simulation; start it with this simulation's sim:spawn(fn)");
  if (!process)
    des_lua_fail(L, call,
                 "only a process can wait, not a handler or setup; move this code into a function and start "
                 "it with sim:spawn(fn)");
  if (process->thread != L && lua_isyieldable(L))
    des_lua_fail(L, call,
                 "a process cannot wait inside a coroutine of your own; call the function directly, or give "
                 "it a process of its own with sim:spawn(fn)");
  des_lua_fail(L, call,
               "a process cannot wait inside a function that C called, such as a filter, a predicate, a "
               "sort's comparison or a finalizer; wait before or after it");
}

static lua_Integer cause_key(lua_Integer position) { return DES_LUA_EXTRA_CAUSES - 2 * position; }

static lua_Integer extra_integer(lua_State *L, lua_Integer key) {
  lua_rawgeti(L, -1, key);
  lua_Integer value = lua_tointeger(L, -1);
  lua_pop(L, 1);
  return value;
}

static void set_extra_integer(lua_State *L, lua_Integer key, lua_Integer value) {
  lua_pushinteger(L, value);
  lua_rawseti(L, -2, key);
}

/* Tells whether the cause is a preemption. */
static bool push_next_cause(lua_State *L, des_lua_process *process) {
  if (!process->causes) {
    process->preemptions--;
    lua_pushliteral(L, "preempted");
    return true;
  }
  des_lua_push_process(L, process);
  lua_getiuservalue(L, -1, DES_LUA_PROCESS_EXTRAS);
  lua_Integer delivered = extra_integer(L, DES_LUA_EXTRA_DELIVERED), key = cause_key(delivered);
  lua_Integer preemptions = extra_integer(L, key);
  if (preemptions) {
    set_extra_integer(L, key, preemptions - 1);
    lua_pushliteral(L, "preempted");
  } else {
    set_extra_integer(L, DES_LUA_EXTRA_DELIVERED, process->causes > 1 ? delivered + 1 : 0);
    process->causes--;
    lua_rawgeti(L, -1, key - 1);
    for (int i = 0; i < 2; i++) {
      lua_pushnil(L);
      lua_rawseti(L, -3, key - i);
    }
  }
  lua_replace(L, -3);
  lua_pop(L, 1);
  return preemptions;
}

/* A wait for a signal, a process or a condition may well be meant to end either way. */
static bool is_for_something(const des_lua_wait *wait) {
  return !strcmp(wait->call, "use") || !strcmp(wait->call, "acquire") || !strcmp(wait->call, "get") ||
         !strcmp(wait->call, "put");
}

/* Many models fail often and rightly, so after a while only a sample of the failures is traced to its line, and the
 * code there is looked at once. */
static void check_failure(lua_State *L, const des_lua_process *process, const des_lua_wait *wait, const char *cause) {
  enum { ALL_AT_FIRST = 200, THEN_ONE_IN = 17 };
  des_lua_processes *shared = process->object.owner->processes;
  if (++shared->failures > ALL_AT_FIRST && shared->failures % THEN_ONE_IN) return;
  lua_Debug caller;
  if (!lua_getstack(L, 1, &caller) || !lua_getinfo(L, "l", &caller)) return;
  bool is_preemption = *cause == 'p';
  uint32_t line = (uint32_t)caller.currentline, site = line << 9 | (uint32_t)*wait->call << 1 | is_preemption;
  uint32_t *known = &shared->failure_sites[(2 * line + is_preemption) % DES_LUA_FAILURE_SITES];
  if (*known == site) return;
  *known = site;
  if (is_preemption || is_for_something(wait)) des_check_failure_is_heeded(L, wait->call, cause);
}

static void push_failure(lua_State *L, const des_lua_wait *wait) {
  if (wait->fails_with_nil)
    lua_pushnil(L);
  else
    lua_pushboolean(L, false);
}

int des_lua_refuse_wait(lua_State *L, des_lua_process *process, const des_lua_wait *wait, double time_left) {
  if (process->is_doomed) return lua_yield(L, 0);
  if (des_lua_is_watched(process)) des_lua_tell(process, DES_DEED_IS_INTERRUPTED, 0);
  push_failure(L, wait);
  if (push_next_cause(L, process)) check_failure(L, process, wait, "preempted");
  if (wait->tells_time_left) lua_pushnumber(L, time_left);
  return wait->tells_time_left ? 3 : 2;
}

/* Ending a request that still waits calls no filter, so it cannot fail. */
static void abandon_request(des_lua_process *process) {
  des_request *request = process->wait;
  process->wait = NULL;
  process->time_left = request->kind == &des_use_kind ? des_use_left(request) : 0;
  des_request_end(request);
}

static void disturb(des_lua_process *process) {
  des_sim *engine = des_lua_engine(&process->object);
  bool is_holding = process->state == DES_LUA_HOLDING && process->event != DES_NO_SLOT;
  if (!is_holding && !(process->state == DES_LUA_REQUESTING && process->wait->answer == DES_WAITING)) return;
  if (is_holding) process->time_left = des_event_time(engine, process->event) - engine->now;
  process->state = DES_LUA_INTERRUPTED;
  des_lua_resume_at(process, engine->now);
  if (!is_holding) abandon_request(process);
}

void des_lua_evicted(des_request *grant) {
  des_lua_process *process = grant->context;
  if (!des_lua_is_alive(process)) return;
  /* A model need not release a grant that was preempted, so such grants are freed for it. */
  if (grant != process->wait) des_lua_release_grant(process, grant);
  process->preemptions++;
  disturb(process);
}

int des_lua_process_interrupt(lua_State *L) {
  des_lua_process *process = des_lua_self(L, &des_lua_process_class, "interrupt")->engine;
  lua_settop(L, 2);
  if (lua_isnil(L, 2)) lua_pushliteral(L, "interrupted");
  int cause = lua_gettop(L);
  des_lua_push_extras(L, 1);
  bool is_alive = des_lua_is_alive(process) && !process->is_doomed;
  if (is_alive) {
    lua_Integer key = cause_key(extra_integer(L, DES_LUA_EXTRA_DELIVERED) + process->causes);
    set_extra_integer(L, key, process->preemptions);
    lua_pushvalue(L, cause);
    lua_rawseti(L, -2, key - 1);
    process->preemptions = 0;
    process->causes++;
    disturb(process);
  }
  lua_pushboolean(L, is_alive);
  return 1;
}

/* In a continuation: the process that the event list resumed. */
DES_INLINE des_lua_process *resumed(lua_State *L) {
  const des_lua_object *object = lua_touserdata(L, 1);
  des_lua_process *process = object->owner->running_process;
  if (DES_LIKELY(process && process->thread == L)) return process;
  if (des_lua_engine(object)) des_lua_note_tampering(object->owner);
  des_lua_fail(L, NULL, "this coroutine is a process, and only its simulation may resume it");
}

static const des_lua_wait hold = {.call = "hold", .tells_time_left = true};

static int after_hold(lua_State *L, int status, lua_KContext context) {
  (void)status;
  (void)context;
  des_lua_process *process = resumed(L);
  if (DES_UNLIKELY(des_lua_is_disturbed(process))) return des_lua_refuse_wait(L, process, &hold, process->time_left);
  lua_pushboolean(L, true);
  return 1;
}

int des_lua_sim_hold(lua_State *L) {
  des_lua_sim *sim = des_lua_self_sim(L, "hold");
  des_sim *engine = sim->object.engine;
  des_lua_process *process = des_lua_waiter(L, sim, "hold");
  double delay = des_lua_delay(L, 2, sim, "hold", "delay");
  if (DES_UNLIKELY(des_lua_is_disturbed(process))) return des_lua_refuse_wait(L, process, &hold, delay);
  double end = des_from_now(engine, delay);
  if (des_try_advance(engine, end)) {
    lua_pushboolean(L, true);
    return 1;
  }
  des_lua_try(L, &sim->object, "hold", des_event_reserve(engine));
  des_lua_resume_at(process, end);
  process->state = DES_LUA_HOLDING;
  /* The short cut above is never taken while events are watched. */
  if (des_lua_is_watched(process)) des_lua_tell(process, DES_DEED_HOLDS, delay);
  return lua_yieldk(L, 0, 0, after_hold);
}

static des_status wake(des_sim *engine, des_request *request, void *process) {
  (void)request;
  return des_lua_resume(engine, process);
}

des_request *des_lua_request(lua_State *L, des_lua_process *process, des_object *object, double priority) {
  des_request *request = des_request_new(object, priority, wake, process);
  if (DES_UNLIKELY(!request)) des_lua_raise(L, &process->object, NULL, DES_ERROR_MEMORY);
  request->is_of_process = true;
  if (DES_UNLIKELY(object->sim->observer)) object->sim->observer->process_asked(object, process->id);
  return request;
}

DES_INLINE int answer(lua_State *L, des_lua_process *process, des_request *request, const des_lua_wait *wait) {
  des_answer given = request->answer;
  if (DES_LIKELY(given == DES_DONE || given == DES_PREEMPTED)) return wait->succeed(L, process, request);
  des_request_end(request);
  const char *cause = given == DES_FULL ? "full" : "timeout";
  check_failure(L, process, wait, cause);
  push_failure(L, wait);
  lua_pushstring(L, cause);
  return 2;
}

static int after_request(lua_State *L, int status, lua_KContext context) {
  (void)status;
  const des_lua_wait *wait = (const des_lua_wait *)context; // NOLINT(performance-no-int-to-ptr): Lua's own idiom
  des_lua_process *process = resumed(L);
  des_request *request = process->wait;
  process->wait = NULL;
  if (des_lua_is_watched(process) && request) des_lua_tell_request(L, process, request, false);
  return DES_LIKELY(request) ? answer(L, process, request, wait)
                             : des_lua_refuse_wait(L, process, wait, process->time_left);
}

int des_lua_await(lua_State *L, des_lua_process *process, des_request *request, const des_lua_wait *wait,
                  double timeout) {
  if (des_lua_is_watched(process)) des_lua_tell_request(L, process, request, true);
  if (request->answer != DES_WAITING) return answer(L, process, request, wait);
  process->wait = request;
  if (DES_UNLIKELY(des_lua_is_disturbed(process))) { /* by a filter of its own, or by evicting itself */
    abandon_request(process);
    return des_lua_refuse_wait(L, process, wait, process->time_left);
  }
  if (timeout < INFINITY) des_request_set_timeout(request, timeout);
  process->state = DES_LUA_REQUESTING;
  return lua_yieldk(L, 0, (lua_KContext)wait, after_request);
}

int des_lua_succeed_plainly(lua_State *L, des_lua_process *process, des_request *request) {
  (void)process;
  des_request_end(request);
  lua_pushboolean(L, true);
  return 1;
}

double des_lua_timeout(lua_State *L, int options, const des_lua_sim *sim, const char *call) {
  if (!des_lua_option(L, options, "timeout")) return INFINITY;
  double timeout = des_lua_delay(L, lua_gettop(L), sim, call, "timeout");
  lua_pop(L, 1);
  return timeout;
}

double des_lua_priority(lua_State *L, int options, const char *call) {
  double priority = des_lua_number_option(L, options, call, "priority", 0);
  if (isnan(priority)) des_lua_fail(L, call, "priority is NaN");
  return priority;
}

static des_status leave_condition(des_request *request) {
  des_trigger_cancel(request->object->sim, request->trigger, true);
  return DES_OK;
}

const des_request_kind des_lua_condition_kind = {"wait_until", leave_condition, NULL};

static des_status test_condition(des_sim *engine, void *context, bool *holds) {
  lua_State *frame = des_lua_frame_of(((des_request *)context)->context);
  if (!frame) return DES_OK;
  lua_State *L = des_lua_take_driver(engine);
  if (!L) return DES_ERROR_STATE;
  lua_pushvalue(frame, 2);
  lua_xmove(frame, L, 1);
  lua_call(L, 0, 1);
  *holds = lua_toboolean(L, -1);
  lua_pop(L, 1);
  des_lua_leave(engine->binding, L);
  return DES_OK;
}

static des_status meet_condition(des_sim *engine, void *request) {
  (void)engine;
  leave_condition(request);
  des_request_settle(request, DES_DONE);
  return DES_OK;
}

int des_lua_sim_wait_until(lua_State *L) {
  static const des_lua_wait wait = {.call = "wait_until", .succeed = des_lua_succeed_plainly};
  static const char *const names[] = {"timeout", NULL};
  des_lua_sim *sim = des_lua_self_sim(L, wait.call);
  des_lua_process *process = des_lua_waiter(L, sim, wait.call);
  des_lua_check_function(L, 2, wait.call, "the predicate");
  des_lua_options(L, 3, wait.call, names);
  double timeout = des_lua_timeout(L, 3, sim, wait.call);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, &wait, 0);
  lua_pushvalue(L, 2);
  lua_call(L, 0, 1);
  if (lua_toboolean(L, -1)) {
    lua_pushboolean(L, true);
    return 1;
  }
  des_request *request = des_lua_request(L, process, &sim->processes->object, 0);
  request->kind = &des_lua_condition_kind;
  des_trigger trigger = {
      .predicate = test_condition, .response = meet_condition, .context = request, .is_internal = true};
  des_status status = des_trigger_add(sim->object.engine, trigger, &request->trigger);
  if (status != DES_OK) des_request_free(request);
  des_lua_try(L, &sim->object, wait.call, status);
  return des_lua_await(L, process, request, &wait, timeout);
}
