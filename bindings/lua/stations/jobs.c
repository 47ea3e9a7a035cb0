/* Jobs as Lua sees them. A job gets a table only when a function of the model's first needs one. */
#include <math.h>

#include "lua/core/delay.h"
#include "lua/core/extras.h"
#include "lua/core/methods.h"
#include "lua/core/time.h"
#include "lua/core/traceback.h"
#include "lua/processes/process.h"
#include "lua/stations/fields.h"
#include "lua/stations/station.h"
#include "stations/fork.h"

const char *const des_lua_end_names[] = {"served", "lost", "balked", "reneged", "preempted", NULL};

static des_status job_leaves(des_sim *engine, const des_station_job *job, des_station_job_end end, void *context);

static void set_field(lua_State *L, int table, const char *name) {
  lua_pushstring(L, name);
  lua_insert(L, -2);
  lua_rawset(L, table);
}

/* A job that no one is waiting for has its table under its record's number. That table stays until the record's next
 * job replaces it, which spares an event at each departure. Copies share their job's table. */
static void push_job(lua_State *L, const des_station_job *shown) {
  const des_station_job *job = des_original_of(shown);
  bool is_watched = job->on_leave == job_leaves;
  lua_Integer key = is_watched ? (lua_Integer)job->id : job->record;
  des_lua_push_table(L, is_watched ? DES_LUA_JOBS : DES_LUA_JOB_TABLES);
  int jobs = lua_gettop(L), table = jobs + 1;
  bool is_new = !(is_watched || job->is_tagged) || lua_rawgeti(L, jobs, key) != LUA_TTABLE;
  if (is_new) {
    lua_settop(L, jobs);
    lua_createtable(L, 0, 4);
    lua_pushinteger(L, (lua_Integer)job->id);
    lua_setfield(L, table, "id");
    lua_pushnumber(L, job->entered);
    lua_setfield(L, table, "entered");
    lua_pushvalue(L, table);
    lua_rawseti(L, jobs, key);
    ((des_station_job *)job)->is_tagged = true;
  }
  if (shown->job_class || job->network->transit) {
    lua_pushstring(L, des_station_job_class(shown));
    set_field(L, table, "class");
  }
  if (job->network->fields) des_lua_show_numbers(L, table, job);
  lua_replace(L, jobs);
}

typedef struct rule_call {
  const des_station_job *job;
  const void *function;
  double *value;
  des_branch *next;
} rule_call;

enum { FUNCTION = 3, JOB, RESULT };

/* Leaves the function, the job and `results` results on the stack. */
static const rule_call *call_rule(lua_State *L, int results) {
  const rule_call *call = lua_touserdata(L, 2);
  des_lua_push_anchored(L, call->function);
  lua_Debug function;
  lua_pushvalue(L, FUNCTION);
  lua_getinfo(L, ">u", &function);
  if (call->job && (function.nparams || function.isvararg))
    push_job(L, call->job);
  else
    lua_pushnil(L);
  lua_pushvalue(L, FUNCTION);
  lua_pushvalue(L, JOB);
  lua_call(L, 1, results);
  return call;
}

static int rule_error(lua_State *L, const char *did, int value, const char *advice) {
  des_label given = des_lua_describe(L, value);
  lua_pushvalue(L, FUNCTION);
  des_label place = des_lua_function_place(L);
  lua_pushfstring(L, "%s: this function %s %s; %s", place.text, did, given.text, advice);
  return lua_error(L);
}

/* Whether the function changed job.class, which is then on top of the stack. */
static bool class_was_changed(lua_State *L, const rule_call *call) {
  if (lua_isnil(L, JOB)) return false;
  if (!des_lua_option(L, JOB, "class")) lua_pushnil(L);
  const char *job_class = des_station_job_class(call->job);
  if (!job_class) return !lua_isnil(L, -1);
  return lua_type(L, -1) != LUA_TSTRING || strcmp(lua_tostring(L, -1), job_class) != 0;
}

