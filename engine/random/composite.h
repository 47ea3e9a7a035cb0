/* Distributions made of others. A whole points at its parts, so whoever makes one must keep them alive. */
#ifndef DES_RANDOM_COMPOSITE_H
#define DES_RANDOM_COMPOSITE_H

#include "random/distribution.h"

/* A draw recurses through the parts, so these bound its stack and its time. */
enum { DES_DEEPEST_NESTING = 200, DES_MOST_DRAWS_IN_ONE = 10000 };

extern const des_family des_linear_family, des_sum_family, des_mixture_family, des_by_period_family,
    des_truncated_family;

typedef struct des_composition {
  const des_family *family; /* one of those above */
  des_stream *stream;       /* a mixture's; the others take that of a part */
  des_distribution *const *parts;
  size_t count;
  const double *values, *weights; /* values[i] stands in where parts[i] is NULL; either may be NULL */
  des_linear linear;
  double min, max;
} des_composition;

/* As des_distribution_size and des_distribution_init. */
size_t des_composite_size(const des_composition *composition);
des_status des_composite_init(des_distribution *distribution, des_sim *sim, const des_composition *composition);

DES_INLINE double des_linear_apply(des_linear linear, double x) {
  return x * linear.factor / linear.divisor + linear.shift;
}

/* Appends the description of a distribution that has parts. */
void des_composite_describe(const des_distribution *distribution, char *text, size_t size);

/* truncated.c. The bytes that follow the struct, and what fills them. */
size_t des_truncation_room(const des_distribution *whole);
des_status des_truncate(des_distribution *distribution, const des_distribution *whole, double min, double max);

#endif
