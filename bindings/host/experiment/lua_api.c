/* des.experiment. Its work runs in a protected call, so that whatever is raised, the model and the experiment are
 * freed before the caller's code goes on. */
#include "host/experiment/lua_api.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/experiment/state.h"
#include "host/instance/state.h"
#include "tables/file.h"

#define CALL "experiment"
#define MAX_JOBS 4096

/* Stack slots. KEPT holds the strings that C points into, as a finalizer could change the caller's tables. */
enum { PATH = 1, OPTIONS, KEPT };

typedef struct study {
  lua_State *L;
  lua_Hook hook;
  des_model *model;
  des_experiment *experiment;
  const des_summary *summary;
  pthread_mutex_t budget_lock;
  des_budget budget; /* what the experiment itself keeps stays within the caller's limit on memory */
} study;

static void *resize_within_budget(void *context, void *block, size_t old_size, size_t new_size) {
  study *s = context;
  pthread_mutex_lock(&s->budget_lock);
  void *resized = des_budget_resize(&s->budget, block, old_size, new_size);
  pthread_mutex_unlock(&s->budget_lock);
  return resized;
}

static void check(const study *s, des_status status) {
  if (status == DES_OK) return;
  des_lua_fail(s->L, CALL, "%s", status == DES_ERROR_MEMORY ? DES_NO_MEMORY : des_experiment_message(s->experiment));
}

static void keep(lua_State *L, int index) {
  lua_pushvalue(L, index);
  lua_rawseti(L, KEPT, (lua_Integer)lua_rawlen(L, KEPT) + 1);
}

static const char *kept_text(lua_State *L, int index, const char *what) {
  keep(L, index);
  return des_lua_text(L, lua_absindex(L, index), CALL, what);
}

static des_value kept_value(lua_State *L, int index, const char *name) {
  des_label label;
  des_value value = des_value_at(L, index, &label);
  if (value.type == DES_TYPE_OTHER)
    des_lua_fail(L, CALL, "parameter \"%s\" must be a number, a string or a boolean, but is %s", name, label.text);
  if (value.type == DES_TYPE_STRING) keep(L, index);
  return value;
}

static uint64_t count_option(lua_State *L, const char *name, lua_Integer least) {
  if (!des_lua_option(L, OPTIONS, name)) return 0;
  int is_whole = 0;
  lua_Integer count = lua_type(L, -1) == LUA_TNUMBER ? lua_tointegerx(L, -1, &is_whole) : 0;
  if (!is_whole || count < least)
    des_lua_bad_value(L, lua_gettop(L), CALL, name, least ? "a whole number above 0" : "a whole number of 0 or more");
  lua_pop(L, 1);
  return (uint64_t)count;
}

static double positive_option(lua_State *L, const char *name) {
  if (!des_lua_option(L, OPTIONS, name)) return 0;
  double value = des_lua_number(L, lua_gettop(L), CALL, name);
  if (!(value > 0)) des_lua_bad_value(L, lua_gettop(L), CALL, name, "above 0");
  lua_pop(L, 1);
  return value;
}

static void take_warmup(lua_State *L, des_experiment_options *options) {
  if (!des_lua_option(L, OPTIONS, "warmup")) return;
  options->has_warmup = lua_type(L, -1) == LUA_TNUMBER;
  options->auto_warmup = lua_type(L, -1) == LUA_TSTRING && strcmp(lua_tostring(L, -1), "auto") == 0;
  if (options->has_warmup)
    options->warmup = lua_tonumber(L, -1);
  else if (!options->auto_warmup)
    des_lua_bad_value(L, lua_gettop(L), CALL, "warmup", "a time or \"auto\"");
}

static void take_precision(lua_State *L, des_experiment_options *options) {
  if (des_lua_option(L, OPTIONS, "on")) options->precision_on = kept_text(L, -1, "on");
  if (!des_lua_option(L, OPTIONS, "precision")) return;
  int given = lua_gettop(L);
  size_t size = lua_type(L, given) == LUA_TSTRING ? lua_rawlen(L, given) : 0;
  options->relative_precision = size && lua_tostring(L, given)[size - 1] == '%';
  if (options->relative_precision) {
    lua_pushlstring(L, lua_tostring(L, given), size - 1);
    options->precision = lua_tonumber(L, -1) / 100;
  } else if (lua_type(L, given) == LUA_TNUMBER) {
    options->precision = lua_tonumber(L, given);
  }
  if (!(options->precision > 0))
    des_lua_bad_value(L, given, CALL, "precision", "a half-width above 0, or a share such as \"1%\"");
}

