#include "cli/db/store.h"

#include "cli/db/records.h"
#include "cli/db/sources.h"
#include "cli/db/study.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { REST_NANOSECONDS = 200 * 1000 * 1000, BUSY_MILLISECONDS = 1000, MOST_WAITING = 20000 };

typedef struct waiting {
  struct waiting *next;
  des_job job;
  const des_outcome *outcome;
} waiting;

typedef struct line {
  waiting *first, *last;
  size_t count;
} line;

struct store {
  const des_experiment *experiment;
  study study;
  int64_t newest_job;        /* later ones are another run's, which may have read files that we have not checked */
  int64_t *last_replication; /* by scenario; past it there is no need to look */
  _Atomic uint64_t reused;
  _Atomic(char *) failure;
  atomic_bool past_probes;

  pthread_mutex_t database_lock;
  database database;

  pthread_mutex_t lock; /* of the three fields after `changed` */
  pthread_cond_t changed;
  line arrived;
  bool finishing, locked_out;

  pthread_t writer;
  bool has_writer;
  line taken; /* the writer's alone, like the next */
  bool request_recorded;
};

static void join_lines(line *to, line *from) {
  if (!from->first) return;
  *(to->last ? &to->last->next : &to->first) = from->first;
  to->last = from->last;
  to->count += from->count;
  *from = (line){0};
}

static void free_line(line *jobs) {
  for (waiting *next, *job = jobs->first; job; job = next) {
    next = job->next;
    des_outcome_free(job->outcome);
    free(job);
  }
  *jobs = (line){0};
}

/* Call it with the database locked. */
static void note_failure(store *kept) {
  if (!kept->failure) kept->failure = text_copy(kept->database.message);
}

static bool is_busy(const store *kept) { return kept->database.error == SQLITE_BUSY; }

/* Outcomes and the files behind them go in one transaction. False if another program holds the file. */
static bool commit(store *kept, bool last_chance) {
  database *db = &kept->database;
  bool record_request = kept->past_probes && !kept->request_recorded;
  if (kept->failure || (!kept->taken.first && !record_request)) return true;
  pthread_mutex_lock(&kept->database_lock);
  database_begin(db, true);
  sources_write(db, kept->study.id, kept->study.model);
  if (record_request) study_record_request(db, &kept->study);
  for (const waiting *next = kept->taken.first; next && !db->error; next = next->next)
    job_write(db, kept->study.scenario_ids[next->job.scenario], &next->job, next->outcome);
  bool committed = database_end(db), retry = is_busy(kept) && !last_chance;
  if (!committed && !retry) note_failure(kept);
  pthread_mutex_unlock(&kept->database_lock);
  if (committed) kept->request_recorded |= record_request;
  if (committed) free_line(&kept->taken);
  return !retry;
}

static void rest(store *kept) {
  const long second = 1000L * 1000 * 1000;
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  until.tv_sec += (until.tv_nsec + REST_NANOSECONDS) / second;
  until.tv_nsec = (until.tv_nsec + REST_NANOSECONDS) % second;
  while (!kept->finishing && pthread_cond_timedwait(&kept->changed, &kept->lock, &until) == 0) continue;
}

static void *write_until_finished(void *context) {
  store *kept = context;
  double give_up_at = 0;
  bool told = false, done = false;
  pthread_mutex_lock(&kept->lock);
  while (!done) {
    rest(kept);
    bool finishing = kept->finishing;
    join_lines(&kept->taken, &kept->arrived);
    pthread_cond_broadcast(&kept->changed);
    pthread_mutex_unlock(&kept->lock);

    if (finishing && give_up_at == 0) give_up_at = seconds_elapsed() + DATABASE_PATIENCE_SECONDS;
    bool through = commit(kept, finishing && seconds_elapsed() > give_up_at);
    if (!through && !told) console_say("%s is locked by another program; results wait in memory", kept->database.path);
    told |= !through;
    done = finishing && through;
    pthread_mutex_lock(&kept->lock);
    kept->locked_out = !through;
  }
  pthread_mutex_unlock(&kept->lock);
  return NULL;
}

static des_status keep(void *context, const des_job *job, const des_outcome *outcome) {
  store *kept = context;
  const des_outcome *copy;
  des_status status = des_outcome_build(kept->experiment, outcome, &copy);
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

/* A failure here stops the run through store_has_failed, with our message rather than the library's. */
static des_status find(void *context, const des_job *job, const des_outcome **outcome) {
  store *kept = context;
  if (job->kind != DES_JOB_PROBE) kept->past_probes = true;
  if (kept->study.scenario_is_new[job->scenario] || kept->failure) return DES_OK;
  if (job->kind == DES_JOB_REPLICATION && job->replication > (uint64_t)kept->last_replication[job->scenario])
    return DES_OK;
  database *db = &kept->database;
  pthread_mutex_lock(&kept->database_lock);
  do {
    database_begin(db, false);
    *outcome = job_read(db, kept->experiment, kept->study.scenario_ids[job->scenario], job, kept->newest_job);
  } while (!database_end(db) && is_busy(kept) && !*outcome && supervisor_stop_reason() == STOP_NONE);
  if (db->error && !is_busy(kept)) note_failure(kept);
  pthread_mutex_unlock(&kept->database_lock);
  if (*outcome && job->kind != DES_JOB_PROBE) kept->reused++;
  return DES_OK;
}

static exit_status join_study(store *kept) {
  static const char last[] = "SELECT max(replication) FROM jobs WHERE scenario = ? AND kind = 'replication'";
  database *db = &kept->database;
  database_begin(db, true);
  study_join(db, &kept->study);
  kept->newest_job = database_run(db, database_query(db, "SELECT max(id) FROM jobs", ""));
  kept->last_replication = new_array(kept->study.grid->scenario_count, sizeof(int64_t));
  for (size_t i = 0; i < kept->study.grid->scenario_count; i++)
    kept->last_replication[i] = database_run(db, database_query(db, last, "i", kept->study.scenario_ids[i]));
  database_end(db);
  return database_explain(db);
}

exit_status store_open(const options *chosen, const des_model *model, des_experiment *experiment,
                       const scenario_grid *grid, store **opened) {
  store *kept = *opened = new_array(1, sizeof *kept);
  *kept = (store){.experiment = experiment,
                  .study = {.options = chosen, .model = model, .grid = grid},
                  .database_lock = PTHREAD_MUTEX_INITIALIZER,
                  .lock = PTHREAD_MUTEX_INITIALIZER,
                  .changed = PTHREAD_COND_INITIALIZER};
  exit_status status = database_open(&kept->database, chosen->database, true);
  if (status == STATUS_DONE) status = join_study(kept);
  if (status != STATUS_DONE) return status;
  console_say("%s", kept->study.news);

  sqlite3_busy_timeout(kept->database.handle, BUSY_MILLISECONDS);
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

bool store_finish(store *kept) {
  if (!kept || !kept->has_writer) return true;
  pthread_mutex_lock(&kept->lock);
  kept->finishing = true;
  pthread_cond_broadcast(&kept->changed);
  pthread_mutex_unlock(&kept->lock);
  pthread_join(kept->writer, NULL);
  kept->has_writer = false;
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
  store_finish(kept);
  free_line(&kept->arrived);
  free_line(&kept->taken);
  database_close(&kept->database);
  study_free(&kept->study);
  free(kept->last_replication);
  free(kept->failure);
  free(kept);
}
