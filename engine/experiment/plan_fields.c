/* The table of a plan's fields, and how each type of field is read and stored. */
#include <assert.h>
#include <string.h>

#include "core/compiler.h"
#include "core/text.h"
#include "core/units.h"
#include "experiment/decision/target.h"
#include "experiment/numbers.h"
#include "experiment/params.h"
#include "experiment/plan.h"

#define FIELD(field, type, role) offsetof(des_plan, field), DES_FIELD_##type, DES_FIELD_##role##_RUNS

/* docs/reference/command.md and docs/desrun.1 list the same flags; a spec checks it. */
// clang-format off
const des_plan_field des_plan_fields[] = {
  {FIELD(replications, COUNT, CHOOSES), "replications", "replications", "replications", NULL,
   'r', DES_TOPIC_RUNS, "N", "independent runs of each scenario"},
  {FIELD(duration, DURATION, SHAPES), "duration", "duration", "duration", "the duration",
   'd', DES_TOPIC_RUNS, "T", "the end time, warm-up included"},
  {FIELD(warmup, WARMUP, SHAPES), "warmup", "warmup", "warmup", "the warm-up",
   'w', DES_TOPIC_RUNS, "T|auto", "leave the time up to T out of the results"},
  {FIELD(drain, FLAG, SHAPES), "drain", "drain", "drain", "whether the run drains",
   0, DES_TOPIC_RUNS, NULL, "at the duration, let those inside finish"},
  {FIELD(seed, SEED, SHAPES), "seed", "seed", "seed", "the seed",
   's', DES_TOPIC_RUNS, "N", "the seed of all random numbers"},
  {FIELD(terminating, FLAG, READS), .column = "terminating"},
  {FIELD(precision, WIDTH, CHOOSES), "precision", "precision", "precision", NULL,
   0, DES_TOPIC_ANALYSIS, "WIDTH", "replicate until within WIDTH, such as 1% or 0.5"},
  {FIELD(relative_precision, FLAG, CHOOSES), .column = "precision_relative"},
  {FIELD(precision_on, NAME, CHOOSES), "on", "on", "precision_on", NULL,
   0, DES_TOPIC_ANALYSIS, "RESULT", "the result that --precision watches"},
  {FIELD(max_replications, COUNT, CHOOSES), "max-replications", "max_replications", "max_replications", NULL,
   0, DES_TOPIC_ANALYSIS, "N", "where --precision gives up (default: 10000)"},
  {FIELD(batches, COUNT, SHAPES), "batches", "batches", "batches", "the number of batches",
   0, DES_TOPIC_ANALYSIS, "N", "intervals from one long run cut in N"},
  {FIELD(confidence, LEVEL, READS), "confidence", "confidence", "confidence", NULL,
   0, DES_TOPIC_ANALYSIS, "LEVEL", "of the intervals (default: 0.95)"},
  {FIELD(unpooled, AVERAGE, READS), "average", "average", "unpooled", NULL,
   0, DES_TOPIC_ANALYSIS, "pooled|replications", "over all jobs (default), or of each run's mean"},
  {FIELD(legacy, FLAG, READS), .column = "legacy"},
  {FIELD(compare, FLAG, READS), "compare", "compare", "compare", NULL,
   0, DES_TOPIC_ANALYSIS, NULL, "each scenario's difference from the first"},
  {FIELD(input_uncertainty, FLAG, CHOOSES), "input-uncertainty", "input_uncertainty", "input_uncertainty", NULL,
   0, DES_TOPIC_ANALYSIS, NULL, "also cover the error of fitting to finite data"},
  {FIELD(minimize, NAME, CHOOSES), "minimize", "minimize", "minimize", NULL,
   0, DES_TOPIC_DECISIONS, "RESULT", "find the scenario with the least of RESULT"},
  {FIELD(maximize, NAME, CHOOSES), "maximize", "maximize", "maximize", NULL,
   0, DES_TOPIC_DECISIONS, "RESULT", "or with the most"},
  {FIELD(targets, TARGETS, CHOOSES), "subject-to", "subject_to", "subject_to", NULL,
   0, DES_TOPIC_DECISIONS, "'RESULT<=X'", "or >=; may be repeated"},
  {FIELD(tolerance, TOLERANCE, CHOOSES), "tolerance", "tolerance", "tolerance", NULL,
   0, DES_TOPIC_DECISIONS, "D", "a difference that does not matter (default: 1%)"},
  {FIELD(relative_tolerance, FLAG, CHOOSES), .column = "tolerance_relative"},
  {FIELD(budget, COUNT, CHOOSES), "budget", "budget", "budget", NULL,
   0, DES_TOPIC_DECISIONS, "N", "the most replications in all"},
  {FIELD(sensitivity, NAME, CHOOSES), "sensitivity", "sensitivity", "sensitivity", NULL,
   0, DES_TOPIC_DECISIONS, "RESULT", "which of the varied parameters matter to RESULT"},
  {FIELD(keep_values, FLAG, READS), "per-replication", "values", NULL, NULL,
   0, DES_TOPIC_OUTPUT, NULL, "give each replication's values"},
  {FIELD(replication, COUNT, CHOOSES), "replication", "replication", "replication", NULL,
   0, DES_TOPIC_FAULTS, "K", "run replication K alone"},
};
// clang-format on

