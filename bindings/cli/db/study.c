#include "cli/db/study.h"

#include "cli/db/records.h"
#include "cli/db/sources.h"
#include "cli/run/repeat.h"
#include "experiment/decision/recall.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* With the model's files, the version and the fields that shape runs make two runs one study. */
static char *what_differs(database *db, const study *joined, int64_t id, const char *engine, const text_list *loading) {
  if (strcmp(engine, des_version()) != 0) return text_copy("the version of desrun");
  EACH_STORED_FIELD(field) {
    bool shapes = field->role == DES_FIELD_SHAPES_RUNS;
    if (shapes && !des_same_value(field_read(db, id, field), des_plan_stored(&joined->experiment->plan, field)))
      return text_copy(field->noun);
  }
  return sources_changed(db, id, joined->model, loading);
}

/* Returns the matching study, or else 0 and how the run differs from the likeliest one. */
static int64_t find_study(database *db, const study *joined, const text_list *loading, char **difference) {
  static const char sql[] = "SELECT id, engine FROM studies ORDER BY path <> ?, id DESC";
  for (sqlite3_stmt *query = database_query(db, sql, "t", joined->options->model); database_next(db, query);) {
    int64_t id = sqlite3_column_int64(query, 0);
    char *what = what_differs(db, joined, id, column_text(query, 1), loading);
    if (!what) return id;
    if (!*difference) *difference = text_format("%s differs from that of study %" PRId64, what, id);
    free(what);
  }
  return 0;
}

static int64_t start_study(database *db, const study *joined) {
  static const char sql[] = "INSERT INTO studies (model, path, started, engine, command, seed, batches)"
                            " VALUES (?, ?, strftime('%Y-%m-%dT%H:%M:%SZ'), ?, ?, 0, 0) RETURNING id";
  char *command = repeat_command(joined->options);
  int64_t id = database_run(db, database_query(db, sql, "tttt", des_model_name(joined->model), joined->options->model,
                                               des_version(), command));
  free(command);
  EACH_STORED_FIELD(field) {
    if (field->role == DES_FIELD_SHAPES_RUNS)
      field_write(db, id, field, des_plan_stored(&joined->experiment->plan, field));
  }
  return id;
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
  joined->is_new = !joined->id;
  if (joined->id) {
    joined->news = news_of_resuming(db, joined->id);
  } else {
    joined->id = start_study(db, joined);
    joined->news = text_format("%s: starting a new study, number %" PRId64 "%s%s", db->path, joined->id,
                               difference ? ", as " : "", difference ? difference : "");
  }
  free(difference);
  sources_write(db, joined->id, joined->model);
}

static int64_t query_by_label(database *db, const char *sql, const study *joined, size_t scenario) {
  char *label = scenario_label(&joined->experiment->scenarios, scenario, LABEL_ALL);
  int64_t id = database_run(db, database_query(db, sql, "it", joined->id, label));
  free(label);
  return id;
}

int64_t study_find_scenario(database *db, const study *joined, size_t scenario) {
  return query_by_label(db, "SELECT id FROM scenarios WHERE study = ? AND label = ?", joined, scenario);
}

int64_t study_add_scenario(database *db, const study *joined, size_t scenario) {
  const des_scenarios *table = &joined->experiment->scenarios;
  int64_t id = study_find_scenario(db, joined, scenario);
  if (id) return id;
  id = query_by_label(db, "INSERT INTO scenarios (study, label) VALUES (?, ?) RETURNING id", joined, scenario);
  for (size_t i = 0; i < table->factor_count; i++) param_write(db, id, des_scenario_param(table, scenario, i));
  /* Another command may set a list that this one leaves alone, and --study must then show what it was here. */
  des_param_list all = joined->experiment->outline.present;
  for (const des_param *param = all.items; param < all.items + all.count; param++)
    if (des_is_list(param->value) && !des_scenarios_factor(table, param->name))
      database_run(db, database_query(db, "INSERT INTO params VALUES (?, ?, 'default list', ?)", "itt", id, param->name,
                                      param->value.string));
  return id;
}

/* Puts these scenarios last, in their order. Returns whether they are all that the study has been asked for. */
static bool place_scenarios(database *db, const study *joined, size_t first, size_t end) {
  static const char last[] = "SELECT max(position) FROM scenarios WHERE study = ?";
  static const char place[] = "UPDATE scenarios SET position = ?1, wanted = max(wanted, ?2), name = ?5"
                              " WHERE id = ?3 AND coalesce(position, 0) <= ?4";
  static const char others[] = "SELECT count(*) FROM scenarios WHERE study = ? AND position <= ?";
  int64_t before = database_run(db, database_query(db, last, "i", joined->id)), position = before;
  for (size_t i = first; i < end; i++) {
    int64_t id = study_add_scenario(db, joined, i);
    database_run(db, database_query(db, place, "iiiit", ++position, (int64_t)joined->experiment->plan.replications, id,
                                    before, des_scenario_name(&joined->experiment->scenarios, i)));
  }
  return database_run(db, database_query(db, others, "ii", joined->id, before)) == 0;
}

void study_record_request(database *db, const study *joined, size_t first, size_t end) {
  static const char asked[] = "SELECT count(position) FROM scenarios WHERE study = ?";
  des_plan plan = joined->experiment->plan;
  /* A look at one replication does not change what a study is about. */
  if (plan.replication && database_run(db, database_query(db, asked, "i", joined->id))) return;
  bool covers_study = des_plan_explores(&plan) || place_scenarios(db, joined, first, end);
  if (first > 0) return;
  /* Without a precision, each scenario has its own number. */
  if (!(plan.precision > 0)) plan.replications = 0;
  /* --study prints every scenario, and a precision or a comparison that was about only some would not fit the rest. */
  plan.compare &= covers_study;
  EACH_STORED_FIELD(field) {
    bool is_dropped = field->role == DES_FIELD_CHOOSES_RUNS && !covers_study;
    if (field->role != DES_FIELD_SHAPES_RUNS)
      field_write(db, joined->id, field, des_plan_stored(is_dropped ? &(des_plan){0} : &plan, field));
  }
  char *command = repeat_command(joined->options);
  database_run(
      db, database_query(db, "UPDATE studies SET command = ?, course = NULL WHERE id = ?", "ti", command, joined->id));
  free(command);
}

void study_record_course(database *db, const study *joined, const des_summary *summary) {
  const des_experiment *experiment = joined->experiment;
  study_record_request(db, joined, 0, 0); /* again, as another run may have come between */
  database_run(db, database_query(db, "DELETE FROM tries WHERE study = ?", "i", joined->id));
  for (size_t i = 0; !db->error && i < summary->scenario_count; i++) {
    int64_t id = study_add_scenario(db, joined, i), is_chosen = i == des_summary_verdict(summary)->decision.scenario;
    const char *name = des_scenario_name(&experiment->scenarios, i);
    database_run(db, database_query(db, "INSERT INTO tries VALUES (?, ?, ?, ?)", "iiii", joined->id, (int64_t)i + 1, id,
                                    is_chosen));
    if (name) database_run(db, database_query(db, "UPDATE scenarios SET name = ? WHERE id = ?", "ti", name, id));
  }
  des_writer course = {.allocator = experiment->allocator};
  des_write_course(experiment, summary, &course);
  allocated(course.failed ? NULL : &course);
  database_run(db, database_query(db, "UPDATE studies SET course = ? WHERE id = ?", "bi", course.bytes, course.size,
                                  joined->id));
  des_free(experiment->allocator, course.bytes);
}
