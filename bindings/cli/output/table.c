/* Results for people: a row for each result of one scenario, or a row for each scenario of a sweep. */
#include "cli/output/results.h"
#include "cli/text/columns.h"
#include "cli/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_SWEEP_COLUMNS = 6, PROSE_WIDTH = 100 };

/* What is true of all scenarios or of some, which decides the columns and the footnotes. */
typedef struct view {
  const results *found;
  FILE *out;
  size_t scenarios;
  bool counts_differ, warmups_differ, any_varies;
  bool *has_theory, *in_columns; /* by result */
  size_t *columns, column_count; /* the results that are in columns */
  bool marked_disagreement, marked_missing;
} view;

static uint64_t sample_size(const des_scenario *scenario) {
  return scenario->batches && scenario->replications ? scenario->batches : scenario->replications;
}

enum { MINOR, ORDINARY, HAS_THEORY, WATCHED };

static int interest(const view *v, size_t result) {
  const char *name = v->found->names.items[result], *watched = v->found->plan->precision_on;
  if (watched && strcmp(name, watched) == 0) return WATCHED;
  return v->has_theory[result] ? HAS_THEORY : v->found->traits[result] & DES_IS_DETAIL ? MINOR : ORDINARY;
}

/* Side by side, only a few results fit a screen. Theory takes a column of its own. */
static void choose_columns(view *v) {
  size_t room = v->found->options->show.count ? SIZE_MAX : DEFAULT_SWEEP_COLUMNS;
  for (int wanted = WATCHED; wanted >= MINOR; wanted--) {
    if (wanted == MINOR && room < DEFAULT_SWEEP_COLUMNS) break;
    for (size_t i = 0; i < v->found->names.count; i++) {
      size_t needed = v->has_theory[i] ? 2 : 1;
      if (interest(v, i) != wanted || needed > room) continue;
      v->in_columns[i] = true;
      room -= needed;
    }
  }
  for (size_t i = 0; i < v->found->names.count; i++)
    if (v->in_columns[i]) v->columns[v->column_count++] = i;
}

static view view_of(const results *found, FILE *out) {
  view v = {.found = found, .out = out, .scenarios = found->summary->scenario_count};
  v.has_theory = new_array(found->names.count, sizeof(bool));
  v.columns = new_array(found->names.count, sizeof(size_t));
  v.in_columns = new_array(found->names.count, sizeof(bool));
  const des_scenario *first = results_scenario(found, 0);
  for (size_t s = 0; s < v.scenarios; s++) {
    v.counts_differ |= results_scenario(found, s)->replications != first->replications;
    v.warmups_differ |= s > 0 && results_scenario(found, s)->warmup != first->warmup;
    const shown_result *shown;
    for (size_t i = 0; (shown = results_shown(found, s, i)); i++)
      v.has_theory[shown->name] |= !isnan(shown->estimate->theory);
  }
  for (size_t i = 0; i < found->scenarios->factor_count; i++) v.any_varies |= found->scenarios->factors[i].varies;
  choose_columns(&v);
  return v;
}

static void put_line(FILE *out, const char *text) {
  char *line = text_as_line(text);
  if (*line) fprintf(out, "%s\n", line);
  free(line);
}

static void put_heading(const view *v) {
  const results *found = v->found;
  const des_scenario *first = results_scenario(found, 0);
  const char *each = v->scenarios > 1 ? " each" : "";
  char *fixed = scenario_label(found->scenarios, 0, LABEL_FIXED);
  put_line(v->out, found->experiment->outline.name);
  put_line(v->out, fixed);
  free(fixed);

  if (v->scenarios > 1) fprintf(v->out, "%s scenarios, ", number_grouped(v->scenarios).text);
  if (first->batches)
    fprintf(v->out, "one run%s in %s batches", each, number_grouped(first->batches).text);
  else if (found->plan->replication)
    fprintf(v->out, "replication %llu", (unsigned long long)found->plan->replication);
  else if (v->counts_differ)
    fprintf(v->out, "%s replication%s in all", number_grouped(found->replications).text, plural(found->replications));
  else
    fprintf(v->out, "%s replication%s%s", number_grouped(first->replications).text, plural(first->replications), each);
  if (isfinite(found->summary->duration))
    fprintf(v->out, ", duration %s", des_number_exact(found->summary->duration).text);
  if (!v->warmups_differ && (first->warmup > 0 || des_plan_chooses_warmup(found->plan)))
    fprintf(v->out, ", warm-up %s%s", des_number_exact(first->warmup).text,
            des_plan_chooses_warmup(found->plan) ? " (chosen by MSER-5)" : "");
  fprintf(v->out, ", seed %llu, %s event%s\n", (unsigned long long)found->summary->seed,
          number_grouped(found->events).text, plural(found->events));
  if (first->batches) fputs("Counts, minima and maxima are those of one batch\n", v->out);
  if (found->summary->partial) fputs("PARTIAL: the run did not finish, so these are partial results\n", v->out);
  fputc('\n', v->out);
}

