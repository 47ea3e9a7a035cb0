#include "cli/run/setup.h"

#include "cli/text/console.h"
#include "experiment/experiment.h"

static void show_warning(const des_output *warning, void *context) {
  (void)context;
  console_warning(warning->text);
}

des_model *setup_model(const options *chosen) {
  des_model *model;
  model = allocated(des_model_new(NULL, &model) == DES_OK ? model : NULL);
  des_model_limit_events(model, chosen->max_events);
  if (chosen->max_events_at_one_time) des_model_limit_events_at_one_time(model, chosen->max_events_at_one_time);
  des_model_limit_memory(model, chosen->max_memory < SIZE_MAX ? (size_t)chosen->max_memory : SIZE_MAX);
  des_model_limit_total_time(model, chosen->timeout);
  des_model_sandbox(model, chosen->sandbox);
  des_model_on_warning(model, show_warning, NULL);
  return model;
}

void setup_interests(const options *chosen, des_experiment *experiment) {
  for (size_t i = 0; i < chosen->show.count; i++)
    allocated(des_experiment_ask_for(experiment, chosen->show.items[i]) == DES_OK ? experiment : NULL);
}

des_status setup_experiment(const options *chosen, des_model *model, des_experiment **experiment) {
  allocated(des_experiment_new(model, experiment) == DES_OK ? *experiment : NULL);
  (*experiment)->plan = chosen->plan; /* how large a space may be depends on it */
  setup_interests(chosen, *experiment);
  des_status status = chosen->scenarios ? des_experiment_read_rows(*experiment, chosen->scenarios) : DES_OK;
  for (size_t i = 0; status == DES_OK && i < chosen->params.count; i++)
    status = des_experiment_vary(*experiment, chosen->params.items[i]);
  return status == DES_OK ? des_experiment_adopt_plan(*experiment, &chosen->plan) : status;
}

exit_status exit_status_of(des_status status) {
  switch (status) {
  case DES_OK: return STATUS_DONE;
  case DES_ERROR_ARGUMENT:
  case DES_ERROR_FILE: return STATUS_USAGE;
  case DES_ERROR_LIMIT: return STATUS_LIMIT;
  case DES_ERROR_CANCELLED: return STATUS_INTERRUPTED;
  default: return STATUS_FAILED;
  }
}
