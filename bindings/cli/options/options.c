#include "cli/options/options.h"

#include "cli/options/values.h"
#include "cli/text/console.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What an option is of use to. Each suits all that the one before it suits. */
typedef enum scope {
  RUNS,    /* running a model */
  RESULTS, /* also printing a stored study */
  LISTS,   /* also listing the studies */
  ANY      /* also a plain script */
} scope;

/* A row with no name is a heading in the help. A `value` in brackets may be left out. */
typedef struct option_row {
  const char *name;
  char letter;
  scope scope;
  const char *value;
  value_reader *read;
  size_t field;
  const char *help;
} option_row;

#define AT(field) offsetof(options, field)

/* docs/command.md and docs/desrun.1 list the same options; a spec checks it. */
// clang-format off
static const option_row rows[] = {
  {.help = "Experiment"},
  {"param", 'p', RUNS, "NAME=VALUE", read_repeated, AT(params), "set a parameter; a,b,c or from:to:step sweeps it"},
  {"scenarios", 0, RUNS, "FILE", read_text, AT(scenarios), "a scenario for each row of a CSV file"},
  {"replications", 'r', RUNS, "N", read_count, AT(experiment.replications), "independent runs of each scenario"},
  {"duration", 'd', RUNS, "T", read_positive, AT(experiment.duration), "the end time, warm-up included"},
  {"warmup", 'w', RUNS, "T|auto", read_warmup, AT(experiment), "leave the time up to T out of the results"},
  {"seed", 's', RUNS, "N", read_seed, AT(experiment), "the seed of all random numbers"},
  {"jobs", 'j', RUNS, "N", read_count, AT(jobs), "threads (default: one for each core)"},

  {.help = "Analysis"},
  {"precision", 0, RUNS, "WIDTH", read_precision, AT(experiment), "replicate until within WIDTH, such as 1% or 0.5"},
  {"on", 0, RUNS, "RESULT", read_text, AT(experiment.precision_on), "the result that --precision watches"},
  {"max-replications", 0, RUNS, "N", read_count, AT(experiment.max_replications),
   "where --precision gives up (default: 10000)"},
  {"batches", 0, RUNS, "N", read_count, AT(experiment.batches), "intervals from one long run cut in N"},
  {"confidence", 0, RESULTS, "LEVEL", read_confidence, AT(experiment.confidence), "of the intervals (default: 0.95)"},
  {"compare", 0, RESULTS, NULL, read_flag, AT(experiment.compare), "each scenario's difference from the first"},

  {.help = "Output"},
  {"format", 0, LISTS, "table|json|csv", read_format, AT(format), "default: by the ending of -o, else table"},
  {"output", 'o', LISTS, "FILE", read_text, AT(output), "write the results to FILE"},
  {"show", 0, RESULTS, "RESULT,...", read_names, AT(show), "only these results or objects; * is a wildcard"},
  {"per-replication", 0, RESULTS, NULL, read_flag, AT(experiment.keep_values), "give each replication's values"},

  {.help = "Reports"},
  {"report", 0, RESULTS, "FILE.html", read_text, AT(report), "a page with the results and plots"},
  {"plot", 0, RUNS, "NAME,...", read_names, AT(plots), "a series or histogram as text"},
  {"series", 0, RUNS, "FILE", read_text, AT(logs[LOG_SERIES]), "CSV: each change of a queue, level or the like"},
  {"visits", 0, RUNS, "FILE", read_text, AT(logs[LOG_VISITS]), "CSV: each job's stay at each station"},
  {"observations", 0, RUNS, "FILE", read_text, AT(logs[LOG_OBSERVATIONS]), "CSV: each value added to a tally"},

  {.help = "Long experiments"},
  {"db", 0, LISTS, "FILE", read_text, AT(database), "keep replications in FILE, and reuse those there"},
  {"studies", 0, LISTS, NULL, read_flag, AT(studies), "list the studies in the --db file"},
  {"study", 0, RESULTS, "N", read_count, AT(study), "print study N from the --db file"},

  {.help = "Finding faults"},
  {"replication", 0, RUNS, "K", read_count, AT(experiment.replication), "run replication K alone"},
  {"trace", 0, ANY, "[=FILE]", read_optional_text, AT(trace), "show each event, on standard error or in FILE"},
  {"trace-from", 0, ANY, "T", read_time, AT(tracing.from), "trace no event before time T"},
  {"trace-to", 0, ANY, "T", read_time, AT(tracing.to), "trace no event after time T"},
  {"trace-format", 0, ANY, "text|jsonl", read_trace_format, AT(tracing.format),
   "default: by the ending of FILE, else text"},
  {"debug", 0, RUNS, NULL, read_flag, AT(debug), "step through one replication at a prompt"},

  {.help = "Limits"},
  {"max-events", 0, ANY, "N", read_count, AT(max_events), "for each replication"},
  {"max-events-at-one-time", 0, ANY, "N", read_count, AT(max_events_at_one_time),
   "in a row with the clock at rest (default: 2e7)"},
  {"max-memory", 0, ANY, "SIZE", read_size, AT(max_memory), "for each replication, such as 500M"},
  {"timeout", 0, ANY, "SECONDS", read_positive, AT(timeout), "for the whole command"},
  {"sandbox", 0, ANY, NULL, read_flag, AT(sandbox), "no writing, no commands; read the model's folder"},

  {.help = "Help"},
  {"help", 'h', ANY, NULL, read_flag, AT(help), "this text, and the model's parameters"},
  {"version", 0, ANY, NULL, read_flag, AT(version), "the release"},
};
// clang-format on

