/* An experiment's options and parameters as text. What is accepted is run, and must keep within its budget. */
#include <string.h>

#include "experiment/experiment.h"
#include "experiment/outcome.h"
#include "input.h"

enum { MOST_JOBS = 1500 };

static const des_param PARAMS[] = {{"n", {.type = DES_TYPE_INTEGER, .number = 2, .integer = 2}},
                                   {"roster", {.type = DES_TYPE_OTHER, .string = "[1,2,3]"}},
                                   {"rule", {.type = DES_TYPE_STRING, .string = "a"}},
                                   {"x", {.type = DES_TYPE_NUMBER, .number = 1}}};

static des_status run_model(void *context, const des_job_order *order, des_job_watch *watch,
                            const des_allocator *allocator, const des_outcome **outcome) {
  (void)watch;
  double sum = 0, noise = (double)(order->job.replication * 2654435761U % 1000) / 1000;
  for (size_t i = 0; i < order->given.count; i++) sum += order->given.items[i].value.number;
  des_row rows[] = {{"cost", sum + noise, 0}, {"wait[1]", noise / (1 + fabs(sum)), 0}, {"wait[2]", 0, 0}};
  des_outcome parts = {.rows = rows, .row_count = order->job.kind == DES_JOB_REPLICATION ? DES_COUNT(rows) : 0};
  des_writer notes = {.allocator = allocator};
  for (size_t i = 0; order->job.kind == DES_JOB_PROBE && i < DES_COUNT(rows); i++)
    des_write_note(&notes, DES_NOTE_NAME, rows[i].name, 0, 0);
  parts.remainder = notes.bytes;
  parts.remainder_size = notes.size;
  des_status status = des_outcome_build(*(des_experiment **)context, &parts, outcome);
  des_free(allocator, notes.bytes);
  return status;
}

/* A sound text, often with a few pieces or bytes put in. */
static void make_text(input *in, const char *sound, char *text, size_t size) {
  static const char *const pieces[] = {"<=",    ">=",  "+-",  "±", "..",  ":",  ",", "%",  "[*]", "[9]", "-",
                                       "1e308", "nan", "inf", "0", "min", "\n", "=", "\"", "\\",  " ",   "*"};
  snprintf(text, size, "%s", sound);
  while (one_in(in, 6) && strlen(text) + 8 < size) {
    char byte[2] = {(char)choose(in, 256)};
    const char *piece = one_in(in, 4) ? byte : PICK(in, pieces);
    char *at = text + choose(in, strlen(text) + 1);
    memmove(at + strlen(piece), at, strlen(at) + 1);
    for (; *piece; piece++) *at++ = *piece;
  }
}

static void run(des_experiment *experiment) {
  des_job job;
  for (size_t i = 0; i < MOST_JOBS && des_experiment_take(experiment, &job) == DES_TAKE_JOB; i++) {
    const des_outcome *outcome;
    REQUIRE(des_experiment_run_job(experiment, &job, &outcome) == DES_OK);
    des_experiment_submit(experiment, &job, outcome);
  }
  const des_summary *summary;
  REQUIRE(des_experiment_summarize(experiment, &summary) == DES_OK);
  const des_decision *decision = des_summary_decision(summary);
  REQUIRE(!decision || !decision->budget || decision->replications <= decision->budget);
  des_summary_free(summary);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  static const char *const options[][2] = {{"subject-to", "wait[*]<=0.2"},
                                           {"subject-to", "cost>=3+-0.5"},
                                           {"subject-to", "wait[1]<=10%"},
                                           {"tolerance", "5%"},
                                           {"tolerance", "0.5"},
                                           {"budget", "900"},
                                           {"budget", "300"},
                                           {"replications", "12"},
                                           {"confidence", "90%"}};
  static const char *const aims[] = {"minimize", "minimize", "maximize", "sensitivity"};
  static const char *const params[] = {"x=0.5..4", "n=1:9:1", "roster[*]=1:3:1", "rule=a,b", "roster[2]=1,5", "x=1,2"};
  input in = {bytes, size};
  des_param_list list = {PARAMS, DES_COUNT(PARAMS)};
  des_outline outline = {"m", "m.lua", list, list, {.replications = 3, .duration = 50, .terminating = true}};
  des_experiment *experiment;
  des_runner runner = {.run = run_model, .context = (void *)&experiment};
  REQUIRE(des_experiment_open(&outline, runner, des_allocator_or_default(NULL), &experiment) == DES_OK);
  char text[96];
  make_text(&in, "cost", text, sizeof text);
  des_experiment_set(experiment, PICK(&in, aims), text);
  for (size_t count = choose(&in, 4); count > 0; count--) {
    const char *const *option = PICK(&in, options);
    make_text(&in, option[1], text, sizeof text);
    des_experiment_set(experiment, option[0], text);
  }
  for (size_t count = 1 + choose(&in, 3); count > 0; count--) {
    make_text(&in, PICK(&in, params), text, sizeof text);
    des_experiment_vary(experiment, text);
  }
  if (des_experiment_plan(experiment, NULL) == DES_OK)
    run(experiment);
  else
    REQUIRE(*des_experiment_message(experiment));
  des_experiment_free(experiment);
  return 0;
}
