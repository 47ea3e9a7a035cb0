/* The strategy for a precision: more replications, round by round, until one interval is narrow enough. */
#include <inttypes.h>
#include <math.h>

#include "core/text.h"
#include "experiment/interval.h"
#include "experiment/strategy.h"

/* A result that has not varied yet may be a rare event's, so it takes this many to believe it. */
#define FEWEST_IF_CONSTANT 100
#define BURST_ALLOWANCE 10

static const des_column *judged_column(const des_experiment *experiment, const des_findings *findings) {
  size_t next = 0;
  return des_findings_column(findings, experiment->plan.precision_on, &next);
}

static double target(const des_plan *plan, double mean) {
  return plan->precision * (plan->relative_precision ? fabs(mean) : 1);
}

static des_result_interval interval_of(const des_experiment *experiment, const des_findings *findings,
                                       const des_column *column) {
  des_t_memo memo = des_memo_of(&experiment->plan);
  return des_column_interval(&experiment->plan, findings, column, &memo);
}

/* Stopping as soon as the interval is narrow enough favours samples that happen to be calm, whose intervals miss too
 * often. So the variance is taken one of its own standard errors higher: about 2 / sqrt(n) for skewed results. */
static double replications_needed(const des_experiment *experiment, const des_findings *findings,
                                  const des_column *column) {
  double done = (double)findings->replications;
  des_result_interval found = interval_of(experiment, findings, column);
  if (column->sample.count < 2) return done < FEWEST_IF_CONSTANT ? FEWEST_IF_CONSTANT : done;
  if (!isfinite(found.half_width)) return done;
  if (found.half_width == 0) return FEWEST_IF_CONSTANT;
  double ratio = found.half_width / target(&experiment->plan, found.mean);
  /* A bound shrinks in proportion to the replications. It must be far inside the target, as bursts may hide. */
  if (found.is_unseen) return fmax(FEWEST_IF_CONSTANT, done * ratio * BURST_ALLOWANCE);
  double needed = done * ratio * ratio * (1 + 2 / sqrt((double)found.parts));
  return !experiment->plan.legacy && des_is_doubtful(experiment, findings, column) ? fmax(needed, 2 * done) : needed;
}

static uint64_t replications_for_precision(const des_experiment *experiment, const des_findings *findings) {
  const des_column *column = judged_column(experiment, findings);
  double done = (double)findings->replications;
  double needed = column ? ceil(replications_needed(experiment, findings, column)) : done;
  if (!(needed > done)) return findings->replications;
  /* A guess from few replications can be far too high, and very small rounds leave threads idle. */
  needed = fmin(fmax(needed, ceil(1.1 * done)), 3 * done);
  return (uint64_t)fmin(needed, (double)experiment->plan.max_replications);
}

static bool may_grow(const des_findings *findings) { return !findings->closed && !findings->has_gaps; }

/* Scenarios that are compared get the same replications, so that all of them pair up. */
static des_status want_more(des_experiment *experiment) {
  uint64_t most = 0;
  for (size_t i = 0; i < experiment->scenarios.count; i++) {
    des_findings *findings = &experiment->findings[i];
    if (may_grow(findings))
      des_want_replications(experiment, findings, replications_for_precision(experiment, findings));
    if (findings->wanted > most) most = findings->wanted;
  }
  for (size_t i = 0; i < experiment->scenarios.count; i++) {
    des_findings *findings = &experiment->findings[i];
    if (experiment->plan.compare && may_grow(findings)) des_want_replications(experiment, findings, most);
    if (findings->wanted == findings->named) DES_TRY(des_findings_close(experiment, findings));
  }
  return DES_OK;
}

static bool has_precision(const des_plan *plan) { return plan->precision > 0; }

const des_strategy des_precision_strategy = {.serves = has_precision, .next_round = want_more, .extends = true};

des_status des_check_precision(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings) {
  const des_plan *plan = &experiment->plan;
  if (plan->precision == 0) return DES_OK;
  const des_column *column = judged_column(experiment, findings);
  const char *name = plan->precision_on;
  uint64_t done = findings->replications;
  if (!column || column->sample.count < 2 || !isfinite(column->sample.squares))
    return des_warnings_add(warnings, experiment->allocator, "precision",
                            "the precision was not met: %s has no interval after %" PRIu64 " replications", name, done);

  des_result_interval found = interval_of(experiment, findings, column);
  if (column->sample.squares == 0 && found.half_width == 0)
    return des_warnings_add(warnings, experiment->allocator, "precision",
                            "%s was %s in all %" PRIu64 " replications, so its interval has no width; a rarer outcome "
                            "would have been missed",
                            name, des_number(found.mean).text, column->sample.count);
  double half_width = found.half_width, ratio = half_width / target(plan, found.mean);
  if (half_width <= target(plan, found.mean)) return DES_OK;
  char advice[160] = "";
  if (plan->relative_precision && half_width >= fabs(found.mean))
    des_append(advice, sizeof advice, "its mean may be zero, so give an absolute width instead of a percentage");
  else
    des_append(advice, sizeof advice, "it would take about %.0f, or longer runs",
               ceil((double)done * (found.is_unseen ? ratio : ratio * ratio)));
  return des_warnings_add(warnings, experiment->allocator, "precision",
                          "the precision on %s was not met within the cap of %" PRIu64 " replications; %s", name, done,
                          advice);
}
