#include "experiment/decision/target.h"

#include <math.h>
#include <string.h>

#include "core/units.h"
#include "experiment/numbers.h"

static bool copy_trimmed(char *to, size_t size, const char *from, const char *end) {
  while (from < end && *from == ' ') from++;
  while (from < end && end[-1] == ' ') end--;
  if (from == end || (size_t)(end - from) >= size) return false;
  memcpy(to, from, (size_t)(end - from));
  to[end - from] = '\0';
  return true;
}

static bool read_amount(const char *from, const char *end, double *amount, bool *is_time) {
  char text[64];
  if (!copy_trimmed(text, sizeof text, from, end)) return false;
  if (des_parse_percentage(text, amount) || des_parse_number(text, amount)) return true;
  return *is_time = des_seconds_in(text, amount);
}

static const char *find(const char *from, const char *end, const char *part) {
  const char *found = strstr(from, part);
  return found && found < end ? found : NULL;
}

bool des_read_target(const char *line, des_target_text *target) {
  const char *end = line + strcspn(line, "\n"), *sign = line + strcspn(line, "<>\n");
  *target = (des_target_text){.is_floor = *sign == '>', .tolerance = NAN};
  if (sign == end || sign[1] != '=' || !copy_trimmed(target->pattern, sizeof target->pattern, line, sign)) return false;
  const char *margin = find(sign, end, "+-") ? find(sign, end, "+-") : find(sign, end, "±"); /* both are two bytes */
  if (!read_amount(sign + 2, margin ? margin : end, &target->bound, &target->bound_is_time)) return false;
  return !margin ||
         (read_amount(margin + 2, end, &target->tolerance, &target->tolerance_is_time) && target->tolerance > 0);
}

const char *des_next_target(const char *line) {
  const char *end = strchr(line, '\n');
  return end ? end + 1 : NULL;
}
