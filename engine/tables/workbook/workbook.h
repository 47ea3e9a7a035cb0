/* Workbooks (.xlsx): a zip archive of XML parts. One sheet is turned into the texts that a spreadsheet would save as
 * CSV, so that the same steps find its header and its types. Each function returns false after leaving a message. */
#ifndef DES_TABLES_WORKBOOK_WORKBOOK_H
#define DES_TABLES_WORKBOOK_WORKBOOK_H

#include "tables/parser.h"

/* How a cell's style shows a number. */
typedef enum des_shown {
  DES_SHOWN_NUMBER,
  DES_SHOWN_DAY,
  DES_SHOWN_MOMENT,
  DES_SHOWN_CLOCK,
  DES_SHOWN_ELAPSED
} des_shown;

typedef struct des_workbook {
  des_parse *parse;
  struct zip *archive;
  uint64_t xml_left;   /* how much more may be unpacked */
  bool must_calculate; /* it asks for its formulas to be calculated when it is opened */
  uint8_t *styles;     /* a des_shown for each */
  size_t style_count, style_capacity;
  uint32_t *strings; /* the shared ones, as offsets into the sheet's text */
  size_t string_count, string_capacity;
  size_t text_size, text_capacity;
} des_workbook;

/* archive.c */

bool des_open_archive(des_workbook *book, const char *bytes, size_t size);
void des_close_archive(des_workbook *book);
bool des_has_part(const des_workbook *book, const char *path);
bool des_fail_damaged(des_workbook *book, const char *format, ...) DES_PRINTF(2, 3);

/* Reads one part. Names come without their prefix. A handler, which may be NULL, returns false to fail. */
typedef struct des_xml_reader {
  des_workbook *book;
  bool (*start)(struct des_xml_reader *reader, const char *name, const char **attributes);
  bool (*end)(struct des_xml_reader *reader, const char *name);
  bool (*text)(struct des_xml_reader *reader, const char *text, size_t size);
  bool has_enough; /* set by a handler, to skip the rest */
} des_xml_reader;

bool des_read_part(des_xml_reader *reader, const char *path);

/* An attribute's value, or "". */
const char *des_attribute(const char **attributes, const char *name);
static inline bool des_is(const char *name, const char *wanted) {
  return *name == *wanted && strcmp(name, wanted) == 0;
}

/* False unless the whole text is up to nine digits. */
bool des_read_index(const char *text, size_t *index);

/* styles.c */

bool des_read_styles(des_workbook *book, const char *path);

/* Writes a number that is shown as a date or a time in ISO's way. False if it is no date that a spreadsheet shows. */
bool des_format_serial(double days, des_shown shown, bool from_1904, char *text, size_t size);

/* cells.c */

bool des_read_shared_strings(des_workbook *book, const char *path);
/* Notes are texts with no more than one to a row. */
typedef enum des_content { DES_HOLDS_NOTHING, DES_HOLDS_NOTES, DES_HOLDS_DATA } des_content;

bool des_glance_at_sheet(des_workbook *book, const char *path, des_content *content);
bool des_read_sheet(des_workbook *book, const char *path);

#endif
