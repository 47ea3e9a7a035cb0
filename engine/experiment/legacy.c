/* Release 0.1.0 stored results by name alone. Its studies must print as they did, so here, and only here, a name says
 * what a result is. */
#include <string.h>

#include "experiment/findings.h"

des_traits des_legacy_traits(const char *name) {
  static const char *const details[] = {".count", ".sd", ".min", ".max", ".max_length"};
  const char *ending = strrchr(name, '.');
  for (size_t i = 0; ending && i < DES_COUNT(details); i++)
    if (strcmp(ending, details[i]) == 0) return DES_MEASURE_CUSTOM | DES_IS_DETAIL;
  return DES_MEASURE_CUSTOM;
}
