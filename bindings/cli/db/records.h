/* The library's values as rows, and back. Call these within a transaction. */
#ifndef DES_CLI_DB_RECORDS_H
#define DES_CLI_DB_RECORDS_H

#include "cli/db/database.h"
#include "experiment/plan.h"

/* A job that is there already is left alone: it can only have come from another run, and be the same. */
void job_write(database *db, int64_t scenario, const des_job *job, const des_outcome *outcome);

/* NULL if the job is not among those with ids up to `newest`. */
const des_outcome *job_read(database *db, const des_experiment *experiment, int64_t scenario, const des_job *job,
                            int64_t newest);

void param_write(database *db, int64_t scenario, des_param param);

/* From the columns name, type and value. Its texts last until the query moves on. */
des_param param_read(sqlite3_stmt *query);

#define EACH_STORED_FIELD(field)                                                                                       \
  for (const des_plan_field *(field) = des_plan_fields; (field) < des_plan_fields + des_plan_field_count; (field)++)   \
    if ((field)->column)

/* One of a study's settings, as des_plan_stored gives it. A text lasts until that field is read again. */
void field_write(database *db, int64_t study, const des_plan_field *field, des_value value);
des_value field_read(database *db, int64_t study, const des_plan_field *field);

/* The word's index; 0 if it is not there. */
unsigned index_of(const char *word, const char *const *words, unsigned count);

#endif
