/* The study that a run belongs to. Call these within a transaction that writes. */
#ifndef DES_CLI_DB_STUDY_H
#define DES_CLI_DB_STUDY_H

#include "cli/db/database.h"
#include "cli/options/options.h"
#include "cli/output/labels.h"

typedef struct study {
  const options *options;
  const des_model *model;
  const scenario_grid *grid;
  int64_t id;
  int64_t *scenario_ids; /* by the experiment's scenario */
  bool *scenario_is_new;
  char *news; /* for the user: which study this is, and why */
} study;

/* Finds the study whose results this run may reuse, or starts one, and adds the scenarios that it lacks.
 * Set the first three fields beforehand. */
void study_join(database *db, study *joined);

/* Records what the run asks for, so that the study can be printed as the run would print it. */
void study_record_request(database *db, const study *joined);

void study_free(study *joined);

#endif
