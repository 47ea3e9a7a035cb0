/* desrun --fit: distributions for a column of a file, with no model. des/fit/file.lua does the work, and gives a
 * document that the writers here set out. */
#ifndef DES_CLI_FIT_FIT_H
#define DES_CLI_FIT_FIT_H

#include "cli/options/options.h"
#include "cli/output/output.h"
#include "cli/run/status.h"

#include <jansson.h>

/* `page` is used only for --report. */
exit_status fit_run(const options *chosen, output *out, output *page);

/* For a model that failed to load: if its name is that of a table, says what to do with it. */
void fit_point_from(const char *model);

/* survey.c. NULL, having said why, with the status to end with. */
json_t *fit_survey(const options *chosen, exit_status *status);

/* table.c */
void fit_write_table(const json_t *survey, FILE *out);

/* Empty if it is absent. */
static inline const char *text_at(const json_t *object, const char *key) {
  const char *text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

/* NaN if it is absent. */
double number_at(const json_t *object, const char *key);

#endif
