/* The parts of a workbook, unpacked by libzip and streamed through Expat. A small file can unpack to any size, so both
 * the XML that is read and the memory that Expat holds are bounded. */
#include <expat.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zip.h>

#include "core/text.h"
#include "tables/workbook/workbook.h"

/* Real sheets unpack to between 5 and 40 times their size. */
enum { MEGABYTE = 1 << 20, XML_ALLOWED = 32 * MEGABYTE, XML_PER_BYTE = 100, MOST_XML = 2047 * MEGABYTE };
enum { BLOCK = 128 << 10, MOST_EXPAT_MEMORY = 8 * MEGABYTE };

bool des_fail_damaged(des_workbook *book, const char *format, ...) {
  char cause[DES_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  return des_parse_fail(book->parse, "it is a workbook, but damaged (%s); get it again, or save the sheet as CSV",
                        cause);
}

static bool fail_zip(des_workbook *book, zip_error_t *error) {
  switch (zip_error_code_zip(error)) {
  case ZIP_ER_MEMORY: return des_parse_fail_memory(book->parse);
  case ZIP_ER_NOPASSWD:
  case ZIP_ER_ENCRNOTSUPP: return des_parse_fail(book->parse, DES_ENCRYPTED);
  case ZIP_ER_NOZIP: return des_fail_damaged(book, "it is cut short");
  default: return des_fail_damaged(book, "%s", zip_error_strerror(error));
  }
}

static bool fail_expanding(des_workbook *book) {
  return des_parse_fail(book->parse,
                        "it expands past the limit for a workbook, which is %d times its size or 2 GB; if it is "
                        "sound, save the sheet as CSV",
                        XML_PER_BYTE);
}

bool des_open_archive(des_workbook *book, const char *bytes, size_t size) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &error);
  if (source && !(book->archive = zip_open_from_source(source, ZIP_RDONLY, &error))) zip_source_free(source);
  if (!book->archive) fail_zip(book, &error);
  zip_error_fini(&error);
  book->xml_left = XML_ALLOWED + (uint64_t)XML_PER_BYTE * size;
  if (book->xml_left > MOST_XML) book->xml_left = MOST_XML;
  return book->archive != NULL;
}

void des_close_archive(des_workbook *book) { zip_discard(book->archive); }

bool des_has_part(const des_workbook *book, const char *path) {
  return zip_name_locate(book->archive, path, ZIP_FL_NOCASE) >= 0;
}

static const char *without_prefix(const char *name) {
  const char *colon = strchr(name, ':');
  return colon ? colon + 1 : name;
}

const char *des_attribute(const char **attributes, const char *name) {
  for (; *attributes; attributes += 2)
    if (des_is(without_prefix(*attributes), name)) return attributes[1];
  return "";
}

bool des_read_index(const char *text, size_t *index) {
  int value, digits = des_scan_digits(&text, &value);
  *index = (size_t)value;
  return digits > 0 && !*text;
}

/* Expat's allocator takes no context, so what it holds is counted by thread. */
static _Thread_local size_t expat_holds;
static _Thread_local bool expat_was_capped;

typedef union block_header {
  size_t size;
  max_align_t alignment;
} block_header;

static void *expat_resize(void *block, size_t size) {
  block_header *header = block ? (block_header *)block - 1 : NULL;
  size_t others = expat_holds - (header ? header->size : 0);
  if (size > MOST_EXPAT_MEMORY - others) {
    expat_was_capped = true;
    return NULL;
  }
  if (!(header = realloc(header, sizeof *header + size))) return NULL;
  header->size = size;
  expat_holds = others + size;
  return header + 1;
}

static void *expat_allocate(size_t size) { return expat_resize(NULL, size); }

static void expat_free(void *block) {
  if (!block) return;
  block_header *header = (block_header *)block - 1;
  expat_holds -= header->size;
  free(header);
}

typedef struct part {
  des_xml_reader *reader;
  const char *path;
  XML_Parser expat;
  bool stopped, failed;
} part;

