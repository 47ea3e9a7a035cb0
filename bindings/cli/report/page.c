/* --report: the template, with its styles, scripts and data put in. Users' text reaches the page only as JSON, and the
 * scripts only ever make text nodes of it. */
#include "cli/report/page.h"

#include "cli/output/figures.h"
#include "cli/output/series.h"
#include "cli/run/repeat.h"
#include "cli/text/number.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SCENARIOS = 1000, DIGITS = 12 };

extern const struct {
  const char *name, *bytes;
  size_t size;
} report_files[];

static json_t *text(const char *raw) {
  char *line = text_as_paragraph(raw);
  json_t *string = allocated(json_string(line));
  free(line);
  return string;
}

static json_t *taken_text(char *raw) {
  json_t *string = text(raw);
  free(raw);
  return string;
}

static json_t *number(double value) {
  if (!isfinite(value)) return json_null();
  return allocated(value == floor(value) && fabs(value) < 1e15 ? json_integer((json_int_t)value) : json_real(value));
}

static void append(json_t *array, json_t *item) { allocated(json_array_append_new(array, item) == 0 ? array : NULL); }

static void set(json_t *object, const char *key, json_t *value) {
  allocated(json_object_set_new(object, key, value) == 0 ? object : NULL);
}

/* Results. Their texts are rounded here, so that they read as they do in the table. */

static json_t *figure(const results *found, des_traits traits, double value, double half_width) {
  return isnan(value) ? json_null() : text(figure_of(found, traits, value, half_width).text);
}

static json_t *interval(const results *found, des_traits traits, double mean, double half_width) {
  json_t *margin = isnan(half_width) ? json_null() : text(figure_margin(traits, half_width).text);
  return allocated(json_pack("{so so so so}", "mean", number(mean), "halfWidth", number(half_width), "meanText",
                             figure(found, traits, mean, half_width), "halfWidthText", margin));
}

static json_t *estimate_of(const results *found, const des_estimate *estimate) {
  if (!estimate) return json_null();
  const des_summary_entry *entry = des_entry_of(estimate);
  des_traits traits = entry->traits;
  double mean = estimate->mean, half_width = estimate->half_width;
  json_t *result = interval(found, traits, mean, estimate->is_unseen ? NAN : half_width);
  if (estimate->is_unseen) set(result, "meanText", text(figure_of_estimate(found, estimate).text));
  set(result, "n", number((double)estimate->n));
  if (entry->has_gaps) set(result, "hasGaps", json_true());
  set(result, "bounds",
      json_pack("[oo]", figure(found, traits, mean - half_width, half_width),
                figure(found, traits, mean + half_width, half_width)));
  if (!isnan(estimate->theory)) {
    set(result, "theory", number(estimate->theory));
    set(result, "theoryText", figure(found, traits, estimate->theory, NAN));
    set(result, "disagrees", json_boolean(estimate->disagrees));
  }
  if (!isnan(estimate->observed)) {
    set(result, "observed", number(estimate->observed));
    set(result, "observedText", figure(found, traits, estimate->observed, half_width));
    set(result, "unusual", json_boolean(entry->observed_is_unusual));
  }
  if (!isnan(estimate->difference))
    set(result, "difference", interval(found, traits, estimate->difference, estimate->difference_half_width));
  return result;
}

/* Those that go by period are drawn as curves instead. */
static bool is_listed(const results *found, size_t name) {
  return !results_hides(found, name) && !(found->traits[name] & DES_IS_OF_PERIOD);
}

static json_t *measure_of(const results *found, size_t name, char *label) {
  des_traits traits = found->traits[name];
  const des_presentation *presented = &found->experiment->presentation;
  bool is_headline = false;
  for (size_t i = 0; i < presented->show_count; i++)
    is_headline |= des_name_matches(presented->show[i], found->names.items[name]);
  return json_pack("{so sb sb sb so}", "label", taken_text(label), "isDetail",
                   (traits & (DES_IS_DETAIL | DES_IS_PART)) != 0, "isHeadline", is_headline, "isShare",
                   figure_is_share(traits), "unit", text(figure_unit(found, traits).text));
}

static json_t *periods_of(const results *found, size_t scenario) {
  period_results all = period_results_of(found, scenario);
  json_t *labels = json_array(), *curves = json_array();
  for (size_t period = 0; period < all.periods; period++)
    append(labels, text(period_results_label(found, &all, period).text));
  for (const period_series *series = all.series; series && series < all.series + all.count; series++) {
    json_t *curve = measure_of(found, series->name, label_of_series(found, found->names.items[series->name])),
           *points = json_array();
    for (size_t period = 0; period < all.periods; period++)
      append(points, estimate_of(found, series->estimates[period]));
    set(curve, "results", points);
    append(curves, curve);
  }
  period_results_free(&all);
  return json_pack("{so so}", "labels", labels, "curves", curves);
}

