#include "cli/run/progress.h"

#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "cli/text/number.h"
#include "cli/text/text.h"

#include <math.h>
#include <stdlib.h>

enum { BAR_WIDTH = 20 };
static const double QUIET_SECONDS = 0.4, SLOW_JOB_SECONDS = 1, STALL_SECONDS = 60;

static bool wanted(void) {
  return seconds_elapsed() >= QUIET_SECONDS && supervisor_stop_reason() == STOP_NONE && console_is_live();
}

static void put_clock(FILE *out, double time) {
  fputs("still running", out);
  if (!isnan(time)) fprintf(out, ", at simulated time %s", number_rounded(time, NAN).text);
  fprintf(out, " (%s; Ctrl-C stops)", number_seconds(seconds_elapsed()).text);
}

static void put_bar(FILE *out, const des_progress *progress, double done, double seconds_left) {
  double share = fmin(1, done / (double)progress->jobs_expected);
  fputc('[', out);
  for (int i = 0; i < BAR_WIDTH; i++) fputc(i + 1 <= share * BAR_WIDTH ? '#' : '-', out);
  fprintf(out, "] %2.0f%%  %s/%s", floor(100 * share), number_grouped(progress->jobs_done).text,
          number_grouped(progress->jobs_expected).text);
  if (isfinite(seconds_left)) fprintf(out, "  %s left", number_seconds(fmax(1, seconds_left)).text);
  if (progress->running && progress->seconds > SLOW_JOB_SECONDS)
    fprintf(out, "  at time %s", number_rounded(progress->time, NAN).text);
}

static void show(text_builder *line) {
  char *text = text_finish(line);
  console_status(text);
  free(text);
}

/* The watchdog hears only of a simulation that moves. This tells, once, of one that does not. */
static void note_stall(const des_progress *progress) {
  static des_progress moved; /* as it was when the oldest job's clock last moved */
  static bool has_told;
  bool is_same_job = progress->running && moved.running && progress->seconds >= moved.seconds;
  if (!is_same_job || progress->time != moved.time) moved = *progress;
  if (has_told || progress->seconds - moved.seconds < STALL_SECONDS) return;
  has_told = true;
  console_say("a replication has stayed at simulated time %s for %.0f s. A loop in the model may never end; "
              "if so, --timeout stops it and names its line",
              number_rounded(progress->time, NAN).text, STALL_SECONDS);
}

void progress_show(const des_progress *progress, uint64_t reused) {
  note_stall(progress);
  static double began = NAN; /* when the first job started: loading and reading a database say nothing of the pace */
  if (isnan(began) || (progress->jobs_done <= reused && !progress->running)) began = seconds_elapsed();
  if (!wanted()) return;
  double done = (double)progress->jobs_done;
  if (progress->running && isfinite(progress->duration)) done += progress->time / progress->duration;
  double ran = done - (double)reused;

  text_builder line;
  FILE *out = text_start(&line);
  if (ran <= 0 || progress->jobs_expected == 0)
    put_clock(out, progress->running ? progress->time : NAN);
  else
    put_bar(out, progress, done, ((double)progress->jobs_expected - done) * (seconds_elapsed() - began) / ran);
  show(&line);
}

void progress_show_script(double time) {
  if (!wanted()) return;
  text_builder line;
  put_clock(text_start(&line), time);
  show(&line);
}

void progress_show_recording(size_t number, size_t count) {
  if (!wanted()) return;
  text_builder line;
  fprintf(text_start(&line), "recording scenario %zu of %zu (Ctrl-C keeps the results)", number, count);
  show(&line);
}
