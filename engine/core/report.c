#include "core/report.h"

#include <math.h>

#include "core/freeze.h"
#include "core/sim.h"
#include "core/text.h"

struct des_report {
  des_sim *sim;
  bool averages_only, series_only; /* the second implies the first */
  des_measure_visitor visit;
  void *context;
  des_status status;
  const des_object *object;
  const char *group;
  char *name;
  size_t name_capacity;
  des_names seen; /* kept only when a dot in an object's name lets two results collide */
};

static bool compose_name(des_report *report, const char *measure) {
  const char *parts[] = {report->object->name, report->group, measure};
  size_t used = 0;
  for (size_t i = 0; i < DES_COUNT(parts); i++) {
    if (!parts[i]) continue;
    size_t size = strlen(parts[i]) + 1;
    if (!des_reserve(&report->sim->allocator, &report->name, &report->name_capacity, used + size + 64, 1)) return false;
    if (used) report->name[used - 1] = '.';
    memcpy(report->name + used, parts[i], size);
    used += size;
  }
  return true;
}

static des_status check_unique(des_report *report) {
  des_sim *sim = report->sim;
  if (des_names_find(&report->seen, report->name))
    return des_fail(sim, DES_ERROR_MODEL, "duplicate name: two results are called \"%.200s\"", report->name);
  char *copy = des_duplicate_text(&sim->allocator, report->name);
  if (copy && des_names_add(&sim->allocator, &report->seen, copy, copy)) return DES_OK;
  des_free(&sim->allocator, copy);
  return des_fail_memory(sim);
}

static des_status emit(des_report *report, const char *measure_name, des_measure measure) {
  DES_TRY(report->status);
  if (!compose_name(report, measure_name)) return des_fail_memory(report->sim);
  if (report->sim->has_dotted_names && !report->averages_only) DES_TRY(check_unique(report));
  measure.name = report->name;
  des_apply_freeze(report->object, measure.name, &measure);
  if (report->group) measure.traits |= DES_IS_PART;
  return report->visit(&measure, report->context);
}

bool des_report_wants_values(const des_report *report) { return !report->averages_only; }

void des_report_group(des_report *report, const char *group) { report->group = group; }

void des_report_value(des_report *report, const char *measure, des_traits traits, double value) {
  if (!report->averages_only) report->status = emit(report, measure, (des_measure){.traits = traits, .value = value});
}

static des_measure weighted(des_traits traits, double total, double weight) {
  return (des_measure){.traits = traits, .value = weight > 0 ? total / weight : NAN, .total = total, .weight = weight};
}

void des_report_average(des_report *report, const char *measure, des_traits traits, double total, double weight) {
  if (!report->series_only) report->status = emit(report, measure, weighted(traits, total, weight));
}

void des_report_duration(des_report *report, const char *measure, double total, double count,
                         des_unfinished unfinished) {
  des_measure average = weighted(DES_MEASURE_JOB_AVERAGE | DES_IS_TIME, total, count);
  average.unfinished = unfinished;
  if (!report->series_only) report->status = emit(report, measure, average);
}

void des_report_quantile(des_report *report, const char *measure, des_traits flags, const struct des_sketch *sketch,
                         double level, double value) {
  des_measure quantile = {.traits = DES_MEASURE_QUANTILE | flags, .value = value, .weight = level, .sketch = sketch};
  if (!report->averages_only) report->status = emit(report, measure, quantile);
}

void des_report_series(des_report *report, const char *measure, const struct des_gauge *gauge,
                       const struct des_gauge *more) {
  if (report->series_only) report->status = emit(report, measure, (des_measure){.gauge = gauge, .more = more});
}

static des_status close_report(des_report *report) {
  const des_allocator *allocator = &report->sim->allocator;
  for (size_t i = 0; i < report->seen.capacity; i++) des_free(allocator, report->seen.entries[i].value);
  des_names_free(allocator, &report->seen);
  des_free(allocator, report->name);
  return report->status;
}

des_status des_object_series(const des_object *object, des_measure_visitor visit, void *context) {
  des_report report = {object->sim, true, true, visit, context, .object = object};
  if (object->kind->report) object->kind->report(object, &report);
  return close_report(&report);
}

des_status des_object_measures(const des_object *object, des_measure_visitor visit, void *context) {
  des_report report = {.sim = object->sim, .visit = visit, .context = context, .object = object};
  if (object->kind->report) object->kind->report(object, &report);
  return close_report(&report);
}

des_status des_measures(des_sim *sim, bool averages_only, des_measure_visitor visit, void *context) {
  des_report report = {.sim = sim, .averages_only = averages_only, .visit = visit, .context = context};
  if (!sim->reports_open++) sim->reports_begun++;
  sim->callbacks_open++;
  /* Counting keeps a result function that defines results from going on for ever. */
  size_t left = sim->object_names.count;
  for (const des_object *object = sim->first_object; left && report.status == DES_OK; object = object->next) {
    if (!object->name) continue;
    left--;
    report.object = object;
    report.group = NULL;
    if (object->kind->report) object->kind->report(object, &report);
  }
  sim->callbacks_open--;
  sim->reports_open--;
  return close_report(&report);
}

/* Result functions are not called while a report seems to be open already. */
des_status des_own_measures(des_sim *sim, des_measure_visitor visit, void *context) {
  if (!sim->reports_open++) sim->reports_begun++;
  des_status status = des_measures(sim, false, visit, context);
  sim->reports_open--;
  return status;
}

typedef struct custom_result {
  des_object object;
  des_result_function compute; /* or else */
  des_ratio_function compute_ratio;
  void *context;
  des_measure measure;
  uint64_t computed_in_report;
} custom_result;

static des_status compute_custom(custom_result *result) {
  des_sim *sim = result->object.sim;
  result->measure = (des_measure){.traits = result->measure.traits, .value = NAN};
  if (result->compute) return result->compute(sim, result->context, &result->measure.value);
  double numerator = 0, denominator = 0;
  DES_TRY(result->compute_ratio(sim, result->context, &numerator, &denominator));
  if (!isfinite(numerator) || !isfinite(denominator) || denominator < 0)
    return des_fail(sim, DES_ERROR_MODEL,
                    "ratio \"%.200s\" is %s over %s; both must be finite, and the second 0 or more",
                    result->object.name, des_number(numerator).text, des_number(denominator).text);
  result->measure = weighted(DES_MEASURE_RATIO, numerator, denominator);
  return DES_OK;
}

/* A result function may itself ask for the results. It then sees those defined before it, and no function runs twice.
 */
static void report_custom(const des_object *object, des_report *report) {
  custom_result *result = (custom_result *)object;
  des_sim *sim = object->sim;
  if (report->averages_only) return;
  if (sim->reports_open == 1) {
    report->status = compute_custom(result);
    result->computed_in_report = sim->reports_begun;
  }
  des_measure unknown = {.traits = result->measure.traits, .value = NAN};
  report->status = emit(report, NULL, result->computed_in_report == sim->reports_begun ? result->measure : unknown);
}

static des_status define(des_sim *sim, const char *name, custom_result given) {
  static const des_object_kind kind = {.noun = "result", .report = report_custom};
  if (!name || !(given.compute || given.compute_ratio))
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
