#include "cli/report/decision.h"

#include "cli/output/answer.h"
#include "cli/output/figures.h"

#include <string.h>

enum { MOST_TRADE_OFFS = 4, MOST_POINTS = 1000 /* on the frontier, and as many off it */ };

bool has_choice(const results *found) {
  return found->verdict && !found->plan->sensitivity && results_choice(found) != SIZE_MAX;
}

static des_traits traits_of(const des_estimate *estimate) { return estimate ? des_entry_of(estimate)->traits : 0; }

static json_t *targets_of(const results *found) {
  json_t *targets = json_array();
  for (size_t i = 0; has_choice(found) && i < found->verdict->constraint_count; i++) {
    const des_constraint_verdict *target = &found->verdict->constraints[i];
    const des_estimate *estimate = des_summary_find(found->summary, results_choice(found), target->name);
    json_t *made =
        json_pack("{so so so sb}", "name", text(target->name), "label", taken_text(label_of(found, target->name)),
                  "result", estimate_of(found, estimate), "isFloor", target->is_floor);
    set(made, "bound", number(target->bound));
    set(made, "boundText", text(figure_of(found, traits_of(estimate), target->bound, NAN).text));
    set(made, "remark", text(answer_target_remark(found, target)));
    append(targets, made);
  }
  return targets;
}

static json_t *runners_up_of(const results *found) {
  json_t *others = json_array();
  for (size_t i = 0; i < found->verdict->runner_up_count; i++) {
    const des_runner_up *other = &found->verdict->runners_up[i];
    const des_estimate *estimate = des_summary_find(found->summary, other->scenario, des_plan_objective(found->plan));
    if (estimate)
      append(others,
             json_pack("{so so so}", "label", taken_text(answer_scenario(found, other->scenario)), "result",
                       estimate_of(found, estimate), "remark", taken_text(answer_runner_up_remark(found, other))));
  }
  return others;
}

static json_t *effects_of(const results *found) {
  const des_traits share = DES_MEASURE_TIME_SHARE;
  json_t *effects = json_array();
  const des_input_effect *effect;
  for (size_t i = 0; (effect = des_summary_input_effect(found->summary, i)); i++)
    append(effects, json_pack("{so so so}", "label", taken_text(label_of(found, effect->name)), "first",
                              interval(found, share, effect->first.mean, effect->first.half_width), "total",
                              interval(found, share, effect->total.mean, effect->total.half_width)));
  return effects;
}

/* Cost against service */

typedef struct point {
  size_t scenario;
  const des_estimate *cost, *service;
  double cost_rank, service_rank; /* less is better */
  bool is_eligible;               /* it meets the other targets */
  bool is_on_frontier;
} point;

static double rank_for(const des_target *target, double value) { return target->is_floor ? -value : value; }

/* Of the results that the target binds; NULL if the scenario has none. */
static const des_estimate *worst_for(const results *found, size_t scenario, const des_target *target) {
  const des_estimate *estimate, *worst = NULL;
  for (size_t i = 0; (estimate = des_summary_result(found->summary, scenario, i)); i++)
    if (isfinite(estimate->mean) && des_name_matches(target->pattern, estimate->name) &&
        (!worst || rank_for(target, estimate->mean) > rank_for(target, worst->mean)))
      worst = estimate;
  return worst;
}

static bool is_eligible(const results *found, size_t scenario, const des_target *apart_from) {
  const des_criteria *goal = &found->experiment->exploration->goal;
  for (const des_target *target = goal->targets; target < goal->targets + goal->target_count; target++) {
    const des_estimate *worst = target == apart_from ? NULL : worst_for(found, scenario, target);
    if (worst && rank_for(target, worst->mean) > rank_for(target, target->bound)) return false;
  }
  return true;
}

static int by_cost(const void *first, const void *second) {
  const point *a = first, *b = second;
  if (a->cost_rank != b->cost_rank) return a->cost_rank < b->cost_rank ? -1 : 1;
  if (a->service_rank != b->service_rank) return a->service_rank < b->service_rank ? -1 : 1;
  return (a->scenario > b->scenario) - (a->scenario < b->scenario);
}

/* The means of one that never settles tell only of the duration. The choice stands in the table twice, as it was tried
 * and as it was run afresh. */
static bool is_to_draw(const results *found, size_t scenario, const char *choice) {
  if (scenario == results_choice(found)) return true;
  char *label = scenario_label(found->scenarios, scenario, LABEL_ALL);
  bool is_choice = strcmp(label, choice) == 0;
  free(label);
  return !is_choice && des_flaw_of(found->experiment->exploration, scenario) == DES_SOUND;
}

