#include "experiment/decision/verdict.h"

#include "experiment/decision/decide.h"
#include "experiment/decision/recall.h"
#include "experiment/interval.h"

static void count_points(const des_exploration *self, des_verdict *verdict) {
  verdict->decision =
      (des_decision){.scenario = SIZE_MAX, .budget = self->budget ? self->budget : self->experiment->plan.budget};
  verdict->decision.replications = self->experiment->jobs_done;
  for (size_t point = 0; point < des_point_count(self); point++) {
    const des_findings *findings = des_point_findings(self, point);
    if (!verdict->first_failure) verdict->first_failure = findings->failure;
    if (!findings->is_trial || !(findings->replications || findings->failure)) continue;
    verdict->decision.scenarios_tried++;
    verdict->flawed[des_flaw_of(self, point)]++;
  }
}

/* The constraint that a point's means miss by most, or 0; and how many they miss. */
static size_t worst_missed(const des_exploration *self, size_t point, size_t *count) {
  size_t worst = 0;
  double most = 0;
  *count = 0;
  for (size_t i = DES_FIRST_CONSTRAINT; i < self->goal.count; i++) {
    double violation = des_violation(&self->goal.criteria[i], des_evidence_of(self, point, i).mean);
    *count += violation > 0;
    if (violation > most) worst = i;
    most = fmax(most, violation);
  }
  return worst;
}

static void judge_constraints(const des_exploration *self, size_t choice, des_verdict *verdict) {
  const des_plan *plan = &self->experiment->plan;
  size_t shown = verdict->decision.scenario;
  des_t_memo memo = des_memo_of(plan), strict = {.tail = memo.tail / fmax(1, (double)verdict->constraint_count)};
  for (size_t i = 0; i < verdict->constraint_count; i++) {
    const des_criterion *constraint = &self->goal.criteria[DES_FIRST_CONSTRAINT + i];
    des_evidence evidence = des_evidence_of(self, shown, DES_FIRST_CONSTRAINT + i);
    des_result_interval found = {.mean = NAN};
    if (evidence.column) found = des_column_interval(plan, des_point_findings(self, shown), evidence.column, &memo);
    double excess = constraint->sign * found.mean - constraint->bound - 1e-12 * fabs(constraint->bound);
    double beyond_chance = constraint->tolerance + des_t_for(&strict, found.parts) * found.error;
    des_constraint_verdict *judged = &verdict->constraints[i];
    *judged = (des_constraint_verdict){.name = constraint->name, .tolerance = constraint->tolerance};
    judged->is_floor = constraint->sign < 0;
    judged->bound = constraint->sign * constraint->bound;
    judged->binds = -excess <= fmax(constraint->tolerance, found.half_width);
    judged->is_missed = !(excess <= 0);
    judged->is_refuted = excess > beyond_chance;
  }
  double objective = des_evidence_of(self, choice, DES_OBJECTIVE).mean;
  for (size_t point = 0, count; point < des_point_count(self); point++) {
    if (point == shown || des_flaw_of(self, point) || !(des_evidence_of(self, point, DES_OBJECTIVE).mean < objective))
      continue;
    size_t worst = worst_missed(self, point, &count);
    if (count == 1) verdict->constraints[worst - DES_FIRST_CONSTRAINT].binds = true;
  }
}

/* Those that only just miss a constraint are of as much interest as those that cost a little more. */
static double distance_from(const des_exploration *self, size_t point, double objective) {
  des_standing standing = des_standing_of(self, point, 0);
  return standing.flaw ? INFINITY
                       : standing.violation + fabs(standing.objective - objective) / fmax(fabs(objective), 1e-300);
}

