/* --plot: series and histograms as text. */
#ifndef DES_CLI_REPORT_PLOT_H
#define DES_CLI_REPORT_PLOT_H

#include "cli/report/record.h"

/* False, having said why, if --plot names something that has no plot. */
bool write_plots(const records *shown, const results *found, FILE *out);

#endif
