/* What a run can give besides its results: --report, --plot, and the CSV files of one replication. */
#ifndef DES_CLI_REPORT_EXHIBITS_H
#define DES_CLI_REPORT_EXHIBITS_H

#include "cli/report/record.h"

/* Commits the logs, and writes the plots and the page. Explains any status but STATUS_DONE. */
exit_status exhibits_write(records *shown, output *page, const results *found, const des_model *model,
                           output *standard_output);

#endif
