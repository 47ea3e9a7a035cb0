/* Exponentials, logarithms and powers.
 *
 * A table brings the argument so near to 0 (for exp) or to 1 (for log) that a few terms of Taylor's series finish the
 * job. The table's entries are cut so that the leading terms come out exact. Only terms under 2^-17 of the result are
 * rounded on the way, which leaves about 68 good bits. pow is exp(y log x), with all those bits kept in between. */
#include <assert.h>
#include <float.h>
#include <stdbool.h>
#include <string.h>

#include "core/maths.h"
#include "core/maths/tables.h"

#define LOG_OF_TWO (des_log_steps[DES_OCTAVE_STEPS].log)

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };

DES_INLINE uint64_t bits_of(double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return bits;
}

DES_INLINE double from_bits(uint64_t bits) {
  double x;
  memcpy(&x, &bits, sizeof x);
  return x;
}

/* The nearest multiple of a power of two. Adding a large number pushes the lower bits out. */
DES_INLINE double nearest_multiple(double x, double unit) {
  double pushed = x + 0x1.8p52 * unit;
  return pushed - 0x1.8p52 * unit;
}

double des_wide_round_shifted(des_wide x, int exponent) {
  double plain = ldexp(x.high, exponent);
  if (plain > DBL_MIN) return plain;
  /* Counted in units of DBL_MIN, subnormal numbers are spaced as the doubles from 1 to 2 are. */
  return (des_wide_add(des_widen(1), des_wide_shift(x, exponent + EXPONENT_BIAS - 1)).high - 1) * DBL_MIN;
}

/* e^(x + extra) is (head + tail) * 2^exponent. `extra` is under 2^-14. */
DES_INLINE des_split split_exp(double x, double extra, int *exponent) {
  assert(fabs(x) <= 1400 && fabs(extra) < 0x1p-14);
  double octaves = nearest_multiple(x * 0x1.71547652b82fep0, 1.0 / DES_OCTAVE_STEPS); /* x / log(2) */
  int steps = (int)(octaves * DES_OCTAVE_STEPS), step = steps & (DES_OCTAVE_STEPS - 1);
  *exponent = (steps - step) / DES_OCTAVE_STEPS;
  des_split power = des_powers_of_two[step];

  double exact = x - octaves * LOG_OF_TWO.head, small = extra - octaves * LOG_OF_TWO.tail;
  double r = exact + small, r2 = r * r, r_head = nearest_multiple(r, 0x1p-26), r_tail = exact - r_head + small;
  double curve = r2 * (0.5 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120) + r2 * (1.0 / 720)));
  double lead = 1 + r_head;
  return (des_split){power.head * lead, power.tail * lead + (power.head + power.tail) * (r_tail + curve)};
}

des_wide des_wide_exp(des_wide x, int *exponent) {
  des_split power = split_exp(x.high, x.low, exponent);
  return des_exact_ordered_sum(power.head, power.tail);
}

static DES_COLD double extreme_exp(double x, double extra) {
  if (isnan(x)) return x;
  if (fabs(x) > 750) return x > 0 ? INFINITY : 0;
  int exponent;
  des_wide power = des_wide_exp(des_exact_ordered_sum(x, extra), &exponent);
  return des_wide_round_shifted(power, exponent);
}

DES_INLINE double rounded_exp(double x, double extra) {
  if (DES_UNLIKELY(!(fabs(x) < 707))) return extreme_exp(x, extra);
  int exponent;
  des_split power = split_exp(x, extra, &exponent);
  return from_bits(bits_of(power.head + power.tail) + ((uint64_t)exponent << FRACTION_BITS));
}

double des_exp(double x) { return rounded_exp(x, 0); }

