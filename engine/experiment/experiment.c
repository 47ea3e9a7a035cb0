/* An experiment's life: its making, its planning, and what hosts ask of its scenarios. */
#include <string.h>

#include "core/text.h"
#include "experiment/decision/exploration.h"
#include "experiment/pattern.h"
#include "experiment/strategy.h"

static bool copy_params(des_experiment *experiment, des_param_list from, des_param_list *to) {
  des_param *items = des_allocate(experiment->allocator, from.count + 1, sizeof *items);
  *to = (des_param_list){items, from.count};
  for (size_t i = 0; items && i < from.count; i++) {
    items[i] = (des_param){des_experiment_intern(experiment, from.items[i].name), from.items[i].value};
    if (!items[i].name || !des_experiment_keep_value(experiment, &items[i].value)) return false;
  }
  return items;
}

static bool copy_outline(des_experiment *experiment, const des_outline *outline) {
  des_outline *copy = &experiment->outline;
  copy->settings = outline->settings;
  copy->name = des_experiment_intern(experiment, outline->name);
  copy->path = des_experiment_intern(experiment, outline->path);
  return copy->name && copy->path && copy_params(experiment, outline->declared, &copy->declared) &&
         copy_params(experiment, outline->present, &copy->present);
}

des_status des_experiment_open(const des_outline *outline, des_runner runner, des_allocator allocator,
                               des_experiment **made) {
  *made = NULL;
  des_experiment *experiment = des_allocate(&allocator, 1, sizeof *experiment);
  if (!experiment && runner.close) runner.close(runner.context);
  if (!experiment) return DES_ERROR_MEMORY;
  experiment->runner = runner;
  experiment->own_allocator = allocator;
  experiment->allocator = &experiment->own_allocator;
  experiment->lock = experiment->running_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  experiment->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  experiment->recalled_course.allocator = experiment->allocator;
  experiment->failed.job.number = UINT64_MAX;
  experiment->wanted_below = UINT64_MAX;
  if (copy_outline(experiment, outline) &&
      des_space_start(&experiment->space, experiment->allocator, experiment->outline.present) == DES_OK) {
    *made = experiment;
    return DES_OK;
  }
  des_experiment_free(experiment);
  return DES_ERROR_MEMORY;
}

static void drop_scenarios(des_experiment *experiment) {
  for (size_t i = 0; i < experiment->scenarios.count; i++)
    des_findings_free(experiment->allocator, &experiment->findings[i]);
  des_scenarios_free(&experiment->scenarios, experiment->allocator);
  des_exploration_free(experiment);
  experiment->probed = 0;
  experiment->jobs_expected = 0;
}

void des_experiment_free(des_experiment *experiment) {
  if (!experiment) return;
  const des_allocator copy = experiment->own_allocator, *allocator = &copy;
  for (size_t i = 0; i < experiment->slot_count; i++) des_outcome_free(experiment->slots[i].outcome);
  des_free(allocator, experiment->slots);
  des_outcome_free(experiment->failed.outcome);
  drop_scenarios(experiment);
  des_free(allocator, experiment->findings);
  des_free(allocator, experiment->round.entries);
  des_free(allocator, experiment->asked_for);
  des_free(allocator, experiment->recalled_course.bytes);
  des_presentation_free(&experiment->presentation, allocator);
  if (experiment->runner.close) experiment->runner.close(experiment->runner.context);
  des_space_free(&experiment->space, allocator);
  des_free(allocator, (void *)experiment->outline.declared.items);
  des_free(allocator, (void *)experiment->outline.present.items);
  for (size_t i = 0; i < experiment->texts.capacity; i++) des_free(allocator, experiment->texts.entries[i].value);
  des_names_free(allocator, &experiment->texts);
  des_failure_free(&experiment->failure, allocator);
  pthread_cond_destroy(&experiment->changed);
  pthread_mutex_destroy(&experiment->lock);
  pthread_mutex_destroy(&experiment->running_lock);
  des_free(allocator, experiment);
}

