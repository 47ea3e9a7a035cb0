#include "experiment/document.h"

#include "experiment/decision/verdict.h"

typedef const des_document_writer writer;

static void put_number(writer *to, const char *key, double number) {
  to->put(to->context, key, isnan(number) ? (des_value){0} : des_number_value(number));
}

static void put_count(writer *to, const char *key, uint64_t count) {
  to->put(to->context, key, des_integer_value((int64_t)count));
}

static void put_truth(writer *to, const char *key, bool truth) { to->put(to->context, key, des_boolean_value(truth)); }
static void put_text(writer *to, const char *key, const char *text) {
  to->put(to->context, key, des_string_value(text));
}

static void open_interval(writer *to, const char *key, double mean, double half_width, uint64_t n) {
  to->open(to->context, key, DES_SHORT_RECORD);
  put_number(to, "mean", mean);
  put_number(to, "half_width", half_width);
  put_count(to, "n", n);
}

static void put_input_error(writer *to, const des_estimate *estimate) {
  put_number(to, "input_half_width", estimate->input_half_width);
  if (!estimate->main_input) return;
  put_text(to, "main_input", estimate->main_input);
  put_number(to, "main_input_share", estimate->main_input_share);
}

static void put_inputs(writer *to, const des_scenario *scenario) {
  to->open(to->context, "inputs", DES_LIST);
  for (size_t i = 0; i < scenario->input_count; i++) {
    to->open(to->context, NULL, DES_SHORT_RECORD);
    put_text(to, "name", scenario->inputs[i].name);
    put_count(to, "size", scenario->inputs[i].size);
    to->close(to->context);
  }
  to->close(to->context);
}

static void put_estimate(writer *to, const des_plan *plan, const des_estimate *estimate, size_t value_count) {
  open_interval(to, estimate->name, estimate->mean, estimate->half_width, estimate->n);
  if (!plan->legacy) put_number(to, "mean_of_replications", estimate->mean_of_replications);
  if (plan->input_uncertainty) put_input_error(to, estimate);
  if (estimate->is_unseen) put_truth(to, "unseen", true);
  if (!isnan(estimate->theory)) {
    put_number(to, "theory", estimate->theory);
    put_truth(to, "disagrees", estimate->disagrees);
  }
  if (!isnan(estimate->observed)) put_number(to, "observed", estimate->observed);
  if (!isnan(estimate->difference)) {
    open_interval(to, "difference", estimate->difference, estimate->difference_half_width, estimate->pairs);
    if (plan->input_uncertainty) put_number(to, "input_half_width", estimate->difference_input_half_width);
    to->close(to->context);
  }
  if (estimate->values) {
    to->open(to->context, "values", DES_SHORT_LIST);
    for (size_t i = 0; i < value_count; i++) put_number(to, NULL, estimate->values[i]);
    to->close(to->context);
  }
  to->close(to->context);
}

static void put_list(writer *to, des_param param) {
  to->open(to->context, param.name, DES_SHORT_LIST);
  des_value element;
  for (const char *rest = param.value.string; des_list_next(&rest, &element);) to->put(to->context, NULL, element);
  to->close(to->context);
}

static void put_params(writer *to, const des_scenarios *table, size_t scenario) {
  to->open(to->context, "params", DES_SHORT_RECORD);
  for (size_t i = 0; i < table->factor_count; i++) {
    des_param param = des_scenario_param(table, scenario, i);
    if (des_is_list(param.value))
      put_list(to, param);
    else
      to->put(to->context, param.name, param.value);
  }
  to->close(to->context);
}

static void put_run(writer *to, const des_plan *plan, const des_scenario *scenario) {
  put_count(to, "replications", scenario->replications);
  if (scenario->batches) put_count(to, "batches", scenario->batches);
  put_count(to, "events", scenario->events);
  put_number(to, "warmup", scenario->warmup);
  put_truth(to, "partial", !scenario->complete);
  if (plan->input_uncertainty) put_inputs(to, scenario);
  if (!plan->keep_values) return;
  to->open(to->context, "value_numbers", DES_SHORT_LIST);
  for (size_t i = 0; i < scenario->value_count; i++) put_count(to, NULL, scenario->value_numbers[i]);
  to->close(to->context);
}

static void put_results(writer *to, const des_plan *plan, const des_summary *summary, size_t scenario) {
  to->open(to->context, "results", DES_RECORD);
  for (size_t i = 0;; i++) {
    const des_estimate *estimate =
        to->result ? to->result(to->context, scenario, i) : des_summary_result(summary, scenario, i);
    if (!estimate) break;
    put_estimate(to, plan, estimate, des_summary_scenario(summary, scenario)->value_count);
  }
  to->close(to->context);
}

