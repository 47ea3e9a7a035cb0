#include "cli/db/store.h"

#include "cli/db/records.h"
#include "cli/db/schema.h"
#include "cli/db/sources.h"
#include "cli/db/study.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "experiment/clock.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { REST_NANOSECONDS = 200 * 1000 * 1000, MOST_WAITING = 20000, MOST_ROWS_IN_A_COMMIT = 100000 };

typedef struct waiting {
  struct waiting *next;
  des_job job;
  const des_outcome *outcome;
} waiting;

typedef struct line {
  waiting *first, *last;
  size_t count;
} line;

/* What the study held of a scenario when it was first looked up. */
typedef struct holding {
  bool is_known;
  int64_t id, last_replication; /* past the last there is no need to look */
} holding;

struct store {
  study study;
  int64_t newest_job; /* later ones are another run's, which may have read files that we have not checked */
  holding *holdings;  /* by scenario */
  size_t holding_count;
  _Atomic uint64_t reused;
  _Atomic(char *) failure;
  atomic_bool past_probes;

  pthread_mutex_t database_lock;
  database database;

  pthread_mutex_t lock; /* of the four fields after `changed` */
  pthread_cond_t changed;
  line arrived;
  bool finishing, locked_out, done;

  pthread_t writer;
  bool has_writer;
  line taken; /* the writer's alone, like the next two */
  size_t scenarios_recorded;
  bool was_refused;
};

static void join_lines(line *to, line *from) {
  if (!from->first) return;
  *(to->last ? &to->last->next : &to->first) = from->first;
  to->last = from->last;
  to->count += from->count;
  *from = (line){0};
}

static void drop_jobs(line *jobs, size_t count) {
  for (; count && jobs->first; count--, jobs->count--) {
    waiting *job = jobs->first;
    jobs->first = job->next;
    des_outcome_free(job->outcome);
    free(job);
  }
  if (!jobs->first) jobs->last = NULL;
}

/* Call it with the database locked. */
static void note_failure(store *kept) {
  if (!kept->failure) kept->failure = text_copy(kept->database.message);
}

static bool is_busy(const store *kept) { return kept->database.error == SQLITE_BUSY; }

/* Returns how many. A backlog takes several commits, as a lookup must wait for each. */
static size_t write_jobs(store *kept) {
  database *db = &kept->database;
  size_t count = 0, rows = 0;
  uint64_t scenario = UINT64_MAX;
  int64_t id = 0;
  for (const waiting *next = kept->taken.first; next && !db->error && rows < MOST_ROWS_IN_A_COMMIT;
       next = next->next, count++) {
    if (next->job.scenario != scenario) id = study_add_scenario(db, &kept->study, scenario = next->job.scenario);
    job_write(db, id, &next->job, next->outcome);
    rows += next->outcome->row_count + 1;
  }
  return count;
}

/* Outcomes and the files behind them go in one transaction. False if another program holds the file. */
static bool commit(store *kept, bool last_chance) {
  database *db = &kept->database;
  size_t scenarios = kept->past_probes ? kept->study.experiment->scenarios.count : 0;
  if (kept->failure || (!kept->taken.first && scenarios == kept->scenarios_recorded)) return true;
  pthread_mutex_lock(&kept->database_lock);
  /* After a refusal it takes the whole lock first, rather than write everything only to be refused again. */
  database_begin(db, kept->was_refused ? DATABASE_ALONE : DATABASE_WRITE);
  sources_write(db, kept->study.id, kept->study.model);
  if (scenarios > kept->scenarios_recorded) study_record_request(db, &kept->study, kept->scenarios_recorded, scenarios);
  size_t written = write_jobs(kept);
  bool committed = database_end(db);
  kept->was_refused = is_busy(kept);
  if (kept->was_refused && last_chance)
    kept->failure = text_copy("another program holds it locked, so the latest replications are not in it");
  else if (!committed && !kept->was_refused)
    note_failure(kept);
  pthread_mutex_unlock(&kept->database_lock);
  if (committed) {
    kept->scenarios_recorded = scenarios;
    drop_jobs(&kept->taken, written);
  }
  return committed || kept->failure;
}

