/* Warnings that follow from a scenario's results. */
#include <inttypes.h>
#include <math.h>

#include "core/text.h"
#include "experiment/interval.h"
#include "experiment/pattern.h"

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
      des_list_column(&unknown, column);
  }
  if (!unknown.count) return DES_OK;
  const char *nearest = des_findings_nearest(d->findings, unknown.names[0]);
  return des_warn_about(d->warnings, d->allocator, &unknown, "theory",
                        "theory gives %s, but the model has no such result%s%s", des_name_list_text(&unknown),
                        nearest ? "; the nearest is " : "", nearest ? nearest : "");
}

static bool is_a_result(const des_findings *findings, const char *pattern) {
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if ((column->exists_after_setup || column->sample.count) && des_name_matches(pattern, column->name)) return true;
  }
  return false;
}

static des_status warn_of_name(const checker *d, const char *field, const char *name) {
  const char *nearest = des_findings_nearest(d->findings, name);
  return des_warnings_add(d->warnings, d->allocator, "name", "%s has \"%s\", but the model has no such result%s%s",
                          field, name, nearest ? "; the nearest is " : "", nearest ? nearest : "");
}

/* Only the first of each, as a list by period would otherwise draw one for each entry. */
static des_status presented_names(const checker *d) {
  const des_presentation *shown = &d->experiment->presentation;
  for (size_t i = 0; i < d->findings->column_count; i++) {
    const des_column *column = &d->findings->columns[i];
    if (isnan(column->observed) || column->exists_after_setup || column->sample.count) continue;
    DES_TRY(warn_of_name(d, "observed", column->name));
    break;
  }
  if (d->findings != d->experiment->findings && !d->experiment->exploration) return DES_OK;
  for (size_t i = 0; i < shown->show_count; i++)
    if (!is_a_result(d->findings, shown->show[i])) DES_TRY(warn_of_name(d, "show", shown->show[i]));
  for (size_t i = 0; i < shown->label_count; i++) {
    const char *name = shown->labels[i].name;
    char indexed[DES_MESSAGE_SIZE] = "";
    des_append(indexed, sizeof indexed, "%s[*]", name);
    if (!des_find_param(d->experiment->outline.declared, name) && !is_a_result(d->findings, name) &&
        !is_a_result(d->findings, indexed))
      return warn_of_name(d, "labels", name);
  }
  return DES_OK;
}

static des_status missing_results(const checker *d) {
  des_name_list missing = {0};
  uint64_t units = d->findings->units, fewest = units, most = 0;
  for (size_t i = 0; i < d->findings->column_count; i++) {
    uint64_t count = d->findings->columns[i].sample.count;
    if (!des_column_has_gaps(&d->experiment->plan, d->findings, &d->findings->columns[i])) continue;
    des_list_column(&missing, &d->findings->columns[i]);
    if (count < fewest) fewest = count;
    if (count > most) most = count;
  }
  if (!missing.count) return DES_OK;
  return des_warn_about(d->warnings, d->allocator, &missing, "missing",
                        "%s %s missing from %s%" PRIu64 " of %" PRIu64 " %s, which had nothing to measure; the "
                        "estimate is of the others only",
                        des_name_list_text(&missing), missing.count == 1 ? "is" : "are", fewest == most ? "" : "up to ",
                        units - fewest, units, d->experiment->plan.batches ? "batches" : "replications");
}

static des_status infinite_results(const checker *d) {
  des_name_list infinite = {0};
  for (size_t i = 0; i < d->findings->column_count; i++)
    if (!isfinite(d->findings->columns[i].sample.squares)) des_list_column(&infinite, &d->findings->columns[i]);
  if (!infinite.count) return DES_OK;
  return des_warn_about(d->warnings, d->allocator, &infinite, "infinite",
                        "the values of %s are too large to compute with, so there is no interval",
                        des_name_list_text(&infinite));
}

static des_status unreset_results(const checker *d) {
  des_name_list unreset = {0};
  for (size_t i = 0; i < d->findings->column_count; i++)
    if (d->findings->columns[i].unreset) des_list_column(&unreset, &d->findings->columns[i]);
  if (!unreset.count) return DES_OK;
  return des_warn_about(d->warnings, d->allocator, &unreset, "unreset",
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

/* How far a mean would move if those still inside had been counted. Someone caught in the midst of a wait has on
 * average as long again to go. Where that says little, as after a rush at the very end, their waits could still be
 * twice the mean, or nothing. */
static double possible_shift(const des_column *column, des_result_interval found) {
  des_unfinished left = column->unfinished;
  double all = des_ratio_weight(column->ratio) + left.count;
  double by_time_so_far = fabs(2 * left.time - left.count * found.mean) / all;
  return found.error > 0 ? fmax(by_time_so_far, left.count / all * found.mean) : by_time_so_far;
}

static des_status left_inside(const checker *d) {
  const des_plan *plan = &d->experiment->plan;
  des_t_memo memo = des_memo_of(plan);
  des_name_list names = {0};
  const des_column *leader = NULL;
  for (size_t i = 0; i < d->findings->column_count; i++) {
    const des_column *column = &d->findings->columns[i];
    if (!(column->unfinished.count > 0) || !column->ratio) continue;
    des_result_interval found = des_column_interval(plan, d->findings, column, &memo);
    /* With fixed times there is no interval to go by, nor with one replication. */
    double allowed = found.half_width > 0 ? fmax(found.half_width, 1e-3 * found.mean) : 0.1 * found.mean;
    if (!(possible_shift(column, found) > allowed)) continue;
    des_list_column(&names, column);
    if (names.names[0] == column->name) leader = column;
  }
  if (!leader) return DES_OK;
  double count = leader->unfinished.count, each = count / (double)leader->sample.count;
  return des_warn_about(
      d->warnings, d->allocator, &names, "unserved",
      "%s leave%s out those still waiting or inside when the run ended, who could move %s by more than %s. %s "
      "leaves out about %s in each replication, or %s%% of arrivals. %s",
      des_name_list_text(&names), names.count == 1 ? "s" : "", names.count == 1 ? "it" : "them",
      names.count == 1 ? "its interval" : "their intervals", names.count == 1 ? "It" : "The first",
      des_number_digits(each < 100 ? each : round(each), each < 100 ? 2 : 10).text,
      des_number_digits(fmin(99, 100 * count / (count + des_ratio_weight(leader->ratio))), 2).text,
      isfinite(plan->duration) && !plan->drain
          ? "Set drain = true in the model, or use --drain, to let them finish; and check the load and the units of "
            "time"
          : "Check that someone is there to serve them, and the load and the units of time");
}

des_status des_check_findings(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings) {
  if (!findings->replications) return DES_OK;
  checker d = {experiment, experiment->allocator, findings, warnings};
  size_t first = warnings->count;
  DES_TRY(des_check_trends(experiment, findings, warnings));
  DES_TRY(cut_short(&d));
  DES_TRY(diluted(&d));
  /* Any of those explains these too, and more replications would not mend it. */
  if (warnings->count == first && !experiment->plan.legacy) DES_TRY(left_inside(&d));
  if (warnings->count == first && !experiment->plan.legacy) DES_TRY(des_check_doubts(experiment, findings, warnings));
  DES_TRY(unreset_results(&d));
  DES_TRY(missing_results(&d));
  DES_TRY(infinite_results(&d));
  DES_TRY(theory_names(&d));
  DES_TRY(presented_names(&d));
  if (findings->closed) DES_TRY(des_check_precision(experiment, findings, warnings));
  des_warnings_lead_with_asked(warnings, first);
  return DES_OK;
}
