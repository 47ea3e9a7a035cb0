/* The model's own results, and the public calls that read and reset all results. */
#include <math.h>

#include "core/extras.h"
#include "core/report.h"
#include "core/sim.h"
#include "core/text.h"

typedef struct custom_result {
  des_object object;
  des_result_function compute; /* or one of the next two */
  des_ratio_function compute_ratio;
  des_list_function compute_list;
  void *context;
  des_measure measure;
  double *elements;
  size_t element_count, element_capacity;
  uint64_t computed_in_report;
} custom_result;

struct des_list {
  custom_result *result;
};

des_status des_list_add(des_list *list, double value) {
  custom_result *result = list->result;
  des_sim *sim = result->object.sim;
  if (result->element_count >= DES_MOST_INDEXED_RESULTS) return des_fail_too_many_results(&result->object);
  if (!des_reserve(&sim->allocator, &result->elements, &result->element_capacity, result->element_count + 1,
                   sizeof *result->elements))
    return des_fail_memory(sim);
  result->elements[result->element_count++] = value;
  return DES_OK;
}

void des_list_give_number(des_list *list, double value) { list->result->measure.value = value; }

static des_status compute_custom(custom_result *result) {
  des_sim *sim = result->object.sim;
  result->measure = (des_measure){.traits = result->measure.traits, .value = NAN};
  result->element_count = 0;
  if (result->compute_list) return result->compute_list(sim, result->context, &(des_list){result});
  if (result->compute) return result->compute(sim, result->context, &result->measure.value);
  double numerator = 0, denominator = 0;
  DES_TRY(result->compute_ratio(sim, result->context, &numerator, &denominator));
  if (!isfinite(numerator) || !isfinite(denominator) || denominator < 0)
    return des_fail(sim, DES_ERROR_MODEL,
                    "ratio \"%.200s\" is %s over %s; both must be finite, and the second 0 or more",
                    result->object.name, des_number(numerator).text, des_number(denominator).text);
  result->measure = des_weighted(DES_MEASURE_RATIO, numerator, denominator);
  return DES_OK;
}

/* A list with an element for each period is taken to be about them. */
static void report_elements(const custom_result *result, des_report *report) {
  bool is_of_periods = result->element_count == result->object.sim->periods.count;
  des_traits traits = DES_MEASURE_CUSTOM | (is_of_periods ? DES_IS_PART | DES_IS_OF_PERIOD : 0);
  for (size_t i = 0; i < result->element_count; i++)
    des_report_element(report, i + 1, (des_measure){.traits = traits, .value = result->elements[i]});
}

/* A result function may itself ask for the results. It then sees those defined before it, and no function runs twice.
 */
static void report_custom(const des_object *object, des_report *report) {
  custom_result *result = (custom_result *)object;
  des_sim *sim = object->sim;
  if (!des_report_wants_values(report)) return;
  if (sim->reports_open == 1) {
    des_report_failure(report, compute_custom(result));
    result->computed_in_report = sim->reports_begun;
  }
  bool is_known = result->computed_in_report == sim->reports_begun;
  des_measure unknown = {.traits = result->measure.traits, .value = NAN};
  if (is_known && result->element_count)
    report_elements(result, report);
  else
    des_report_measure(report, NULL, is_known ? result->measure : unknown);
}

static void destroy_custom(des_object *object) {
  des_free(&object->sim->allocator, ((custom_result *)object)->elements);
}

static des_status define(des_sim *sim, const char *name, custom_result given) {
  static const des_object_kind kind = {.noun = "result", .report = report_custom, .destroy = destroy_custom};
  if (!name || !(given.compute || given.compute_ratio || given.compute_list))
    return des_fail(sim, DES_ERROR_ARGUMENT, "a result needs a name and a function");
  custom_result *result;
  DES_TRY(des_object_new(sim, &kind, name, sizeof *result, &result));
  given.object = result->object;
  *result = given;
  return DES_OK;
}

des_status des_define_result(des_sim *sim, const char *name, des_result_function compute, void *context) {
  return define(sim, name, (custom_result){.compute = compute, .context = context});
}

des_status des_define_ratio(des_sim *sim, const char *name, des_ratio_function compute, void *context) {
  return define(sim, name,
                (custom_result){.compute_ratio = compute, .context = context, .measure.traits = DES_MEASURE_RATIO});
}

des_status des_define_list(des_sim *sim, const char *name, des_list_function compute, void *context) {
  return define(sim, name, (custom_result){.compute_list = compute, .context = context});
}

typedef struct result_listing {
  des_result_visitor visit;
  void *context;
} result_listing;

static des_status list_if_observed(const des_measure *measure, void *context) {
  const result_listing *listing = context;
  return isnan(measure->value) ? DES_OK : listing->visit(measure->name, measure->value, listing->context);
}

des_status des_results(des_sim *sim, des_result_visitor visit, void *context) {
  return des_measures(sim, false, list_if_observed, &(result_listing){visit, context});
}

typedef struct result_search {
  const char *name;
  double value;
  bool found;
} result_search;

static des_status keep_if_named(const des_measure *measure, void *context) {
  result_search *search = context;
  if (strcmp(measure->name, search->name) == 0) *search = (result_search){search->name, measure->value, true};
  return DES_OK;
}

des_status des_result(des_sim *sim, const char *name, double *value) {
  result_search search = {.name = name};
  DES_TRY(des_measures(sim, false, keep_if_named, &search));
  if (!search.found) return des_fail(sim, DES_ERROR_ARGUMENT, "there is no result named \"%.200s\"", name);
  *value = search.value;
  return DES_OK;
}

des_status des_reset_statistics(des_sim *sim) {
  sim->resets++;
  for (des_object *object = sim->first_object; object; object = object->next) {
    object->observed_since = sim->now;
    if (object->kind->reset) object->kind->reset(object);
  }
  for (size_t i = 0, count = sim->reset_hook_count; i < count; i++)
    DES_TRY(sim->reset_hooks[i].callback(sim, sim->reset_hooks[i].context));
  return DES_OK;
}

des_status des_on_reset(des_sim *sim, des_callback callback, void *context) {
  if (!callback) return des_fail(sim, DES_ERROR_ARGUMENT, "the callback is NULL");
  if (!des_reserve(&sim->allocator, &sim->reset_hooks, &sim->reset_hook_capacity, sim->reset_hook_count + 1,
                   sizeof *sim->reset_hooks))
    return des_fail_memory(sim);
  sim->reset_hooks[sim->reset_hook_count++] = (des_hook){callback, context};
  return DES_OK;
}
