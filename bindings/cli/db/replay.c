/* Printing a stored study. Its outcomes pass through an experiment again, so that the analysis is the very same.
 * The experiment has no runner: the database supplies its outline, its plan and every outcome. */
#include "cli/db/studies.h"

#include "cli/db/records.h"
#include "cli/db/schema.h"
#include "cli/run/setup.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "experiment/decision/recall.h"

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
  bool has_gaps, without_rule, explores;
} replay;

typedef struct param_copies {
  des_param *items;
  size_t count;
  text_list texts;
} param_copies;

static const char *kept_text(param_copies *params, const char *text) {
  list_take(&params->texts, text_copy(text));
  return params->texts.items[params->texts.count - 1];
}

static param_copies read_params(database *db, const char *sql, int64_t id) {
  param_copies params = {0};
  for (sqlite3_stmt *query = database_query(db, sql, "i", id); database_next(db, query);) {
    des_param param = param_read(query);
    param.name = kept_text(&params, param.name);
    if (param.value.string) param.value.string = kept_text(&params, param.value.string);
    params.items = allocated(reallocarray(params.items, params.count + 1, sizeof param));
    params.items[params.count++] = param;
  }
  return params;
}

static void free_params(param_copies *params) {
  free(params->items);
  list_free(&params->texts);
}

static void open_experiment(replay *stored, const char *name) {
  /* Under an integer default both kinds of number keep their kind, and 'integer' sorts before 'number'. */
  static const char sql[] =
      "SELECT params.name, replace(min(type), 'default ', ''), value FROM scenarios JOIN params ON scenario = id"
      " WHERE study = ? GROUP BY params.name ORDER BY params.name";
  param_copies declared = read_params(&stored->database, sql, stored->study);
  des_param_list params = {declared.items, declared.count};
  des_outline outline = {name, "", params, params, .settings = {.replications = 1, .duration = INFINITY}};
  des_experiment_open(&outline, (des_runner){0}, des_allocator_or_default(NULL), &stored->experiment);
  allocated(stored->experiment);
  free_params(&declared);
}

static void check_experiment(replay *stored, des_status status) {
  if (status != DES_OK)
    database_fail(&stored->database, SQLITE_NOTFOUND, "%s", des_experiment_message(stored->experiment));
}

static void add_row(replay *stored, int64_t scenario) {
  static const char sql[] =
      "SELECT name, type, value FROM params WHERE scenario = ?1 AND type <> 'default list' UNION ALL"
      " SELECT iif(EXISTS (SELECT 1 FROM params WHERE scenario = ?1 AND name = 'name'), "
      "'scenario', 'name'), 'string', name"
      " FROM scenarios WHERE id = ?1 AND name IS NOT NULL";
  param_copies row = read_params(&stored->database, sql, scenario);
  if (row.count) check_experiment(stored, des_experiment_add_row(stored->experiment, row.items, row.count));
  free_params(&row);
}

