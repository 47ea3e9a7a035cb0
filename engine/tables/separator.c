/* Tells the separator by trying each on the file's first rows. */
#include "tables/parser.h"

/* The first row that the options do not rule out, counted from 0. */
static size_t first_of_table(const des_table_options *options) {
  size_t row = options->no_header ? options->first_row : options->header;
  return row ? row - 1 : 0;
}

/* A fault in the sample only ends it: under a wrong separator, quotes are misplaced. */
static bool split_sample(des_parse *parse, char separator, des_sheet *sample) {
  const char *text = parse->table->sheet.text, *end = text;
  for (size_t lines = first_of_table(parse->options) + DES_SAMPLE_ROWS; lines > 0 && *end;) {
    size_t length = strcspn(end, "\n");
    lines -= length > 0;
    end += length + (end[length] != '\0');
  }
  *sample = (des_sheet){.text = des_duplicate(parse->allocator, text, (size_t)(end - text) + 1, 1)};
  if (!sample->text) return des_parse_fail_memory(parse);
  sample->text[end - text] = '\0';
  return des_split_cells(parse, separator, sample) || !parse->out_of_memory;
}

/* How many rows agree on a width of two or more. Titles above them do not count against it, and a clear header
 * counts double. */
static size_t agreement(const des_sheet *sample, size_t first) {
  size_t titles = 0, count;
  for (; first < sample->rows && des_sheet_width(sample, first) < 2; first++) titles += des_sheet_filled(sample, first);
  if (des_sheet_usual_width(sample, first, sample->rows, &count) < 2) return 0;
  bool names_over_values = first + 1 < sample->rows && !des_sheet_has_value(sample, first) &&
                           des_sheet_has_value(sample, first + 1) &&
                           des_sheet_width(sample, first) == des_sheet_width(sample, first + 1);
  if (names_over_values) return 2 * count;
  return count > 1 || titles == 0 || first + 1 < sample->rows ? count : 0;
}

/* One name above lines such as 1,5 is one column with decimal commas. */
static bool is_one_column(const des_sheet *lines, const des_sheet *by_comma, size_t first) {
  size_t header_width = 0, typed = 0, others = 0;
  for (size_t row = first; row < lines->rows && row < by_comma->rows; row++) {
    des_form form = des_read_cell(des_sheet_cell(lines, row, 0)).form;
    if (des_is_typed(form)) typed++;
    if (form == DES_FORM_TEXT && typed > 0) others++;
    if (form == DES_FORM_TEXT && typed == 0) header_width = des_sheet_width(by_comma, row);
    if (header_width > 1 && row + 1 < lines->rows && des_sheet_filled(lines, row + 1)) return false;
  }
  return header_width == 1 && typed > others;
}

static bool prefer_one_column(des_parse *parse) {
  des_sheet lines = {0}, by_comma = {0};
  bool ok = split_sample(parse, DES_NO_SEPARATOR, &lines) && split_sample(parse, ',', &by_comma);
  if (ok && is_one_column(&lines, &by_comma, first_of_table(parse->options))) parse->separator = DES_NO_SEPARATOR;
  des_sheet_free(parse->allocator, &lines);
  des_sheet_free(parse->allocator, &by_comma);
  return ok;
}

/* Excel's "sep=;". The line is blanked rather than cut, so that rows keep their numbers. */
static char take_stated_separator(char *text) {
  const char *at = text;
  bool quoted = des_skip(&at, "\"");
  if (!des_skip_word(&at, "sep=") || !*at || !strchr(",;\t|", *at)) return 0;
  char separator = *at++;
  if ((quoted && !des_skip(&at, "\"")) || *at != '\n') return 0;
  memset(text, ' ', (size_t)(at - text));
  return separator;
}

bool des_choose_separator(des_parse *parse) {
  char stated = take_stated_separator(parse->table->sheet.text);
  parse->separator = (char)(parse->options->separator ? parse->options->separator : stated);
  if (parse->separator == ' ') des_join_runs_of_spaces(parse->table->sheet.text);
  if (parse->separator) return true;

  parse->separator = DES_NO_SEPARATOR;
  size_t best = 0;
  char too_wide = 0;
  /* The comma loses ties, as it is the one that also stands inside numbers. */
  for (const char *candidate = "\t;|,"; *candidate; candidate++) {
    des_sheet sample;
    parse->too_wide = false;
    bool ok = split_sample(parse, *candidate, &sample);
    if (parse->too_wide) too_wide = *candidate;
    size_t score = ok ? agreement(&sample, first_of_table(parse->options)) : 0;
    des_sheet_free(parse->allocator, &sample);
    if (!ok) return false;
    if (score <= best) continue;
    best = score;
    parse->separator = *candidate;
  }
  if (too_wide && !best) { /* splitting will refuse it */
    parse->separator = too_wide;
    return true;
  }
  return parse->separator != ',' || parse->options->no_header || prefer_one_column(parse);
}
