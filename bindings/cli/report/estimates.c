#include "cli/report/estimates.h"

#include "cli/output/figures.h"
#include "cli/output/series.h"

static json_t *figure(const results *found, des_traits traits, double value, double half_width) {
  return isnan(value) ? json_null() : text(figure_of(found, traits, value, half_width).text);
}

json_t *interval(const results *found, des_traits traits, double mean, double half_width) {
  json_t *margin = isnan(half_width) ? json_null() : text(figure_margin(traits, half_width).text);
  return allocated(json_pack("{so so so so}", "mean", number(mean), "halfWidth", number(half_width), "meanText",
                             figure(found, traits, mean, half_width), "halfWidthText", margin));
}

json_t *estimate_of(const results *found, const des_estimate *estimate) {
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

bool is_listed(const results *found, size_t name) {
  return !results_hides(found, name) && !(found->traits[name] & DES_IS_OF_PERIOD);
}

json_t *scale_of(const results *found, des_traits traits, char *label) {
  return json_pack("{so sb so}", "label", taken_text(label), "isShare", figure_is_share(traits), "unit",
                   text(figure_unit(found, traits).text));
}

json_t *measure_of(const results *found, size_t name, char *label) {
  des_traits traits = found->traits[name];
  des_measure_kind kind = des_kind_of(traits);
  const des_presentation *presented = &found->experiment->presentation;
  json_t *measure = scale_of(found, traits, label);
  set(measure, "isDetail", json_boolean(traits & (DES_IS_DETAIL | DES_IS_PART)));
  set(measure, "isCustom", json_boolean(kind == DES_MEASURE_CUSTOM || kind == DES_MEASURE_RATIO));
  for (size_t i = presented->show_count; i-- > 0;)
    if (des_name_matches(presented->show[i], found->names.items[name])) set(measure, "headline", number((double)i + 1));
  return measure;
}

json_t *periods_of(const results *found, size_t scenario) {
  period_results all = period_results_of(found, scenario);
  json_t *labels = json_array(), *curves = json_array();
  for (size_t period = 0; period < all.periods; period++)
    append(labels, text(period_results_label(found, &all, period).text));
  for (const period_series *series = all.series; series && series < all.series + all.count; series++) {
    json_t *curve = measure_of(found, series->name, label_of_series(found, found->names.items[series->name])),
           *points = json_array();
    for (size_t period = 0; period < all.periods; period++)
      append(points, estimate_of(found, series->estimates[period]));
    set(curve, "name", text(series->stem));
    set(curve, "results", points);
    append(curves, curve);
  }
  period_results_free(&all);
  return json_pack("{so so so}", "labels", labels, "curves", curves, "length", number(all.length));
}
