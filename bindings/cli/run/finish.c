/* The end of a run. A model may still be running on another thread, so this frees nothing of the command's. */
#include "cli/run/command.h"

#include "cli/db/store.h"
#include "cli/output/results.h"
#include "cli/report/exhibits.h"
#include "cli/run/repeat.h"
#include "cli/run/setup.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "cli/text/number.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool write_to(output *out, const results *found) {
  static void (*const writers[])(const results *, FILE *) = {
      [FORMAT_TABLE] = write_table, [FORMAT_JSON] = write_json, [FORMAT_CSV] = write_csv};
  writers[found->options->format](found, output_begin(out));
  return output_commit(out);
}

static bool write_results(command *run, const results *found) {
  if (!run->options.output) return write_to(&run->standard_output, found);
  if (found->summary->partial) output_spare_existing(&run->file);
  if (write_to(&run->file, found)) return true;
  if (run->file.target) {
    console_say("so that they are not lost, the results go to standard output");
    write_to(&run->standard_output, found);
  }
  return false;
}

/* The model's `show` narrows the table, but a report has everything. */
static exit_status write_exhibits(command *run, const results *found) {
  results all = {0};
  bool needs_all = run->page.name && found->is_chosen && !run->options.show.count;
  if (needs_all && results_gather(&all, &run->options, run->experiment, false)) found = &all;
  exit_status status = exhibits_write(&run->records, &run->page, found, run->model, &run->standard_output);
  results_free(&all);
  return status;
}

static bool present(command *run, results *found, exit_status *presented) {
  if (!results_gather(found, &run->options, run->experiment, run->options.format == FORMAT_TABLE)) return false;
  /* An exploration that was refused, or whose every scenario failed, has no answer to give. */
  des_status status = des_experiment_status(run->experiment);
  bool has_no_answer = found->verdict && (status == DES_ERROR_ARGUMENT || status == DES_ERROR_MODEL);
  bool written = found->replications == 0 || has_no_answer || write_results(run, found);
  *presented = write_exhibits(run, found);
  warnings_show_rest(&run->warnings, found->summary);
  if (found->verdict && !has_no_answer) warnings_show_failures(found->verdict);
  if (run->options.study && found->summary->partial) {
    console_say("the study is unfinished; run its command again to go on");
    if (*presented == STATUS_DONE) *presented = STATUS_FAILED;
  }
  if (run->options.model && !found->summary->partial && seconds_elapsed() >= 1 && console_is_live())
    console_say("done in %s", number_seconds(seconds_elapsed()).text);
  return written;
}

static bool is_past_timeout(const options *chosen) {
  return chosen->timeout > 0 && seconds_elapsed() >= chosen->timeout;
}

static exit_status explain_failure(command *run) {
  des_status status = des_experiment_status(run->experiment);
  if (status == DES_OK || status == DES_ERROR_CANCELLED) return STATUS_DONE;
  des_job job;
  const des_outcome *outcome;
  bool in_job = des_experiment_failure(run->experiment, &job, &outcome);
  bool timed_out = status == DES_ERROR_LIMIT && is_past_timeout(&run->options);
  if (in_job && !timed_out && job.kind == DES_JOB_RESAMPLED) {
    console_say("%s\n  in a run on resampled data, for --input-uncertainty", des_experiment_message(run->experiment));
  } else if (in_job && !timed_out && run->options.model) {
    char *again = repeat_job(&run->options, scenarios_of(run), &job);
    console_say("%s\n  repeat with: %s", des_experiment_message(run->experiment), again);
    free(again);
  } else {
    console_say("%s", des_experiment_message(run->experiment));
  }
  return status == DES_ERROR_LIMIT || (status == DES_ERROR_ARGUMENT && !in_job) ? exit_status_of(status)
                                                                                : STATUS_FAILED;
}

static exit_status explain_stop(const command *run, uint64_t finished) {
  char after[80] = "";
  if (run->planned && !run->options.debug)
    snprintf(after, sizeof after, "; %s replication%s had finished", number_grouped(finished).text, plural(finished));
  switch (supervisor_stop_reason()) {
  case STOP_NONE: return STATUS_DONE;
  case STOP_INTERRUPTED: console_say("interrupted%s", after); return STATUS_INTERRUPTED;
  case STOP_TIMED_OUT:
    console_say("the time limit of %s s (--timeout) was reached%s", des_number_exact(run->options.timeout).text, after);
    return STATUS_LIMIT;
  case STOP_OUTPUT_LOST:
    console_say("cannot write standard output: %s", strerror(run->print_error ? run->print_error : EPIPE));
    return STATUS_FAILED;
  default: return STATUS_FAILED;
  }
}

exit_status command_finish(command *run) {
  console_status(NULL);
  bool planned = run->planned; /* read once: an abandoned thread may yet set it */
  results found = {0};
  if (planned) store_flush(run->store);
  exit_status presented = STATUS_DONE;
  bool written = !planned || present(run, &found, &presented);
  bool traced = trace_finish(&run->trace, planned || run->status == STATUS_DONE);

  bool stored = !planned || store_finish(run->store, found.summary);
  uint64_t finished = found.replications;
  results_free(&found);
  if (!stored && is_past_timeout(&run->options)) supervisor_stop(STOP_TIMED_OUT);

  exit_status status = run->status;
  if (status == STATUS_DONE && planned) status = explain_failure(run);
  if (status == STATUS_DONE) status = explain_stop(run, finished);
  bool cut_short = status == STATUS_INTERRUPTED || (status == STATUS_LIMIT && is_past_timeout(&run->options));
  if (planned) store_explain(run->store, cut_short);
  if (status != STATUS_DONE) return status;
  return stored && written && traced ? presented : STATUS_FAILED;
}