static void add_interval(columns *table, double mean, double half_width, const char *marks) {
  char text[sizeof(des_number_text) + 16];
  columns_add(table, ALIGN_POINT, isnan(mean) ? "-" : number_rounded(mean, half_width).text);
  if (isnan(half_width))
    snprintf(text, sizeof text, "%s", marks + (*marks == ' '));
  else
    snprintf(text, sizeof text, "± %s%s", number_rounded(half_width, half_width).text, marks);
  columns_add(table, ALIGN_JOINED, text);
}

static void add_estimate(view *v, columns *table, size_t scenario, size_t result, bool with_theory) {
  const des_estimate *estimate = results_estimate(v->found, scenario, result);
  bool missing = estimate && !estimate->is_pooled && estimate->n < sample_size(results_scenario(v->found, scenario));
  v->marked_missing |= missing;
  add_interval(table, estimate ? estimate->mean : NAN, estimate ? estimate->half_width : NAN, missing ? " ?" : "");
  if (!with_theory) return;
  bool known = estimate && !isnan(estimate->theory), disagrees = known && estimate->disagrees;
  v->marked_disagreement |= disagrees;
  columns_add(table, ALIGN_POINT, known ? number_rounded(estimate->theory, NAN).text : "");
  columns_add(table, ALIGN_JOINED, disagrees ? "!" : "");
}

static size_t object_length(const char *name) { return strcspn(name, "."); }

/* Results of the model's own, which have no object, stay together. */
static bool same_group(const char *a, const char *b) {
  size_t length = object_length(a);
  if (!a[length] || !b[object_length(b)]) return !a[length] && !b[object_length(b)];
  return strncmp(a, b, length + 1) == 0;
}

