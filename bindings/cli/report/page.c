/* --report: the template, with its styles, scripts and data put in. Users' text reaches the page only as JSON, and the
 * scripts only ever make text nodes of it. */
#include "cli/report/page.h"

#include "cli/output/figures.h"
#include "cli/report/decision.h"
#include "cli/report/record.h"
#include "cli/report/recorded.h"
#include "cli/run/repeat.h"
#include "cli/text/number.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_SCENARIOS = 1000, MOST_WITH_STEPS = 2, DIGITS = 12 };

extern const struct {
  const char *name, *bytes;
  size_t size;
} report_files[];

/* Scenarios */

static const plotted *plotted_of(const records *shown, size_t scenario) {
  for (size_t i = 0; shown && i < shown->plot_count; i++)
    if (shown->plots[i].scenario == scenario) return &shown->plots[i];
  return NULL;
}

static json_t *scenario_of(const results *found, size_t index, const records *shown) {
  const plotted *drawn = plotted_of(shown, index);
  const des_scenario *scenario = results_scenario(found, index);
  json_t *params = json_array(), *estimates = json_array();
  for (size_t i = 0; i < found->scenarios->factor_count; i++) {
    des_value value = des_scenario_param(found->scenarios, index, i).value;
    bool is_numeric = value.type == DES_TYPE_NUMBER || value.type == DES_TYPE_INTEGER;
    append(params, json_pack("{so so}", "text", taken_text(value_text(value)), "number",
                             number(is_numeric ? value.number : NAN)));
  }
  for (size_t i = 0; i < found->names.count; i++)
    if (is_listed(found, i)) append(estimates, estimate_of(found, results_estimate(found, index, i)));
  json_t *made = json_pack("{so so sb}", "params", params, "results", estimates, "partial", !scenario->complete);
  set(made, "number", number((double)index + 1));
  set(made, "replications", number((double)scenario->replications));
  set(made, "batches", number((double)scenario->batches));
  set(made, "warmup", number(scenario->warmup));
  set(made, "periods", periods_of(found, index));
  if (des_scenario_name(found->scenarios, index)) set(made, "name", text(des_scenario_name(found->scenarios, index)));
  if (drawn) set(made, "plots", plots_of(drawn->recording, drawn < shown->plots + MOST_WITH_STEPS));
  if (drawn) set(made, "survey", survey_data(drawn->survey, found, index));
  return made;
}

/* Of an exploration only the choice has all its results. With no choice, the first gives the fixed parameters. */
static json_t *scenario_list(const records *shown, const results *found) {
  json_t *scenarios = json_array();
  if (found->verdict) {
    size_t index = has_choice(found) ? results_choice(found) : 0;
    append(scenarios, scenario_of(found, index, shown));
    return scenarios;
  }
  for (size_t i = 0; i < found->summary->scenario_count; i++) {
    if (i < MOST_SCENARIOS || plotted_of(shown, i)) append(scenarios, scenario_of(found, i, shown));
  }
  return scenarios;
}

/* The whole */

static des_status add_input(const des_input *input, void *inputs) {
  if (*input->hash) append(inputs, json_pack("{so so}", "path", text(input->path), "hash", text(input->hash)));
  return DES_OK;
}

static void add_lists(json_t *data, const results *found, const des_model *model) {
  json_t *params = json_array(), *names = json_array(), *measures = json_array(), *warnings = json_array(),
         *inputs = json_array();
  for (size_t i = 0; i < found->scenarios->factor_count; i++)
    append(params,
           json_pack("{so sb}", "name", taken_text(label_of(found, des_scenario_param(found->scenarios, 0, i).name)),
                     "varies", found->scenarios->factors[i].varies));
  for (size_t i = 0; i < found->names.count; i++) {
    if (!is_listed(found, i)) continue;
    append(names, text(found->names.items[i]));
    append(measures, measure_of(found, i, label_of(found, found->names.items[i])));
  }
  const des_warning *warning;
  for (size_t i = 0; (warning = des_summary_warning(found->summary, i)); i++)
    if (!has_choice(found) || warning->scenario == results_choice(found))
      append(warnings,
             json_pack("{so so}", "scenario", number((double)warning->scenario + 1), "text", text(warning->text)));
  if (found->options->model) allocated(des_model_inputs(model, add_input, inputs) == DES_OK ? inputs : NULL);
  set(data, "params", params);
  set(data, "names", names);
  set(data, "measures", measures);
  set(data, "warnings", warnings);
  set(data, "inputs", inputs);
}

