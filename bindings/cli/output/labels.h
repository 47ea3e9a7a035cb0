/* Parameters and scenarios in words. Every `char *` returned is the caller's to free. */
#ifndef DES_CLI_OUTPUT_LABELS_H
#define DES_CLI_OUTPUT_LABELS_H

#include <desrun/host.h>

/* The scenarios of a planned experiment, with the parameters that can be set: a table or a function is part of the
 * model's text, and is left out. */
typedef struct scenario_grid {
  const des_experiment *experiment;
  size_t scenario_count, param_count;
  size_t *indexes;
} scenario_grid;

scenario_grid grid_of(const des_model *model, const des_experiment *experiment);
void grid_free(scenario_grid *grid);

des_param grid_param(const scenario_grid *grid, size_t scenario, size_t param);
bool grid_varies(const scenario_grid *grid, size_t param);
bool grid_is_given(const scenario_grid *grid, size_t param);

typedef enum label_choice { LABEL_ALL, LABEL_VARYING, LABEL_FIXED } label_choice;

/* rate=0.5, rule="fifo". With LABEL_ALL, two of a model's scenarios have the same label only if they are the same. */
char *grid_label(const scenario_grid *grid, size_t scenario, label_choice choice);

/* Exact, with strings as they are. */
char *value_text(des_value value);

/* Exact, with strings in quotes and escaped as in Lua. */
char *value_literal(des_value value);

/* NAME=VALUE, as -p reads it back as this one value. */
char *param_assignment(des_param param);

#endif
