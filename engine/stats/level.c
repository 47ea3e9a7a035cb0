#include "stats/level.h"

#include <math.h>

#include "core/extras.h"
#include "core/freeze.h"
#include "core/text.h"

static void report_level(const des_object *object, des_report *report) {
  const des_level *level = (const des_level *)object;
  des_report_gauge(report, "mean", DES_MEASURE_TIME_AVERAGE, &level->gauge);
  des_report_value(report, "max", DES_MEASURE_EXTREME | DES_IS_DETAIL, des_reported_max(report, &level->gauge));
  des_report_occupancy(report, &level->gauge);
  des_report_series(report, NULL, &level->gauge, NULL);
}

static void reset_level(des_object *object) { des_gauge_reset(&((des_level *)object)->gauge, object->sim->now); }

static void destroy_level(des_object *object) { des_gauge_free(&((des_level *)object)->gauge, object); }

static des_status check_countable(const des_object *object, double value) {
  if (!des_extras_of(object)->occupancy_count || (value >= 0 && value == floor(value))) return DES_OK;
  return des_fail(object->sim, DES_ERROR_ARGUMENT,
                  "%s reports its occupancy, so it must be a whole number from 0, but would be %s",
                  des_object_label(object).text, des_number_exact(value).text);
}

static des_status equip_level(des_object *object) {
  des_gauge *gauge = &((des_level *)object)->gauge;
  DES_TRY(check_countable(object, gauge->value));
  return des_gauge_equip_occupancy(gauge, NULL, object);
}

const des_object_kind des_level_kind = {.noun = "level",
                                        .report = report_level,
                                        .reset = reset_level,
                                        .destroy = destroy_level,
                                        .equip = equip_level,
                                        .takes = DES_TAKES_OCCUPANCY};

static DES_COLD des_status refuse(des_sim *sim, double value) {
  return des_fail(sim, DES_ERROR_ARGUMENT, "a level must be finite, but would be %s", des_number(value).text);
}

des_status des_level_new(des_sim *sim, const char *name, double initial, des_level **level) {
  if (!isfinite(initial)) return refuse(sim, initial);
  DES_TRY(des_object_new(sim, &des_level_kind, name, sizeof **level, level));
  (*level)->gauge.value = initial;
  reset_level(&(*level)->object);
  return DES_OK;
}

DES_INLINE des_status change_to(des_level *level, double value) {
  if (DES_UNLIKELY(!isfinite(value))) return refuse(level->object.sim, value);
  if (DES_UNLIKELY(level->object.extras)) DES_TRY(check_countable(&level->object, value));
  des_gauge_set(&level->gauge, level->object.sim->now, value);
  return DES_OK;
}

des_status des_level_set(des_level *level, double value) { return change_to(level, value); }

des_status des_level_add(des_level *level, double change) { return change_to(level, level->gauge.value + change); }

double des_level_value(const des_level *level) { return level->gauge.value; }

double des_level_mean(const des_level *level) {
  return des_mean_over_time(&level->object, des_gauge_area(&level->gauge, level->object.sim->now));
}

double des_level_max(const des_level *level) { return level->gauge.max; }
