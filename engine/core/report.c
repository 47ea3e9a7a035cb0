/* An object's `report` is called once for the whole run and, if it goes by period, once more for each period. It names
 * the same measures each time. Those of periods are held back and then visited measure by measure. */
#include "core/report.h"

#include <math.h>

#include "core/extras.h"
#include "core/freeze.h"
#include "core/sim.h"

typedef struct held_measure {
  des_measure measure;
  const char *group;
  char name[DES_MEASURE_NAME_SIZE];
} held_measure;

struct des_report {
  des_sim *sim;
  bool averages_only, series_only; /* the second implies the first */
  bool is_outline, outlines_all;
  des_measure_visitor visit;
  void *context;
  des_status status;
  const des_object *object;
  const char *group;
  size_t period;
  double time; /* that the object observed, in all or in the period */
  held_measure *held;
  size_t held_count, held_capacity, indexed_results;
  char *name;
  size_t name_capacity;
  des_names seen; /* kept only when a dot or bracket in an object's name lets two results collide */
};

static void append_index(char *end, size_t index) {
  char digits[24], *digit = digits;
  for (; index; index /= 10) *digit++ = (char)('0' + index % 10);
  *end++ = '[';
  while (digit > digits) *end++ = *--digit;
  *end++ = ']';
  *end = '\0';
}

