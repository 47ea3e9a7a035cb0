#include "queueing/container.h"

#include <math.h>

#include "lua/core/extras.h"
#include "lua/core/methods.h"
#include "lua/processes/process.h"

static double check_amount(lua_State *L, const des_lua_object *self, const char *call) {
  double amount = des_lua_number(L, 2, call, "amount");
  des_lua_try(L, self, call, des_container_check_amount(self->engine, amount));
  return amount;
}

static int ask(lua_State *L, const des_lua_wait *wait, const des_request_kind *kind) {
  static const char *const names[] = {"timeout", "priority", NULL};
  const des_lua_object *self = des_lua_self(L, &des_lua_container_class, wait->call);
  double amount = check_amount(L, self, wait->call);
  des_lua_process *process = des_lua_waiter(L, self->owner, wait->call);
  des_lua_options(L, 3, wait->call, names);
  double priority = des_lua_priority(L, 3, wait->call), timeout = des_lua_timeout(L, 3, self->owner, wait->call);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, wait, 0);
  des_request *request = des_lua_request(L, process, self->engine, priority);
  request->kind = kind;
  request->amount = amount;
  des_container_request(self->engine, request);
  return des_lua_await(L, process, request, wait, timeout);
}

static int container_get(lua_State *L) {
  static const des_lua_wait wait = {.call = "get", .succeed = des_lua_succeed_plainly};
  return ask(L, &wait, &des_container_get_kind);
}

static int container_put(lua_State *L) {
  static const des_lua_wait wait = {.call = "put", .succeed = des_lua_succeed_plainly};
  return ask(L, &wait, &des_container_put_kind);
}

static int try_at_once(lua_State *L, const char *call, const des_request_kind *kind) {
  const des_lua_object *self = des_lua_self(L, &des_lua_container_class, call);
  lua_pushboolean(L, des_container_try(self->engine, kind, check_amount(L, self, call), 0));
  return 1;
}

static int container_try_get(lua_State *L) { return try_at_once(L, "try_get", &des_container_get_kind); }

static int container_try_put(lua_State *L) { return try_at_once(L, "try_put", &des_container_put_kind); }

static int container_level(lua_State *L) {
  des_lua_push_count(L, des_container_level(des_lua_self(L, &des_lua_container_class, "level")->engine));
  return 1;
}

static const luaL_Reg methods[] = {{"get", container_get},         {"put", container_put},
                                   {"level", container_level},     {"try_get", container_try_get},
                                   {"try_put", container_try_put}, {NULL, NULL}};
static const luaL_Reg metamethods[] = {{"__gc", des_lua_release_object}, {NULL, NULL}};
const des_lua_class des_lua_container_class = {"container", methods, metamethods, 0};

int des_lua_sim_container(lua_State *L) {
  static const char *const names[] = {"capacity", "level", "by_period", NULL};
  static const char call[] = "container";
  des_lua_sim *sim = des_lua_self_sim(L, call);
  const char *name = des_lua_name(L, 2, call);
  lua_settop(L, 3);
  des_lua_options(L, 3, call, names);
  des_lua_extras extras = des_lua_read_extras(L, 3, sim->object.engine, call);
  double capacity = des_lua_number_option(L, 3, call, "capacity", INFINITY);
  double level = des_lua_number_option(L, 3, call, "level", 0);
  des_lua_object *self = des_lua_new_object(L, &des_lua_container_class, sizeof *self, 1);
  des_container *container;
  des_lua_try(L, self, call, des_container_new(sim->object.engine, name, capacity, level, &container));
  des_lua_adopt(L, self, call, container, &extras);
  return 1;
}
