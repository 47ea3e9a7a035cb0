/* The study that a run belongs to. Call these within a transaction, one that writes unless it says otherwise. */
#ifndef DES_CLI_DB_STUDY_H
#define DES_CLI_DB_STUDY_H

#include "cli/db/database.h"
#include "cli/options/options.h"
#include "experiment/experiment.h"

typedef struct study {
  const options *options;
  const des_model *model;
  const des_experiment *experiment;
  int64_t id;
  bool is_new;
  char *news; /* for the user: which study this is, and why */
} study;

/* Finds the study whose results this run may reuse, or starts one. Set the first three fields beforehand. */
void study_join(database *db, study *joined);

/* The id of one of the experiment's scenarios. Finding only reads, and gives 0 for one that the study lacks. */
int64_t study_find_scenario(database *db, const study *joined, size_t scenario);
int64_t study_add_scenario(database *db, const study *joined, size_t scenario);

/* Records that the run asks for the scenarios from `first` up to `end`, and with the first of all, what else it asks
 * for, so that the study can be printed as the run would print it. */
void study_record_request(database *db, const study *joined, size_t first, size_t end);

/* For a decision or a study of sensitivity: the scenarios that it tried, and what it found. */
void study_record_course(database *db, const study *joined, const des_summary *summary);

#endif
