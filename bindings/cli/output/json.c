#include "cli/output/json.h"

#include "cli/output/results.h"
#include "cli/text/number.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>

void put_json_text(FILE *out, const char *text) {
  char *valid = text_as_utf8(text);
  json_t *string = allocated(json_string(valid));
  json_dumpf(string, out, JSON_ENCODE_ANY);
  json_decref(string);
  free(valid);
}

void put_json_number(FILE *out, double number) {
  if (isnan(number))
    fputs("null", out);
  else if (isinf(number))
    fputs(number > 0 ? "\"Infinity\"" : "\"-Infinity\"", out);
  else
    fputs(number_float(number + 0.0).text, out); /* the sum drops the sign of zero, as SQLite does */
}

static const char *truth(bool value) { return value ? "true" : "false"; }

void put_json_value(FILE *out, des_value value) {
  switch (value.type) {
  case DES_TYPE_NIL: fputs("null", out); break;
  case DES_TYPE_NUMBER: put_json_number(out, value.number); break;
  case DES_TYPE_INTEGER: fprintf(out, "%" PRId64, value.integer); break;
  case DES_TYPE_BOOLEAN: fputs(truth(value.boolean), out); break;
  default: put_json_text(out, value.string);
  }
}

static void put_number_after(FILE *out, const char *lead, double number) {
  fputs(lead, out);
  put_json_number(out, number);
}

static void put_text_after(FILE *out, const char *lead, const char *text) {
  fputs(lead, out);
  put_json_text(out, text);
}

static void open_interval(FILE *out, double mean, double half_width, uint64_t n) {
  put_number_after(out, "{ \"mean\": ", mean);
  put_number_after(out, ", \"half_width\": ", half_width);
  fprintf(out, ", \"n\": %" PRIu64, n);
}

static void put_estimate(FILE *out, const des_estimate *estimate, size_t value_count) {
  open_interval(out, estimate->mean, estimate->half_width, estimate->n);
  if (!isnan(estimate->theory)) {
    put_number_after(out, ", \"theory\": ", estimate->theory);
    fprintf(out, ", \"disagrees\": %s", truth(estimate->disagrees));
  }
  if (!isnan(estimate->difference)) {
    fputs(", \"difference\": ", out);
    open_interval(out, estimate->difference, estimate->difference_half_width, estimate->pairs);
    fputs(" }", out);
  }
  if (estimate->values) {
    fputs(", \"values\": [", out);
    for (size_t i = 0; i < value_count; i++) put_number_after(out, i ? ", " : "", estimate->values[i]);
    fputs("]", out);
  }
  fputs(" }", out);
}

static void put_params(FILE *out, const scenario_grid *grid, size_t scenario) {
  fputs("      \"params\": {", out);
  for (size_t i = 0; i < grid->param_count; i++) {
    des_param param = grid_param(grid, scenario, i);
    put_text_after(out, i ? ", " : " ", param.name);
    fputs(": ", out);
    put_json_value(out, param.value);
  }
  fputs(grid->param_count ? " }" : "}", out);
}

static void put_results(FILE *out, const results *found, size_t scenario) {
  size_t written = 0;
  fputs(",\n      \"results\": {", out);
  for (size_t i = 0; i < found->names.count; i++) {
    const des_estimate *estimate = results_estimate(found, scenario, i);
    if (!estimate) continue;
    put_text_after(out, written++ ? ",\n        " : "\n        ", estimate->name);
    fputs(": ", out);
    put_estimate(out, estimate, results_scenario(found, scenario)->value_count);
  }
  fputs(written ? "\n      }" : "}", out);
}

/* Warnings come by scenario, so `next` walks through them once. */
static void put_warnings(FILE *out, const des_summary *summary, size_t scenario, size_t *next) {
  size_t written = 0;
  fputs(",\n      \"warnings\": [", out);
  for (const des_warning *warning; (warning = des_summary_warning(summary, *next)); ++*next) {
    if (warning->scenario != scenario) break;
    fputs(written++ ? ",\n" : "\n", out);
    put_text_after(out, "        { \"kind\": ", warning->kind);
    put_text_after(out, ", \"text\": ", warning->text);
    fputs(" }", out);
  }
  fputs(written ? "\n      ]" : "]", out);
}

static void put_run(FILE *out, const results *found, size_t index) {
  const des_scenario *scenario = results_scenario(found, index);
  fprintf(out, ",\n      \"replications\": %" PRIu64, scenario->replications);
  if (scenario->batches) fprintf(out, ",\n      \"batches\": %" PRIu64, scenario->batches);
  fprintf(out, ",\n      \"events\": %" PRIu64, scenario->events);
  put_number_after(out, ",\n      \"warmup\": ", scenario->warmup);
  fprintf(out, ",\n      \"partial\": %s", truth(found->scenario_partial[index]));
  if (!found->options->experiment.keep_values) return;
  fputs(",\n      \"value_numbers\": [", out);
  for (size_t i = 0; i < scenario->value_count; i++)
    fprintf(out, "%s%" PRIu64, i ? ", " : "", scenario->value_numbers[i]);
  fputs("]", out);
}

void write_json(const results *found, FILE *out) {
  const des_summary *summary = found->summary;
  fprintf(out, "{\n  \"format\": %d", JSON_FORMAT);
  put_text_after(out, ",\n  \"model\": ", found->model_name);
  fprintf(out, ",\n  \"seed\": %" PRIu64, summary->seed);
  put_number_after(out, ",\n  \"confidence\": ", summary->confidence);
  put_number_after(out, ",\n  \"duration\": ", isinf(summary->duration) ? NAN : summary->duration);
  fprintf(out, ",\n  \"partial\": %s,\n  \"scenarios\": [", truth(found->partial));
  size_t next_warning = 0;
  for (size_t i = 0; i < summary->scenario_count; i++) {
    fputs(i ? ",\n    {\n" : "\n    {\n", out);
    put_params(out, found->grid, i);
    put_run(out, found, i);
    put_results(out, found, i);
    put_warnings(out, summary, i, &next_warning);
    fputs("\n    }", out);
  }
  fputs("\n  ]\n}\n", out);
}
