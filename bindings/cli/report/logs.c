#include "cli/report/logs.h"

#include "cli/text/console.h"
#include "cli/text/csv_cells.h"

#include <inttypes.h>
#include <stdlib.h>

static const struct {
  const char *option, *columns, *if_empty;
} kinds[LOG_KINDS] = {
    [LOG_SERIES] = {"--series", "replication,warmup,series,time,value",
                    "the model has no queue, level, resource, container or station with a name"},
    [LOG_VISITS] = {"--visits", "replication,warmup,job,class,station,arrived,started,left,outcome",
                    "no job left a station; for a model without stations, use tallies and --observations"},
    [LOG_OBSERVATIONS] = {"--observations", "replication,warmup,tally,time,value",
                          "nothing was added to a tally with a name; for the jobs of stations, use --visits"},
};

/* So that a parameter has the same heading in each file. */
static const char ALL_COLUMNS[] =
    "replication,warmup,series,tally,time,value,job,class,station,arrived,started,left,outcome";

const char *log_option(log_kind kind) { return kinds[kind].option; }

bool logs_wanted(const logs *open) {
  for (log_kind kind = 0; kind < LOG_KINDS; kind++)
    if (open->files[kind].name) return true;
  return false;
}

bool logs_share_stream(const logs *open, const output *other) {
  for (log_kind kind = 0; kind < LOG_KINDS; kind++)
    if (output_shares_stream(&open->files[kind], other)) return true;
  return false;
}

void logs_begin(logs *open, const des_scenarios *scenarios) {
  for (log_kind kind = 0; kind < LOG_KINDS; kind++) {
    if (!open->files[kind].name) continue;
    FILE *out = output_begin(&open->files[kind]);
    put_csv_scenario_headings(out, scenarios, ALL_COLUMNS);
    fprintf(out, "%s\n", kinds[kind].columns);
  }
}

void logs_begin_scenario(logs *open, const des_scenarios *scenarios, size_t scenario, uint64_t replication,
                         double warmup) {
  text_builder lead;
  FILE *out = text_start(&lead);
  put_csv_scenario(out, scenarios, scenario);
  fprintf(out, "%" PRIu64 ",", replication);
  put_csv_number(out, warmup);
  free(open->lead);
  open->lead = text_finish(&lead);
}

static FILE *begin_row(logs *open, log_kind kind) {
  open->has_rows[kind] = true;
  fputs(open->lead, open->files[kind].stream);
  return open->files[kind].stream;
}

static des_status end_row(const logs *open, log_kind kind) {
  fputc('\n', open->files[kind].stream);
  return open->files[kind].error ? DES_ERROR_FILE : DES_OK;
}

static void add_text(FILE *out, const char *text) {
  fputc(',', out);
  if (text) put_csv_text(out, text);
}

des_status log_moment(logs *open, log_kind kind, const char *name, double time, double value) {
  FILE *out = begin_row(open, kind);
  add_text(out, name);
  add_csv_number(out, time);
  add_csv_number(out, value);
  return end_row(open, kind);
}

des_status log_visit(logs *open, const des_visit *visit) {
  static const char *const outcomes[] = {[DES_SERVED] = ",served",
                                         [DES_LOST] = ",lost",
                                         [DES_BALKED] = ",balked",
                                         [DES_RENEGED] = ",reneged",
                                         [DES_EVICTED] = ",preempted"};
  FILE *out = begin_row(open, LOG_VISITS);
  fprintf(out, ",%" PRIu64, visit->job);
  add_text(out, visit->job_class);
  add_text(out, visit->station);
  add_csv_number(out, visit->arrived);
  add_csv_number(out, visit->started);
  add_csv_number(out, visit->left);
  fputs(outcomes[visit->end], out);
  return end_row(open, LOG_VISITS);
}

bool logs_check(logs *open) {
  for (log_kind kind = 0; kind < LOG_KINDS; kind++) {
    if (!open->files[kind].error) continue;
    output_commit(&open->files[kind]); /* which only says why */
    logs_close(open);
    return false;
  }
  return true;
}

bool logs_commit(logs *open) {
  bool written = true;
  for (log_kind kind = 0; kind < LOG_KINDS; kind++) {
    if (!open->files[kind].name) continue;
    if (!open->has_rows[kind]) console_say("warning: %s has no rows: %s", kinds[kind].option, kinds[kind].if_empty);
    written &= output_commit(&open->files[kind]);
  }
  return written;
}

void logs_explain_loss(const options *chosen) {
  for (log_kind kind = 0; kind < LOG_KINDS; kind++)
    if (chosen->logs[kind]) console_say("%s %s was not finished", kinds[kind].option, chosen->logs[kind]);
}

void logs_close(logs *open) {
  for (log_kind kind = 0; kind < LOG_KINDS; kind++) output_close(&open->files[kind]);
  free(open->lead);
  open->lead = NULL;
}
