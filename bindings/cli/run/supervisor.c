/* The work runs on a second thread, while the main one wakes ten times a second, or at a signal, to look for a reason
 * to stop. At the first it cancels the work, waits a moment for it to end, and otherwise leaves it running. The
 * invariant is that the main thread never waits for anything that a model can hold. */
#include "cli/run/supervisor.h"

#include "cli/output/output.h"
#include "cli/run/status.h"
#include "cli/text/console.h"
#include "cli/text/text.h"
#include "experiment/clock.h"

#include <assert.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { WORK_STACK_SIZE = 8 << 20, TICK_NANOSECONDS = 100 * 1000 * 1000, WAKE_SIGNAL = SIGURG };

/* How long work has to notice a cancel, and how long the library has to report a timeout by itself, with its place. */
static const double GRACE_SECONDS = 0.4, TIMEOUT_LEAD_SECONDS = 0.25;

static _Atomic stop_reason reason;
static atomic_bool supervising, pipe_broke, work_done;
static _Atomic double interrupted_at = -INFINITY;
static ctrl_c_taker *_Atomic ctrl_c_diversion;
static double started_at;
static pthread_t main_thread;
static sigset_t awaited;

double seconds_elapsed(void) { return des_wall_clock() - started_at; }

void supervisor_stop(stop_reason why) {
  stop_reason none = STOP_NONE;
  atomic_compare_exchange_strong(&reason, &none, why);
}

stop_reason supervisor_stop_reason(void) { return reason; }

void supervisor_divert_ctrl_c(ctrl_c_taker *take) { ctrl_c_diversion = take; }

static void on_interrupt(int signal) {
  ctrl_c_taker *take = ctrl_c_diversion;
  if (signal == SIGINT && take && take()) return;
  /* One interrupt often arrives twice, as from timeout(1), and must not cost the partial results. */
  double now = seconds_elapsed();
  if (!supervising && now - interrupted_at > GRACE_SECONDS) {
    output_discard_all();
    _exit(STATUS_INTERRUPTED);
  }
  interrupted_at = now;
  supervisor_stop(STOP_INTERRUPTED);
}

/* The write then fails with an error. Unlike SIG_IGN, a handler is not passed on to programs that a model starts. */
static void on_failed_write(int signal) {
  if (signal == SIGPIPE) pipe_broke = true;
}

static void handle(int signal, void (*handler)(int)) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
  sigaction(signal, &action, NULL);
}

void supervisor_take_signals(void) {
  static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
  started_at = seconds_elapsed();
  main_thread = pthread_self();
  sigemptyset(&awaited);
  sigaddset(&awaited, WAKE_SIGNAL);
  for (size_t i = 0; i < COUNT_OF(interrupts); i++) {
    struct sigaction present;
    bool under_nohup =
        interrupts[i] == SIGHUP && sigaction(SIGHUP, NULL, &present) == 0 && present.sa_handler == SIG_IGN;
    if (under_nohup) continue;
    handle(interrupts[i], on_interrupt);
    sigaddset(&awaited, interrupts[i]);
  }
  handle(SIGPIPE, on_failed_write);
  handle(SIGXFSZ, on_failed_write);
}

static void *run_work(void *argument) {
  const supervised *task = argument;
  pthread_sigmask(SIG_UNBLOCK, &awaited, NULL); /* or the programs that a model starts could not be interrupted */
  task->work(task->context);
  work_done = true;
  pthread_kill(main_thread, WAKE_SIGNAL);
  return NULL;
}

static pthread_t start_work(const supervised *task) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, WORK_STACK_SIZE);
  int error = pthread_create(&thread, &attributes, run_work, (void *)task);
  pthread_attr_destroy(&attributes);
  if (!error) return thread;
  console_say("cannot start a thread: %s", strerror(error));
  _exit(STATUS_FAILED);
}

static bool nobody_reads(void) {
  struct pollfd streams[] = {{.fd = STDOUT_FILENO}, {.fd = STDERR_FILENO}};
  return poll(streams, COUNT_OF(streams), 0) > 0;
}

static void say_notice(const char *text) {
  if (reason == STOP_NONE) console_say("%s", text);
}

void supervisor_start_watchdog(des_watchdog_shared *shared) {
  des_watchdog_start((des_watchdog){.say = say_notice, .shared = shared});
}

bool supervise(const supervised *task) {
  assert(!supervising && !work_done);
  supervisor_start_watchdog(NULL);
  /* Waiting for blocked signals gets them even while a C module's system() has the process ignore SIGINT. */
  pthread_sigmask(SIG_BLOCK, &awaited, NULL);
  supervising = true;
  pthread_t thread = start_work(task);
  double give_up_at = INFINITY;
  while (!work_done && seconds_elapsed() < give_up_at) {
    int signal = sigtimedwait(&awaited, NULL, &(struct timespec){.tv_nsec = TICK_NANOSECONDS});
    if (signal > 0 && signal != WAKE_SIGNAL) on_interrupt(signal);
    if (task->timeout > 0 && seconds_elapsed() > task->timeout + TIMEOUT_LEAD_SECONDS) supervisor_stop(STOP_TIMED_OUT);
    if (atomic_exchange(&pipe_broke, false) && nobody_reads()) supervisor_stop(STOP_OUTPUT_LOST);
    if (reason != STOP_NONE && isinf(give_up_at)) {
      task->cancel(task->context);
      give_up_at = seconds_elapsed() + GRACE_SECONDS;
    }
    if (task->tick && !work_done) task->tick(task->context);
  }
  bool ended = work_done;
  if (ended)
    pthread_join(thread, NULL);
  else
    pthread_detach(thread);
  supervising = false;
  pthread_sigmask(SIG_UNBLOCK, &awaited, NULL);
  return ended;
}
