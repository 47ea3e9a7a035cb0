/* A model in words, for people. The facts are gathered here, and des/describe/ words them. */
#ifndef DES_HOST_DESCRIBE_DESCRIBE_H
#define DES_HOST_DESCRIBE_DESCRIBE_H

#include <desrun/host/instance.h>

#include "experiment/plan.h"

typedef struct des_description_entry {
  size_t depth;      /* 0 for a heading, 1 for a thing, 2 for a fact about that */
  const char *label; /* a word or two of ours before the text; or NULL */
  const char *text;  /* may hold any of the user's bytes */
} des_description_entry;

typedef struct des_description_reader {
  void (*take)(const des_description_entry *entry, void *context);
  void *context;
} des_description_reader;

/* Both take an instance that has not started, and leave it fit only for freeing. */

/* What setup makes. `needs_run` tells whether the model has code whose effect only a run can show. */
des_status des_describe_setup(des_instance *instance, const des_plan *plan, des_description_reader reader,
                              bool *needs_run);

/* What processes, handlers and streams do in the first events of a run. */
des_status des_describe_short_run(des_instance *instance, des_description_reader reader);

#endif
