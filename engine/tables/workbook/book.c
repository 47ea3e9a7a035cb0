/* Finds a workbook's parts and chooses the sheet. Parts name one another through lists of relationships. */
#include <stdio.h>

#include "core/text.h"
#include "tables/workbook/workbook.h"

enum { MOST_SHEETS = 4096 };

typedef struct part_path {
  char text[256];
} part_path;

typedef struct tab {
  char name[128], id[64];
  part_path path; /* empty for a chart, which has no cells */
  bool is_hidden;
  des_content content; /* nothing, until it has been looked at */
} tab;

typedef struct book_reader {
  des_xml_reader xml;
  part_path main, styles, strings;
  tab *tabs;
  size_t tab_count, tab_capacity;
} book_reader;

static bool is_true(const char *text) { return des_is(text, "1") || des_is(text, "true"); }

static int folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash + 1 - path) : 0;
}

static void resolve(const char *source, const char *target, part_path *path) {
  part_path resolved = {""};
  bool from_root = des_skip(&target, "/") || des_skip(&target, "../");
  des_skip(&target, "./");
  des_append(resolved.text, sizeof resolved.text, "%.*s%s", from_root ? 0 : folder_length(source), source, target);
  *path = resolved;
}

static bool start_relationship(des_xml_reader *xml, const char *name, const char **attributes) {
  book_reader *self = (book_reader *)xml;
  if (!des_is(name, "Relationship")) return true;
  const char *type = des_attribute(attributes, "Type"), *target = des_attribute(attributes, "Target");
  type += folder_length(type);
  if (des_is(type, "officeDocument") && !*self->main.text) resolve("", target, &self->main);
  if (des_is(type, "styles")) resolve(self->main.text, target, &self->styles);
  if (des_is(type, "sharedStrings")) resolve(self->main.text, target, &self->strings);
  const char *id = des_attribute(attributes, "Id");
  for (size_t i = 0; des_is(type, "worksheet") && i < self->tab_count; i++)
    if (des_is(id, self->tabs[i].id)) resolve(self->main.text, target, &self->tabs[i].path);
  return true;
}

static bool start_in_book(des_xml_reader *xml, const char *name, const char **attributes) {
  book_reader *self = (book_reader *)xml;
  des_parse *parse = xml->book->parse;
  if (des_is(name, "workbookPr"))
    parse->table->sheet.counts_from_1904 |= is_true(des_attribute(attributes, "date1904"));
  if (des_is(name, "calcPr")) xml->book->must_calculate = is_true(des_attribute(attributes, "fullCalcOnLoad"));
  if (!des_is(name, "sheet")) return true;
  if (self->tab_count == MOST_SHEETS)
    return des_parse_fail(parse, "it has more than the limit of %d sheets", MOST_SHEETS);
  if (!des_reserve(parse->allocator, &self->tabs, &self->tab_capacity, self->tab_count + 1, sizeof *self->tabs))
    return des_parse_fail_memory(parse);
  const char *state = des_attribute(attributes, "state");
  tab *added = &self->tabs[self->tab_count++];
  *added = (tab){.is_hidden = *state && !des_is(state, "visible")};
  des_append(added->name, sizeof added->name, "%s", des_attribute(attributes, "name"));
  des_append(added->id, sizeof added->id, "%s", des_attribute(attributes, "id"));
  return true;
}

static bool refuse_other_archive(book_reader *self) {
  des_workbook *book = self->xml.book;
  const char *advice = "it is a zip archive, but no .xlsx workbook; unpack the table first";
  if (des_has_part(book, "content.xml")) advice = "it is an OpenDocument file; save it as .xlsx or CSV";
  if (des_has_part(book, "xl/workbook.bin")) advice = "it is a binary workbook; save it as .xlsx or CSV";
  return des_parse_fail(book->parse, "%s", advice);
}

static bool find_parts(book_reader *self) {
  if (!des_has_part(self->xml.book, "_rels/.rels") || des_has_part(self->xml.book, "xl/workbook.bin"))
    return refuse_other_archive(self);
  self->xml.start = start_relationship;
  if (!des_read_part(&self->xml, "_rels/.rels")) return false;
  if (!*self->main.text) return refuse_other_archive(self);
  self->xml.start = start_in_book;
  if (!des_read_part(&self->xml, self->main.text)) return false;
  if (!self->tab_count) return refuse_other_archive(self);
  char links[2 * sizeof self->main.text];
  int folder = folder_length(self->main.text);
  snprintf(links, sizeof links, "%.*s_rels/%s.rels", folder, self->main.text, self->main.text + folder);
  self->xml.start = start_relationship;
  return des_read_part(&self->xml, links);
}

