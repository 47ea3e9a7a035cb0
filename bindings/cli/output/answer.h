/* A decision, or a study of sensitivity, in words. Every text returned is the caller's to free. */
#ifndef DES_CLI_OUTPUT_ANSWER_H
#define DES_CLI_OUTPUT_ANSWER_H

#include "cli/output/results.h"

/* One sentence. */
char *answer_sentence(const results *found);
/* What the answer may be trusted for, or why there is none. */
char *answer_grounds(const results *found);
/* The replications and scenarios that it took, and those that could not count. */
char *answer_spending(const results *found);

/* A few words, or none. The first is a constant. */
const char *answer_target_remark(const results *found, const des_constraint_verdict *target);
char *answer_runner_up_remark(const results *found, const des_runner_up *other);

/* A scenario by its name, or by the parameters that vary. */
char *answer_scenario(const results *found, size_t scenario);

#endif