const size_t des_plan_field_count = DES_COUNT(des_plan_fields);
static_assert(DES_COUNT(des_plan_fields) <= DES_MOST_PLAN_FIELDS, "`given` has a bit for each field");

static uint64_t bit_at(size_t offset) {
  size_t row = 0;
  while (row + 1 < des_plan_field_count && des_plan_fields[row].offset != offset) row++;
  assert(des_plan_fields[row].offset == offset);
  return UINT64_C(1) << row;
}

bool des_plan_gives(const des_plan *plan, size_t offset) { return plan->given & bit_at(offset); }
void des_plan_mark(des_plan *plan, size_t offset) { plan->given |= bit_at(offset); }

static const char *expectation(des_field_type type) {
  switch (type) {
  case DES_FIELD_FLAG: return "true or false";
  case DES_FIELD_COUNT: return "a whole number from 1 up";
  case DES_FIELD_SEED: return "a whole number from 0 to 2^63 - 1";
  case DES_FIELD_DURATION: return "a number above 0, or a time such as 8h";
  case DES_FIELD_WARMUP: return "a time from 0 up, or auto for an automatic warm-up";
  case DES_FIELD_LEVEL: return "a level between 0 and 1, such as 0.95 or 95%";
  case DES_FIELD_WIDTH: return "a share of the mean such as 1%, or a half-width above 0";
  case DES_FIELD_TOLERANCE: return "a share of the objective such as 1%, or a number above 0";
  case DES_FIELD_TARGETS:
    return "a result, <= or >=, and a number, such as 'desk.wait<=5' or 'level>=80%+-0.5%', in quotes";
  case DES_FIELD_AVERAGE: return "pooled or replications";
  default: return "a name";
  }
}

static bool take_whole(des_value value, uint64_t *whole) {
  if (value.type == DES_TYPE_NUMBER && value.number == floor(value.number) && fabs(value.number) < 0x1p63)
    value = des_integer_value((int64_t)value.number);
  *whole = (uint64_t)value.integer;
  return value.type == DES_TYPE_INTEGER && value.integer >= 0;
}

/* NaN for what is neither a number nor a percentage. */
static double number_or_share(des_value value) {
  double share;
  if (value.type == DES_TYPE_STRING && des_parse_percentage(value.string, &share)) return share;
  return des_is_numeric(value.type) ? value.number : NAN;
}

static bool add_targets(char *targets, const char *lines) {
  if (strlen(targets) + strlen(lines) + 2 > DES_TARGETS_SIZE) return false;
  des_target_text parts;
  for (const char *line = lines; line; line = des_next_target(line))
    if (!des_read_target(line, &parts)) return false;
  des_append(targets, DES_TARGETS_SIZE, "%s%s", *targets ? "\n" : "", lines);
  return true;
}

