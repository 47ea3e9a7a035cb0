/* Experiments: a model's scenarios, each replicated, on threads. Include <desrun/host.h>, which states the rules.
 *
 * Make one, choose its scenarios, plan it, run it, summarize it. Until it is planned it belongs to one thread; from
 * then on any thread may make any call but des_experiment_free. The summary depends on the model and the options,
 * never on who ran which job or when. */
#ifndef DESRUN_EXPERIMENT_EXPERIMENT_H
#define DESRUN_EXPERIMENT_EXPERIMENT_H

#include <desrun/experiment/value.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct des_experiment des_experiment;

#define DES_MAX_SCENARIOS 100000
#define DES_MAX_REPLICATIONS 10000000 /* of all scenarios together */
#define DES_MAX_BATCHES 1000
#define DES_DEFAULT_MAX_REPLICATIONS 10000

DES_API void des_experiment_free(des_experiment *experiment);

/* Why the latest failed call failed; once it is planned, the message behind des_experiment_status.
 * DES_ERROR_ARGUMENT always means a wrong parameter or option. */
DES_API const char *des_experiment_message(const des_experiment *experiment);

/* Scenarios. With none of these calls there is one, of the model's own values. Rows and varied parameters make a
 * grid: rows vary slowest, the parameter named last varies fastest. A parameter may be given only once. */

/* "NAME=VALUE", "NAME=a,b,c" or "NAME=from:to:step", read by the type of the parameter's default. For a string a
 * colon is text, and so is a comma after a backslash or within a value in double quotes. */
DES_API des_status des_experiment_vary(des_experiment *experiment, const char *assignment);
DES_API des_status des_experiment_vary_values(des_experiment *experiment, const char *name, const des_value *values,
                                              size_t count);

/* Parameters that a row leaves out keep their defaults. */
DES_API des_status des_experiment_add_row(des_experiment *experiment, const des_param *params, size_t count);

/* A row for each row of a table file, as des.data.read reads it. Columns are parameters. */
DES_API des_status des_experiment_read_rows(des_experiment *experiment, const char *path);

/* Zero means the model's own setting, or the default. */
typedef struct des_experiment_options {
  uint64_t replications; /* with `precision`, the fewest; it is raised to 20 */
  uint64_t replication;  /* run this one alone */
  uint64_t batches;      /* one run per scenario, cut into this many after the warm-up */
  double duration, warmup;
  uint64_t seed;
  double confidence; /* 0.95 */

  /* Add replications until the half-width of the result `precision_on` is at most `precision`, or, if
   * `relative_precision`, that share of its mean. */
  double precision;
  const char *precision_on;
  uint64_t max_replications; /* for each scenario */
  bool relative_precision;

  bool has_warmup, has_seed; /* without these, `warmup` and `seed` are not read */
  bool auto_warmup;          /* choose each scenario's warm-up by MSER-5, from pilot runs */
  bool compare;              /* each scenario's paired difference from the first */
  bool keep_values;          /* keep each replication's values for the summary */
} des_experiment_options;

/* Sets an option by the name of the command's flag, as in ("precision", "1%"). `text` is NULL for a flag that takes no
 * value. Options that the struct lacks are set this way; where both give one, the struct wins. */
DES_API des_status des_experiment_set(des_experiment *experiment, const char *name, const char *text);

/* Checks the options, which may be NULL, and fixes the scenarios. Runs no Lua but the model's `allowed`. */
DES_API des_status des_experiment_plan(des_experiment *experiment, const des_experiment_options *options);

DES_API size_t des_experiment_scenario_count(const des_experiment *experiment);

/* A scenario's value for the model's parameter at `index`. It lasts as long as the experiment. */
DES_API des_param des_experiment_param(const des_experiment *experiment, size_t scenario, size_t index);

/* Whether that parameter was given, and whether it differs between scenarios. */
DES_API bool des_experiment_param_is_given(const des_experiment *experiment, size_t index);
DES_API bool des_experiment_param_varies(const des_experiment *experiment, size_t index);

typedef struct des_progress {
  uint64_t jobs_done, jobs_expected; /* probes are not counted; `precision` raises the second, round by round */
  /* The job that has run longest, if any is running: its clock, its end (INFINITY if none), and its wall time. */
  bool running;
  double time, duration, seconds;
} des_progress;

typedef struct des_run_options {
  unsigned threads; /* 0: one for each core that the process may use */
  /* Called on the calling thread, about 20 times a second. Returning false cancels. */
  bool (*progress)(const des_progress *progress, void *context);
  void *context;
} des_run_options;

/* Runs every job on threads of its own, and returns des_experiment_status when they have all ended. If a job fails,
 * earlier jobs finish and later ones are dropped. `options` may be NULL. */
DES_API des_status des_experiment_run(des_experiment *experiment, const des_run_options *options);

/* Stops running jobs and starts no more. Every job that had finished counts in the summary. */
DES_API void des_experiment_cancel(des_experiment *experiment);

/* DES_OK so far; the failure of the earliest job that failed; or DES_ERROR_CANCELLED. */
DES_API des_status des_experiment_status(des_experiment *experiment);
DES_API des_progress des_experiment_progress(des_experiment *experiment);

#ifdef __cplusplus
}
#endif
#endif