/* `x` is positive and finite. The tail is under 2^-15 of the head. */
DES_INLINE des_split split_log(double x) {
  assert(x > 0 && x <= DBL_MAX);
  int bias = EXPONENT_BIAS;
  if (DES_UNLIKELY(x < DBL_MIN)) {
    x *= 0x1p52;
    bias += 52;
  }
  uint64_t fraction = bits_of(x) & ((UINT64_C(1) << FRACTION_BITS) - 1), one = bits_of(1);
  double octaves = (int)(bits_of(x) >> FRACTION_BITS) - bias;
  const des_log_step *step = &des_log_steps[((fraction >> (FRACTION_BITS - 8)) + 1) / 2];

  /* z = mantissa * inverse - 1 is a multiple of 2^-60 and under 2^-7, so a double holds it exactly. */
  double mantissa = from_bits(one | fraction), upper = from_bits(one | (fraction >> 8 << 8));
  double z = (upper * step->inverse - 1) + (mantissa - upper) * step->inverse;
  assert(fabs(z) < 0x1p-7);
  double z2 = z * z, z_upper = des_upper_half(z);
  double curve =
      z * z2 * (1.0 / 3 - z * 0.25 + z2 * (0.2 - z * (1.0 / 6) + z2 * (1.0 / 7 - z * 0.125 + z2 * (1.0 / 9))));
  des_wide first = des_exact_ordered_sum(octaves * LOG_OF_TWO.head + step->log.head, z);
  des_wide second = des_exact_ordered_sum(first.high, -0.5 * z_upper * z_upper);
  double small = octaves * LOG_OF_TWO.tail + step->log.tail + first.low + second.low;
  return (des_split){second.high, small - 0.5 * (z - z_upper) * (z + z_upper) + curve};
}

des_wide des_wide_log(des_wide x) {
  des_split logarithm = split_log(x.high);
  return des_wide_add(des_exact_ordered_sum(logarithm.head, logarithm.tail), des_widen(x.low / x.high));
}

DES_INLINE bool is_positive_and_finite(double x) { return bits_of(x) - 1 < bits_of(DBL_MAX); }

/* The logarithm, in any base, of a number that is not positive and finite. */
static double extreme_log(double x) { return x == 0 ? -INFINITY : x < 0 ? NAN : x; }

double des_log(double x) {
  if (!is_positive_and_finite(x)) return extreme_log(x);
  des_split logarithm = split_log(x);
  return logarithm.head + logarithm.tail;
}

double des_log1p(double x) {
  if (fabs(x) < 0x1p-30) return x - x * x * (0.5 - x / 3);
  return is_positive_and_finite(1 + x) ? des_wide_log(des_exact_sum(1, x)).high : extreme_log(1 + x);
}

static double scaled_log(double x, des_wide log_of_e) {
  return is_positive_and_finite(x) ? des_wide_multiply(des_wide_log(des_widen(x)), log_of_e).high : extreme_log(x);
}

double des_log2(double x) { return scaled_log(x, des_log2_of_e); }

double des_log10(double x) { return scaled_log(x, des_log10_of_e); }

/* Beyond this, every power but those of 1 overflows or underflows. */
#define HUGE_EXPONENT 0x1p64

/* Powers of a negative, zero, infinite or NaN base, and to a huge or NaN exponent. */
static DES_OUT_OF_LINE double unusual_pow(double x, double y) {
  if (y == 0 || x == 1) return 1;
  if (isnan(x) || isnan(y)) return NAN;
  bool is_whole = y == floor(y), is_odd = is_whole && y / 2 != floor(y / 2);
  if (x < 0 && isfinite(x) && !is_whole) return NAN;
  double size = fabs(x), sign = is_odd ? copysign(1, x) : 1;
  if (size == 1) return sign;
  if (is_positive_and_finite(size) && fabs(y) < HUGE_EXPONENT) return sign * des_pow(size, y);
  return sign * ((size > 1) == (y > 0) ? INFINITY : 0);
}

double des_pow(double x, double y) {
  if (DES_UNLIKELY(!is_positive_and_finite(x) || !(fabs(y) < HUGE_EXPONENT))) return unusual_pow(x, y);
  des_split logarithm = split_log(x);
  double upper = des_upper_half(logarithm.head + logarithm.tail), lower = logarithm.head - upper + logarithm.tail;
  double y_upper = des_upper_half(y);
  return rounded_exp(y_upper * upper, (y - y_upper) * upper + y * lower);
}

double des_hypot(double x, double y) {
  if (isinf(x) || isinf(y)) return INFINITY;
  if (isnan(x) || isnan(y)) return NAN;
  int exponent;
  frexp(fmax(fabs(x), fabs(y)), &exponent);
  double a = ldexp(x, -exponent), b = ldexp(y, -exponent);
  des_wide square = des_wide_add(des_exact_product(a, a), des_exact_product(b, b));
  return square.high == 0 ? 0 : des_wide_round_shifted(des_wide_sqrt(square), exponent);
}