static void check_class_kept(lua_State *L, const rule_call *call) {
  if (class_was_changed(L, call)) rule_error(L, "set job.class to", -1, "only a route may change the class");
}

static int give_number(lua_State *L) {
  const rule_call *call = call_rule(L, 1);
  const des_lua_object *caller = lua_touserdata(L, 1);
  check_class_kept(L, call);
  if (des_lua_test(L, RESULT, &des_lua_distribution_class))
    *call->value =
        des_sample(des_lua_delay_distribution(L, RESULT, caller->owner, "station", "what a function returned"));
  else if (lua_type(L, RESULT) == LUA_TNUMBER)
    *call->value = lua_tonumber(L, RESULT);
  else
    return rule_error(L, "returned", RESULT, "it must return a number or a distribution");
  return 0;
}

des_status des_lua_job_number(des_sim *engine, const des_station_job *job, void *context, double *value) {
  return des_lua_protect(engine, give_number, &(rule_call){job, context, value, NULL});
}

static int give_balking(lua_State *L) {
  const rule_call *call = call_rule(L, 1);
  check_class_kept(L, call);
  if (lua_type(L, RESULT) > LUA_TBOOLEAN) return rule_error(L, "returned", RESULT, "balk must return true or false");
  *call->value = lua_toboolean(L, RESULT) ? -INFINITY : INFINITY;
  return 0;
}

des_status des_lua_job_balks(des_sim *engine, const des_station_job *job, void *context, double *value) {
  return des_lua_protect(engine, give_balking, &(rule_call){job, context, value, NULL});
}

static int give_route(lua_State *L) {
  const rule_call *call = call_rule(L, 2);
  if (!lua_toboolean(L, RESULT)) return 0;
  const des_lua_object *caller = lua_touserdata(L, 1), *target = des_lua_test(L, RESULT, &des_lua_station_class);
  if (!target || target->owner != caller->owner || !target->engine)
    return rule_error(L, "returned", RESULT, "a route must return a station of this simulation, or nil to leave");
  int job_class = RESULT + 1;
  if (lua_isnil(L, job_class) && class_was_changed(L, call))
    job_class = lua_gettop(L);
  else if (lua_isnil(L, job_class))
    job_class = 0;
  if (job_class) {
    if (lua_type(L, job_class) != LUA_TSTRING) return rule_error(L, "gave the class", job_class, "it must be a name");
    /* The network's own copy of the name outlives this frame. */
    uint32_t index;
    des_lua_try(L, caller, "route", des_station_expect(target->engine, lua_tostring(L, job_class), &index));
    call->next->job_class = des_class_name(call->job->network, index);
  }
  call->next->station = target->engine;
  return 0;
}

des_status des_lua_job_route(des_sim *engine, const des_station_job *job, void *context, des_branch *next) {
  return des_lua_protect(engine, give_route, &(rule_call){job, context, NULL, next});
}

static void forget(lua_State *L, uint64_t id) {
  des_lua_push_table(L, DES_LUA_JOBS);
  for (lua_Integer sign = -1; sign <= 1; sign += 2) {
    lua_pushnil(L);
    lua_rawseti(L, -2, sign * (lua_Integer)id);
  }
  lua_pop(L, 1);
}

static des_status job_leaves(des_sim *engine, const des_station_job *job, des_station_job_end end, void *context) {
  (void)context;
  lua_State *L = des_lua_take_driver(engine);
  if (!L) return DES_ERROR_STATE;
  int top = lua_gettop(L);
  des_lua_push_table(L, DES_LUA_JOBS);
  int listener = lua_rawgeti(L, -1, -(lua_Integer)job->id);
  if (listener == LUA_TFUNCTION) push_job(L, job);
  forget(L, job->id);
  if (listener != LUA_TNIL) lua_pushstring(L, des_lua_end_names[end]);
  if (listener == LUA_TFUNCTION) lua_call(L, 2, 0);
  if (listener == LUA_TUSERDATA) des_lua_fire(L, des_lua_signal_watchers(L, -2), lua_gettop(L));
  lua_settop(L, top);
  des_lua_leave(engine->binding, L);
  return DES_OK;
}

