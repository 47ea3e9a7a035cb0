#include "cli/report/exhibits.h"

#include "cli/report/page.h"
#include "cli/report/plot.h"
#include "cli/text/console.h"

#include <stdlib.h>

/* Plots must not spoil JSON or CSV on standard output. */
static exit_status show_plots(const records *shown, output *page, const results *found, output *standard_output) {
  const options *chosen = found->options;
  text_builder plots;
  bool all_found = write_plots(shown, found, text_start(&plots)), written;
  char *text = text_finish(&plots);
  if (output_shares_stream(standard_output, page) || logs_share_stream(&shown->logs, standard_output) ||
      (chosen->format != FORMAT_TABLE && !chosen->output)) {
    written = console_write(stderr, text, plots.size);
  } else {
    bool had_failed = standard_output->error; /* which has been said */
    fputs(text, output_begin(standard_output));
    written = !had_failed && output_commit(standard_output);
  }
  free(text);
  return !written ? STATUS_FAILED : all_found ? STATUS_DONE : STATUS_USAGE;
}

exit_status exhibits_write(records *shown, output *page, const results *found, const des_model *model,
                           output *standard_output) {
  const options *chosen = found->options;
  bool complete = shown->complete, written = true;
  exit_status status = STATUS_DONE;
  if (complete)
    written = logs_commit(&shown->logs);
  else
    logs_explain_loss(chosen);
  if (complete && chosen->plots.count) status = show_plots(shown, page, found, standard_output);
  if (page->name && found->replications > 0) {
    if (found->summary->partial || (chosen->model && !complete)) output_spare_existing(page);
    write_page(complete ? shown : NULL, found, model, output_begin(page));
    written &= output_commit(page);
  }
  return written ? status : STATUS_FAILED;
}
