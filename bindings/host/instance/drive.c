/* Moving an instance's clock through its warm-up to its end, and putting events in. */
#include <limits.h>
#include <math.h>

#include "core/events.h"
#include "core/text.h"
#include "host/instance/instance.h"
#include "lua/module.h"
#include "stations/drain.h"
#include "stations/slips.h"

/* An event that rounding alone puts after a time is at that time. */
static bool is_by(double event_time, double time) { return event_time <= time || event_time <= des_as_fraction(time); }

static bool is_draining(const des_instance *instance) { return instance->state.sim->drain.has_begun; }

static bool will_drain(const des_instance *instance) { return instance->drains && instance->duration < INFINITY; }

/* With no duration, shifts and breakdowns that would repeat for ever with nobody to serve do not count. */
static double next_time(const des_instance *instance) {
  des_sim *sim = instance->state.sim;
  if (!sim || instance->has_ended || (instance->duration == INFINITY && des_is_idle(sim))) return NAN;
  if (is_draining(instance)) return des_drain_next(sim);
  double next = des_peek(sim);
  return is_by(next, instance->duration) && next < INFINITY ? next : NAN;
}

static des_status reset(des_sim *sim, void *context) {
  (void)context;
  return des_reset_statistics(sim);
}

static des_status begin_drain(des_sim *sim, void *context) {
  (void)context;
  return des_drain_begin(sim);
}

static des_status drain_until(des_sim *sim, void *to) { return des_drain_until(sim, *(double *)to); }

/* The functions below take the simulation from the top of the stack. */

static des_status run_to(des_instance *instance, double to) {
  lua_State *L = instance->state.L;
  DES_TRY(des_lua_run(L, lua_gettop(L), to));
  instance->has_ended =
      des_stopped(instance->state.sim) || (to == instance->duration && to < INFINITY && !instance->drains);
  return DES_OK;
}

static void see_if_over(des_instance *instance) {
  instance->has_ended = des_stopped(instance->state.sim) || (is_draining(instance) && isnan(next_time(instance)));
}

/* The clock must be at the duration, or the drain under way. */
static des_status drain(des_instance *instance, des_callback part, double to) {
  lua_State *L = instance->state.L;
  DES_TRY(des_lua_call_engine(L, lua_gettop(L), part, &to));
  see_if_over(instance);
  return DES_OK;
}

/* Also for a run that is over early: what it saw during its warm-up must not pass for results. */
static des_status end_warmup(des_instance *instance) {
  lua_State *L = instance->state.L;
  des_sim *sim = instance->state.sim;
  if (des_instance_finished(instance))
    des_warn(sim, "the run was over by the end of its warm-up (%s), so its statistics cover nothing",
             des_number(instance->warmup).text);
  instance->is_warm = true;
  return des_lua_call_engine(L, lua_gettop(L), reset, NULL);
}

static des_status pass_warmup(des_instance *instance) {
  DES_TRY(run_to(instance, fmax(instance->warmup, des_now(instance->state.sim))));
  return end_warmup(instance);
}

typedef struct ending {
  const des_instance *instance;
  uint64_t earlier_warnings;
} ending;

/* A run that was made shorter than the model's own says nothing of what the model leaves unused. */
static des_status check_ending(des_sim *sim, void *context) {
  const ending *end = context;
  const des_instance *instance = end->instance;
  double declared = instance->state.model->duration;
  if (!des_stopped(sim)) des_check_unstaffed(sim);
  if (is_draining(instance) && !des_stopped(sim)) des_warn_of_undrained(sim, sim->warnings > end->earlier_warnings);
  if (instance->duration >= declared || (declared == INFINITY && des_is_idle(sim))) des_check_ended_run(sim);
  des_check_timetable(sim, declared < INFINITY ? fmax(declared, instance->duration) : INFINITY);
  return DES_OK;
}

static int report_deadlocks(lua_State *L) {
  const des_instance *instance = lua_touserdata(L, 1);
  des_push_reference(L, instance->sim_reference);
  des_lua_report_deadlocks(L, lua_gettop(L));
  return 0;
}

static des_status wind_up(des_instance *instance) {
  if (instance->has_ended && !instance->is_warm) DES_TRY(end_warmup(instance));
  if (!des_instance_finished(instance)) return DES_OK;
  lua_State *L = instance->state.L;
  int sim_index = lua_gettop(L);
  ending end = {instance, instance->state.sim->warnings};
  DES_TRY(des_state_call(&instance->state, report_deadlocks, instance));
  return des_lua_call_engine(L, sim_index, check_ending, &end);
}

