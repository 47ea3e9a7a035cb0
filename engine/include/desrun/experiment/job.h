/* An experiment's jobs, for hosts that run them elsewhere or keep their outcomes. des_experiment_run is threads
 * around these calls: take, run, submit. */
#ifndef DESRUN_EXPERIMENT_JOB_H
#define DESRUN_EXPERIMENT_JOB_H

#include <desrun/experiment/experiment.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum des_job_kind {
  DES_JOB_PROBE, /* setup and theory, with no run: one per scenario, before all else */
  DES_JOB_PILOT, /* a run from which the warm-up is chosen */
  DES_JOB_REPLICATION,
  DES_JOB_RESAMPLED /* a run on resampled data, only for input uncertainty; it has rows, which are no results */
} des_job_kind;

/* An outcome depends on the model, the scenario's parameters, the fields from `kind` on, and nothing else. */
typedef struct des_job {
  uint64_t number; /* its place in the experiment's order, from 0 */
  uint64_t scenario;
  des_job_kind kind;
  uint64_t seed, replication;
  double duration, warmup; /* INFINITY if there is no duration; the warm-up in force */
  uint64_t batches;
} des_job;

typedef struct des_row {
  const char *name;
  double value;   /* never NaN */
  uint64_t batch; /* from 1; 0 without batches */
} des_row;

/* What a job gave. Only the library makes these; everything in one lasts until it is freed or submitted. */
typedef struct des_outcome {
  des_status status;
  const char *cause, *when, *traceback; /* of a failure, as in des_error; empty, never NULL, if they do not apply */
  uint64_t events;
  const des_row *rows; /* a replication's results, in order of creation; none for a probe or a pilot */
  size_t row_count;
  const void *remainder; /* warnings, theory and diagnostics, as portable bytes */
  size_t remainder_size;
} des_outcome;

typedef enum des_take {
  DES_TAKE_JOB,  /* here is one, to be submitted exactly once */
  DES_TAKE_WAIT, /* none until a job that is out has been submitted */
  DES_TAKE_DONE  /* none ever again, and none that is out still matters */
} des_take;

/* Never waits for a job, and gives none once des_experiment_status is not DES_OK. */
DES_API des_take des_experiment_take(des_experiment *experiment, des_job *job);

/* Runs a job on the calling thread, which should have a stack of 8 MB. The experiment may be another copy, planned
 * alike, in another process. The model's failure is an outcome: the call fails only for lack of memory, or for a job
 * that is not this experiment's. */
DES_API des_status des_experiment_run_job(des_experiment *experiment, const des_job *job, const des_outcome **outcome);

/* Takes the outcome over, whatever it returns. NULL stands for a job that found no memory to run in. Fails only for
 * a job that is not out. */
DES_API des_status des_experiment_submit(des_experiment *experiment, const des_job *job, const des_outcome *outcome);

/* Leaves a job that is out undone, as when replaying a store that lacks it. Its scenario stays incomplete, gets no
 * further rounds for a precision, and gets no replications at all if the job was a pilot. */
DES_API des_status des_experiment_skip(des_experiment *experiment, const des_job *job);

/* The job behind des_experiment_status, and its outcome, which lasts as long as the experiment. False if the
 * experiment did not fail, or not in a job. */
DES_API bool des_experiment_failure(des_experiment *experiment, des_job *job, const des_outcome **outcome);

DES_API void des_outcome_free(const des_outcome *outcome);

/* Builds an outcome from the fields of `parts`, which it checks and copies; NULL texts are taken as empty.
 * DES_ERROR_ARGUMENT if they are damaged. */
DES_API des_status des_outcome_build(const des_experiment *experiment, const des_outcome *parts,
                                     const des_outcome **outcome);

/* Bytes that are the same on every machine. Encoding returns the size needed, and writes only if `size` is enough.
 * Decoding gives DES_ERROR_ARGUMENT for bytes that are damaged or of another release's form. */
#define DES_JOB_SIZE 64
DES_API void des_job_encode(const des_job *job, unsigned char bytes[DES_JOB_SIZE]);
DES_API des_status des_job_decode(const unsigned char bytes[DES_JOB_SIZE], des_job *job);
DES_API size_t des_outcome_encode(const des_outcome *outcome, void *bytes, size_t size);
DES_API des_status des_outcome_decode(const des_experiment *experiment, const void *bytes, size_t size,
                                      const des_outcome **outcome);

/* Somewhere to keep outcomes. Its functions are called one at a time, inside take and submit, and may call nothing
 * of the experiment's but the param and outcome calls. Either may be NULL. Any status but DES_OK ends the experiment
 * with that status. */
typedef struct des_store {
  /* Sets `*outcome`, which the experiment takes over, or leaves it NULL to have the job run. */
  des_status (*find)(void *context, const des_job *job, const des_outcome **outcome);
  /* Sees each job that ran and did not fail, as soon as it is submitted. */
  des_status (*keep)(void *context, const des_job *job, const des_outcome *outcome);
  void *context;
} des_store;

/* Set it before the first job is taken. */
DES_API void des_experiment_use_store(des_experiment *experiment, const des_store *store);

#ifdef __cplusplus
}
#endif
#endif
