/* Printing a stored study. Its outcomes pass through an experiment again, so that the analysis is the very same. That
 * takes a model, so one stands in that has the study's name and parameters and is never run. */
#include "cli/db/studies.h"

#include "cli/db/records.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct replay {
  database database;
  int64_t study;
  des_experiment *experiment;
  int64_t *scenario_ids;
  uint64_t *wanted, most_replications;
  size_t scenario_count;
  uint64_t *reached, used; /* the last replication taken in, by scenario; how many were in all */
  bool has_gaps, without_rule;
} replay;

/* Every byte is escaped, so nothing in the file can become code. */
static void put_lua_string(FILE *out, const char *text) {
  fputc('"', out);
  for (; *text; text++) fprintf(out, "\\%03d", (unsigned char)*text);
  fputc('"', out);
}

static void load_stand_in(replay *stored, des_model *model, const char *name) {
  /* Under an integer default both kinds of number keep their kind, and 'integer' sorts before 'number'. */
  static const char sql[] = "SELECT name, min(type), value FROM scenarios JOIN params ON scenario = id"
                            " WHERE study = ? GROUP BY name";
  static const char *const defaults[] = {
      [DES_TYPE_NUMBER] = "0.0", [DES_TYPE_INTEGER] = "0", [DES_TYPE_STRING] = "''", [DES_TYPE_BOOLEAN] = "false"};
  database *db = &stored->database;
  text_builder source;
  FILE *out = text_start(&source);
  fputs("return require('des').model { setup = function() end, name = ", out);
  put_lua_string(out, name);
  fputs(", params = {", out);
  for (sqlite3_stmt *query = database_query(db, sql, "i", stored->study); database_next(db, query);) {
    des_param param = param_read(query);
    fputc('[', out);
    put_lua_string(out, param.name);
    fprintf(out, "] = %s,", defaults[param.value.type]);
  }
  fputs("} }", out);
  char *text = text_finish(&source);
  if (des_model_load_text(model, "study", text, source.size) != DES_OK)
    database_fail(db, SQLITE_CORRUPT, "%s", des_model_message(model));
  free(text);
}

static void check_experiment(replay *stored, des_status status) {
  if (status != DES_OK)
    database_fail(&stored->database, SQLITE_NOTFOUND, "%s", des_experiment_message(stored->experiment));
}

static void add_row(replay *stored, int64_t scenario) {
  database *db = &stored->database;
  des_param *params = NULL;
  text_list texts = {0};
  size_t count = 0;
  sqlite3_stmt *query = database_query(db, "SELECT name, type, value FROM params WHERE scenario = ?", "i", scenario);
  while (database_next(db, query)) {
    des_param param = param_read(query);
    list_take(&texts, text_copy(param.name));
    list_take(&texts, text_copy(param.value.type == DES_TYPE_STRING ? param.value.string : ""));
    param.name = texts.items[texts.count - 2];
    param.value.string = texts.items[texts.count - 1];
    params = allocated(reallocarray(params, count + 1, sizeof *params));
    params[count++] = param;
  }
  if (count) check_experiment(stored, des_experiment_add_row(stored->experiment, params, count));
  free(params);
  list_free(&texts);
}

static void add_scenarios(replay *stored) {
  static const char count[] = "SELECT count(position) FROM scenarios WHERE study = ?";
  static const char sql[] =
      "SELECT id, wanted, (SELECT count(*) FROM jobs WHERE scenario = scenarios.id AND kind = 'replication')"
      " FROM scenarios WHERE study = ? AND position IS NOT NULL ORDER BY position";
  database *db = &stored->database;
  size_t room = (size_t)database_run(db, database_query(db, count, "i", stored->study));
  stored->scenario_ids = new_array(room, sizeof(int64_t));
  stored->wanted = new_array(room, sizeof(uint64_t));
  stored->reached = new_array(room, sizeof(uint64_t));
  bool any_held = false;
  sqlite3_stmt *query = database_query(db, sql, "i", stored->study);
  for (size_t i = 0; i < room && database_next(db, query); stored->scenario_count = ++i) {
    uint64_t wanted = (uint64_t)sqlite3_column_int64(query, 1), held = (uint64_t)sqlite3_column_int64(query, 2);
    stored->scenario_ids[i] = sqlite3_column_int64(query, 0);
    stored->wanted[i] = wanted;
    if (wanted > stored->most_replications) stored->most_replications = wanted;
    if (held > stored->most_replications) stored->most_replications = held;
    any_held |= held > 0;
    add_row(stored, stored->scenario_ids[i]);
  }
  if (!any_held) database_fail(db, SQLITE_NOTFOUND, "no replication of study %" PRId64 " has finished", stored->study);
}

static const char study_sql[] = "SELECT model, seed, duration, warmup, batches, replications, replication, confidence,"
                                " compare, precision, precision_relative, precision_on, max_replications"
                                " FROM studies WHERE id = ?";
enum {
  MODEL,
  SEED,
  DURATION,
  WARMUP,
  BATCHES,
  REPLICATIONS,
  REPLICATION,
  CONFIDENCE,
  COMPARE,
  PRECISION,
  RELATIVE,
  ON,
  MOST
};

static uint64_t column_count(sqlite3_stmt *query, int column) { return (uint64_t)sqlite3_column_int64(query, column); }