static bool commit_all(store *kept, bool last_chance) {
  bool through;
  do through = commit(kept, last_chance);
  while (through && kept->taken.first && !kept->failure);
  return through;
}

static bool is_out_of_time(const store *kept, double give_up_at) {
  double timeout = kept->study.options->timeout, now = seconds_elapsed();
  return now > give_up_at || (timeout > 0 && now > timeout) || supervisor_stop_reason() == STOP_INTERRUPTED;
}

static void rest(store *kept) {
  struct timespec until = des_time_after(CLOCK_REALTIME, REST_NANOSECONDS);
  while (!kept->finishing && pthread_cond_timedwait(&kept->changed, &kept->lock, &until) == 0) continue;
}

static void *write_until_finished(void *context) {
  store *kept = context;
  double give_up_at = 0, refused_since = INFINITY;
  bool told = false;
  pthread_mutex_lock(&kept->lock);
  while (!kept->done) {
    rest(kept);
    bool finishing = kept->finishing;
    join_lines(&kept->taken, &kept->arrived);
    pthread_cond_broadcast(&kept->changed);
    pthread_mutex_unlock(&kept->lock);

    if (finishing && give_up_at == 0) give_up_at = seconds_elapsed() + DATABASE_PATIENCE_SECONDS;
    bool through = commit_all(kept, finishing && is_out_of_time(kept, give_up_at));
    refused_since = through ? INFINITY : fmin(refused_since, seconds_elapsed());
    if (!told && seconds_elapsed() > refused_since + 0.5) {
      console_say("%s is locked by another program; results wait in memory", kept->database.path);
      told = true;
    }

    pthread_mutex_lock(&kept->lock);
    kept->locked_out = !through;
    kept->done = finishing && through;
    pthread_cond_broadcast(&kept->changed);
  }
  pthread_mutex_unlock(&kept->lock);
  return NULL;
}

static des_status keep(void *context, const des_job *job, const des_outcome *outcome) {
  store *kept = context;
  const des_outcome *copy;
  des_status status = des_outcome_build(kept->study.experiment, outcome, &copy);
  if (status != DES_OK) return status;
  waiting *added = new_array(1, sizeof *added);
  *added = (waiting){.job = *job, .outcome = copy};
  pthread_mutex_lock(&kept->lock);
  while (kept->arrived.count >= MOST_WAITING && !kept->finishing && !kept->locked_out)
    pthread_cond_wait(&kept->changed, &kept->lock);
  join_lines(&kept->arrived, &(line){added, added, 1});
  pthread_mutex_unlock(&kept->lock);
  return DES_OK;
}

static holding *holding_of(store *kept, size_t scenario) {
  if (scenario >= kept->holding_count) {
    size_t count = 2 * scenario + 1;
    kept->holdings = allocated(reallocarray(kept->holdings, count, sizeof(holding)));
    memset(kept->holdings + kept->holding_count, 0, (count - kept->holding_count) * sizeof(holding));
    kept->holding_count = count;
  }
  return &kept->holdings[scenario];
}

static bool may_hold(const holding *held, const des_job *job) {
  if (!held->is_known) return true;
  return held->id && (job->kind != DES_JOB_REPLICATION || job->replication <= (uint64_t)held->last_replication);
}

static const des_outcome *look_up(store *kept, holding *held, const des_job *job) {
  static const char last[] = "SELECT max(replication) FROM jobs WHERE scenario = ? AND kind = 'replication'";
  database *db = &kept->database;
  if (!held->is_known) {
    held->id = study_find_scenario(db, &kept->study, job->scenario);
    held->last_replication = database_run(db, database_query(db, last, "i", held->id));
    held->is_known = !db->error;
  }
  return job_read(db, kept->study.experiment, held->id, job, kept->newest_job);
}

