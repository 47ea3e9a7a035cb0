#include "cli/run/command.h"

#include "cli/db/store.h"
#include "cli/db/studies.h"
#include "cli/debug/session.h"
#include "cli/describe/describe.h"
#include "cli/fit/fit.h"
#include "cli/new/new.h"
#include "cli/options/help.h"
#include "cli/output/results.h"
#include "cli/run/deadline.h"
#include "cli/run/progress.h"
#include "cli/run/setup.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* From here on, not even a program that the model starts can write among the results. */
static void reserve_standard_output(void) {
  fflush(stdout);
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

static bool expects_model(const options *chosen) { return chosen->model_option || chosen->help; }

static void show_print(const des_output *print, void *context) {
  command *run = context;
  bool is_output = !print->instance && !print->to_stderr && !expects_model(&run->options);
  if (console_write(is_output ? stdout : stderr, print->text, print->size)) return;
  if (is_output) run->print_error = errno;
  if (is_output || errno == EPIPE) supervisor_stop(STOP_OUTPUT_LOST);
}

static des_status note_script_time(des_sim *sim, des_instance *instance, void *context) {
  command *run = context;
  (void)instance;
  if (!run->planned) run->script_time = des_now(sim);
  return DES_OK;
}

bool command_progress(const des_progress *progress, void *context) {
  command *run = context;
  progress_show(progress, store_reused(run->store));
  if (store_has_failed(run->store)) supervisor_stop(STOP_FAILED);
  return supervisor_stop_reason() == STOP_NONE;
}

static bool watch_threads(const des_progress *progress, void *context) {
  command *run = context;
  /* After a failure there are no jobs to take, and one that no longer matters may never end. */
  des_job none;
  if (des_experiment_status(run->experiment) != DES_OK && des_experiment_take(run->experiment, &none) == DES_TAKE_DONE)
    supervisor_stop(STOP_FAILED);
  return command_progress(progress, run);
}

exit_status command_run_threads(command *run) {
  uint64_t threads = run->options.trace ? 1 : run->options.jobs;
  des_run_options how = {threads < UINT_MAX ? (unsigned)threads : UINT_MAX, watch_threads, run};
  des_experiment_run(run->experiment, &how);
  return STATUS_DONE;
}

static exit_status refuse(des_status status, const char *message) {
  if (status == DES_ERROR_CANCELLED) return STATUS_DONE; /* the reason for the stop decides */
  console_say("%s", message);
  return exit_status_of(status);
}

enum { FIRST_LOG = 3, FILE_COUNT = FIRST_LOG + LOG_KINDS };

static output *file_at(command *run, size_t index) {
  output *first[FIRST_LOG] = {&run->file, &run->trace.file, &run->page};
  return index < FIRST_LOG ? first[index] : &run->records.logs.files[index - FIRST_LOG];
}

/* Each file is checked again as it is committed; asking early only saves the user the wait. */
static bool files_spare_reader(command *run) {
  bool spared = true;
  for (size_t i = 0; i < FILE_COUNT; i++) spared &= output_spares_reader(file_at(run, i));
  return spared;
}

static bool any_file_is_input(command *run) {
  for (size_t i = 0; i < FILE_COUNT; i++)
    if (file_at(run, i)->is_input) return true;
  return false;
}

static des_status check_after_setup(const char *const *names, size_t count, void *context) {
  command *run = context;
  if (files_spare_reader(run) && results_can_show(&run->options.show, &(const text_list){(char **)names, count}))
    return DES_OK;
  run->status = STATUS_USAGE;
  return DES_ERROR_ARGUMENT;
}

static exit_status end_script(const command *run) {
  const options *chosen = &run->options;
  if (!chosen->model_option || chosen->help) return (exit_status)des_model_exit_status(run->model);
  console_say("%s returns no model, which --%s needs; end the file with: return des.model { ... }", chosen->model,
              chosen->model_option);
  return STATUS_USAGE;
}

static exit_status run_model(command *run) {
  const options *chosen = &run->options;
  des_status status = des_model_load_file(run->model, chosen->model);
  if (status != DES_OK) {
    exit_status refused = refuse(status, des_model_message(run->model));
    if (status == DES_ERROR_MODEL) fit_point_from(chosen->model);
    return refused;
  }
  if (des_model_is_script(run->model)) return end_script(run);
  reserve_standard_output();
  if (chosen->help) return help_write_model(run->model, &run->standard_output);
  if (!options_suit_model(chosen, run->model)) return STATUS_USAGE;

  status = setup_experiment(chosen, run->model, &run->experiment);
  if (status != DES_OK) return refuse(status, des_experiment_message(run->experiment));
  if (chosen->describe) return describe_model(run);
  run->warnings.scenarios = scenarios_of(run);
  des_experiment_on_warning(run->experiment, warnings_show_early, &run->warnings);
  des_experiment_on_names(run->experiment, check_after_setup, run);
  bool one_replication = chosen->plan.replication && scenarios_of(run)->count == 1;
  run->trace.headed = !one_replication;
  if (chosen->database) {
    exit_status opened = store_open(chosen, run->model, run->experiment, &run->store);
    if (opened != STATUS_DONE) return opened;
  }
  run->planned = true;
  if (chosen->debug) return debug_run(run);
  exit_status ran = run->run_jobs(run);
  return ran != STATUS_DONE ? ran : records_make(&run->records, chosen, run->model, run->experiment);
}

static exit_status print_study(command *run) {
  exit_status status = study_replay(&run->options, &run->experiment);
  if (status != STATUS_DONE) return status;
  run->warnings.scenarios = scenarios_of(run);
  run->planned = true;
  return STATUS_DONE;
}

static void work(void *context) {
  command *run = context;
  const options *chosen = &run->options;
  exit_status status = chosen->model ? run_model(run)
                       : chosen->fit.file
                           ? fit_run(chosen, chosen->output ? &run->file : &run->standard_output, &run->page)
                           : print_study(run);
  if (status != STATUS_DONE) run->status = status;
}

static void cancel(void *context) {
  command *run = context;
  /* The experiment first, so that it takes the jobs that now end as cancelled, not as failed. */
  if (run->planned) des_experiment_cancel(run->experiment);
  if (run->model) des_model_cancel(run->model);
}

static void tick(void *context) {
  command *run = context;
  /* Only while a simulation moves: a script that is quiet may be reading from the terminal. */
  double time = atomic_exchange(&run->script_time, NAN);
  if (!run->planned && !isnan(time)) progress_show_script(time);
  size_t recording = run->records.recording_number;
  if (recording) progress_show_recording(recording, scenarios_of(run)->count);
}

static bool would_overwrite(const output *out, const char *option, const char *path, const char *what) {
  if (!output_replaces(out, path)) return false;
  console_say("%s %s would overwrite %s", option, out->name, what);
  return true;
}

static bool spares_inputs(const output *out, const char *option, const options *chosen) {
  return !would_overwrite(out, option, chosen->model, "the model") &&
         !would_overwrite(out, option, chosen->scenarios, "the scenarios") &&
         !would_overwrite(out, option, chosen->fit.file, "the data") &&
         !would_overwrite(out, option, chosen->database, "the database");
}

static bool would_mix(const output *out, const char *option, const output *other, const char *what) {
  if (!output_shares_stream(out, other)) return false;
  console_say("%s and %s would be mixed in %s; give one of them a file", option, what, out->name);
  return true;
}

static bool open_exhibits(command *run) {
  const options *chosen = &run->options;
  enum { OPEN_ALREADY = 2 };
  struct destination {
    const char *option, *path;
    output *out;
  } all[FILE_COUNT] = {{"the results", chosen->output, chosen->output ? &run->file : &run->standard_output},
                       {"the trace", chosen->trace && *chosen->trace ? chosen->trace : NULL, &run->trace.file},
                       {"--report", chosen->report, &run->page}};
  for (log_kind kind = 0; kind < LOG_KINDS; kind++)
    all[FIRST_LOG + kind] = (struct destination){log_option(kind), chosen->logs[kind], &run->records.logs.files[kind]};
  for (size_t i = OPEN_ALREADY; i < COUNT_OF(all); i++) {
    if (!all[i].path) continue;
    if (!output_open(all[i].out, all[i].path) || !spares_inputs(all[i].out, all[i].option, chosen)) return false;
    for (size_t j = 0; j < i; j++)
      if (would_overwrite(all[i].out, all[i].option, all[j].path, all[j].option) ||
          would_mix(all[i].out, all[i].option, all[j].out, all[j].option))
        return false;
  }
  return true;
}

static bool open_outputs(command *run) {
  const options *chosen = &run->options;
  if (!output_open(&run->standard_output, NULL)) return false;
  if (chosen->output && !(output_open(&run->file, chosen->output) && spares_inputs(&run->file, "-o", chosen)))
    return false;
  return !chosen->trace ||
         (trace_open(&run->trace, chosen->trace) && spares_inputs(&run->trace.file, "--trace", chosen) &&
          !would_overwrite(&run->trace.file, "--trace", chosen->output, "the results"));
}

static void prepare_model(command *run) {
  const options *chosen = &run->options;
  run->model = setup_model(chosen);
  for (size_t i = 0; i < FILE_COUNT; i++) file_at(run, i)->reader = run->model;
  des_model_on_print(run->model, show_print, run);
  des_model_on_poll(run->model, note_script_time, run);
  if (chosen->trace) trace_model(&run->trace, &chosen->tracing, run->model);
  if (chosen->debug) debug_prepare(run->model);
}

static exit_status execute(command *run) {
  const options *chosen = &run->options;
  if (!open_outputs(run) || !open_exhibits(run)) return STATUS_USAGE;
  if (chosen->version) return help_write_version(&run->standard_output);
  if (chosen->help && help_write_options(&run->standard_output) != STATUS_DONE) return STATUS_FAILED;
  if (chosen->help && (!chosen->model || chosen->new_kind)) return STATUS_DONE;
  if (chosen->new_kind) return new_model(chosen->new_kind, chosen->model, &run->standard_output);
  if (chosen->studies && !chosen->help)
    return studies_list(chosen, chosen->output ? &run->file : &run->standard_output);

  if (expects_model(chosen)) reserve_standard_output();
  if (chosen->model) prepare_model(run);
  const supervised task = {work, cancel, tick, run, chosen->timeout};
  deadline_start(run);
  bool ended = supervise(&task);
  exit_status status = command_finish(run);
  if (any_file_is_input(run)) status = STATUS_USAGE;
  if (!deadline_end() && ended) return status;
  output_discard_all();
  _exit((int)status);
}

/* A file opened later must not take the place of a closed standard stream. Writing to this one still fails. */
static void fill_closed_streams(void) {
  for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDONLY);
}

/* Left to itself, glibc stops mapping large blocks once one has been freed. The event list of each later replication
 * is then copied as it grows, and the old copies stay resident. */
static void fix_malloc_thresholds(void) {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

int command_main(int count, char **arguments, job_runner *run_jobs) {
  fill_closed_streams();
  fix_malloc_thresholds();
  supervisor_take_signals();
  command run = {.run_jobs = run_jobs, .script_time = NAN};
  exit_status status = options_read(&run.options, count, arguments) ? execute(&run) : STATUS_USAGE;

  records_free(&run.records);
  output_close(&run.page);
  store_free(run.store);
  des_experiment_free(run.experiment);
  des_model_free(run.model);
  trace_close(&run.trace);
  output_close(&run.file);
  output_close(&run.standard_output);
  options_free(&run.options);
  return (int)status;
}