static void take_settings(const replay *stored, sqlite3_stmt *row, options *chosen) {
  des_experiment_options *plan = &chosen->experiment;
  plan->has_seed = true;
  plan->seed = column_count(row, SEED);
  plan->duration = column_number(row, DURATION, 0);
  plan->auto_warmup = sqlite3_column_type(row, WARMUP) == SQLITE_NULL;
  plan->has_warmup = !plan->auto_warmup;
  plan->warmup = column_number(row, WARMUP, 0);
  plan->batches = column_count(row, BATCHES);
  plan->replication = column_count(row, REPLICATION);
  plan->compare |= column_count(row, COMPARE) && stored->scenario_count > 1;
  /* At another level the rule would have stopped elsewhere. */
  if (plan->confidence == 0) {
    plan->confidence = column_number(row, CONFIDENCE, 0);
    if (!stored->without_rule) plan->precision = column_number(row, PRECISION, 0);
  }
  if (plan->precision > 0) {
    list_take(&chosen->owned, text_copy(column_text(row, ON)));
    plan->precision_on = chosen->owned.items[chosen->owned.count - 1];
    plan->relative_precision = column_count(row, RELATIVE);
    plan->replications = column_count(row, REPLICATIONS);
    plan->max_replications = column_count(row, MOST);
  } else if (!plan->batches && !plan->replication) {
    plan->replications = stored->most_replications;
  }
}

static void plan_study(replay *stored, options *chosen, des_model *model) {
  database *db = &stored->database;
  sqlite3_stmt *row = database_query(db, study_sql, "i", stored->study);
  if (!database_next(db, row))
    database_fail(db, SQLITE_NOTFOUND, "it has no study %" PRId64 "; --studies lists them", stored->study);
  else if (!stored->without_rule) /* or else it was loaded for the rule */
    load_stand_in(stored, model, column_text(row, MODEL));
  if (db->error) return;
  allocated(des_experiment_new(model, &stored->experiment) == DES_OK ? stored->experiment : NULL);
  add_scenarios(stored);
  if (db->error) return;
  take_settings(stored, row, chosen);
  check_experiment(stored, des_experiment_plan(stored->experiment, &chosen->experiment));
  if (!db->error && des_experiment_scenario_count(stored->experiment) != stored->scenario_count)
    database_fail(db, SQLITE_CORRUPT, "study %" PRId64 " has lost some of its parameters", stored->study);
}

static void submit_stored(replay *stored) {
  database *db = &stored->database;
  des_job job;
  while (!db->error && supervisor_stop_reason() == STOP_NONE &&
         des_experiment_take(stored->experiment, &job) == DES_TAKE_JOB) {
    const des_outcome *outcome = job_read(db, stored->experiment, stored->scenario_ids[job.scenario], &job, INT64_MAX);
    stored->has_gaps |= !outcome;
    if (outcome && job.kind == DES_JOB_REPLICATION) {
      stored->used++;
      if (job.replication > stored->reached[job.scenario]) stored->reached[job.scenario] = job.replication;
    }
    if (outcome)
      check_experiment(stored, des_experiment_submit(stored->experiment, &job, outcome));
    else
      check_experiment(stored, des_experiment_skip(stored->experiment, &job));
  }
}

/* Whether another command went on where the stopping rule ends. */
static bool goes_beyond_rule(replay *stored) {
  static const char sql[] = "SELECT count(*) FROM jobs WHERE scenario = ? AND kind = 'replication' AND replication = ?";
  database *db = &stored->database;
  for (size_t i = 0; !stored->has_gaps && i < stored->scenario_count; i++)
    if (database_run(db, database_query(db, sql, "ii", stored->scenario_ids[i], (int64_t)stored->reached[i] + 1)))
      return true;
  return false;
}

static void replay_without_rule(replay *stored, options *chosen, des_model *model) {
  des_experiment_free(stored->experiment);
  free(stored->scenario_ids);
  free(stored->wanted);
  free(stored->reached);
  *stored = (replay){.database = stored->database, .study = stored->study, .without_rule = true};
  plan_study(stored, chosen, model);
  submit_stored(stored);
}

static void tell_left_out(replay *stored, const options *chosen) {
  static const char sql[] = "SELECT count(*) FROM scenarios JOIN jobs ON scenario = scenarios.id"
                            " WHERE study = ? AND kind = 'replication'";
  database *db = &stored->database;
  uint64_t held = (uint64_t)database_run(db, database_query(db, sql, "i", stored->study));
  if (held <= stored->used || supervisor_stop_reason() != STOP_NONE) return;
  bool cut_short = chosen->experiment.precision > 0 && stored->has_gaps;
  console_say("left out: %" PRIu64 " of the %" PRIu64 " stored replications, %s; the SQL view results has them all",
              held - stored->used, held,
              cut_short ? "beyond where the run for a precision has got"
                        : "picked out with --replication or lying beyond a gap in the numbers");
}

exit_status study_replay(options *chosen, des_model *model, des_experiment **experiment, uint64_t **wanted) {
  replay stored = {.study = (int64_t)chosen->study};
  database *db = &stored.database;
  exit_status status = database_open(db, chosen->database, false);
  if (status == STATUS_DONE) {
    database_begin(db, false);
    const des_experiment_options given = chosen->experiment;
    plan_study(&stored, chosen, model);
    submit_stored(&stored);
    if (chosen->experiment.precision > 0 && supervisor_stop_reason() == STOP_NONE && goes_beyond_rule(&stored)) {
      chosen->experiment = given;
      replay_without_rule(&stored, chosen, model);
    }
    tell_left_out(&stored, chosen);
    database_end(db);
    status = database_explain(db);
  }
  database_close(db);
  free(stored.scenario_ids);
  free(stored.reached);
  *experiment = stored.experiment;
  if (chosen->experiment.precision > 0)
    free(stored.wanted);
  else
    *wanted = stored.wanted;
  return status;
}