/* A failure here stops the run through store_has_failed, with our message rather than the library's. */
static des_status find(void *context, const des_job *job, const des_outcome **outcome) {
  store *kept = context;
  if (job->kind != DES_JOB_PROBE) kept->past_probes = true;
  if (kept->study.is_new || kept->failure) return DES_OK;
  holding *held = holding_of(kept, job->scenario);
  if (!may_hold(held, job)) return DES_OK;

  database *db = &kept->database;
  pthread_mutex_lock(&kept->database_lock);
  do {
    database_begin(db, DATABASE_READ);
    *outcome = look_up(kept, held, job);
  } while (!database_end(db) && is_busy(kept) && !*outcome && supervisor_stop_reason() == STOP_NONE);
  if (db->error && !is_busy(kept)) note_failure(kept);
  pthread_mutex_unlock(&kept->database_lock);
  if (*outcome && job->kind != DES_JOB_PROBE) kept->reused++;
  return DES_OK;
}

static exit_status join_study(store *kept) {
  database *db = &kept->database;
  database_begin(db, DATABASE_WRITE);
  study_join(db, &kept->study);
  kept->newest_job = database_run(db, database_query(db, "SELECT max(id) FROM jobs", ""));
  database_end(db);
  return database_explain(db);
}

exit_status store_open(const options *chosen, const des_model *model, des_experiment *experiment, store **opened) {
  store *kept = *opened = new_array(1, sizeof *kept);
  *kept = (store){.study = {.options = chosen, .model = model, .experiment = experiment},
                  .database_lock = PTHREAD_MUTEX_INITIALIZER,
                  .lock = PTHREAD_MUTEX_INITIALIZER,
                  .changed = PTHREAD_COND_INITIALIZER};
  exit_status status = schema_open(&kept->database, chosen->database, true);
  if (status == STATUS_DONE) status = join_study(kept);
  if (status != STATUS_DONE) return status;
  console_say("%s", kept->study.news);

  kept->database.patience = DATABASE_BRIEF_SECONDS;
  int error = pthread_create(&kept->writer, NULL, write_until_finished, kept);
  if (error) {
    console_say("cannot start a thread: %s", strerror(error));
    return STATUS_FAILED;
  }
  kept->has_writer = true;
  des_experiment_use_store(experiment, &(des_store){find, keep, kept});
  return STATUS_DONE;
}

uint64_t store_reused(const store *kept) { return kept ? kept->reused : 0; }

bool store_has_failed(const store *kept) { return kept && kept->failure; }

void store_flush(store *kept) {
  if (!kept || !kept->has_writer) return;
  pthread_mutex_lock(&kept->lock);
  kept->finishing = true;
  pthread_cond_broadcast(&kept->changed);
  while (!kept->done && !kept->locked_out) pthread_cond_wait(&kept->changed, &kept->lock);
  pthread_mutex_unlock(&kept->lock);
}

static void record_course(store *kept, const des_summary *shown) {
  database *db = &kept->database;
  pthread_mutex_lock(&kept->database_lock);
  if (supervisor_stop_reason() == STOP_NONE) db->patience = DATABASE_PATIENCE_SECONDS;
  database_begin(db, DATABASE_WRITE);
  study_record_course(db, &kept->study, shown);
  if (!database_end(db)) note_failure(kept);
  pthread_mutex_unlock(&kept->database_lock);
}

bool store_finish(store *kept, const des_summary *shown) {
  if (!kept || !kept->has_writer) return true;
  store_flush(kept);
  pthread_join(kept->writer, NULL);
  kept->has_writer = false;
  if (shown && !kept->failure && kept->past_probes && kept->study.experiment->exploration) record_course(kept, shown);
  return !kept->failure;
}

void store_explain(const store *kept, bool cut_short) {
  if (!kept) return;
  if (kept->failure) console_say("cannot use %s: %s", kept->database.path, kept->failure);
  if (kept->failure || cut_short)
    console_say("what %s holds is safe, and the same command goes on from there", kept->database.path);
}

void store_free(store *kept) {
  if (!kept) return;
  store_finish(kept, NULL);
  drop_jobs(&kept->arrived, SIZE_MAX);
  drop_jobs(&kept->taken, SIZE_MAX);
  database_close(&kept->database);
  free(kept->study.news);
  free(kept->holdings);
  free(kept->failure);
  free(kept);
}