/* Expat may call a handler or two after it was told to stop. */
static void go_on(part *self, bool ok) {
  if (ok && !self->reader->has_enough) return;
  self->stopped = true;
  self->failed = !ok;
  XML_StopParser(self->expat, XML_FALSE);
}

static void on_start(void *context, const char *name, const char **attributes) {
  part *self = context;
  if (!self->stopped) go_on(self, self->reader->start(self->reader, without_prefix(name), attributes));
}

static void on_end(void *context, const char *name) {
  part *self = context;
  if (!self->stopped && self->reader->end) go_on(self, self->reader->end(self->reader, without_prefix(name)));
}

static void on_text(void *context, const char *text, int size) {
  part *self = context;
  if (!self->stopped && self->reader->text) go_on(self, self->reader->text(self->reader, text, (size_t)size));
}

/* The format forbids these, and entities could expand without end. */
static void on_doctype(void *context, const char *name, const char *system, const char *public, int has_subset) {
  (void)name, (void)system, (void)public, (void)has_subset;
  part *self = context;
  go_on(self,
        des_fail_damaged(self->reader->book, "%s declares a document type, whose entities could expand without end",
                         des_in_quotes(self->path).text));
}

static bool fail_xml(part *self) {
  des_workbook *book = self->reader->book;
  des_quoted path = des_in_quotes(self->path);
  enum XML_Error error = XML_GetErrorCode(self->expat);
  if (error != XML_ERROR_NO_MEMORY) return des_fail_damaged(book, "%s: %s", path.text, XML_ErrorString(error));
  if (!expat_was_capped) return des_parse_fail_memory(book->parse);
  return des_fail_damaged(book, "the tags of %s are too long or too deep", path.text);
}

/* The sizes that an archive states may be false, so the bytes are counted too. */
static bool feed(part *self, zip_file_t *file) {
  des_workbook *book = self->reader->book;
  for (zip_int64_t got = 1; got > 0;) {
    void *block = XML_GetBuffer(self->expat, BLOCK);
    if (!block) return fail_xml(self);
    if ((got = zip_fread(file, block, BLOCK)) < 0) return fail_zip(book, zip_file_get_error(file));
    if ((uint64_t)got > book->xml_left) return fail_expanding(book);
    book->xml_left -= (uint64_t)got;
    if (XML_ParseBuffer(self->expat, (int)got, got == 0) != XML_STATUS_OK)
      return self->stopped ? !self->failed : fail_xml(self);
  }
  return true;
}

static bool parse_file(des_xml_reader *reader, const char *path, zip_file_t *file) {
  static const XML_Memory_Handling_Suite memory = {expat_allocate, expat_resize, expat_free};
  expat_was_capped = false;
  part self = {.reader = reader, .path = path, .expat = XML_ParserCreate_MM(NULL, &memory, NULL)};
  if (!self.expat) return des_parse_fail_memory(reader->book->parse);
  XML_SetUserData(self.expat, &self);
  XML_SetElementHandler(self.expat, on_start, on_end);
  XML_SetCharacterDataHandler(self.expat, on_text);
  XML_SetStartDoctypeDeclHandler(self.expat, on_doctype);
  bool ok = feed(&self, file);
  XML_ParserFree(self.expat);
  return ok;
}

bool des_read_part(des_xml_reader *reader, const char *path) {
  des_workbook *book = reader->book;
  zip_stat_t about;
  if (zip_stat(book->archive, path, ZIP_FL_NOCASE, &about) != 0)
    return des_fail_damaged(book, "it lacks %s", des_in_quotes(path).text);
  if (about.size > book->xml_left) return fail_expanding(book);
  zip_file_t *file = zip_fopen_index(book->archive, about.index, 0);
  if (!file) return fail_zip(book, zip_get_error(book->archive));
  bool ok = parse_file(reader, path, file);
  zip_fclose(file);
  return ok;
}
