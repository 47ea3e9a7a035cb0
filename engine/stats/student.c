/* Student's t distribution. */
#include <desrun/engine/analysis.h>
#include <math.h>

#include "core/maths.h"
#include "stats/incomplete.h"

#define ROOT_PI 1.7724538509055160273
#define ROOT_TWO 1.4142135623730950488

/* Past this the continued fraction loses more digits than a corrected normal distribution does. */
#define MANY_DEGREES 1e7

/* Gamma(a + 1/2) / Gamma(a). For a large `a` the gammas would overflow, and their logarithms cancel. */
static double gamma_half_step(double a) {
  /* Whole degrees keep the C library's gamma, so that intervals keep the last digits that release 0.1.0 gave them. That
   * is 200 arguments, and spec/engine/maths_spec.lua checks that none gives another value on another processor. */
  if (a < 100 && 2 * a == floor(2 * a)) return tgamma(a + 0.5) / tgamma(a);
  if (a < 100) return des_tgamma(a + 0.5) / des_tgamma(a);
  double r = 1 / a;
  return sqrt(a) * des_exp(r * (-1.0 / 8 + r * r * (1.0 / 192 - r * r / 640)));
}

double des_t_tail(double t, double degrees) {
  if (isnan(t) || !(degrees >= 1)) return NAN;
  if (t < 0) return 1 - des_t_tail(-t, degrees);
  if (isinf(t * t)) return 0;
  if (degrees > MANY_DEGREES)
    return des_erfc(t * (1 - 0.25 / degrees) / sqrt(1 + t * t / (2 * degrees)) / ROOT_TWO) / 2;

  double a = degrees / 2, ratio = t * t / degrees;
  double x = 1 / (1 + ratio), rest = ratio / (1 + ratio);
  double front = des_exp(-a * des_log1p(ratio)) * sqrt(rest) * gamma_half_step(a) / ROOT_PI;
  if (rest > 1.5 / (a + 2.5)) return front * des_beta_fraction(a, 0.5, x) / degrees;
  return 0.5 - front * des_beta_fraction(0.5, a, rest);
}

static double density(double t, double degrees) {
  if (degrees > MANY_DEGREES) return des_exp(-t * t / 2) / (ROOT_TWO * ROOT_PI);
  return gamma_half_step(degrees / 2) / (ROOT_PI * sqrt(degrees)) *
         des_exp(-(degrees + 1) / 2 * des_log1p(t * t / degrees));
}

/* Newton's method on the logarithm of the tail, kept inside a bracket. */
static double tail_quantile(double tail, double degrees) {
  double low = 0, high = 2;
  while (des_t_tail(high, degrees) > tail) {
    low = high;
    high *= 2;
  }
  double t = (low + high) / 2;
  for (int step = 0; step < 200; step++) {
    double found = des_t_tail(t, degrees);
    *(found > tail ? &low : &high) = t;
    double next = t + des_log(found / tail) * found / density(t, degrees);
    if (fabs(next - t) <= 1e-9 * t) return next;
    t = next > low && next < high ? next : (low + high) / 2;
  }
  return t;
}

double des_t_quantile(double p, double degrees) {
  if (!(p >= 0 && p <= 1 && degrees >= 1)) return NAN;
  if (p == 0.5) return 0;
  double tail = fmin(p, 1 - p);
  return copysign(tail == 0 ? INFINITY : tail_quantile(tail, degrees), p - 0.5);
}
