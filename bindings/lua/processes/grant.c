/* Grants: the units that a process has acquired. They go back when it ends, unless they are kept. */
#include "lua/core/environment.h"
#include "lua/processes/deeds.h"
#include "lua/slips/slips.h"
#include "queueing/claims.h"

/* Requests never move and are freed with the simulation, so a grant can outlive its request and still check it. */
typedef struct grant_object {
  des_lua_object object;
  uint32_t generation;
  uint32_t holder; /* its process's serial, until the model releases it */
} grant_object;

static void unlink_grant(des_lua_process *process, des_request *grant) {
  if (des_lua_is_watched(process) && grant->is_holding) des_lua_tell_release(process, grant);
  *(grant->grants.previous ? &grant->grants.previous->grants.next : &process->grants) = grant->grants.next;
  if (grant->grants.next) grant->grants.next->grants.previous = grant->grants.previous;
}

void des_lua_release_grant(des_lua_process *process, des_request *grant) {
  unlink_grant(process, grant);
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
                "that process waiting for as long as the resource is to be held, or call grant:keep()",
                des_lua_site_label(sim, leaver->spawned).text);
}

/* NULL once its units have gone back. */
static des_request *request_of(const grant_object *grant) {
  des_request *request = grant->object.engine;
  return request->generation == grant->generation ? request : NULL;
}

DES_INLINE int release(lua_State *L, bool even_if_kept) {
  grant_object *grant = (grant_object *)des_lua_self(L, &des_lua_grant_class, "release");
  des_request *request = request_of(grant);
  if (request && DES_LIKELY(request->is_of_process))
    des_lua_release_grant(request->context, request);
  else if (request && even_if_kept)
    des_request_end(request);
  else if (grant->holder)
    check_late_release(L, grant);
  grant->holder = 0;
  return 0;
}

static int grant_release(lua_State *L) { return release(L, true); }

static int grant_close(lua_State *L) { return release(L, false); }

/* A kept grant has no process to tell. */
static des_status end_preempted(des_sim *engine, des_request *request, void *context) {
  (void)engine;
  (void)context;
  return des_request_end(request);
}

static int grant_keep(lua_State *L) {
  grant_object *grant = (grant_object *)des_lua_self(L, &des_lua_grant_class, "keep");
  des_request *request = request_of(grant);
  if (request && request->is_of_process) {
    unlink_grant(request->context, request);
    request->is_of_process = false;
    request->wake = end_preempted;
    request->context = NULL;
    grant->holder = 0;
  }
  lua_settop(L, 1);
  if (!request || !request->is_holding) lua_pushnil(L);
  return 1;
}

static int grant_units(lua_State *L) {
  const grant_object *grant = (grant_object *)des_lua_self(L, &des_lua_grant_class, "units");
  const des_lua_object *resource =
      des_lua_check_object(L, 2, &des_lua_resource_class, &grant->object, "units", "the argument");
  des_lua_push_count(L, request_of(grant) ? des_request_units(request_of(grant), resource->engine) : 0);
  return 1;
}

static int grant_speed(lua_State *L) {
  const des_request *request = request_of((grant_object *)des_lua_self(L, &des_lua_grant_class, "speed"));
  lua_pushnumber(L, request ? des_request_speed(request) : 1);
  return 1;
}

static const luaL_Reg grant_methods[] = {
    {"release", grant_release}, {"keep", grant_keep}, {"units", grant_units}, {"speed", grant_speed}, {NULL, NULL}};
static const luaL_Reg grant_metamethods[] = {{"__close", grant_close}, {NULL, NULL}};
const des_lua_class des_lua_grant_class = {"grant", grant_methods, grant_metamethods, 0};

int des_lua_give_grant(lua_State *L, des_lua_process *process, des_request *request) {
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
