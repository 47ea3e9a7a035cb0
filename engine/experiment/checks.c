/* Warnings that follow from a scenario's results. */
#include <inttypes.h>
#include <math.h>

#include "core/text.h"
#include "experiment/findings.h"

typedef struct checker {
  const des_experiment *experiment;
  const des_allocator *allocator;
  const des_findings *findings;
  des_warnings *warnings;
} checker;

static des_status theory_names(const checker *d) {
  des_name_list unknown = {0};
  for (size_t i = 0; i < d->findings->column_count; i++) {
    const des_column *column = &d->findings->columns[i];
    if (!isnan(column->theory) && !column->theory_is_of_stations && !column->exists_after_setup &&
        !column->sample.count)
      des_name_list_add(&unknown, column->name);
  }
  if (!unknown.count) return DES_OK;
  const char *nearest = des_findings_nearest(d->findings, unknown.names[0]);
  return des_warnings_add(d->warnings, d->allocator, "theory", "theory gives %s, but the model has no such result%s%s",
                          des_name_list_text(&unknown), nearest ? "; the nearest is " : "", nearest ? nearest : "");
}

static des_status missing_results(const checker *d) {
  des_name_list missing = {0};
  uint64_t units = d->findings->units, fewest = units, most = 0;
  for (size_t i = 0; i < d->findings->column_count; i++) {
    uint64_t count = d->findings->columns[i].sample.count;
    if (count == 0 || count == units) continue;
    des_name_list_add(&missing, d->findings->columns[i].name);
    if (count < fewest) fewest = count;
    if (count > most) most = count;
  }
  if (!missing.count) return DES_OK;
  return des_warnings_add(d->warnings, d->allocator, "missing",
                          "%s %s missing from %s%" PRIu64 " of %" PRIu64 " %s, which had nothing to measure; the "
                          "estimate is of the others only",
                          des_name_list_text(&missing), missing.count == 1 ? "is" : "are",
                          fewest == most ? "" : "up to ", units - fewest, units,
                          d->experiment->plan.batches ? "batches" : "replications");
}

static des_status infinite_results(const checker *d) {
  des_name_list infinite = {0};
  for (size_t i = 0; i < d->findings->column_count; i++)
    if (!isfinite(d->findings->columns[i].sample.squares)) des_name_list_add(&infinite, d->findings->columns[i].name);
  if (!infinite.count) return DES_OK;
  return des_warnings_add(d->warnings, d->allocator, "infinite",
                          "the values of %s are too large to compute with, so there is no interval",
                          des_name_list_text(&infinite));
}

static des_status unreset_results(const checker *d) {
  des_name_list unreset = {0};
  for (size_t i = 0; i < d->findings->column_count; i++)
    if (d->findings->columns[i].unreset) des_name_list_add(&unreset, d->findings->columns[i].name);
  if (!unreset.count) return DES_OK;
  return des_warnings_add(d->warnings, d->allocator, "unreset",
                          "%s may read totals that the model keeps itself, which %s. Clear them in "
                          "sim:on_reset(function() ... end); if there are none, leave the function empty",
                          des_name_list_text(&unreset),
                          d->experiment->plan.batches
                              ? "would run on from batch to batch, so there is no interval and the mean may be wrong"
                              : "would include the warm-up");
}

static des_status cut_short(const checker *d) {
  const des_findings *findings = d->findings;
  uint64_t batches = d->experiment->plan.batches;
  if (batches && findings->ended_itself)
    DES_TRY(des_warnings_add(d->warnings, d->allocator, "batches",
                             "the model stopped or ran out of events within the duration, so its batches are too few "
                             "or not alike; use replications"));
  if (batches && findings->reset_itself)
    DES_TRY(des_warnings_add(d->warnings, d->allocator, "batches",
                             "the model resets its own statistics, so a batch covers only the time since it last did"));
  return DES_OK;
}

/* A few replications that die out early are chance, and part of the answer. Batches have a warning of their own. */
static des_status diluted(const checker *d) {
  const des_findings *findings = d->findings;
  if (d->experiment->plan.batches || 2 * findings->ran_out.count <= findings->replications) return DES_OK;
  double time = findings->ran_out.mean;
  return des_warnings_add(
      d->warnings, d->allocator, "idle",
      "the events ran out at about time %s%s, but the run goes on to %s, so averages over time and rates %s. Shorten "
      "the duration or leave it out, or keep the arrivals coming: rates need cycle = true to repeat",
      des_number(time < 10 ? round(time * 1e3) / 1e3 : round(time)).text,
      time < findings->warmup ? ", within the warm-up" : "", des_number(d->experiment->plan.duration).text,
      time < findings->warmup ? "cover only idle time" : "are diluted by the idle time");
}

des_status des_check_findings(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings) {
  if (!findings->replications) return DES_OK;
  checker d = {experiment, experiment->allocator, findings, warnings};
  DES_TRY(des_check_trends(experiment, findings, warnings));
  DES_TRY(cut_short(&d));
  DES_TRY(diluted(&d));
  DES_TRY(unreset_results(&d));
  DES_TRY(missing_results(&d));
  DES_TRY(infinite_results(&d));
  DES_TRY(theory_names(&d));
  return findings->closed ? des_check_precision(experiment, findings, warnings) : DES_OK;
}