const char *des_experiment_message(const des_experiment *experiment) {
  const char *message = des_failure_error(&experiment->failure)->message;
  return !*message && experiment->was_changed_late ? "the experiment is planned already, and cannot be changed"
                                                   : message;
}

des_status des_experiment_out_of_memory(des_experiment *experiment) {
  return des_failure_set(&experiment->failure, experiment->allocator, DES_ERROR_MEMORY, "not enough memory");
}

/* Once planned, the message belongs to the run, and other threads may be at it. */
des_status des_experiment_check_unplanned(des_experiment *experiment) {
  if (!experiment->planned) return DES_OK;
  experiment->was_changed_late = true;
  return DES_ERROR_STATE;
}

const char *des_experiment_intern(des_experiment *experiment, const char *text) {
  char *copy = des_names_find(&experiment->texts, text);
  if (copy) return copy;
  copy = des_duplicate_text(experiment->allocator, text);
  if (copy && des_names_add(experiment->allocator, &experiment->texts, copy, copy)) return copy;
  des_free(experiment->allocator, copy);
  return NULL;
}

bool des_experiment_keep_value(des_experiment *experiment, des_value *value) {
  if (value->type != DES_TYPE_STRING && value->type != DES_TYPE_OTHER) return true;
  value->string = des_experiment_intern(experiment, value->string);
  return value->string != NULL;
}

des_status des_experiment_ask_for(des_experiment *experiment, const char *pattern) {
  pattern = des_experiment_intern(experiment, pattern);
  if (!pattern || !des_reserve(experiment->allocator, &experiment->asked_for, &experiment->asked_capacity,
                               experiment->asked_count + 1, sizeof pattern))
    return des_experiment_out_of_memory(experiment);
  experiment->asked_for[experiment->asked_count++] = pattern;
  return DES_OK;
}

bool des_experiment_asks_for(const des_experiment *experiment, const char *name) {
  for (size_t i = 0; i < experiment->asked_count; i++)
    if (des_name_matches(experiment->asked_for[i], name)) return true;
  for (size_t i = 0; !experiment->asked_count && i < experiment->presentation.show_count; i++)
    if (des_name_matches(experiment->presentation.show[i], name)) return true;
  return name == experiment->plan.precision_on ||
         (experiment->exploration && des_goal_watches(&experiment->exploration->goal, name));
}

void des_experiment_use_store(des_experiment *experiment, const des_store *store) {
  experiment->store = store ? *store : (des_store){0};
}

void des_experiment_on_warning(des_experiment *experiment, void (*warn)(const des_warning *warning, void *context),
                               void *context) {
  experiment->warn = warn;
  experiment->warn_context = context;
}

void des_experiment_on_names(des_experiment *experiment, des_names_callback check, void *context) {
  experiment->check_names = check;
  experiment->names_context = context;
}

des_status des_experiment_set(des_experiment *experiment, const char *name, const char *text) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  if (text && !(text = des_experiment_intern(experiment, text))) return des_experiment_out_of_memory(experiment);
  des_speller speller = {.word = name ? name : ""};
  for (const des_plan_field *field = des_plan_fields; field < des_plan_fields + des_plan_field_count; field++) {
    if (!field->flag) continue;
    des_speller_offer(&speller, field->flag);
    if (strcmp(field->flag, speller.word) != 0) continue;
    const char *expected = des_plan_read(&experiment->plan, field, text);
    if (!expected) return DES_OK;
    return des_experiment_refuse(experiment, "%s needs %s, not \"%.100s\"", field->flag, expected, text ? text : "");
  }
  return des_experiment_refuse(experiment, "unknown option \"%.100s\"; the nearest is \"%s\"", speller.word,
                               speller.nearest);
}

/* A search starts with no grid. */
static size_t grid_size(const des_experiment *experiment) {
  return des_plan_explores(&experiment->plan) ? 1 : (size_t)des_space_size(&experiment->space);
}