/* Ends the message with the sheets that hold at least so much. */
static void list_tabs(const book_reader *self, des_content least) {
  enum { LISTED = 8 };
  des_parse *parse = self->xml.book->parse;
  size_t count = 0;
  for (const tab *at = self->tabs; at < self->tabs + self->tab_count; at++)
    if (at->content >= least && count++ < LISTED)
      des_append(parse->message, parse->message_size, "%s%s%s", count > 1 ? ", " : "", des_in_quotes(at->name).text,
                 at->is_hidden ? " (hidden)" : "");
  if (count > LISTED) des_append(parse->message, parse->message_size, " and %zu more", count - LISTED);
}

static const tab *tab_named(const book_reader *self, const char *name) {
  const tab *alike = NULL;
  size_t alikes = 0;
  for (const tab *at = self->tabs; at < self->tabs + self->tab_count; at++) {
    if (strcmp(at->name, name) == 0) return at;
    if (!des_same_name(at->name, name)) continue;
    alike = at;
    alikes++;
  }
  return alikes == 1 ? alike : NULL;
}

/* Sheets are numbered as a spreadsheet shows their tabs. */
static const tab *tab_asked_for(const book_reader *self) {
  des_parse *parse = self->xml.book->parse;
  const des_table_options *options = parse->options;
  const tab *found = options->sheet ? tab_named(self, options->sheet) : NULL;
  for (size_t i = 0, shown = 0; !found && i < self->tab_count; i++)
    if (!self->tabs[i].is_hidden && ++shown == options->sheet_number) found = &self->tabs[i];
  if (found) return found;
  if (options->sheet)
    des_parse_fail(parse, "no sheet is named %s; it has ", des_in_quotes(options->sheet).text);
  else
    des_parse_fail(parse, "it shows no sheet %zu; it has ", options->sheet_number);
  list_tabs(self, DES_HOLDS_NOTHING);
  return NULL;
}

static const tab *only_tab_with_data(book_reader *self) {
  des_parse *parse = self->xml.book->parse;
  const tab *first = NULL;
  des_content most = DES_HOLDS_NOTES;
  size_t count = 0;
  for (tab *at = self->tabs; at < self->tabs + self->tab_count; at++) {
    if (at->is_hidden || !*at->path.text) continue;
    if (!des_glance_at_sheet(self->xml.book, at->path.text, &at->content)) return NULL;
    if (at->content > most) {
      most = at->content;
      count = 0;
    }
    if (at->content == most && count++ == 0) first = at;
  }
  if (count == 1) return first;
  des_parse_fail(parse, count ? "several sheets hold data: " : "it is empty, in each sheet that it shows; it has ");
  list_tabs(self, count ? most : DES_HOLDS_NOTHING);
  if (first)
    des_append(parse->message, parse->message_size, "; give sheet = %s, or another", des_in_quotes(first->name).text);
  return NULL;
}

static bool read_chosen_sheet(book_reader *self) {
  des_workbook *book = self->xml.book;
  const des_table_options *options = book->parse->options;
  const tab *chosen = options->of_scenarios ? tab_named(self, "scenarios") : NULL;
  if (!chosen) chosen = options->sheet || options->sheet_number ? tab_asked_for(self) : only_tab_with_data(self);
  if (!chosen) return false;
  if (!*chosen->path.text)
    return des_parse_fail(book->parse, "sheet %s has no cells", des_in_quotes(chosen->name).text);
  return (!*self->styles.text || des_read_styles(book, self->styles.text)) &&
         (!des_has_part(book, self->strings.text) || des_read_shared_strings(book, self->strings.text)) &&
         des_read_sheet(book, chosen->path.text);
}

bool des_read_workbook(des_parse *parse, const char *bytes, size_t size) {
  des_workbook book = {.parse = parse};
  if (!des_open_archive(&book, bytes, size)) return false;
  parse->table->sheet.of_workbook = true;
  book_reader reader = {.xml = {.book = &book}};
  bool ok = find_parts(&reader) && read_chosen_sheet(&reader);
  des_free(parse->allocator, reader.tabs);
  des_free(parse->allocator, book.styles);
  des_free(parse->allocator, book.strings);
  des_close_archive(&book);
  return ok;
}
