/* The command line. An option of the command's own is a field here and a row in flags.c; the plan has its own table. */
#ifndef DES_CLI_OPTIONS_OPTIONS_H
#define DES_CLI_OPTIONS_OPTIONS_H

#include "cli/run/trace.h"
#include "cli/text/text.h"
#include "experiment/plan.h"

#include <desrun/host.h>

typedef enum output_format { FORMAT_UNCHOSEN, FORMAT_TABLE, FORMAT_JSON, FORMAT_CSV } output_format;

typedef enum log_kind { LOG_SERIES, LOG_VISITS, LOG_OBSERVATIONS, LOG_KINDS } log_kind;

typedef struct fit_options {
  const char *file, *column, *by, *censored, *read;
} fit_options;

/* Zero means not given. Texts point into the arguments. */
typedef struct options {
  char **arguments; /* all of them, from the program's name to a NULL */
  const char *model;
  const char *model_option; /* the first option given that a plain script has no use for */

  const char *new_kind;       /* empty to list the kinds; `model` is the file to write */
  const char *other_than_new; /* any other option given */
  bool describe;
  const char *undescribable_option; /* the first option given that --describe cannot honour */

  text_list params;
  const char *scenarios;
  des_plan plan; /* as given */
  uint64_t jobs;

  output_format format;
  const char *output;
  text_list show;

  const char *report, *logs[LOG_KINDS];
  text_list plots;

  fit_options fit;
  const char *fitting_option, *unfitting_option; /* the first given that only --fit takes, and that it does not */

  const char *database;
  bool studies;
  uint64_t study;

  const char *trace; /* empty for standard error */
  trace_options tracing;
  bool debug;
  const char *undebuggable_option; /* the first option given that --debug cannot honour */

  uint64_t max_events, max_events_at_one_time, max_memory;
  double timeout;
  bool sandbox;

  bool help, version;

} options;

/* False, having said why, for bad usage. Free the options either way. */
bool options_read(options *chosen, int count, char **arguments);
void options_free(options *chosen);

/* False, having said why, if -p is given what an option sets, such as the duration. */
bool options_suit_model(const options *chosen, const des_model *model);

#endif
