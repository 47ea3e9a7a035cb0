#include "cli/output/series.h"
#include "cli/output/view.h"

#include <stdlib.h>

static shown_name beside_of(const period_series *series) {
  return (shown_name){.has_theory = series->has_theory, .has_observed = series->has_observed};
}

static void add_period(view *v, columns *table, const period_results *all, size_t period) {
  bool has_any = false;
  for (size_t i = 0; i < all->count; i++) has_any |= all->series[i].estimates[period] != NULL;
  if (!has_any) return;
  add_owned(table, ALIGN_RIGHT, text_format("%zu", period + 1));
  columns_add(table, ALIGN_LEFT, period_results_label(v->found, all, period).text);
  for (size_t i = 0; i < all->count; i++)
    add_estimate(v, table, all->series[i].estimates[period], beside_of(&all->series[i]));
  columns_end_row(table);
}

void put_periods(view *v, size_t scenario) {
  period_results all = period_results_of(v->found, scenario);
  if (all.count) {
    if (v->has_table) fputc('\n', v->out);
    v->has_table = true;
    char *label = scenario_label(v->found->scenarios, scenario, LABEL_VARYING);
    if (v->scenarios > 1) view_say(v, "  ", "By period, with %s", label);
    free(label);
    columns table = view_table(v, 2);
    columns_add(&table, ALIGN_RIGHT, "#");
    columns_add(&table, ALIGN_LEFT, v->found->experiment->presentation.has_start ? "from" : "period");
    for (size_t i = 0; i < all.count; i++) {
      char *heading = label_of_series(v->found, v->found->names.items[all.series[i].name]);
      add_headings(&table, heading, beside_of(&all.series[i]));
      free(heading);
    }
    columns_end_row(&table);
    for (size_t period = 0; period < all.periods; period++) add_period(v, &table, &all, period);
    columns_write(&table, v->out);
  }
  period_results_free(&all);
}
