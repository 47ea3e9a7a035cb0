#include "cli/fit/fit.h"

#include "cli/report/page.h"
#include "cli/run/repeat.h"
#include "cli/text/console.h"
#include "cli/text/csv_cells.h"

#include <stdlib.h>

enum { DIGITS = 15 };

static void put_csv_fit(FILE *out, const json_t *group, size_t rank, const json_t *fit) {
  static const char *const of_fit[] = {"log_likelihood", "aic", "bic", "ks", "mean", "sd"};
  static const char *const of_group[] = {"n", "censored", "rounding", "mean", "sd"};
  put_csv_text(out, text_at(group, "group"));
  fprintf(out, ",%zu,%s,%s", rank, text_at(fit, "family"),
          json_is_true(json_object_get(fit, "poor")) ? "true" : "false");
  for (size_t i = 0; i < COUNT_OF(of_fit); i++) add_csv_number(out, number_at(fit, of_fit[i]));
  for (size_t i = 0; i < COUNT_OF(of_group); i++) add_csv_number(out, number_at(group, of_group[i]));
  fputc(',', out);
  put_csv_text(out, text_at(fit, "line"));
  fputc('\n', out);
}

static void write_fits_as_csv(const json_t *survey, FILE *out) {
  fputs("group,rank,family,poor,log_likelihood,aic,bic,ks,mean,sd,n,censored,rounding,sample_mean,sample_sd,line\n",
        out);
  size_t i, rank;
  const json_t *group, *fit;
  json_array_foreach(json_object_get(survey, "groups"), i, group) {
    json_array_foreach(json_object_get(group, "fits"), rank, fit) put_csv_fit(out, group, rank + 1, fit);
  }
}

/* Without the parts that only serve the table and the page. */
static void write_fits_as_json(const json_t *survey, FILE *out) {
  json_t *copy = allocated(json_deep_copy(survey)), *group, *fit;
  size_t i, rank;
  json_array_foreach(json_object_get(copy, "groups"), i, group) {
    json_object_del(group, "plots");
    json_object_del(group, "title");
    json_array_foreach(json_object_get(group, "fits"), rank, fit) json_object_del(fit, "parameters_text");
  }
  json_dumpf(copy, out, JSON_INDENT(2) | JSON_SORT_KEYS | JSON_REAL_PRECISION(DIGITS));
  fputc('\n', out);
  json_decref(copy);
}

static void warn(const json_t *survey, const json_t *group, const char *lead, const char *text) {
  bool is_one = !json_object_get(survey, "by");
  char *whole = text_format("%s%s%s%s", is_one ? "" : text_at(group, "title"), is_one ? "" : ": ", lead, text);
  console_warning(whole);
  free(whole);
}

static void show_warnings(const json_t *survey) {
  size_t i, j;
  const json_t *group, *warning;
  json_array_foreach(json_object_get(survey, "groups"), i, group) {
    if (*text_at(group, "fault")) warn(survey, group, "not fitted: ", text_at(group, "fault"));
    json_array_foreach(json_object_get(group, "warnings"), j, warning)
        warn(survey, group, "", text_at(warning, "text"));
  }
}

static bool write_report(const options *chosen, json_t *survey, output *page) {
  char *command = repeat_command(chosen);
  json_t *data = allocated(json_pack("{sO ss ss}", "survey", survey, "command", command, "version", des_version()));
  fill_template("fit.html", data, output_begin(page));
  json_decref(data);
  free(command);
  return output_commit(page);
}

exit_status fit_run(const options *chosen, output *out, output *page) {
  static void (*const writers[])(const json_t *, FILE *) = {
      [FORMAT_TABLE] = fit_write_table, [FORMAT_JSON] = write_fits_as_json, [FORMAT_CSV] = write_fits_as_csv};
  exit_status status;
  json_t *survey = fit_survey(chosen, &status);
  if (!survey) return status;
  writers[chosen->format](survey, output_begin(out));
  bool written = output_commit(out);
  if (chosen->report) written &= write_report(chosen, survey, page);
  show_warnings(survey);
  json_decref(survey);
  return written ? STATUS_DONE : STATUS_FAILED;
}

void fit_point_from(const char *model) {
  static const char *const endings[] = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods"};
  for (size_t i = 0; i < COUNT_OF(endings); i++) {
    if (!text_ends_with(model, endings[i])) continue;
    text_builder word;
    put_shell_word(text_start(&word), model);
    char *quoted = text_finish(&word);
    console_say("%s looks like data, and a model is a Lua file; to fit distributions to it: desrun --fit %s", model,
                quoted);
    free(quoted);
  }
}
