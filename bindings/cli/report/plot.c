#include "cli/report/plot.h"

#include "cli/text/columns.h"
#include "cli/text/console.h"
#include "cli/text/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A fixed size, so that the same command gives the same bytes. It fits 80 columns. */
enum { WIDTH = 64, MOST_ROWS = 13, MOST_BARS = 20, BAR_WIDTH = 40 };

static des_number_text brief(double value) { return number_rounded(value, NAN); }

static void put_times(FILE *out, const char *text, size_t count) {
  while (count--) fputs(text, out);
}

static void put_title(FILE *out, const char *name, const char *subject) {
  char *line = text_as_line(name);
  fprintf(out, "\n%s %s\n", line, subject);
  free(line);
}

/* Series */

typedef struct column {
  double min, max, mean, weight; /* empty while min > max */
} column;

typedef struct canvas {
  column columns[WIDTH];
  double end, min, max;
} canvas;

static void paint(canvas *plot, double from, double to, double min, double max, double mean) {
  double left = plot->end > 0 ? from / plot->end * WIDTH : 0, right = plot->end > 0 ? to / plot->end * WIDTH : 0;
  size_t i = (size_t)fmin(left, WIDTH - 1);
  do {
    column *at = &plot->columns[i];
    double weight = fmin(right, (double)i + 1) - fmax(left, (double)i);
    at->min = fmin(at->min, min);
    at->max = fmax(at->max, max);
    at->weight += weight;
    at->mean = at->weight > 0 ? at->mean * (1 - weight / at->weight) + mean * (weight / at->weight) : mean;
  } while ((double)++i < right && i < WIDTH);
  plot->min = fmin(plot->min, min);
  plot->max = fmax(plot->max, max);
}

static canvas canvas_of(const des_timeline *series) {
  canvas plot = {.end = series->spans[series->span_count - 1].to, .min = INFINITY, .max = -INFINITY};
  for (size_t i = 0; i < WIDTH; i++) plot.columns[i] = (column){INFINITY, -INFINITY, 0, 0};
  for (size_t i = 0; i < series->span_count; i++) {
    const des_span *span = &series->spans[i];
    paint(&plot, span->from, span->to, span->min, span->max, span->mean);
    if (i + 1 < series->span_count) paint(&plot, span->to, span[1].from, span->last, span->last, span->last);
  }
  return plot;
}

/* A small range of whole numbers gets a row for each. */
static int row_count(const canvas *plot) {
  double range = plot->max - plot->min;
  return range < MOST_ROWS && plot->min == floor(plot->min) && range == floor(range) ? (int)range + 1 : MOST_ROWS;
}

/* Halves, so that the widest range does not overflow. */
static int row_of(const canvas *plot, double value) {
  double range = plot->max / 2 - plot->min / 2;
  return range > 0 ? (int)lround((value / 2 - plot->min / 2) / range * (row_count(plot) - 1)) : 0;
}

static des_number_text row_label(const canvas *plot, int row) {
  int top = row_count(plot) - 1;
  if (top == MOST_ROWS - 1 && row % (top / 2)) return (des_number_text){""};
  double share = top ? (double)row / top : 0;
  return brief(plot->min * (1 - share) + plot->max * share);
}

static void put_row(FILE *out, const canvas *plot, int row) {
  size_t blanks = 0;
  for (const column *at = plot->columns; at < plot->columns + WIDTH; at++, blanks++) {
    if (at->min > at->max || row < row_of(plot, at->min) || row > row_of(plot, at->max)) continue;
    put_times(out, " ", blanks);
    fputs(row == row_of(plot, fmin(fmax(at->mean, at->min), at->max)) ? "█" : "░", out);
    blanks = SIZE_MAX;
  }
  fputc('\n', out);
}

static void put_series(FILE *out, const des_timeline *series, double warmup) {
  canvas plot = canvas_of(series);
  int margin = 0;
  for (int row = 0; row < row_count(&plot); row++)
    margin = (int)fmax(margin, (double)strlen(row_label(&plot, row).text));
  for (int row = row_count(&plot) - 1; row >= 0; row--) {
    des_number_text label = row_label(&plot, row);
    fprintf(out, "%*s %s", margin, label.text, *label.text ? "┤" : "│");
    put_row(out, &plot, row);
  }
  size_t warm = warmup > 0 ? (size_t)fmin(WIDTH, ceil(warmup / plot.end * WIDTH)) : 0;
  fprintf(out, "%*s └", margin, "");
  put_times(out, "~", warm);
  put_times(out, "─", WIDTH - warm);
  fprintf(out, "\n%*s  0%*s\n", margin, "", WIDTH - 1, brief(plot.end).text);
  fprintf(out, "█ time average  ░ least to greatest%s\n", warm ? "  ~ warm-up" : "");
}

/* Histograms */

