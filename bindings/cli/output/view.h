/* What the parts of the table share: which results it shows, and the marks that its footnotes must explain. */
#ifndef DES_CLI_OUTPUT_VIEW_H
#define DES_CLI_OUTPUT_VIEW_H

#include "cli/output/figures.h"
#include "cli/text/columns.h"

typedef struct shown_name {
  bool is_hidden; /* it cannot happen, and was not asked for by name */
  bool has_theory, has_observed, in_columns;
} shown_name;

typedef struct view {
  const results *found;
  FILE *out;
  size_t first, scenarios; /* of a decision, only its choice is shown */
  size_t width;            /* 0 for a study of release 0.1.0, which prints as it did */
  bool counts_differ, warmups_differ, any_varies;
  shown_name *names;
  size_t *columns, column_count; /* the results that a sweep shows side by side */
  bool marked_disagreement, marked_missing, marked_unseen, marked_unusual, shows_observed;
  bool has_table; /* one has been written, so the next needs a blank line before it */
} view;

view view_of(const results *found, FILE *out);
void view_free(view *v);

static inline bool is_of_period(const view *v, size_t result) { return v->found->traits[result] & DES_IS_OF_PERIOD; }
static inline columns view_table(const view *v, size_t keys) { return (columns){.most_width = v->width, .keys = keys}; }

/* A line of prose, wrapped. */
void view_say(const view *v, const char *indent, const char *format, ...) DES_PRINTF(3, 4);
/* Takes the text over. */
void add_owned(columns *table, alignment align, char *text);

/* Two cells: a value, and its margin with any marks. */
void add_interval(const view *v, columns *table, des_traits traits, double mean, double half_width, const char *marks);
/* The cells of an estimate, which may be NULL, and of its theory and its observed value if `beside` has those. */
void add_estimate(view *v, columns *table, const des_estimate *estimate, shown_name beside);
void add_headings(columns *table, const char *label, shown_name beside);

/* period_table.c: a row for each period, and columns for the results that go by period. */
void put_periods(view *v, size_t scenario);

/* answer_table.c */
void put_answer(view *v);

/* uncertainty.c: the wider intervals of --input-uncertainty, if there are any. */
void put_input_uncertainty(const view *v);

#endif
