/* A model's settings and what loading found. Once loaded, only `cancelled`, `nested_limit` and `inputs` change. */
#ifndef DES_HOST_MODEL_MODEL_H
#define DES_HOST_MODEL_MODEL_H

#include "core/memory.h"
#include "host/internal.h"

typedef struct des_state des_state;
typedef struct des_inputs des_inputs;

typedef struct des_host_function {
  char *name;
  int (*function)(struct lua_State *L);
  void *context;
} des_host_function;

typedef struct des_listener {
  des_output_callback callback;
  void *context;
} des_listener;

/* What a model that Lua code loads takes over from the model that loads it. */
typedef struct des_settings {
  uint64_t max_events, max_events_at_one_time;
  size_t max_memory;
  double max_seconds, max_total_seconds;
  bool watch_handlers, sandbox;
  des_listener print, warn;
} des_settings;

/* Sorted by name. Names belong to the model; so do strings, but for those that were set, which `texts` holds. */
typedef struct des_params {
  des_param *items;
  char **texts;
  size_t count;
} des_params;

struct des_model {
  des_allocator allocator;
  des_settings settings;
  des_host_function *functions;
  size_t function_count, function_capacity;
  des_error_callback report;
  des_trace_callback trace;
  void (*hear_deed)(const char *text, bool is_last, void *context); /* see debug/trace.h */
  double trace_from, trace_to;
  bool has_trace_window;
  des_poll_callback poll;
  void *report_context, *trace_context, *poll_context;
  des_state *parent; /* the state whose Lua code made this model, if any */
  atomic_bool cancelled;
  struct des_nested_limit *nested_limit;

  char *path, *name;
  char *root; /* the sandbox's folder, resolved */
  double loading_began;
  bool is_loaded, is_script, has_theory, has_auto_warmup, is_terminating, drains, has_observed, has_allowed;
  const struct des_unit *unit;
  int exit_status;
  double duration, warmup;
  uint64_t replications, seed;
  des_params defaults, params;
  des_inputs *inputs;

  des_failure failure;
};

/* The first limit hit by a model that has a parent, which hears of it when the model is freed. */
typedef struct des_nested_limit {
  atomic_bool hit;
  char cause[DES_MESSAGE_SIZE];
} des_nested_limit;

/* Passes a failure of the loading or of an instance to the model's parent and, unless quiet, to the host. */
void des_model_report(const des_model *model, const des_error *error, bool is_quiet);

static inline des_param_list des_declared_params(const des_model *model) {
  return (des_param_list){model->defaults.items, model->defaults.count};
}

/* The length of the path's folder, with its slash. */
int des_folder_length(const char *path);

/* Never raises. The description of a DES_TYPE_OTHER goes in `label`. */
des_value des_value_at(struct lua_State *L, int index, des_label *label);
/* The text of a list of numbers, to be released with des_free; NULL if the value is no such list. Never raises. */
char *des_list_text_at(struct lua_State *L, int index, const des_allocator *allocator, bool *has_memory);
void des_value_push(struct lua_State *L, des_value value);

/* Reads the table at `index` as the model's defaults. Raises when memory runs out. */
void des_params_read(struct lua_State *L, int index, des_model *model);
bool des_params_copy(const des_allocator *allocator, const des_params *source, des_params *copy);
des_status des_params_set(const des_model *model, des_params *params, const char *name, des_value value,
                          des_failure *failure);
bool des_param_is_default(const des_model *model, const des_params *params, size_t index);
void des_params_free(const des_allocator *allocator, des_params *params);
void des_params_free_defaults(des_model *model);

#endif
