/* Resources and their grants. */
#include "queueing/resource.h"

#include <math.h>

#include "lua/core/delay.h"
#include "lua/core/environment.h"
#include "lua/core/extras.h"
#include "lua/core/methods.h"
#include "lua/processes/process.h"
#include "lua/slips/slips.h"
#include "lua/stations/shifts.h"

/* Requests never move and are freed with the simulation, so a grant can outlive its request and still check it. */
typedef struct grant_object {
  des_lua_object object;
  uint32_t generation;
  uint32_t holder; /* its process's serial, until the model releases it */
} grant_object;

void des_lua_release_grant(des_lua_process *process, des_request *grant) {
  *(grant->grants.previous ? &grant->grants.previous->grants.next : &process->grants) = grant->grants.next;
  if (grant->grants.next) grant->grants.next->grants.previous = grant->grants.previous;
  des_request_end(grant);
}

void des_lua_note_leaver(const des_lua_process *process) {
  des_lua_processes *shared = process->object.owner->processes;
  const des_sim *engine = shared->object.sim;
  uint32_t serial = (uint32_t)process->object.serial;
  shared->leavers[serial % DES_LUA_LEAVERS] = (des_lua_leaver){engine->now, serial, process->spawned};
}

/* The model thinks that the grant has lasted until now. */
static DES_COLD void check_late_release(lua_State *L, const grant_object *grant) {
  const des_lua_sim *sim = grant->object.owner;
  const des_lua_leaver *leaver = &sim->processes->leavers[grant->holder % DES_LUA_LEAVERS];
  if (leaver->serial != grant->holder || leaver->time == des_lua_engine(&grant->object)->now ||
      !des_lua_get_environment(L) || !des_slip_is_new(L, "%s release", des_lua_model_line(L).text))
    return;
  des_slip_warn(L,
                "release does nothing, as the grant went back earlier, when its process (spawned at %s) ended; keep "
                "that process waiting for as long as the resource is to be held",
                des_lua_site_label(sim, leaver->spawned).text);
}

static int grant_release(lua_State *L) {
  grant_object *grant = (grant_object *)des_lua_self(L, &des_lua_grant_class, "release");
  des_request *request = grant->object.engine;
  if (request->generation == grant->generation)
    des_lua_release_grant(request->context, request);
  else if (grant->holder)
    check_late_release(L, grant);
  grant->holder = 0;
  return 0;
}

static const luaL_Reg grant_methods[] = {{"release", grant_release}, {NULL, NULL}};
static const luaL_Reg grant_metamethods[] = {{"__close", grant_release}, {NULL, NULL}};
const des_lua_class des_lua_grant_class = {"grant", grant_methods, grant_metamethods, 0};

static int give_grant(lua_State *L, des_lua_process *process, des_request *request) {
  request->grants.previous = NULL;
  request->grants.next = process->grants;
  if (process->grants) process->grants->grants.previous = request;
  process->grants = request;
  uint32_t generation = request->generation;
  if (DES_UNLIKELY(!request->is_holding)) des_lua_release_grant(process, request);
  grant_object *grant = (grant_object *)des_lua_new_object(L, &des_lua_grant_class, sizeof *grant, 1);
  grant->object.engine = request;
  grant->generation = generation;
  grant->holder = (uint32_t)process->object.serial;
  return 1;
}

/* A call that is refused must leave the streams alone, so the delay is checked before the timeout is drawn. */
static double timeout_of_use(lua_State *L, const des_lua_sim *sim, const char *call) {
  if (!des_lua_option(L, 3, "timeout")) return INFINITY;
  lua_pop(L, 1);
  des_lua_try(L, &sim->object, call,
              des_check_delay(sim->object.engine, "delay", des_lua_quantity(L, 2, sim, call, "delay").value));
  return des_lua_timeout(L, 3, sim, call);
}

