/* The reader of workbooks. An input is the XML of its parts, which are packed here: a change to a packed file would
 * seldom get past its checksums. A first byte of 1 then damages the archive, too. */
#include <string.h>

#include "table_checks.h"

#define LINK(id, type, target) "<Relationship Id='" id "' Type='/" type "' Target='" target "'/>"

/* Each part is its start, the input up to the next zero byte, and its end. */
static const struct {
  const char *path, *start, *end;
} parts[] = {
    {"s.xml", "<a><row><c t='s'><v>0</v></c><c t='str'><v>b</v></c></row><row><c s='1'><v>45322.5</v></c>",
     "</row></a>"},
    {"f.xml", "<a><numFmts><numFmt numFmtId='9' formatCode='",
     "'/></numFmts><cellXfs><xf/><xf numFmtId='9'/></cellXfs></a>"},
    {"t.xml", "<a><si><t>a</t></si>", "</a>"},
    {"b.xml", "<a><sheet name='a' id='s'/>", "</a>"},
    {"_rels/b.xml.rels",
     "<a>" LINK("s", "worksheet", "s.xml") LINK("f", "styles", "f.xml") LINK("t", "sharedStrings", "t.xml"), "</a>"},
    {"_rels/.rels", "<a>" LINK("b", "officeDocument", "b.xml"), "</a>"},
};
enum { PARTS = sizeof parts / sizeof *parts, LONGEST_PIECE = 4096 };

typedef struct archive {
  unsigned char bytes[PARTS * (LONGEST_PIECE + 1024)];
  size_t size;
} archive;

static void put(archive *zip, const void *bytes, size_t size) {
  memcpy(zip->bytes + zip->size, bytes, size);
  zip->size += size;
}

static void put_number(archive *zip, uint64_t value, size_t size) {
  for (; size--; value >>= 8) zip->bytes[zip->size++] = (unsigned char)value;
}

static uint32_t checksum(const unsigned char *bytes, size_t size) {
  uint32_t crc = UINT32_MAX;
  for (size_t i = 0; i < 8 * size; i++) {
    if (i % 8 == 0) crc ^= bytes[i / 8];
    crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

/* What a stored file's two headers have in common. */
static void put_description(archive *zip, const char *path, const archive *content) {
  put_number(zip, 10, 10);
  put_number(zip, checksum(content->bytes, content->size), 4);
  put_number(zip, content->size, 4);
  put_number(zip, content->size, 4);
  put_number(zip, strlen(path), 4);
}

static void pack(input *in, archive *zip) {
  static archive content, directory;
  zip->size = directory.size = 0;
  for (size_t i = 0; i < PARTS; i++) {
    content.size = 0;
    put(&content, parts[i].start, strlen(parts[i].start));
    for (size_t byte, n = 0; n < LONGEST_PIECE && (byte = choose(in, 256)); n++) put_number(&content, byte, 1);
    put(&content, parts[i].end, strlen(parts[i].end));
    put(&directory, "PK\1\2\0\0", 6);
    put_description(&directory, parts[i].path, &content);
    put_number(&directory, 0, 10);
    put_number(&directory, zip->size, 4);
    put(&directory, parts[i].path, strlen(parts[i].path));
    put(zip, "PK\3\4", 4);
    put_description(zip, parts[i].path, &content);
    put(zip, parts[i].path, strlen(parts[i].path));
    put(zip, content.bytes, content.size);
  }
  size_t start = zip->size;
  put(zip, directory.bytes, directory.size);
  put(zip, "PK\5\6\0\0\0\0", 8);
  put_number(zip, PARTS | PARTS << 16, 4);
  put_number(zip, directory.size, 4);
  put_number(zip, start, 6);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  static archive zip;
  input in = {bytes, size};
  bool damages = choose(&in, 256) == 1;
  size_t place = damages ? choose(&in, 1 << 16) : 0, bits = damages ? choose(&in, 256) : 0;
  meter memory = {.refused = damages ? choose(&in, 256) : 0};
  des_table_options options = {.unit = size % 2 ? des_unit_named("h", 1) : NULL, .of_scenarios = size % 5 == 1};
  pack(&in, &zip);
  zip.bytes[place % zip.size] ^= (unsigned char)bits;
  bool is_read = check_table((const char *)zip.bytes, zip.size, &options, &memory);
  REQUIRE(is_read || size > 0);
  return 0;
}
