/* The recording pass. It comes after the experiment, so that it can neither slow nor change it, and so that it does
 * not matter whether the results came from threads, ranks or a database. */
#include "cli/report/exhibits.h"

#include "cli/run/supervisor.h"
#include "cli/text/console.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_OFFERED = 40 };

typedef struct pass {
  exhibits *shown;
  const options *chosen;
  const des_model *model;
  const scenario_grid *grid;
  const des_summary *summary;
  text_list shown_results; /* of the scenario in hand, with --show */
} pass;

uint64_t recorded_replication(const options *chosen) {
  return chosen->experiment.replication ? chosen->experiment.replication : 1;
}

static bool is_shown(const pass *self, const char *object) {
  size_t length = strlen(object);
  for (size_t i = 0; i < self->shown_results.count; i++) {
    const char *result = self->shown_results.items[i];
    if (strncmp(result, object, length) == 0 && result[length] == '.') return true;
  }
  return !self->chosen->show.count;
}

static bool wants(const char *object, const char *name, void *context) {
  const pass *self = context;
  const text_list *plots = &self->chosen->plots;
  text_list *offered = &self->shown->offered;
  if (plots->count && offered->count < MOST_OFFERED && !list_has(offered, name)) list_take(offered, text_copy(name));
  for (size_t i = 0; i < plots->count; i++)
    if (plot_is_named(plots->items[i], name)) return true;
  return self->chosen->report && is_shown(self, object);
}

static des_status on_change(const char *series, double time, double value, void *self) {
  return log_moment(&((pass *)self)->shown->logs, LOG_SERIES, series, time, value);
}

static des_status on_observation(const char *tally, double time, double value, void *self) {
  return log_moment(&((pass *)self)->shown->logs, LOG_OBSERVATIONS, tally, time, value);
}

static des_status on_visit(const des_visit *visit, void *self) {
  return log_visit(&((pass *)self)->shown->logs, visit);
}

static void find_shown_results(pass *self, size_t scenario) {
  const text_list *patterns = &self->chosen->show;
  const des_estimate *estimate;
  for (size_t i = 0; (estimate = des_summary_result(self->summary, scenario, i)); i++)
    for (size_t j = 0; j < patterns->count; j++)
      if (name_matches(patterns->items[j], estimate->name)) list_take(&self->shown_results, text_copy(estimate->name));
}

/* The plotted scenarios are spread evenly, from the first to the last. */
static bool is_to_plot(const pass *self, size_t scenario) {
  size_t count = self->grid->scenario_count, next = self->shown->plot_count;
  if (!self->chosen->report && !self->chosen->plots.count) return false;
  return count <= MOST_PLOTTED_SCENARIOS || scenario == next * (count - 1) / (MOST_PLOTTED_SCENARIOS - 1);
}

static des_status set_up(const pass *self, des_instance *instance, size_t scenario, double warmup) {
  des_status status = des_instance_set_seed(instance, self->summary->seed);
  if (status == DES_OK) status = des_instance_set_replication(instance, recorded_replication(self->chosen));
  if (status == DES_OK) status = des_instance_set_duration(instance, self->summary->duration);
  if (status == DES_OK) status = des_instance_set_warmup(instance, warmup);
  for (size_t i = 0; status == DES_OK && i < self->grid->param_count; i++) {
    des_param param = grid_param(self->grid, scenario, i);
    if (grid_is_given(self->grid, i)) status = des_instance_set_param(instance, param.name, param.value);
  }
  return status;
}

static exit_status explain(const pass *self, des_status status, const des_instance *instance) {
  if (!logs_check(&self->shown->logs)) return STATUS_FAILED;
  if (status == DES_OK) return STATUS_DONE;
  if (status == DES_ERROR_CANCELLED && supervisor_stop_reason() != STOP_NONE) return STATUS_DONE; /* that decides */
  console_say("while recording: %s", des_instance_message(instance));
  return status == DES_ERROR_LIMIT ? STATUS_LIMIT : STATUS_FAILED;
}

/* False if the pass cannot go on. */
static bool record(pass *self, size_t scenario, exit_status *outcome) {
  exhibits *shown = self->shown;
  bool plots = is_to_plot(self, scenario);
  if (!plots && !logs_wanted(&shown->logs)) return true;
  shown->recording_number = scenario + 1;

  double warmup = des_summary_scenario(self->summary, scenario)->warmup;
  size_t most = plots ? MOST_PLOTS : 0;
  const char *const *paths = self->chosen->logs;
  des_recording_options how = {.max_timelines = most,
                               .max_histograms = most,
                               .wants = wants,
                               .on_change = paths[LOG_SERIES] ? on_change : NULL,
                               .on_observation = paths[LOG_OBSERVATIONS] ? on_observation : NULL,
                               .on_visit = paths[LOG_VISITS] ? on_visit : NULL,
                               .context = self};
  logs_begin_scenario(&shown->logs, self->grid, scenario, recorded_replication(self->chosen), warmup);
  find_shown_results(self, scenario);

  des_instance *instance;
  des_recording *recording = NULL;
  allocated(des_instance_new(self->model, &instance) == DES_OK ? instance : NULL);
  des_status status = set_up(self, instance, scenario, warmup);
  if (status == DES_OK) status = des_instance_record(instance, &how, &recording);
  *outcome = explain(self, status, instance);
  des_instance_free(instance);
  list_free(&self->shown_results);
  if (plots && recording)
    shown->plots[shown->plot_count++] = (plotted){scenario, recording};
  else
    des_recording_free(recording);
  return status == DES_OK && *outcome == STATUS_DONE;
}

exit_status exhibits_record(exhibits *shown, const options *chosen, const des_model *model, des_experiment *experiment,
                            const scenario_grid *grid) {
  if (!chosen->report && !chosen->plots.count && !logs_wanted(&shown->logs)) return STATUS_DONE;
  if (des_experiment_status(experiment) != DES_OK || supervisor_stop_reason() != STOP_NONE) return STATUS_DONE;

  pass self = {.shown = shown, .chosen = chosen, .model = model, .grid = grid};
  allocated(des_experiment_summarize(experiment, &self.summary) == DES_OK ? &self : NULL);
  exit_status status = STATUS_DONE;
  bool going = true;
  logs_begin(&shown->logs, grid);
  for (size_t scenario = 0; going && scenario < grid->scenario_count; scenario++)
    going = record(&self, scenario, &status);
  des_summary_free(self.summary);
  if (!going) logs_close(&shown->logs); /* now, since the results may need the room */
  shown->recording_number = 0;
  shown->complete = going;
  return status;
}