static des_status any_job_leaves(des_sim *engine, const des_station_job *job, des_station_job_end end, void *function) {
  lua_State *L = des_lua_take_driver(engine);
  if (!L) return DES_ERROR_STATE;
  des_lua_push_anchored(L, function);
  push_job(L, job);
  lua_pushstring(L, des_lua_end_names[end]);
  lua_call(L, 2, 0);
  des_lua_leave(engine->binding, L);
  return DES_OK;
}

int des_lua_sim_network(lua_State *L) {
  static const char *const names[] = {"on_leave", "quantiles", "within", "by_period", NULL};
  des_lua_sim *sim = des_lua_self_sim(L, "network");
  lua_settop(L, 2);
  des_lua_options(L, 2, "network", names);
  void *on_leave = NULL;
  if (des_lua_option(L, 2, "on_leave")) {
    des_lua_check_function(L, -1, "network", "on_leave");
    on_leave = des_lua_keep_for_good(L, -1);
  }
  des_lua_extras extras = des_lua_read_extras(L, 2, sim->object.engine, "network");
  if (des_lua_option(L, 2, "quantiles")) {
    size_t count;
    const double *quantiles = des_lua_numbers(L, -1, "network", "quantiles", &count);
    des_lua_try(L, &sim->object, "network", des_network_set_quantiles(sim->object.engine, quantiles, count));
  }
  if (extras.within || extras.by_period) {
    des_network *network;
    des_lua_try(L, &sim->object, "network", des_network_of(sim->object.engine, &network));
    des_lua_try(L, &sim->object, "network", des_lua_set_extras(&network->object, &extras));
  }
  if (on_leave)
    des_lua_try(L, &sim->object, "network", des_network_on_leave(sim->object.engine, any_job_leaves, on_leave));
  return 0;
}

/* The frame of enter and visit. */
enum { OPTIONS = 2, GIVEN_JOB, CLASS, KEPT_WITH, LISTENER };

static void read_job_and_class(lua_State *L, const des_lua_object *self, const char *call) {
  if (!des_lua_option(L, OPTIONS, "job")) lua_pushnil(L);
  if (!lua_isnil(L, GIVEN_JOB) && !lua_istable(L, GIVEN_JOB)) des_lua_bad_value(L, GIVEN_JOB, call, "job", "a table");
  if (!des_lua_option(L, OPTIONS, "class") && !des_lua_option(L, GIVEN_JOB, "class")) lua_pushnil(L);
  const char *job_class = lua_isnil(L, CLASS) ? NULL : des_lua_text(L, CLASS, call, "class");
  const des_station *station = self->engine;
  des_lua_try(L, self, call, des_network_check_at_rest(station->network));
  des_lua_try(L, self, call, des_station_expect(self->engine, job_class, &(uint32_t){0}));
}

/* Ids are given in order, so tables and listeners can be filed before the jobs exist and their rules are asked. Those
 * of jobs that were refused are taken out again. */
