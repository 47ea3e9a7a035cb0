#include "core/extras.h"

#include <math.h>

#include "core/report.h"
#include "core/sim.h"
#include "core/text.h"

static void free_period_measures(const des_allocator *allocator, des_extras *extras) {
  for (size_t i = 0; i < extras->period_measure_count; i++) des_free(allocator, extras->period_measures[i]);
  des_free(allocator, extras->period_measures);
}

void des_extras_free(des_object *object) {
  des_sim *sim = object->sim;
  if (!object->extras) return;
  sim->indexed_results -= object->extras->indexed_results;
  free_period_measures(&sim->allocator, object->extras);
  des_free(&sim->allocator, object->extras->within);
  des_free(&sim->allocator, object->extras);
}

static des_status note_if_observed(const des_measure *measure, void *has_observed) {
  bool has_counted = des_kind_of(measure->traits) == DES_MEASURE_COUNT && measure->value > 0;
  if (has_counted || (des_is_weighted(measure->traits) && measure->weight > 0)) *(bool *)has_observed = true;
  return DES_OK;
}

des_status des_check_unobserved(const des_object *object, const char *option) {
  bool has_observed = false;
  DES_TRY(des_object_measures(object, note_if_observed, &has_observed));
  if (!has_observed) return DES_OK;
  return des_fail(object->sim, DES_ERROR_STATE, "%s must be set before %s has observed anything", option,
                  des_object_label(object).text);
}

static des_status begin(des_object *object, const char *option, bool is_taken, bool is_set) {
  des_sim *sim = object->sim;
  if (!is_taken) return des_fail(sim, DES_ERROR_ARGUMENT, "%s has no %s", des_object_label(object).text, option);
  if (is_set) return des_fail(sim, DES_ERROR_STATE, "%s is set already for %s", option, des_object_label(object).text);
  DES_TRY(des_check_unobserved(object, option));
  if (!object->extras && !(object->extras = des_allocate(&sim->allocator, 1, sizeof *object->extras)))
    return des_fail_memory(sim);
  return DES_OK;
}

des_status des_fail_too_many_results(const des_object *object) {
  return des_fail(object->sim, DES_ERROR_LIMIT,
                  "%s brings the results by period or index to more than %d; ask for fewer periods or measures",
                  des_object_label(object).text, DES_MOST_INDEXED_RESULTS);
}

des_status des_check_room_for_parts(const des_object *object, size_t classes) {
  const des_extras *extras = des_extras_of(object);
  bool fits = classes * (extras->period_count + extras->occupancy_count) <= DES_MOST_INDEXED_RESULTS;
  return fits ? DES_OK : des_fail_too_many_results(object);
}

static des_status count_any(const des_measure *measure, void *count) {
  (void)measure;
  ++*(size_t *)count;
  return DES_OK;
}

/* Counts the results that the extras add before it takes memory for them. */
static des_status equip(des_object *object) {
  des_sim *sim = object->sim;
  des_extras *extras = object->extras;
  size_t in_a_period = 0;
  if (extras->period_count) DES_TRY(des_object_outline(object, false, count_any, &in_a_period));
  size_t own = extras->occupancy_count + in_a_period * extras->period_count;
  size_t all = sim->indexed_results - extras->indexed_results + own;
  if (all > DES_MOST_INDEXED_RESULTS) return des_fail_too_many_results(object);
  DES_TRY(object->kind->equip(object));
  sim->indexed_results = all;
  extras->indexed_results = own;
  return DES_OK;
}

static des_status read_limit(const des_object *object, des_within *list, size_t at, double limit, const char *label) {
  des_sim *sim = object->sim;
  bool any_sign = object->kind->takes & DES_TAKES_WITHIN_ANY_SIGN;
  des_number_text number = des_number(limit + 0.0);
  if (!isfinite(limit) || (limit < 0 && !any_sign))
    return des_fail(sim, DES_ERROR_ARGUMENT, "within lists %s; each must be finite%s", number.text,
                    any_sign ? "" : ", and 0 or more");
  if (!label) label = number.text;
  if (!*label || strlen(label) >= sizeof list->label)
    return des_fail(sim, DES_ERROR_ARGUMENT, "within lists \"%.60s\"; to name a result it must have 1 to %zu bytes",
                    label, sizeof list->label - 1);
  for (size_t i = 0; i < at; i++)
    if (strcmp(list[i].label, label) == 0) return des_fail(sim, DES_ERROR_ARGUMENT, "within lists %s twice", label);
  list[at].limit = limit;
  memcpy(list[at].label, label, strlen(label) + 1);
  return DES_OK;
}

des_status des_object_set_within(des_object *object, const double *limits, const char *const *labels, size_t count) {
  des_sim *sim = object->sim;
  DES_TRY(begin(object, "within", object->kind->takes & DES_TAKES_WITHIN, des_extras_of(object)->within));
  if (!count) return DES_OK;
  if (!limits || count > DES_MOST_WITHIN)
    return des_fail(sim, DES_ERROR_ARGUMENT, "within must be a list of at most %d limits", DES_MOST_WITHIN);
  des_within *list = des_allocate(&sim->allocator, count, sizeof *list);
  des_status status = list ? DES_OK : des_fail_memory(sim);
  for (size_t i = 0; list && i < count && status == DES_OK; i++)
    status = read_limit(object, list, i, limits[i], labels ? labels[i] : NULL);
  des_extras before = *object->extras;
  object->extras->within = list;
  object->extras->within_count = count;
  if (status == DES_OK && (status = equip(object)) == DES_OK) return DES_OK;
  *object->extras = before;
  des_free(&sim->allocator, list);
  return status;
}

