/* A replication's state, and the one way in which the host's calls enter it. */
#ifndef DES_HOST_INSTANCE_INSTANCE_H
#define DES_HOST_INSTANCE_INSTANCE_H

#include "host/instance/state.h"

struct des_instance {
  des_state state;
  des_params params;
  uint64_t seed, replication;
  double duration, warmup;
  bool drains;

  int model_reference, params_reference, sim_reference;
  bool has_run_file, is_started, is_warm, has_ended, is_quiet;
  struct des_recording *recording; /* to be attached to the simulation before setup */
  des_hook before_setup;           /* sees the new simulation, and cannot fail */
  unsigned param_misses;
  des_status spent;
  des_failure failure;
};

/* Something to do in the instance's Lua state. It returns and pushes as des_lua_run does. */
typedef struct des_task {
  des_status (*perform)(des_instance *instance, void *context);
  void *context;
  const char *place; /* such as "in setup", for errors that do not tell */
  bool is_request;   /* DES_ERROR_ARGUMENT and DES_ERROR_STATE are then refusals, which leave the instance whole */
} des_task;

des_status des_instance_perform(des_instance *instance, des_task task);

/* Performs a lua_CFunction, which gets `context` as a light userdata. As a request, its errors are refusals. */
des_status des_instance_protect(des_instance *instance, lua_CFunction function, void *context, const char *place,
                                bool is_request);

/* Keeps a message for a call that is turned down. */
des_status des_instance_refuse(des_instance *instance, des_status status, const char *format, ...) DES_PRINTF(3, 4);

/* Opens the Lua state and runs the model's file, if that has not been done. */
des_status des_instance_run_file(des_instance *instance);

/* misspelling.c. Watches the table of parameters on top of the stack, unless the model gave it a metatable. */
void des_watch_params(lua_State *L);

static inline void des_push_reference(lua_State *L, int reference) { lua_rawgeti(L, LUA_REGISTRYINDEX, reference); }

#endif