static void add_scenarios(replay *stored) {
  static const char count_asked[] = "SELECT count(position) FROM scenarios WHERE study = ?";
  static const char asked[] =
      "SELECT id, wanted, (SELECT count(*) FROM jobs WHERE scenario = scenarios.id AND kind = 'replication')"
      " FROM scenarios WHERE study = ? AND position IS NOT NULL ORDER BY position";
  static const char count_tried[] = "SELECT count(*) FROM tries WHERE study = ?";
  static const char tried[] = "SELECT scenario, 0, 1 FROM tries WHERE study = ? ORDER BY position";
  const char *count = stored->explores ? count_tried : count_asked, *sql = stored->explores ? tried : asked;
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

/* What the command gives takes the place of what is stored. */
static des_plan read_plan(replay *stored, const des_plan *given) {
  des_plan plan = *given;
  /* At another level of confidence, a precision would have stopped elsewhere. */
  bool keeps_rule = !stored->without_rule && !DES_PLAN_GIVES(given, confidence);
  plan.is_recalled = stored->explores;
  EACH_STORED_FIELD(field) {
    bool is_of_rule = field->role == DES_FIELD_CHOOSES_RUNS && field->offset != offsetof(des_plan, replication) &&
                      field->offset != offsetof(des_plan, input_uncertainty);
    if (!des_plan_gives(given, field->offset) && (keeps_rule || !is_of_rule))
      des_plan_restore(&plan, field, field_read(&stored->database, stored->study, field));
  }
  if (stored->scenario_count < 2) plan.compare = given->compare;
  if (!(plan.precision > 0) && !plan.batches && !plan.replication && !stored->explores)
    DES_PLAN_GIVE(&plan, replications, stored->most_replications);
  return plan;
}

static void recall_course(replay *stored, sqlite3_stmt *row, int column, const des_plan *given) {
  database *db = &stored->database;
  const void *course = sqlite3_column_blob(row, column);
  if (!course)
    database_fail(db, SQLITE_NOTFOUND, "study %" PRId64 " is an unfinished search; run its command again to go on",
                  stored->study);
  else if (DES_PLAN_GIVES(given, confidence) || DES_PLAN_GIVES(given, unpooled) || DES_PLAN_GIVES(given, terminating))
    database_fail(db, SQLITE_NOTFOUND,
                  "study %" PRId64 " is a search, which would have gone otherwise with that option; add it to the "
                  "study's command, which reuses what is stored",
                  stored->study);
  else
    check_experiment(stored,
                     des_experiment_recall(stored->experiment, course, (size_t)sqlite3_column_bytes(row, column)));
}

static void plan_study(replay *stored, const options *chosen) {
  database *db = &stored->database;
  static const char sql[] =
      "SELECT model, coalesce(minimize, maximize, sensitivity) IS NOT NULL, course FROM studies WHERE id = ?";
  sqlite3_stmt *row = database_query(db, sql, "i", stored->study);
  if (!database_next(db, row)) {
    database_fail(db, SQLITE_NOTFOUND, "it has no study %" PRId64 "; --studies lists them", stored->study);
    return;
  }
  open_experiment(stored, column_text(row, 0));
  stored->explores = sqlite3_column_int(row, 1);
  if (stored->explores) recall_course(stored, row, 2, &chosen->plan);
  add_scenarios(stored);
  des_plan plan = read_plan(stored, &chosen->plan);
  if (!plan.legacy) setup_interests(chosen, stored->experiment);
  if (!db->error) check_experiment(stored, des_experiment_adopt_plan(stored->experiment, &plan));
  if (!db->error && des_experiment_scenario_count(stored->experiment) != stored->scenario_count)
    database_fail(db, SQLITE_CORRUPT, "study %" PRId64 " has lost some of its parameters", stored->study);
  /* A study may hold more replications of one scenario than of another, and still be whole. */
  for (size_t i = 0; !db->error && !(plan.precision > 0) && !stored->explores && i < stored->scenario_count; i++)
    des_experiment_settle_for(stored->experiment, i, stored->wanted[i]);
}

static bool follows_rule(const replay *stored) { return stored->experiment && stored->experiment->plan.precision > 0; }

static void submit_stored(replay *stored) {
  database *db = &stored->database;
  des_job job;
  while (!db->error && supervisor_stop_reason() == STOP_NONE &&
         des_experiment_take(stored->experiment, &job) == DES_TAKE_JOB) {
    const des_outcome *outcome = job_read(db, stored->experiment, stored->scenario_ids[job.scenario], &job, INT64_MAX);
    if (outcome && !stored->explores && des_outcome_is_tolerated_failure(outcome)) {
      des_outcome_free(outcome);
      outcome = NULL;
    }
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

static void replay_without_rule(replay *stored, const options *chosen) {
  des_experiment_free(stored->experiment);
  free(stored->scenario_ids);
  free(stored->wanted);
  free(stored->reached);
  *stored = (replay){.database = stored->database, .study = stored->study, .without_rule = true};
  plan_study(stored, chosen);
  submit_stored(stored);
}

static void tell_left_out(replay *stored) {
  static const char sql[] = "SELECT count(*) FROM scenarios JOIN jobs ON scenario = scenarios.id"
                            " WHERE study = ? AND kind = 'replication'";
  database *db = &stored->database;
  uint64_t held = (uint64_t)database_run(db, database_query(db, sql, "i", stored->study));
  if (held <= stored->used || stored->explores || supervisor_stop_reason() != STOP_NONE) return;
  bool cut_short = follows_rule(stored) && stored->has_gaps;
  console_say("left out: %" PRIu64 " of the %" PRIu64 " stored replications, %s; the SQL view results has them all",
              held - stored->used, held,
              cut_short ? "beyond where the run for a precision has got"
                        : "picked out with --replication, run for a search or lying beyond a gap in the numbers");
}

exit_status study_replay(const options *chosen, des_experiment **experiment) {
  replay stored = {.study = (int64_t)chosen->study};
  database *db = &stored.database;
  exit_status status = schema_open(db, chosen->database, false);
  if (status == STATUS_DONE) {
    database_begin(db, DATABASE_READ);
    plan_study(&stored, chosen);
    submit_stored(&stored);
    if (follows_rule(&stored) && supervisor_stop_reason() == STOP_NONE && goes_beyond_rule(&stored))
      replay_without_rule(&stored, chosen);
    tell_left_out(&stored);
    if (!db->error && stored.experiment->plan.legacy)
      console_say("release 0.1.0 stored this study, so its figures are means of replications; a new run pools them");
    database_end(db);
    status = database_explain(db);
  }
  database_close(db);
  free(stored.scenario_ids);
  free(stored.reached);
  free(stored.wanted);
  *experiment = stored.experiment;
  return status;
}
