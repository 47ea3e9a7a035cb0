/* Tidy CSV: a row for each scenario and result, or for each of their values. */
#include "cli/output/results.h"
#include "cli/text/csv_cells.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define COLUMNS                                                                                                        \
  "result,mean,half_width,n,theory,disagrees,warmup,partial,difference,difference_half_width,pairs,replication,batch," \
  "value,mean_of_replications,input_half_width,main_input,main_input_share,difference_input_half_width"

static void put_header(FILE *out, const results *found) {
  const des_plan *plan = found->plan;
  put_csv_scenario_headings(out, found->scenarios, found->verdict ? "decision," COLUMNS : COLUMNS);
  if (found->verdict) fputs("decision,", out);
  if (plan->keep_values)
    fprintf(out, "%s,result,value,partial\n", results_unit(found));
  else
    fprintf(out, "result,mean,half_width,n,theory,disagrees,warmup,partial%s%s%s%s\n",
            plan->compare ? ",difference,difference_half_width,pairs" : "", plan->legacy ? "" : ",mean_of_replications",
            plan->input_uncertainty ? ",input_half_width,main_input,main_input_share" : "",
            plan->input_uncertainty && plan->compare ? ",difference_input_half_width" : "");
}

static void add_truth(FILE *out, bool value) { fputs(value ? ",true" : ",false", out); }

static void add_input_error(FILE *out, const des_estimate *estimate, bool compare) {
  add_csv_number(out, estimate->input_half_width);
  fputc(',', out);
  if (estimate->main_input) put_csv_text(out, estimate->main_input);
  add_csv_number(out, estimate->main_input_share);
  if (compare) add_csv_number(out, estimate->difference_input_half_width);
}

static void put_estimates(FILE *out, const results *found, size_t scenario, const char *lead) {
  const shown_result *shown;
  for (size_t i = 0; (shown = results_shown(found, scenario, i)); i++) {
    const des_estimate *estimate = shown->estimate;
    fputs(lead, out);
    put_csv_text(out, estimate->name);
    add_csv_number(out, estimate->mean);
    add_csv_number(out, estimate->half_width);
    add_csv_number(out, (double)estimate->n);
    add_csv_number(out, estimate->theory);
    if (isnan(estimate->theory))
      fputc(',', out);
    else
      add_truth(out, estimate->disagrees);
    add_csv_number(out, results_scenario(found, scenario)->warmup);
    add_truth(out, !results_scenario(found, scenario)->complete);
    if (found->plan->compare) {
      add_csv_number(out, estimate->difference);
      add_csv_number(out, estimate->difference_half_width);
      add_csv_number(out, isnan(estimate->difference) ? NAN : (double)estimate->pairs);
    }
    if (!found->plan->legacy) add_csv_number(out, estimate->mean_of_replications);
    if (found->plan->input_uncertainty) add_input_error(out, estimate, found->plan->compare);
    fputc('\n', out);
  }
}

static void put_values(FILE *out, const results *found, size_t index, const char *lead) {
  const des_scenario *scenario = results_scenario(found, index);
  for (size_t value = 0; value < scenario->value_count; value++) {
    const shown_result *shown;
    for (size_t i = 0; (shown = results_shown(found, index, i)); i++) {
      const des_estimate *estimate = shown->estimate;
      if (isnan(estimate->values[value])) continue;
      fprintf(out, "%s%" PRIu64 ",", lead, scenario->value_numbers[value]);
      put_csv_text(out, estimate->name);
      add_csv_number(out, estimate->values[value]);
      add_truth(out, !results_scenario(found, index)->complete);
      fputc('\n', out);
    }
  }
}

static void put_scenario(FILE *out, const results *found, size_t scenario) {
  text_builder cells;
  FILE *start = text_start(&cells);
  put_csv_scenario(start, found->scenarios, scenario);
  if (found->verdict)
    fprintf(start, "%s,", scenario == results_choice(found) ? des_decision_word(found->verdict->decision.status) : "");
  char *lead = text_finish(&cells);
  (found->plan->keep_values ? put_values : put_estimates)(out, found, scenario, lead);
  free(lead);
}

static void put_effects(FILE *out, const results *found) {
  fputs("input,first,first_half_width,total,total_half_width,partial\n", out);
  const des_input_effect *effect;
  for (size_t i = 0; (effect = des_summary_input_effect(found->summary, i)); i++) {
    put_csv_text(out, effect->name);
    add_csv_number(out, effect->first.mean);
    add_csv_number(out, effect->first.half_width);
    add_csv_number(out, effect->total.mean);
    add_csv_number(out, effect->total.half_width);
    add_truth(out, found->summary->partial);
    fputc('\n', out);
  }
}

void write_csv(const results *found, FILE *out) {
  if (found->plan->sensitivity && !found->plan->keep_values) {
    put_effects(out, found);
    return;
  }
  put_header(out, found);
  size_t choice = results_choice(found);
  if (choice != SIZE_MAX) put_scenario(out, found, choice);
  for (size_t i = 0; i < found->summary->scenario_count; i++)
    if (i != choice) put_scenario(out, found, i);
}