/* Warnings come by scenario, so `next` walks through them once. */
static void put_warnings(writer *to, const des_summary *summary, size_t scenario, size_t *next) {
  to->open(to->context, "warnings", DES_LIST);
  for (const des_warning *warning; (warning = des_summary_warning(summary, *next)); ++*next) {
    if (warning->scenario != scenario) break;
    to->open(to->context, NULL, DES_SHORT_RECORD);
    put_text(to, "kind", warning->kind);
    put_text(to, "text", warning->text);
    to->close(to->context);
  }
  to->close(to->context);
}

static void put_spending(writer *to, const des_verdict *verdict) {
  put_count(to, "replications", verdict->decision.replications);
  put_count(to, "budget", verdict->decision.budget);
  put_count(to, "scenarios_tried", verdict->decision.scenarios_tried);
  put_count(to, "scenarios_failed", verdict->flawed[DES_FAILED]);
}

static void put_constraints(writer *to, const des_verdict *verdict) {
  to->open(to->context, "constraints", DES_LIST);
  for (size_t i = 0; i < verdict->constraint_count; i++) {
    const des_constraint_verdict *constraint = &verdict->constraints[i];
    to->open(to->context, NULL, DES_SHORT_RECORD);
    put_text(to, "result", constraint->name);
    put_number(to, constraint->is_floor ? "at_least" : "at_most", constraint->bound);
    put_number(to, "tolerance", constraint->tolerance);
    put_truth(to, "binds", constraint->binds);
    to->close(to->context);
  }
  to->close(to->context);
}

static void put_decision(writer *to, const des_experiment *experiment, const des_summary *summary) {
  const des_verdict *verdict = des_summary_verdict(summary);
  const des_decision *decision = &verdict->decision;
  to->open(to->context, "decision", DES_RECORD);
  put_text(to, "status", des_decision_word(decision->status));
  put_truth(to, "exhaustive", decision->exhaustive);
  if (decision->scenario != SIZE_MAX) {
    put_count(to, "scenario", decision->scenario + 1);
    put_params(to, &experiment->scenarios, decision->scenario);
    put_truth(to, "fresh", decision->is_fresh);
    put_results(to, &experiment->plan, summary, decision->scenario);
    put_constraints(to, verdict);
  }
  put_spending(to, verdict);
  to->close(to->context);
}

static void put_index(writer *to, const char *key, des_interval index) {
  to->open(to->context, key, DES_SHORT_RECORD);
  put_number(to, "mean", index.mean);
  put_number(to, "half_width", index.half_width);
  to->close(to->context);
}

static void put_sensitivity(writer *to, const des_plan *plan, const des_verdict *verdict) {
  to->open(to->context, "sensitivity", DES_RECORD);
  put_text(to, "result", plan->sensitivity);
  to->open(to->context, "inputs", DES_RECORD);
  for (size_t i = 0; i < verdict->effect_count; i++) {
    to->open(to->context, verdict->effects[i].name, DES_SHORT_RECORD);
    put_index(to, "first", verdict->effects[i].first);
    put_index(to, "total", verdict->effects[i].total);
    to->close(to->context);
  }
  to->close(to->context);
  put_count(to, "samples", verdict->sensitivity.rows);
  put_count(to, "samples_left_out", verdict->sensitivity.rows_left_out);
  put_spending(to, verdict);
  to->close(to->context);
}

void des_write_document(const des_experiment *experiment, const des_summary *summary, const des_document_writer *to) {
  to->open(to->context, NULL, DES_RECORD);
  put_count(to, "format", DES_DOCUMENT_FORMAT);
  put_text(to, "model", experiment->outline.name);
  put_count(to, "seed", summary->seed);
  put_number(to, "confidence", summary->confidence);
  put_number(to, "duration", isinf(summary->duration) ? NAN : summary->duration);
  put_truth(to, "partial", summary->partial);
  if (des_summary_decision(summary)) put_decision(to, experiment, summary);
  if (experiment->plan.sensitivity) put_sensitivity(to, &experiment->plan, des_summary_verdict(summary));
  to->open(to->context, "scenarios", DES_LIST);
  for (size_t i = 0, next_warning = 0; i < summary->scenario_count; i++) {
    to->open(to->context, NULL, DES_RECORD);
    if (des_scenario_name(&experiment->scenarios, i))
      put_text(to, "name", des_scenario_name(&experiment->scenarios, i));
    put_params(to, &experiment->scenarios, i);
    put_run(to, &experiment->plan, des_summary_scenario(summary, i));
    put_results(to, &experiment->plan, summary, i);
    put_warnings(to, summary, i, &next_warning);
    to->close(to->context);
  }
  to->close(to->context);
  to->close(to->context);
}
