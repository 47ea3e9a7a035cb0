#include "cli/debug/session.h"

#include "cli/debug/input.h"
#include "cli/debug/order.h"
#include "cli/run/setup.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "cli/text/number.h"
#include "host/runner/runner.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { USUAL_ROWS = 24, ROWS_AROUND_A_LIST = 4, EVENTS_AT_A_PAUSE = 10 };

/* One interrupt often arrives twice, as from timeout(1). */
static const double ECHO_SECONDS = 0.15;
static const double QUIET_SECONDS = 0.4, PROGRESS_SECONDS = 0.1;

typedef struct session {
  command *run;
  des_job job;
  des_instance *instance;
  des_debugger *debugger;
  FILE *out;
  bool is_terminal, has_failed;
  exit_status status; /* of the latest failure, which a restart does not undo */
} session;

/* Shared with whichever thread takes Ctrl-C. */
static des_debugger *_Atomic working;
static atomic_bool was_interrupted, ctrl_c_ends_input;
static atomic_int interrupts_in_hand;
static _Atomic double interrupted_at = -INFINITY;

static double progress_due = INFINITY;

static bool take_ctrl_c(void) {
  double now = seconds_elapsed();
  if (now - interrupted_at < ECHO_SECONDS) return true;
  interrupted_at = now;
  interrupts_in_hand++;
  des_debugger *debugger = working;
  bool is_taken = debugger ? des_debugger_interrupt(debugger) : !ctrl_c_ends_input;
  interrupts_in_hand--;
  if (is_taken) was_interrupted = true;
  return is_taken;
}

static des_status show_progress(des_sim *sim, des_instance *instance, void *context) {
  (void)instance;
  (void)context;
  if (isinf(progress_due) || seconds_elapsed() < progress_due) return DES_OK;
  progress_due = seconds_elapsed() + PROGRESS_SECONDS;
  char *line = text_format("running, at time %s (Ctrl-C pauses)", number_rounded(des_now(sim), NAN).text);
  if (console_is_live()) console_status(line);
  free(line);
  return DES_OK;
}

void debug_prepare(des_model *model) {
  setvbuf(stdin, NULL, _IONBF, 0); /* or Lua's io.read would take the commands that follow its line */
  des_model_watch_handlers(model, true);
  des_model_on_poll(model, show_progress, NULL);
}

static void say(session *self, const char *format, ...) DES_PRINTF(2, 3);
static void say(session *self, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = text_vformat(format, arguments), *harmless = text_as_paragraph(text);
  va_end(arguments);
  console_status(NULL);
  fputs(harmless, self->out);
  fflush(self->out);
  free(harmless);
  free(text);
  if (!self->run->standard_output.error) return;
  self->run->print_error = self->run->standard_output.error;
  supervisor_stop(STOP_OUTPUT_LOST);
}

static void show_text(const des_output *shown, void *context) {
  for (size_t at = 0; at < shown->size; at += strlen(shown->text + at) + 1)
    say(context, "%s%s", at ? "\\x00" : "", shown->text + at);
}

