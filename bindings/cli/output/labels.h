/* Parameters and scenarios in words. Every `char *` returned is the caller's to free. */
#ifndef DES_CLI_OUTPUT_LABELS_H
#define DES_CLI_OUTPUT_LABELS_H

#include "experiment/scenarios.h"

typedef enum label_choice { LABEL_ALL, LABEL_VARYING, LABEL_FIXED } label_choice;

/* rate=0.5, rule="fifo". With LABEL_ALL, two of a model's scenarios have the same label only if they are the same. */
char *scenario_label(const des_scenarios *scenarios, size_t scenario, label_choice choice);

/* Exact, with strings as they are. */
char *value_text(des_value value);

/* Exact, with strings in quotes and escaped as in Lua. */
char *value_literal(des_value value);

/* NAME=VALUE, as -p reads it back as this one value. */
char *param_assignment(des_param param);

#endif
