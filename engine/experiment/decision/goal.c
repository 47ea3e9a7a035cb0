#include "experiment/decision/goal.h"

#include <string.h>

#include "core/text.h"
#include "experiment/decision/exploration.h"
#include "experiment/decision/target.h"
#include "experiment/pattern.h"

static des_status add_criterion(des_experiment *experiment, des_criteria *goal, des_criterion criterion) {
  if (!des_reserve(experiment->allocator, &goal->criteria, &goal->capacity, goal->count + 1, sizeof criterion))
    return DES_ERROR_MEMORY;
  goal->criteria[goal->count++] = criterion;
  return DES_OK;
}

static des_status add_target(des_experiment *experiment, des_criteria *goal, const char *line) {
  des_target_text text;
  des_read_target(line, &text);
  const des_unit *unit = experiment->plan.unit;
  /* A recalled search judges nothing, and knows no unit yet. */
  if (experiment->plan.is_recalled) text.bound_is_time = text.tolerance_is_time = false;
  if ((text.bound_is_time || text.tolerance_is_time) && !unit)
    return des_experiment_refuse(experiment,
                                 "the constraint on \"%s\" has a time with a unit, but the model has no unit of time; "
                                 "give it one, such as unit = \"minutes\"",
                                 text.pattern);
  des_target target = {des_experiment_intern(experiment, text.pattern), text.is_floor,
                       text.bound_is_time ? text.bound / unit->seconds : text.bound,
                       text.tolerance_is_time ? text.tolerance / unit->seconds : text.tolerance};
  if (isnan(target.tolerance)) target.tolerance = 0.01 * fabs(target.bound);
  if (!target.pattern || !des_reserve(experiment->allocator, &goal->targets, &goal->target_capacity,
                                      goal->target_count + 1, sizeof target))
    return DES_ERROR_MEMORY;
  goal->targets[goal->target_count++] = target;
  return DES_OK;
}

des_status des_goal_start(des_experiment *experiment, des_criteria *goal) {
  const des_plan *plan = &experiment->plan;
  goal->objective = plan->sensitivity ? plan->sensitivity : des_plan_objective(plan);
  if (strchr(goal->objective, '*'))
    return des_experiment_refuse(
        experiment, "\"%s\" is a pattern, but one result is needed here; add them up in a sim:result", goal->objective);
  DES_TRY(add_criterion(experiment, goal, (des_criterion){.name = goal->objective, .sign = plan->maximize ? -1 : 1}));
  for (const char *line = *plan->targets ? plan->targets : NULL; line; line = des_next_target(line))
    DES_TRY(add_target(experiment, goal, line));
  return DES_OK;
}

/* Without a wildcard a constraint names one result: to bind all that an object measures would never be meant. */
static bool binds(const char *pattern, const char *name) {
  return strchr(pattern, '*') ? des_name_matches(pattern, name) : strcmp(pattern, name) == 0;
}

/* The entries of a sim:result that returns a list are not known until it has been called. */
static bool may_bind(const char *pattern, const char *name) {
  size_t length = strlen(name);
  return binds(pattern, name) || (strncmp(pattern, name, length) == 0 && pattern[length] == '[');
}

static des_status check_name(des_experiment *experiment, const char *pattern, const char *use, const char *const *names,
                             size_t count) {
  des_speller speller = {.word = pattern};
  for (size_t i = 0; i < count; i++)
    if (may_bind(pattern, names[i])) return DES_OK;
  for (size_t i = 0; i < count; i++) des_speller_offer(&speller, names[i]);
  return des_experiment_refuse(experiment, "the model's setup makes no result \"%s\" %s%s%s%s", pattern, use,
                               count ? "; the nearest is \"" : "", count ? speller.nearest : "", count ? "\"" : "");
}

static const char *use_of_objective(const des_plan *plan) {
  return plan->sensitivity ? "to find the sensitivity of" : plan->minimize ? "to minimize" : "to maximize";
}

des_status des_goal_check_names(des_experiment *experiment, const char *const *names, size_t count) {
  const des_criteria *goal = &experiment->exploration->goal;
  DES_TRY(check_name(experiment, goal->objective, use_of_objective(&experiment->plan), names, count));
  for (size_t i = 0; i < goal->target_count; i++)
    DES_TRY(check_name(experiment, goal->targets[i].pattern, "to constrain", names, count));
  return DES_OK;
}

des_status des_goal_check_met(des_experiment *experiment, const des_criteria *goal) {
  if (!des_names_find(&goal->met, goal->objective))
    return des_experiment_refuse(experiment, "no scenario that was tried gave a result \"%s\" %s", goal->objective,
                                 use_of_objective(&experiment->plan));
  for (const des_target *target = goal->targets; target && target < goal->targets + goal->target_count; target++) {
    size_t i = DES_FIRST_CONSTRAINT;
    while (i < goal->count && !binds(target->pattern, goal->criteria[i].name)) i++;
    if (i == goal->count)
      return des_experiment_refuse(experiment, "no scenario that was tried gave a result \"%s\" to constrain",
                                   target->pattern);
  }
  return DES_OK;
}

bool des_goal_watches(const des_criteria *goal, const char *name) {
  for (size_t i = 0; i < goal->target_count; i++)
    if (binds(goal->targets[i].pattern, name)) return true;
  return strcmp(name, goal->objective) == 0;
}

static des_status constrain(des_experiment *experiment, des_criteria *goal, const des_target *target,
                            const des_column *column) {
  des_measure_kind kind = des_kind_of(column->traits);
  bool is_share = kind == DES_MEASURE_JOB_SHARE || kind == DES_MEASURE_TIME_SHARE;
  if (is_share && (target->bound < 0 || target->bound > 1))
    return des_experiment_refuse(experiment,
                                 "%s is a share, from 0 to 1, so it cannot be held to %s; write a percentage with %%",
                                 column->name, des_number(target->bound).text);
  double sign = target->is_floor ? -1 : 1;
  return add_criterion(experiment, goal, (des_criterion){column->name, sign, sign * target->bound, target->tolerance});
}

des_status des_goal_meet(des_experiment *experiment, des_criteria *goal, const des_findings *findings) {
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if (!column->sample.count || des_names_find(&goal->met, column->name)) continue;
    if (!des_names_add(experiment->allocator, &goal->met, column->name, (void *)column->name)) return DES_ERROR_MEMORY;
    for (size_t t = 0; t < goal->target_count; t++)
      if (binds(goal->targets[t].pattern, column->name))
        DES_TRY(constrain(experiment, goal, &goal->targets[t], column));
  }
  return DES_OK;
}

void des_goal_free(des_criteria *goal, const des_allocator *allocator) {
  des_free(allocator, goal->targets);
  des_free(allocator, goal->criteria);
  des_names_free(allocator, &goal->met);
}
