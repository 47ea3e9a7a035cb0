#include "cli/output/answer.h"

#include "cli/output/figures.h"

#include <stdlib.h>

static void put_owned(FILE *out, char *text) {
  fputs(text, out);
  free(text);
}

char *answer_scenario(const results *found, size_t scenario) {
  char *label = scenario_label(found->scenarios, scenario, LABEL_VARYING);
  if (*label) return label;
  free(label); /* only one was tried */
  return scenario_label(found->scenarios, scenario, LABEL_ALL);
}

static void put_objective(FILE *out, const results *found) {
  const char *name = des_plan_objective(found->plan);
  const des_estimate *estimate = des_summary_find(found->summary, results_choice(found), name);
  if (!estimate) return;
  fputs(", where ", out);
  put_owned(out, label_of(found, name));
  fprintf(out, " is %s", figure_of_estimate(found, estimate).text);
  if (estimate->half_width > 0 && !estimate->is_unseen)
    fprintf(out, " ± %s", figure_margin(des_entry_of(estimate)->traits, estimate->half_width).text);
}

static void put_choice(FILE *out, const results *found) {
  const des_verdict *verdict = found->verdict;
  const char *most = found->plan->minimize ? "least" : "most";
  const char *targets = verdict->constraint_count > 1 ? "every target" : "the target";
  if (verdict->decision.scenario == SIZE_MAX) {
    fputs("Undecided: no scenario has a result yet.", out);
    return;
  }
  if (verdict->decision.status == DES_DECISION_FOUND)
    fputs("Choose ", out);
  else if (verdict->decision.status == DES_DECISION_UNDECIDED)
    fputs("Undecided: the best so far is ", out);
  else
    fprintf(out, "No scenario%s %s%s; the nearest is ", verdict->decision.exhaustive ? "" : " that was tried",
            verdict->constraint_count ? "meets " : "can be chosen", verdict->constraint_count ? targets : "");
  put_owned(out, answer_scenario(found, verdict->decision.scenario));
  put_objective(out, found);
  if (verdict->decision.status == DES_DECISION_FOUND)
    fprintf(out, ": the %s%s%s%s", most, verdict->decision.exhaustive ? "" : " found",
            verdict->constraint_count ? " that meets " : "", verdict->constraint_count ? targets : "");
  fputc('.', out);
}

static void put_ranking(FILE *out, const results *found) {
  const des_verdict *verdict = found->verdict;
  const des_input_effect *first = &verdict->effects[0];
  char *result = label_of(found, found->plan->sensitivity), *input = label_of(found, first->name);
  if (!(first->total.mean > first->total.half_width)) {
    fprintf(out, "No input was shown to matter to %s.", result);
  } else {
    const des_input_effect *second = verdict->effect_count > 1 ? first + 1 : NULL;
    bool is_clear =
        !second || first->total.mean - second->total.mean > first->total.half_width + second->total.half_width;
    fprintf(out, "%s %s most to %s, with a part in %.0f%% ± %.0f of its variance.", input,
            is_clear ? "matters" : "may matter", result, 100 * first->total.mean, ceil(100 * first->total.half_width));
  }
  free(result);
  free(input);
}

char *answer_sentence(const results *found) {
  text_builder text;
  (found->plan->sensitivity ? put_ranking : put_choice)(text_start(&text), found);
  return text_finish(&text);
}

static void put_guarantee(FILE *out, const results *found) {
  const des_verdict *verdict = found->verdict;
  const des_plan *plan = found->plan;
  const des_estimate *objective = des_summary_find(found->summary, results_choice(found), des_plan_objective(plan));
  fprintf(out, "With %s%% confidence it is within ", number_percent(plan->confidence).text);
  if (plan->relative_tolerance || !objective)
    fprintf(out, "%s%%", number_percent(plan->tolerance).text);
  else
    fputs(figure_of(found, des_entry_of(objective)->traits, plan->tolerance, NAN).text, out);
  if (verdict->decision.exhaustive)
    fprintf(out, " of the best of all %s scenarios%s",
            number_grouped(verdict->decision.scenarios_tried - verdict->flawed[DES_FAILED]).text,
            verdict->flawed[DES_FAILED] ? " that ran" : "");
  else
    fprintf(out, " of the best of the search's %zu finalists", verdict->finalists);
  fputs(verdict->constraint_count ? ", and misses no target by more than that target's tolerance." : ".", out);
}

static const des_constraint_verdict *first_refuted(const des_verdict *verdict) {
  for (size_t i = 0; i < verdict->constraint_count; i++)
    if (verdict->constraints[i].is_refuted) return &verdict->constraints[i];
  return NULL;
}

static bool rests_on_the_unseen(const results *found) {
  for (size_t i = 0; i < found->verdict->constraint_count; i++) {
    const des_estimate *estimate =
        des_summary_find(found->summary, results_choice(found), found->verdict->constraints[i].name);
    if (estimate && (estimate->is_unseen || estimate->mean == 0)) return true;
  }
  return false;
}