static des_experiment_options take_options(lua_State *L) {
  des_experiment_options options = {0};
  options.replications = count_option(L, "replications", 1);
  options.replication = count_option(L, "replication", 1);
  options.max_replications = count_option(L, "max_replications", 1);
  options.batches = count_option(L, "batches", 1);
  options.has_seed = des_lua_option(L, OPTIONS, "seed");
  options.seed = count_option(L, "seed", 0);
  options.duration = positive_option(L, "duration");
  options.confidence = positive_option(L, "confidence");
  options.compare = des_lua_boolean_option(L, OPTIONS, CALL, "compare", false);
  options.keep_values = des_lua_boolean_option(L, OPTIONS, CALL, "values", false);
  take_warmup(L, &options);
  take_precision(L, &options);
  lua_settop(L, KEPT);
  return options;
}

static int by_name(const void *a, const void *b) { return strcmp(*(const char *const *)a, *(const char *const *)b); }

/* Pushes an array of the table's keys, past the first `listed`, sorted so that no hash order shows. */
static const char **push_names(lua_State *L, int table, size_t listed, size_t *count) {
  size_t room = 0;
  for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) room++;
  const char **names = lua_newuserdatauv(L, (room + 1) * sizeof *names, 0);
  *count = 0;
  int array = lua_gettop(L);
  for (lua_pushnil(L); *count < room && lua_next(L, table); lua_pop(L, 1))
    if (!lua_isinteger(L, -2) || (lua_Unsigned)lua_tointeger(L, -2) - 1 >= listed)
      names[(*count)++] = kept_text(L, -2, "the name of a parameter");
  lua_settop(L, array);
  qsort(names, *count, sizeof *names, by_name);
  return names;
}

/* Varies a parameter over the value on top of the stack: one value, a list of them, or text such as "1:9:2". */
static void vary(const study *s, const char *name) {
  lua_State *L = s->L;
  int given = lua_gettop(L);
  if (!lua_istable(L, given)) {
    des_value value = kept_value(L, given, name);
    if (value.type == DES_TYPE_STRING && des_grid_type_of(&s->experiment->grid, name) != DES_TYPE_STRING)
      check(s, des_experiment_vary(s->experiment, lua_pushfstring(L, "%s=%s", name, value.string)));
    else
      check(s, des_experiment_vary_values(s->experiment, name, &value, 1));
    return;
  }
  size_t count = des_lua_list(L, given, CALL, lua_pushfstring(L, "the values of \"%s\"", name));
  des_value *values = lua_newuserdatauv(L, (count + 1) * sizeof *values, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, given, (lua_Integer)i + 1);
    values[i] = kept_value(L, -1, name);
  }
  check(s, des_experiment_vary_values(s->experiment, name, values, count));
}

static void take_params(const study *s) {
  lua_State *L = s->L;
  if (!des_lua_option(L, OPTIONS, "params")) return;
  int params = lua_gettop(L);
  if (!lua_istable(L, params)) des_lua_bad_value(L, params, CALL, "params", "a table such as { servers = { 1, 2 } }");
  size_t listed = lua_rawlen(L, params), count;
  for (size_t i = 1; i <= listed; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, params, (lua_Integer)i);
    check(s, des_experiment_vary(s->experiment, kept_text(L, -1, "an entry of params with no name")));
  }
  const char **names = push_names(L, params, listed, &count);
  int top = lua_gettop(L);
  for (size_t i = 0; i < count; i++, lua_settop(L, top)) {
    lua_pushstring(L, names[i]);
    lua_rawget(L, params);
    vary(s, names[i]);
  }
}

static void add_row(const study *s, int row) {
  lua_State *L = s->L;
  if (!lua_istable(L, row)) des_lua_bad_value(L, row, CALL, "each of scenarios", "a table of parameters");
  size_t count;
  const char **names = push_names(L, row, 0, &count);
  des_param *params = lua_newuserdatauv(L, (count + 1) * sizeof *params, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_pushstring(L, names[i]);
    lua_rawget(L, row);
    params[i] = (des_param){names[i], kept_value(L, -1, names[i])};
  }
  check(s, des_experiment_add_row(s->experiment, params, count));
}

/* A path that is not in the working folder is tried beside the script. If it is in neither, opening it says so. */
static const char *find(const study *s, const char *path, char found[PATH_MAX]) {
  const char *script = NULL;
  lua_Debug frame;
  for (int level = 0; !script && lua_getstack(s->L, level, &frame); level++)
    if (lua_getinfo(s->L, "S", &frame) && frame.source[0] == '@') script = frame.source + 1;
  char unused[DES_MESSAGE_SIZE];
  const des_state *outer = s->model->parent;
  if (!des_find_file(path, script, found, PATH_MAX, unused, sizeof unused)) return path;
  return !outer || des_sandbox_allows(outer->model, found) ? found : path;
}