static void add_bar(columns *table, char *label, uint64_t count, uint64_t tallest) {
  static const char *const eighths[] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
  size_t length = (size_t)ceil((double)count / (double)tallest * BAR_WIDTH * 8);
  text_builder bar;
  put_times(text_start(&bar), "█", length / 8);
  fputs(eighths[length % 8], bar.stream);
  char *text = text_finish(&bar);
  columns_add(table, ALIGN_RIGHT, label);
  columns_add(table, ALIGN_RIGHT, number_grouped(count).text);
  columns_add(table, ALIGN_LEFT, text);
  columns_end_row(table);
  free(text);
  free(label);
}

/* Six digits, unless the bins are too narrow for them. */
static des_number_text edge(const des_frequencies *histogram, double value) {
  bool narrow = histogram->bins[0].to - histogram->bins[0].from < 1e-4 * fabs(value);
  return narrow && histogram->bin_count > 1 ? des_number_exact(value) : brief(value);
}

static char *bin_label(const des_frequencies *histogram, des_bin bin) {
  double last = histogram->whole ? bin.to - 1 : bin.to;
  if (last == bin.from) return text_copy(edge(histogram, last).text);
  return text_format("%s to %s", edge(histogram, bin.from).text, edge(histogram, last).text);
}

static void put_histogram(FILE *out, const des_frequencies *histogram) {
  des_bin bars[MOST_BARS];
  size_t group = (histogram->bin_count + MOST_BARS - 1) / MOST_BARS, count = 0;
  uint64_t tallest = histogram->underflow > histogram->overflow ? histogram->underflow : histogram->overflow;
  for (size_t i = 0; i < histogram->bin_count; i++) {
    if (i % group == 0) bars[count++] = (des_bin){.from = histogram->bins[i].from};
    bars[count - 1].to = histogram->bins[i].to;
    bars[count - 1].count += histogram->bins[i].count;
    if (bars[count - 1].count > tallest) tallest = bars[count - 1].count;
  }
  columns table = {0};
  double first = histogram->bins[0].from, last = histogram->bins[histogram->bin_count - 1].to;
  if (histogram->underflow) add_bar(&table, text_format("below %s", brief(first).text), histogram->underflow, tallest);
  for (size_t i = 0; i < count; i++) add_bar(&table, bin_label(histogram, bars[i]), bars[i].count, tallest);
  if (histogram->overflow) add_bar(&table, text_format("%s and up", brief(last).text), histogram->overflow, tallest);
  columns_write(&table, out);
  fprintf(out, "%s observation%s, mean %s, from %s to %s\n", number_grouped(histogram->count).text,
          plural(histogram->count), brief(histogram->mean).text, brief(histogram->min).text,
          brief(histogram->max).text);
}

/* Choosing */

static bool put_named(FILE *out, const plotted *plots, const results *found, const char *pattern) {
  char *label = scenario_label(found->scenarios, plots->scenario, LABEL_VARYING), *line = text_as_line(label);
  char *subject =
      text_format("in replication %" PRIu64 "%s%s", recorded_replication(found->plan), *line ? ", " : "", line);
  const des_timeline *series;
  const des_frequencies *histogram;
  bool any = false;
  for (size_t i = 0; (series = des_recording_timeline(plots->recording, i)); i++) {
    if (!plot_is_named(pattern, series->name)) continue;
    put_title(out, series->name, subject);
    put_series(out, series, results_scenario(found, plots->scenario)->warmup);
    any = true;
  }
  for (size_t i = 0; (histogram = des_recording_histogram(plots->recording, i)); i++) {
    if (!plot_is_named(pattern, histogram->name)) continue;
    put_title(out, histogram->name, subject);
    put_histogram(out, histogram);
    any = true;
  }
  free(subject);
  free(line);
  free(label);
  return any;
}

static void explain_missing(const records *shown, const char *pattern) {
  text_builder others;
  FILE *out = text_start(&others);
  size_t count = 0;
  for (size_t i = 0; i < shown->offered.count; i++)
    if (!plot_is_named(pattern, shown->offered.items[i]))
      fprintf(out, "%s%s", count++ ? ", " : "\n  try: ", shown->offered.items[i]);
  char *text = text_finish(&others);
  console_say("--plot: no series or histogram \"%s\" was recorded%s", pattern, text);
  free(text);
}

bool write_plots(const records *shown, const results *found, FILE *out) {
  const text_list *patterns = &found->options->plots;
  bool all_found = true, any_found = false, is_cut = false;
  for (size_t i = 0; i < patterns->count; i++) {
    bool is_found = false;
    for (size_t j = 0; j < shown->plot_count; j++) {
      is_found |= put_named(out, &shown->plots[j], found, patterns->items[i]);
      is_cut |= des_recording_is_cut(shown->plots[j].recording);
    }
    if (!is_found) explain_missing(shown, patterns->items[i]);
    all_found &= is_found;
    any_found |= is_found;
  }
  if (is_cut) console_say("warning: only the first %d series and %d histograms were recorded", MOST_PLOTS, MOST_PLOTS);
  if (any_found && !found->verdict && shown->plot_count < found->summary->scenario_count)
    fprintf(out, "\nThese are %zu of the %s scenarios.\n", shown->plot_count,
            number_grouped(found->summary->scenario_count).text);
  return all_found;
}
