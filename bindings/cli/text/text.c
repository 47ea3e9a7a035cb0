#include "cli/text/text.h"

#include "cli/run/status.h"
#include "core/text.h"

#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

void *allocated(void *block) {
  if (block) return block;
  fputs("desrun: out of memory\n", stderr);
  _exit(STATUS_FAILED);
}

void *new_array(size_t count, size_t size) { return allocated(calloc(count ? count : 1, size)); }

char *text_copy(const char *text) { return allocated(strdup(text)); }

char *text_vformat(const char *format, va_list arguments) {
  char *text;
  return allocated(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *text_format(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = text_vformat(format, arguments);
  va_end(arguments);
  return text;
}

bool text_ends_with(const char *text, const char *ending) {
  size_t length = strlen(text), tail = strlen(ending);
  return length >= tail && strcasecmp(text + length - tail, ending) == 0;
}

const char *plural(uint64_t count) { return count == 1 ? "" : "s"; }

FILE *text_start(text_builder *builder) {
  return builder->stream = allocated(open_memstream(&builder->text, &builder->size));
}

char *text_finish(text_builder *builder) {
  bool failed = ferror(builder->stream);
  return allocated(fclose(builder->stream) != 0 || failed ? NULL : builder->text);
}

void list_take(text_list *list, char *item) {
  bool full = (list->count & (list->count - 1)) == 0; /* room doubles at each power of two */
  if (full) list->items = allocated(reallocarray(list->items, list->count ? 2 * list->count : 1, sizeof(char *)));
  list->items[list->count++] = item;
}

bool list_has(const text_list *list, const char *item) {
  for (size_t i = 0; i < list->count; i++)
    if (strcmp(list->items[i], item) == 0) return true;
  return false;
}

void list_free(text_list *list) {
  for (size_t i = 0; i < list->count; i++) free(list->items[i]);
  free(list->items);
  *list = (text_list){0};
}

const char *list_nearest(const text_list *list, const char *word) {
  des_speller speller = {.word = word};
  for (size_t i = 0; i < list->count; i++) {
    if (strncmp(list->items[i], word, strlen(word)) == 0) return list->items[i];
    des_speller_offer(&speller, list->items[i]);
  }
  return speller.nearest;
}

/* The length of the UTF-8 character at `text`; 0 if it is cut short, overlong, a surrogate or out of range. */
static size_t decode(const char *text, uint32_t *code) {
  static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)text;
  *code = bytes[0];
  if (bytes[0] < 0x80) return 1;
  if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) return 0;
  size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
  *code &= 0x7FU >> length;
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return 0;
    *code = *code << 6 | (bytes[i] & 0x3FU);
  }
  bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
  return *code < smallest[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

/* Control characters, and the marks that break a line or turn the rest of it round. */
static bool breaks_line(uint32_t code) {
  return code < 0x20 || (code >= 0x7F && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

static bool breaks_paragraph(uint32_t code) { return code != '\n' && code != '\t' && breaks_line(code); }

static char *spell_out(const char *text, bool (*harmful)(uint32_t)) {
  enum { LONGEST_PER_BYTE = 4 };
  char *result = new_array(strlen(text) + 1, LONGEST_PER_BYTE), *end = result;
  while (*text) {
    uint32_t code;
    size_t length = decode(text, &code);
    if (length && !(harmful && harmful(code)))
      end = mempcpy(end, text, length);
    else if (length > 1)
      end += sprintf(end, "\\u{%X}", code);
    else
      end += sprintf(end, "\\x%02X", (unsigned char)*text);
    text += length ? length : 1;
  }
  return result;
}

char *text_as_utf8(const char *text) { return spell_out(text, NULL); }
char *text_as_line(const char *text) { return spell_out(text, breaks_line); }
char *text_as_paragraph(const char *text) { return spell_out(text, breaks_paragraph); }

static locale_t unicode;
static void load_unicode(void) { unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0); }

/* The process keeps the C locale, on which models' numbers and text depend. */
static int character_width(uint32_t code) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_unicode);
  locale_t before = uselocale(unicode);
  int width = wcwidth((wchar_t)code);
  uselocale(before);
  return width;
}

size_t text_width(const char *line) {
  size_t width = 0;
  while (*line) {
    uint32_t code;
    size_t length = decode(line, &code);
    int columns = length > 1 ? character_width(code) : 1;
    width += columns < 0 ? 1 : (size_t)columns;
    line += length ? length : 1;
  }
  return width;
}

void put_wrapped(FILE *out, const char *text, size_t width, const char *indent) {
  char *line = text_as_line(text);
  size_t column = 0;
  for (char *rest = line, *word; (word = strsep(&rest, " "));) {
    bool wraps = column > strlen(indent) && column + 1 + text_width(word) > width;
    if (word != line) fprintf(out, "%s%s", wraps ? "\n" : " ", wraps ? indent : "");
    column = (wraps ? strlen(indent) : column + (word != line)) + text_width(word);
    fputs(word, out);
  }
  fputc('\n', out);
  free(line);
}

void put_paragraph(FILE *out, const char *text, size_t width) {
  static const char spaces[] = " \t\r\n";
  char *joined = new_array(strlen(text) + 1, 1), *end = joined;
  while (*(text += strspn(text, spaces))) {
    size_t length = strcspn(text, spaces);
    if (end > joined) *end++ = ' ';
    end = mempcpy(end, text, length);
    text += length;
  }
  put_wrapped(out, joined, width, "");
  free(joined);
}

void put_shell_word(FILE *out, const char *word) {
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/%@";
  if (*word && *word != '=' && word[strspn(word, plain)] == '\0') {
    fputs(word, out);
    return;
  }
  fputc('\'', out);
  while (*word) {
    uint32_t code;
    size_t length = decode(word, &code);
    /* A line end stays as it is, since command substitution would drop it. */
    if (!length || (code != '\n' && breaks_line(code))) {
      fputs("'\"$(printf '", out);
      for (size_t i = 0; i < length || i == 0; i++) fprintf(out, "\\%03o", (unsigned char)word[i]);
      fputs("')\"'", out);
    } else if (code == '\'')
      fputs("'\\''", out);
    else
      fwrite(word, 1, length, out);
    word += length ? length : 1;
  }
  fputc('\'', out);
}