static json_t *clock_of(const des_presentation *presented) {
  if (!presented->unit) return json_null();
  return json_pack("{so so so sb}", "seconds", number(presented->unit->seconds), "symbol",
                   text(presented->unit->symbol), "start",
                   number(presented->has_start ? presented->start.seconds : NAN), "hasDay",
                   presented->has_start && presented->start.has_day);
}

static json_t *data_of(const records *shown, const results *found, const des_model *model) {
  const options *chosen = found->options;
  json_t *data = json_pack("{sb sb sb sb sb}", "partial", found->summary->partial, "recorded", shown != NULL, "stored",
                           !chosen->model, "chosen", chosen->show.count > 0, "alone", found->plan->replication > 0);
  set(data, "model", text(found->experiment->outline.name));
  const des_presentation *presented = &found->experiment->presentation;
  set(data, "description", text(presented->description ? presented->description : ""));
  set(data, "timeUnit", text(presented->unit ? presented->unit->name : ""));
  set(data, "clock", clock_of(presented));
  set(data, "answer", found->verdict ? answer_of(found) : json_null());
  set(data, "version", text(des_version()));
  set(data, "command", taken_text(repeat_command(chosen)));
  /* As text, since JavaScript's numbers do not hold them all. */
  set(data, "seed", taken_text(text_format("%" PRIu64, found->summary->seed)));
  set(data, "replication", taken_text(text_format("%" PRIu64, recorded_replication(found->plan))));
  set(data, "confidence", text(number_percent(found->summary->confidence).text));
  set(data, "duration", number(found->summary->duration));
  set(data, "events", number((double)found->events));
  set(data, "scenarioCount", number(found->verdict ? 1 : (double)found->summary->scenario_count));
  set(data, "mostPlots", number(MOST_PLOTS));
  add_lists(data, found, model);
  set(data, "scenarios", scenario_list(shown, found));
  return data;
}

/* In JSON a "<" can only be within a string, and without one nothing can end the script element. */
static int put_within_script(const char *bytes, size_t size, void *out) {
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] == '<')
      fputs("\\u003c", out);
    else
      fputc(bytes[i], out);
  }
  return 0;
}

static const char *embedded(const char *name, size_t length) {
  for (size_t i = 0; report_files[i].name; i++)
    if (strlen(report_files[i].name) == length && memcmp(report_files[i].name, name, length) == 0)
      return report_files[i].bytes;
  return NULL;
}

/* In the template, {{NAME}} stands for the file of that name, and {{data}} for the data. */
void fill_template(const char *name, const json_t *data, FILE *out) {
  const char *rest = embedded(name, strlen(name));
  for (const char *mark; (mark = strstr(rest, "{{")); rest = strstr(mark, "}}") + 2) {
    fwrite(rest, 1, (size_t)(mark - rest), out);
    const char *file = embedded(mark + 2, strcspn(mark + 2, "}"));
    if (file)
      fputs(file, out);
    else
      json_dump_callback(data, put_within_script, out, JSON_COMPACT | JSON_SORT_KEYS | JSON_REAL_PRECISION(DIGITS));
  }
  fputs(rest, out);
}

void write_page(const records *shown, const results *found, const des_model *model, FILE *out) {
  json_t *data = data_of(shown, found, model);
  fill_template("page.html", data, out);
  json_decref(data);
}
