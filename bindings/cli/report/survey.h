/* What the report gathers by watching a scenario's replications: its places and the flows between them, average
 * courses, pooled histograms, and a film of the first replication. */
#ifndef DES_CLI_REPORT_SURVEY_H
#define DES_CLI_REPORT_SURVEY_H

#include "cli/output/results.h"
#include "cli/report/pools.h"
#include "recording/onlooker.h"

typedef struct survey survey;

/* `sharers` is how many surveys go on the page. */
survey *survey_new(double warmup, double duration, size_t sharers);
/* Takes NULL too. */
void survey_free(survey *self);

/* Record each replication for this onlooker, and then end it. */
const des_onlooker *survey_onlooker(survey *self);
void survey_end_replication(survey *self);

json_t *survey_data(const survey *self, const results *found, size_t scenario);

#endif
