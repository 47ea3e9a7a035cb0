/* Dates, with or without a time of day. */
#include "core/compiler.h"
#include "tables/cell.h"

typedef struct part {
  int value, digits; /* a month's name has no digits */
} part;

/* The position, from 1, of the name or its first three letters; 0 if none stands here. */
static int scan_name(const char **at, const char *const *names, int count) {
  if (!des_is_letter(**at)) return 0;
  for (int i = 0; i < count; i++) {
    if (des_lower(**at) != names[i][0]) continue;
    const char brief[] = {names[i][0], names[i][1], names[i][2], '\0'};
    if (des_skip_word(at, names[i]) || des_skip_word(at, brief)) return i + 1;
  }
  return 0;
}

static void skip_weekday(const char **at) {
  static const char *const days[] = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
  if (!scan_name(at, days, DES_COUNT(days))) return;
  des_skip(at, ",");
  des_skip_spaces(at);
}

static bool scan_part(const char **at, part *out) {
  static const char *const months[] = {"january", "february", "march",     "april",   "may",      "june",
                                       "july",    "august",   "september", "october", "november", "december"};
  out->digits = des_scan_digits(at, &out->value);
  if (out->digits && !des_is_letter(**at)) return true;
  if (out->digits) {
    (void)(des_skip_word(at, "st") || des_skip_word(at, "nd") || des_skip_word(at, "rd") || des_skip_word(at, "th"));
    return true;
  }
  out->value = des_skip_word(at, "sept") ? 9 : scan_name(at, months, DES_COUNT(months));
  return out->value > 0;
}

/* The mark between two parts: a space if it is only spaces, and 0 if there is none. */
static char scan_mark(const char **at) {
  char mark = 0;
  if (**at && strchr("-/.,", **at)) mark = *(*at)++;
  if (des_skip_spaces(at) && !mark) mark = ' ';
  return mark;
}

static bool to_days(part year_part, part month_part, part day_part, double *days) {
  static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  if ((year_part.digits != 2 && year_part.digits != 4) || month_part.digits > 2) return false;
  if (day_part.digits < 1 || day_part.digits > 2) return false;
  int year = year_part.value, month = month_part.value, day = day_part.value;
  if (year_part.digits == 2) year += year < 69 ? 2000 : 1900; /* as POSIX has it */
  if (year < 1000 || month < 1 || month > 12) return false;
  bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (day < 1 || day > before[month] - before[month - 1] + (leap && month == 2)) return false;
  enum { DAYS_FROM_YEAR_1_TO_1970 = 719162 };
  int past = year - 1, to_new_year = past * 365 + past / 4 - past / 100 + past / 400 - DAYS_FROM_YEAR_1_TO_1970;
  *days = to_new_year + before[month - 1] + (leap && month > 2) + day - 1;
  return true;
}

static void add_way(des_reading *reading, int way, part year, part month, part day) {
  double days;
  if (!to_days(year, month, day, &days)) return;
  reading->ways |= 1u << way;
  reading->value[way] = days * DES_DAY;
}

static bool scan_day(const char **at, des_reading *reading) {
  part parts[3];
  char marks[2];
  for (int i = 0; i < 3; i++) {
    if (!scan_part(at, &parts[i])) return false;
    if (i < 2 && !(marks[i] = scan_mark(at)) && !(i ? !parts[1].digits : parts[0].digits)) return false;
  }
  if (!marks[0] || !marks[1]) { /* 31JAN2024, as SAS and Stata write it */
    if (marks[0] || marks[1] || (parts[0].digits != 2 && parts[2].digits != 4)) return false;
    marks[0] = marks[1] = ' ';
  }
  bool year_at_either_end = parts[0].digits == 2 && parts[2].digits == 2;
  if (year_at_either_end && !parts[1].digits && marks[0] == marks[1] && marks[0] != ' ') { /* 24-Jan-30 */
    add_way(reading, DES_WAY_DMY, parts[2], parts[1], parts[0]);
    add_way(reading, DES_WAY_MDY, parts[2], parts[1], parts[0]);
    add_way(reading, DES_WAY_YMD, parts[0], parts[1], parts[2]);
    return reading->ways != 0;
  }
  double days;
  if (parts[0].digits == 4 || !parts[0].digits || !parts[1].digits) {
    bool numeric = parts[0].digits && parts[1].digits;
    if (numeric && (marks[0] != marks[1] || marks[0] == ' ' || marks[0] == ',')) return false;
    bool valid = parts[0].digits == 4 ? to_days(parts[0], parts[1], parts[2], &days)
                 : parts[0].digits    ? to_days(parts[2], parts[1], parts[0], &days)
                                      : to_days(parts[2], parts[0], parts[1], &days);
    if (valid) des_set_every_way(reading, days * DES_DAY);
    return valid;
  }

  if (marks[0] != marks[1] || marks[0] == ' ' || marks[0] == ',') return false;
  bool all_pairs = year_at_either_end && parts[1].digits == 2;
  if (marks[0] != '/' && parts[2].digits != 4 && !all_pairs) return false; /* 1.2.10 is a version, 3-1-12 a code */
  if (marks[0] == '.') reading->traits |= DES_TRAIT_DOTTED;
  add_way(reading, DES_WAY_DMY, parts[2], parts[1], parts[0]);
  add_way(reading, DES_WAY_MDY, parts[2], parts[0], parts[1]);
  if (year_at_either_end) add_way(reading, DES_WAY_YMD, parts[0], parts[1], parts[2]);
  return reading->ways != 0;
}

