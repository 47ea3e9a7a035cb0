/* --input-uncertainty for people: each result's wider interval, and the data most worth adding to. */
#include "cli/output/view.h"
#include "cli/text/number.h"

#include <math.h>
#include <stdlib.h>

static void add_result(const view *v, columns *table, const des_estimate *estimate, des_traits traits) {
  double width = estimate->difference_input_half_width;
  add_owned(table, ALIGN_LEFT, label_of(v->found, estimate->name));
  add_interval(v, table, traits, estimate->mean, estimate->input_half_width, "");
  if (v->found->plan->compare)
    add_interval(v, table, traits, estimate->difference, width, fabs(estimate->difference) > width ? " *" : "");
  if (estimate->main_input)
    add_owned(table, ALIGN_LEFT, text_format("%s (%.0f%%)", estimate->main_input, 100 * estimate->main_input_share));
  columns_end_row(table);
}

static void add_scenario(const view *v, columns *table, size_t scenario) {
  char *label = scenario_label(v->found->scenarios, scenario, LABEL_VARYING);
  const shown_result *shown;
  for (size_t i = 0; (shown = results_shown(v->found, scenario, i)); i++) {
    if (v->scenarios > 1 ? !v->names[shown->name].in_columns : v->names[shown->name].is_hidden) continue;
    if (v->scenarios > 1) columns_add(table, ALIGN_LEFT, *label ? label : number_grouped(scenario + 1).text);
    add_result(v, table, shown->estimate, v->found->traits[shown->name]);
  }
  free(label);
}

/* Of all scenarios, each once. */
static char *inputs_of(const view *v) {
  text_list named = {0};
  text_builder all;
  FILE *out = text_start(&all);
  for (size_t s = 0; s < v->scenarios; s++) {
    const des_scenario *scenario = results_scenario(v->found, s);
    for (size_t i = 0; i < scenario->input_count; i++) {
      if (list_has(&named, scenario->inputs[i].name)) continue;
      fprintf(out, "%s%s (%s values)", named.count ? ", " : "", scenario->inputs[i].name,
              number_grouped(scenario->inputs[i].size).text);
      list_take(&named, text_copy(scenario->inputs[i].name));
    }
  }
  list_free(&named);
  return text_finish(&all);
}

void put_input_uncertainty(const view *v) {
  char *inputs = inputs_of(v);
  if (*inputs) {
    fprintf(v->out, "\nInput uncertainty: %s%% intervals that also cover the error of finite data\n\n",
            number_percent(v->found->summary->confidence).text);
    columns table = {0};
    if (v->scenarios > 1) columns_add(&table, ALIGN_LEFT, "scenario");
    columns_add(&table, ALIGN_LEFT, "result");
    columns_add(&table, ALIGN_HEADING, "mean");
    if (v->found->plan->compare) columns_add(&table, ALIGN_HEADING, "difference");
    columns_add(&table, ALIGN_LEFT, "add data to");
    columns_end_row(&table);
    for (size_t s = 0; s < v->scenarios; s++) add_scenario(v, &table, s);
    columns_write(&table, v->out);
    fputc('\n', v->out);
    view_say(v, "", "Resampled: %s. Beside an input is its share of the variance that the data cause.", inputs);
  }
  free(inputs);
}