enum { ROW_COUNT = COUNT_OF(rows), NOT_AN_OPTION = 1, FIRST_LONG_CODE = 256 };

static int value_need(const option_row *row) {
  return !row->value ? no_argument : row->value[0] == '[' ? optional_argument : required_argument;
}

void options_write_help(FILE *out) {
  enum { HELP_COLUMN = 31 };
  fputs("Usage: desrun [options] model.lua [options]\n"
        "Runs a discrete-event model, and prints its results with confidence intervals.\n",
        out);
  for (const option_row *row = rows; row < rows + ROW_COUNT; row++) {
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

static const option_row *row_for(int code) {
  if (code >= FIRST_LONG_CODE) return &rows[code - FIRST_LONG_CODE];
  for (const option_row *row = rows; code && row < rows + ROW_COUNT; row++)
    if (row->letter == code) return row;
  return NULL;
}

static void describe_to_getopt(struct option *longs, char *letters) {
  letters = stpcpy(letters, "-:"); /* keep the order, whatever the environment says, and leave messages to us */
  for (int i = 0; i < ROW_COUNT; i++) {
    if (rows[i].name) *longs++ = (struct option){rows[i].name, value_need(&rows[i]), NULL, FIRST_LONG_CODE + i};
    if (rows[i].letter) *letters++ = rows[i].letter;
    if (rows[i].letter && rows[i].value) *letters++ = ':';
  }
}

static bool refuse_unknown(const char *word) {
  text_list names = {0};
  for (const option_row *row = rows; row < rows + ROW_COUNT; row++)
    if (row->name) list_take(&names, text_copy(row->name));
  char *typed = text_format("%.*s", (int)strcspn(word, "="), word);
  if (word[1] == '-' || strlen(typed) > 2)
    console_say("unknown option %s; did you mean --%s?", typed, list_nearest(&names, typed + strspn(typed, "-")));
  else
    console_say("unknown option %s; --help lists them", typed);
  free(typed);
  list_free(&names);
  return false;
}

/* getopt takes abbreviations, which the next new option could break. */
static bool spelt_out(const char *word, const option_row *row) {
  return word[1] != '-' || strcspn(word + 2, "=") == strlen(row->name);
}

static bool take_model(options *chosen, const char *word) {
  if (!chosen->model) {
    chosen->model = word;
    return true;
  }
  const char *hint = "";
  if (strchr(word, '=') || strchr(chosen->model, '='))
    hint = "; each parameter needs a -p of its own";
  else if (chosen->trace && !*chosen->trace)
    hint = "; a file for the trace is given as --trace=FILE";
  console_say("one model at a time, but there are \"%s\" and \"%s\"%s", chosen->model, word, hint);
  return false;
}

/* A session shows one replication, and writes no results. */
static bool suits_debugging(const option_row *row) {
  static const char *const names[] = {"param", "scenarios", "replications", "duration", "warmup",
                                      "seed",  "jobs",      "replication",  "debug"};
  return row->scope == ANY || list_has(&(const text_list){(char **)names, COUNT_OF(names)}, row->name);
}

static bool take_option(options *chosen, int code, const char *word, const char **unsuited) {
  bool refused = code == '?' || code == ':';
  const option_row *row = row_for(refused ? optopt : code);
  if (!row || !spelt_out(word, row)) return refuse_unknown(word);
  if (refused) {
    console_say("--%s %s%s", row->name, row->value ? "needs a value: " : "takes no value",
                row->value ? row->value : "");
    return false;
  }
  const char *expected = row->read(optarg, (char *)chosen + row->field);
  if (expected && word[1] == '-')
    console_say("--%s needs %s, not \"%s\"", row->name, expected, optarg);
  else if (expected)
    console_say("-%c (--%s) needs %s, not \"%s\"", row->letter, row->name, expected, optarg);
  for (scope use = row->scope + 1; use <= ANY; use++)
    if (!unsuited[use]) unsuited[use] = row->name;
  if (!suits_debugging(row) && !chosen->undebuggable_option) chosen->undebuggable_option = row->name;
  return !expected;
}

static bool consistent(const options *chosen, const char *const *unsuited) {
  const char *useless = unsuited[chosen->studies ? LISTS : RESULTS];
  const char *reading = chosen->studies ? "--studies" : chosen->study ? "--study" : NULL;
  if (chosen->help || chosen->version) return true;
  if (!reading && !chosen->model && chosen->database)
    console_say("--db needs a model to run, --studies or --study N");
  else if (!reading && !chosen->model)
    console_say("no model given\n  usage: desrun [options] model.lua; see --help");
  else if (reading && !chosen->database)
    console_say("%s needs --db FILE", reading);
  else if (chosen->studies && chosen->study)
    console_say("give --studies or --study, not both");
  else if (reading && chosen->model)
    console_say("%s runs nothing, so it takes no model (%s)", reading, chosen->model);
  else if (reading && useless)
    console_say("%s takes no --%s", reading, useless);
  else if (chosen->debug && chosen->undebuggable_option)
    console_say("--debug steps through one replication, so it takes no --%s", chosen->undebuggable_option);
  else if (chosen->experiment.precision > 0 && !chosen->experiment.precision_on)
    console_say("--precision needs --on RESULT, the result to judge it on");
  else if (chosen->experiment.precision == 0 &&
           (chosen->experiment.precision_on || chosen->experiment.max_replications))
    console_say("--%s needs --precision WIDTH", chosen->experiment.precision_on ? "on" : "max-replications");
  else
    return true;
  return false;
}

/* Text under such a name would pass for a damaged file. */
static bool can_write(const char *option, const char *path, const char *advice) {
  static const char *const endings[] = {".xlsx", ".xlsm", ".xls", ".ods",  ".pdf", ".docx",    ".doc", ".odt",
                                        ".pptx", ".png",  ".jpg", ".jpeg", ".svg", ".parquet", ".gz",  ".zip"};
  for (size_t i = 0; path && i < COUNT_OF(endings); i++) {
    if (!text_ends_with(path, endings[i])) continue;
    console_say("%s %s: desrun writes no %s files; %s", option, path, endings[i], advice);
    return false;
  }
  return true;
}

static bool can_write_all(const options *chosen) {
  static const char csv[] = "give a name that ends in .csv, which a spreadsheet opens";
  return can_write("-o", chosen->output, "end the name in .csv for a spreadsheet, or use --report FILE.html") &&
         can_write("--report", chosen->report,
                   "give a name that ends in .html; a browser can print that page to PDF") &&
         can_write("--trace", chosen->trace, "give a name that ends in .txt or .jsonl") &&
         can_write("--series", chosen->logs[LOG_SERIES], csv) && can_write("--visits", chosen->logs[LOG_VISITS], csv) &&
         can_write("--observations", chosen->logs[LOG_OBSERVATIONS], csv);
}

static bool has_param(const des_model *model, const char *name) {
  size_t count;
  const des_param *params = des_model_params(model, &count);
  for (size_t i = 0; i < count; i++)
    if (strcmp(params[i].name, name) == 0) return true;
  return false;
}

bool options_suit_model(const options *chosen, const des_model *model) {
  for (size_t i = 0; i < chosen->params.count; i++) {
    const char *given = chosen->params.items[i];
    for (const option_row *row = rows; row < rows + ROW_COUNT; row++) {
      if (!row->letter || row->scope != RUNS || row->letter == 'p') continue;
      size_t length = strlen(row->name);
      if (strcspn(given, " =") != length || strncmp(given, row->name, length) != 0 || has_param(model, row->name))
        continue;
      console_say("the model has no parameter \"%s\"; set that with -%c %s (--%s)", row->name, row->letter, row->value,
                  row->name);
      return false;
    }
  }
  return true;
}

static output_format format_for(const char *path) {
  if (path && text_ends_with(path, ".json")) return FORMAT_JSON;
  return path && text_ends_with(path, ".csv") ? FORMAT_CSV : FORMAT_TABLE;
}

bool options_read(options *chosen, int count, char **arguments) {
  struct option longs[ROW_COUNT + 1] = {0};
  char letters[2 * ROW_COUNT + 3] = {0};
  const char *unsuited[ANY + 1] = {0}; /* by scope: the first option given that is of no use there */
  describe_to_getopt(longs, letters);
  *chosen = (options){.arguments = arguments, .tracing = {.from = NAN, .to = NAN}};
  for (;;) {
    const char *word = optind < count ? arguments[optind] : "";
    int code = getopt_long(count, arguments, letters, longs, NULL);
    if (code == -1) break;
    if (!(code == NOT_AN_OPTION ? take_model(chosen, optarg) : take_option(chosen, code, word, unsuited))) return false;
  }
  while (optind < count)
    if (!take_model(chosen, arguments[optind++])) return false;
  chosen->model_option = unsuited[ANY];
  if (!chosen->format) chosen->format = format_for(chosen->output);
  return trace_settle(&chosen->tracing, &chosen->trace) && consistent(chosen, unsuited) && can_write_all(chosen);
}

void options_free(options *chosen) {
  list_free(&chosen->params);
  list_free(&chosen->show);
  list_free(&chosen->plots);
  list_free(&chosen->owned);
}
