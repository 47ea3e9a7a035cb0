#include "cli/output/warnings.h"

#include "cli/text/console.h"
#include "cli/text/number.h"
#include "cli/text/text.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_EARLY = 5, MOST_TEXTS = 20, MOST_LABELS = 3 };

typedef struct merged {
  const char *text;
  size_t scenarios[MOST_LABELS], count;
} merged;

static void show(const des_scenarios *scenarios, const merged *warning) {
  text_builder line;
  FILE *out = text_start(&line);
  bool labelled = warning->count < scenarios->count;
  for (size_t i = 0; labelled && i < warning->count && i < MOST_LABELS; i++) {
    char *label = scenario_label(scenarios, warning->scenarios[i], LABEL_VARYING);
    fputs(i ? "; " : "", out);
    if (*label)
      fputs(label, out);
    else
      fprintf(out, "scenario %zu", warning->scenarios[i] + 1);
    free(label);
  }
  if (labelled && warning->count > MOST_LABELS) fprintf(out, " and %zu more", warning->count - MOST_LABELS);
  fprintf(out, "%s%s", labelled ? ": " : "", warning->text);
  char *text = text_finish(&line);
  console_warning(text);
  free(text);
}

void warnings_show_early(const des_warning *warning, void *context) {
  warnings *shown = context;
  if (shown->early_shown == MOST_EARLY) return;
  shown->early_shown++;
  show(shown->scenarios, &(merged){warning->text, {warning->scenario}, 1});
}

void warnings_show_rest(const warnings *shown, const des_summary *summary) {
  merged texts[MOST_TEXTS];
  size_t count = 0, left_out = 0, early = 0;
  const des_warning *warning;
  for (size_t i = 0; (warning = des_summary_warning(summary, i)); i++) {
    if (warning->early && early++ < shown->early_shown) continue;
    merged *same = texts;
    while (same < texts + count && strcmp(same->text, warning->text) != 0) same++;
    if (same == texts + MOST_TEXTS) {
      left_out++;
      continue;
    }
    if (same == texts + count) texts[count++] = (merged){.text = warning->text};
    if (same->count < MOST_LABELS) same->scenarios[same->count] = warning->scenario;
    same->count++;
  }
  for (size_t i = 0; i < count; i++) show(shown->scenarios, &texts[i]);
  if (left_out)
    console_say("%s more warning%s; --format json lists them all", number_grouped(left_out).text, plural(left_out));
}

void warnings_show_failures(const des_verdict *verdict) {
  size_t count = verdict->flawed[DES_FAILED];
  if (!count || !verdict->first_failure) return;
  char *text = text_format("%s scenario%s failed, and so could not count; the first: %s", number_grouped(count).text,
                           plural(count), verdict->first_failure);
  console_warning(text);
  free(text);
}