static void take_scenarios(const study *s) {
  lua_State *L = s->L;
  if (!des_lua_option(L, OPTIONS, "scenarios")) return;
  int rows = lua_gettop(L);
  if (lua_type(L, rows) == LUA_TSTRING) {
    char found[PATH_MAX];
    check(s, des_experiment_read_rows(s->experiment, find(s, kept_text(L, rows, "scenarios"), found)));
    return;
  }
  size_t count = des_lua_list(L, rows, CALL, "scenarios");
  if (!count) des_lua_fail(L, CALL, "scenarios is empty");
  for (size_t i = 1; i <= count; i++, lua_settop(L, rows)) {
    lua_rawgeti(L, rows, (lua_Integer)i);
    add_row(s, rows + 1);
  }
}

/* In a state that no host made there is no callback, and the model's own `print` should still be seen. */
static void print_to_stderr(const des_output *output, void *context) {
  (void)context;
  fwrite(output->text, 1, output->size, stderr);
}

/* Stock Lua answers Ctrl-C by setting a hook, which cannot run until this call returns. */
static bool is_uninterrupted(const des_progress *progress, void *context) {
  (void)progress;
  const study *s = context;
  return lua_gethook(s->L) == s->hook;
}

static void load(study *s, const char *path) {
  char found[PATH_MAX];
  if (des_model_new_within(s->L, &s->model) != DES_OK) des_lua_fail(s->L, CALL, DES_NO_MEMORY);
  if (!s->model->parent) des_model_on_print(s->model, print_to_stderr, NULL);
  if (des_model_load_file(s->model, find(s, path, found)) != DES_OK)
    des_lua_fail(s->L, CALL, "%s", des_model_message(s->model));
  if (des_model_is_script(s->model)) des_lua_fail(s->L, CALL, "%s returns no model", path);

  size_t limit = s->model->settings.max_memory;
  s->budget = des_budget_of(des_model_allocator(s->model), limit);
  check(s, des_experiment_new_with(s->model, limit ? (des_allocator){resize_within_budget, s} : s->budget.source,
                                   &s->experiment));
}

/* Limits bind each replication on its own, so under them a script gets no more at once than its host would run. */
static unsigned choose_threads(const study *s, uint64_t jobs) {
  const des_state *outer = s->model->parent;
  if (outer && (outer->instance || outer->model->parent)) return 1;
  bool is_confined = s->model->settings.sandbox || s->model->settings.max_memory;
  return is_confined && jobs > 1 ? 0 : (unsigned)jobs;
}

static int perform(lua_State *L) {
  static const char *const names[] = {"params", "scenarios",  "replications",     "replication", "duration", "warmup",
                                      "seed",   "confidence", "precision",        "on",          "batches",  "compare",
                                      "values", "jobs",       "max_replications", NULL};
  study *s = lua_touserdata(L, KEPT);
  lua_newtable(L);
  lua_replace(L, KEPT);
  const char *path = des_lua_text(L, PATH, CALL, "the path of a model");
  des_lua_options(L, OPTIONS, CALL, names);
  des_experiment_options options = take_options(L);
  uint64_t jobs = count_option(L, "jobs", 1);
  if (jobs > MAX_JOBS) des_lua_fail(L, CALL, "jobs must be at most %d", MAX_JOBS);

  load(s, path);
  take_scenarios(s);
  take_params(s);
  lua_settop(L, KEPT);
  check(s, des_experiment_plan(s->experiment, &options));
  des_run_options run = {choose_threads(s, jobs), s->model->parent ? NULL : is_uninterrupted, s};
  check(s, des_experiment_run(s->experiment, &run));
  check(s, des_experiment_summarize(s->experiment, &s->summary));
  des_lua_push_summary(L, s->experiment, s->summary);
  return 1;
}

int des_lua_experiment(lua_State *L) {
  study s = {.L = L, .hook = lua_gethook(L), .budget_lock = PTHREAD_MUTEX_INITIALIZER};
  lua_settop(L, OPTIONS);
  lua_pushcfunction(L, perform);
  lua_insert(L, 1);
  lua_pushlightuserdata(L, &s);
  int status = lua_pcall(L, KEPT, 1, 0);
  des_summary_free(s.summary);
  des_experiment_free(s.experiment);
  des_model_free(s.model);
  pthread_mutex_destroy(&s.budget_lock);
  if (des_lua_get_environment(L)) {
    des_state *outer = des_state_of(L);
    if (s.budget.refusal == DES_ERROR_LIMIT)
      des_state_trip(outer, L, DES_ERROR_LIMIT, "the experiment's results passed the memory limit");
    if (status == LUA_OK)
      des_state_enforce(L);
    else
      des_after_catch(L);
  }
  return status == LUA_OK ? 1 : lua_error(L);
}
