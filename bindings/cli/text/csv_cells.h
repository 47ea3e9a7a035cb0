/* Cells of a CSV file, none of which a spreadsheet takes for a formula. The caller writes the commas. */
#ifndef DES_CLI_TEXT_CSV_CELLS_H
#define DES_CLI_TEXT_CSV_CELLS_H

#include "cli/output/labels.h"

#include <stdio.h>

void put_csv_text(FILE *out, const char *text);

/* NaN is an empty cell. */
void put_csv_number(FILE *out, double number);

/* Likewise, after a comma. */
void add_csv_number(FILE *out, double number);

void put_csv_value(FILE *out, des_value value);

/* The cells that a row starts with, each with its comma: the scenario's number and its parameters. A parameter that is
 * named like one of the `others`, a list with commas, is headed param.NAME. */
void put_csv_scenario_headings(FILE *out, const des_scenarios *scenarios, const char *others);
void put_csv_scenario(FILE *out, const des_scenarios *scenarios, size_t scenario);

#endif
