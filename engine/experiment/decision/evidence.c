#include "experiment/decision/evidence.h"

des_evidence des_evidence_of(const des_exploration *self, size_t point, size_t criterion) {
  const des_plan *plan = &self->experiment->plan;
  const des_findings *findings = des_point_findings(self, point);
  const des_column *column = des_findings_column(findings, self->goal.criteria[criterion].name, &(size_t){0});
  if (!column || !column->sample.count) return (des_evidence){.mean = NAN};
  des_evidence found = {column,
                        findings->units,
                        self->goal.criteria[criterion].sign,
                        column->sample.mean,
                        column->sample.mean,
                        (double)column->sample.count / (double)findings->units,
                        !plan->unpooled && column->ratio};
  if (found.is_pooled) {
    found.mean = found.centre = des_ratio_mean(column->ratio);
    found.mean_weight = des_ratio_weight(column->ratio) / (double)findings->units;
  } else if (column->pool && column->pool->all.count) {
    found.mean =
        des_sketch_quantile(&column->pool->all, column->level); /* the replications' own quantiles give its spread */
  }
  found.mean *= found.sign;
  return found;
}

static double value_at(const des_evidence *evidence, size_t unit) {
  const des_column *column = evidence->column;
  struct des_unit_value kept = unit < column->units ? column->values[unit] : (struct des_unit_value){0};
  double residual = kept.weight > 0 ? (kept.value - evidence->centre) * (evidence->is_pooled ? kept.weight : 1)
                    : kept.weight < 0 && evidence->is_pooled ? kept.value
                                                             : 0;
  return evidence->mean + evidence->sign * residual / evidence->mean_weight;
}

des_sample des_evidence_sample(const des_evidence *evidence, const des_evidence *other, uint64_t count) {
  if (count > evidence->count) count = evidence->count;
  if (other && count > other->count) count = other->count;
  des_sample sample = {0};
  for (size_t unit = 0; unit < count; unit++)
    des_sample_add(&sample, value_at(evidence, unit) - (other ? value_at(other, unit) : 0));
  if (!count) sample.mean = NAN;
  return sample;
}

des_flaw des_flaw_of(const des_exploration *self, size_t point) {
  const des_findings *findings = des_point_findings(self, point);
  if (findings->failure) return DES_FAILED;
  if (des_growing_backlog(self->experiment, findings) > 0) return DES_UNSTABLE;
  return isfinite(des_evidence_of(self, point, DES_OBJECTIVE).mean) ? DES_SOUND : DES_UNMEASURED;
}

/* A result that was never observed meets no constraint: it may be the wait at a desk that serves nobody. */
double des_violation(const des_criterion *constraint, double value) {
  const double unobserved = 1e6;
  double scale = constraint->bound != 0 ? fabs(constraint->bound) : 1;
  return isnan(value) ? unobserved : value > constraint->bound ? (value - constraint->bound) / scale : 0;
}

static double mean_over(const des_exploration *self, size_t point, size_t criterion, uint64_t count) {
  des_evidence evidence = des_evidence_of(self, point, criterion);
  return count && count < evidence.count ? des_evidence_sample(&evidence, NULL, count).mean : evidence.mean;
}

des_standing des_standing_of(const des_exploration *self, size_t point, uint64_t count) {
  des_standing found = {.flaw = des_flaw_of(self, point)};
  if (found.flaw == DES_UNSTABLE)
    found.violation = des_growing_backlog(self->experiment, des_point_findings(self, point));
  if (found.flaw) return found;
  found.objective = mean_over(self, point, DES_OBJECTIVE, count);
  for (size_t i = DES_FIRST_CONSTRAINT; i < self->goal.count; i++)
    found.violation += des_violation(&self->goal.criteria[i], mean_over(self, point, i, count));
  return found;
}

bool des_stands_before(des_standing a, des_standing b) {
  if (a.flaw != b.flaw) return a.flaw < b.flaw;
  return a.violation != b.violation ? a.violation < b.violation : a.objective < b.objective;
}
