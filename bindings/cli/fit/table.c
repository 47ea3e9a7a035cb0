/* Fits for people: for each group the ranking, the line to paste, and a histogram with the best fit marked on it. */
#include "cli/fit/fit.h"

#include "cli/text/columns.h"
#include "cli/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BAR_WIDTH = 44 };

static void add_taken(columns *table, alignment align, char *text) {
  columns_add(table, align, text);
  free(text);
}

static void put_taken_line(FILE *out, char *text) {
  char *line = text_as_line(text);
  fprintf(out, "%s\n", line);
  free(line);
  free(text);
}

static void add_moments(columns *table, const json_t *of, double sample_sd) {
  static const char *const keys[] = {"mean", "sd"};
  for (size_t i = 0; i < COUNT_OF(keys); i++) {
    double value = number_at(of, keys[i]);
    if (isinf(value))
      columns_add(table, ALIGN_RIGHT, "infinite");
    else if (fabs(value) > 1e9 * sample_sd && number_at(of, "sd") > 1e3 * sample_sd)
      add_taken(table, ALIGN_RIGHT, text_format("%.2g", value));
    else
      columns_add(table, ALIGN_RIGHT, number_rounded(value, sample_sd / 100).text);
  }
}

static void put_ranking(FILE *out, const json_t *group) {
  static const char *const headings[] = {"BIC", "KS", "", "mean", "sd"};
  double sd = number_at(group, "sd");
  columns table = {0};
  columns_add(&table, ALIGN_LEFT, "family");
  for (size_t i = 0; i < COUNT_OF(headings); i++) columns_add(&table, ALIGN_RIGHT, headings[i]);
  columns_add(&table, ALIGN_LEFT, "parameters");
  columns_end_row(&table);
  columns_add(&table, ALIGN_LEFT, number_at(group, "censored") > 0 ? "the values, as cut off" : "the values");
  for (size_t i = 0; i < 3; i++) columns_add(&table, ALIGN_RIGHT, "");
  add_moments(&table, group, sd);
  columns_end_row(&table);
  size_t rank;
  const json_t *fit;
  json_array_foreach(json_object_get(group, "fits"), rank, fit) {
    columns_add(&table, ALIGN_LEFT, text_at(fit, "family"));
    add_taken(&table, ALIGN_RIGHT, text_format("%.1f", number_at(fit, "bic")));
    add_taken(&table, ALIGN_RIGHT, text_format("%.4f", number_at(fit, "ks")));
    columns_add(&table, ALIGN_LEFT, json_is_true(json_object_get(fit, "poor")) ? "poor" : "");
    add_moments(&table, fit, sd);
    columns_add(&table, ALIGN_LEFT, text_at(fit, "parameters_text"));
    columns_end_row(&table);
  }
  columns_write(&table, out);
}

/* Families in a row that share a reason share a line. */
static void put_skipped(FILE *out, const json_t *skipped) {
  size_t i;
  const json_t *entry;
  if (json_array_size(skipped)) fputs("\nNot fitted:\n", out);
  json_array_foreach(skipped, i, entry) {
    const char *reason = text_at(entry, "reason");
    bool is_first = i == 0 || strcmp(reason, text_at(json_array_get(skipped, i - 1), "reason")) != 0;
    fprintf(out, "%s%s", is_first ? "  " : ", ", text_at(entry, "family"));
    if (strcmp(reason, text_at(json_array_get(skipped, i + 1), "reason")) != 0) fprintf(out, ": %s\n", reason);
  }
}

static double item(const json_t *histogram, const char *key, size_t index) {
  return json_number_value(json_array_get(json_object_get(histogram, key), index));
}

static char *bar(double observed, double fitted, double tallest) {
  long length = lround(ceil(observed / tallest * BAR_WIDTH - 0.5)), mark = lround(fitted / tallest * BAR_WIDTH);
  text_builder text;
  FILE *out = text_start(&text);
  for (long i = 1; i <= length || i <= mark; i++) fputs(i == mark ? "o" : i <= length ? "█" : " ", out);
  return text_finish(&text);
}

static void put_histogram(FILE *out, const json_t *histogram) {
  size_t bins = json_array_size(json_object_get(histogram, "observed"));
  double tallest = 1e-9, width = item(histogram, "edges", 1) - item(histogram, "edges", 0);
  for (size_t i = 0; i < bins; i++)
    tallest = fmax(tallest, fmax(item(histogram, "observed", i), item(histogram, "fitted", i)));
  columns table = {0};
  static const char *const headings[] = {"from", "values", "fit"};
  for (size_t i = 0; i < COUNT_OF(headings); i++) columns_add(&table, ALIGN_RIGHT, headings[i]);
  columns_add(&table, ALIGN_LEFT, "█ the values  o the best fit");
  columns_end_row(&table);
  for (size_t i = 0; i < bins; i++) {
    double observed = item(histogram, "observed", i), fitted = item(histogram, "fitted", i);
    columns_add(&table, ALIGN_POINT,
                number_rounded(item(histogram, "edges", i) + number_at(histogram, "inset"), width).text);
    add_taken(&table, ALIGN_RIGHT, text_format("%.1f%%", 100 * observed));
    add_taken(&table, ALIGN_RIGHT, text_format("%.1f%%", 100 * fitted));
    add_taken(&table, ALIGN_LEFT, bar(observed, fitted, tallest));
    columns_end_row(&table);
  }
  fputc('\n', out);
  columns_write(&table, out);
  double outside = number_at(histogram, "outside");
  if (outside > 1e-9) fprintf(out, "%.3g%% of the values lie outside the plot.\n", 100 * outside);
}

static void put_facts(FILE *out, const json_t *group) {
  uint64_t count = (uint64_t)number_at(group, "n");
  fprintf(out, "%s value%s", number_grouped(count).text, plural(count));
  if (number_at(group, "censored") > 0)
    fprintf(out, ", %s of them censored", number_grouped((uint64_t)number_at(group, "censored")).text);
  if (!isnan(number_at(group, "min")))
    fprintf(out, ", from %s to %s", number_rounded(number_at(group, "min"), NAN).text,
            number_rounded(number_at(group, "max"), NAN).text);
  if (number_at(group, "rounding") > 0) fprintf(out, ", rounded to %.6g", number_at(group, "rounding"));
  fputc('\n', out);
}

void fit_write_table(const json_t *survey, FILE *out) {
  size_t i;
  const json_t *group;
  json_array_foreach(json_object_get(survey, "groups"), i, group) {
    if (i > 0) fputs("\n\n", out);
    put_taken_line(out, text_format("%s: %s", text_at(survey, "file"), text_at(group, "title")));
    put_facts(out, group);
    if (*text_at(group, "fault")) {
      put_taken_line(out, text_format("Not fitted: %s", text_at(group, "fault")));
      continue;
    }
    fputc('\n', out);
    put_ranking(out, group);
    put_skipped(out, json_object_get(group, "skipped"));
    put_histogram(out, json_object_get(json_object_get(group, "plots"), "text"));
    fputs("\nThe best fit, for a model:\n", out);
    put_taken_line(out, text_format("  %s", text_at(json_array_get(json_object_get(group, "fits"), 0), "line")));
  }
}
