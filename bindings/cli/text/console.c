#include "cli/text/console.h"

#include "cli/text/text.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool status_shown, mid_line;

static void clear_status(void) {
  if (status_shown) fputs("\r\033[K", stderr);
  status_shown = false;
}

bool console_write(FILE *stream, const char *bytes, size_t size) {
  bool shares_screen = size > 0 && (stream == stderr || isatty(fileno(stream)));
  if (shares_screen) {
    pthread_mutex_lock(&lock);
    clear_status();
    mid_line = bytes[size - 1] != '\n';
  }
  bool written = fwrite(bytes, 1, size, stream) == size && fflush(stream) == 0;
  if (shares_screen) pthread_mutex_unlock(&lock);
  return written;
}

static void say(const char *kind, const char *text) {
  char *harmless = text_as_paragraph(text);
  pthread_mutex_lock(&lock);
  clear_status();
  fprintf(stderr, "%sdesrun: %s%s\n", mid_line ? "\n" : "", kind, harmless);
  mid_line = false;
  pthread_mutex_unlock(&lock);
  free(harmless);
}

void console_say(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = text_vformat(format, arguments);
  va_end(arguments);
  say("", text);
  free(text);
}

void console_warning(const char *text) { say("warning: ", text); }

bool console_is_live(void) {
  const char *terminal = getenv("TERM");
  if (!isatty(STDERR_FILENO) || (terminal && strcmp(terminal, "dumb") == 0)) return false;
  pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return foreground < 0 || foreground == getpgrp();
}

size_t console_columns(void) {
  struct winsize size;
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void console_status(const char *line) {
  /* The supervisor calls this, and must never wait for a model that is stuck in a write. */
  if (pthread_mutex_trylock(&lock) != 0) return;
  if (!line) {
    clear_status();
  } else if (!mid_line) {
    fprintf(stderr, "\r%.*s\033[K", (int)console_columns() - 1, line);
    status_shown = true;
  }
  pthread_mutex_unlock(&lock);
}
