#include "cli/report/record.h"

#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "host/runner/runner.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_OFFERED = 40 };

typedef struct pass {
  records *shown;
  const options *chosen;
  const des_model *model;
  const des_experiment *experiment;
  const des_summary *summary;
  text_list shown_results; /* of the scenario in hand, with --show */
} pass;

uint64_t recorded_replication(const des_plan *plan) { return plan->replication ? plan->replication : 1; }

bool plot_is_named(const char *pattern, const char *name) {
  size_t length = strlen(name);
  return des_name_matches(pattern, name) ||
         (strncmp(pattern, name, length) == 0 && strcmp(pattern + length, ".mean") == 0);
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
      if (des_name_matches(patterns->items[j], estimate->name))
        list_take(&self->shown_results, text_copy(estimate->name));
}

/* The plotted scenarios are spread evenly, from the first to the last. */
static bool is_to_plot(const pass *self, size_t scenario) {
  size_t count = self->summary->scenario_count, next = self->shown->plot_count;
  if (!self->chosen->report && !self->chosen->plots.count) return false;
  return self->experiment->exploration || count <= MOST_PLOTTED_SCENARIOS ||
         scenario == next * (count - 1) / (MOST_PLOTTED_SCENARIOS - 1);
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
  records *shown = self->shown;
  bool plots = is_to_plot(self, scenario);
  if (!plots && !logs_wanted(&shown->logs)) return true;
  shown->recording_number = scenario + 1;

  const des_plan *plan = &self->experiment->plan;
  des_job job = {.scenario = scenario,
                 .kind = DES_JOB_REPLICATION,
                 .seed = plan->seed,
                 .replication = recorded_replication(plan),
                 .duration = plan->duration,
                 .warmup = des_summary_scenario(self->summary, scenario)->warmup};
  size_t most = plots ? MOST_PLOTS : 0;
  const char *const *paths = self->chosen->logs;
  des_recording_options how = {.max_timelines = most,
                               .max_histograms = most,
                               .wants = wants,
                               .on_change = paths[LOG_SERIES] ? on_change : NULL,
                               .on_observation = paths[LOG_OBSERVATIONS] ? on_observation : NULL,
                               .on_visit = paths[LOG_VISITS] ? on_visit : NULL,
                               .context = self};
  logs_begin_scenario(&shown->logs, &self->experiment->scenarios, scenario, job.replication, job.warmup);
  find_shown_results(self, scenario);

  des_instance *instance;
  des_recording *recording = NULL;
  des_job_order order = des_experiment_order(self->experiment, &job);
  des_status status = des_instance_for_order(self->model, &order, &instance);
  allocated(instance);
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

exit_status records_make(records *made, const options *chosen, const des_model *model, des_experiment *experiment) {
  if (!chosen->report && !chosen->plots.count && !logs_wanted(&made->logs)) return STATUS_DONE;
  if (des_experiment_status(experiment) != DES_OK || supervisor_stop_reason() != STOP_NONE) return STATUS_DONE;

  pass self = {.shown = made, .chosen = chosen, .model = model, .experiment = experiment};
  allocated(des_experiment_summarize(experiment, &self.summary) == DES_OK ? &self : NULL);
  exit_status status = STATUS_DONE;
  bool going = true;
  logs_begin(&made->logs, &experiment->scenarios);
  for (size_t scenario = 0; going && scenario < self.summary->scenario_count; scenario++)
    if (!experiment->exploration || scenario == des_summary_verdict(self.summary)->decision.scenario)
      going = record(&self, scenario, &status);
  des_summary_free(self.summary);
  if (!going) logs_close(&made->logs); /* now, since the results may need the room */
  made->recording_number = 0;
  made->complete = going;
  return status;
}

void records_free(records *made) {
  for (size_t i = 0; i < made->plot_count; i++) des_recording_free(made->plots[i].recording);
  list_free(&made->offered);
  logs_close(&made->logs);
}
