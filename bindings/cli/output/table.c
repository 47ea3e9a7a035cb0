/* Results for people: a row for each result of one scenario, or a row for each scenario of a sweep. */
#include "cli/output/view.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LEGACY_PROSE_WIDTH = 100 };

static uint64_t sample_size(const des_scenario *scenario) {
  return scenario->batches && scenario->replications ? scenario->batches : scenario->replications;
}

static size_t object_length(const char *name) { return strcspn(name, "."); }

/* Results of the model's own, which have no object, stay together. */
static bool same_group(const char *a, const char *b) {
  size_t length = object_length(a);
  if (!a[length] || !b[object_length(b)]) return !a[length] && !b[object_length(b)];
  return strncmp(a, b, length + 1) == 0;
}

static void put_run(const view *v, FILE *out) {
  const results *found = v->found;
  const des_scenario *first = results_scenario(found, v->first);
  const char *each = v->scenarios > 1 ? " each" : "";
  bool is_chosen = des_plan_chooses_warmup(found->plan), is_fresh = found->verdict && found->verdict->decision.is_fresh;
  if (v->scenarios > 1) fprintf(out, "%s scenarios, ", number_grouped(v->scenarios).text);
  if (first->batches)
    fprintf(out, "one run%s in %s batches", each, number_grouped(first->batches).text);
  else if (found->plan->replication)
    fprintf(out, "replication %" PRIu64, found->plan->replication);
  else if (v->counts_differ || found->plan->sensitivity)
    fprintf(out, "%s replication%s in all", number_grouped(found->replications).text, plural(found->replications));
  else
    fprintf(out, "%s%s replication%s%s", number_grouped(first->replications).text, is_fresh ? " fresh" : "",
            plural(first->replications), each);
  if (isfinite(found->summary->duration))
    fprintf(out, ", duration %s%s", figure_of_time(found, found->summary->duration).text,
            found->plan->drain ? " and then drained" : "");
  if (!v->warmups_differ && (first->warmup > 0 || is_chosen))
    fprintf(out, ", warm-up %s%s", figure_of_time(found, first->warmup).text, is_chosen ? " (chosen by MSER-5)" : "");
  fprintf(out, ", seed %" PRIu64 ", %s event%s", found->summary->seed, number_grouped(found->events).text,
          plural(found->events));
}

static void put_heading(const view *v) {
  const results *found = v->found;
  const char *description = found->experiment->presentation.description;
  char *fixed = scenario_label(found->scenarios, 0, LABEL_FIXED);
  view_say(v, "", "%s", found->experiment->outline.name);
  if (description) put_paragraph(v->out, description, v->width);
  view_say(v, "  ", "%s", fixed);
  free(fixed);
  text_builder line;
  put_run(v, text_start(&line));
  char *run = text_finish(&line);
  view_say(v, "  ", "%s", run);
  free(run);
  if (results_scenario(found, 0)->batches) fputs("Counts, minima and maxima are those of one batch\n", v->out);
  if (found->plan->unpooled && !found->plan->legacy)
    fputs("Each figure is the mean of the replications' own, and is not pooled\n", v->out);
  if (found->summary->partial) fputs("PARTIAL: the run did not finish, so these are partial results\n", v->out);
}

static bool has_own_row(const view *v, size_t result) {
  return !v->names[result].is_hidden && !is_of_period(v, result);
}

