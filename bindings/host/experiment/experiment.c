/* An experiment's life and options. */
#include <inttypes.h>
#include <math.h>

#include "core/text.h"
#include "host/experiment/findings.h"
#include "host/model/model.h"

/* Stopping on the spread of few replications costs coverage: about two points from 10, and one from 20. */
#define FEWEST_FOR_PRECISION 20

des_status des_experiment_new(des_model *model, des_experiment **experiment) {
  return des_experiment_new_with(model, *des_model_allocator(model), experiment);
}

des_status des_experiment_new_with(des_model *model, des_allocator allocator, des_experiment **made) {
  *made = NULL;
  if (!model->is_loaded) return DES_ERROR_STATE;
  des_experiment *experiment = des_allocate(&allocator, 1, sizeof *experiment);
  if (!experiment) return DES_ERROR_MEMORY;
  experiment->model = model;
  experiment->params_set_at_start = model->params_set;
  experiment->own_allocator = allocator;
  experiment->allocator = &experiment->own_allocator;
  experiment->lock = experiment->running_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  experiment->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  experiment->failed.job.number = UINT64_MAX;
  experiment->wanted_below = UINT64_MAX;
  des_status status = des_grid_start(experiment);
  if (status == DES_OK)
    *made = experiment;
  else
    des_experiment_free(experiment);
  return status;
}

void des_experiment_free(des_experiment *experiment) {
  if (!experiment) return;
  const des_allocator copy = experiment->own_allocator, *allocator = &copy;
  for (size_t i = 0; i < experiment->slot_count; i++) des_outcome_free(experiment->slots[i].outcome);
  des_free(allocator, experiment->slots);
  des_outcome_free(experiment->failed.outcome);
  for (size_t i = 0; i < experiment->scenario_count; i++) des_findings_free(allocator, &experiment->findings[i]);
  des_free(allocator, experiment->findings);
  des_grid_free(experiment);
  for (size_t i = 0; i < experiment->texts.capacity; i++) des_free(allocator, experiment->texts.entries[i].value);
  des_names_free(allocator, &experiment->texts);
  des_failure_free(&experiment->failure, allocator);
  pthread_cond_destroy(&experiment->changed);
  pthread_mutex_destroy(&experiment->lock);
  pthread_mutex_destroy(&experiment->running_lock);
  des_free(allocator, experiment);
}

const char *des_experiment_message(const des_experiment *experiment) {
  const char *message = des_failure_error(&experiment->failure)->message;
  return !*message && experiment->was_changed_late ? "the experiment is planned already, and cannot be changed"
                                                   : message;
}

des_status des_experiment_out_of_memory(des_experiment *experiment) {
  return des_failure_set(&experiment->failure, experiment->allocator, DES_ERROR_MEMORY, "not enough memory");
}

/* Once planned, the message belongs to the run, and other threads may be at it. */
des_status des_experiment_check_unplanned(des_experiment *experiment) {
  if (!experiment->planned) return DES_OK;
  experiment->was_changed_late = true;
  return DES_ERROR_STATE;
}

const char *des_experiment_intern(des_experiment *experiment, const char *text) {
  char *copy = des_names_find(&experiment->texts, text);
  if (copy) return copy;
  copy = des_duplicate_text(experiment->allocator, text);
  if (copy && des_names_add(experiment->allocator, &experiment->texts, copy, copy)) return copy;
  des_free(experiment->allocator, copy);
  return NULL;
}

void des_experiment_use_store(des_experiment *experiment, const des_store *store) {
  experiment->store = store ? *store : (des_store){0};
}

void des_experiment_on_warning(des_experiment *experiment, void (*warn)(const des_warning *warning, void *context),
                               void *context) {
  experiment->warn = warn;
  experiment->warn_context = context;
}

void des_experiment_on_names(des_experiment *experiment, des_names_callback check, void *context) {
  experiment->check_names = check;
  experiment->names_context = context;
}

static des_status settle_times(des_experiment *experiment, des_experiment_options *options) {
  if (!(options->duration >= 0))
    return des_experiment_refuse(experiment, "the duration must be above 0, but is %s",
                                 des_number(options->duration).text);
  if (options->duration == 0) options->duration = des_model_duration(experiment->model);
  if (!options->has_warmup && des_model_has_auto_warmup(experiment->model)) options->auto_warmup = true;
  if (isinf(options->duration) && (options->auto_warmup || options->batches))
    return des_experiment_refuse(experiment, "%s a duration, and the model has none; give it one",
                                 options->batches ? "batches need" : "an automatic warm-up needs");
  if (options->auto_warmup && options->has_warmup)
    return des_experiment_refuse(experiment, "the warm-up cannot be both given and automatic");
  if (!options->has_warmup) options->warmup = options->auto_warmup ? 0 : des_model_warmup(experiment->model);
  if (!(options->warmup >= 0) || isinf(options->warmup))
    return des_experiment_refuse(experiment, "the warm-up must be a time of 0 or more, but is %s",
                                 des_number(options->warmup).text);
  if (options->warmup > 0 && options->warmup >= options->duration)
    return des_experiment_refuse(experiment, "%s warm-up of %s must be less than the duration of %s, which includes it",
                                 options->has_warmup ? "the" : "the model's", des_number(options->warmup).text,
                                 des_number(options->duration).text);
  return DES_OK;
}

