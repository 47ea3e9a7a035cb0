/* A workbook stores dates and times as numbers of days. Only a cell's number format tells them from other numbers. */
#include <math.h>
#include <stdio.h>

#include "core/text.h"
#include "tables/workbook/workbook.h"

/* The formats that a workbook need not spell out (ECMA-376, part 1, 18.8.30), with those of East Asia and Thailand. */
static des_shown built_in(size_t id) {
  if (id == 22 || id == 77) return DES_SHOWN_MOMENT;
  if (id == 46 || id == 79) return DES_SHOWN_ELAPSED;
  if ((id >= 18 && id <= 21) || id == 32 || id == 33 || id == 45 || id == 47) return DES_SHOWN_CLOCK;
  if (id == 75 || id == 76 || id == 78 || id == 80) return DES_SHOWN_CLOCK;
  bool is_day = (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81);
  return is_day ? DES_SHOWN_DAY : DES_SHOWN_NUMBER;
}

/* Letters count unless they are quoted or escaped. Brackets hold a colour or a locale, or [h] for elapsed time. */
static des_shown shown_by(const char *code) {
  bool day = false, clock = false, month_or_minute = false;
  for (const char *at = code; *at && *at != ';'; at++) {
    int letter = des_lower(*at);
    if (letter == '[' && at[1] && strchr("hHmMsS", at[1]) && at[1 + strspn(at + 1, "hHmMsS")] == ']')
      return DES_SHOWN_ELAPSED;
    if (letter == '"' || letter == '[') {
      if (!(at = strchr(at + 1, letter == '[' ? ']' : '"'))) break;
    } else if (strchr("\\_*", letter) && at[1]) {
      at++;
    } else if (strchr("#?@", letter) || (letter == '0' && !clock) || des_skip_word(&(const char *){at}, "standard")) {
      return DES_SHOWN_NUMBER;
    }
    day |= letter == 'y' || letter == 'd';
    clock |= letter == 'h' || letter == 's';
    month_or_minute |= letter == 'm';
  }
  if (clock) return day ? DES_SHOWN_MOMENT : DES_SHOWN_CLOCK;
  return day || month_or_minute ? DES_SHOWN_DAY : DES_SHOWN_NUMBER;
}

enum { MOST_FORMATS = 1 << 16 };

typedef struct style_reader {
  des_xml_reader xml;
  uint8_t *spelled; /* by a format's number: 1 more than its des_shown, or 0 if it is not spelled out */
  bool in_formats, in_cell_styles;
} style_reader;

static bool start_style(des_xml_reader *xml, const char *name, const char **attributes) {
  style_reader *self = (style_reader *)xml;
  des_workbook *book = xml->book;
  self->in_formats |= des_is(name, "numFmts");
  self->in_cell_styles |= des_is(name, "cellXfs");
  size_t id;
  if (!des_read_index(des_attribute(attributes, "numFmtId"), &id)) id = 0;
  bool is_format = self->in_formats && des_is(name, "numFmt"), is_style = self->in_cell_styles && des_is(name, "xf");
  if (!is_format && !is_style) return true;
  if (id >= MOST_FORMATS) return des_fail_damaged(book, "it has a number format %zu", id);
  if (is_format) {
    self->spelled[id] = (uint8_t)(1 + shown_by(des_attribute(attributes, "formatCode")));
    return true;
  }
  if (!des_reserve(book->parse->allocator, &book->styles, &book->style_capacity, book->style_count + 1, 1))
    return des_parse_fail_memory(book->parse);
  book->styles[book->style_count++] = (uint8_t)(self->spelled[id] ? self->spelled[id] - 1u : built_in(id));
  return true;
}

static bool end_style(des_xml_reader *xml, const char *name) {
  style_reader *self = (style_reader *)xml;
  self->in_formats &= !des_is(name, "numFmts");
  self->in_cell_styles &= !des_is(name, "cellXfs");
  return true;
}

bool des_read_styles(des_workbook *book, const char *path) {
  style_reader reader = {.xml = {.book = book, .start = start_style, .end = end_style},
                         .spelled = des_allocate(book->parse->allocator, MOST_FORMATS, 1)};
  if (!reader.spelled) return des_parse_fail_memory(book->parse);
  bool ok = des_read_part(&reader.xml, path);
  des_free(book->parse->allocator, reader.spelled);
  return ok;
}

static void format_duration(double milliseconds, char *text, size_t size) {
  long long all = llround(fabs(milliseconds)), seconds = all / 1000;
  snprintf(text, size, "%s%02lld:%02lld:%02lld", milliseconds < 0 ? "-" : "", seconds / DES_HOUR,
           seconds / DES_MINUTE % 60, seconds % 60);
  if (all % 1000) des_append(text, size, ".%03lld", all % 1000);
}

bool des_format_serial(double days, des_shown shown, bool from_1904, char *text, size_t size) {
  enum { FALSE_LEAP_DAY = 60, DAYS_TO_1904 = 1462, DAYS_TO_1970 = 25569, DAYS_TO_YEAR_10000 = 2958466 };
  enum { LONGEST_DURATION = 10000 }; /* beyond it, a clock shows a moment whose day is hidden */
  double milliseconds = round(days * DES_DAY * 1e3);
  if (!(fabs(days) < DAYS_TO_YEAR_10000 - DAYS_TO_1904)) return false;
  bool is_within_day = days >= 0 && days < 1 && (!from_1904 || shown == DES_SHOWN_MOMENT);
  if (shown == DES_SHOWN_ELAPSED || (shown == DES_SHOWN_CLOCK && days < LONGEST_DURATION) || is_within_day) {
    format_duration(milliseconds, text, size);
    return true;
  }
  /* Excel counts a 29 February 1900. Only other programs write days below 0, and they do not count it. */
  if (!from_1904 && floor(days) == FALSE_LEAP_DAY) return false;
  int shift = from_1904 ? DAYS_TO_1904 : days > 0 && days < FALSE_LEAP_DAY;
  unsigned traits = fmod(milliseconds, 1e3) != 0 ? DES_TRAIT_SUBSECOND : 0;
  if (shown != DES_SHOWN_DAY || fmod(milliseconds, DES_DAY * 1e3) != 0) traits |= DES_TRAIT_CLOCK;
  des_format_date(milliseconds / 1e3 + (double)(shift - DAYS_TO_1970) * DES_DAY, traits, text, size);
  return true;
}
