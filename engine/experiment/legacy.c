/* Release 0.1.0 stored results by name alone. Its studies must print as they did, so here, and only here, a name says
 * what a result is. */
#include <string.h>

#include "core/text.h"
#include "experiment/trend.h"

des_traits des_legacy_traits(const char *name) {
  static const char *const details[] = {".count", ".sd", ".min", ".max", ".max_length"};
  const char *ending = strrchr(name, '.');
  for (size_t i = 0; ending && i < DES_COUNT(details); i++)
    if (strcmp(ending, details[i]) == 0) return DES_MEASURE_CUSTOM | DES_IS_DETAIL;
  return DES_MEASURE_CUSTOM;
}

/* Another result of the object that has this one. An object's results stand close together. */
static const des_column *sibling(const des_findings *findings, size_t index, const char *measure) {
  enum { REACH = 256 };
  const char *name = findings->columns[index].name, *dot = strrchr(name, '.');
  size_t stem = dot ? (size_t)(dot + 1 - name) : 0;
  for (size_t i = index > REACH ? index - REACH : 0; i < findings->column_count && i < index + REACH; i++) {
    const des_column *other = &findings->columns[i];
    if (other->trend && strncmp(other->name, name, stem) == 0 && strcmp(other->name + stem, measure) == 0) return other;
  }
  return NULL;
}

/* One period need not settle, but its `wait` counts only the waits that ended. */
des_status des_legacy_unserved(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings) {
  des_name_list names = {0};
  double first_left = 0, first_counted = 0;
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_trend_data *line = findings->columns[i].trend;
    if (!line || !line->is_backlog) continue;
    double left = line->slices[DES_REPLICATION_SLICES - 1].mean;
    const des_column *wait = left >= 10 ? sibling(findings, i, "wait") : NULL;
    if (!wait || !wait->sample.count || left <= wait->trend->weight.mean) continue;
    bool is_stock = !sibling(findings, i, "utilization") && left <= 1.25 * line->whole.mean; /* a queue kept full */
    if (is_stock) continue;
    if (!names.count) {
      first_left = left;
      first_counted = wait->trend->weight.mean;
    }
    des_list_column(&names, wait);
  }
  if (!names.count) return DES_OK;
  return des_warn_about(
      warnings, experiment->allocator, &names, "unserved",
      "%s leave%s out most arrivals, which were still waiting: %s covers about %s in a replication, and about %s "
      "were in line near the end. Check the load and the units of time, or end the arrivals and run until the line "
      "is empty",
      des_name_list_text(&names), names.count == 1 ? "s" : "", names.count == 1 ? "it" : "the first",
      des_number(round(first_counted)).text, des_number(round(first_left)).text);
}
