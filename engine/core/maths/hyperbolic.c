/* e^x - 1, and the hyperbolic functions, which are written in terms of it so that nothing cancels near 0. */
#include <assert.h>

#include "core/maths.h"
#include "core/maths/wide.h"

/* Beyond this, 1 is lost beside e^x. */
#define LARGE 50

static des_wide plus(des_wide x, double y) { return des_wide_add(x, des_widen(y)); }

static des_wide wide_expm1(double x) {
  assert(fabs(x) <= LARGE);
  if (fabs(x) < 0x1p-12) return des_exact_ordered_sum(x, x * x * (0.5 + x * (1.0 / 6 + x * (1.0 / 24 + x / 120))));
  int exponent;
  des_wide power = des_wide_exp(des_widen(x), &exponent);
  return plus(des_wide_shift(power, exponent), -1);
}

double des_expm1(double x) {
  if (x == 0) return x;
  return fabs(x) <= LARGE ? wide_expm1(x).high : des_exp(x) - 1;
}

/* e^x / 2, which is finite a little further than e^x is. */
static double half_exp(double x) {
  if (!(x < 750)) return x * INFINITY;
  int exponent;
  des_wide power = des_wide_exp(des_widen(x), &exponent);
  return ldexp(power.high, exponent - 1);
}

double des_sinh(double x) {
  double size = fabs(x);
  if (size < 0x1p-30) return x;
  if (!(size <= LARGE)) return copysign(half_exp(size), x);
  des_wide growth = wide_expm1(size);
  return copysign(des_wide_add(growth, des_wide_divide(growth, plus(growth, 1))).high / 2, x);
}

double des_cosh(double x) {
  double size = fabs(x);
  if (!(size <= LARGE)) return half_exp(size);
  des_wide power = plus(wide_expm1(size), 1);
  return des_wide_add(power, des_wide_divide(des_widen(1), power)).high / 2;
}

double des_tanh(double x) {
  if (!(fabs(x) >= 0x1p-30)) return x;
  des_wide growth = wide_expm1(fmin(2 * fabs(x), LARGE));
  return copysign(des_wide_divide(growth, plus(growth, 2)).high, x);
}
