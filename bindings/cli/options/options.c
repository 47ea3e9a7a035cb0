#include "cli/options/options.h"

#include "cli/options/flags.h"
#include "cli/text/console.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NOT_AN_OPTION = 1, FIRST_LONG_CODE = 256 };

static const option_row *row_for(int code) {
  if (code >= FIRST_LONG_CODE) return &flags()->rows[code - FIRST_LONG_CODE];
  for (const option_row *row = flags()->rows; code && row < flags()->rows + flags()->count; row++)
    if (row->letter == code) return row;
  return NULL;
}

static void describe_to_getopt(struct option *longs, char *letters) {
  letters = stpcpy(letters, "-:"); /* keep the order, whatever the environment says, and leave messages to us */
  const option_row *rows = flags()->rows;
  for (int i = 0; i < flags()->count; i++) {
    if (rows[i].name) *longs++ = (struct option){rows[i].name, value_need(&rows[i]), NULL, FIRST_LONG_CODE + i};
    if (rows[i].letter) *letters++ = rows[i].letter;
    if (rows[i].letter && rows[i].value) *letters++ = ':';
  }
}

static bool refuse_unknown(const char *word) {
  text_list names = {0};
  for (const option_row *row = flags()->rows; row < flags()->rows + flags()->count; row++)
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

static bool suits_describing(const option_row *row) {
  static const char *const names[] = {"describe", "output", "drain"};
  if (strncmp(row->name, "trace", strlen("trace")) == 0 || strcmp(row->name, "debug") == 0) return false;
  return suits_debugging(row) || list_has(&(const text_list){(char **)names, COUNT_OF(names)}, row->name);
}

static void note_for_fitting(options *chosen, const option_row *row) {
  static const char *const shared[] = {"format", "output", "report", "timeout"};
  bool is_own = row->field >= offsetof(options, fit) && row->field < offsetof(options, fit) + sizeof(fit_options);
  if (list_has(&(const text_list){(char **)shared, COUNT_OF(shared)}, row->name)) return;
  const char **first = is_own ? &chosen->fitting_option : &chosen->unfitting_option;
  if (!*first) *first = row->name;
}

static bool consistent_for_fitting(const options *chosen) {
  if (!chosen->fit.file)
    console_say("--%s needs --fit FILE", chosen->fitting_option);
  else if (chosen->model)
    console_say("--fit runs nothing, so it takes no model (%s); a column is given as --column NAME", chosen->model);
  else if (chosen->unfitting_option)
    console_say("--fit takes no --%s", chosen->unfitting_option);
  else
    return true;
  return false;
}

static bool take_option(options *chosen, int code, const char *word, const char **unsuited) {
  bool refused = code == '?' || code == ':';
  const option_row *row = row_for(refused ? optopt : code);
  if (!row || !spelt_out(word, row)) return refuse_unknown(word);
  if (refused && strcmp(row->name, "new") == 0) {
    chosen->new_kind = "";
    return true;
  }
  if (refused) {
    console_say("--%s %s%s", row->name, row->value ? "needs a value: " : "takes no value",
                row->value ? row->value : "");
    return false;
  }
  const char *expected = row->of_plan ? des_plan_read(&chosen->plan, row->of_plan, optarg)
                                      : row->read(optarg, (char *)chosen + row->field);
  if (expected && word[1] == '-')
    console_say("--%s needs %s, not \"%s\"", row->name, expected, optarg);
  else if (expected)
    console_say("-%c (--%s) needs %s, not \"%s\"", row->letter, row->name, expected, optarg);
  for (scope use = row->scope + 1; use <= ANY; use++)
    if (!unsuited[use]) unsuited[use] = row->name;
  if (!suits_debugging(row) && !chosen->undebuggable_option) chosen->undebuggable_option = row->name;
  if (!suits_describing(row) && !chosen->undescribable_option) chosen->undescribable_option = row->name;
  if (strcmp(row->name, "new") != 0) chosen->other_than_new = row->name;
  note_for_fitting(chosen, row);
  return !expected;
}

static bool consistent(const options *chosen, const char *const *unsuited) {
  const char *useless = unsuited[chosen->studies ? LISTS : RESULTS];
  const char *reading = chosen->studies ? "--studies" : chosen->study ? "--study" : NULL;
  if (chosen->help || chosen->version) return true;
  if (chosen->fitting_option) return consistent_for_fitting(chosen);
  if (chosen->new_kind && !chosen->other_than_new) return true;
  if (chosen->new_kind)
    console_say("--new only writes a file, so it takes no --%s", chosen->other_than_new);
  else if (!reading && !chosen->model && chosen->database)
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
  else if (chosen->describe && chosen->undescribable_option)
    console_say("--describe runs no experiment, so it takes no --%s", chosen->undescribable_option);
  else if (chosen->plan.sensitivity && (chosen->plots.count || chosen->logs[LOG_SERIES] || chosen->logs[LOG_VISITS] ||
                                        chosen->logs[LOG_OBSERVATIONS]))
    console_say("--sensitivity has no one scenario to record, so it takes no --plot, --series, --visits or "
                "--observations");
  else if (chosen->debug && chosen->undebuggable_option)
    console_say("--debug steps through one replication, so it takes no --%s", chosen->undebuggable_option);
  else if (chosen->plan.precision > 0 && !chosen->plan.precision_on)
    console_say("--precision needs --on RESULT, the result to judge it on");
  else if (chosen->plan.precision == 0 && (chosen->plan.precision_on || chosen->plan.max_replications))
    console_say("--%s needs --precision WIDTH", chosen->plan.precision_on ? "on" : "max-replications");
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
    for (const option_row *row = flags()->rows; row < flags()->rows + flags()->count; row++) {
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
  struct option longs[MOST_FLAGS + 1] = {0};
  char letters[2 * MOST_FLAGS + 3] = {0};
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
}