static void put_results(view *v) {
  const text_list *names = &v->found->names;
  shown_name beside = {0};
  size_t rows = 0;
  for (size_t i = 0; i < names->count; i++) {
    if (!has_own_row(v, i)) continue;
    rows++;
    beside.has_theory |= v->names[i].has_theory;
    beside.has_observed |= v->names[i].has_observed;
  }
  if (!rows) return;
  bool has_intervals = sample_size(results_scenario(v->found, v->first)) > 1;
  columns table = view_table(v, 1);
  columns_add(&table, ALIGN_LEFT, "result");
  columns_add(&table, ALIGN_RIGHT, has_intervals ? "mean" : "value");
  add_owned(&table, ALIGN_JOINED,
            has_intervals ? text_format("± %s%%", number_percent(v->found->summary->confidence).text) : text_copy(""));
  if (beside.has_theory) columns_add(&table, v->width ? ALIGN_SUBHEADING : ALIGN_RIGHT, "theory");
  if (beside.has_observed) columns_add(&table, ALIGN_SUBHEADING, "observed");
  columns_end_row(&table);
  const char *previous = NULL;
  for (size_t i = 0; i < names->count; i++) {
    if (!has_own_row(v, i)) continue;
    if (previous && !same_group(previous, names->items[i])) columns_end_row(&table);
    previous = names->items[i];
    add_owned(&table, ALIGN_LEFT, label_of(v->found, names->items[i]));
    add_estimate(v, &table, results_estimate(v->found, v->first, i), beside);
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
  v->has_table = true;
}

static bool needs_numbers(const view *v) {
  return v->scenarios > 1 && !v->any_varies && !v->found->scenarios->has_names;
}

/* Starts a table whose rows are scenarios, with the headings of what tells them apart. */
static columns table_of_scenarios(const view *v) {
  const des_scenarios *scenarios = v->found->scenarios;
  columns table = view_table(v, 0);
  if (needs_numbers(v) || scenarios->has_names)
    columns_add(&table, needs_numbers(v) ? ALIGN_RIGHT : ALIGN_LEFT, "scenario");
  for (size_t i = 0; i < scenarios->factor_count; i++) {
    des_param param = des_scenario_param(scenarios, 0, i);
    if (scenarios->factors[i].varies)
      add_owned(&table, des_is_numeric(param.value.type) ? ALIGN_RIGHT : ALIGN_LEFT, label_of(v->found, param.name));
  }
  /* Many parameters would fill every part of a wide table. */
  table.keys = scenarios->has_names ? 1 : table.next_column;
  return table;
}

static void add_scenario(const view *v, columns *table, size_t scenario) {
  const des_scenarios *scenarios = v->found->scenarios;
  const char *name = des_scenario_name(scenarios, scenario);
  if (needs_numbers(v) || scenarios->has_names)
    columns_add(table, needs_numbers(v) ? ALIGN_RIGHT : ALIGN_LEFT, name ? name : number_grouped(scenario + 1).text);
  for (size_t i = 0; i < scenarios->factor_count; i++) {
    des_value value = des_scenario_param(scenarios, scenario, i).value;
    if (scenarios->factors[i].varies)
      add_owned(table, des_is_numeric(value.type) ? ALIGN_POINT : ALIGN_LEFT, value_text(value));
  }
}

static void put_sweep(view *v) {
  if (!v->column_count) return;
  columns table = table_of_scenarios(v);
  if (v->counts_differ) columns_add(&table, ALIGN_RIGHT, "replications");
  if (v->warmups_differ) columns_add(&table, ALIGN_RIGHT, "warm-up");
  for (size_t c = 0; c < v->column_count; c++) {
    char *label = label_of(v->found, v->found->names.items[v->columns[c]]);
    add_headings(&table, label, v->names[v->columns[c]]);
    free(label);
  }
  columns_end_row(&table);
  for (size_t s = 0; s < v->scenarios; s++) {
    const des_scenario *scenario = results_scenario(v->found, s);
    add_scenario(v, &table, s);
    if (v->counts_differ) columns_add(&table, ALIGN_RIGHT, number_grouped(scenario->replications).text);
    if (v->warmups_differ)
      columns_add(&table, ALIGN_POINT, isnan(scenario->warmup) ? "-" : figure_of_time(v->found, scenario->warmup).text);
    for (size_t c = 0; c < v->column_count; c++)
      add_estimate(v, &table, results_estimate(v->found, s, v->columns[c]), v->names[v->columns[c]]);
    if (!scenario->complete) columns_add(&table, v->width ? ALIGN_JOINED : ALIGN_LEFT, "partial");
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
  v->has_table = true;
}

static void add_column_headings(const view *v, columns *table, alignment align) {
  for (size_t c = 0; c < v->column_count; c++)
    add_owned(table, align, label_of(v->found, v->found->names.items[v->columns[c]]));
  columns_end_row(table);
}

static void put_differences(const view *v) {
  bool any_marked = false;
  fputs("\nDifference from the first scenario, on the same random numbers\n\n", v->out);
  columns table = table_of_scenarios(v);
  add_column_headings(v, &table, ALIGN_HEADING);
  for (size_t s = 1; s < v->scenarios; s++) {
    add_scenario(v, &table, s);
    for (size_t c = 0; c < v->column_count; c++) {
      const des_estimate *estimate = results_estimate(v->found, s, v->columns[c]);
      double difference = estimate ? estimate->difference : NAN,
             width = estimate ? estimate->difference_half_width : NAN;
      any_marked |= fabs(difference) > width;
      add_interval(v, &table, v->found->traits[v->columns[c]], difference, width, fabs(difference) > width ? " *" : "");
    }
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
  fprintf(v->out, "\nEach result's intervals hold together at %s%%.%s\n",
          number_percent(v->found->summary->confidence).text, any_marked ? " * marks one that excludes 0." : "");
}

static void put_values(const view *v) {
  columns table = table_of_scenarios(v);
  columns_add(&table, ALIGN_RIGHT, results_unit(v->found));
  table.keys = table.next_column;
  add_column_headings(v, &table, ALIGN_RIGHT);
  for (size_t s = v->first; s < v->first + v->scenarios; s++) {
    const des_scenario *scenario = results_scenario(v->found, s);
    for (size_t row = 0; row < scenario->value_count; row++) {
      add_scenario(v, &table, s);
      columns_add(&table, ALIGN_RIGHT, des_number_exact((double)scenario->value_numbers[row]).text);
      for (size_t c = 0; c < v->column_count; c++) {
        const des_estimate *estimate = results_estimate(v->found, s, v->columns[c]);
        columns_add(
            &table, ALIGN_POINT,
            figure_of(v->found, v->found->traits[v->columns[c]], estimate ? estimate->values[row] : NAN, NAN).text);
      }
      columns_end_row(&table);
    }
  }
  fputc('\n', v->out);
  columns_write(&table, v->out);
}

/* A run of indexed names is given once, as name[*]. */
static void put_left_out(const view *v) {
  text_builder list;
  FILE *out = text_start(&list);
  const char *previous = NULL;
  for (size_t i = 0; i < v->found->names.count; i++) {
    const char *name = v->found->names.items[i];
    size_t stem = strlen(name);
    if (v->width) index_in(name, &stem);
    bool is_in_a_table = v->names[i].in_columns || (is_of_period(v, i) && (v->found->is_chosen || v->scenarios == 1));
    if (is_in_a_table || v->names[i].is_hidden || (name[stem] && previous && strncmp(previous, name, stem + 1) == 0))
      continue;
    fprintf(out, "%s%.*s%s", previous ? ", " : "Also measured (choose with --show): ", (int)stem, name,
            name[stem] ? "[*]" : "");
    previous = name;
  }
  char *text = text_finish(&list);
  if (previous) fputc('\n', v->out);
  if (previous) put_wrapped(v->out, text, v->width ? v->width : LEGACY_PROSE_WIDTH, "  ");
  free(text);
}

static void put_footnotes(const view *v) {
  des_number_text confidence = number_percent(v->found->summary->confidence);
  bool explains_interval = v->scenarios > 1 && !v->found->plan->replication;
  if (explains_interval || v->marked_disagreement || v->marked_missing || v->marked_unseen || v->shows_observed)
    fputc('\n', v->out);
  if (explains_interval)
    fprintf(v->out, "Means ± the half-width of their %s%% confidence interval.\n", confidence.text);
  if (v->marked_disagreement)
    put_wrapped(
        v->out,
        "! disagrees with theory by more than chance explains. Suspect the model, the formula, a run that has not "
        "settled, or heavy tails (as of pareto), whose rare large values need far longer runs.",
        v->width ? v->width : LEGACY_PROSE_WIDTH + 10, "  ");
  if (v->marked_missing) fprintf(v->out, "? was not observed in every %s.\n", results_unit(v->found));
  if (v->marked_unseen)
    view_say(v, "  ", "< or > is a %s%% bound on what never happened in these runs, though it could have.",
             confidence.text);
  if (v->shows_observed)
    view_say(v, "  ", "Observed values are measurements, with chance of their own, so a small gap proves nothing.");
  if (v->marked_unusual)
    view_say(v, "  ", "~ is farther from the mean than %s%% of single runs would be: check the model and its inputs.",
             confidence.text);
}

static void put_all_results(view *v) {
  const results *found = v->found;
  fputc('\n', v->out);
  if (found->names.count == 0) {
    fputs("No results: nothing with a name was observed. Try sim:tally(\"wait\"), sim:queue or sim:result.\n", v->out);
    return;
  }
  (v->scenarios > 1 ? put_sweep : put_results)(v);
  bool has_period_tables =
      v->scenarios == 1 || (found->is_chosen && !found->plan->compare && !found->plan->keep_values);
  for (size_t s = 0; has_period_tables && s < v->scenarios; s++) put_periods(v, v->first + s);
  put_footnotes(v);
  if (found->plan->compare && v->scenarios > 1) put_differences(v);
  put_input_uncertainty(v);
  if (found->plan->keep_values) put_values(v);
  if (v->scenarios > 1 || found->plan->keep_values) put_left_out(v);
}

void write_table(const results *found, FILE *out) {
  view v = view_of(found, out);
  if (found->verdict) {
    put_answer(&v);
    fputc('\n', out);
  }
  put_heading(&v);
  /* A choice's many results would push the answer off the screen. */
  bool has_choice = results_choice(found) != SIZE_MAX;
  if (!found->verdict || (has_choice && (found->is_chosen || found->plan->keep_values))) {
    put_all_results(&v);
  } else if (has_choice) {
    put_footnotes(&v);
    fputs("\nFor all the results of this scenario, add --show '*'\n", out);
  }
  view_free(&v);
}
