/* Results, for the page. Their texts are rounded here, so that they read as they do in the table. */
#ifndef DES_CLI_REPORT_ESTIMATES_H
#define DES_CLI_REPORT_ESTIMATES_H

#include "cli/output/results.h"
#include "cli/report/values.h"

json_t *interval(const results *found, des_traits traits, double mean, double half_width);
/* Takes NULL too. */
json_t *estimate_of(const results *found, const des_estimate *estimate);

/* What an axis needs, and what a table needs. Both take the label over. */
json_t *scale_of(const results *found, des_traits traits, char *label);
json_t *measure_of(const results *found, size_t name, char *label);

/* Those that go by period are drawn as curves instead. */
bool is_listed(const results *found, size_t name);
json_t *periods_of(const results *found, size_t scenario);

#endif