static void put_doubt(FILE *out, const results *found) {
  const des_verdict *verdict = found->verdict;
  if (found->summary->partial) {
    fputs("PARTIAL: the run did not finish.", out);
  } else if (verdict->has_feasible && verdict->flaw) {
    fputs(verdict->flaw == DES_FAILED ? "It failed in a fresh replication." : "Its fresh replications did not settle.",
          out);
  } else if (verdict->has_feasible && first_refuted(verdict)) {
    fputs("It passed the selection, but its fresh replications miss the target for ", out);
    put_owned(out, label_of(found, first_refuted(verdict)->name));
    fputs(". Try another --seed, or a higher --confidence.", out);
  } else if (!verdict->has_feasible) {
    fputs("The budget ran out before any scenario was shown to meet the targets", out);
    fputs(rests_on_the_unseen(found) ? ": what was never seen may still happen too often" : "", out);
    fputs(". Raise --budget, or give a target more tolerance with X+-E.", out);
  } else {
    fprintf(out, "The budget ran out with %zu scenarios still in contention. Raise --budget or --tolerance%s.",
            verdict->contenders, verdict->constraint_count ? ", or give a target more tolerance with X+-E" : "");
  }
}

static void put_sampling(FILE *out, const results *found) {
  const des_sensitivity_facts *facts = &found->verdict->sensitivity;
  if (found->summary->partial) fputs("PARTIAL: the run did not finish. ", out);
  fprintf(out,
          "With each input spread evenly over its values, the result has an sd of %s. The noise of one "
          "replication, an sd of %s, has been taken out.",
          des_number_digits(facts->sd, 3).text, des_number_digits(facts->noise_sd, 3).text);
  if (facts->rows_left_out && !found->summary->partial)
    fprintf(out,
            " %s of %s samples were left out, as a point was not allowed, failed or gave no result. The inputs of "
            "the rest are not independent, so take the shares as rough.",
            number_grouped(facts->rows_left_out).text, number_grouped(facts->rows + facts->rows_left_out).text);
  if (found->verdict->flawed[DES_UNSTABLE])
    fputs(" Some points never settle, so the shares depend on the duration; narrow the ranges.", out);
}

char *answer_grounds(const results *found) {
  const des_decision *decision = &found->verdict->decision;
  text_builder text;
  FILE *out = text_start(&text);
  if (found->plan->sensitivity) {
    put_sampling(out, found);
    return text_finish(&text);
  }
  if (decision->status == DES_DECISION_FOUND)
    put_guarantee(out, found);
  else if (decision->status == DES_DECISION_UNDECIDED)
    put_doubt(out, found);
  else
    fputs("Widen the ranges, or ease the targets.", out);
  if (!decision->exhaustive && !found->summary->partial)
    fputs(" Not every scenario could be tried, so any guarantee covers only the points tried: another may be better.",
          out);
  if (!decision->is_fresh && decision->scenario != SIZE_MAX)
    fputs(" Its figures are from the replications that chose it, which flatter it.", out);
  return text_finish(&text);
}

char *answer_spending(const results *found) {
  static const char *const flaws[] = {
      [DES_UNSTABLE] = "never settled", [DES_UNMEASURED] = "gave no result", [DES_FAILED] = "failed"};
  const des_verdict *verdict = found->verdict;
  const des_decision *decision = &verdict->decision;
  text_builder text;
  FILE *out = text_start(&text);
  fprintf(out, "%s replication%s of %s scenario%s", number_grouped(decision->replications).text,
          plural(decision->replications), number_grouped(decision->scenarios_tried).text,
          plural(decision->scenarios_tried));
  if (decision->budget)
    fprintf(out, ", from a budget of %s%s", number_grouped(decision->budget).text,
            found->plan->budget ? "" : " (chosen by the model's size; --budget sets it)");
  fputc('.', out);
  for (des_flaw flaw = DES_UNSTABLE; flaw <= DES_FAILED; flaw++)
    if (verdict->flawed[flaw]) fprintf(out, " %s of them %s.", number_grouped(verdict->flawed[flaw]).text, flaws[flaw]);
  return text_finish(&text);
}

const char *answer_target_remark(const results *found, const des_constraint_verdict *target) {
  if (!target->is_missed) return target->binds ? "binds" : "";
  return found->verdict->has_feasible && !target->is_refuted ? "binds, on the line" : "missed";
}

char *answer_runner_up_remark(const results *found, const des_runner_up *other) {
  if (!other->missed) return text_copy(other->is_out ? "" : "still in contention");
  char *label = label_of(found, other->missed),
       *remark = text_format("%s %s", other->is_out ? "misses" : "may miss", label);
  free(label);
  return remark;
}
