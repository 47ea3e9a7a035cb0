/* Driving an instance event by event, and running the user's commands between events. A command runs in the model's
 * own Lua state, with any verdict set aside until it is done. The invariant is that the instance's verdict is the same
 * after a command as before: a failed model can be looked at, and a failed command does not end the model. */
#include "host/debug/debugger.h"

#include <assert.h>
#include <math.h>

#include "core/text.h"
#include "lua/module.h"

/* So that a model which has used up its memory can still be looked at. */
enum { SPARE_MEMORY = 64 << 20 };

const char *des_debugger_message(const des_debugger *debugger) { return debugger->message; }

static des_status refuse(des_debugger *debugger, const char *cause) {
  snprintf(debugger->message, sizeof debugger->message, "%s", cause);
  return DES_ERROR_ARGUMENT;
}

typedef struct command {
  const des_debugger *debugger;
  const char *name, *texts[2];
  size_t number;
  bool answer;
} command;

static int call_command(lua_State *L) {
  command *asked = lua_touserdata(L, 1);
  des_debug_push_command(L, asked->debugger, asked->name);
  for (size_t i = 0; i < DES_COUNT(asked->texts); i++) lua_pushstring(L, asked->texts[i]);
  lua_pushinteger(L, asked->number < INT32_MAX ? (lua_Integer)asked->number : INT32_MAX);
  lua_call(L, 3, 1);
  asked->answer = lua_toboolean(L, -1);
  return 0;
}

/* An error in the line that was just typed needs no "prompt:1:" before it. */
static const char *without_place(const char *cause) {
  static const char place[] = "prompt:1: ";
  return strncmp(cause, place, strlen(place)) == 0 ? cause + strlen(place) : cause;
}

static void lift_verdict(des_debugger *debugger) {
  des_state *state = &debugger->instance->state;
  if (state->verdict) des_debug_restore_hook(state->L, debugger);
  state->verdict = state->budget.refusal = DES_OK;
}

/* Runs a command. The limits and the sandbox bind it as they bind the model. */
static des_status look(des_debugger *debugger, command *asked, const atomic_bool *cancel) {
  des_state *state = &debugger->instance->state;
  lua_State *L = state->L;
  if (state->depth) return refuse(debugger, "a replication cannot be debugged from one of its own callbacks");
  des_status verdict = state->verdict;
  if (verdict && !debugger->has_spare_memory) des_debug_raise_limit(&state->budget, SPARE_MEMORY);
  debugger->has_spare_memory = verdict;
  if (!lua_checkstack(L, 2 * LUA_MINSTACK)) return refuse(debugger, DES_NO_MEMORY);
  int top = lua_gettop(L);
  const atomic_bool *former_cancel = state->shared_cancel;
  lift_verdict(debugger);
  state->shared_cancel = cancel;
  asked->debugger = debugger;

  debugger->is_looking = true;
  des_state_enter(state);
  des_status status = des_state_call(state, call_command, asked);
  des_error error = {.status = state->verdict, .cause = state->verdict_cause};
  if (status != DES_OK) des_state_explain(state, status, &error);
  if (error.status != DES_OK)
    status = refuse(debugger, error.status == DES_ERROR_CANCELLED ? "interrupted" : without_place(error.cause));
  lua_settop(L, top);
  des_state_leave(state);
  debugger->is_looking = false;

  state->shared_cancel = former_cancel;
  lift_verdict(debugger);
  if (error.status == DES_ERROR_LIMIT) lua_gc(L, LUA_GCCOLLECT); /* unlike Lua, the engine cannot collect when short */
  if (verdict) state->verdict = verdict;
  assert(state->verdict == verdict && state->depth == 0);
  return status;
}

static void forget_interrupts(des_debugger *debugger) {
  debugger->interrupts = 0;
  debugger->was_interrupted = debugger->was_interrupted_twice = false;
}

bool des_debugger_interrupt(des_debugger *debugger) {
  unsigned earlier = debugger->interrupts++;
  debugger->was_interrupted = true;
  if (earlier) debugger->was_interrupted_twice = true;
  return earlier < 2;
}

