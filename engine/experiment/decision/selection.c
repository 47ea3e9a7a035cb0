#include "experiment/decision/selection.h"

#include <desrun/engine/analysis.h>

#include "core/maths.h"

#define SHARE_FOR_T_TESTS 0.2
/* Rounds grow by a fifth, so this many cover a hundredfold range, and neighbouring ones are much alike. */
#define ROUNDS_TESTED 20
#define GROWTH 1.2
/* So that a few cores stay busy. */
#define FEWEST_IN_A_ROUND 24
/* Comparing with every rival would take quadratic time, and the poorer ones seldom eliminate anything. */
#define MOST_RIVALS 8

/* The bounds for one number of replications. */
typedef struct referee {
  double chance; /* to err in any one comparison */
  uint64_t count;
  double h_squared, t;
} referee;

static void set_count(referee *judge, uint64_t count) {
  if (judge->count == count) return;
  double degrees = (double)count - 1;
  judge->count = count;
  judge->h_squared = degrees * (des_pow(2 * (1 - SHARE_FOR_T_TESTS) * judge->chance, -2 / degrees) - 1);
  judge->t = -des_t_quantile(SHARE_FOR_T_TESTS * judge->chance / ROUNDS_TESTED, degrees);
}

/* 1 if the mean is shown to be above 0, -1 if it is shown to be 0 or below, and else 0. Within the tolerance of 0
 * either may come. */
static int side_of(referee *judge, double mean, double variance, uint64_t count, double tolerance) {
  if (count < 2 || !isfinite(variance) || isnan(mean)) return 0;
  set_count(judge, count);
  double replications = (double)count, reach = judge->t * sqrt(variance / replications);
  if (tolerance > 0)
    reach = fmin(reach, fmax(0, (judge->h_squared * variance / (tolerance * replications) - tolerance) / 2));
  return mean > reach ? 1 : mean <= -reach ? -1 : 0;
}

/* What has seldom or never happened shows too little spread, and would pass any bound. Were it at the bound, it would
 * vary at least as a Poisson count does, and in bursts at least as much as it has so far. */
static double variance_at_bound(const des_evidence *evidence, const des_criterion *constraint, double seen) {
  const des_column *column = evidence->column;
  des_measure_kind kind = des_kind_of(column->traits);
  double bound = constraint->sign * constraint->bound, mean = constraint->sign * evidence->mean;
  if (kind == DES_MEASURE_JOB_SHARE && constraint->sign < 0) {
    bound = 1 - bound;
    mean = 1 - mean;
  } else if (constraint->sign < 0 || column->was_negative) {
    return seen;
  }
  bool is_the_models = kind == DES_MEASURE_CUSTOM || kind == DES_MEASURE_RATIO;
  bool counts = kind == DES_MEASURE_COUNT || kind == DES_MEASURE_RATE || kind == DES_MEASURE_JOB_SHARE;
  bool is_often_zero =
      column->nonzero < column->sample.count && (is_the_models || kind == DES_MEASURE_TIME_SHARE ||
                                                 (kind == DES_MEASURE_JOB_AVERAGE && !(column->traits & DES_IS_TIME)));
  if (column->traits & DES_CANNOT_HAPPEN || mean > bound || !(counts || is_often_zero)) return seen;
  if (bound == 0) return is_the_models ? seen : INFINITY; /* no run shows that a thing can never happen */
  double weight = kind == DES_MEASURE_TIME_SHARE ? 1 : evidence->mean_weight;
  double scaled =
      mean > 0 && (column->traits & DES_IS_INCIDENT || is_often_zero) ? seen * fmin(bound / mean, 10) : seen;
  return fmax(scaled, (counts || mean == 0 ? bound * (kind == DES_MEASURE_JOB_SHARE ? 1 - bound : 1) : 0) / weight);
}

