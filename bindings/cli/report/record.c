#include "cli/report/record.h"

#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "host/instance/recording.h"
#include "host/runner/runner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OFFERED = 40, MOST_SURVEYED_EVENTS = 5000000, EVENTS_FOR_A_START = 5000 };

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
  bool is_of_class = name[strlen(object)] && strchr(name + strlen(object) + 1, '.');
  return self->chosen->report && is_shown(self, object) && (!is_of_class || self->chosen->show.count);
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

static size_t count_plotted(const pass *self) {
  size_t count = self->experiment->exploration ? 1 : self->summary->scenario_count;
  return count < MOST_PLOTTED_SCENARIOS ? count : MOST_PLOTTED_SCENARIOS;
}

/* Events bound the work, rather than seconds, so that the same command gives the same page. */
static uint64_t count_to_survey(const pass *self, size_t scenario) {
  const des_scenario *ran = des_summary_scenario(self->summary, scenario);
  const des_verdict *verdict = des_summary_verdict(self->summary);
  if (self->experiment->plan.replication || !ran->replications || (verdict && verdict->flaw)) return 1;
  double events_each = (double)ran->events / (double)ran->replications + EVENTS_FOR_A_START;
  double affordable = floor(MOST_SURVEYED_EVENTS / (double)count_plotted(self) / events_each);
  return (uint64_t)fmax(1, fmin(affordable, (double)ran->replications));
}

/* False if the pass cannot go on. `gathered` may be NULL. */
static bool run_again(pass *self, const des_job *job, const des_recording_options *how, survey *gathered,
                      des_recording **recording, exit_status *outcome) {
  des_instance *instance;
  des_job_order order = des_experiment_order(self->experiment, job);
  des_status status = des_instance_for_order(self->model, &order, &instance);
  allocated(instance);
  *recording = NULL;
  if (status == DES_OK)
    status = des_instance_record_for(instance, how, gathered ? survey_onlooker(gathered) : NULL, recording);
  if (status == DES_OK && gathered) survey_end_replication(gathered);
  *outcome = explain(self, status, instance);
  des_instance_free(instance);
  return status == DES_OK && *outcome == STATUS_DONE;
}

static bool survey_the_rest(pass *self, des_job job, survey *gathered, exit_status *outcome) {
  des_recording_options how = {
      .max_timelines = MOST_PLOTS, .max_histograms = MOST_PLOTS, .wants = wants, .context = self};
  bool going = true;
  for (uint64_t left = count_to_survey(self, job.scenario) - 1; going && left > 0; left--) {
    des_recording *recording;
    job.replication++;
    going = run_again(self, &job, &how, gathered, &recording, outcome) && supervisor_stop_reason() == STOP_NONE;
    des_recording_free(recording);
  }
  return going;
}

static void free_plotted(plotted made) {
  des_recording_free(made.recording);
  survey_free(made.survey);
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

  plotted made = {.scenario = scenario};
  if (plots && self->chosen->report) made.survey = survey_new(job.warmup, job.duration, count_plotted(self));
  bool going = run_again(self, &job, &how, made.survey, &made.recording, outcome) &&
               (!made.survey || survey_the_rest(self, job, made.survey, outcome));
  list_free(&self->shown_results);
  if (plots && going)
    shown->plots[shown->plot_count++] = made;
  else
    free_plotted(made);
  return going;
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
  for (size_t i = 0; i < made->plot_count; i++) free_plotted(made->plots[i]);
  list_free(&made->offered);
  logs_close(&made->logs);
}
