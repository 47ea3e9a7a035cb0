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

char *repeat_job(const options *chosen, const des_scenarios *scenarios, const des_job *job) {
  const des_plan *given = &chosen->plan;
  const char *program = chosen->arguments[0];
  size_t length = strlen(program) - (text_ends_with(program, "-mpi") ? strlen("-mpi") : 0);
  text_builder command;
  FILE *out = text_start(&command);
  put_word(out, "", text_format("%.*s", (int)length, program));
  put_word(out, " ", text_format("%s%s", chosen->model[0] == '-' ? "./" : "", chosen->model));
  for (size_t i = 0; i < scenarios->factor_count; i++)
    if (scenarios->factors[i].is_given)
      put_word(out, " -p ", param_assignment(des_scenario_param(scenarios, (size_t)job->scenario, i)));
  if (DES_PLAN_GIVES(given, duration)) fprintf(out, " -d %s", des_number_exact(job->duration).text);
  if (DES_PLAN_GIVES(given, warmup)) fprintf(out, " -w %s", des_number_exact(job->warmup).text);
  if (DES_PLAN_GIVES(given, seed)) fprintf(out, " -s %" PRIu64, job->seed);
  if (given->drain) fputs(" --drain", out);
  put_count(out, "--batches", job->batches);
  put_limits(out, chosen);
  fprintf(out, " --replication %" PRIu64 " --trace", job->replication);
  return text_finish(&command);
}