static void put_in(lua_State *L, const des_lua_object *self, const char *call, des_admission entry) {
  lua_Integer count = (lua_Integer)entry.count;
  const des_network *network = ((des_station *)self->engine)->network;
  bool has_table = lua_istable(L, GIVEN_JOB), has_listener = !lua_isnil(L, LISTENER);
  if (has_table) {
    lua_pushnumber(L, network->object.sim->now - entry.waited);
    set_field(L, GIVEN_JOB, "entered");
    if (!des_lua_option(L, GIVEN_JOB, "id")) lua_pushinteger(L, (lua_Integer)network->jobs_made + 1);
    set_field(L, GIVEN_JOB, "id");
  }
  des_lua_push_table(L, DES_LUA_JOBS);
  for (lua_Integer i = 1; i <= count && (has_table || has_listener); i++) {
    lua_pushvalue(L, GIVEN_JOB);
    lua_rawseti(L, -2, (lua_Integer)network->jobs_made + i);
    lua_pushvalue(L, LISTENER);
    lua_rawseti(L, -2, -((lua_Integer)network->jobs_made + i));
  }
  lua_settop(L, LISTENER);
  lua_State *outer = des_lua_enter(self->owner, L);
  entry.job_class = lua_tostring(L, CLASS);
  entry.on_leave = has_table || has_listener ? job_leaves : NULL;
  uint64_t first_id = network->jobs_made + 1;
  des_status status = entry.with_count || entry.waited != 0 || network->fields
                          ? des_station_enter_with(self->engine, &entry)
                          : des_station_enter(self->engine, entry.job_class, entry.count, entry.on_leave, NULL);
  des_lua_leave(self->owner, outer);
  for (uint64_t id = network->jobs_made + 1; entry.on_leave && id < first_id + entry.count; id++) forget(L, id);
  des_lua_try(L, self, call, status);
}

int des_lua_station_enter(lua_State *L) {
  static const char *const names[] = {"count", "class", "job", "on_leave", "with", "waited", NULL};
  const des_lua_object *self = des_lua_self(L, &des_lua_station_class, "enter");
  lua_settop(L, OPTIONS);
  des_lua_options(L, OPTIONS, "enter", names);
  lua_Integer count = des_lua_whole_option(L, OPTIONS, "enter", "count", 0, 1);
  if (count > DES_LARGEST_BATCH) des_lua_fail(L, "enter", "count may be at most %d", DES_LARGEST_BATCH);
  des_with with[DES_MOST_FIELDS];
  des_admission entry = {.count = (size_t)count, .with = with};
  if (des_lua_option(L, OPTIONS, "waited"))
    entry.waited = des_lua_time(L, -1, des_lua_engine(self)->unit, "enter", "waited");
  lua_settop(L, OPTIONS);
  read_job_and_class(L, self, "enter");
  entry.with_count = des_lua_with_option(L, OPTIONS, self->owner, "enter", with);
  if (count != 1 && lua_istable(L, GIVEN_JOB))
    des_lua_fail(L, "enter", "job is the table of one job, so count must be 1");
  if (des_lua_option(L, OPTIONS, "on_leave"))
    des_lua_check_function(L, LISTENER, "enter", "on_leave");
  else
    lua_pushnil(L);
  put_in(L, self, "enter", entry);
  return 0;
}

static int give_end(lua_State *L, des_lua_process *process, des_request *request) {
  (void)process;
  des_request_end(request);
  bool was_served = lua_isstring(L, -1) && strcmp(lua_tostring(L, -1), des_lua_end_names[DES_SERVED]) == 0;
  lua_pushboolean(L, was_served);
  if (was_served) return 1;
  lua_insert(L, -2);
  return 2;
}

int des_lua_station_visit(lua_State *L) {
  static const des_lua_wait wait = {.call = "visit", .succeed = give_end};
  static const char *const names[] = {"class", "job", "with", NULL};
  const des_lua_object *self = des_lua_self(L, &des_lua_station_class, wait.call);
  des_lua_process *process = des_lua_waiter(L, self->owner, wait.call);
  lua_settop(L, OPTIONS);
  des_lua_options(L, OPTIONS, wait.call, names);
  read_job_and_class(L, self, wait.call);
  des_with with[DES_MOST_FIELDS];
  des_admission entry = {.count = 1, .with = with};
  entry.with_count = des_lua_with_option(L, OPTIONS, self->owner, wait.call, with);
  if (des_lua_is_disturbed(process)) return des_lua_refuse_wait(L, process, &wait, 0);
  des_lua_push_signal(L);
  put_in(L, self, wait.call, entry);
  return des_lua_await_signal(L, process, &wait, INFINITY);
}