static des_status check_batches(des_experiment *experiment, const des_experiment_options *options) {
  if (!options->batches) return DES_OK;
  if (options->batches < 2 || options->batches > DES_MAX_BATCHES)
    return des_experiment_refuse(experiment, "the number of batches must be from 2 to %d, but is %" PRIu64,
                                 DES_MAX_BATCHES, options->batches);
  if (options->replications > 1 || options->precision != 0)
    return des_experiment_refuse(experiment, "batches come from one long run, so they cannot go with %s",
                                 options->precision != 0 ? "a precision" : "several replications");
  return DES_OK;
}

static des_status settle_precision(des_experiment *experiment, des_experiment_options *options) {
  if (options->precision == 0) {
    if (!options->precision_on && !options->max_replications) return DES_OK;
    return des_experiment_refuse(experiment, "%s needs a precision to go with it",
                                 options->precision_on ? "a result to judge on" : "a cap on replications");
  }
  if (!(options->precision > 0) || isinf(options->precision))
    return des_experiment_refuse(experiment, "the precision must be above 0, but is %s",
                                 des_number(options->precision).text);
  if (!options->precision_on) return des_experiment_refuse(experiment, "a precision needs a result to judge it on");
  if (options->replication) return des_experiment_refuse(experiment, "a precision cannot go with a single replication");

  uint64_t *cap = &options->max_replications, *first = &options->replications;
  if (*cap && (*cap < 2 || *cap < *first || *cap > DES_MAX_REPLICATIONS))
    return des_experiment_refuse(experiment, "the cap on replications must be from %" PRIu64 " to %d, but is %" PRIu64,
                                 *first > 2 ? *first : 2, DES_MAX_REPLICATIONS, *cap);
  if (!*first) *first = des_model_replications(experiment->model);
  if (*first < FEWEST_FOR_PRECISION) *first = FEWEST_FOR_PRECISION;
  if (!*cap) *cap = *first > DES_DEFAULT_MAX_REPLICATIONS ? *first : DES_DEFAULT_MAX_REPLICATIONS;
  if (*first > *cap) *first = *cap;
  options->precision_on = des_experiment_intern(experiment, options->precision_on);
  return options->precision_on ? DES_OK : des_experiment_out_of_memory(experiment);
}

static des_status settle_replications(des_experiment *experiment, des_experiment_options *options, size_t scenarios) {
  if (options->replication && options->replications > 1)
    return des_experiment_refuse(experiment, "a single replication cannot go with several replications");
  if (options->replication || options->batches) options->replications = 1;
  if (!options->replications) options->replications = des_model_replications(experiment->model);
  if (options->replications > DES_MAX_REPLICATIONS / scenarios)
    return des_experiment_refuse(experiment, "%" PRIu64 " replications of %zu scenario%s pass the limit of %d in all",
                                 options->replications, scenarios, scenarios == 1 ? "" : "s", DES_MAX_REPLICATIONS);
  return DES_OK;
}

static des_status settle(des_experiment *experiment, des_experiment_options *options, size_t scenarios) {
  if (des_model_is_script(experiment->model))
    return des_experiment_refuse(experiment, "%s returns no model, so there is nothing to replicate",
                                 des_model_path(experiment->model));
  if (!options->has_seed) options->seed = des_model_seed(experiment->model);
  if (options->confidence == 0) options->confidence = 0.95;
  if (!(options->confidence > 0 && options->confidence < 1))
    return des_experiment_refuse(experiment, "the confidence must be between 0 and 1, such as 0.95, but is %s",
                                 des_number(options->confidence).text);
  if (options->compare && scenarios < 2)
    return des_experiment_refuse(experiment, "there is only one scenario, and so nothing to compare; give a parameter "
                                             "several values");
  DES_TRY(settle_times(experiment, options));
  DES_TRY(check_batches(experiment, options));
  DES_TRY(settle_precision(experiment, options));
  return settle_replications(experiment, options, scenarios);
}

des_status des_experiment_plan(des_experiment *experiment, const des_experiment_options *given) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  des_experiment_options options = given ? *given : (des_experiment_options){0};
  size_t scenarios = des_experiment_scenario_count(experiment);
  DES_TRY(settle(experiment, &options, scenarios));

  experiment->options = options;
  experiment->findings = des_allocate(experiment->allocator, scenarios, sizeof *experiment->findings);
  experiment->scenario_count = scenarios;
  if (!experiment->findings || des_schedule_start(experiment) != DES_OK) {
    des_free(experiment->allocator, experiment->findings);
    experiment->findings = NULL;
    experiment->scenario_count = 0;
    return des_experiment_out_of_memory(experiment);
  }
  des_grid_finish(experiment);
  des_failure_free(&experiment->failure, experiment->allocator);
  experiment->planned = true;
  return DES_OK;
}
