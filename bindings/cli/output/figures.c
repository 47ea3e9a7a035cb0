#include "cli/output/figures.h"

#include <stdlib.h>
#include <string.h>

bool figure_is_share(des_traits traits) {
  return des_kind_of(traits) == DES_MEASURE_JOB_SHARE || des_kind_of(traits) == DES_MEASURE_TIME_SHARE;
}

static double scale_of(des_traits traits) { return figure_is_share(traits) ? 100 : 1; }

figure_text figure_unit(const results *found, des_traits traits) {
  const des_unit *unit = found->experiment->presentation.unit;
  figure_text figure = {""};
  if (figure_is_share(traits)) return (figure_text){"%"};
  if (unit && (traits & DES_IS_TIME || des_kind_of(traits) == DES_MEASURE_RATE))
    des_append(figure.text, sizeof figure.text, "%s%s", traits & DES_IS_TIME ? " " : "/", unit->symbol);
  return figure;
}

static figure_text with_unit(const results *found, des_traits traits, const char *lead, des_number_text number) {
  figure_text figure = {""};
  des_append(figure.text, sizeof figure.text, "%s%s%s", lead, number.text, figure_unit(found, traits).text);
  return figure;
}

figure_text figure_of(const results *found, des_traits traits, double value, double half_width) {
  if (isnan(value)) return (figure_text){"-"};
  return with_unit(found, traits, "", number_rounded(scale_of(traits) * value, scale_of(traits) * half_width));
}

des_number_text figure_margin(des_traits traits, double half_width) {
  return number_rounded(scale_of(traits) * half_width, scale_of(traits) * half_width);
}

figure_text figure_of_estimate(const results *found, const des_estimate *estimate) {
  des_traits traits = des_entry_of(estimate)->traits;
  if (!estimate->is_unseen) return figure_of(found, traits, estimate->mean, estimate->half_width);
  double margin = scale_of(traits) * estimate->half_width;
  return with_unit(found, traits, estimate->mean == 0 ? "< " : "> ",
                   number_rounded(estimate->mean == 0 ? margin : 100 - margin, margin));
}

figure_text figure_of_time(const results *found, double time) {
  return with_unit(found, DES_IS_TIME, "", des_number_exact(time));
}

size_t index_in(const char *name, size_t *stem_length) {
  const char *bracket = strrchr(name, '[');
  size_t digits = bracket ? strspn(bracket + 1, "0123456789") : 0;
  bool is_indexed = digits && strcmp(bracket + 1 + digits, "]") == 0;
  *stem_length = is_indexed ? (size_t)(bracket - name) : strlen(name);
  return is_indexed ? strtoull(bracket + 1, NULL, 10) : 0;
}

char *label_of_series(const results *found, const char *name) {
  size_t length;
  index_in(name, &length);
  char *all = text_format("%.*s[*]", (int)length, name);
  const char *label = des_label_for(&found->experiment->presentation, all);
  all[length] = '\0';
  if (!label) label = des_label_for(&found->experiment->presentation, all);
  if (!label) return all;
  free(all);
  return text_copy(label);
}

char *label_of(const results *found, const char *name) {
  const char *label = des_label_for(&found->experiment->presentation, name);
  size_t length;
  index_in(name, &length);
  if (label || !name[length]) return text_copy(label ? label : name);
  char *series = label_of_series(found, name), *whole = text_format("%s%s", series, name + length);
  free(series);
  return whole;
}
