/* --report: one page that works offline. */
#ifndef DES_CLI_REPORT_PAGE_H
#define DES_CLI_REPORT_PAGE_H

#include "cli/output/results.h"

#include <desrun/host/model.h>
#include <jansson.h>

struct records;

/* `shown` is NULL if nothing was recorded, and `model` if the study is a stored one. */
void write_page(const struct records *shown, const results *found, const des_model *model, FILE *out);

/* Writes the embedded page of that name, with its scripts and this data put in. */
void fill_template(const char *name, const json_t *data, FILE *out);

#endif
