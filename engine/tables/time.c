/* Clock times and durations. */
#include "core/units.h"
#include "tables/cell.h"

static double scan_fraction(const char **at) {
  if ((**at != '.' && **at != ',') || !des_is_digit((*at)[1])) return 0;
  ++*at;
  int digits;
  double scale = 1;
  for (int count = des_scan_digits(at, &digits); count > 0; count--) scale *= 10;
  while (des_is_digit(**at)) ++*at;
  return digits / scale;
}

static bool scan_sixtieths(const char **at, int *value) { return des_scan_digits(at, value) == 2 && *value < 60; }

/* The hours that AM or PM adds; -1 if there is neither. */
static int scan_meridiem(const char **at) {
  const char *next = *at;
  des_skip_spaces(&next);
  bool morning = des_skip_word(&next, "am") || des_skip_word(&next, "a.m.");
  if (!morning && !des_skip_word(&next, "pm") && !des_skip_word(&next, "p.m.")) return -1;
  *at = next;
  return morning ? 0 : 12;
}

static bool scan_named_hour(const char **at, des_reading *reading) {
  bool noon = des_skip_word(at, "noon") || des_skip_word(at, "midday");
  if (!noon && !des_skip_word(at, "midnight")) return false;
  des_set_every_way(reading, noon ? 12 * DES_HOUR : 0);
  reading->traits |= DES_TRAIT_MERIDIEM;
  return true;
}

bool des_scan_clock(const char **at, char mark, des_reading *reading) {
  int first, second = 0, third = 0, parts = 1;
  if (!des_scan_digits(at, &first)) {
    if (!scan_named_hour(at, reading)) return false;
    reading->traits |= DES_TRAIT_WORD;
    return true;
  }
  for (; parts < 3 && des_skip(at, (const char[]){mark, '\0'}); parts++)
    if (!scan_sixtieths(at, parts == 1 ? &second : &third)) return false;
  const char *fraction_at = *at;
  double fraction = parts > 1 ? scan_fraction(at) : 0;
  bool has_fraction = *at != fraction_at;
  if (fraction > 0) reading->traits |= DES_TRAIT_SUBSECOND;

  if (first == 12 && second + third == 0) { /* 12 noon */
    const char *word = *at;
    des_skip_spaces(&word);
    if (scan_named_hour(&word, reading)) {
      *at = word;
      return true;
    }
  }
  int meridiem = scan_meridiem(at);
  if (meridiem >= 0) {
    if (first < 1 || first > 12 || (parts == 2 && has_fraction)) return false;
    first = first % 12 + meridiem;
    reading->traits |= DES_TRAIT_MERIDIEM;
  } else if (parts == 1) {
    return false;
  }
  des_set_every_way(reading, (double)first * DES_HOUR + second * DES_MINUTE + third + fraction);
  if (reading->value[0] > DES_DAY) reading->traits |= DES_TRAIT_PAST_DAY;
  if (parts == 2 && meridiem < 0) {
    reading->value[DES_WAY_MINUTES_SECONDS] = (double)first * DES_MINUTE + second + fraction;
    reading->ways = 1u << DES_WAY_MINUTES_SECONDS | (has_fraction ? 0 : 1u << DES_WAY_HOURS_MINUTES);
  }
  return true;
}

/* The unit's length in milliseconds; 0 if there is none. In a table, years are ages and 5W is a power or a ward. */
static double scan_unit(const char **at) {
  size_t length = 0;
  while (des_is_letter((*at)[length])) length++;
  const des_unit *unit = length ? des_unit_named(*at, length) : NULL;
  if (!unit || unit->seconds > DES_WEEK || (unit->seconds == DES_WEEK && length == 1)) return 0;
  *at += length;
  return 1e3 * unit->seconds;
}

/* Adds "1 h 30 min" to `*seconds`, up to the first thing that is no amount with a smaller unit than the last.
 * Returns that last unit, or 0. */
static double scan_amounts(const char **at, double *seconds, unsigned *traits) {
  for (double last = 0;;) {
    const char *next = *at;
    int whole, digits = des_scan_digits(&next, &whole);
    if (!digits) return last;
    const char *mark = next;
    double amount = whole + scan_fraction(&next);
    if (next - mark == 4 && whole > 0 && digits <= 3) {
      if (*mark == ',') return last; /* 1,500 ms could be either */
      *traits |= DES_TRAIT_THOUSANDS;
    }
    if (last == 0 && strcmp(next, " m") == 0) return last; /* metres */
    des_skip_spaces(&next);
    double unit = scan_unit(&next);
    if (unit == 0 || (last > 0 && unit >= last)) return last;
    *seconds += amount * unit / 1e3;
    last = unit;
    des_skip(&next, ",");
    des_skip_spaces(&next);
    *at = next;
  }
}

/* ISO 8601, as in P2DT1H30M. Months and years have no fixed length, so they are not taken. */
static bool read_iso_duration(const char *at, double *seconds) {
  int days;
  bool any = des_scan_digits(&at, &days) > 0;
  if (any && !des_skip(&at, "D")) return false;
  *seconds = (double)days * DES_DAY;
  unsigned unused = 0;
  if (des_skip(&at, "T")) any = scan_amounts(&at, seconds, &unused) > 0;
  return any && !*at;
}

bool des_read_time(const char *text, des_reading *reading) {
  *reading = (des_reading){.form = DES_FORM_TIME};
  const char *at = text;
  if (des_scan_clock(&at, ':', reading) && !*at) return true;

  *reading = (des_reading){.form = DES_FORM_TIME, .traits = DES_TRAIT_PAST_DAY};
  at = text;
  double seconds = 0;
  if (des_skip(&at, "P")) {
    if (!read_iso_duration(at, &seconds)) return false;
  } else {
    double unit = scan_amounts(&at, &seconds, &reading->traits);
    des_reading clock = {0};
    /* "2 days 03:00:00", as Python and databases write it. */
    if (unit == 1e3 * DES_DAY && *at && !(des_scan_clock(&at, ':', &clock) && clock.ways & 1u << DES_WAY_HOURS_MINUTES))
      return false;
    if (unit == 0 || *at) return false;
    seconds += clock.value[DES_WAY_HOURS_MINUTES];
  }
  des_set_every_way(reading, seconds);
  return true;
}

bool des_read_packed_time(const char *text, bool has_seconds, des_reading *reading) {
  int packed, digits = des_scan_digits(&text, &packed);
  if (!digits || digits > (has_seconds ? 6 : 4) || *text) return false;
  if (!has_seconds) packed *= 100;
  int first = packed / 10000, second = packed / 100 % 100, third = packed % 100;
  if (second > 59 || third > 59) return false;
  *reading = (des_reading){.form = DES_FORM_TIME, .traits = DES_TRAIT_PACKED};
  des_set_every_way(reading, first * DES_HOUR + second * DES_MINUTE + third);
  if (!has_seconds) reading->value[DES_WAY_MINUTES_SECONDS] = first * DES_MINUTE + second;
  return true;
}