DES_INLINE int ask(lua_State *L, const des_lua_wait *wait, const des_request_kind *kind) {
  static const char *const names[] = {"priority", "amount", "timeout", NULL};
  const des_lua_object *self = des_lua_self(L, &des_lua_resource_class, wait->call);
  des_lua_sim *sim = self->owner;
  des_lua_process *process = des_lua_waiter(L, sim, wait->call);
  int options = kind == &des_use_kind ? 3 : 2;
  double priority = 0, amount = 1, timeout = INFINITY;
  if (des_lua_options(L, options, wait->call, names)) {
    priority = des_lua_priority(L, options, wait->call);
    amount = des_lua_number_option(L, options, wait->call, "amount", 1);
    des_lua_try(L, self, wait->call, des_check_count(sim->object.engine, "amount", amount, 1, false));
    timeout = kind == &des_use_kind ? timeout_of_use(L, sim, wait->call) : des_lua_timeout(L, options, sim, wait->call);
    ((des_resource *)self->engine)->has_had_timeout |= timeout < INFINITY;
  }
  double duration = kind == &des_use_kind ? des_lua_delay(L, 2, sim, wait->call, "delay") : 0;
  if (DES_UNLIKELY(des_lua_is_disturbed(process))) return des_lua_refuse_wait(L, process, wait, duration);
  des_request *request = des_lua_request(L, process, self->engine, priority);
  request->kind = kind;
  request->amount = amount;
  request->use.duration = request->use.remaining = duration;
  des_resource_request(self->engine, request);
  if (process->grants) sim->processes->may_deadlock = true;
  return des_lua_await(L, process, request, wait, timeout);
}

static int resource_acquire(lua_State *L) {
  static const des_lua_wait wait = {.call = "acquire", .fails_with_nil = true, .succeed = give_grant};
  return ask(L, &wait, &des_acquire_kind);
}

static int resource_use(lua_State *L) {
  static const des_lua_wait wait = {"use", true, true, des_lua_succeed_plainly};
  return ask(L, &wait, &des_use_kind);
}

static int resource_set_capacity(lua_State *L) {
  const des_lua_object *self = des_lua_self(L, &des_lua_resource_class, "set_capacity");
  double capacity = des_lua_number(L, 2, "set_capacity", "capacity");
  des_lua_try(L, self, "set_capacity", des_resource_set_capacity(self->engine, capacity));
  return 0;
}

static int resource_capacity(lua_State *L) {
  des_lua_push_count(L, des_resource_capacity(des_lua_self(L, &des_lua_resource_class, "capacity")->engine));
  return 1;
}

static int resource_busy(lua_State *L) {
  des_lua_push_count(L, des_resource_busy(des_lua_self(L, &des_lua_resource_class, "busy")->engine));
  return 1;
}

static int resource_waiting(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)des_resource_waiting(des_lua_self(L, &des_lua_resource_class, "waiting")->engine));
  return 1;
}

static const luaL_Reg methods[] = {{"use", resource_use},
                                   {"acquire", resource_acquire},
                                   {"set_capacity", resource_set_capacity},
                                   {"capacity", resource_capacity},
                                   {"busy", resource_busy},
                                   {"waiting", resource_waiting},
                                   {NULL, NULL}};
static const luaL_Reg metamethods[] = {{"__gc", des_lua_release_object}, {NULL, NULL}};
const des_lua_class des_lua_resource_class = {"resource", methods, metamethods, 0};

int des_lua_sim_resource(lua_State *L) {
  static const char *const names[] = {"capacity", "queue_limit", "preempt",   "quantiles",
                                      "within",   "occupancy",   "by_period", NULL};
  static const char call[] = "resource";
  des_lua_sim *sim = des_lua_self_sim(L, call);
  const char *name = des_lua_name(L, 2, call);
  lua_settop(L, 3);
  des_lua_options(L, 3, call, names);
  des_shifts shifts;
  double capacity = des_lua_capacity_option(L, 3, sim, call, "capacity", &shifts);
  des_resource_options options = {.preemption = des_lua_preempt_option(L, 3, call)};
  options.has_queue_limit = des_lua_limit_option(L, 3, call, "queue_limit", &options.queue_limit);
  size_t quantile_count = 0;
  const double *quantiles =
      des_lua_option(L, 3, "quantiles") ? des_lua_numbers(L, -1, call, "quantiles", &quantile_count) : NULL;
  des_lua_extras extras = des_lua_read_extras(L, 3, sim->object.engine, call);
  des_lua_object *self = des_lua_new_object(L, &des_lua_resource_class, sizeof *self, 1);
  des_resource *resource;
  des_lua_try(L, self, call, des_resource_new(sim->object.engine, name, capacity, &options, &resource));
  des_status status = quantiles ? des_resource_set_quantiles(resource, quantiles, quantile_count) : DES_OK;
  if (status != DES_OK) des_object_undo(&resource->object);
  des_lua_try(L, self, call, status);
  des_lua_adopt(L, self, call, resource, &extras);
  if (shifts.count) des_lua_try(L, self, call, des_resource_set_shifts(resource, &shifts));
  return 1;
}
