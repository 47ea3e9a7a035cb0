#include "cli/text/csv_cells.h"

#include "cli/output/labels.h"
#include "cli/text/number.h"
#include "cli/text/text.h"

#include <csv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool starts_formula(const char *text) {
  text += strspn(text, " \t\r\n\"");
  return *text && strchr("=+-@", *text);
}

void put_csv_text(FILE *out, const char *text) {
  char *valid = text_as_utf8(text), *guarded = new_array(strlen(valid) + 1, 2), *end = guarded;
  for (const char *at = valid; *at; at++) {
    /* Where the comma is the decimal mark, spreadsheets start a cell after each semicolon. */
    if ((at == valid || at[-1] == ';') && starts_formula(at)) *end++ = '\'';
    *end++ = *at;
  }
  bool plain = *guarded && *guarded != ' ' && end[-1] != ' ' && !strpbrk(guarded, ",;\"\t\r\n");
  if (plain)
    fputs(guarded, out);
  else
    csv_fwrite(out, guarded, strlen(guarded));
  free(guarded);
  free(valid);
}

void put_csv_number(FILE *out, double number) {
  /* R and Python read both of these as infinite, and "-Inf" would be a formula. */
  if (isinf(number))
    fputs(number > 0 ? "Inf" : "-1e999", out);
  else if (!isnan(number))
    fputs(des_number_exact(number + 0.0).text, out); /* the sum drops the sign of zero */
}

void add_csv_number(FILE *out, double number) {
  fputc(',', out);
  put_csv_number(out, number);
}

void put_csv_value(FILE *out, des_value value) {
  char *text = value_text(value);
  if (value.type == DES_TYPE_NUMBER)
    put_csv_number(out, value.number);
  else if (value.type == DES_TYPE_INTEGER)
    fputs(text, out);
  else if (value.type != DES_TYPE_NIL)
    put_csv_text(out, text);
  free(text);
}

static bool is_taken(const char *name, const char *others) {
  char *list = text_format(",scenario,%s,", others), *entry = text_format(",%s,", name);
  bool taken = (!strchr(name, ',') && strstr(list, entry)) || strncmp(name, "param.", strlen("param.")) == 0;
  free(list);
  free(entry);
  return taken;
}

void put_csv_scenario_headings(FILE *out, const des_scenarios *scenarios, const char *others) {
  fputs("scenario,", out);
  for (size_t i = 0; i < scenarios->factor_count; i++) {
    const char *name = des_scenario_param(scenarios, 0, i).name;
    char *column = text_format("%s%s", is_taken(name, others) ? "param." : "", name);
    put_csv_text(out, column);
    fputc(',', out);
    free(column);
  }
  if (scenarios->has_names) fputs("scenario_name,", out);
}

void put_csv_scenario(FILE *out, const des_scenarios *scenarios, size_t scenario) {
  fprintf(out, "%zu,", scenario + 1);
  for (size_t i = 0; i < scenarios->factor_count; i++) {
    put_csv_value(out, des_scenario_param(scenarios, scenario, i).value);
    fputc(',', out);
  }
  if (!scenarios->has_names) return;
  put_csv_text(out, des_scenario_name(scenarios, scenario) ? des_scenario_name(scenarios, scenario) : "");
  fputc(',', out);
}