static des_feasibility judge_constraint(const des_exploration *self, referee *judge, size_t point, size_t criterion) {
  const uint64_t patience_for_observation = 100;
  const des_criterion *constraint = &self->goal.criteria[criterion];
  des_evidence evidence = des_evidence_of(self, point, criterion);
  if (!evidence.column)
    return des_point_findings(self, point)->replications < patience_for_observation ? DES_UNDECIDED : DES_INFEASIBLE;
  if (evidence.column->sample.count < 2) return DES_UNDECIDED;
  des_sample sample = des_evidence_sample(&evidence, NULL, UINT64_MAX);
  double variance = variance_at_bound(&evidence, constraint, des_variance_of(&sample));
  double gap = evidence.mean - constraint->bound;
  if (fabs(gap) <= 1e-12 * fabs(constraint->bound)) gap = 0;
  int side = side_of(judge, gap, variance, sample.count, constraint->tolerance);
  return side > 0 ? DES_INFEASIBLE : side < 0 ? DES_FEASIBLE : DES_UNDECIDED;
}

static des_status judge_feasibility(des_exploration *self, referee *judge, des_contender *contender) {
  size_t had = contender->meets_capacity;
  if (!des_reserve(self->experiment->allocator, &contender->meets, &contender->meets_capacity, self->goal.count,
                   sizeof(bool)))
    return DES_ERROR_MEMORY;
  while (had < contender->meets_capacity) contender->meets[had++] = false;
  contender->feasibility = des_flaw_of(self, contender->point) ? DES_INFEASIBLE : DES_FEASIBLE;
  for (size_t i = DES_FIRST_CONSTRAINT; i < self->goal.count && contender->feasibility != DES_INFEASIBLE; i++) {
    des_feasibility found = contender->meets[i] ? DES_FEASIBLE : judge_constraint(self, judge, contender->point, i);
    contender->meets[i] = found == DES_FEASIBLE;
    if (found != DES_FEASIBLE) contender->feasibility = found;
  }
  contender->is_out = contender->feasibility == DES_INFEASIBLE;
  return DES_OK;
}

double des_tolerance_at(const des_plan *plan, double objective) {
  return plan->tolerance * (plan->relative_tolerance ? fabs(objective) : 1);
}

/* 1 if `a` is shown to be worse than `b`, -1 if better, and else 0. Of two that are alike, the later is the worse. */
static int compare(referee *judge, const des_contender *a, const des_contender *b, double tolerance) {
  if (a > b) return -compare(judge, b, a, tolerance);
  des_sample differences = des_evidence_sample(&a->objective, &b->objective, UINT64_MAX);
  return side_of(judge, differences.mean, des_variance_of(&differences), differences.count, tolerance);
}

/* The feasible contenders with the best means, the best first. Returns how many. */
static size_t find_rivals(const des_selection *selection, des_contender *rivals[MOST_RIVALS]) {
  size_t count = 0;
  for (des_contender *next = selection->contenders; next < selection->contenders + selection->count; next++) {
    if (next->is_out || next->feasibility != DES_FEASIBLE) continue;
    size_t place = count;
    for (; place > 0 && next->objective.mean < rivals[place - 1]->objective.mean; place--)
      if (place < MOST_RIVALS) rivals[place] = rivals[place - 1];
    if (place < MOST_RIVALS) rivals[place] = next;
    count += count < MOST_RIVALS;
  }
  return count;
}

/* Returns the leader, if there is one. A contender that is out eliminates nobody, so some feasible one always stays. */
static des_contender *eliminate(const des_exploration *self, des_selection *selection, referee *judge) {
  des_contender *rivals[MOST_RIVALS];
  size_t count = find_rivals(selection, rivals);
  if (!count) return NULL;
  double tolerance = des_tolerance_at(&self->experiment->plan, rivals[0]->objective.mean);
  for (des_contender *next = selection->contenders; next < selection->contenders + selection->count; next++)
    for (size_t i = 0; i < count && !next->is_out; i++)
      next->is_out = rivals[i] != next && !rivals[i]->is_out && compare(judge, next, rivals[i], tolerance) > 0;
  return find_rivals(selection, rivals) ? rivals[0] : NULL;
}

/* Whether the leader is at most the tolerance behind, so that it would do even if the contender were feasible. */
static bool is_near_enough(referee *judge, const des_contender *leader, const des_contender *contender,
                           double tolerance) {
  des_sample behind = des_evidence_sample(&leader->objective, &contender->objective, UINT64_MAX);
  return side_of(judge, behind.mean - tolerance, des_variance_of(&behind), behind.count, 0) < 0;
}

