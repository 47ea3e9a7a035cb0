/* An exploration as a store keeps it: the course that it took, and its verdict. Recalling one runs no search, so it
 * prints the same however later releases search. Users' files hold these bytes: add fields at the end only. */
#ifndef DES_EXPERIMENT_DECISION_RECALL_H
#define DES_EXPERIMENT_DECISION_RECALL_H

#include "experiment/decision/verdict.h"

/* Of the experiment as the summary found it. */
void des_write_course(const des_experiment *experiment, const des_summary *summary, des_writer *course);

/* Before planning, with `is_recalled` in the plan and a row for each scenario. The bytes are copied. */
des_status des_experiment_recall(des_experiment *experiment, const void *course, size_t size);

des_status des_recall_start(des_experiment *experiment);
des_status des_recall_verdict(des_experiment *experiment, des_verdict *verdict);

#endif
