#include "cli/output/view.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_SWEEP_COLUMNS = 6, SCREEN_WIDTH = 80 };
enum { NEVER, MINOR, ORDINARY, HAS_THEORY, WATCHED };

static int interest(const view *v, size_t result) {
  const char *watched = v->found->plan->precision_on;
  des_traits traits = v->found->traits[result];
  if (watched && strcmp(v->found->names.items[result], watched) == 0) return WATCHED;
  /* A result that goes by period has a table of its own, unless single scenarios or replications are set side by side.
   */
  bool is_side_by_side = v->found->plan->compare || v->found->plan->keep_values;
  if (v->names[result].is_hidden || (is_of_period(v, result) && !(v->found->is_chosen && is_side_by_side)))
    return NEVER;
  if (traits & DES_IS_PART) return MINOR;
  if (des_kind_of(traits) == DES_MEASURE_RATE) return ORDINARY; /* in most sweeps, what comes in goes out */
  return v->names[result].has_theory ? HAS_THEORY : traits & DES_IS_DETAIL ? MINOR : ORDINARY;
}

/* Side by side, only a few results fit a screen. Theory takes a column of its own. */
static void choose_columns(view *v) {
  size_t room = v->found->is_chosen ? SIZE_MAX : DEFAULT_SWEEP_COLUMNS;
  for (int wanted = WATCHED; wanted >= MINOR; wanted--) {
    if (wanted == MINOR && room < DEFAULT_SWEEP_COLUMNS) break;
    for (size_t i = 0; i < v->found->names.count; i++) {
      size_t needed = v->names[i].has_theory ? 2 : 1;
      if (interest(v, i) != wanted || needed > room) continue;
      v->names[i].in_columns = true;
      room -= needed;
    }
  }
  for (size_t i = 0; i < v->found->names.count; i++)
    if (v->names[i].in_columns) v->columns[v->column_count++] = i;
}

view view_of(const results *found, FILE *out) {
  view v = {.found = found,
            .out = out,
            .first = results_choice(found) == SIZE_MAX ? 0 : results_choice(found),
            .scenarios = found->verdict ? 1 : found->summary->scenario_count,
            .width = found->plan->legacy ? 0 : SCREEN_WIDTH};
  v.names = new_array(found->names.count, sizeof *v.names);
  v.columns = new_array(found->names.count, sizeof *v.columns);
  const des_scenario *first = results_scenario(found, v.first);
  for (size_t s = v.first; s < v.first + v.scenarios; s++) {
    v.counts_differ |= results_scenario(found, s)->replications != first->replications;
    v.warmups_differ |= s > v.first && results_scenario(found, s)->warmup != first->warmup;
    const shown_result *shown;
    for (size_t i = 0; (shown = results_shown(found, s, i)); i++) {
      v.names[shown->name].has_theory |= !isnan(shown->estimate->theory);
      v.names[shown->name].has_observed |= !isnan(shown->estimate->observed);
    }
  }
  for (size_t i = 0; i < found->names.count; i++)
    v.names[i].is_hidden = results_hides(found, i) && !v.names[i].has_observed;
  for (size_t i = 0; i < found->scenarios->factor_count; i++) v.any_varies |= found->scenarios->factors[i].varies;
  choose_columns(&v);
  return v;
}

void view_free(view *v) {
  free(v->names);
  free(v->columns);
}

void view_say(const view *v, const char *indent, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = text_vformat(format, arguments);
  va_end(arguments);
  if (*text) put_wrapped(v->out, text, v->width ? v->width : SIZE_MAX, indent);
  free(text);
}

void add_owned(columns *table, alignment align, char *text) {
  columns_add(table, align, text);
  free(text);
}

static void add_margin(columns *table, des_traits traits, double half_width, const char *marks) {
  if (isnan(half_width))
    columns_add(table, ALIGN_JOINED, marks + (*marks == ' '));
  else
    add_owned(table, ALIGN_JOINED, text_format("± %s%s", figure_margin(traits, half_width).text, marks));
}

void add_interval(const view *v, columns *table, des_traits traits, double mean, double half_width, const char *marks) {
  columns_add(table, ALIGN_POINT, figure_of(v->found, traits, mean, half_width).text);
  add_margin(table, traits, half_width, marks);
}

static void add_beside(const view *v, columns *table, des_traits traits, double value, double half_width,
                       const char *mark) {
  columns_add(table, ALIGN_POINT, isnan(value) ? "" : figure_of(v->found, traits, value, half_width).text);
  columns_add(table, ALIGN_JOINED, mark);
}

void add_estimate(view *v, columns *table, const des_estimate *estimate, shown_name beside) {
  static const des_summary_entry absent = {
      .estimate = {.mean = NAN, .half_width = NAN, .theory = NAN, .observed = NAN}};
  const des_summary_entry *entry = estimate ? des_entry_of(estimate) : &absent;
  estimate = &entry->estimate;
  v->marked_missing |= entry->has_gaps;
  v->marked_unseen |= estimate->is_unseen;
  columns_add(table, ALIGN_POINT, figure_of_estimate(v->found, estimate).text);
  add_margin(table, entry->traits, estimate->is_unseen ? NAN : estimate->half_width, entry->has_gaps ? " ?" : "");
  if (beside.has_theory) {
    v->marked_disagreement |= estimate->disagrees;
    add_beside(v, table, entry->traits, estimate->theory, NAN, estimate->disagrees ? "!" : "");
  }
  if (beside.has_observed) {
    v->shows_observed = true;
    v->marked_unusual |= entry->observed_is_unusual;
    add_beside(v, table, entry->traits, estimate->observed, estimate->half_width,
               entry->observed_is_unusual ? "~" : "");
  }
}

void add_headings(columns *table, const char *label, shown_name beside) {
  columns_add(table, ALIGN_HEADING, label);
  if (beside.has_theory) columns_add(table, ALIGN_SUBHEADING, "theory");
  if (beside.has_observed) columns_add(table, ALIGN_SUBHEADING, "observed");
}
