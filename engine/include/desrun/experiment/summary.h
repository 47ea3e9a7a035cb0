/* What an experiment found. A summary is a copy that never changes; what it hands out lasts until it is freed.
 * Later releases add fields at the end of these structs. */
#ifndef DESRUN_EXPERIMENT_SUMMARY_H
#define DESRUN_EXPERIMENT_SUMMARY_H

#include <desrun/engine/analysis.h>
#include <desrun/experiment/experiment.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What is unknown is NaN. */
typedef struct des_estimate {
  const char *name;
  double mean, half_width;
  uint64_t n; /* the replications, or batches, that had the result */
  double theory;
  bool disagrees; /* with theory, by more than chance explains over all the experiment's results */
  /* With `compare`: this scenario less the first. A result's intervals hold together at the stated confidence. */
  double difference, difference_half_width;
  uint64_t pairs;
  /* With `keep_values`: the scenario's `value_count` values, NaN where the result was missing. Else NULL. */
  const double *values;
  /* An average, a share or a quantile is pooled: `mean` is that of all the replications' observations together. */
  double mean_of_replications;
  double observed; /* what the model says that the real system did */
  bool is_unseen;  /* it could have happened and never did, or never failed to; `half_width` is then a bound */
  /* With "input-uncertainty": half-widths that also cover the error of finite data; the input that causes most of that
   * error, or NULL if none stands out; and its share of the variance. */
  double input_half_width, difference_input_half_width;
  const char *main_input;
  double main_input_share;
} des_estimate;

/* The data behind the fits and empirical distributions of one stream. */
typedef struct des_resampled_input {
  const char *name;
  uint64_t size;
} des_resampled_input;

typedef struct des_scenario {
  uint64_t replications, events; /* of those that finished; pilot runs are not counted */
  uint64_t batches;              /* 0 without `batches` */
  double warmup;                 /* as given or chosen; NaN if it was still to be chosen */
  bool complete;
  size_t result_count;
  /* With `keep_values`: the number of the replication, or batch, that each value came from. */
  size_t value_count;
  const uint64_t *value_numbers;
  /* With "input-uncertainty": what was resampled. */
  size_t input_count;
  const des_resampled_input *inputs;
} des_scenario;

typedef struct des_warning {
  size_t scenario;
  const char *kind; /* a word for programs, listed in docs/reference/warnings.md */
  const char *text;
  bool early; /* known before the run, and passed to des_experiment_on_warning then */
} des_warning;

typedef struct des_summary {
  uint64_t seed;
  double confidence, duration; /* INFINITY if there is no duration */
  bool partial;                /* failed, cancelled or still running */
  size_t scenario_count, warning_count;
} des_summary;

/* What has finished so far. May be called while the experiment runs, from any thread. It must be freed before the
 * experiment is. */
DES_API des_status des_experiment_summarize(des_experiment *experiment, const des_summary **summary);
DES_API void des_summary_free(const des_summary *summary);

/* NULL past the end. Results come in order of creation, warnings by scenario. */
DES_API const des_scenario *des_summary_scenario(const des_summary *summary, size_t scenario);
DES_API const des_estimate *des_summary_result(const des_summary *summary, size_t scenario, size_t index);
DES_API const des_estimate *des_summary_find(const des_summary *summary, size_t scenario, const char *name);
DES_API const des_warning *des_summary_warning(const des_summary *summary, size_t index);

typedef enum des_decision_status {
  DES_DECISION_UNDECIDED,
  DES_DECISION_FOUND,
  DES_DECISION_INFEASIBLE
} des_decision_status;

/* The answer to "minimize" or "maximize", which des_experiment_set asks for. Set those before varying a parameter if
 * the space is larger than a sweep may be. The other scenarios have only the results that were judged. */
typedef struct des_decision {
  des_decision_status status;
  bool exhaustive; /* every scenario was tried */
  /* The choice, or the best so far, or the nearest to feasible; SIZE_MAX if no replication has finished. */
  size_t scenario;
  bool is_fresh; /* its replications had no part in choosing it */
  uint64_t replications, budget;
  size_t scenarios_tried;
} des_decision;

/* NULL unless the experiment is for a decision. */
DES_API const des_decision *des_summary_decision(const des_summary *summary);

/* The answer to "sensitivity": the share of the result's variance that an input causes alone, and with others too. */
typedef struct des_input_effect {
  const char *name;
  des_interval first, total;
} des_input_effect;

/* The most important first; NULL past the end. */
DES_API const des_input_effect *des_summary_input_effect(const des_summary *summary, size_t index);

/* Receives the early warnings, in order, before any replication starts. Set it before the first job is taken. It is
 * called on the thread that submits the last probe, and may call nothing of the experiment's but the param calls. */
DES_API void des_experiment_on_warning(des_experiment *experiment,
                                       void (*warn)(const des_warning *warning, void *context), void *context);

/* Likewise, shows the names of the results that exist after setup in any scenario, unless a setup failed. Any status
 * but DES_OK ends the experiment with that status. */
typedef des_status (*des_names_callback)(const char *const *names, size_t count, void *context);
DES_API void des_experiment_on_names(des_experiment *experiment, des_names_callback check, void *context);

#ifdef __cplusplus
}
#endif
#endif
