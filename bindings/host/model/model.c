/* A model's life and settings. */
#include <math.h>
#include <string.h>

#include "host/model/inputs.h"

des_status des_model_new(const des_allocator *allocator, des_model **model) {
  des_allocator chosen = des_allocator_or_default(allocator);
  des_model *made = *model = des_allocate(&chosen, 1, sizeof *made);
  if (!made) return DES_ERROR_MEMORY;
  made->allocator = chosen;
  made->settings.max_events_at_one_time = DES_DEFAULT_EVENTS_AT_ONE_TIME;
  made->duration = INFINITY;
  made->replications = 10;
  made->seed = 1;
  return DES_OK;
}

des_status des_model_new_within(lua_State *L, des_model **model) {
  const des_lua_environment *environment = des_lua_get_environment(L);
  if (!environment) return des_model_new(NULL, model);
  des_state *parent = environment->context;
  DES_TRY(des_model_new(&parent->model->allocator, model));
  des_model *made = *model;
  made->nested_limit = des_allocate(&made->allocator, 1, sizeof *made->nested_limit);
  if (!made->nested_limit) {
    des_model_free(made);
    *model = NULL;
    return DES_ERROR_MEMORY;
  }
  made->parent = parent;
  made->settings = parent->model->settings;
  made->settings.print = parent->print;
  made->settings.warn = parent->warn;
  parent->has_nested_models = true;
  return DES_OK;
}

static des_status pass_input_to_parent(const des_input *input, void *parent) {
  des_input noted;
  return *input->path ? des_model_find_input(parent, DES_INPUT_OTHER, input->path, &noted) : DES_OK;
}

static void report_to_parent(const des_model *model) {
  des_state *parent = model->parent;
  if (model->nested_limit->hit) des_state_trip(parent, NULL, DES_ERROR_LIMIT, "%s", model->nested_limit->cause);
  des_state_check(parent, NULL);
  des_status status = des_model_inputs(model, pass_input_to_parent, (void *)parent->model);
  if (status != DES_OK) des_state_trip(parent, NULL, status, DES_NO_MEMORY);
}

void des_model_free(des_model *model) {
  if (!model) return;
  des_allocator allocator = model->allocator;
  if (model->nested_limit) report_to_parent(model);
  for (size_t i = 0; i < model->function_count; i++) des_free(&allocator, model->functions[i].name);
  des_params_free(&allocator, &model->params);
  des_params_free_defaults(model);
  des_inputs_free(model);
  des_failure_free(&model->failure, &allocator);
  void *blocks[] = {model->functions, model->nested_limit, model->path, model->name, model->root, model};
  for (size_t i = 0; i < DES_COUNT(blocks); i++) des_free(&allocator, blocks[i]);
}

void des_model_report(const des_model *model, const des_error *error, bool is_quiet) {
  des_nested_limit *limit = model->nested_limit;
  if (limit && error->status == DES_ERROR_LIMIT && !atomic_exchange(&limit->hit, true))
    snprintf(limit->cause, sizeof limit->cause, "%s", error->cause);
  if (model->report && !is_quiet) model->report(error, model->report_context);
}

int des_folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash + 1 - path) : 0;
}

const des_error *des_model_error(const des_model *model) { return des_failure_error(&model->failure); }
const char *des_model_message(const des_model *model) { return des_model_error(model)->message; }

void des_model_limit_events(des_model *model, uint64_t events) { model->settings.max_events = events; }
void des_model_limit_memory(des_model *model, size_t bytes) { model->settings.max_memory = bytes; }
void des_model_limit_time(des_model *model, double seconds) { model->settings.max_seconds = seconds; }
void des_model_limit_total_time(des_model *model, double seconds) { model->settings.max_total_seconds = seconds; }
void des_model_watch_handlers(des_model *model, bool watch) { model->settings.watch_handlers = watch; }
void des_model_sandbox(des_model *model, bool sandbox) { model->settings.sandbox = sandbox; }
void des_model_cancel(des_model *model) { model->cancelled = true; }

void des_model_limit_events_at_one_time(des_model *model, uint64_t events) {
  model->settings.max_events_at_one_time = events;
}

des_status des_model_define(des_model *model, const char *name, int (*function)(struct lua_State *L), void *context) {
  const des_allocator *allocator = &model->allocator;
  if (!name || !function)
    return des_failure_set(&model->failure, allocator, DES_ERROR_ARGUMENT, "a name and a function are needed");
  if (model->path)
    return des_failure_set(&model->failure, allocator, DES_ERROR_STATE, "define \"%s\" before loading the model", name);
  char *copy = NULL;
  if (des_reserve(allocator, &model->functions, &model->function_capacity, model->function_count + 1,
                  sizeof *model->functions))
    copy = des_duplicate_text(allocator, name);
  if (!copy) return des_failure_set(&model->failure, allocator, DES_ERROR_MEMORY, DES_NO_MEMORY);
  model->functions[model->function_count++] = (des_host_function){copy, function, context};
  return DES_OK;
}

void des_model_on_print(des_model *model, des_output_callback print, void *context) {
  model->settings.print = (des_listener){print, context};
}

void des_model_on_warning(des_model *model, des_output_callback warn, void *context) {
  model->settings.warn = (des_listener){warn, context};
}

void des_model_on_error(des_model *model, des_error_callback report, void *context) {
  model->report = report;
  model->report_context = context;
}

void des_model_on_trace(des_model *model, des_trace_callback trace, void *context) {
  model->trace = trace;
  model->trace_context = context;
}

void des_model_on_poll(des_model *model, des_poll_callback poll, void *context) {
  model->poll = poll;
  model->poll_context = context;
}

const des_allocator *des_model_allocator(const des_model *model) { return &model->allocator; }
bool des_model_is_script(const des_model *model) { return model->is_script; }
int des_model_exit_status(const des_model *model) { return model->exit_status; }
const char *des_model_path(const des_model *model) { return model->path ? model->path : ""; }
double des_model_duration(const des_model *model) { return model->duration; }
double des_model_warmup(const des_model *model) { return model->warmup; }
uint64_t des_model_replications(const des_model *model) { return model->replications; }
uint64_t des_model_seed(const des_model *model) { return model->seed; }
bool des_model_has_auto_warmup(const des_model *model) { return model->has_auto_warmup; }
bool des_model_has_theory(const des_model *model) { return model->has_theory; }

const char *des_model_name(const des_model *model) {
  const char *path = des_model_path(model);
  return model->name ? model->name : path + des_folder_length(path);
}
