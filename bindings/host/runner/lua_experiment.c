/* des.experiment. Its work runs in a protected call, so that whatever is raised, the model and the experiment are
 * freed before the caller's code goes on. */
#include "host/runner/lua_experiment.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "experiment/experiment.h"
#include "host/instance/state.h"
#include "host/runner/runner.h"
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

/* The text may be too long for the C stack, and must not leak if pushing it fails, so it is made in a userdata. */
static void *resize_in_userdata(void *L, void *block, size_t old_size, size_t new_size) {
  if (!new_size) return NULL;
  void *larger = lua_newuserdatauv(L, new_size, 0);
  if (block) memcpy(larger, block, old_size < new_size ? old_size : new_size);
  keep(L, -1);
  lua_pop((lua_State *)L, 1);
  return larger;
}

static bool push_list_text(lua_State *L, int index) {
  bool has_memory;
  const char *text = des_list_text_at(L, index, &(des_allocator){resize_in_userdata, L}, &has_memory);
  return text && lua_pushstring(L, text);
}

static des_value kept_value(lua_State *L, int index, const char *name) {
  des_label label;
  des_value value = des_value_at(L, index, &label);
  if (value.type == DES_TYPE_OTHER && push_list_text(L, index)) {
    keep(L, -1);
    value = des_string_value(lua_tostring(L, -1));
    lua_pop(L, 1);
    return value;
  }
  if (value.type == DES_TYPE_OTHER)
    des_lua_fail(L, CALL, "parameter \"%s\" must be a number, a string, a boolean or a list of numbers, but is %s",
                 name, label.text);
  if (value.type == DES_TYPE_STRING) keep(L, index);
  return value;
}

static void set_field(lua_State *L, des_plan *plan, const des_plan_field *field) {
  des_label label;
  keep(L, -1);
  const char *expected = des_plan_set(plan, field, des_value_at(L, -1, &label));
  if (expected) des_lua_bad_value(L, lua_gettop(L), CALL, field->key, expected);
}

static des_plan take_plan(lua_State *L) {
  static const char *const others[] = {"params", "scenarios", "jobs"};
  const char *names[DES_COUNT(others) + DES_MOST_PLAN_FIELDS + 1] = {0};
  memcpy(names, others, sizeof others);
  for (size_t i = 0, count = DES_COUNT(others); i < des_plan_field_count; i++)
    if (des_plan_fields[i].key) names[count++] = des_plan_fields[i].key;
  des_lua_options(L, OPTIONS, CALL, names);

  des_plan plan = {0};
  for (const des_plan_field *field = des_plan_fields; field < des_plan_fields + des_plan_field_count; field++) {
    if (!field->key || !des_lua_option(L, OPTIONS, field->key)) continue;
    int given = lua_gettop(L);
    bool is_list = field->type == DES_FIELD_TARGETS && lua_istable(L, given);
    for (size_t i = 1, count = is_list ? des_lua_list(L, given, CALL, field->key) : 1; i <= count;
         i++, lua_settop(L, given)) {
      if (is_list) lua_rawgeti(L, given, (lua_Integer)i);
      set_field(L, &plan, field);
    }
    lua_settop(L, KEPT);
  }
  return plan;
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
  const des_param *declared = des_find_param(s->experiment->outline.declared, name);
  bool is_one_list =
      declared && des_is_list(declared->value) && lua_istable(L, given) && lua_rawgeti(L, given, 1) == LUA_TNUMBER;
  lua_settop(L, given);
  if (!lua_istable(L, given) || is_one_list) {
    des_value value = kept_value(L, given, name);
    if (value.type == DES_TYPE_STRING && !(declared && declared->value.type == DES_TYPE_STRING))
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
    const char *path = find(s, kept_text(L, rows, "scenarios"), found);
    if (s->model->parent && !des_sandbox_allows(s->model, path))
      des_lua_fail(L, CALL, "%s: " DES_OUTSIDE_SANDBOX, path);
    check(s, des_experiment_read_rows(s->experiment, path));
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
  study *s = lua_touserdata(L, KEPT);
  lua_newtable(L);
  lua_replace(L, KEPT);
  const char *path = des_lua_text(L, PATH, CALL, "the path of a model");
  des_plan plan = take_plan(L);
  uint64_t jobs = (uint64_t)des_lua_whole_option(L, OPTIONS, CALL, "jobs", 1, 0);
  if (jobs > MAX_JOBS) des_lua_fail(L, CALL, "jobs must be at most %d", MAX_JOBS);

  load(s, path);
  s->experiment->plan = plan; /* how large a space may be depends on it */
  take_scenarios(s);
  take_params(s);
  lua_settop(L, KEPT);
  check(s, des_experiment_adopt_plan(s->experiment, &plan));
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
