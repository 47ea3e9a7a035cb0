#include "cli/describe/describe.h"

#include "cli/run/setup.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "experiment/experiment.h"
#include "host/describe/describe.h"
#include "host/internal.h"
#include "host/runner/runner.h"

#include <stdlib.h>
#include <string.h>

enum { WIDTH = 80, INDENT = 2, TEXT_COLUMN = 18, MOST_SCENARIOS = 100 };

typedef struct describer {
  command *run;
  FILE *out;
  text_list warnings; /* setup runs more than once, and would repeat them */
} describer;

/* With a space wherever a word would pass `width` columns, so that it can be wrapped there. */
static char *with_breaks(const char *text, size_t width) {
  char *line = text_as_line(text);
  text_builder broken;
  FILE *out = text_start(&broken);
  size_t used = 0;
  for (const char *at = line; *at;) {
    char character[5] = {*at++};
    for (size_t i = 1; i < 4 && (*at & 0xC0) == 0x80; i++) character[i] = *at++;
    used = *character == ' ' ? 0 : used + text_width(character);
    if (used > width) {
      fputc(' ', out);
      used = text_width(character);
    }
    fputs(character, out);
  }
  free(line);
  return text_finish(&broken);
}

/* From `column`, where the cursor stands, and with every later line starting there too. */
static void put_block(FILE *out, const char *text, size_t column) {
  char *words = with_breaks(text, WIDTH - column);
  text_builder wrapped;
  put_wrapped(text_start(&wrapped), words, WIDTH - column, "");
  char *lines = text_finish(&wrapped);
  for (const char *at = lines; *at; at++) {
    fputc(*at, out);
    if (*at == '\n' && at[1]) fprintf(out, "%*s", (int)column, "");
  }
  free(lines);
  free(words);
}

static void put_entry(const des_description_entry *entry, void *context) {
  FILE *out = ((describer *)context)->out;
  size_t column = INDENT * entry->depth;
  if (!entry->depth) fputc('\n', out);
  fprintf(out, "%*s", (int)column, "");
  if (entry->label) {
    fprintf(out, "%-*s ", (int)(TEXT_COLUMN - column - 1), entry->label);
    column = TEXT_COLUMN;
  }
  put_block(out, entry->text, column);
}

static void warn_once(const des_output *warning, void *context) {
  describer *self = context;
  if (list_has(&self->warnings, warning->text)) return;
  list_take(&self->warnings, text_copy(warning->text));
  console_warning(warning->text);
}

static des_status open_instance(describer *self, size_t scenario, des_instance **instance) {
  const des_plan *plan = &self->run->experiment->plan;
  des_job job = {.scenario = scenario,
                 .kind = DES_JOB_REPLICATION,
                 .seed = plan->seed,
                 .replication = plan->replication ? plan->replication : 1,
                 .duration = plan->duration};
  des_job_order order = des_experiment_order(self->run->experiment, &job);
  order.drain = false;
  des_status status = des_instance_for_order(self->run->model, &order, instance);
  des_instance_silence(allocated(*instance));
  des_instance_on_warning(*instance, warn_once, self);
  return status;
}

static exit_status close_instance(des_instance *instance, des_status status) {
  bool is_explained = status == DES_OK || status == DES_ERROR_CANCELLED; /* the reason for the stop decides */
  if (!is_explained) console_say("%s", des_instance_message(instance));
  des_instance_free(instance);
  if (is_explained) return STATUS_DONE;
  return exit_status_of(status) == STATUS_USAGE ? STATUS_FAILED : exit_status_of(status);
}

static exit_status describe_scenario(describer *self, size_t scenario) {
  if (scenario) fputc('\n', self->out);
  put_block(self->out, des_model_name(self->run->model), 0);
  char *label = scenario_label(scenarios_of(self->run), scenario, LABEL_ALL);
  if (*label) put_block(self->out, label, 0);
  free(label);

  const des_description_reader reader = {put_entry, self};
  bool needs_run = false;
  des_instance *instance;
  des_status status = open_instance(self, scenario, &instance);
  if (status == DES_OK) status = des_describe_setup(instance, &self->run->experiment->plan, reader, &needs_run);
  if (status == DES_OK && needs_run) {
    des_instance_free(instance);
    status = open_instance(self, scenario, &instance);
    if (status == DES_OK) status = des_describe_short_run(instance, reader);
  }
  fflush(self->out);
  return close_instance(instance, status);
}

exit_status describe_model(command *run) {
  size_t count = scenarios_of(run)->count;
  if (!count || count > MOST_SCENARIOS) {
    console_say("--describe takes from 1 to %d scenarios, but there are %zu", MOST_SCENARIOS, count);
    return STATUS_USAGE;
  }
  output *target = run->options.output ? &run->file : &run->standard_output;
  describer self = {.run = run, .out = output_begin(target)};
  exit_status status = STATUS_DONE;
  for (size_t i = 0; i < count && status == STATUS_DONE && supervisor_stop_reason() == STOP_NONE; i++)
    status = describe_scenario(&self, i);
  list_free(&self.warnings);
  if (status != STATUS_DONE || supervisor_stop_reason() != STOP_NONE) return status;
  return output_commit(target) ? STATUS_DONE : STATUS_FAILED;
}
