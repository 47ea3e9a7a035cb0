/* A Lua state that the host library made, for loading a model or for one replication. */
#ifndef DES_HOST_INSTANCE_STATE_H
#define DES_HOST_INSTANCE_STATE_H

#include <stdio.h>

#include "experiment/clock.h"
#include "host/instance/budget.h"
#include "host/model/model.h"
#include "host/sandbox/watchdog.h"
#include "lua/core/check.h"
#include "lua/core/environment.h"

/* Lua's own words. Raising them counts as a memory error, for which Lua calls no message handler. */
#define DES_NO_MEMORY "not enough memory"

/* Text on its way to a callback, held until its line is whole. */
typedef struct des_channel {
  des_state *state;
  FILE *file;
  char *text;
  size_t size, capacity;
} des_channel;

/* The bookkeeping of Lua's allocator. */
typedef struct des_blocks {
  uint64_t made; /* the newest block's serial number */
  void *newest_userdata;
  size_t room_for_spares;
  void *spares[33];              /* a list of freed blocks for each size up to 256 that is a multiple of 8 */
  ptrdiff_t userdata_offsets[3]; /* from a block to its payload, with 0, 1 and 2 user values */
} des_blocks;

struct des_state {
  des_budget budget; /* Lua's memory and the engine's */
  des_blocks blocks;

  const des_model *model;
  des_instance *instance; /* NULL while loading */
  lua_State *L;
  des_lua_environment environment;
  bool has_nested_models, is_debugged;
  unsigned spent_on_reads, spent_on_writes, held_globals; /* see slips/globals.c */
  const void *key_watcher; /* the hidden metatable of sandbox/next.c, once it has been made */

  /* The verdict is the reason why the model must end. Once it is set, no more of the model runs, whatever it catches.
   */
  des_status verdict;
  char verdict_cause[DES_MESSAGE_SIZE];
  bool exited;
  int exit_status;
  atomic_bool cancelled;
  const atomic_bool *shared_cancel;
  unsigned depth; /* of calls from the host, which callbacks may nest */
  double seconds_used, entered_at, deadline;

  const des_lua_class *receiver; /* of the method that the latest error may have failed to find */
  const char *colon_library;     /* whose function it came from, if that was called with a colon */

  des_sim *sim; /* the replication's own */
  des_hook poll;
  des_open_run open_run;
  des_listener print, warn;
  bool is_traced, has_traced, warnings_off;
  const struct des_lua_process *traced_process; /* whose turn it is, if its event was traced */
  unsigned deeds_told;                          /* in that turn */
  des_channel out, err, warning;

  /* Lua's own functions, for those that replace them to call. */
  struct {
    lua_CFunction resume, close, load, loadfile, open, lines, input, output, setlocale, setmetatable, rawset;
  } stock;
};

static inline des_state *des_state_of(lua_State *L) {
  void *state;
  lua_getallocf(L, &state);
  return state;
}

/* state.c. The struct must be zeroed before des_state_init, and must not move after it. */

void des_state_init(des_state *state, const des_model *model, des_instance *instance);

/* These two run between des_state_enter and des_state_leave. A failure leaves three values on the stack, as
 * des_lua_run does, for des_state_explain. The function gets `context` as a light userdata. */
des_status des_state_open(des_state *state);
des_status des_state_call(des_state *state, lua_CFunction function, void *context);

/* Describes a failed call in `error`, whose strings last while the stack is left alone. */
void des_state_explain(des_state *state, des_status status, des_error *error);
void des_state_close(des_state *state);

/* For a refusal by the model's own allocator, which the state's budget does not see. */
_Noreturn void des_state_raise_memory(lua_State *L);

/* Puts `function` in a library's table, and returns the one that was there. NULL stands for the globals. */
lua_CFunction des_replace(lua_State *L, const char *library, const char *name, lua_CFunction function);

/* Puts an empty table with weak keys in the registry. */
void des_register_weak_table(lua_State *L, const void *key);

/* advice.c */

/* The environment's see_failure. */
void des_note_receiver(lua_State *L, lua_State *thread);

/* Takes an error's message, and returns it with any advice. */
int des_add_advice(lua_State *L);

/* allocator.c */

lua_State *des_blocks_open_lua(des_state *state);
void des_blocks_close_lua(des_state *state);

/* To be called first thing, before any finalizer can interfere. */
void des_blocks_measure_userdata(lua_State *L);

/* The place of a table, Lua function, C closure, thread or full userdata in the order of their making. */
uint64_t des_blocks_serial(lua_State *L, int index);

/* limits.c and finalizers.c */

void des_state_enter(des_state *state);
void des_state_leave(des_state *state);

/* The verdict, after a look at the clock and at every way of cancelling. `L`, if not NULL, tells the model's line. */
des_status des_state_check(des_state *state, lua_State *L);

/* Sets the verdict, unless there is one. */
void des_state_trip(des_state *state, lua_State *L, des_status status, const char *format, ...) DES_PRINTF(4, 5);

/* The verdict of a host's callback that returned `status`, in its own words if it used des_fail. */
void des_state_trip_for_host(des_state *state, const des_sim *sim, des_status status);

/* To be called wherever an error was caught: if the memory limit caused it, that becomes the verdict. */
void des_state_caught(des_state *state, lua_State *L);

/* Raises if there is a verdict. */
void des_state_enforce(lua_State *L);

/* des_state_caught and then des_state_enforce, before a caught error is handed to the model. */
void des_after_catch(lua_State *L);

/* Calls one of Lua's functions that load a chunk, with the whole stack as its arguments. Lua would pass the errors that
 * they catch through the running message handler, and ours turns a message into a table. */
int des_call_loader(lua_State *L, lua_CFunction loader);

void des_state_limit_sim(des_state *state, des_sim *sim);
void des_open_limits(lua_State *L);
void des_watch_finalizers(lua_State *L);

/* system.c */

void des_open_system(lua_State *L);

/* output.c */

void des_open_output(lua_State *L);
void des_state_listen_to_sim(des_state *state, des_sim *sim);
void des_state_flush(des_state *state);
void des_state_close_output(des_state *state);

/* debug/trace.c */

void des_state_trace_sim(des_state *state, des_sim *sim);
des_status des_state_trace_event(des_sim *sim, const des_event *event, void *context); /* the state */

/* files.c */

void des_open_files(lua_State *L);
void des_push_model_chunk(lua_State *L);
const void *des_state_parse_file(void *state, const char *path, const des_lua_parser *parser, char *message,
                                 size_t message_size);

/* sandbox.c */

void des_open_sandbox(lua_State *L);

/* Whether the model may read the path, which need not exist. */
bool des_sandbox_allows(const des_model *model, const char *path);
#define DES_OUTSIDE_SANDBOX "the sandbox allows reading only of files within the model's folder"

/* order.c and sort.c */

void des_open_order(lua_State *L);
int des_stable_sort(lua_State *L);

/* Pushes what `pairs` gives for a table with no __pairs. */
void des_push_ordered_iterator(lua_State *L, int index);

#endif
