#include "cli/db/study.h"

#include "cli/db/records.h"
#include "cli/db/sources.h"
#include "cli/run/repeat.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* With the model's files and the engine's version, what makes two runs one study. NaN is stored as NULL. */
typedef struct settings {
  int64_t seed, batches;
  double duration, warmup;
} settings;

static settings settings_of(const study *joined) {
  const des_experiment_options *given = &joined->options->experiment;
  double duration = given->duration > 0 ? given->duration : des_model_duration(joined->model);
  double warmup = given->has_warmup ? given->warmup : des_model_warmup(joined->model);
  return (settings){(int64_t)(given->has_seed ? given->seed : des_model_seed(joined->model)), (int64_t)given->batches,
                    isinf(duration) ? NAN : duration, given->auto_warmup ? NAN : warmup};
}

/* Returns the matching study, or else 0 and how the run differs from the likeliest one. */
static int64_t find_study(database *db, const study *joined, const text_list *loading, char **difference) {
  static const char sql[] =
      "SELECT id, CASE WHEN engine <> ? THEN 'the version of desrun' WHEN seed <> ? THEN 'the seed'"
      " WHEN duration IS NOT ? THEN 'the duration' WHEN warmup IS NOT ? THEN 'the warm-up'"
      " WHEN batches <> ? THEN 'the number of batches' END FROM studies ORDER BY path <> ?, id DESC";
  settings now = settings_of(joined);
  sqlite3_stmt *query = database_query(db, sql, "tirrit", des_version(), now.seed, now.duration, now.warmup,
                                       now.batches, joined->options->model);
  while (database_next(db, query)) {
    int64_t id = sqlite3_column_int64(query, 0);
    char *what =
        *column_text(query, 1) ? text_copy(column_text(query, 1)) : sources_changed(db, id, joined->model, loading);
    if (!what) return id;
    if (!*difference) *difference = text_format("%s differs from that of study %" PRId64, what, id);
    free(what);
  }
  return 0;
}

static int64_t start_study(database *db, const study *joined) {
  static const char sql[] =
      "INSERT INTO studies (model, path, started, engine, seed, duration, warmup, batches, command)"
      " VALUES (?, ?, strftime('%Y-%m-%dT%H:%M:%SZ'), ?, ?, ?, ?, ?, ?) RETURNING id";
  settings now = settings_of(joined);
  char *command = repeat_command(joined->options);
  int64_t id =
      database_run(db, database_query(db, sql, "tttirrit", des_model_name(joined->model), joined->options->model,
                                      des_version(), now.seed, now.duration, now.warmup, now.batches, command));
  free(command);
  return id;
}

static void join_scenario(database *db, study *joined, size_t scenario) {
  static const char find[] = "SELECT id FROM scenarios WHERE study = ? AND label = ?";
  static const char add[] = "INSERT INTO scenarios (study, label) VALUES (?, ?) RETURNING id";
  char *label = grid_label(joined->grid, scenario, LABEL_ALL);
  int64_t id = database_run(db, database_query(db, find, "it", joined->id, label));
  if (!id) {
    id = database_run(db, database_query(db, add, "it", joined->id, label));
    for (size_t i = 0; i < joined->grid->param_count; i++) param_write(db, id, grid_param(joined->grid, scenario, i));
    joined->scenario_is_new[scenario] = true;
  }
  joined->scenario_ids[scenario] = id;
  free(label);
}

static char *news_of_resuming(database *db, int64_t id) {
  static const char sql[] = "SELECT count(*) FROM scenarios JOIN jobs ON scenario = scenarios.id"
                            " WHERE study = ? AND kind = 'replication'";
  int64_t held = database_run(db, database_query(db, sql, "i", id));
  return text_format("%s: going on with study %" PRId64 ", which has %" PRId64 " replication%s", db->path, id, held,
                     plural((uint64_t)held));
}

void study_join(database *db, study *joined) {
  char *difference = NULL;
  text_list loading = sources_of_loading(joined->model);
  joined->id = find_study(db, joined, &loading, &difference);
  list_free(&loading);
  if (joined->id) {
    joined->news = news_of_resuming(db, joined->id);
  } else {
    joined->id = start_study(db, joined);
    joined->news = text_format("%s: starting a new study, number %" PRId64 "%s%s", db->path, joined->id,
                               difference ? ", as " : "", difference ? difference : "");
  }
  free(difference);
  sources_write(db, joined->id, joined->model);
  joined->scenario_ids = new_array(joined->grid->scenario_count, sizeof(int64_t));
  joined->scenario_is_new = new_array(joined->grid->scenario_count, sizeof(bool));
  for (size_t i = 0; i < joined->grid->scenario_count; i++) join_scenario(db, joined, i);
}

static int64_t replications_wanted(const study *joined) {
  const des_experiment_options *given = &joined->options->experiment;
  if (given->replication || given->batches) return 1;
  uint64_t wanted = given->replications ? given->replications : des_model_replications(joined->model);
  return (int64_t)(given->max_replications && given->max_replications < wanted ? given->max_replications : wanted);
}

/* Puts the run's scenarios last, in its order. Returns whether they are all that the study has been asked for. */
static bool place_scenarios(database *db, const study *joined) {
  static const char last[] = "SELECT max(position) FROM scenarios WHERE study = ?";
  static const char place[] = "UPDATE scenarios SET position = ?1, wanted = max(wanted, ?2)"
                              " WHERE id = ?3 AND coalesce(position, 0) <= ?4";
  static const char others[] = "SELECT count(*) FROM scenarios WHERE study = ? AND position <= ?";
  int64_t before = database_run(db, database_query(db, last, "i", joined->id));
  for (size_t i = 0; i < joined->grid->scenario_count; i++)
    database_run(db, database_query(db, place, "iiii", before + 1 + (int64_t)i, replications_wanted(joined),
                                    joined->scenario_ids[i], before));
  return database_run(db, database_query(db, others, "ii", joined->id, before)) == 0;
}

void study_record_request(database *db, const study *joined) {
  static const char asked[] = "SELECT count(position) FROM scenarios WHERE study = ?";
  static const char sql[] = "UPDATE studies SET command = ?, replications = nullif(?, 0), replication = nullif(?, 0),"
                            " confidence = nullif(?, 0), compare = ?, precision = nullif(?, 0), precision_relative = ?,"
                            " precision_on = ?, max_replications = nullif(?, 0) WHERE id = ?";
  des_experiment_options given = joined->options->experiment;
  /* A look at one replication does not change what a study is about. */
  if (given.replication && database_run(db, database_query(db, asked, "i", joined->id))) return;
  /* A stopping rule says nothing of scenarios that it never saw. */
  if (!place_scenarios(db, joined)) given = (des_experiment_options){.confidence = given.confidence};
  char *command = repeat_command(joined->options);
  database_run(db, database_query(db, sql, "tiiriritii", command, given.precision > 0 ? replications_wanted(joined) : 0,
                                  (int64_t)given.replication, given.confidence, (int64_t)given.compare, given.precision,
                                  (int64_t)given.relative_precision, given.precision_on,
                                  (int64_t)given.max_replications, joined->id));
  free(command);
}

void study_free(study *joined) {
  free(joined->scenario_ids);
  free(joined->scenario_is_new);
  free(joined->news);
}