static bool take(des_plan *plan, const des_plan_field *field, des_value value) {
  void *place = (char *)plan + field->offset;
  double *number = place;
  bool is_text = value.type == DES_TYPE_STRING;
  double seconds;
  if (field->type == DES_FIELD_DURATION || field->type == DES_FIELD_WARMUP) {
    bool has_unit = is_text && des_seconds_in(value.string, &seconds);
    *(field->type == DES_FIELD_DURATION ? &plan->duration_text : &plan->warmup_text) = has_unit ? value.string : NULL;
    if (has_unit) return seconds > 0 || field->type == DES_FIELD_WARMUP;
  }
  switch (field->type) {
  case DES_FIELD_FLAG: *(bool *)place = value.boolean; return value.type == DES_TYPE_BOOLEAN;
  case DES_FIELD_COUNT: return take_whole(value, place) && *(uint64_t *)place > 0;
  case DES_FIELD_SEED: return take_whole(value, place);
  case DES_FIELD_DURATION: *number = value.number; return des_is_numeric(value.type) && *number > 0;
  case DES_FIELD_WARMUP:
    *number = is_text ? NAN : value.number;
    return is_text ? strcmp(value.string, "auto") == 0 : des_is_numeric(value.type) && *number >= 0;
  case DES_FIELD_LEVEL: *number = number_or_share(value); return *number > 0 && *number < 1;
  case DES_FIELD_TARGETS: return is_text && add_targets(place, value.string);
  case DES_FIELD_WIDTH:
  case DES_FIELD_TOLERANCE:
    if (field->type == DES_FIELD_WIDTH) DES_PLAN_GIVE(plan, relative_precision, is_text);
    if (field->type == DES_FIELD_TOLERANCE) DES_PLAN_GIVE(plan, relative_tolerance, is_text);
    *number = number_or_share(value);
    return *number > 0;
  case DES_FIELD_AVERAGE:
    *(bool *)place = is_text && strcmp(value.string, "replications") == 0;
    return *(bool *)place || (is_text && strcmp(value.string, "pooled") == 0);
  default: *(const char **)place = value.string; return is_text && *value.string;
  }
}

const char *des_plan_set(des_plan *plan, const des_plan_field *field, des_value value) {
  des_plan changed = *plan;
  if (!take(&changed, field, value)) return expectation(field->type);
  des_plan_mark(&changed, field->offset);
  *plan = changed;
  return NULL;
}

static des_value value_of(const char *text, des_field_type type) {
  if (!text) return type == DES_FIELD_FLAG ? des_boolean_value(true) : (des_value){0};
  if (type == DES_FIELD_FLAG && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0))
    return des_boolean_value(*text == 't');
  uint64_t whole;
  double number;
  if (type == DES_FIELD_COUNT || type == DES_FIELD_SEED)
    return des_parse_whole(text, &whole) ? des_integer_value((int64_t)whole) : (des_value){0};
  return type != DES_FIELD_NAME && des_parse_number(text, &number) ? des_number_value(number) : des_string_value(text);
}

const char *des_plan_read(des_plan *plan, const des_plan_field *field, const char *text) {
  return des_plan_set(plan, field, value_of(text, field->type));
}

des_value des_plan_stored(const des_plan *plan, const des_plan_field *field) {
  const void *place = (const char *)plan + field->offset;
  const des_value none = {0};
  switch (field->type) {
  case DES_FIELD_FLAG:
  case DES_FIELD_AVERAGE: return des_integer_value(*(const bool *)place);
  case DES_FIELD_COUNT:
  case DES_FIELD_SEED: {
    uint64_t whole = *(const uint64_t *)place;
    return whole || field->role == DES_FIELD_SHAPES_RUNS ? des_integer_value((int64_t)whole) : none;
  }
  case DES_FIELD_TARGETS: return *(const char *)place ? des_string_value(place) : none;
  case DES_FIELD_NAME: return *(const char *const *)place ? des_string_value(*(const char *const *)place) : none;
  default: {
    double number = *(const double *)place;
    return isfinite(number) && (number != 0 || field->type == DES_FIELD_WARMUP) ? des_number_value(number) : none;
  }
  }
}

void des_plan_restore(des_plan *plan, const des_plan_field *field, des_value stored) {
  if (field->type == DES_FIELD_FLAG) stored = des_boolean_value(stored.integer != 0);
  if (field->type == DES_FIELD_AVERAGE) stored = des_string_value(stored.integer ? "replications" : "pooled");
  if (field->type == DES_FIELD_WARMUP && stored.type == DES_TYPE_NIL) stored = des_string_value("auto");
  des_plan_set(plan, field, stored); /* nil, or a count of 0, is refused, and so leaves the field not given */
}
