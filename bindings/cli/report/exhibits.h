/* What a run can give besides its results: --report, --plot, and the CSV files of one replication. */
#ifndef DES_CLI_REPORT_EXHIBITS_H
#define DES_CLI_REPORT_EXHIBITS_H

#include "cli/output/output.h"
#include "cli/output/results.h"
#include "cli/report/logs.h"
#include "cli/run/status.h"

#include <stdatomic.h>

enum { MOST_PLOTTED_SCENARIOS = 12, MOST_PLOTS = 36 /* of each kind, in a scenario */ };

typedef struct plotted {
  size_t scenario;
  des_recording *recording;
} plotted;

typedef struct exhibits {
  output page;
  logs logs;

  /* The supervised thread fills these in, and the logs. The main thread may use them once `complete` is set. */
  plotted plots[MOST_PLOTTED_SCENARIOS];
  size_t plot_count;
  text_list offered; /* some of the names that --plot could take */
  atomic_bool complete;
  atomic_size_t recording_number; /* of the scenario in hand, from 1; else 0 */
} exhibits;

/* pass.c. After a run that finished, runs one replication of the scenarios again to record it. Any status but
 * STATUS_DONE has been explained. */
exit_status exhibits_record(exhibits *shown, const options *chosen, const des_model *model, des_experiment *experiment,
                            const scenario_grid *grid);
uint64_t recorded_replication(const options *chosen);

/* exhibits.c. Commits the logs, and writes the plots and the page. Explains any status but STATUS_DONE. */
exit_status exhibits_write(exhibits *shown, const results *found, const des_model *model, output *standard_output);

/* Takes a zeroed struct too. Call it before the model is freed. */
void exhibits_free(exhibits *shown);

/* plot.c. False, having said why, if --plot names something that has no plot. */
bool write_plots(const exhibits *shown, const results *found, FILE *out);
bool plot_is_named(const char *pattern, const char *name);

/* page.c */
void write_page(const exhibits *shown, const results *found, const des_model *model, FILE *out);

#endif