static des_status look_and_show(des_debugger *debugger, command asked) {
  des_state *state = &debugger->instance->state;
  forget_interrupts(debugger);
  des_state_flush(state);
  des_listener print = state->print;
  state->print = debugger->show;
  des_status status = look(debugger, &asked, &debugger->was_interrupted);
  des_state_flush(state);
  state->print = print;
  return status;
}

des_status des_debugger_evaluate(des_debugger *debugger, const char *lua) {
  return look_and_show(debugger, (command){.name = "evaluate", .texts = {lua ? lua : ""}});
}

des_status des_debugger_show(des_debugger *debugger, des_view view, const char *filter, size_t most) {
  static const char *const names[] = {"latest",    "events",  "queues",    "resources", "stations",
                                      "processes", "process", "variables", "results"};
  if ((size_t)view >= DES_COUNT(names)) return refuse(debugger, "there is no such view");
  return look_and_show(debugger, (command){.name = "show", .texts = {names[view], filter}, .number = most});
}

static des_status see_event(des_sim *sim, const des_event *event, void *context) {
  des_debugger *debugger = context;
  lua_State *L = ((des_lua_sim *)sim->binding)->L;
  debugger->has_seen_failure = false;
  if (!L || !lua_checkstack(L, 2 * LUA_MINSTACK)) return des_fail_memory(sim);
  int count = des_debug_sight(L, sim, event, &debugger->latest);
  lua_settop(debugger->latest_values, 0);
  if (!lua_checkstack(debugger->latest_values, count + 1)) {
    lua_pop(L, count);
    return des_fail_memory(sim);
  }
  lua_xmove(L, debugger->latest_values, count);
  return des_state_trace_event(sim, event, &debugger->instance->state);
}

static des_status advance(des_debugger *debugger, const des_goal *goal) {
  des_instance *instance = debugger->instance;
  for (uint64_t count = 0; (!goal->events || count < goal->events) && !debugger->was_interrupted; count++) {
    /* Running past the last event of a model with no duration would stretch its time averages. */
    double next = des_instance_peek(instance);
    if (goal->has_time && (isnan(next) ? isfinite(instance->duration) : next > goal->time))
      return des_instance_run(instance, goal->time);
    bool ran;
    DES_TRY(des_instance_step(instance, &ran));
    if (!ran) break;
    if (!goal->event && !goal->condition) continue;
    command asked = {.name = "has_arrived"};
    DES_TRY(look(debugger, &asked, &debugger->was_interrupted_twice));
    if (asked.answer) break;
  }
  /* If the run ended before its warm-up did, one more step lets the instance report that. */
  return des_instance_finished(instance) && !instance->is_warm ? des_instance_step(instance, NULL) : DES_OK;
}

/* The instance's own refusals get the debugger's status and message. */
static des_status start(des_debugger *debugger) {
  des_instance *instance = debugger->instance;
  des_status status = des_instance_start(instance);
  if (status != DES_OK && !instance->spent) return refuse(debugger, des_instance_message(instance));
  if (status == DES_OK) des_on_event(instance->state.sim, see_event, debugger);
  return status;
}

des_status des_debugger_run(des_debugger *debugger, const des_goal *goal) {
  des_instance *instance = debugger->instance;
  if (instance->state.depth) return refuse(debugger, "a replication cannot be run from one of its own callbacks");
  forget_interrupts(debugger);
  DES_TRY(start(debugger));
  if (goal->has_time && !(goal->time >= des_instance_now(instance))) {
    snprintf(debugger->message, sizeof debugger->message, "time %s is past: the clock is at %s",
             des_number(goal->time).text, des_number(des_instance_now(instance)).text);
    return DES_ERROR_ARGUMENT;
  }
  if (goal->event || goal->condition) {
    command asked = {.name = "aim", .texts = {goal->event, goal->condition}};
    DES_TRY(look(debugger, &asked, &debugger->was_interrupted));
  }
  const atomic_bool *former_cancel = instance->state.shared_cancel;
  des_instance_share_cancel(instance, &debugger->was_interrupted_twice);
  des_status status = advance(debugger, goal);
  des_instance_share_cancel(instance, former_cancel);
  return status;
}
