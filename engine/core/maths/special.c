/* The gamma function and the complementary error function. No draw waits on their series, so those are simply summed
 * in wide numbers. DLMF is NIST's Digital Library of Mathematical Functions. */
#include "core/maths.h"
#include "core/maths/tables.h"

/* From here on, seven terms of Stirling's series give 70 bits. Below it, factorials are exact in a double. */
#define STIRLING_FROM 24

/* DLMF 5.11.1 */
static des_wide log_gamma(des_wide x) {
  double r = 1 / (x.high * x.high);
  double late = 1.0 / 1680 - r * (1.0 / 1188 - r * (691.0 / 360360 - r / 156));
  des_wide series = des_wide_divide(des_exact_sum(1, -12 * r * (1.0 / 360 - r * (1.0 / 1260 - r * late))),
                                    des_wide_multiply(des_widen(12), x));
  des_wide leading = des_wide_subtract(des_wide_multiply(des_wide_add(x, des_widen(-0.5)), des_wide_log(x)), x);
  return des_wide_add(leading, des_wide_add(des_log_root_two_pi, series));
}

static double factorial(int n) {
  double product = 1;
  for (int i = 2; i <= n; i++) product *= i;
  return product;
}

double des_tgamma(double x) {
  if (!(x > 0)) return NAN;
  if (x < 0x1p-70) return 1 / x;
  if (x > 172) return INFINITY;
  if (x < STIRLING_FROM && x == floor(x)) return factorial((int)x - 1);
  /* gamma(x) = gamma(x + 1) / x */
  des_wide raised = des_widen(x), divisor = des_widen(1);
  for (; raised.high < STIRLING_FROM; raised = des_wide_add(raised, des_widen(1)))
    divisor = des_wide_multiply(divisor, raised);
  int exponent;
  des_wide power = des_wide_exp(log_gamma(raised), &exponent);
  return ldexp(des_wide_divide(power, divisor).high, exponent);
}

/* erf(x) * sqrt(pi) * e^(x^2), for a small x (DLMF 7.6.2). */
static des_wide error_series(double x) {
  des_wide term = des_widen(2 * x), sum = term, growth = des_exact_product(2 * x, x);
  for (int n = 1; n < 40; n++) {
    term = des_wide_divide(des_wide_multiply(term, growth), des_widen(2 * n + 1));
    sum = des_wide_add(sum, term);
  }
  return sum;
}

/* erfc(x) * sqrt(pi) * e^(x^2), for an x of at least 1.5 (DLMF 7.9.1). */
static des_wide error_fraction(double x) {
  des_wide below = des_widen(x);
  for (int n = 160; n > 0; n--) below = des_wide_add(des_widen(x), des_wide_divide(des_widen(n / 2.0), below));
  return des_wide_divide(des_widen(1), below);
}

double des_erfc(double x) {
  if (isnan(x)) return x;
  if (fabs(x) > 28) return x > 0 ? 0 : 2;
  int exponent;
  des_wide bell = des_wide_divide(des_wide_exp(des_exact_product(-x, x), &exponent), des_root_pi);
  if (fabs(x) < 1.5)
    return des_wide_subtract(des_widen(1), des_wide_shift(des_wide_multiply(bell, error_series(x)), exponent)).high;
  des_wide tail = des_wide_multiply(bell, error_fraction(fabs(x)));
  return x > 0 ? des_wide_round_shifted(tail, exponent)
               : des_wide_subtract(des_widen(2), des_wide_shift(tail, exponent)).high;
}
