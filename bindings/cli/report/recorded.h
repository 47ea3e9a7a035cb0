/* One replication's series and histograms, for the page. */
#ifndef DES_CLI_REPORT_RECORDED_H
#define DES_CLI_REPORT_RECORDED_H

#include "cli/report/values.h"

#include <desrun/host/recording.h>

json_t *histogram_of(const des_frequencies *histogram);
/* The series take most of the room, so they can be left out. */
json_t *plots_of(const des_recording *recording, bool with_series);

#endif
