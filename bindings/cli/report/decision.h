/* A decision, or a study of sensitivity, for the page. */
#ifndef DES_CLI_REPORT_DECISION_H
#define DES_CLI_REPORT_DECISION_H

#include "cli/report/estimates.h"

bool has_choice(const results *found);

/* The results must have a verdict. */
json_t *answer_of(const results *found);

#endif
