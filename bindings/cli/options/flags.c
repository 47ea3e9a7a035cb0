#include "cli/options/flags.h"

#include "cli/options/options.h"

#include <assert.h>
#include <getopt.h>

#define AT(field) offsetof(options, field)

/* docs/reference/command.md and docs/desrun.1 list the same options; a spec checks it. */
// clang-format off
static const option_row own_rows[] = {
  {.help = "Models"},
  {"new", 0, ANY, "KIND FILE", read_text, AT(new_kind), .help = "write a model to start from; alone, list kinds"},
  {"describe", 0, RUNS, NULL, read_flag, AT(describe), .help = "show what the model is made of, and its loads"},

  {.help = "Experiment"},
  {"param", 'p', RUNS, "NAME=VALUE", read_repeated, AT(params), .help = "set a parameter; a,b,c or from:to:step sweeps it"},
  {"scenarios", 0, RUNS, "FILE", read_text, AT(scenarios), .help = "a scenario for each row of a CSV file"},
  {.topic = DES_TOPIC_RUNS},
  {"jobs", 'j', RUNS, "N", read_count, AT(jobs), .help = "threads (default: one for each core)"},

  {.help = "Analysis"},
  {.topic = DES_TOPIC_ANALYSIS},
  {.help = "Decisions"},
  {.topic = DES_TOPIC_DECISIONS},
  {.help = "Output"},
  {"format", 0, LISTS, "table|json|csv", read_format, AT(format), .help = "default: by the ending of -o, else table"},
  {"output", 'o', LISTS, "FILE", read_text, AT(output), .help = "write the results to FILE"},
  {"show", 0, RESULTS, "RESULT,...", read_names, AT(show), .help = "only these results or objects; * is a wildcard"},
  {.topic = DES_TOPIC_OUTPUT},

  {.help = "Reports"},
  {"report", 0, RESULTS, "FILE.html", read_text, AT(report), .help = "a page with the results and plots"},
  {"plot", 0, RUNS, "NAME,...", read_names, AT(plots), .help = "a series or histogram as text"},
  {"series", 0, RUNS, "FILE", read_text, AT(logs[LOG_SERIES]), .help = "CSV: each change of a queue, level or the like"},
  {"visits", 0, RUNS, "FILE", read_text, AT(logs[LOG_VISITS]), .help = "CSV: each job's stay at each station"},
  {"observations", 0, RUNS, "FILE", read_text, AT(logs[LOG_OBSERVATIONS]), .help = "CSV: each value added to a tally"},

  {.help = "Fitting, with no model"},
  {"fit", 0, RUNS, "FILE", read_text, AT(fit.file), .help = "rank distributions for the values in FILE"},
  {"column", 0, RUNS, "NAME", read_text, AT(fit.column), .help = "the column to fit, if there are several"},
  {"by", 0, RUNS, "NAME", read_text, AT(fit.by), .help = "fit apart for each value of this column"},
  {"censored", 0, RUNS, "NAME[=VALUE]", read_text, AT(fit.censored), .help = "the rows whose value is only a lower bound"},
  {"read", 0, RUNS, "OPTIONS", read_text, AT(fit.read), .help = "those of des.data.read, as 'unit = \"hours\"'"},

  {.help = "Long experiments"},
  {"db", 0, LISTS, "FILE", read_text, AT(database), .help = "keep replications in FILE, and reuse those there"},
  {"studies", 0, LISTS, NULL, read_flag, AT(studies), .help = "list the studies in the --db file"},
  {"study", 0, RESULTS, "N", read_count, AT(study), .help = "print study N from the --db file"},

  {.help = "Finding faults"},
  {.topic = DES_TOPIC_FAULTS},
  {"trace", 0, ANY, "[=FILE]", read_optional_text, AT(trace), .help = "show each event, on standard error or in FILE"},
  {"trace-from", 0, ANY, "T", read_time, AT(tracing.from), .help = "trace no event before time T"},
  {"trace-to", 0, ANY, "T", read_time, AT(tracing.to), .help = "trace no event after time T"},
  {"trace-format", 0, ANY, "text|jsonl", read_trace_format, AT(tracing.format),
   .help = "default: by the ending of FILE, else text"},
  {"debug", 0, RUNS, NULL, read_flag, AT(debug), .help = "step through one replication at a prompt"},

  {.help = "Limits"},
  {"max-events", 0, ANY, "N", read_count, AT(max_events), .help = "for each replication"},
  {"max-events-at-one-time", 0, ANY, "N", read_count, AT(max_events_at_one_time),
   .help = "in a row with the clock at rest (default: 2e7)"},
  {"max-memory", 0, ANY, "SIZE", read_size, AT(max_memory), .help = "for each replication, such as 500M"},
  {"timeout", 0, ANY, "SECONDS", read_positive, AT(timeout), .help = "for the whole command"},
  {"sandbox", 0, ANY, NULL, read_flag, AT(sandbox), .help = "no writing, no commands; read the model's folder"},

  {.help = "Help"},
  {"help", 'h', ANY, NULL, read_flag, AT(help), .help = "this text, and the model's parameters"},
  {"version", 0, ANY, NULL, read_flag, AT(version), .help = "the release"},
};
// clang-format on

static_assert(COUNT_OF(own_rows) + DES_MOST_PLAN_FIELDS <= MOST_FLAGS, "the table has room for all");

static void add_plan_fields(flag_table *table, des_field_topic topic) {
  for (const des_plan_field *field = des_plan_fields; field < des_plan_fields + des_plan_field_count; field++) {
    if (field->topic != topic) continue;
    scope use = field->role == DES_FIELD_READS_RUNS ? RESULTS : RUNS;
    table->rows[table->count++] =
        (option_row){field->flag, field->letter, use, field->value, .help = field->help, .of_plan = field};
  }
}

/* The first call comes while the options are read, before any thread starts. */
const flag_table *flags(void) {
  static flag_table table;
  if (table.count) return &table;
  for (const option_row *row = own_rows; row < own_rows + COUNT_OF(own_rows); row++) {
    if (row->topic)
      add_plan_fields(&table, row->topic);
    else
      table.rows[table.count++] = *row;
  }
  return &table;
}

int value_need(const option_row *row) {
  return !row->value ? no_argument : row->value[0] == '[' ? optional_argument : required_argument;
}

void flags_write_help(FILE *out) {
  enum { HELP_COLUMN = 31 };
  fputs("Usage: desrun [options] model.lua [options]\n"
        "Runs a discrete-event model, and prints its results with confidence intervals.\n"
        "To begin, try: desrun --new queue model.lua\n"
        "The manual is in docs/ (installed: share/desrun/docs); start with tutorial.md.\n",
        out);
  for (const option_row *row = flags()->rows; row < flags()->rows + flags()->count; row++) {
    if (!row->name) {
      fprintf(out, "\n%s:\n", row->help);
      continue;
    }
    int width = row->letter ? fprintf(out, "  -%c, ", row->letter) : fprintf(out, "      ");
    width += fprintf(out, "--%s%s%s", row->name, value_need(row) == required_argument ? " " : "",
                     row->value ? row->value : "");
    bool overlong = width + 2 > HELP_COLUMN;
    fprintf(out, "%s%*s%s\n", overlong ? "\n" : "", overlong ? HELP_COLUMN : HELP_COLUMN - width, "", row->help);
  }
  fputs("\nExit status: 0 done, 1 failed, 2 bad usage, 3 a limit was hit, 130 interrupted.\n", out);
}
