/* Who waits for what: sim:processes and sim:waiting. */
#include <math.h>

#include "core/text.h"
#include "lua/core/fields.h"
#include "lua/core/methods.h"
#include "lua/processes/process.h"
#include "queueing/claims.h"
#include "queueing/container.h"
#include "queueing/queue.h"

static double hold_end(const des_lua_process *process) {
  bool is_holding = process->state == DES_LUA_HOLDING && process->event != DES_NO_SLOT;
  return is_holding ? des_event_time(des_lua_engine(&process->object), process->event) : NAN;
}

/* Whether it needs someone else to act before it goes on. */
static bool is_blocked(const des_lua_process *process) {
  const des_request *request = process->wait;
  return request ? request->answer == DES_WAITING && !request->is_holding : hold_end(process) == INFINITY;
}

des_label des_lua_want_label(const des_request_kind *kind, double amount, const char *object) {
  if (kind == &des_lua_signal_kind) return (des_label){"a signal"};
  if (kind == &des_lua_join_kind) return (des_label){"another process to end"};
  if (kind == &des_lua_any_kind) return (des_label){"any of a list of signals or processes"};
  if (kind == &des_lua_all_kind) return (des_label){"all of a list of signals or processes"};
  if (kind == &des_lua_condition_kind) return (des_label){"a condition"};
  des_label label = {""};
  char *text = label.text;
  if (kind == &des_queue_put_kind || kind == &des_container_put_kind)
    des_append(text, sizeof label.text, "room in ");
  else if (kind == &des_queue_get_kind)
    des_append(text, sizeof label.text, "an item from ");
  else if (isnan(amount))
    des_append(text, sizeof label.text, "some of ");
  else if (amount != 1 || kind == &des_container_get_kind)
    des_append(text, sizeof label.text, "%s of ", des_number(amount).text);
  des_append(text, sizeof label.text, "%s", object);
  return label;
}

des_label des_lua_wait_label(const des_lua_process *process) {
  const des_request *request = process->wait;
  if (!is_blocked(process)) return (des_label){""};
  if (!request) return (des_label){"an interrupt"};
  if (request->kind == &des_joint_kind) {
    des_label label = {""};
    des_describe_needs(request->claimant, label.text, sizeof label.text);
    return label;
  }
  return des_lua_want_label(request->kind, request->amount, des_object_label(request->object).text);
}

des_label des_lua_wait_line(const des_lua_process *process) { return des_lua_model_line(process->thread); }

static void set_unless_empty(lua_State *L, const char *field, const char *text) {
  if (*text) des_lua_set_text(L, field, text);
}

/* Goes through what the request holds, counting `position` down; NULL if that is past its end. */
static const des_object *held_at(const des_request *request, int *position) {
  if (request->kind != &des_joint_kind) return (*position)-- ? NULL : request->object;
  for (const des_request *hold = request->grants.holds; hold; hold = hold->hold.next)
    if (!(*position)--) return hold->object;
  return NULL;
}

static const des_object *held_by(const des_lua_process *process, int position) {
  const des_object *held = process->wait && process->wait->is_holding ? held_at(process->wait, &position) : NULL;
  for (const des_request *grant = process->grants; grant && !held; grant = grant->grants.next)
    held = held_at(grant, &position);
  return held;
}

/* Making a string may run a finalizer that releases a grant, so each is found afresh by its position. */
static void set_holds(lua_State *L, const des_lua_process *process) {
  enum { MOST_LISTED = 100 };
  lua_newtable(L);
  const des_object *held;
  for (int position = 0; position < MOST_LISTED && (held = held_by(process, position)); position++) {
    lua_pushstring(L, des_object_label(held).text);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "holds");
}

static const char *state_name(const des_lua_process *process) {
  if (process->state == DES_LUA_RUNNING) return "running";
  if (is_blocked(process)) return "waiting";
  return process->state == DES_LUA_HOLDING || (process->wait && process->wait->answer == DES_WAITING) ? "holding"
                                                                                                      : "ready";
}

/* Replaces the process on top of the stack with its record. */
static void make_record(lua_State *L, const des_lua_process *process) {
  des_label waits_for = des_lua_wait_label(process), line = des_lua_wait_line(process);
  const char *state = state_name(process);
  double since = is_blocked(process) && process->wait ? process->wait->place.since : NAN;
  lua_createtable(L, 0, 7);
  lua_insert(L, -2);
  lua_setfield(L, -2, "process");
  set_unless_empty(L, "state", state);
  set_unless_empty(L, "spawned", des_lua_site_label(process->object.owner, process->spawned).text);
  set_unless_empty(L, "line", line.text);
  set_unless_empty(L, "waits_for", waits_for.text);
  if (!isnan(since)) des_lua_set_float(L, "since", since);
  set_holds(L, process);
}

static int list_processes(lua_State *L, const char *call, bool only_blocked) {
  const des_lua_sim *sim = des_lua_self_sim(L, call);
  lua_settop(L, 1);
  lua_getiuservalue(L, 1, DES_LUA_PROCESSES);
  lua_newtable(L);
  lua_Integer listed = 0;
  for (uint32_t id = 1, count = sim->processes ? sim->processes->id_count : 0; id <= count; id++, lua_settop(L, 3)) {
    lua_rawgeti(L, 2, id);
    const des_lua_process *process = lua_touserdata(L, -1);
    if (!process || (only_blocked && !is_blocked(process))) continue;
    make_record(L, process);
    lua_rawseti(L, 3, ++listed);
  }
  return 1;
}

int des_lua_sim_processes(lua_State *L) { return list_processes(L, "processes", false); }

int des_lua_sim_waiting(lua_State *L) { return list_processes(L, "waiting", true); }
