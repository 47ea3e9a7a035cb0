/* A decision, or a study of sensitivity, for people: the answer first, and then what it rests on. */
#include "cli/output/answer.h"
#include "cli/output/view.h"

#include <stdlib.h>

static void say_owned(const view *v, const char *lead, char *text) {
  view_say(v, "", "%s%s", lead, text);
  free(text);
}

static columns start_table(const view *v, const char *heading) {
  fputc('\n', v->out);
  columns table = view_table(v, 1);
  columns_add(&table, ALIGN_LEFT, heading);
  return table;
}

static void put_targets(view *v, size_t choice) {
  const des_verdict *verdict = v->found->verdict;
  columns table = start_table(v, "result");
  columns_add(&table, ALIGN_HEADING, "mean");
  columns_add(&table, ALIGN_LEFT, "target");
  columns_end_row(&table);
  for (size_t i = 0; i < verdict->constraint_count; i++) {
    const des_constraint_verdict *target = &verdict->constraints[i];
    const des_estimate *estimate = des_summary_find(v->found->summary, choice, target->name);
    des_traits traits = estimate ? des_entry_of(estimate)->traits : 0;
    add_owned(&table, ALIGN_LEFT, label_of(v->found, target->name));
    add_estimate(v, &table, estimate, (shown_name){0});
    add_owned(
        &table, ALIGN_LEFT,
        text_format("%s %s", target->is_floor ? ">=" : "<=", figure_of(v->found, traits, target->bound, NAN).text));
    columns_add(&table, ALIGN_JOINED, answer_target_remark(v->found, target));
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
}

/* A line each, as a scenario of many parameters would leave no room for columns. */
static void put_runners_up(const view *v) {
  const results *found = v->found;
  const char *objective = des_plan_objective(found->plan);
  fputc('\n', v->out);
  say_owned(v, "Runners-up, by ", label_of(found, objective));
  for (size_t i = 0; i < found->verdict->runner_up_count; i++) {
    const des_runner_up *other = &found->verdict->runners_up[i];
    const des_estimate *estimate = des_summary_find(found->summary, other->scenario, objective);
    if (!estimate) continue;
    bool has_margin = estimate->half_width > 0 && !estimate->is_unseen;
    char *label = answer_scenario(found, other->scenario), *remark = answer_runner_up_remark(found, other);
    view_say(v, "    ", "- %s%s%s with %s%s%s", figure_of_estimate(found, estimate).text, has_margin ? " ± " : "",
             has_margin ? figure_margin(des_entry_of(estimate)->traits, estimate->half_width).text : "", label,
             *remark ? ": " : "", remark);
    free(label);
    free(remark);
  }
}

static void put_effects(const view *v) {
  const des_traits share = DES_MEASURE_TIME_SHARE;
  columns table = start_table(v, "input");
  columns_add(&table, ALIGN_HEADING, "alone");
  columns_add(&table, ALIGN_HEADING, "in all");
  columns_end_row(&table);
  const des_input_effect *effect;
  for (size_t i = 0; (effect = des_summary_input_effect(v->found->summary, i)); i++) {
    add_owned(&table, ALIGN_LEFT, label_of(v->found, effect->name));
    add_interval(v, &table, share, effect->first.mean, effect->first.half_width, "");
    add_interval(v, &table, share, effect->total.mean, effect->total.half_width, "");
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
  fputc('\n', v->out);
  view_say(v, "",
           "These are Sobol' indices ± their %s%% intervals: the share of the variance that an input causes "
           "alone, and together with others too.",
           number_percent(v->found->summary->confidence).text);
}

void put_answer(view *v) {
  const results *found = v->found;
  const des_verdict *verdict = found->verdict;
  say_owned(v, "", answer_sentence(found));
  fputc('\n', v->out);
  say_owned(v, "", answer_grounds(found));
  if (verdict->effects) put_effects(v);
  if (verdict->constraint_count) put_targets(v, results_choice(found));
  if (verdict->runner_up_count) put_runners_up(v);
  fputc('\n', v->out);
  say_owned(v, "Spent: ", answer_spending(found));
}