/* Plots */

static json_t *series_of(const des_timeline *series) {
  json_t *spans = json_array();
  for (const des_span *span = series->spans; span < series->spans + series->span_count; span++)
    append(spans, json_pack("[oooooo]", number(span->from), number(span->to), number(span->min), number(span->max),
                            number(span->mean), number(span->last)));
  return json_pack("{so so so}", "name", text(series->name), "resolution", number(series->resolution), "spans", spans);
}

static json_t *histogram_of(const des_frequencies *histogram) {
  json_t *bins = json_array();
  for (const des_bin *bin = histogram->bins; bin < histogram->bins + histogram->bin_count; bin++)
    append(bins, json_pack("[ooo]", number(bin->from), number(bin->to), number((double)bin->count)));
  json_t *found = json_pack("{so so sb}", "name", text(histogram->name), "bins", bins, "whole", histogram->whole);
  set(found, "count", number((double)histogram->count));
  set(found, "zeros", number((double)histogram->zeros));
  set(found, "underflow", number((double)histogram->underflow));
  set(found, "overflow", number((double)histogram->overflow));
  set(found, "mean", number(histogram->mean));
  set(found, "median", number(histogram->median));
  set(found, "p95", number(histogram->p95));
  set(found, "max", number(histogram->max));
  return found;
}

static json_t *plots_of(const des_recording *recording) {
  json_t *all_series = json_array(), *histograms = json_array();
  const des_timeline *series;
  const des_frequencies *histogram;
  for (size_t i = 0; (series = des_recording_timeline(recording, i)); i++) append(all_series, series_of(series));
  for (size_t i = 0; (histogram = des_recording_histogram(recording, i)); i++)
    append(histograms, histogram_of(histogram));
  return json_pack("{so so sb}", "series", all_series, "histograms", histograms, "cut",
                   des_recording_is_cut(recording));
}

/* Scenarios */

static const des_recording *recording_of(const records *shown, size_t scenario) {
  for (size_t i = 0; shown && i < shown->plot_count; i++)
    if (shown->plots[i].scenario == scenario) return shown->plots[i].recording;
  return NULL;
}

static json_t *scenario_of(const results *found, size_t index, const des_recording *recording) {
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
  if (recording) set(made, "plots", plots_of(recording));
  return made;
}

static json_t *scenario_list(const records *shown, const results *found) {
  json_t *scenarios = json_array();
  for (size_t i = 0; i < found->summary->scenario_count; i++) {
    const des_recording *recording = recording_of(shown, i);
    if (i < MOST_SCENARIOS || recording) append(scenarios, scenario_of(found, i, recording));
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
    append(warnings,
           json_pack("{so so}", "scenario", number((double)warning->scenario + 1), "text", text(warning->text)));
  if (found->options->model) allocated(des_model_inputs(model, add_input, inputs) == DES_OK ? inputs : NULL);
  set(data, "params", params);
  set(data, "names", names);
  set(data, "measures", measures);
  set(data, "warnings", warnings);
  set(data, "inputs", inputs);
}

static json_t *data_of(const records *shown, const results *found, const des_model *model) {
  const options *chosen = found->options;
  json_t *data = json_pack("{sb sb sb sb sb}", "partial", found->summary->partial, "recorded", shown != NULL, "stored",
                           !chosen->model, "chosen", chosen->show.count > 0, "alone", found->plan->replication > 0);
  set(data, "model", text(found->experiment->outline.name));
  const des_presentation *presented = &found->experiment->presentation;
  set(data, "description", text(presented->description ? presented->description : ""));
  set(data, "timeUnit", text(presented->unit ? presented->unit->name : ""));
  set(data, "version", text(des_version()));
  set(data, "command", taken_text(repeat_command(chosen)));
  /* As text, since JavaScript's numbers do not hold them all. */
  set(data, "seed", taken_text(text_format("%" PRIu64, found->summary->seed)));
  set(data, "replication", taken_text(text_format("%" PRIu64, recorded_replication(found->plan))));
  set(data, "confidence", text(number_percent(found->summary->confidence).text));
  set(data, "duration", number(found->summary->duration));
  set(data, "events", number((double)found->events));
  set(data, "scenarioCount", number((double)found->summary->scenario_count));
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
