#include "cli/output/series.h"

#include "cli/output/figures.h"

#include <stdlib.h>
#include <string.h>

/* More than the engine allows; only a damaged database has such an index. */
enum { MOST_PERIODS = 1 << 24 };

static size_t period_of(const results *found, const shown_result *shown, size_t *stem_length) {
  size_t period = index_in(shown->estimate->name, stem_length);
  bool is_shown = des_entry_of(shown->estimate)->traits & DES_IS_OF_PERIOD && !results_hides(found, shown->name);
  return is_shown && period <= MOST_PERIODS ? period : 0;
}

/* A series' results mostly come together, so the search starts from the latest. */
static period_series *series_for(period_results *all, const shown_result *shown, size_t stem_length) {
  for (size_t i = all->count; i-- > 0;) {
    const char *stem = all->series[i].stem;
    if (strncmp(stem, shown->estimate->name, stem_length) == 0 && !stem[stem_length]) return &all->series[i];
  }
  all->series = allocated(reallocarray(all->series, all->count + 1, sizeof *all->series));
  all->series[all->count] = (period_series){text_format("%.*s", (int)stem_length, shown->estimate->name), shown->name,
                                            .estimates = new_array(all->periods, sizeof(des_estimate *))};
  return &all->series[all->count++];
}

period_results period_results_of(const results *found, size_t scenario) {
  period_results all = {0};
  const shown_result *shown;
  size_t stem_length;
  for (size_t i = 0; (shown = results_shown(found, scenario, i)); i++) {
    size_t period = period_of(found, shown, &stem_length);
    if (period > all.periods) all.periods = period;
  }
  for (size_t i = 0; (shown = results_shown(found, scenario, i)); i++) {
    size_t period = period_of(found, shown, &stem_length);
    if (!period) continue;
    period_series *series = series_for(&all, shown, stem_length);
    series->estimates[period - 1] = shown->estimate;
    series->has_theory |= !isnan(shown->estimate->theory);
    series->has_observed |= !isnan(shown->estimate->observed);
    all.length = des_entry_of(shown->estimate)->period_length;
  }
  return all;
}

void period_results_free(period_results *all) {
  for (size_t i = 0; i < all->count; i++) {
    free(all->series[i].stem);
    free(all->series[i].estimates);
  }
  free(all->series);
}

des_label period_results_label(const results *found, const period_results *all, size_t period) {
  return des_period_label(&found->experiment->presentation, all->length, period + 1, all->periods);
}
