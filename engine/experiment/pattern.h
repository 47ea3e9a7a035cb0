/* How users name results: by name, by object, or with a wildcard. */
#ifndef DES_EXPERIMENT_PATTERN_H
#define DES_EXPERIMENT_PATTERN_H

#include <stdbool.h>

/* Whether the pattern is the name, the name of its object, or fits it with * standing for
 * any text. Brackets are plain text, so `desk.wait[*]` fits `desk.wait[3]`. */
bool des_name_matches(const char *pattern, const char *name);

#endif
