/* Results as people read them: shares as percentages, times with their unit, names by their labels. */
#ifndef DES_CLI_OUTPUT_FIGURES_H
#define DES_CLI_OUTPUT_FIGURES_H

#include "cli/output/results.h"
#include "cli/text/number.h"

typedef struct figure_text {
  char text[sizeof(des_number_text) + 16];
} figure_text;

bool figure_is_share(des_traits traits);
/* What follows the number: "%", " min", "/min" or nothing. */
figure_text figure_unit(const results *found, des_traits traits);

/* Rounded as number_rounded does, and with its unit. */
figure_text figure_of(const results *found, des_traits traits, double value, double half_width);
/* The half-width that goes with it, in the same scale and with no unit. */
des_number_text figure_margin(des_traits traits, double half_width);
/* The mean; or for what was never seen, its bound, as "< 0.37". */
figure_text figure_of_estimate(const results *found, const des_estimate *estimate);
/* A time, exactly. */
figure_text figure_of_time(const results *found, double time);

/* The label of a result or a parameter, or else its name. The caller frees these. */
char *label_of(const results *found, const char *name);
/* Likewise for all the periods of a result, without the index. */
char *label_of_series(const results *found, const char *name);

/* The number in the brackets that end a name, and the length before them; 0 and the whole length if there are none. */
size_t index_in(const char *name, size_t *stem_length);

#endif
