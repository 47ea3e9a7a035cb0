/* The strategy for a precision: more replications, round by round, until one interval is narrow enough. */
#include <inttypes.h>
#include <math.h>

#include "core/maths.h"
#include "core/text.h"
#include "experiment/strategy.h"

/* A result that has not varied yet may be a rare event's, so it takes this many to believe it. */
#define FEWEST_IF_CONSTANT 100

static const des_column *judged_column(const des_experiment *experiment, const des_findings *findings) {
  size_t next = 0;
  return des_findings_column(findings, experiment->plan.precision_on, &next);
}

static double target(const des_plan *plan, const des_sample *sample) {
  return plan->precision * (plan->relative_precision ? fabs(sample->mean) : 1);
}

/* Stopping as soon as the interval is narrow enough favours samples that happen to be calm, whose intervals miss too
 * often. So the variance is taken one of its own standard errors higher: about 2 / sqrt(n) for skewed results. */
static double replications_needed(const des_plan *plan, const des_sample *sample, double done) {
  if (sample->count < 2) return done < FEWEST_IF_CONSTANT ? FEWEST_IF_CONSTANT : done;
  if (!isfinite(sample->squares)) return done;
  if (sample->squares == 0) return FEWEST_IF_CONSTANT;
  double ratio = des_sample_half_width(sample, plan->confidence) / target(plan, sample);
  return done * ratio * ratio * (1 + 2 / sqrt((double)sample->count));
}

static uint64_t replications_for_precision(const des_experiment *experiment, const des_findings *findings) {
  const des_column *column = judged_column(experiment, findings);
  double done = (double)findings->replications;
  double needed = column ? ceil(replications_needed(&experiment->plan, &column->sample, done)) : done;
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

  const des_sample *sample = &column->sample;
  if (sample->squares == 0)
    return des_warnings_add(warnings, experiment->allocator, "precision",
                            "%s was %s in all %" PRIu64 " replications, so its interval has no width; a rarer outcome "
                            "would have been missed",
                            name, des_number(sample->mean).text, sample->count);
  double half_width = des_sample_half_width(sample, plan->confidence);
  if (half_width <= target(plan, sample)) return DES_OK;
  char advice[160] = "";
  if (plan->relative_precision && half_width >= fabs(sample->mean))
    des_append(advice, sizeof advice, "its mean may be zero, so give an absolute width instead of a percentage");
  else
    des_append(advice, sizeof advice, "it would take about %.0f, or longer runs",
               ceil((double)done * des_pow(half_width / target(plan, sample), 2)));
  return des_warnings_add(warnings, experiment->allocator, "precision",
                          "the precision on %s was not met within the cap of %" PRIu64 " replications; %s", name, done,
                          advice);
}
