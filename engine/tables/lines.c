/* What options ask to be done to whole lines, before the text is cut into cells. */
#include "tables/parser.h"

/* Whether the quote at `at` opens a cell, unlike that of 5" pipe. */
static bool opens_cell(const char *line, const char *at) { return at == line || strchr(",;\t| \"", at[-1]); }

/* Where the row that starts at `line` ends. A line end within quotes is part of a cell. */
static char *end_of_row(char *line) {
  char *at = line;
  for (bool quoted = false; *at && (quoted || *at != '\n'); at++)
    if (*at == '"') quoted = !quoted && opens_cell(line, at);
  return at;
}

bool des_blank_comments(des_parse *parse) {
  const char *mark = parse->options->comment;
  char *line = parse->table->sheet.text;
  for (uint32_t row = 0; mark && *line; row++) {
    const char *first = line + strspn(line, " \t");
    bool is_comment = des_skip(&first, mark);
    char *end = is_comment ? line + strcspn(line, "\n") : end_of_row(line);
    if (is_comment) {
      if (!des_push_offset(parse, &parse->comments, &parse->comment_count, &parse->comment_capacity, row)) return false;
      memset(line, ' ', (size_t)(end - line));
    }
    line = end + (*end != '\0');
  }
  return true;
}

static bool is_gap(char c) { return c == ' ' || c == '\t'; }

/* Rows with as many spaces but not as many words have an empty cell between two spaces. */
static bool has_empty_cells(char *text) {
  size_t first_spaces = 0, first_words = 0;
  bool words_differ = false;
  for (char *line = text, *end; *line; line = end + (*end != '\0')) {
    end = end_of_row(line);
    size_t spaces = 0, words = 0;
    bool quoted = false;
    for (const char *at = line; at < end; at++) {
      spaces += !quoted && *at == ' ';
      words += !quoted && *at != ' ' && (at == line || at[-1] == ' ');
      if (*at == '"') quoted = !quoted && opens_cell(line, at);
    }
    if (!words) continue;
    if (!first_words) first_spaces = spaces, first_words = words;
    if (spaces != first_spaces) return false;
    words_differ |= words != first_words;
  }
  return words_differ;
}

void des_join_runs_of_spaces(char *text) {
  if (has_empty_cells(text)) return;
  char *out = text, *line = text;
  bool quoted = false;
  for (const char *at = text; *at; at++) {
    if (*at == '"') quoted = !quoted && opens_cell(line, out);
    if (quoted || !is_gap(*at)) {
      *out++ = *at;
      if (!quoted && *at == '\n') line = out;
    } else if (out > line && at[1] && at[1] != '\n' && !is_gap(at[1])) {
      *out++ = ' ';
    }
  }
  *out = '\0';
}
