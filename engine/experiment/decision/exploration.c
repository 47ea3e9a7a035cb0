#include "experiment/decision/exploration.h"

#include <string.h>

#include "experiment/decision/recall.h"
#include "random/stream.h"

/* About a quarter of a minute of one core. A replication's fixed cost is that of some events too. */
#define EVENTS_IN_A_BUDGET 3e8
#define EVENTS_FOR_FIXED_COST 2000
#define LARGEST_CHOSEN_BUDGET 50000

static des_status equip(des_exploration *self) {
  des_experiment *experiment = self->experiment;
  if (des_space_size(&experiment->space) < 2)
    return des_experiment_refuse(
        experiment, "there is only one scenario, and so nothing to %s; give a parameter several values or a range",
        experiment->plan.sensitivity ? "vary" : "choose from");
  self->dimensions = des_space_dimensions(&experiment->space);
  self->row = des_allocate(experiment->allocator, experiment->scenarios.given_count + 1, sizeof *self->row);
  if (!self->row) return DES_ERROR_MEMORY;
  DES_TRY(des_sim_new(experiment->plan.seed, 1, experiment->allocator, &self->dice));
  DES_TRY(des_stream_named(self->dice, "\037exploration", &self->stream));
  DES_TRY(des_goal_start(experiment, &self->goal));
  return experiment->plan.sensitivity ? des_sensitivity_start(self) : des_decider_start(self);
}

des_status des_exploration_start(des_experiment *experiment) {
  experiment->exploration = des_allocate(experiment->allocator, 1, sizeof *experiment->exploration);
  if (!experiment->exploration) return DES_ERROR_MEMORY;
  experiment->exploration->experiment = experiment;
  if (experiment->plan.is_recalled) return des_recall_start(experiment);
  return equip(experiment->exploration);
}

void des_exploration_free(des_experiment *experiment) {
  des_exploration *self = experiment->exploration;
  if (!self) return;
  des_decider_free(self);
  des_sensitivity_free(self);
  des_goal_free(&self->goal, experiment->allocator);
  des_sim_free(self->dice);
  des_names_free(experiment->allocator, &self->points);
  des_free(experiment->allocator, self->coordinates);
  des_free(experiment->allocator, self->row);
  des_free(experiment->allocator, self);
  experiment->exploration = NULL;
}

des_status des_point_is_allowed(des_exploration *self, const double *coordinates, bool *is_allowed) {
  DES_TRY(des_space_params(self->experiment, coordinates, self->row));
  return des_is_allowed(self->experiment, self->row, is_allowed);
}

des_status des_point_add(des_exploration *self, const double *coordinates, uint64_t first, size_t *point) {
  des_experiment *experiment = self->experiment;
  size_t number = des_point_count(self), size = self->dimensions * sizeof *coordinates;
  if (!des_reserve(experiment->allocator, &self->coordinates, &self->coordinate_capacity, number + 1, size))
    return DES_ERROR_MEMORY;
  memcpy(self->coordinates + number * self->dimensions, coordinates, size);
  DES_TRY(des_space_params(experiment, coordinates, self->row));
  DES_TRY(des_add_scenario(experiment, self->row, 0));
  des_findings *findings = des_point_findings(self, number);
  findings->first_replication = first;
  findings->is_trial = true;
  /* A probe costs as much as several short replications, and adds only the theory, which tells of an overload. */
  findings->skips_probe = number > 0 && (experiment->plan.terminating || experiment->plan.sensitivity);
  *point = number;
  return DES_OK;
}

/* Two coordinates of a real range may round to one value. */
static const char *key_of(des_exploration *self, const double *coordinates) {
  des_experiment *experiment = self->experiment;
  des_writer text = {.allocator = experiment->allocator};
  for (size_t i = 0; i < self->dimensions; i++) {
    bool is_real = !des_space_extent(&experiment->space, i);
    double value = is_real ? des_axis_value(&experiment->space.axes[i - 1], coordinates[i]).number : coordinates[i];
    des_write_small(&text, (is_real ? des_double_bits(value + 0.0) : (uint64_t)value) + 1); /* which has no zero byte */
  }
  des_write_text(&text, "");
  const char *key = text.failed ? NULL : des_experiment_intern(experiment, (const char *)text.bytes);
  des_free(experiment->allocator, text.bytes);
  return key;
}

des_status des_point_find(des_exploration *self, const double *coordinates, size_t *point) {
  const char *key = key_of(self, coordinates);
  if (!key) return DES_ERROR_MEMORY;
  *point = (uintptr_t)des_names_find(&self->points, key) - 1;
  if (*point != DES_NO_POINT || des_point_count(self) + 1 >= DES_MAX_SCENARIOS)
    return DES_OK; /* the last is for the choice */
  bool is_allowed;
  DES_TRY(des_point_is_allowed(self, coordinates, &is_allowed));
  if (!is_allowed) return DES_OK;
  DES_TRY(des_point_add(self, coordinates, 1, point));
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return des_names_add(self->experiment->allocator, &self->points, key, (void *)(uintptr_t)(*point + 1))
             ? DES_OK
             : DES_ERROR_MEMORY;
}

uint64_t des_point_lacks(const des_exploration *self, size_t point, uint64_t replications) {
  const des_findings *findings = des_point_findings(self, point);
  return findings->failure || findings->wanted >= replications ? 0 : replications - findings->wanted;
}

void des_point_want(des_exploration *self, size_t point, uint64_t replications) {
  if (!des_point_lacks(self, point, replications)) return;
  des_want_replications(self->experiment, des_point_findings(self, point), replications);
  if (point < self->met) self->met = point;
}

uint64_t des_point_cost(const des_exploration *self, uint64_t replications) {
  return replications + des_pilot_count(&self->experiment->plan);
}

void des_choose_budget(des_exploration *self, uint64_t least) {
  double events = 0, replications = 0;
  for (size_t i = 0; i < des_point_count(self); i++) {
    events += (double)des_point_findings(self, i)->events;
    replications += (double)des_point_findings(self, i)->replications;
  }
  double chosen =
      fmin(LARGEST_CHOSEN_BUDGET, EVENTS_IN_A_BUDGET / (events / fmax(1, replications) + EVENTS_FOR_FIXED_COST));
  self->budget = self->experiment->plan.budget;
  if (!self->budget)
    self->budget = 1000 * (uint64_t)ceil(fmin(DES_MAX_REPLICATIONS, fmax(chosen, (double)least)) / 1000);
  self->experiment->jobs_allowed = self->budget;
}

des_status des_meet_points(des_exploration *self) {
  for (; self->met < des_point_count(self); self->met++)
    DES_TRY(des_goal_meet(self->experiment, &self->goal, des_point_findings(self, self->met)));
  return DES_OK;
}

des_status des_check_points(des_exploration *self) {
  des_experiment *experiment = self->experiment;
  for (size_t i = 0; i < des_point_count(self); i++)
    if (!des_point_findings(self, i)->failure) return des_goal_check_met(experiment, &self->goal);
  return des_failure_set(&experiment->failure, experiment->allocator, DES_ERROR_MODEL,
                         "%s\n  every scenario that was tried failed; that was the first",
                         des_point_findings(self, 0)->failure);
}

double des_coordinate_at(const des_exploration *self, size_t dimension, double share) {
  double extent = (double)des_space_extent(&self->experiment->space, dimension);
  return extent > 0 ? fmin(extent - 1, floor(share * extent)) : share;
}

void des_random_point(des_exploration *self, double *coordinates) {
  for (size_t i = 0; i < self->dimensions; i++) coordinates[i] = des_coordinate_at(self, i, des_uniform(self->stream));
}
