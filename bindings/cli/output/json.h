/* JSON values, written straight to a stream. Jansson's own dump would give 0.55 as 0.55000000000000004. */
#ifndef DES_CLI_OUTPUT_JSON_H
#define DES_CLI_OUTPUT_JSON_H

#include <desrun/host.h>
#include <stdio.h>

void put_json_text(FILE *out, const char *text);

/* NaN is null. JSON has no infinities, so they are the strings "Infinity" and "-Infinity". */
void put_json_number(FILE *out, double number);

void put_json_value(FILE *out, des_value value);

#endif
