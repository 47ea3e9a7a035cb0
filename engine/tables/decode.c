/* From a file's bytes to UTF-8 text. */
#include <errno.h>
#include <iconv.h>

#include "tables/parser.h"

typedef struct signature {
  const char *bytes;
  size_t size;
  const char *meaning;
} signature;
#define SIGNATURE(bytes, meaning)                                                                                      \
  { bytes, sizeof(bytes) - 1, meaning }

#define SAVE_AS_CSV "; open it in a spreadsheet and save the sheet as CSV"

#define OLD_OFFICE_MARK "\xd0\xcf\x11\xe0"

static const signature other_formats[] = {
    SIGNATURE(OLD_OFFICE_MARK, "it is a workbook in the old .xls format; save it as .xlsx or CSV"),
    SIGNATURE("\x1f\x8b", "it is compressed; unpack it first"),
    SIGNATURE("%PDF-", "it is a PDF document; export the table as CSV"),
};

/* UTF-32 goes first, as its mark starts with that of UTF-16. */
static const signature marks[] = {
    SIGNATURE("\xff\xfe\0\0", "UTF-32LE"), SIGNATURE("\0\0\xfe\xff", "UTF-32BE"), SIGNATURE("\xff\xfe", "UTF-16LE"),
    SIGNATURE("\xfe\xff", "UTF-16BE"),     SIGNATURE("\xef\xbb\xbf", "UTF-8"),
};

bool des_is_zip(const char *bytes, size_t size) { return size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0; }

static const signature *match(const signature *list, size_t count, const char *bytes, size_t size) {
  for (size_t i = 0; i < count; i++)
    if (size >= list[i].size && memcmp(bytes, list[i].bytes, list[i].size) == 0) return &list[i];
  return NULL;
}

static size_t line_at(const char *text, size_t offset) {
  size_t line = 1;
  for (size_t i = 0; i < offset; i++) line += text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r'));
  return line;
}

/* The length of the well-formed UTF-8 character of several bytes that starts here, or 0. */
static size_t character_length(const unsigned char *at, size_t left) {
  size_t length = *at < 0xc2 ? 0 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : *at < 0xf5 ? 4 : 0;
  if (length == 0 || length > left) return 0;
  for (size_t i = 1; i < length; i++)
    if ((at[i] & 0xc0) != 0x80) return 0;
  bool overlong = (at[0] == 0xe0 && at[1] < 0xa0) || (at[0] == 0xf0 && at[1] < 0x90);
  bool no_character = (at[0] == 0xed && at[1] > 0x9f) || (at[0] == 0xf4 && at[1] > 0x8f);
  return overlong || no_character ? 0 : length;
}

/* In UTF-16, one of the two bytes of each digit and separator is zero. */
static const char *unmarked_utf16(const char *bytes, size_t size) {
  size_t zeros[2] = {0, 0}, sample = size < 4096 ? size : 4096;
  for (size_t i = 0; i < sample; i++) zeros[i % 2] += bytes[i] == 0;
  if (zeros[1] > sample / 4 && zeros[0] <= zeros[1] / 8) return "UTF-16LE";
  return zeros[0] > sample / 4 && zeros[1] <= zeros[0] / 8 ? "UTF-16BE" : NULL;
}

/* Leaves `*encoding` NULL for UTF-8. Any bytes are valid Windows-1252, so that is taken only where they read like a
 * Western language, whose accented letters stand among plain ones. */
static bool guess_encoding(des_parse *parse, const char *bytes, size_t size, const char **encoding) {
  if ((*encoding = unmarked_utf16(bytes, size)) != NULL) return true;
  const unsigned char *at = (const unsigned char *)bytes;
  size_t first_bad = size, characters = 0;
  for (size_t i = 0; i < size; i++) {
    if (at[i] < 0x80) continue;
    size_t length = character_length(at + i, size - i);
    if (length == 0 && first_bad == size) first_bad = i;
    if (length == 0) continue;
    characters++;
    i += length - 1;
  }
  if (first_bad == size) return true;
  if (memchr(bytes, 0, size)) return des_parse_fail(parse, "it is not text; save the table as CSV");
  for (size_t i = 0, run = 0; i < size; i++) {
    run = at[i] >= 0x80 && at[i] != 0xa0 ? run + 1 : 0;
    if (run == 3 || (characters > 0 && i == first_bad))
      return des_parse_fail(
          parse,
          "line %zu is not UTF-8, and the file does not read like Windows-1252; save it as CSV UTF-8, or "
          "name its encoding, such as encoding = \"windows-1251\"",
          line_at(bytes, i));
  }
  *encoding = "WINDOWS-1252";
  return true;
}

