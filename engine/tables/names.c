/* Names of columns, matched as people would match them. */
#include <stdio.h>

#include "core/text.h"
#include "tables/parser.h"

/* The alphabets of Europe, by arithmetic: towlower would depend on the host's locale. */
static uint32_t to_lower(uint32_t c) {
  if ((c >= 'A' && c <= 'Z') || (c >= 0xc0 && c <= 0xde && c != 0xd7)) return c + 0x20;
  if ((c >= 0x100 && c <= 0x137) || (c >= 0x14a && c <= 0x177) || (c >= 0x218 && c <= 0x21b)) return c | 1;
  if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17e)) return c + (c & 1);
  if ((c >= 0x391 && c <= 0x3ab) || (c >= 0x410 && c <= 0x42f)) return c + 0x20;
  if (c >= 0x400 && c <= 0x40f) return c + 0x50;
  return c == 0x3c2 ? 0x3c3 : c; /* the final sigma */
}

/* The next character that counts, or 0 at the end. It takes any bytes, as a model's strings need not be UTF-8. */
static uint32_t next_character(const char **at) {
  while (des_skip_spaces(at) || des_skip(at, "_") || des_skip(at, "-")) continue;
  uint32_t c = (unsigned char)**at;
  if (c) ++*at;
  if (c >= 0xc2 && c < 0xe0 && (**at & 0xc0) == 0x80) return to_lower((c & 0x1f) << 6 | (*(*at)++ & 0x3f));
  return c < 0x80 ? to_lower(c) : c + 0x10000;
}

bool des_same_name(const char *a, const char *b) {
  for (;;) {
    uint32_t c = next_character(&a);
    if (c != next_character(&b)) return false;
    if (!c) return true;
  }
}

bool des_name_has_word(const char *name, const char *const *words) {
  for (const char *at = name; *at; at++) {
    bool capital = *at >= 'A' && *at <= 'Z';
    if (at > name && des_is_letter(at[-1]) && !(capital && at[-1] >= 'a')) continue;
    for (const char *const *word = words; *word; word++) {
      size_t i = 0;
      while ((*word)[i] && des_lower(at[i]) == (*word)[i]) i++;
      if (!(*word)[i] && (at[i] < 'a' || at[i] > 'z')) return true;
    }
  }
  return false;
}

static void explain_absence(const des_table *table, const char *name, char *message, size_t message_size) {
  enum { LISTED = 8 };
  des_speller speller = {.word = name};
  for (size_t i = 0; i < table->column_count; i++) des_speller_offer(&speller, table->columns[i].name);
  snprintf(message, message_size, "no column is named %s", des_in_quotes(name).text);
  if (speller.nearest) des_append(message, message_size, "; the nearest is %s", des_in_quotes(speller.nearest).text);
  if (table->header) des_append(message, message_size, " (the header, in row %zu, has ", table->header);
  if (!table->header) des_append(message, message_size, " (with no header, there are ");
  for (size_t i = 0; i < table->column_count && i < LISTED; i++)
    des_append(message, message_size, "%s%s", i ? ", " : "", des_in_quotes(table->columns[i].name).text);
  if (table->column_count > LISTED) des_append(message, message_size, " and %zu more", table->column_count - LISTED);
  des_append(message, message_size, ")");
}

/* Columns that share a name go by their places. */
static bool explain_repetition(const des_table *table, const char *name, char *message, size_t message_size) {
  size_t first = 0;
  for (size_t i = 0; table->header && i < table->column_count; i++) {
    const char *written = des_sheet_cell(&table->sheet, table->header - 1, table->columns[i].field);
    if (!*written || !des_same_name(name, written)) continue;
    if (!first) {
      first = i + 1;
      continue;
    }
    snprintf(message, message_size, "several columns are named %s; say which by its place, as %s or %s",
             des_in_quotes(written).text, des_in_quotes(table->columns[first - 1].name).text,
             des_in_quotes(table->columns[i].name).text);
    return true;
  }
  return false;
}

bool des_table_find(const des_table *table, const char *name, size_t *column, char *message, size_t message_size) {
  size_t matches = 0, other = 0;
  for (size_t i = 0; i < table->column_count; i++) {
    if (!des_same_name(name, table->columns[i].name)) continue;
    if (matches++) other = *column;
    *column = i;
    if (strcmp(name, table->columns[i].name) == 0) return true;
  }
  if (matches == 1 || !message) return matches == 1;
  if (matches == 0 && !explain_repetition(table, name, message, message_size))
    explain_absence(table, name, message, message_size);
  if (matches > 1)
    snprintf(message, message_size, "%s could be column %s or %s; spell it as the file does", des_in_quotes(name).text,
             des_in_quotes(table->columns[other].name).text, des_in_quotes(table->columns[*column].name).text);
  return false;
}
