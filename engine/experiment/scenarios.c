#include "experiment/scenarios.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

des_status des_scenarios_start(des_scenarios *table, const des_allocator *allocator, des_param_list params,
                               const bool *is_given) {
  table->factors = des_allocate(allocator, params.count + 1, sizeof *table->factors);
  if (!table->factors) return DES_ERROR_MEMORY;
  for (size_t i = 0; i < params.count; i++) {
    if (params.items[i].value.type == DES_TYPE_OTHER && !is_given[i]) continue;
    des_factor *factor = &table->factors[table->factor_count++];
    factor->base = params.items[i];
    factor->is_given = is_given[i];
    if (is_given[i]) factor->place = table->given_count++;
  }
  return DES_OK;
}

static des_param *row_of(const des_scenarios *table, size_t scenario) {
  return table->pages[scenario / DES_SCENARIOS_PER_PAGE] + scenario % DES_SCENARIOS_PER_PAGE * (table->given_count + 1);
}

des_status des_scenarios_add(des_scenarios *table, const des_allocator *allocator, const des_param *row) {
  size_t scenario = table->count;
  assert(scenario < DES_MAX_SCENARIOS);
  des_param **page = &table->pages[scenario / DES_SCENARIOS_PER_PAGE];
  if (!*page) *page = des_allocate(allocator, DES_SCENARIOS_PER_PAGE * (table->given_count + 1), sizeof **page);
  if (!*page) return DES_ERROR_MEMORY;
  memcpy(row_of(table, scenario), row, (table->given_count + 1) * sizeof *row);
  for (des_factor *factor = table->factors; factor < table->factors + table->factor_count; factor++)
    if (factor->is_given && !des_same_value(row[factor->place].value, row_of(table, 0)[factor->place].value))
      factor->varies = true;
  if (row[table->given_count].value.string) table->has_names = true;
  table->count = scenario + 1; /* last, as it shows the row to other threads */
  return DES_OK;
}

void des_scenarios_free(des_scenarios *table, const des_allocator *allocator) {
  for (size_t i = 0; i < DES_COUNT(table->pages); i++) des_free(allocator, table->pages[i]);
  des_free(allocator, table->factors);
  memset(table, 0, sizeof *table);
}

static int compare_name(const void *name, const void *factor) {
  return strcmp(name, ((const des_factor *)factor)->base.name);
}

const des_factor *des_scenarios_factor(const des_scenarios *table, const char *name) {
  return table->factor_count ? bsearch(name, table->factors, table->factor_count, sizeof(des_factor), compare_name)
                             : NULL;
}

des_param des_scenario_param(const des_scenarios *table, size_t scenario, size_t factor) {
  assert(scenario < table->count && factor < table->factor_count);
  const des_factor *found = &table->factors[factor];
  return found->is_given ? row_of(table, scenario)[found->place] : found->base;
}

des_param_list des_scenario_given(const des_scenarios *table, size_t scenario) {
  assert(scenario < table->count);
  return (des_param_list){row_of(table, scenario), table->given_count};
}

const char *des_scenario_name(const des_scenarios *table, size_t scenario) {
  assert(scenario < table->count);
  return row_of(table, scenario)[table->given_count].value.string;
}
