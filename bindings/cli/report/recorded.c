#include "cli/report/recorded.h"

static json_t *series_of(const des_timeline *series) {
  json_t *spans = json_array();
  for (const des_span *span = series->spans; span < series->spans + series->span_count; span++)
    append(spans, json_pack("[oooooo]", number(span->from), number(span->to), number(span->min), number(span->max),
                            number(span->mean), number(span->last)));
  return json_pack("{so so so}", "name", text(series->name), "resolution", number(series->resolution), "spans", spans);
}

json_t *histogram_of(const des_frequencies *histogram) {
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

json_t *plots_of(const des_recording *recording, bool with_series) {
  json_t *all_series = json_array(), *histograms = json_array();
  const des_timeline *series;
  const des_frequencies *histogram;
  for (size_t i = 0; with_series && (series = des_recording_timeline(recording, i)); i++)
    append(all_series, series_of(series));
  for (size_t i = 0; (histogram = des_recording_histogram(recording, i)); i++)
    append(histograms, histogram_of(histogram));
  return json_pack("{so so sb}", "series", all_series, "histograms", histograms, "cut",
                   des_recording_is_cut(recording));
}
