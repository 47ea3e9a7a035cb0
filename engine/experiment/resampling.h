/* Input uncertainty: how much each result would differ, had the data behind fits and empirical distributions been
 * another sample of the same size.
 *
 * A scenario whose replications are in is run on DES_RESAMPLES resamples of its data, several times on each. Resamples
 * come in blocks, and those of a block run on the same random numbers. A job's replication number says which resample
 * and which run it is, whatever the plan, so that stored jobs serve a study that has grown. */
#ifndef DES_EXPERIMENT_RESAMPLING_H
#define DES_EXPERIMENT_RESAMPLING_H

#include <desrun/experiment/job.h>
#include <desrun/experiment/summary.h>

enum { DES_RESAMPLE_BLOCKS = 10, DES_RESAMPLES_PER_BLOCK = 10, DES_RESAMPLES = 100 };

static inline size_t des_resample_of(const des_job *job) { return (size_t)((job->replication - 1) % DES_RESAMPLES); }
static inline uint64_t des_resampled_run_of(const des_job *job) { return (job->replication - 1) / DES_RESAMPLES; }

/* The replication whose random numbers the job runs on. */
static inline uint64_t des_resampled_replication(const des_job *job) {
  return des_resampled_run_of(job) * DES_RESAMPLE_BLOCKS + des_resample_of(job) / DES_RESAMPLES_PER_BLOCK + 1;
}

/* The floats of a DES_NOTE_INPUT: the number of values, then the mean and sd of the distribution made of the resample.
 */
enum { DES_INPUT_SIZE, DES_INPUT_MEAN, DES_INPUT_SD, DES_INPUT_FLOATS };

/* Any more in one scenario are resampled too, but not listed or named. */
enum { DES_MOST_DATA_SETS = 1000 };

typedef struct des_resampling des_resampling;
struct des_findings;
struct des_column;

des_status des_resampling_fold(des_experiment *experiment, const des_job *job, const des_outcome *outcome);
void des_resampling_free(const des_allocator *allocator, des_resampling *resampling);

/* Fill in the fields that concern input uncertainty. The first returns false if it is wanted and not all in. */
bool des_resampling_describe(const des_experiment *experiment, const struct des_findings *findings,
                             des_scenario *scenario);
void des_resampling_widen(const struct des_findings *findings, const struct des_column *column, des_estimate *estimate);

#endif
