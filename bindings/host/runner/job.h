/* One job as it runs. Nothing here reads what the experiment has found so far. */
#ifndef DES_HOST_RUNNER_JOB_H
#define DES_HOST_RUNNER_JOB_H

#include "experiment/facts.h"
#include "experiment/warnings.h"
#include "host/internal.h"
#include "host/runner/runner.h"

typedef struct des_job_run {
  const des_model *model;
  const des_job_order *order;
  des_job_watch *watch;
  const des_allocator *allocator;
  des_instance *instance;
  des_writer rows, notes;
  des_facts_writer facts;
  uint64_t warning_keys[DES_MOST_WARNINGS + 1];
  size_t warning_count;
} des_job_run;

/* runner.c. Replaces the instance with a new one. */
des_status des_job_renew_instance(des_job_run *run);
void des_job_note_fingerprint(des_job_run *run);

/* declared.c */
des_status des_job_note_presentation(des_job_run *run);
des_status des_job_note_observed(des_job_run *run);
/* Asks the model's `allowed` about an order's parameters. One instance, which never starts, serves for any number. */
des_status des_instance_allows(des_instance *instance, const des_job_order *order, bool *is_allowed);

/* probe.c: the setup and the theory, with no run. */
des_status des_job_probe(des_job_run *run);
/* replication.c: a replication or a pilot run. */
des_status des_job_simulate(des_job_run *whole);
/* resampled.c: a replication on resampled data. */
des_status des_job_simulate_resampled(des_job_run *run);

#endif
