/* An experiment's scenarios, in a table that only grows.
 *
 * A scenario's number and its values never change, and its row never moves. So one thread may add scenarios while
 * others read those that are there, with no lock. */
#ifndef DES_EXPERIMENT_SCENARIOS_H
#define DES_EXPERIMENT_SCENARIOS_H

#include <desrun/experiment/experiment.h>

#include <stdatomic.h>

#include "experiment/params.h"

enum { DES_SCENARIOS_PER_PAGE = 256 };

/* A parameter that can be set. A table or a function is part of the model's text, and is no factor, unless it is a
 * list that is given. */
typedef struct des_factor {
  des_param base; /* its value in every scenario, unless it is given */
  bool is_given;
  atomic_bool varies;
  size_t place; /* in a row, if it is given */
} des_factor;

typedef struct des_scenarios {
  des_factor *factors; /* sorted by name */
  size_t factor_count, given_count;
  atomic_bool has_names;
  _Atomic size_t count;
  des_param *pages[DES_MAX_SCENARIOS / DES_SCENARIOS_PER_PAGE + 1];
} des_scenarios;

/* `is_given` has an entry for each of the model's parameters. Texts are not copied, here or below. */
des_status des_scenarios_start(des_scenarios *table, const des_allocator *allocator, des_param_list params,
                               const bool *is_given);
/* `row` has each given factor, and then the scenario's name, or nil. There must be fewer than DES_MAX_SCENARIOS. */
des_status des_scenarios_add(des_scenarios *table, const des_allocator *allocator, const des_param *row);
/* Leaves it zeroed. */
void des_scenarios_free(des_scenarios *table, const des_allocator *allocator);

/* NULL if there is none of that name. */
const des_factor *des_scenarios_factor(const des_scenarios *table, const char *name);
des_param des_scenario_param(const des_scenarios *table, size_t scenario, size_t factor);
/* NULL if it has none. */
const char *des_scenario_name(const des_scenarios *table, size_t scenario);
des_param_list des_scenario_given(const des_scenarios *table, size_t scenario);

#endif
