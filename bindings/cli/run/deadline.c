#include "cli/run/deadline.h"

#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "cli/text/number.h"
#include "experiment/clock.h"

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

/* Fewer take well under a second, and are worth waiting for even on a busy machine. */
enum { MANY_RESULTS = 50000, LOOK_NANOSECONDS = 50 * 1000 * 1000 };
static const double ALLOWED_SECONDS = 0.8;

static const command *watched;
static pthread_t watcher;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static bool is_watching;

static uint64_t result_count(void) { return watched->planned ? watched->experiment->results_seen : 0; }

static _Noreturn void give_up(bool interrupted) {
  output_discard_all();
  console_status(NULL);
  console_say("%s, with no time left to write %s results%s",
              interrupted ? "interrupted" : "the time limit (--timeout) was reached",
              number_grouped(result_count()).text,
              watched->options.database ? "" : "; with --db, a run keeps what it has finished");
  _exit(interrupted ? STATUS_INTERRUPTED : STATUS_LIMIT);
}

static void *watch(void *unused) {
  double stopped_at = watched->options.timeout > 0 ? watched->options.timeout : INFINITY;
  pthread_mutex_lock(&lock);
  while (is_watching) {
    bool interrupted = supervisor_stop_reason() == STOP_INTERRUPTED;
    if (interrupted) stopped_at = fmin(stopped_at, seconds_elapsed());
    if (seconds_elapsed() > stopped_at + ALLOWED_SECONDS && result_count() >= MANY_RESULTS) give_up(interrupted);
    struct timespec until = des_time_after(CLOCK_REALTIME, LOOK_NANOSECONDS);
    pthread_cond_timedwait(&changed, &lock, &until);
  }
  pthread_mutex_unlock(&lock);
  return unused;
}

/* Signals must go on reaching the supervisor, so the thread starts with all of them blocked. */
void deadline_start(const command *run) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  pthread_mutex_lock(&lock);
  watched = run;
  is_watching = pthread_create(&watcher, NULL, watch, NULL) == 0;
  pthread_mutex_unlock(&lock);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

bool deadline_end(void) {
  pthread_mutex_lock(&lock);
  bool was_watching = is_watching;
  is_watching = false;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&lock);
  if (was_watching) pthread_join(watcher, NULL);
  return result_count() >= MANY_RESULTS;
}
