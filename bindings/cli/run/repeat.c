#include "cli/run/repeat.h"

#include "cli/text/number.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

char *repeat_command(const options *chosen) {
  text_builder command;
  FILE *out = text_start(&command);
  for (char **word = chosen->arguments; *word; word++) {
    if (word != chosen->arguments) fputc(' ', out);
    put_shell_word(out, *word);
  }
  return text_finish(&command);
}

static void put_word(FILE *out, const char *lead, char *word) {
  fputs(lead, out);
  put_shell_word(out, word);
  free(word);
}

static void put_count(FILE *out, const char *option, uint64_t count) {
  if (count) fprintf(out, " %s %" PRIu64, option, count);
}

static void put_limits(FILE *out, const options *chosen) {
  put_count(out, "--max-events", chosen->max_events);
  put_count(out, "--max-events-at-one-time", chosen->max_events_at_one_time);
  put_count(out, "--max-memory", chosen->max_memory);
  if (chosen->sandbox) fputs(" --sandbox", out);
}

char *repeat_job(const options *chosen, const scenario_grid *grid, const des_job *job) {
  const des_experiment_options *given = &chosen->experiment;
  const char *program = chosen->arguments[0];
  size_t length = strlen(program) - (text_ends_with(program, "-mpi") ? strlen("-mpi") : 0);
  text_builder command;
  FILE *out = text_start(&command);
  put_word(out, "", text_format("%.*s", (int)length, program));
  put_word(out, " ", text_format("%s%s", chosen->model[0] == '-' ? "./" : "", chosen->model));
  for (size_t i = 0; i < grid->param_count; i++)
    if (grid_is_given(grid, i)) put_word(out, " -p ", param_assignment(grid_param(grid, (size_t)job->scenario, i)));
  if (given->duration > 0) fprintf(out, " -d %s", number_exact(job->duration).text);
  if (given->has_warmup || given->auto_warmup) fprintf(out, " -w %s", number_exact(job->warmup).text);
  if (given->has_seed) fprintf(out, " -s %" PRIu64, job->seed);
  put_count(out, "--batches", job->batches);
  put_limits(out, chosen);
  fprintf(out, " --replication %" PRIu64 " --trace", job->replication);
  return text_finish(&command);
}
