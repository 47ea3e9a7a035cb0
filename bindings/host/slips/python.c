/* A hint gives the Lua that means the same, with whatever differs, or says nothing. */
#include <ctype.h>
#include <string.h>

#include "host/slips/slips.h"

enum { LONGEST_LINE = 400 };

const char *des_hint_for_name(const char *name) {
  static const char *const hints[][2] = {
      {"True", "Lua writes true"},
      {"False", "Lua writes false"},
      {"None", "Lua writes nil"},
      {"null", "Lua writes nil"},
      {"inf", "infinity is math.huge"},
      {"len", "the length of a list is #list"},
      {"str", "Lua writes tostring(x)"},
      {"min", "Lua writes math.min(a, b)"},
      {"max", "Lua writes math.max(a, b)"},
      {"abs", "Lua writes math.abs(x)"},
      {"range", "to loop n times, write `for i = 1, n do`, which includes both ends; lists start at 1"},
      {"enumerate", "write `for i, item in ipairs(list) do`, which counts from 1"}};
  for (size_t i = 0; i < DES_COUNT(hints); i++)
    if (strcmp(name, hints[i][0]) == 0) return hints[i][1];
  return NULL;
}

static bool is_in_word(char c) { return isalnum((unsigned char)c) || c == '_'; }

/* Copies the line without its indent, its comment and what its strings hold. */
static void strip(const char *line, char code[LONGEST_LINE]) {
  size_t size = 0;
  char quote = 0;
  for (line += strspn(line, " \t"); *line && !strchr("\r\n", *line) && size + 1 < LONGEST_LINE; line++) {
    if (!quote && line[0] == '-' && line[1] == '-') break;
    if (quote && line[0] == '\\' && line[1])
      line++;
    else if (*line == quote)
      quote = 0;
    else if (!quote && (*line == '"' || *line == '\''))
      quote = code[size++] = *line;
    else if (!quote)
      code[size++] = *line;
  }
  while (size && isspace((unsigned char)code[size - 1])) size--;
  code[size] = '\0';
}

static bool starts_with_word(const char *code, const char *word) {
  return strncmp(code, word, strlen(word)) == 0 && !is_in_word(code[strlen(word)]);
}

/* Whether an `=` stands directly within round brackets, after a name that begins an argument. */
static bool has_named_argument(const char *code) {
  for (const char *at = code; (at = strpbrk(at, "(,")); at++) {
    const char *name = at + 1 + strspn(at + 1, " "), *end = name;
    while (is_in_word(*end)) end++;
    if (end == name || end[strspn(end, " ")] != '=' || end[strspn(end, " ") + 1] == '=') continue;
    int depth = 0;
    for (const char *before = at + 1; before > code && depth >= 0; before--) {
      depth += !!strchr(")}", before[-1]) - !!strchr("({", before[-1]);
      if (depth < 0 && before[-1] == '(') return true;
    }
  }
  return false;
}

static const char *hint_for_statement(const char *code) {
  static const char *const hints[][2] = {
      {"elif", "Lua writes `elseif condition then`"},
      {"def", "Lua writes `local function name(arguments) ... end`"},
      {"import", "Lua writes `local des = require \"des\"`"},
      {"from", "Lua writes `local des = require \"des\"`"},
      {"yield", "a process waits by a plain call, as in sim:hold(delay), with no yield"},
      {"with", "to hold a resource to the end of a block, write `local grant <close> = resource:acquire()`"}};
  for (size_t i = 0; i < DES_COUNT(hints); i++) {
    const char *rest = starts_with_word(code, hints[i][0]) ? code + strlen(hints[i][0]) : "";
    if (*rest == ' ' && (is_in_word(rest[1]) || rest[1] == '(')) return hints[i][1];
  }
  if (!*code || code[strlen(code) - 1] != ':') return NULL;
  if (starts_with_word(code, "if") || starts_with_word(code, "else") || starts_with_word(code, "elseif"))
    return "Lua writes `if condition then ... else ... end`, with no colons";
  if (starts_with_word(code, "while")) return "Lua writes `while condition do ... end`";
  return starts_with_word(code, "for") ? "Lua writes `for i = 1, n do ... end`, which includes both ends, or "
                                         "`for _, item in ipairs(list) do ... end`"
                                       : NULL;
}

/* The token that Lua stopped at must agree, or the hint would be about some other part of the line. */
static const char *hint_for_symbol(const char *message, const char *code) {
  static const struct {
    const char *near, *written, *hint;
  } hints[] = {{"'!'", "!=", "for \"is not equal\", Lua writes ~="},
               {"'!'", "!", "Lua writes `not (condition)`"},
               {"'+'", "+=", "Lua has no +=; write x = x + y"},
               {"'+'", "++", "Lua has no ++; write x = x + 1"},
               {"'-'", "-=", "Lua has no -=; write x = x - (y), with the brackets if y is a sum"},
               {"'*'", "*=", "Lua has no *=; write x = x * (y), with the brackets if y is a sum"},
               {"'/'", "/=", "Lua has no /=; write x = x / (y), with the brackets if y is a sum or a product"},
               {"'*'", "**", "for a power, Lua writes x ^ y"},
               {"'&'", "&&", "Lua writes `and`, and takes 0 as true"},
               {"'|'", "||", "Lua writes `or`, and takes 0 as true"},
               {"'#'", "#", "a comment starts with --"},
               {"'//'", "//", "a comment starts with --"},
               {"'['", "[", "a list is written { 1, 2 }, and its first item is list[1], not list[0]"}};
  const char *near = strstr(message, " near '");
  for (size_t i = 0; near && i < DES_COUNT(hints); i++)
    if (strcmp(near + strlen(" near "), hints[i].near) == 0 && strstr(code, hints[i].written)) return hints[i].hint;
  if (strstr(message, "'then' expected near '='")) return "to compare, write ==";
  if (strstr(message, "')' expected") && strstr(message, "near '='") && has_named_argument(code))
    return "named arguments go in a table, as in f { mean = 2 } or f(x, { timeout = 2 })";
  return strstr(code, "# ") || *code == '#' ? "a comment starts with --" : NULL;
}

const char *des_hint_for_syntax(const char *message, const char *line) {
  char code[LONGEST_LINE] = "";
  strip(line, code);
  const char *hint = hint_for_statement(code);
  return hint ? hint : hint_for_symbol(message, code);
}