/* `index` is 0 for none. */
static bool compose_name(des_report *report, const char *measure, size_t index) {
  const char *parts[] = {report->is_outline ? NULL : report->object->name, report->group, measure};
  size_t used = 0;
  for (size_t i = 0; i < DES_COUNT(parts); i++) {
    if (!parts[i]) continue;
    size_t size = strlen(parts[i]) + 1;
    if (!des_reserve(&report->sim->allocator, &report->name, &report->name_capacity, used + size + 64, 1)) return false;
    if (used) report->name[used - 1] = '.';
    memcpy(report->name + used, parts[i], size);
    used += size;
  }
  if (index) append_index(report->name + used - 1, index);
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

static des_status visit_measure(des_report *report, const char *measure_name, size_t index, des_measure measure) {
  if (!compose_name(report, measure_name, index)) return des_fail_memory(report->sim);
  if (report->sim->has_dotted_names && !report->averages_only && !report->is_outline) DES_TRY(check_unique(report));
  measure.name = report->name;
  des_apply_freeze(report->object, measure.name, &measure);
  if (report->group) measure.traits |= DES_IS_PART;
  return report->visit(&measure, report->context);
}

static des_status count_indexed(des_report *report) {
  return ++report->indexed_results > DES_MOST_INDEXED_RESULTS ? des_fail_too_many_results(report->object) : DES_OK;
}

/* All that such a period has seen is the few who came in it and were still there after it. */
static bool ended_before_observation(const des_report *report) {
  const des_periods *periods = &report->sim->periods;
  return !periods->cycle && report->period < des_period_at(periods, report->object->observed_since);
}

static des_status hold(des_report *report, const char *measure_name, des_measure measure) {
  DES_TRY(count_indexed(report));
  if (!des_reserve(&report->sim->allocator, &report->held, &report->held_capacity, report->held_count + 1,
                   sizeof *report->held))
    return des_fail_memory(report->sim);
  if (ended_before_observation(report)) measure = (des_measure){.traits = measure.traits, .value = NAN};
  measure.traits = (measure.traits & ~(des_traits)DES_IS_BACKLOG) | DES_IS_PART | DES_IS_OF_PERIOD;
  held_measure *held = &report->held[report->held_count++];
  held->measure = measure;
  held->group = report->group;
  assert(strlen(measure_name) < sizeof held->name);
  memcpy(held->name, measure_name, strlen(measure_name) + 1);
  return DES_OK;
}

static void emit(des_report *report, const char *measure_name, des_measure measure) {
  if (report->period == DES_WHOLE_RUN || report->is_outline)
    report->status = visit_measure(report, measure_name, 0, measure);
  else
    report->status = hold(report, measure_name, measure);
}

static bool is_asked_for(const des_report *report, const char *measure) {
  if (report->status != DES_OK) return false;
  if (report->period == DES_WHOLE_RUN) return true;
  return report->outlines_all ? !report->group : des_goes_by_period(report->object, measure);
}

bool des_report_wants_values(const des_report *report) { return !report->averages_only; }

bool des_report_wants(const des_report *report, const char *measure) {
  return !report->averages_only && is_asked_for(report, measure);
}

bool des_report_outlines_all(const des_report *report) { return report->outlines_all; }

const des_object *des_reported_object(const des_report *report) { return report->object; }

size_t des_reported_period(const des_report *report) { return report->period; }

double des_reported_time(const des_report *report) { return report->time; }

double des_reported_time_since(const des_report *report, double since) {
  const des_sim *sim = report->sim;
  if (report->period == DES_WHOLE_RUN) return sim->now - since;
  return des_time_in_period(&sim->periods, report->period, since, sim->now);
}

void des_report_failure(des_report *report, des_status status) {
  if (report->status == DES_OK) report->status = status;
}

void des_report_group(des_report *report, const char *group) { report->group = group; }

void des_report_measure(des_report *report, const char *name, des_measure measure) {
  if (des_report_wants(report, name)) emit(report, name, measure);
}

void des_report_value(des_report *report, const char *measure, des_traits traits, double value) {
  if (des_report_wants(report, measure)) emit(report, measure, (des_measure){.traits = traits, .value = value});
}

void des_report_element(des_report *report, size_t index, des_measure measure) {
  if (report->status == DES_OK) report->status = count_indexed(report);
  if (report->status == DES_OK) report->status = visit_measure(report, NULL, index, measure);
}

des_measure des_weighted(des_traits traits, double total, double weight) {
  return (des_measure){.traits = traits, .value = weight > 0 ? total / weight : NAN, .total = total, .weight = weight};
}

void des_report_average(des_report *report, const char *measure, des_traits traits, double total, double weight) {
  if (!report->series_only && is_asked_for(report, measure)) emit(report, measure, des_weighted(traits, total, weight));
}

void des_report_duration(des_report *report, const char *measure, double total, double count,
                         des_unfinished unfinished) {
  if (report->series_only || !is_asked_for(report, measure)) return;
  des_measure average = des_weighted(DES_MEASURE_JOB_AVERAGE | DES_IS_TIME, total, count);
  if (!report->averages_only) average.unfinished = unfinished;
  emit(report, measure, average);
}

void des_report_within(des_report *report, const char *prefix, size_t limit, uint64_t part, uint64_t all) {
  const des_within *within = &report->object->extras->within[limit];
  char measure[DES_MEASURE_NAME_SIZE];
  size_t length = strlen(prefix);
  assert(length + sizeof within->label <= sizeof measure);
  memcpy(measure, prefix, length + 1);
  memcpy(measure + length, within->label, sizeof within->label);
  des_report_average(report, measure, DES_MEASURE_JOB_SHARE, (double)part, (double)all);
}

void des_report_quantile(des_report *report, const char *measure, des_traits flags, const struct des_sketch *sketch,
                         double level, double value) {
  des_measure quantile = {.traits = DES_MEASURE_QUANTILE | flags, .value = value, .weight = level, .sketch = sketch};
  des_report_measure(report, measure, quantile);
}

void des_report_series(des_report *report, const char *measure, const struct des_gauge *gauge,
                       const struct des_gauge *more) {
  if (report->series_only && report->status == DES_OK)
    emit(report, measure, (des_measure){.gauge = gauge, .more = more});
}

static void ask_object(des_report *report, size_t period) {
  const des_object *object = report->object;
  report->group = NULL;
  report->period = period;
  report->time = report->is_outline ? 0 : des_reported_time_since(report, object->observed_since);
  if (object->kind->report) object->kind->report(object, report);
}

static void report_periods(des_report *report, size_t count) {
  report->held_count = 0;
  for (size_t period = 0; period < count && report->status == DES_OK; period++) ask_object(report, period);
  size_t in_a_period = report->held_count / count;
  assert(report->status != DES_OK || report->held_count % count == 0);
  for (size_t i = 0; i < in_a_period; i++)
    for (size_t period = 0; period < count && report->status == DES_OK; period++) {
      const held_measure *held = &report->held[period * in_a_period + i];
      report->group = held->group;
      report->status = visit_measure(report, held->name, period + 1, held->measure);
    }
}

static void report_object(des_report *report, const des_object *object) {
  report->object = object;
  ask_object(report, report->is_outline ? 0 : DES_WHOLE_RUN);
  size_t periods = report->averages_only || report->is_outline ? 0 : des_extras_of(object)->period_count;
  if (periods) report_periods(report, periods);
}

static des_status close_report(des_report *report) {
  const des_allocator *allocator = &report->sim->allocator;
  for (size_t i = 0; i < report->seen.capacity; i++) des_free(allocator, report->seen.entries[i].value);
  des_names_free(allocator, &report->seen);
  des_free(allocator, report->held);
  des_free(allocator, report->name);
  return report->status;
}

static des_status report_alone(des_report report, const des_object *object, des_measure_visitor visit, void *context) {
  report.sim = object->sim;
  report.visit = visit;
  report.context = context;
  report_object(&report, object);
  return close_report(&report);
}

des_status des_object_series(const des_object *object, des_measure_visitor visit, void *context) {
  return report_alone((des_report){.averages_only = true, .series_only = true}, object, visit, context);
}

des_status des_object_measures(const des_object *object, des_measure_visitor visit, void *context) {
  return report_alone((des_report){0}, object, visit, context);
}

des_status des_object_outline(const des_object *object, bool all, des_measure_visitor visit, void *context) {
  return report_alone((des_report){.is_outline = true, .outlines_all = all}, object, visit, context);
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
    report_object(&report, object);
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