static bool convert(des_parse *parse, const char *encoding, const char *bytes, size_t size, size_t *length) {
  /* A slash would bring in //IGNORE, which drops what it cannot read. */
  bool plain = des_is_letter(*encoding) && !strpbrk(encoding, "/,");
  iconv_t converter = plain ? iconv_open("UTF-8", encoding) : NULL;
  if (!plain || (intptr_t)converter == -1)
    return des_parse_fail(parse, "encoding %s is not known here; `iconv -l` lists those that are",
                          des_in_quotes(encoding).text);

  char **text = &parse->table->sheet.text, *in = (char *)bytes;
  size_t capacity = 0;
  int error = E2BIG;
  for (*length = 0; error == E2BIG;) {
    if (!des_reserve(parse->allocator, text, &capacity, *length + size + 16, 1)) break;
    char *out = *text + *length;
    size_t room = capacity - *length - 1;
    error = iconv(converter, &in, &size, &out, &room) == (size_t)-1 ? errno : 0;
    if (!error && iconv(converter, NULL, NULL, &out, &room) == (size_t)-1) error = errno; /* a held-back letter */
    *length = (size_t)(out - *text);
  }
  iconv_close(converter);
  if (error == E2BIG) return des_parse_fail_memory(parse);
  return !error ||
         des_parse_fail(parse, "line %zu is not valid %s; save the file as CSV UTF-8, or give its true encoding",
                        line_at(*text, *length), encoding);
}

/* "\r\r\n" is one line end: Python writes it on Windows. */
static void unify_line_ends(char *text, size_t length) {
  text[length] = '\0';
  char *out = strchr(text, '\r');
  if (!out) return;
  for (const char *at = out; *at; at++) {
    if (*at == '\r') at += at[1] == '\n' ? 1 : at[1] == '\r' && at[2] == '\n' ? 2 : 0;
    *out++ = (char)(*at == '\r' ? '\n' : *at);
  }
  *out = '\0';
}

static bool is_markup(const char *text) {
  des_skip_spaces(&text);
  return des_skip_word(&text, "<?xml") || des_skip_word(&text, "<!doctype") || des_skip_word(&text, "<html") ||
         des_skip_word(&text, "<table");
}

/* A workbook with a password is wrapped in the old format, as a stream of this name. */
static bool is_encrypted_workbook(const char *bytes, size_t size) {
  static const char name[] = "E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e";
  return size >= 4 && memcmp(bytes, OLD_OFFICE_MARK, 4) == 0 && memmem(bytes, size, name, sizeof name);
}

bool des_decode_text(des_parse *parse, const char *bytes, size_t size) {
  if (is_encrypted_workbook(bytes, size)) return des_parse_fail(parse, DES_ENCRYPTED);
  const signature *format = match(other_formats, DES_COUNT(other_formats), bytes, size);
  if (format) return des_parse_fail(parse, "%s", format->meaning);

  const char *encoding = parse->options->encoding;
  const signature *mark = match(marks, DES_COUNT(marks), bytes, size);
  if (mark) {
    encoding = mark->meaning;
    bytes += mark->size;
    size -= mark->size;
  }
  if (!encoding && !guess_encoding(parse, bytes, size, &encoding)) return false;

  des_sheet *sheet = &parse->table->sheet;
  size_t length = size;
  if (encoding) {
    if (!convert(parse, encoding, bytes, size, &length)) return false;
  } else {
    if (!(sheet->text = des_allocate(parse->allocator, size + 1, 1))) return des_parse_fail_memory(parse);
    memcpy(sheet->text, bytes, size);
  }
  if (length > 0 && sheet->text[length - 1] == '\x1a') length--; /* the end mark of DOS */
  const char *zero = memchr(sheet->text, 0, length);
  if (zero)
    return des_parse_fail(parse,
                          "line %zu holds a zero byte, so the file is damaged or is not text; save it again as CSV",
                          line_at(sheet->text, (size_t)(zero - sheet->text)));
  unify_line_ends(sheet->text, length);
  if (!sheet->text[strspn(sheet->text, " \t\n,;|")]) return des_parse_fail(parse, "it is empty");
  return !is_markup(sheet->text) || des_parse_fail(parse, "it is a web page or an XML workbook" SAVE_AS_CSV);
}