static size_t screenful(void) {
  struct winsize size;
  size_t rows = ioctl(STDIN_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row > 0 ? size.ws_row : USUAL_ROWS;
  return rows > ROWS_AROUND_A_LIST ? rows - ROWS_AROUND_A_LIST : 1;
}

static void tell_mistake(session *self, des_status status) {
  if (status == DES_ERROR_ARGUMENT) say(self, "error: %s\n", des_debugger_message(self->debugger));
}

static void show(session *self, des_view view, const char *filter, size_t most) {
  tell_mistake(self, des_debugger_show(self->debugger, view, filter, most ? most : screenful()));
}

static void show_place(session *self) {
  if (!des_instance_sim(self->instance)) return;
  show(self, DES_VIEW_LATEST, NULL, 0);
  if (!des_instance_finished(self->instance))
    show(self, DES_VIEW_EVENTS, NULL, screenful() < EVENTS_AT_A_PAUSE ? screenful() : EVENTS_AT_A_PAUSE);
}

static void tell_failure(session *self, des_status status) {
  self->has_failed = true;
  if (supervisor_stop_reason() != STOP_NONE) return;
  self->status = exit_status_of(status) == STATUS_USAGE ? STATUS_FAILED : exit_status_of(status);
  show_place(self);
  console_say("%s", des_instance_message(self->instance));
  say(self, "The model has stopped for good. You can look around, restart or quit.\n");
}

static uint64_t events_so_far(const session *self) {
  const des_sim *sim = des_instance_sim(self->instance);
  return sim ? des_event_count(sim) : 0;
}

static void run_to(session *self, const des_goal *goal) {
  if (self->has_failed) {
    say(self, "error: the model has failed, and cannot go on; restart goes back to time 0\n");
    return;
  }
  uint64_t events = events_so_far(self);
  bool was_over = des_instance_finished(self->instance);
  progress_due = seconds_elapsed() + QUIET_SECONDS;
  des_status status = des_debugger_run(self->debugger, goal);
  progress_due = INFINITY;
  if (was_interrupted) say(self, "%sinterrupted\n", self->is_terminal ? "\n" : "");
  if (status != DES_OK && status != DES_ERROR_ARGUMENT) {
    tell_failure(self, status);
    return;
  }
  bool has_moved = events_so_far(self) > events;
  if (has_moved || (status == DES_OK && !was_over)) show_place(self);
  tell_mistake(self, status);
  if (status != DES_OK || !des_instance_finished(self->instance)) return;
  say(self, "The run is over. You can look around, restart or quit.\n");
  if (has_moved || !was_over) show(self, DES_VIEW_RESULTS, NULL, 0);
}

static void close_instance(session *self) {
  working = NULL;
  while (interrupts_in_hand) continue;
  des_instance_free(self->instance);
  self->instance = NULL;
}

/* False, having said why, if there is nothing to look at. */
static bool begin(session *self) {
  close_instance(self);
  des_job_order whole = des_experiment_order(self->run->experiment, &self->job);
  des_status status = des_instance_for_order(self->run->model, &whole, &self->instance);
  if (status == DES_OK) status = des_instance_debug(self->instance, show_text, self, &self->debugger);
  allocated(self->instance);
  if (status != DES_OK) {
    console_say("%s", des_instance_message(self->instance));
    self->status = exit_status_of(status);
    return false;
  }
  self->has_failed = false;
  working = self->debugger;
  status = des_instance_start(self->instance);
  if (status == DES_OK)
    show_place(self);
  else
    tell_failure(self, status);
  if (status == DES_OK && des_instance_finished(self->instance)) say(self, "The setup has scheduled no event.\n");
  return true;
}

static void evaluate(session *self, order asked) {
  des_status status = des_debugger_evaluate(self->debugger, asked.text);
  tell_mistake(self, status);
  bool is_explained = was_interrupted || strchr(des_debugger_message(self->debugger), '\n');
  if (status != DES_OK && asked.looks_like_command && !is_explained)
    say(self, "  that was read as Lua; help lists the commands\n");
}

/* False to end the session. */
static bool obey(session *self, order asked) {
  switch (asked.kind) {
  case ORDER_LUA: evaluate(self, asked); break;
  case ORDER_RUN: run_to(self, &asked.goal); break;
  case ORDER_SHOW:
    if (asked.view == DES_VIEW_LATEST)
      show_place(self);
    else
      show(self, asked.view, asked.text, asked.most);
    break;
  case ORDER_RESTART: return begin(self);
  case ORDER_HELP: say(self, "%s", ORDER_HELP_TEXT); break;
  case ORDER_MISTAKEN: say(self, "error: %s\n", asked.text); break;
  case ORDER_QUIT: return false;
  }
  return true;
}

static void converse(session *self) {
  line_editor *editor = editor_open(self->run->standard_output.descriptor);
  for (bool goes_on = begin(self); goes_on && supervisor_stop_reason() == STOP_NONE;) {
    working = NULL;
    was_interrupted = false;
    say(self, "%s", editor ? "" : INPUT_PROMPT);
    char *line = input_line(editor, &was_interrupted);
    if (!line || !self->is_terminal) say(self, "%s\n", line ? line : "");
    working = self->debugger;
    goes_on = line ? obey(self, order_read(line)) : was_interrupted;
    free(line);
  }
  editor_close(editor);
}

/* Runs the probes and pilots that come first, so that the job is the one that a normal run would have. If one of them
 * fails, the experiment keeps the reason. */
static bool find_job(des_experiment *experiment, des_job *job) {
  while (des_experiment_take(experiment, job) == DES_TAKE_JOB) {
    if (job->kind == DES_JOB_REPLICATION) return des_experiment_skip(experiment, job) == DES_OK;
    const des_outcome *outcome;
    des_experiment_run_job(experiment, job, &outcome);
    des_experiment_submit(experiment, job, outcome);
  }
  return false;
}

exit_status debug_run(command *run) {
  if (scenarios_of(run)->count != 1) {
    console_say("--debug follows one scenario, but there are %zu; give each parameter one value",
                scenarios_of(run)->count);
    return STATUS_USAGE;
  }
  session self = {.run = run, .out = output_begin(&run->standard_output), .is_terminal = isatty(STDIN_FILENO)};
  if (!find_job(run->experiment, &self.job)) return STATUS_DONE;
  char *scenario = scenario_label(scenarios_of(run), 0, LABEL_ALL);
  say(&self, "%s, replication %" PRIu64 ", seed %" PRIu64 "%s%s\nEnter runs one event; help lists the commands.\n",
      des_model_name(run->model), self.job.replication, self.job.seed, *scenario ? ", " : "", scenario);
  free(scenario);

  run->trace.headed = false;
  ctrl_c_ends_input = !self.is_terminal;
  supervisor_divert_ctrl_c(take_ctrl_c);
  converse(&self);
  supervisor_divert_ctrl_c(NULL);
  close_instance(&self);
  return self.status;
}
