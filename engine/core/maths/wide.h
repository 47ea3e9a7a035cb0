/* Numbers of about 106 bits, each the unrounded sum of two doubles (Dekker, 1971).
 *
 * The rounding error of a sum or a product is itself a double, and a few more operations find it. That needs every
 * operation rounded as it is written, so the build forbids fused multiply-adds and -ffast-math. Factors must stay
 * below 2^995, and errors that underflow are lost. */
#ifndef DES_CORE_MATHS_WIDE_H
#define DES_CORE_MATHS_WIDE_H

#include <math.h>

#include "core/compiler.h"

/* Every function here returns `high` as the nearest double to the whole, and expects that of its arguments. */
typedef struct des_wide {
  double high, low;
} des_wide;

DES_INLINE des_wide des_widen(double x) { return (des_wide){x, 0}; }

DES_INLINE des_wide des_wide_negate(des_wide x) { return (des_wide){-x.high, -x.low}; }

/* `larger` is 0, or at least the size of `smaller`. */
DES_INLINE des_wide des_exact_ordered_sum(double larger, double smaller) {
  double sum = larger + smaller;
  return (des_wide){sum, smaller - (sum - larger)};
}

DES_INLINE des_wide des_exact_sum(double a, double b) {
  double sum = a + b, from_b = sum - a;
  return (des_wide){sum, (a - (sum - from_b)) + (b - from_b)};
}

/* The first 26 bits. What is left fits in 26 too, so the products of such halves are exact. */
DES_INLINE double des_upper_half(double x) {
  double spread = x * (0x1p27 + 1);
  return spread - (spread - x);
}

DES_INLINE des_wide des_exact_product(double a, double b) {
  double a_upper = des_upper_half(a), a_lower = a - a_upper, b_upper = des_upper_half(b), b_lower = b - b_upper;
  double product = a * b;
  return (des_wide){product, a_upper * b_upper - product + a_upper * b_lower + a_lower * b_upper + a_lower * b_lower};
}

static inline des_wide des_wide_add(des_wide a, des_wide b) {
  des_wide sum = des_exact_sum(a.high, b.high);
  return des_exact_ordered_sum(sum.high, sum.low + (a.low + b.low));
}

static inline des_wide des_wide_subtract(des_wide a, des_wide b) { return des_wide_add(a, des_wide_negate(b)); }

static inline des_wide des_wide_multiply(des_wide a, des_wide b) {
  des_wide product = des_exact_product(a.high, b.high);
  return des_exact_ordered_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

static inline des_wide des_wide_divide(des_wide a, des_wide b) {
  double quotient = a.high / b.high;
  des_wide back = des_exact_product(quotient, b.high);
  return des_exact_ordered_sum(quotient, (a.high - back.high - back.low + a.low - quotient * b.low) / b.high);
}

static inline des_wide des_wide_sqrt(des_wide x) {
  if (x.high == 0) return x;
  double root = sqrt(x.high);
  des_wide back = des_exact_product(root, root);
  return des_exact_ordered_sum(root, (x.high - back.high - back.low + x.low) / (2 * root));
}

/* x * 2^exponent */
static inline des_wide des_wide_shift(des_wide x, int exponent) {
  return (des_wide){ldexp(x.high, exponent), ldexp(x.low, exponent)};
}

/* The same as a double, rounded only once even if it is subnormal. `x` is not negative. */
double des_wide_round_shifted(des_wide x, int exponent);

/* e^x is the result, which is near 1 to 2, times 2^exponent. `x` is within 1400 of 0. */
des_wide des_wide_exp(des_wide x, int *exponent);

/* `x` is positive and finite. */
des_wide des_wide_log(des_wide x);

#endif
