/* Standard error, shared by messages, what models print and the progress line. Any thread may call these. */
#ifndef DES_CLI_TEXT_CONSOLE_H
#define DES_CLI_TEXT_CONSOLE_H

#include <desrun/engine.h>
#include <stdio.h>

/* Each writes "desrun: " and a message, whatever bytes it holds. */
void console_say(const char *format, ...) DES_PRINTF(1, 2);
void console_warning(const char *text);

/* Writes bytes as they are, to stdout or stderr. False, with errno set, if it could not. */
bool console_write(FILE *stream, const char *bytes, size_t size);

/* Whether a line can be redrawn there: standard error is a capable terminal, and we are not in its background. */
bool console_is_live(void);

/* Shows a line of ASCII until something else is written. NULL takes it away. */
void console_status(const char *line);

/* The terminal's width. */
size_t console_columns(void);

#endif