static des_status perform_run(des_instance *instance, void *context) {
  double goal = *(const double *)context, to = fmin(goal, instance->duration);
  des_push_reference(instance->state.L, instance->sim_reference);
  if (!instance->is_warm && to >= instance->warmup) DES_TRY(pass_warmup(instance));
  if (!instance->has_ended && !is_draining(instance)) DES_TRY(run_to(instance, to));
  if (!instance->has_ended && will_drain(instance) && goal > to) DES_TRY(drain(instance, begin_drain, goal));
  if (!instance->has_ended && is_draining(instance)) DES_TRY(drain(instance, drain_until, goal));
  return wind_up(instance);
}

static des_status perform_step(des_instance *instance, void *ran) {
  lua_State *L = instance->state.L;
  des_push_reference(L, instance->sim_reference);
  if (!instance->is_warm && !is_by(next_time(instance), instance->warmup)) DES_TRY(pass_warmup(instance));
  if (instance->has_ended) return wind_up(instance);
  if (isnan(next_time(instance)) && !is_draining(instance)) {
    DES_TRY(run_to(instance, instance->duration));
    if (!instance->has_ended && will_drain(instance)) DES_TRY(drain(instance, begin_drain, INFINITY));
  }
  if (!isnan(next_time(instance))) {
    DES_TRY(des_lua_step(L, lua_gettop(L), ran));
  }
  if (!instance->has_ended) see_if_over(instance);
  return wind_up(instance);
}

static des_status prepare_to_run(des_instance *instance) {
  if (instance->state.depth)
    return des_instance_refuse(instance, DES_ERROR_STATE, "a replication cannot be run from one of its own callbacks");
  return des_instance_start(instance);
}

des_status des_instance_run(des_instance *instance, double to) {
  if (!is_by(des_instance_now(instance), to))
    return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "cannot run to time %s: the clock is at %s",
                               des_number(to).text, des_number(des_instance_now(instance)).text);
  DES_TRY(prepare_to_run(instance));
  return instance->has_ended ? DES_OK : des_instance_perform(instance, (des_task){.perform = perform_run, &to});
}

des_status des_instance_step(des_instance *instance, bool *ran) {
  bool unasked;
  if (!ran) ran = &unasked;
  *ran = false;
  DES_TRY(prepare_to_run(instance));
  return instance->has_ended ? DES_OK : des_instance_perform(instance, (des_task){.perform = perform_step, ran});
}

double des_instance_now(const des_instance *instance) { return instance->state.sim ? des_now(instance->state.sim) : 0; }

double des_instance_peek(des_instance *instance) { return next_time(instance); }

bool des_instance_finished(const des_instance *instance) {
  return instance->has_ended || instance->spent ||
         (instance->state.sim && instance->duration == INFINITY && isnan(next_time(instance)));
}

typedef struct injection {
  const des_instance *instance;
  double delay;
  const char *name;
  const des_value *arguments;
  int argument_count;
  des_handle handle;
} injection;

static int inject(lua_State *L) {
  injection *event = lua_touserdata(L, 1);
  luaL_checkstack(L, event->argument_count + LUA_MINSTACK, "too many arguments");
  des_push_reference(L, event->instance->sim_reference);
  lua_getfield(L, -1, "schedule");
  lua_insert(L, -2);
  lua_pushnumber(L, event->delay);
  lua_pushstring(L, event->name);
  for (int i = 0; i < event->argument_count; i++) des_value_push(L, event->arguments[i]);
  lua_call(L, event->argument_count + 3, 1);
  event->handle = lua_tointeger(L, -1);
  return 0;
}

des_status des_instance_inject(des_instance *instance, double delay, const char *name, const des_value *arguments,
                               size_t argument_count, des_handle *handle) {
  if (argument_count > INT_MAX / 2 || (argument_count && !arguments))
    return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "there is no list of %zu arguments", argument_count);
  for (size_t i = 0; i < argument_count; i++)
    if ((unsigned)arguments[i].type >= DES_TYPE_OTHER)
      return des_instance_refuse(instance, DES_ERROR_ARGUMENT,
                                 "argument %zu must be nil, a number, a string or a boolean", i + 1);
  DES_TRY(des_instance_start(instance));
  if (instance->has_ended)
    return des_instance_refuse(instance, DES_ERROR_STATE, "the replication is over, so the event would never run");
  injection event = {instance, delay, name, arguments, (int)argument_count, 0};
  DES_TRY(des_instance_protect(instance, inject, &event, "while injecting an event", true));
  if (handle) *handle = event.handle;
  return DES_OK;
}
