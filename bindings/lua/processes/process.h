/* Processes: coroutines that the event list resumes.
 *
 * A call that waits keeps what it needs in its own stack frame, with its object at index 1, where others can reach it
 * while the coroutine is suspended. A script can resume or close that coroutine by hand, so they ask
 * des_lua_frame_of first. */
#ifndef DES_LUA_PROCESSES_PROCESS_H
#define DES_LUA_PROCESSES_PROCESS_H

#include "lua/core/sim.h"
#include "queueing/request.h"

/* User values. The extras are a table, made when needed: see the keys below. */
enum { DES_LUA_PROCESS_EXTRAS = 2, DES_LUA_PROCESS_AWAITED };
/* Results stand at 1 and up. Causes go down from CAUSES, each after the count of preemptions that came before it. */
enum {
  DES_LUA_EXTRA_RESULT_COUNT = 0,
  DES_LUA_EXTRA_SIGNAL = -1,
  DES_LUA_EXTRA_DELIVERED = -2,
  DES_LUA_EXTRA_CAUSES = -3
};

typedef enum des_lua_process_state {
  DES_LUA_UNSTARTED,
  DES_LUA_RUNNING,
  DES_LUA_HOLDING,
  DES_LUA_REQUESTING, /* its request may be settled already */
  DES_LUA_INTERRUPTED,
  DES_LUA_FINISHED,
  DES_LUA_KILLED,
  DES_LUA_FAILED
} des_lua_process_state;

typedef struct des_lua_site {
  uint32_t file, line; /* line 0 if unknown */
} des_lua_site;

typedef struct des_lua_process {
  des_lua_object object;
  lua_State *thread;
  des_request *wait, *grants;
  des_line *joiners;
  double time_left; /* of the hold or use that was interrupted */
  des_lua_site spawned;
  uint32_t id, event;
  uint32_t causes, preemptions; /* interrupts not yet delivered: in the extras, and after those */
  uint8_t state, mark;
  bool is_doomed;  /* killed while running */
  bool is_visitor; /* spawned by a source, so a drain waits for it */
} des_lua_process;

/* A process that finished with grants still in hand. */
typedef struct des_lua_leaver {
  double time;
  uint32_t serial;
  des_lua_site spawned;
} des_lua_leaver;

enum { DES_LUA_LEAVERS = 127, DES_LUA_FAILURE_SITES = 61 };

/* What a simulation's processes share. It is also the object that waits for signals point at. */
typedef struct des_lua_processes {
  des_object object;
  uint32_t id_count, free_id_count, *free_ids;
  size_t free_id_capacity;
  char (*files)[LUA_IDSIZE];
  size_t file_count, file_capacity;
  const void *latest_spawner;
  des_lua_site latest_site;
  uint64_t events_at_last_search;
  const des_lua_process *retiring;               /* while what it had obtained goes back */
  des_lua_leaver leavers[DES_LUA_LEAVERS];       /* the latest, each at its serial modulo their number */
  uint32_t failures;                             /* of waits */
  uint32_t failure_sites[DES_LUA_FAILURE_SITES]; /* where waits have failed, and the code has been looked at */
  bool is_closing, were_tampered_with, may_deadlock, starvation_was_reported;
} des_lua_processes;

extern const des_lua_class des_lua_process_class;

DES_INLINE bool des_lua_is_alive(const des_lua_process *process) { return process->state < DES_LUA_FINISHED; }

/* process.c */

des_lua_site des_lua_site_here(lua_State *L, des_lua_sim *sim);
des_label des_lua_site_label(const des_lua_sim *sim, des_lua_site site);

/* Replaces a function and its `count` arguments, on top of the stack, with a new process. The simulation is at index 1.
 */
void des_lua_spawn(lua_State *L, des_lua_sim *sim, int count, des_lua_site site);

/* Pushes a live process, and the extras of the process at `index`. */
void des_lua_push_process(lua_State *L, const des_lua_process *process);
void des_lua_push_extras(lua_State *L, int index);

/* Pushes the process, of any simulation, whose coroutine this is. If there is none, it pushes nothing. */
bool des_lua_push_running_process(lua_State *L);

des_status des_lua_resume(des_sim *engine, des_lua_process *process);

extern const des_event_type des_lua_resumption;

/* Replaces the process's event, if it has one. */
DES_INLINE void des_lua_resume_at(des_lua_process *process, double time) {
  des_sim *engine = des_lua_engine(&process->object);
  des_event_drop(engine, &process->event);
  process->event = des_event_follow(engine, time, &des_lua_resumption, process);
}

