/* Strings, and users' text made fit for where it goes. Every `char *` returned is the caller's to free. */
#ifndef DES_CLI_TEXT_TEXT_H
#define DES_CLI_TEXT_TEXT_H

#include <desrun/engine.h>
#include <stdarg.h>
#include <stdio.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Passes on a fresh allocation. If there is none, it says so and ends the process. */
void *allocated(void *block);
void *new_array(size_t count, size_t size);

char *text_copy(const char *text);
char *text_format(const char *format, ...) DES_PRINTF(1, 2);
char *text_vformat(const char *format, va_list arguments) DES_PRINTF(1, 0);
bool text_ends_with(const char *text, const char *ending);
const char *plural(uint64_t count);

/* A string written through stdio. The builder must stay where it is until text_finish. */
typedef struct text_builder {
  FILE *stream;
  char *text;
  size_t size;
} text_builder;
FILE *text_start(text_builder *builder);
char *text_finish(text_builder *builder);

/* A list that owns its strings. Start from zero. */
typedef struct text_list {
  char **items;
  size_t count;
} text_list;
void list_take(text_list *list, char *item);
bool list_has(const text_list *list, const char *item);
void list_free(text_list *list);

/* The first item that `word` abbreviates, or else the nearest in spelling; NULL if the list is empty. */
const char *list_nearest(const text_list *list, const char *word);

/* Valid UTF-8, with each stray byte spelt \xE9, so that different names stay different. */
char *text_as_utf8(const char *text);

/* Likewise, and whatever a terminal would obey is spelt out too. A paragraph keeps its line ends and tabs. */
char *text_as_line(const char *text);
char *text_as_paragraph(const char *text);

/* The columns that a line takes on a terminal, whatever the user's locale. */
size_t text_width(const char *line);

/* Writes text for a terminal, broken at spaces to fit the width where it can be. Later lines start with `indent`. */
void put_wrapped(FILE *out, const char *text, size_t width, const char *indent);

/* Likewise, with any run of white space as one space. */
void put_paragraph(FILE *out, const char *text, size_t width);

/* Writes one word that any POSIX shell reads back exactly, and that is harmless to show. */
void put_shell_word(FILE *out, const char *word);

#endif
