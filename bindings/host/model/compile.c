/* From a file's bytes to Lua's bytecode. Only text is taken: a damaged binary chunk can crash Lua. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "host/model/inputs.h"
#include "host/slips/slips.h"

static bool starts_with(const char *text, size_t size, const char *prefix) {
  return size >= strlen(prefix) && memcmp(text, prefix, strlen(prefix)) == 0;
}

static const char *why_not_lua_text(const char *text, size_t size) {
  if (starts_with(text, size, "\xFF\xFE") || starts_with(text, size, "\xFE\xFF") ||
      (size >= 4 && !text[0] != !text[1] && !text[0] == !text[2] && !text[1] == !text[3]))
    return "the file is in UTF-16; save it as UTF-8";
  if (starts_with(text, size, "\x1B")) return "the file is a binary chunk; only Lua source text is loaded";
  return NULL;
}

static long line_named_by(const char *message) {
  long number = 0;
  for (const char *at = message; !number && (at = strchr(at, ':')); at++) {
    char *end;
    long found = strtol(at + 1, &end, 10);
    if (starts_with(end, strlen(end), ": ")) number = found;
  }
  return number;
}

static const char *start_of_line(const char *text, long number) {
  for (; number > 1 && strchr(text, '\n'); number--) text = strchr(text, '\n') + 1;
  return text;
}

/* Lua names only the first byte of a character that it does not know, and a word processor's look like the right ones.
 */
static const char *lookalike_behind(const char *message, const char *text) {
  static const char quotes[] = "the line has curly quotes; type straight ones, \" or ', in a plain text editor";
  static const char dash[] = "the line has a typographic dash; type a plain -";
  static const struct {
    const char *bytes, *shown, *advice;
  } lookalikes[] = {{"\u201C", "<\\226>", quotes},
                    {"\u201D", "<\\226>", quotes},
                    {"\u2018", "<\\226>", quotes},
                    {"\u2019", "<\\226>", quotes},
                    {"\u201E", "<\\226>", quotes},
                    {"\x93", "<\\147>", quotes},
                    {"\x91", "<\\145>", quotes},
                    {"\u2013", "<\\226>", dash},
                    {"\u2014", "<\\226>", dash},
                    {"\u2212", "<\\226>", dash},
                    {"\u00A0", "<\\194>", "the line has a no-break space; type a plain one"}};
  for (size_t i = 0; i < DES_COUNT(lookalikes); i++) {
    const char *bytes = lookalikes[i].bytes;
    bool closes_string = lookalikes[i].advice == quotes && bytes[1] && strstr(message, "unfinished string");
    if ((closes_string || strstr(message, lookalikes[i].shown)) &&
        memmem(text, strcspn(text, "\n"), bytes, strlen(bytes)))
      return lookalikes[i].advice;
  }
  return NULL;
}

/* Lua may stop only at the word after a slip, which `else:` or `# a note` leaves on the next line. */
static const char *advice_for(const char *message, const char *text) {
  long number = line_named_by(message);
  const char *line = start_of_line(text, number), *advice = lookalike_behind(message, line);
  if (!advice) advice = des_hint_for_syntax(message, line);
  return advice || number < 2 ? advice : des_hint_for_syntax("", start_of_line(text, number - 1));
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
  const des_allocator *allocator = context;
  if (!block && !new_size) return NULL;
  return allocator->resize(allocator->context, block, block ? old_size : 0, new_size);
}

typedef struct dump {
  const des_allocator *allocator;
  char *bytes;
  size_t size, capacity;
} dump;

static int append(lua_State *L, const void *bytes, size_t size, void *context) {
  (void)L;
  dump *out = context;
  if (!des_reserve(out->allocator, &out->bytes, &out->capacity, out->size + size, 1)) return 1;
  memcpy(out->bytes + out->size, bytes, size);
  out->size += size;
  return 0;
}

/* The text ends with a zero byte. A state of its own does the work, so that no replication differs from the others
 * by having been the first to ask. */
des_status des_compile(const des_allocator *allocator, des_reading *reading, const char *path, const char *text,
                       size_t size, char **bytecode, size_t *bytecode_size) {
  size_t skipped = starts_with(text, size, "\xEF\xBB\xBF") ? 3 : 0;
  bool is_blank = skipped + strspn(text + skipped, " \t\r\n") == size;
  if (text[skipped] == '#') skipped += strcspn(text + skipped, "\r\n"); /* its line end keeps the numbering */
  const char *refusal = why_not_lua_text(text, size);
  if (!refusal) refusal = why_not_lua_text(text + skipped, size - skipped);
  if (is_blank && reading->kind == DES_INPUT_MODEL) refusal = "the file is empty";
  if (refusal) {
    snprintf(reading->message, sizeof reading->message, "%s: %s", path, refusal);
    return DES_ERROR_MODEL;
  }

  lua_State *L = lua_newstate(resize, (void *)allocator);
  if (!L) return DES_ERROR_MEMORY;
  char name[PATH_MAX + 1];
  snprintf(name, sizeof name, "@%s", path);
  dump out = {.allocator = allocator};
  des_status status = DES_ERROR_MEMORY;
  int outcome = luaL_loadbufferx(L, text + skipped, size - skipped, name, "t");
  if (outcome == LUA_OK && lua_dump(L, append, &out, false) == 0) {
    *bytecode = out.bytes;
    *bytecode_size = out.size;
    status = DES_OK;
  } else if (outcome != LUA_OK && outcome != LUA_ERRMEM) {
    bool has_place = outcome == LUA_ERRSYNTAX;
    snprintf(reading->message, sizeof reading->message, "%s%s%s", has_place ? "" : path, has_place ? "" : ": ",
             lua_tostring(L, -1));
    const char *advice = advice_for(lua_tostring(L, -1), text);
    if (advice) des_append(reading->message, sizeof reading->message, "; %s", advice);
    status = DES_ERROR_MODEL;
  }
  if (status != DES_OK) des_free(allocator, out.bytes);
  lua_close(L);
  return status;
}