static bool scan_zone(const char **at, des_reading *reading) {
  des_skip_spaces(at);
  if (!**at) return true;
  reading->traits |= DES_TRAIT_ZONE;
  if ((des_skip_word(at, "z") || des_skip_word(at, "utc") || des_skip_word(at, "gmt")) && !**at) return true;
  int sign = des_skip(at, "-") ? -1 : des_skip(at, "+"), hours, minutes = 0, digits = des_scan_digits(at, &hours);
  if (digits == 4) {
    minutes = hours % 100;
    hours /= 100;
  } else if (digits != 2 || (des_skip(at, ":") && des_scan_digits(at, &minutes) != 2)) {
    return false;
  }
  if (!sign || hours > 14 || minutes > 59) return false;
  reading->zone = sign * (hours * DES_HOUR + minutes * DES_MINUTE);
  return true;
}

static bool add_clock(des_reading *reading, const des_reading *clock) {
  if (!(clock->ways & 1u << DES_WAY_HOURS_MINUTES) || clock->value[DES_WAY_HOURS_MINUTES] > DES_DAY) return false;
  reading->traits |= DES_TRAIT_CLOCK | (clock->traits & (DES_TRAIT_SUBSECOND | DES_TRAIT_MERIDIEM));
  for (int way = 0; way < DES_WAY_COUNT; way++) reading->value[way] += clock->value[DES_WAY_HOURS_MINUTES];
  return true;
}

/* Oracle and Db2 write 08.05.00, with all three parts. */
static bool scan_time_of_day(const char **at, des_reading *reading) {
  const char *mark = *at + des_count_digits(*at);
  bool dotted = *mark == '.' && des_count_digits(mark + 1) == 2 && mark[3] == '.';
  des_reading clock = {0};
  return des_scan_clock(at, dotted ? '.' : ':', &clock) && add_clock(reading, &clock);
}

static part take_digits(const char **at, int digits) {
  part taken = {0, digits};
  while (digits--) taken.value = 10 * taken.value + (*(*at)++ - '0');
  return taken;
}

/* Eight digits with the year first, and then perhaps a time: 20240131T080500Z. */
static bool read_basic(const char *text, des_reading *reading) {
  part year = take_digits(&text, 4), month = take_digits(&text, 2), day = take_digits(&text, 2);
  double days;
  if (year.value < 1800 || year.value > 2200 || !to_days(year, month, day, &days)) return false;
  des_set_every_way(reading, days * DES_DAY);
  if (!*text) return true;
  if (!des_skip(&text, "T")) des_skip_spaces(&text);
  size_t digits = des_count_digits(text);
  if (digits == 4 || digits == 6) {
    char packed[7] = "";
    des_reading clock;
    if (!des_read_packed_time(memcpy(packed, text, digits), digits == 6, &clock)) return false;
    if (!add_clock(reading, &clock)) return false;
    text += digits;
  } else if (!scan_time_of_day(&text, reading)) {
    return false;
  }
  return scan_zone(&text, reading) && !*text;
}

bool des_read_packed_date(const char *text, des_reading *reading) {
  *reading = (des_reading){.form = DES_FORM_DATE};
  int digits = (int)des_count_digits(text);
  if (digits >= 8 && read_basic(text, reading)) return true;
  if (digits < 6 || digits > 8 || text[digits]) return false;
  /* A spreadsheet drops the leading zero of 01022024. */
  part first = take_digits(&text, 2 - digits % 2), second = take_digits(&text, 2);
  part third = take_digits(&text, digits > 6 ? 4 : 2);
  first.digits = 2;
  *reading = (des_reading){.form = DES_FORM_DATE};
  add_way(reading, DES_WAY_DMY, third, second, first);
  add_way(reading, DES_WAY_MDY, third, first, second);
  add_way(reading, DES_WAY_YMD, first, second, third);
  return reading->ways != 0;
}

/* Jan 31 08:05:00 2024, as C and Java write it, perhaps with UTC before the year. */
static bool read_year_last(const char *text, des_reading *reading) {
  part month, day, year;
  des_reading clock = {0};
  if (!scan_part(&text, &month) || month.digits || !des_skip_spaces(&text) || !scan_part(&text, &day)) return false;
  if (!des_skip_spaces(&text) || !des_scan_clock(&text, ':', &clock) || !des_skip_spaces(&text)) return false;
  *reading = (des_reading){.form = DES_FORM_DATE};
  if (des_skip_word(&text, "utc") || des_skip_word(&text, "gmt")) reading->traits |= DES_TRAIT_ZONE;
  des_skip_spaces(&text);
  double days;
  if (!scan_part(&text, &year) || year.digits != 4 || *text || !to_days(year, month, day, &days)) return false;
  des_set_every_way(reading, days * DES_DAY);
  return add_clock(reading, &clock);
}

static bool read_day_first(const char *text, des_reading *reading) {
  if (!scan_day(&text, reading)) return false;
  if (!*text) return true;
  if (strchr("T:-_", *text)) {
    text++;
  } else {
    des_skip(&text, ",");
    if (!des_skip_spaces(&text)) return false;
  }
  return scan_time_of_day(&text, reading) && scan_zone(&text, reading) && !*text;
}

bool des_read_date(const char *text, des_reading *reading) {
  *reading = (des_reading){.form = DES_FORM_DATE};
  if (des_count_digits(text) == 8 && text[8] == 'T') return read_basic(text, reading);
  skip_weekday(&text);
  return read_day_first(text, reading) || (des_is_letter(*text) && read_year_last(text, reading));
}
