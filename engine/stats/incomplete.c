/* Series and continued fractions from NIST's Digital Library of Mathematical Functions (DLMF), the fractions summed by
 * Lentz's method. */
#include "stats/incomplete.h"

#include <float.h>
#include <math.h>

#include "core/maths.h"

#define LOG_ROOT_TWO_PI 0.91893853320467274178
#define LOG_ROOT_PI 0.57236494292470008707
#define STIRLING_FROM 15
#define MOST_TERMS 10000

/* DLMF 5.11.1 */
static double stirling_series(double x) {
  double y = 1 / (x * x);
  return (1.0 / 12 - y * (1.0 / 360 - y * (1.0 / 1260 - y * (1.0 / 1680 - y / 1188)))) / x;
}

static double log_gamma(double x) {
  double product = 1;
  while (x < STIRLING_FROM) product *= x++;
  return (x - 0.5) * des_log(x) - x + LOG_ROOT_TWO_PI + stirling_series(x) - des_log(product);
}

double des_log_beta(double a, double b) { return log_gamma(a) + log_gamma(b) - log_gamma(a + b); }

double des_gamma_constant(double shape) {
  if (shape < STIRLING_FROM) return shape * des_log(shape) - shape - log_gamma(shape);
  return des_log(shape) / 2 - LOG_ROOT_TWO_PI - stirling_series(shape);
}

double des_gamma_kernel(double shape, double x) {
  double ratio = x / shape, d = ratio - 1;
  if (fabs(d) > 1e-3) return shape * (des_log(ratio) - d);
  return -shape * d * d * (1.0 / 2 - d * (1.0 / 3 - d * (1.0 / 4 - d * (1.0 / 5 - d / 6))));
}

typedef struct fraction {
  double value, c, d;
} fraction;

static double nonzero(double x) { return x != 0 ? x : 1e-300; }

/* Takes in the next a / (b + ...). Returns by what share that changed the value. */
static double extend(fraction *f, double a, double b) {
  f->c = nonzero(b + a / f->c);
  f->d = 1 / nonzero(b + a * f->d);
  f->value *= f->c * f->d;
  return fabs(f->c * f->d - 1);
}

/* DLMF 8.7.1 and 8.9.2. `front` is x^shape e^-x / Gamma(shape). */
static des_tails gamma_tails(double shape, double front, double x) {
  if (!(front > 0)) return (des_tails){x > shape, x <= shape};
  if (x >= shape + 4) {
    fraction f = {x + 1 - shape, x + 1 - shape, 0};
    for (int i = 1; i < MOST_TERMS && extend(&f, i * (shape - i), x + 2 * i + 1 - shape) > 1e-14;) i++;
    return (des_tails){1 - front / f.value, front / f.value};
  }
  double term = 1 / shape, sum = term;
  for (int i = 1; term > sum * 1e-16; i++) sum += term *= x / (shape + i);
  double below = fmin(front * sum, 1);
  return (des_tails){below, 1 - below};
}

des_tails des_normal_tails(double z) {
  double x = z * z / 2, tail = gamma_tails(0.5, sqrt(x) * des_exp(-x - LOG_ROOT_PI), x).above / 2;
  return z < 0 ? (des_tails){tail, 1 - tail} : (des_tails){1 - tail, tail};
}

des_tails des_gamma_tails(double shape, double constant, double x) {
  if (!(x > 0)) return (des_tails){0, 1};
  /* The sums take about sqrt(shape) terms. Wilson and Hilferty's cube root errs by less than 1e-6 here. */
  if (shape > 1e4) return des_normal_tails((des_pow(x / shape, 1.0 / 3) - 1 + 1 / (9 * shape)) * 3 * sqrt(shape));
  return gamma_tails(shape, des_exp(constant + des_gamma_kernel(shape, x)), x);
}

/* DLMF 8.17.22 */
double des_beta_fraction(double a, double b, double x) {
  fraction f = {1, 1, 0};
  for (int step = 1; step < MOST_TERMS; step++) {
    double m = floor(step / 2.0);
    double numerator = step % 2 ? -(a + m) * (a + b + m) : m * (b - m);
    double change = extend(&f, numerator * x / ((a + step - 1) * (a + step)), 1);
    if (step % 2 && change <= DBL_EPSILON) break;
  }
  return 1 / f.value;
}

static double beta_below(double a, double b, double log_beta, double x) {
  return fmin(des_exp(a * des_log(x) + b * des_log1p(-x) - log_beta) / a * des_beta_fraction(a, b, x), 1);
}

des_tails des_beta_tails(double a, double b, double log_beta, double x) {
  if (!(x > 0 && x < 1)) return (des_tails){x >= 1, x < 1};
  bool is_low = x <= (a + 1) / (a + b + 2);
  double tail = is_low ? beta_below(a, b, log_beta, x) : beta_below(b, a, log_beta, 1 - x);
  return is_low ? (des_tails){tail, 1 - tail} : (des_tails){1 - tail, tail};
}
