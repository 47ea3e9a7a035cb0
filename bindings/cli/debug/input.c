#include "cli/debug/input.h"

#include "cli/run/supervisor.h"
#include "cli/text/text.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 50, GAVE_UP = EOF - 1 };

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

char *input_line(const atomic_bool *interrupted) {
  text_builder builder;
  FILE *out = text_start(&builder);
  size_t length = 0, kept = 0;
  int byte;
  while ((byte = next_byte(interrupted)) >= 0 && byte != '\n') {
    if (!byte || (isspace(byte) && !length)) continue;
    fputc(byte, out);
    length++;
    if (!isspace(byte)) kept = length;
  }
  char *line = text_finish(&builder);
  line[kept] = '\0';
  if (byte == '\n' || (byte == EOF && kept)) return line;
  free(line);
  return NULL;
}
