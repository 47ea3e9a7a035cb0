/* The table of the command's flags, and the help that it gives. */
#ifndef DES_CLI_OPTIONS_FLAGS_H
#define DES_CLI_OPTIONS_FLAGS_H

#include "cli/options/values.h"
#include "experiment/plan.h"

#include <stdio.h>

/* What an option is of use to. Each suits all that the one before it suits. */
typedef enum scope {
  RUNS,    /* running a model */
  RESULTS, /* also printing a stored study */
  LISTS,   /* also listing the studies */
  ANY      /* also a plain script */
} scope;

/* A row with no name is a heading in the help. A `value` in brackets may be left out. */
typedef struct option_row {
  const char *name;
  char letter;
  scope scope;
  const char *value;
  value_reader *read;
  size_t field;
  const char *help;
  des_field_topic topic;         /* in the fixed table, such a row stands for the plan's fields of that topic */
  const des_plan_field *of_plan; /* if so, it has no `read` or `field` */
} option_row;

enum { MOST_FLAGS = 64 + DES_MOST_PLAN_FIELDS };

typedef struct flag_table {
  option_row rows[MOST_FLAGS];
  int count;
} flag_table;

/* With the plan's fields in their places. */
const flag_table *flags(void);

/* As getopt has it: no_argument, optional_argument or required_argument. */
int value_need(const option_row *row);

void flags_write_help(FILE *out);

#endif
