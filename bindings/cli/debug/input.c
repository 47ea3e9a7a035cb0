#include "cli/debug/input.h"

#include "cli/run/supervisor.h"
#include "cli/text/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <histedit.h>
#include <locale.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

enum { POLL_MILLISECONDS = 50, GAVE_UP = EOF - 1, LINES_OF_HISTORY = 1000 };

struct line_editor {
  EditLine *line;
  History *history;
  FILE *screen;
  locale_t utf8; /* this thread's while it edits: the process's locale is the model's */
  const atomic_bool *interrupted;
};

/* Unbuffered, since stdio would wait where no signal or timeout can end the wait. */
static int next_byte(const atomic_bool *interrupted) {
  while (!*interrupted && supervisor_stop_reason() == STOP_NONE) {
    if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0) continue;
    unsigned char byte;
    ssize_t count = read(STDIN_FILENO, &byte, 1);
    if (count == 1) return byte;
    if (count == 0 || (errno != EINTR && errno != EAGAIN)) return EOF;
  }
  return GAVE_UP;
}

static int next_character(EditLine *line, wchar_t *character) {
  line_editor *editor;
  el_get(line, EL_CLIENTDATA, &editor);
  mbstate_t state = {0};
  for (int byte; (byte = next_byte(editor->interrupted)) >= 0;) {
    size_t outcome = mbrtowc(character, &(char){(char)byte}, 1, &state);
    if (outcome <= 1) return 1;
    if (outcome == (size_t)-1) state = (mbstate_t){0};
  }
  return 0;
}

static const char *prompt(EditLine *line) {
  (void)line;
  return INPUT_PROMPT;
}

static void set_up_editing(line_editor *editor) {
  editor->line = allocated(el_init("desrun", stdin, editor->screen, stderr));
  editor->history = allocated(history_init());
  history(editor->history, &(HistEvent){0}, H_SETSIZE, LINES_OF_HISTORY);
  history(editor->history, &(HistEvent){0}, H_SETUNIQUE, 1);
  el_set(editor->line, EL_CLIENTDATA, editor);
  el_set(editor->line, EL_HIST, history, editor->history);
  el_set(editor->line, EL_PROMPT, prompt);
  el_set(editor->line, EL_EDITOR, "emacs");
  el_set(editor->line, EL_BIND, "^R", "em-inc-search-prev", NULL);
  el_set(editor->line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
  el_set(editor->line, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
  el_wset(editor->line, EL_GETCFN, next_character);
}

line_editor *editor_open(int screen) {
  if (!isatty(STDIN_FILENO) || !isatty(screen)) return NULL;
  locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
  if (!utf8) return NULL;
  line_editor *editor = new_array(1, sizeof *editor);
  *editor = (line_editor){.screen = allocated(fdopen(fcntl(screen, F_DUPFD_CLOEXEC, 0), "w")), .utf8 = utf8};
  locale_t former = uselocale(utf8);
  set_up_editing(editor);
  uselocale(former);
  return editor;
}

void editor_close(line_editor *editor) {
  if (!editor) return;
  el_end(editor->line);
  history_end(editor->history);
  fclose(editor->screen);
  freelocale(editor->utf8);
  free(editor);
}

/* The two readers return what ended the line: '\n', EOF or GAVE_UP. */
static int read_edited(line_editor *editor, const atomic_bool *interrupted, FILE *out) {
  locale_t former = uselocale(editor->utf8);
  editor->interrupted = interrupted;
  el_resize(editor->line);
  const char *typed = el_gets(editor->line, &(int){0});
  bool is_ended = typed && strchr(typed, '\n');
  if (is_ended) fputs(typed, out);
  fflush(editor->screen);
  uselocale(former);
  return is_ended ? '\n' : GAVE_UP;
}

static int read_plain(const atomic_bool *interrupted, FILE *out) {
  int byte;
  while ((byte = next_byte(interrupted)) >= 0 && byte != '\n')
    if (byte) fputc(byte, out);
  return byte;
}

static void trim(char *line) {
  size_t start = 0, end = strlen(line);
  while (isspace((unsigned char)line[start])) start++;
  while (end > start && isspace((unsigned char)line[end - 1])) end--;
  memmove(line, line + start, end - start);
  line[end - start] = '\0';
}

char *input_line(line_editor *editor, const atomic_bool *interrupted) {
  text_builder builder;
  FILE *out = text_start(&builder);
  int ending = editor ? read_edited(editor, interrupted, out) : read_plain(interrupted, out);
  char *line = text_finish(&builder);
  trim(line);
  if (editor && *line) history(editor->history, &(HistEvent){0}, H_ENTER, line);
  if (ending == '\n' || (ending == EOF && *line)) return line;
  free(line);
  return NULL;
}
