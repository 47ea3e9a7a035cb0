#include "stats/quantiles.h"

#include <stdio.h>

#include "core/sim.h"
#include "core/text.h"

struct des_quantile {
  double q;
  des_number_text percent;
};

static des_status append(des_sim *sim, des_quantiles *list, double q) {
  if (!(q >= 0 && q <= 1))
    return des_fail(sim, DES_ERROR_ARGUMENT, "quantiles must be from 0 to 1, such as 0.95, but one is %s",
                    des_number(q).text);
  struct des_quantile entry = {q, des_number(fabs(q) * 100)};
  for (size_t i = 0; i < list->count; i++)
    if (strcmp(list->entries[i].percent.text, entry.percent.text) == 0)
      return des_fail(sim, DES_ERROR_ARGUMENT, "quantiles lists %s twice", des_number(q).text);
  list->entries[list->count++] = entry;
  return DES_OK;
}

des_status des_quantiles_init(des_sim *sim, des_quantiles *list, const double *quantiles, size_t count) {
  *list = (des_quantiles){0};
  if (count == 0) return DES_OK;
  if (!quantiles) return des_fail(sim, DES_ERROR_ARGUMENT, "quantiles is NULL, but their count is %zu", count);
  if (count > DES_MAX_QUANTILES)
    return des_fail(sim, DES_ERROR_ARGUMENT, "quantiles may list at most %d, but lists %zu", DES_MAX_QUANTILES, count);
  list->entries = des_allocate(&sim->allocator, count, sizeof *list->entries);
  if (!list->entries) return des_fail_memory(sim);
  des_status status = DES_OK;
  for (size_t i = 0; i < count && status == DES_OK; i++) status = append(sim, list, quantiles[i]);
  if (status != DES_OK) des_quantiles_free(&sim->allocator, list);
  return status;
}

void des_quantiles_free(const des_allocator *allocator, des_quantiles *list) {
  des_free(allocator, list->entries);
  *list = (des_quantiles){0};
}

void des_report_quantiles(des_report *report, const char *prefix, const des_quantiles *list, const des_sketch *sketch) {
  if (!des_report_wants_values(report)) return;
  for (size_t i = 0; i < list->count; i++) {
    char measure[DES_MEASURE_NAME_SIZE];
    snprintf(measure, sizeof measure, "%sp%s", prefix, list->entries[i].percent.text);
    if (!des_report_wants(report, measure)) continue;
    des_report_quantile(report, measure, *prefix ? DES_IS_TIME : 0, sketch, list->entries[i].q,
                        des_sketch_quantile(sketch, list->entries[i].q));
  }
}
