#include "experiment/pattern.h"

#include <fnmatch.h>
#include <string.h>

/* On a mismatch only the latest * need take one more letter. */
static bool fits(const char *pattern, const char *name) {
  const char *after_star = NULL, *retry = NULL;
  while (*name) {
    if (*pattern == '*') {
      after_star = ++pattern;
      retry = name;
    } else if (*pattern == *name) {
      pattern++;
      name++;
    } else if (after_star) {
      pattern = after_star;
      name = ++retry;
    } else {
      return false;
    }
  }
  return !pattern[strspn(pattern, "*")];
}

bool des_name_matches(const char *pattern, const char *name) {
  size_t length = strlen(pattern);
  if (strncmp(pattern, name, length) == 0 && (name[length] == '\0' || name[length] == '.')) return true;
  if (!strchr(pattern, '*')) return false;
  /* The shell's ? and [abc] work too beside a *, unless the brackets are an index. */
  return fits(pattern, name) || (!strstr(pattern, "[*]") && !strchr(name, '[') && fnmatch(pattern, name, 0) == 0);
}