static des_status start(des_experiment *experiment) {
  const des_space *space = &experiment->space;
  bool *is_given = des_allocate(experiment->allocator, space->params.count + 1, sizeof *is_given);
  if (!is_given) return DES_ERROR_MEMORY;
  for (size_t i = 0; i < space->params.count; i++) is_given[i] = des_space_gives(space, i);
  des_status status = des_scenarios_start(&experiment->scenarios, experiment->allocator, space->params, is_given);
  des_free(experiment->allocator, is_given);
  DES_TRY(status);
  if (des_plan_explores(&experiment->plan))
    DES_TRY(des_exploration_start(experiment));
  else if (des_space_size(space) > DES_MAX_SCENARIOS)
    return des_experiment_refuse(experiment, "the space is too large for a sweep");
  else
    DES_TRY(des_add_grid(experiment));
  return des_schedule_start(experiment);
}

des_status des_experiment_adopt_plan(des_experiment *experiment, const des_plan *request) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  des_plan before = experiment->plan, plan = *request;
  char message[DES_MESSAGE_SIZE];
  if (des_plan_resolve(&plan, &experiment->outline.settings, grid_size(experiment), message) != DES_OK)
    return des_experiment_refuse(experiment, "%s", message);
  for (const des_plan_field *field = des_plan_fields; field < des_plan_fields + des_plan_field_count; field++) {
    const char **name = (const char **)(void *)((char *)&plan + field->offset);
    if (field->type == DES_FIELD_NAME && *name && !(*name = des_experiment_intern(experiment, *name)))
      return des_experiment_out_of_memory(experiment);
  }
  experiment->plan = plan;
  des_status status = start(experiment);
  if (status != DES_OK) {
    drop_scenarios(experiment);
    experiment->plan = before;
    return status == DES_ERROR_MEMORY ? des_experiment_out_of_memory(experiment) : status;
  }
  des_failure_free(&experiment->failure, experiment->allocator);
  experiment->planned = true;
  return DES_OK;
}

des_status des_experiment_plan(des_experiment *experiment, const des_experiment_options *options) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  des_plan request = experiment->plan;
  char message[DES_MESSAGE_SIZE];
  if (options && des_plan_take_options(&request, options, message) != DES_OK)
    return des_experiment_refuse(experiment, "%s", message);
  return des_experiment_adopt_plan(experiment, &request);
}

void des_experiment_settle_for(des_experiment *experiment, size_t scenario, uint64_t replications) {
  experiment->findings[scenario].settles = true;
  experiment->findings[scenario].enough = replications;
}

size_t des_experiment_scenario_count(const des_experiment *experiment) {
  return experiment->planned ? experiment->scenarios.count : grid_size(experiment);
}

/* NULL before planning, and for a parameter that cannot be set. */
static const des_factor *factor_at(const des_experiment *experiment, size_t index) {
  des_param_list params = experiment->outline.present;
  return index < params.count ? des_scenarios_factor(&experiment->scenarios, params.items[index].name) : NULL;
}

des_param des_experiment_param(const des_experiment *experiment, size_t scenario, size_t index) {
  des_param_list params = experiment->outline.present;
  if (index >= params.count || scenario >= des_experiment_scenario_count(experiment)) return (des_param){0};
  if (!experiment->planned)
    return (des_param){params.items[index].name, des_space_whole_value(&experiment->space, scenario, index)};
  const des_factor *factor = factor_at(experiment, index);
  const des_scenarios *table = &experiment->scenarios;
  return factor ? des_scenario_param(table, scenario, (size_t)(factor - table->factors)) : params.items[index];
}

bool des_experiment_param_is_given(const des_experiment *experiment, size_t index) {
  return index < experiment->space.params.count && des_space_gives(&experiment->space, index);
}

bool des_experiment_param_varies(const des_experiment *experiment, size_t index) {
  const des_factor *factor = factor_at(experiment, index);
  return factor && factor->varies;
}
