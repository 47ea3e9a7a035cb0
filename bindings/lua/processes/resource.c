/* Resources, and waiting for them. */
#include "queueing/resource.h"

#include <math.h>

#include "lua/core/delay.h"
#include "lua/core/extras.h"
#include "lua/core/methods.h"
#include "lua/processes/process.h"
#include "lua/stations/needs.h"
#include "lua/stations/shifts.h"
#include "queueing/claims.h"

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

static const des_lua_wait acquire = {.call = "acquire", .fails_with_nil = true, .succeed = des_lua_give_grant};

static int resource_acquire(lua_State *L) { return ask(L, &acquire, &des_acquire_kind); }

int des_lua_sim_acquire(lua_State *L) {
  static const char *const names[] = {"priority", "timeout", NULL};
  des_lua_sim *sim = des_lua_self_sim(L, acquire.call);
  des_lua_process *process = des_lua_waiter(L, sim, acquire.call);
  lua_settop(L, 3);
  des_lua_options(L, 3, acquire.call, names);
  des_lua_needs list;
  des_lua_read_needs(L, 2, sim, acquire.call, "the request", DES_NEEDS, &list);
  if (!list.count) des_lua_fail(L, acquire.call, "the list of needs is empty");
  double priority = des_lua_priority(L, 3, acquire.call), timeout = des_lua_timeout(L, 3, sim, acquire.call);
  if (timeout < INFINITY) des_note_timeout(list.needs, list.count);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, &acquire, 0);
  des_request *request = des_lua_request(L, process, &list.units->resource->object, priority);
  des_status status = des_request_jointly(request, list.needs, list.count);
  if (status != DES_OK) des_request_free(request);
  des_lua_try(L, &sim->object, acquire.call, status);
  if (process->grants) sim->processes->may_deadlock = true;
  return des_lua_await(L, process, request, &acquire, timeout);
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
  bool hands_over;
  double capacity = des_lua_capacity_option(L, 3, sim, call, "capacity", &shifts, &hands_over);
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
  if (status == DES_OK && hands_over) status = des_resource_set_handover(resource);
  if (status != DES_OK) des_object_undo(&resource->object);
  des_lua_try(L, self, call, status);
  des_lua_adopt(L, self, call, resource, &extras);
  if (shifts.count) des_lua_try(L, self, call, des_resource_set_shifts(resource, &shifts));
  return 1;
}