DES_COLD void des_lua_note_tampering(des_lua_sim *sim);

/* The coroutine of a process that waits, with the waiting call's frame current. If a script has meddled it is NULL,
 * and the run will fail. */
static inline lua_State *des_lua_frame_of(const des_lua_process *process) {
  des_lua_sim *sim = process->object.owner;
  if (lua_status(process->thread) == LUA_YIELD && !sim->processes->were_tampered_with) return process->thread;
  des_lua_note_tampering(sim);
  return NULL;
}

/* wait.c */

/* A kind of call that waits. */
typedef struct des_lua_wait {
  const char *call;
  bool fails_with_nil, tells_time_left;
  /* Pushes the results of a request that was granted, and takes the request over. */
  int (*succeed)(lua_State *L, des_lua_process *process, des_request *request);
} des_lua_wait;

DES_COLD _Noreturn void des_lua_cannot_wait(lua_State *L, const des_lua_sim *sim, const char *call);

/* The process that may wait here. */
DES_INLINE des_lua_process *des_lua_waiter(lua_State *L, const des_lua_sim *sim, const char *call) {
  des_lua_process *process = sim->running_process;
  if (DES_UNLIKELY(!process || process->thread != L || !lua_isyieldable(L))) des_lua_cannot_wait(L, sim, call);
  return process;
}

/* Whether it has an interrupt pending or was killed. A call must then not wait, but return des_lua_refuse_wait. */
DES_INLINE bool des_lua_is_disturbed(const des_lua_process *process) {
  return process->causes | process->preemptions | process->is_doomed;
}
int des_lua_refuse_wait(lua_State *L, des_lua_process *process, const des_lua_wait *wait, double time_left);

/* A request that wakes the process. Between this and des_lua_await nothing may raise. */
des_request *des_lua_request(lua_State *L, des_lua_process *process, des_object *object, double priority);

/* Ends a waiting call: returns the request's answer, at once or after yielding. */
int des_lua_await(lua_State *L, des_lua_process *process, des_request *request, const des_lua_wait *wait,
                  double timeout);

/* For `succeed`: ends the request and gives true. */
int des_lua_succeed_plainly(lua_State *L, des_lua_process *process, des_request *request);

/* The options `timeout`, INFINITY if absent, and `priority`. The former may draw, so read it last. */
double des_lua_timeout(lua_State *L, int options, const des_lua_sim *sim, const char *call);
double des_lua_priority(lua_State *L, int options, const char *call);

void des_lua_evicted(des_request *grant);
int des_lua_process_interrupt(lua_State *L);

/* grant.c */
int des_lua_give_grant(lua_State *L, des_lua_process *process, des_request *request);
void des_lua_release_grant(des_lua_process *process, des_request *grant);

/* Before the grants of a process that has finished are released for it. Never raises. */
void des_lua_note_leaver(const des_lua_process *process);

/* signal.c */
extern const des_request_kind des_lua_signal_kind, des_lua_join_kind, des_lua_any_kind, des_lua_all_kind,
    des_lua_condition_kind;
extern const des_lua_class des_lua_signal_class;
int des_lua_process_join(lua_State *L);

/* The line of a new signal, which is pushed, and of the one at `index`. */
des_line *des_lua_push_signal(lua_State *L);
des_line *des_lua_signal_watchers(lua_State *L, int index);

/* The process whose end a request or its sibling still watches for; else NULL. */
des_lua_process *des_lua_watched_process(const des_request *watcher);

/* Wakes all who wait there with the value at `index` of `L`, or none if that is 0. Never raises. */
void des_lua_fire(lua_State *L, des_line *watchers, int index);

/* Waits for the signal on top of the stack; on success its value is on top. */
int des_lua_await_signal(lua_State *L, des_lua_process *process, const des_lua_wait *wait, double timeout);

/* listing.c */

/* What such a request waits for, where `object` names where it waits. `amount` is NaN for any. */
des_label des_lua_want_label(const des_request_kind *kind, double amount, const char *object);
des_label des_lua_wait_label(const des_lua_process *process);
des_label des_lua_wait_line(const des_lua_process *process);

/* deadlock.c: for the end of a script's run, which may be one of very many. */
void des_lua_report_deadlocks_if_due(lua_State *L, int index);

#endif