static void find_needs(const des_exploration *self, des_selection *selection, referee *judge, des_contender *leader) {
  double tolerance = leader ? des_tolerance_at(&self->experiment->plan, leader->objective.mean) : 0;
  bool leader_needs_more = false;
  selection->alive = 0;
  selection->is_settled = true;
  for (des_contender *next = selection->contenders; next < selection->contenders + selection->count; next++) {
    selection->alive += !next->is_out;
    next->needs_more = !next->is_out && next != leader;
    if (!next->needs_more) continue;
    leader_needs_more |= leader && compare(judge, next, leader, tolerance) == 0;
    selection->is_settled &= leader && is_near_enough(judge, leader, next, tolerance);
  }
  if (leader) leader->needs_more = leader_needs_more;
  selection->leader = leader ? leader->point : DES_NO_POINT;
}

static uint64_t cost_of(const des_exploration *self, const des_selection *selection, uint64_t replications) {
  uint64_t cost = 0;
  for (size_t i = 0; i < selection->count; i++)
    if (selection->contenders[i].needs_more)
      cost += des_point_lacks(self, selection->contenders[i].point, replications);
  return cost;
}

/* Those with the fewest replications catch up first. */
static void want_more(des_exploration *self, const des_selection *selection, uint64_t fewest_each, uint64_t limit) {
  uint64_t least = UINT64_MAX, left = limit > des_spent(self) ? limit - des_spent(self) : 0;
  for (size_t i = 0; i < selection->count; i++) {
    uint64_t has = des_point_findings(self, selection->contenders[i].point)->wanted;
    if (selection->contenders[i].needs_more && has < least) least = has;
  }
  if (least == UINT64_MAX) return;
  uint64_t each = least < fewest_each ? fewest_each : (uint64_t)ceil(GROWTH * (double)least);
  while (least >= fewest_each && cost_of(self, selection, each) < FEWEST_IN_A_ROUND && each < least + FEWEST_IN_A_ROUND)
    each++;
  while (each > least && cost_of(self, selection, each) > left) each = least + (each - least) * 3 / 4;
  for (size_t i = 0; i < selection->count; i++)
    if (selection->contenders[i].needs_more) des_point_want(self, selection->contenders[i].point, each);
}

des_status des_selection_round(des_exploration *self, des_selection *selection, uint64_t limit) {
  const des_plan *plan = &self->experiment->plan;
  uint64_t spent = des_spent(self);
  for (size_t i = 0; i < selection->count; i++)
    selection->contenders[i].needs_more = des_point_lacks(self, selection->contenders[i].point, plan->replications) > 0;
  want_more(self, selection, plan->replications, limit);
  if (des_spent(self) > spent) return DES_OK;

  /* The best must pass each constraint, and each other contender must be found worse or infeasible. */
  referee judge = {.chance = (1 - plan->confidence) / fmax(1, (double)(selection->count + self->goal.count) - 2)};
  for (des_contender *next = selection->contenders; next < selection->contenders + selection->count; next++) {
    if (!next->is_out) DES_TRY(judge_feasibility(self, &judge, next));
    if (!next->is_out) next->objective = des_evidence_of(self, next->point, DES_OBJECTIVE);
  }
  find_needs(self, selection, &judge, eliminate(self, selection, &judge));
  want_more(self, selection, plan->replications, limit);
  return DES_OK;
}

des_status des_selection_add(des_exploration *self, des_selection *selection, size_t point) {
  if (!des_reserve(self->experiment->allocator, &selection->contenders, &selection->capacity, selection->count + 1,
                   sizeof *selection->contenders))
    return DES_ERROR_MEMORY;
  selection->contenders[selection->count++] = (des_contender){.point = point};
  return DES_OK;
}

void des_selection_clear(des_exploration *self, des_selection *selection) {
  for (size_t i = 0; i < selection->count; i++) des_free(self->experiment->allocator, selection->contenders[i].meets);
  des_free(self->experiment->allocator, selection->contenders);
  *selection = (des_selection){.leader = DES_NO_POINT};
}