static void put_results(view *v) {
  const text_list *names = &v->found->names;
  bool any_theory = false;
  for (size_t i = 0; i < names->count; i++) any_theory |= v->has_theory[i];
  char *interval = text_format("± %s%%", number_percent(v->found->summary->confidence).text);
  bool has_intervals = sample_size(results_scenario(v->found, 0)) > 1;

  columns table = {0};
  columns_add(&table, ALIGN_LEFT, "result");
  columns_add(&table, ALIGN_RIGHT, has_intervals ? "mean" : "value");
  columns_add(&table, ALIGN_JOINED, has_intervals ? interval : "");
  if (any_theory) columns_add(&table, ALIGN_RIGHT, "theory");
  columns_end_row(&table);
  for (size_t i = 0; i < names->count; i++) {
    if (i > 0 && !same_group(names->items[i - 1], names->items[i])) columns_end_row(&table);
    columns_add(&table, ALIGN_LEFT, names->items[i]);
    add_estimate(v, &table, 0, i, any_theory);
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
  free(interval);
}

static void add_scenario_headings(const view *v, columns *table) {
  if (v->scenarios > 1 && !v->any_varies) columns_add(table, ALIGN_RIGHT, "scenario");
  for (size_t i = 0; i < v->found->scenarios->factor_count; i++) {
    des_param param = des_scenario_param(v->found->scenarios, 0, i);
    if (v->found->scenarios->factors[i].varies)
      columns_add(table, des_is_numeric(param.value.type) ? ALIGN_RIGHT : ALIGN_LEFT, param.name);
  }
}

static void add_scenario(const view *v, columns *table, size_t scenario) {
  if (v->scenarios > 1 && !v->any_varies) columns_add(table, ALIGN_RIGHT, number_grouped(scenario + 1).text);
  for (size_t i = 0; i < v->found->scenarios->factor_count; i++) {
    if (!v->found->scenarios->factors[i].varies) continue;
    des_value value = des_scenario_param(v->found->scenarios, scenario, i).value;
    char *text = value_text(value);
    columns_add(table, des_is_numeric(value.type) ? ALIGN_POINT : ALIGN_LEFT, text);
    free(text);
  }
}

static void put_sweep(view *v) {
  const text_list *names = &v->found->names;
  columns table = {0};
  add_scenario_headings(v, &table);
  if (v->counts_differ) columns_add(&table, ALIGN_RIGHT, "replications");
  if (v->warmups_differ) columns_add(&table, ALIGN_RIGHT, "warm-up");
  for (size_t i = 0; i < names->count; i++) {
    if (v->in_columns[i]) columns_add(&table, ALIGN_HEADING, names->items[i]);
    if (v->in_columns[i] && v->has_theory[i]) columns_add(&table, ALIGN_HEADING, "theory");
  }
  columns_end_row(&table);
  for (size_t s = 0; s < v->scenarios; s++) {
    const des_scenario *scenario = results_scenario(v->found, s);
    add_scenario(v, &table, s);
    if (v->counts_differ) columns_add(&table, ALIGN_RIGHT, number_grouped(scenario->replications).text);
    if (v->warmups_differ)
      columns_add(&table, ALIGN_POINT, isnan(scenario->warmup) ? "-" : des_number_exact(scenario->warmup).text);
    for (size_t c = 0; c < v->column_count; c++)
      add_estimate(v, &table, s, v->columns[c], v->has_theory[v->columns[c]]);
    if (!results_scenario(v->found, s)->complete) columns_add(&table, ALIGN_LEFT, "partial");
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
}

static void put_differences(const view *v) {
  const text_list *names = &v->found->names;
  columns table = {0};
  bool any_marked = false;
  fputs("\nDifference from the first scenario, on the same random numbers\n\n", v->out);
  add_scenario_headings(v, &table);
  for (size_t i = 0; i < names->count; i++)
    if (v->in_columns[i]) columns_add(&table, ALIGN_HEADING, names->items[i]);
  columns_end_row(&table);
  for (size_t s = 1; s < v->scenarios; s++) {
    add_scenario(v, &table, s);
    for (size_t c = 0; c < v->column_count; c++) {
      const des_estimate *estimate = results_estimate(v->found, s, v->columns[c]);
      double difference = estimate ? estimate->difference : NAN,
             width = estimate ? estimate->difference_half_width : NAN;
      any_marked |= fabs(difference) > width;
      add_interval(&table, difference, width, fabs(difference) > width ? " *" : "");
    }
    columns_end_row(&table);
  }
  columns_write(&table, v->out);
  fprintf(v->out, "\nEach result's intervals hold together at %s%%.%s\n",
          number_percent(v->found->summary->confidence).text, any_marked ? " * marks one that excludes 0." : "");
}

static void put_values(const view *v) {
  const text_list *names = &v->found->names;
  columns table = {0};
  add_scenario_headings(v, &table);
  columns_add(&table, ALIGN_RIGHT, results_unit(v->found));
  for (size_t i = 0; i < names->count; i++)
    if (v->in_columns[i]) columns_add(&table, ALIGN_RIGHT, names->items[i]);
  columns_end_row(&table);
  for (size_t s = 0; s < v->scenarios; s++) {
    const des_scenario *scenario = results_scenario(v->found, s);
    for (size_t row = 0; row < scenario->value_count; row++) {
      add_scenario(v, &table, s);
      columns_add(&table, ALIGN_RIGHT, des_number_exact((double)scenario->value_numbers[row]).text);
      for (size_t c = 0; c < v->column_count; c++) {
        const des_estimate *estimate = results_estimate(v->found, s, v->columns[c]);
        bool known = estimate && !isnan(estimate->values[row]);
        columns_add(&table, ALIGN_POINT, known ? number_rounded(estimate->values[row], NAN).text : "-");
      }
      columns_end_row(&table);
    }
  }
  fputc('\n', v->out);
  columns_write(&table, v->out);
}

static void put_left_out(const view *v) {
  size_t column = 0;
  for (size_t i = 0; i < v->found->names.count; i++) {
    if (v->in_columns[i]) continue;
    char *name = text_as_line(v->found->names.items[i]);
    if (column == 0)
      column = (size_t)fprintf(v->out, "\nAlso measured (choose with --show):");
    else
      fputc(',', v->out);
    bool wraps = column + text_width(name) + 2 > PROSE_WIDTH;
    fprintf(v->out, "%s%s", wraps ? "\n  " : " ", name);
    column = (wraps ? 0 : column) + text_width(name) + 2;
    free(name);
  }
  if (column) fputc('\n', v->out);
}

static void put_footnotes(const view *v) {
  bool explains_interval = v->scenarios > 1 && !v->found->plan->replication;
  if (explains_interval || v->marked_disagreement || v->marked_missing) fputc('\n', v->out);
  if (explains_interval)
    fprintf(v->out, "Means ± the half-width of their %s%% confidence interval.\n",
            number_percent(v->found->summary->confidence).text);
  if (v->marked_disagreement)
    fputs("! disagrees with theory by more than chance explains. Suspect the model, the formula, a run that has not\n"
          "  settled, or heavy tails (as of pareto), whose rare large values need far longer runs.\n",
          v->out);
  if (v->marked_missing) fprintf(v->out, "? was not observed in every %s.\n", results_unit(v->found));
}

void write_table(const results *found, FILE *out) {
  const des_plan *plan = found->plan;
  view v = view_of(found, out);
  put_heading(&v);
  if (found->names.count == 0) {
    fputs("No results: nothing with a name was observed. Try sim:tally(\"wait\"), sim:queue or sim:result.\n", out);
  } else {
    (v.scenarios > 1 ? put_sweep : put_results)(&v);
    put_footnotes(&v);
    if (plan->compare && v.scenarios > 1) put_differences(&v);
    if (plan->keep_values) put_values(&v);
    if (v.scenarios > 1 || plan->keep_values) put_left_out(&v);
  }
  free(v.has_theory);
  free(v.in_columns);
  free(v.columns);
}
