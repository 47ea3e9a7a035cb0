/* The CSV files of a recorded replication: --series, --visits and --observations. Rows are written as they happen. */
#ifndef DES_CLI_REPORT_LOGS_H
#define DES_CLI_REPORT_LOGS_H

#include "cli/options/options.h"
#include "cli/output/labels.h"
#include "cli/output/output.h"

/* Files that were not asked for stay zeroed. */
typedef struct logs {
  output files[LOG_KINDS];
  bool has_rows[LOG_KINDS];
  char *lead; /* the cells that the present scenario's rows start with */
} logs;

/* Such as "--series". */
const char *log_option(log_kind kind);

bool logs_wanted(const logs *open);
bool logs_share_stream(const logs *open, const output *other);

void logs_begin(logs *open, const des_scenarios *scenarios);
void logs_begin_scenario(logs *open, const des_scenarios *scenarios, size_t scenario, uint64_t replication,
                         double warmup);

/* A row of --series or --observations, and one of --visits. They fail with DES_ERROR_FILE. */
des_status log_moment(logs *open, log_kind kind, const char *name, double time, double value);
des_status log_visit(logs *open, const des_visit *visit);

/* False, having said why, if a write has failed. All the files are then dropped. */
bool logs_check(logs *open);

/* False, having said why, if any could not be written. */
bool logs_commit(logs *open);

/* Says which files an unfinished run has not written. */
void logs_explain_loss(const options *chosen);

void logs_close(logs *open);

#endif