des_status des_object_set_occupancy(des_object *object, size_t most) {
  DES_TRY(
      begin(object, "occupancy", object->kind->takes & DES_TAKES_OCCUPANCY, des_extras_of(object)->occupancy_count));
  if (most < 1 || most >= DES_MOST_INDEXED_RESULTS)
    return des_fail(object->sim, DES_ERROR_ARGUMENT, "occupancy is %zu; it must be from 1 to %d", most,
                    DES_MOST_INDEXED_RESULTS - 1);
  object->extras->occupancy_count = most + 1;
  des_status status = equip(object);
  if (status != DES_OK) object->extras->occupancy_count = 0;
  return status;
}

/* "occupancy" stands for "occupancy[0]" and the rest. */
static bool is_called(const char *measure, const char *name) {
  size_t length = strlen(name);
  return strncmp(measure, name, length) == 0 && (measure[length] == '\0' || measure[length] == '[');
}

bool des_goes_by_period(const des_object *object, const char *measure) {
  const des_extras *extras = des_extras_of(object);
  if (!extras->period_measures) return extras->period_count && !is_called(measure, "occupancy");
  for (size_t i = 0; i < extras->period_measure_count; i++)
    if (*measure == *extras->period_measures[i] && is_called(measure, extras->period_measures[i])) return true;
  return false;
}

bool des_any_goes_by_period(const des_object *object, const char *start_of_name) {
  const des_extras *extras = des_extras_of(object);
  for (size_t i = 0; i < extras->period_measure_count; i++)
    if (strncmp(extras->period_measures[i], start_of_name, strlen(start_of_name)) == 0) return true;
  return extras->period_count && !extras->period_measures;
}

/* Sets the name to NULL when it finds it. */
static des_status look_for_measure(const des_measure *measure, void *context) {
  const char **name = context;
  if (*name && is_called(measure->name, *name) && !strchr(*name, '[')) *name = NULL;
  return DES_OK;
}

static des_status list_measure(const des_measure *measure, void *context) {
  char *list = context;
  const char *name = measure->name, *index = strchr(name, '[');
  if (!index || strcmp(index, "[0]") == 0)
    des_append(list, DES_MESSAGE_SIZE, "%s%.*s", *list ? ", " : "", (int)strcspn(name, "["), name);
  return DES_OK;
}

static des_status check_measure(const des_object *object, const char *measure) {
  const char *missing = measure ? measure : "";
  DES_TRY(des_object_outline(object, true, look_for_measure, (void *)&missing));
  if (!missing) return DES_OK;
  char known[DES_MESSAGE_SIZE] = "";
  DES_TRY(des_object_outline(object, true, list_measure, known));
  return des_fail(object->sim, DES_ERROR_ARGUMENT, "by_period lists \"%.60s\", but by period %s has only %s", missing,
                  des_object_label(object).text, known);
}

static des_status keep_measures(des_object *object, const char *const *measures, size_t count) {
  des_sim *sim = object->sim;
  des_extras *extras = object->extras;
  if (!(extras->period_measures = des_allocate(&sim->allocator, count, sizeof(char *)))) return des_fail_memory(sim);
  for (size_t i = 0; i < count; i++) {
    DES_TRY(check_measure(object, measures[i]));
    for (size_t j = 0; j < i; j++)
      if (strcmp(measures[j], measures[i]) == 0)
        return des_fail(sim, DES_ERROR_ARGUMENT, "by_period lists \"%.60s\" twice", measures[i]);
    if (!(extras->period_measures[i] = des_duplicate_text(&sim->allocator, measures[i]))) return des_fail_memory(sim);
    extras->period_measure_count++;
  }
  return DES_OK;
}

des_status des_object_set_by_period(des_object *object, const char *const *measures, size_t count) {
  des_sim *sim = object->sim;
  DES_TRY(begin(object, "by_period", object->kind->equip, des_extras_of(object)->period_count));
  if (measures && !count) return DES_OK;
  if (!sim->periods.count)
    return des_fail(sim, DES_ERROR_STATE,
                    "by_period needs the periods to be set first, as in sim:periods { length = 60, count = 8 }");
  des_extras before = *object->extras;
  des_status status = measures ? keep_measures(object, measures, count) : DES_OK;
  object->extras->period_count = sim->periods.count;
  if (status == DES_OK && (status = equip(object)) == DES_OK) return DES_OK;
  free_period_measures(&sim->allocator, object->extras);
  *object->extras = before;
  return status;
}

static des_object *find(des_sim *sim, const char *name) {
  des_object *object = name ? des_names_find(&sim->object_names, name) : NULL;
  if (!object) des_fail(sim, DES_ERROR_ARGUMENT, "nothing is named \"%.200s\"", name ? name : "");
  return object;
}

des_status des_set_within(des_sim *sim, const char *name, const double *limits, const char *const *labels,
                          size_t count) {
  des_object *object = find(sim, name);
  return object ? des_object_set_within(object, limits, labels, count) : DES_ERROR_ARGUMENT;
}

des_status des_set_occupancy(des_sim *sim, const char *name, size_t most) {
  des_object *object = find(sim, name);
  return object ? des_object_set_occupancy(object, most) : DES_ERROR_ARGUMENT;
}

des_status des_set_by_period(des_sim *sim, const char *name, const char *const *measures, size_t count) {
  des_object *object = find(sim, name);
  return object ? des_object_set_by_period(object, measures, count) : DES_ERROR_ARGUMENT;
}
