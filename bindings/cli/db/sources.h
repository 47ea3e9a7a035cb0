/* The files behind a study, and whether a model would read the same now. Call these within a transaction. */
#ifndef DES_CLI_DB_SOURCES_H
#define DES_CLI_DB_SOURCES_H

#include "cli/db/database.h"
#include "cli/text/text.h"

/* Adds the files that the model has read so far. Fails if the study knows one of them with other contents. */
void sources_write(database *db, int64_t study, const des_model *model);

/* What the model asked for while it loaded. Take it before any comparison, which adds to the model's list. */
text_list sources_of_loading(const des_model *model);

/* What might make the model read other contents than the study did, to be freed; else NULL. */
char *sources_changed(database *db, int64_t study, const des_model *model, const text_list *loading);

#endif
