/* The circular functions and their inverses.
 *
 * An angle is first reduced to whole quarter turns and a rest within pi / 4 of 0. The rest is a multiple of 1/64,
 * whose sine and cosine are in a table, plus a small angle, for which a few terms of Taylor's series do. The inverse
 * functions all find the angle of a point, likewise from a table of slopes and a short series. */
#include <assert.h>

#include "core/maths.h"
#include "core/maths/tables.h"

/* Below this, the sine and the tangent of an angle round to the angle. */
#define TINY 0x1p-30

typedef struct angle {
  unsigned quarters;
  des_wide rest;
} angle;

/* 32 bits of 2 / pi, the first of which is worth 2^-place. */
static uint64_t two_over_pi_from(int place) {
  size_t at = (size_t)place + 63;
  assert(at / 32 + 1 < DES_COUNT(des_two_over_pi));
  uint64_t both = (uint64_t)des_two_over_pi[at / 32] << 32 | des_two_over_pi[at / 32 + 1];
  return both << at % 32 >> 32;
}

/* Payne and Hanek's reduction. x is a whole number of 53 bits times a power of two. In its product with 2 / pi, the
 * early bits of 2 / pi give only whole turns, and the late ones too little to matter, so 192 bits do for any x. The
 * product is made modulo 2^192, where its top two bits count the quarter turns. */
static angle reduce(double x) {
  assert(x >= 0 && isfinite(x));
  if (x <= des_half_pi.high / 2) return (angle){0, des_widen(x)};
  enum { WORDS = 6 };
  int exponent;
  uint64_t whole = (uint64_t)(int64_t)(frexp(x, &exponent) * 0x1p53), carry = 0;
  uint32_t product[WORDS]; /* the most significant first */
  for (int i = WORDS - 1; i >= 0; i--) {
    uint64_t word = two_over_pi_from(exponent - 54 + 32 * i), low = word * (uint32_t)whole + (uint32_t)carry;
    product[i] = (uint32_t)low;
    carry = (carry >> 32) + (low >> 32) + word * (whole >> 32);
  }
  unsigned quarters = ((product[0] >> 29) + 1) / 2;
  double unit = 0x1p-30;
  des_wide fraction = des_widen(product[0] * unit - quarters);
  for (int i = 1; i < WORDS - 1; i++) {
    unit *= 0x1p-32;
    des_wide sum = des_exact_ordered_sum(fraction.high, product[i] * unit);
    fraction = (des_wide){sum.high, sum.low + fraction.low};
  }
  return (angle){quarters, des_wide_multiply(fraction, des_half_pi)};
}

/* The nearest entry of a table with DES_UNIT_STEPS to the unit. */
static int nearest_step(double x) { return ((int)(x * (2 * DES_UNIT_STEPS)) + 1) / 2; }

/* value * cos(h) + slope * sin(h), for an h within 1/128 of 0. */
static des_wide advance(des_wide value, des_wide slope, des_wide h) {
  double h2 = h.high * h.high;
  double cosine_less_1 = -h2 * (0.5 - h2 * (1.0 / 24 - h2 * (1.0 / 720))) - h.high * h.low;
  double sine_less_h = -h.high * h2 * (1.0 / 6 - h2 * (1.0 / 120 - h2 * (1.0 / 5040)));
  des_wide line = des_wide_add(value, des_wide_multiply(slope, h));
  return des_exact_ordered_sum(line.high, line.low + value.high * cosine_less_1 + slope.high * sine_less_h);
}

static des_wide sine(angle x) {
  des_wide size = x.rest.high < 0 ? des_wide_negate(x.rest) : x.rest;
  int step = nearest_step(size.high);
  assert(step < (int)DES_COUNT(des_sines));
  des_wide h = des_exact_ordered_sum(size.high - (double)step / DES_UNIT_STEPS, size.low);
  des_wide value = x.quarters % 2 ? advance(des_cosines[step], des_wide_negate(des_sines[step]), h)
                                  : advance(des_sines[step], des_cosines[step], h);
  if (x.quarters % 2 == 0 && x.rest.high < 0) value = des_wide_negate(value);
  return x.quarters % 4 >= 2 ? des_wide_negate(value) : value;
}

static des_wide cosine(angle x) { return sine((angle){x.quarters + 1, x.rest}); }

double des_sin(double x) {
  if (fabs(x) < TINY) return x;
  return isfinite(x) ? copysign(1, x) * sine(reduce(fabs(x))).high : NAN;
}

double des_cos(double x) { return isfinite(x) ? cosine(reduce(fabs(x))).high : NAN; }

double des_tan(double x) {
  if (fabs(x) < TINY) return x;
  if (!isfinite(x)) return NAN;
  angle reduced = reduce(fabs(x));
  return copysign(1, x) * des_wide_divide(sine(reduced), cosine(reduced)).high;
}

/* atan(slope) = atan(c) + atan(u), where u = (slope - c) / (1 + slope * c). */
static des_wide arctangent(des_wide slope) {
  assert(slope.high >= 0 && slope.high <= 1 + TINY);
  int step = nearest_step(slope.high);
  des_wide c = des_widen((double)step / DES_UNIT_STEPS);
  des_wide u = des_wide_divide(des_wide_subtract(slope, c), des_wide_add(des_widen(1), des_wide_multiply(slope, c)));
  double u2 = u.high * u.high;
  u.low -= u.high * u2 * (1.0 / 3 - u2 * (0.2 - u2 * (1.0 / 7 - u2 * (1.0 / 9))));
  return des_wide_add(des_arctangents[step], u);
}

/* The angle, from 0 to pi, of a point other than the origin. `up` is not negative. */
static double angle_of(des_wide up, des_wide across) {
  des_wide along = across.high < 0 ? des_wide_negate(across) : across;
  des_wide acute = up.high <= along.high ? arctangent(des_wide_divide(up, along))
                                         : des_wide_subtract(des_half_pi, arctangent(des_wide_divide(along, up)));
  return across.high < 0 ? des_wide_subtract(des_wide_add(des_half_pi, des_half_pi), acute).high : acute.high;
}

double des_atan2(double y, double x) {
  if (isnan(x) || isnan(y)) return NAN;
  if (y == 0) return signbit(x) ? copysign(2 * des_half_pi.high, y) : y;
  if (isinf(x) || isinf(y)) return des_atan2(copysign(isinf(y) ? 1 : 0, y), copysign(isinf(x) ? 1 : 0, x));
  if (x > 0 && fabs(y / x) < 0x1p-60) return y / x;
  int exponent;
  frexp(fmax(fabs(x), fabs(y)), &exponent);
  return copysign(angle_of(des_widen(ldexp(fabs(y), -exponent)), des_widen(ldexp(x, -exponent))), y);
}

/* sqrt(1 - x^2) */
static des_wide other_side(double x) {
  return des_wide_sqrt(des_wide_multiply(des_exact_sum(1, x), des_exact_sum(1, -x)));
}

double des_asin(double x) {
  if (fabs(x) < TINY) return x;
  return fabs(x) <= 1 ? copysign(angle_of(des_widen(fabs(x)), other_side(x)), x) : NAN;
}

double des_acos(double x) { return fabs(x) <= 1 ? angle_of(other_side(x), des_widen(x)) : NAN; }