static void find_runners_up(const des_exploration *self, size_t choice, des_verdict *verdict) {
  const des_selection *selection = &self->decider->selection;
  double objective = des_evidence_of(self, choice, DES_OBJECTIVE).mean, distances[DES_MOST_RUNNERS_UP] = {0};
  for (const des_contender *next = selection->contenders; next && next < selection->contenders + selection->count;
       next++) {
    double distance = distance_from(self, next->point, objective);
    if (next->point == choice || !(distance < INFINITY)) continue;
    size_t place = verdict->runner_up_count, count, worst = worst_missed(self, next->point, &count);
    for (; place > 0 && distance < distances[place - 1]; place--) {
      if (place == DES_MOST_RUNNERS_UP) continue;
      distances[place] = distances[place - 1];
      verdict->runners_up[place] = verdict->runners_up[place - 1];
    }
    if (place == DES_MOST_RUNNERS_UP) continue;
    distances[place] = distance;
    verdict->runners_up[place] =
        (des_runner_up){next->point, worst ? self->goal.criteria[worst].name : NULL, next->is_out};
    verdict->runner_up_count += verdict->runner_up_count < DES_MOST_RUNNERS_UP;
  }
}

static des_decision_status status_of(const des_decider *decider, const des_verdict *verdict) {
  if (decider->stage != DES_DECIDED || !decider->selection.is_settled) return DES_DECISION_UNDECIDED;
  if (!verdict->has_feasible) return DES_DECISION_INFEASIBLE;
  for (size_t i = 0; i < verdict->constraint_count; i++)
    if (verdict->constraints[i].is_refuted) return DES_DECISION_UNDECIDED;
  return verdict->flaw ? DES_DECISION_UNDECIDED : DES_DECISION_FOUND;
}

static des_status decide(des_exploration *self, des_verdict *verdict) {
  const des_decider *decider = self->decider;
  des_decision *decision = &verdict->decision;
  size_t choice = des_best_so_far(self);
  decision->exhaustive = decider->is_exhaustive && decider->stage >= DES_SELECTING;
  if (choice == DES_NO_POINT) return DES_OK;
  decision->is_fresh = decider->fresh != DES_NO_POINT && des_point_findings(self, decider->fresh)->replications > 1;
  decision->scenario = decision->is_fresh ? decider->fresh : choice;
  verdict->finalists = decider->selection.count;
  verdict->contenders = decider->selection.alive;
  verdict->has_feasible = decider->stage >= DES_SELECTING && decider->selection.leader == choice;
  verdict->flaw = decider->fresh != DES_NO_POINT && des_point_findings(self, decider->fresh)->failure
                      ? DES_FAILED
                      : des_flaw_of(self, choice);
  verdict->constraints = des_allocate(self->experiment->allocator, self->goal.count, sizeof *verdict->constraints);
  if (!verdict->constraints) return DES_ERROR_MEMORY;
  verdict->constraint_count = self->goal.count - DES_FIRST_CONSTRAINT;
  judge_constraints(self, choice, verdict);
  find_runners_up(self, choice, verdict);
  decision->status = status_of(decider, verdict);
  return DES_OK;
}

des_status des_reach_verdict(des_exploration *self, des_verdict *verdict) {
  if (self->experiment->plan.is_recalled) return des_recall_verdict(self->experiment, verdict);
  count_points(self, verdict);
  if (self->decider) return decide(self, verdict);
  verdict->effects =
      des_allocate(self->experiment->allocator, self->sensitivity->input_count, sizeof *verdict->effects);
  if (!verdict->effects) return DES_ERROR_MEMORY;
  verdict->effect_count = self->sensitivity->input_count;
  return des_estimate_sensitivity(self, verdict->effects, &verdict->sensitivity);
}

void des_verdict_free(des_verdict *verdict, const des_allocator *allocator) {
  des_free(allocator, verdict->constraints);
  des_free(allocator, verdict->effects);
}

const char *des_decision_word(des_decision_status status) {
  return status == DES_DECISION_FOUND ? "found" : status == DES_DECISION_INFEASIBLE ? "infeasible" : "undecided";
}