static size_t gather_points(const results *found, const des_target *target, point *points) {
  size_t count = 0;
  char *choice = scenario_label(found->scenarios, results_choice(found), LABEL_ALL);
  for (size_t i = 0; i < found->summary->scenario_count; i++) {
    const des_estimate *cost = des_summary_find(found->summary, i, des_plan_objective(found->plan)),
                       *service = worst_for(found, i, target);
    if (cost && service && isfinite(cost->mean) && is_to_draw(found, i, choice))
      points[count++] = (point){i,
                                cost,
                                service,
                                found->plan->minimize ? cost->mean : -cost->mean,
                                rank_for(target, service->mean),
                                is_eligible(found, i, target),
                                false};
  }
  free(choice);
  qsort(points, count, sizeof *points, by_cost);
  return count;
}

/* The frontier has those that serve better than all that cost no more. Returns how many. */
static size_t mark_frontier(point *points, size_t count) {
  size_t marked = 0;
  double best = INFINITY;
  for (point *next = points; next < points + count; next++) {
    next->is_on_frontier = next->is_eligible && next->service_rank < best;
    if (next->is_on_frontier) best = next->service_rank;
    marked += next->is_on_frontier;
  }
  return marked;
}

static json_t *point_of(const results *found, const point *drawn) {
  return json_pack("{so so so sb sb sb}", "label", taken_text(answer_scenario(found, drawn->scenario)), "cost",
                   number(drawn->cost->mean), "service", number(drawn->service->mean), "isEligible", drawn->is_eligible,
                   "isOnFrontier", drawn->is_on_frontier, "isChoice", drawn->scenario == results_choice(found));
}

static json_t *thinned(const results *found, point *points, size_t count) {
  size_t on_frontier = mark_frontier(points, count), sizes[] = {count - on_frontier, on_frontier}, seen[] = {0, 0};
  json_t *kept = json_array();
  for (const point *next = points; next < points + count; next++) {
    size_t stride = 1 + sizes[next->is_on_frontier] / (MOST_POINTS + 1);
    if (seen[next->is_on_frontier]++ % stride == 0 || next->scenario == results_choice(found))
      append(kept, point_of(found, next));
  }
  return kept;
}

static json_t *trade_off_of(const results *found, const des_target *target, point *points, size_t count) {
  bool is_pattern = strchr(target->pattern, '*');
  char *label = text_ends_with(target->pattern, "[*]") ? label_of_series(found, points->service->name)
                                                       : label_of(found, target->pattern);
  json_t *made = json_pack("{so so sb sb}", "service", scale_of(found, traits_of(points->service), label), "cost",
                           scale_of(found, traits_of(points->cost), label_of(found, points->cost->name)), "isWorst",
                           is_pattern, "isFloor", target->is_floor);
  set(made, "bound", number(target->bound));
  set(made, "count", number((double)count));
  set(made, "points", thinned(found, points, count));
  return made;
}

static json_t *trade_offs_of(const results *found) {
  json_t *all = json_array();
  if (!has_choice(found)) return all;
  const des_criteria *goal = &found->experiment->exploration->goal;
  point *points = new_array(found->summary->scenario_count, sizeof *points);
  for (size_t i = 0; i < goal->target_count && i < MOST_TRADE_OFFS; i++) {
    size_t count = gather_points(found, &goal->targets[i], points);
    if (count > 1) append(all, trade_off_of(found, &goal->targets[i], points, count));
  }
  free(points);
  return all;
}

json_t *answer_of(const results *found) {
  const char *subject = found->plan->sensitivity ? found->plan->sensitivity : des_plan_objective(found->plan);
  json_t *answer = json_pack("{so so so sb}", "sentence", taken_text(answer_sentence(found)), "grounds",
                             taken_text(answer_grounds(found)), "spending", taken_text(answer_spending(found)),
                             "hasChoice", has_choice(found));
  set(answer, "status", text(found->plan->sensitivity ? "found" : des_decision_word(found->verdict->decision.status)));
  set(answer, "subject", json_pack("{so so}", "name", text(subject), "label", taken_text(label_of(found, subject))));
  set(answer, "targets", targets_of(found));
  set(answer, "runnersUp", runners_up_of(found));
  set(answer, "effects", effects_of(found));
  set(answer, "tradeOffs", trade_offs_of(found));
  return answer;
}
