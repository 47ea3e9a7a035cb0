#include "stats/law.h"

#include <math.h>
#include <string.h>

#include "core/compiler.h"
#include "core/maths.h"
#include "stats/incomplete.h"

#define LOG_ROOT_TWO_PI 0.91893853320467274178

typedef const des_law_part part;

typedef struct des_law_family {
  const char *name;
  size_t count;
  bool is_positive;                    /* then the last two are asked only about values above 0 */
  double (*constant)(const double *p); /* not finite if the parameters describe no law */
  double (*kernel)(part *law, double x);
  des_tails (*tails)(part *law, double x);
} des_law_family;

static des_tails after_hazard(double hazard) {
  double tail = hazard < 0.5 ? -des_expm1(-hazard) : des_exp(-hazard);
  return hazard < 0.5 ? (des_tails){tail, 1 - tail} : (des_tails){1 - tail, tail};
}

static double exponential_constant(const double *p) { return -des_log(p[0]); }
static double exponential_kernel(part *law, double x) { return -x / law->p[0]; }
static des_tails exponential_tails(part *law, double x) { return after_hazard(x / law->p[0]); }

static double gamma_constant(const double *p) { return p[0] > 0 && p[1] > 0 ? des_gamma_constant(p[0]) : NAN; }
static double gamma_kernel(part *law, double x) {
  return des_gamma_kernel(law->p[0], x / law->p[1] * law->p[0]) - des_log(x);
}
static des_tails gamma_tails(part *law, double x) {
  return des_gamma_tails(law->p[0], law->constant, x / law->p[1] * law->p[0]);
}

/* The Pareto's too. */
static double weibull_constant(const double *p) { return p[1] > 0 ? des_log(p[0]) : NAN; }
static double weibull_kernel(part *law, double x) {
  double power = law->p[0] * des_log(x / law->p[1]);
  return power - des_exp(power) - des_log(x);
}
static des_tails weibull_tails(part *law, double x) { return after_hazard(des_pow(x / law->p[1], law->p[0])); }

static double pareto_kernel(part *law, double x) {
  return x < law->p[1] ? -INFINITY : -law->p[0] * des_log(x / law->p[1]) - des_log(x);
}
static des_tails pareto_tails(part *law, double x) { return after_hazard(fmax(law->p[0] * des_log(x / law->p[1]), 0)); }

static double normal_constant(const double *p) { return -des_log(p[1]) - LOG_ROOT_TWO_PI; }
static double normal_kernel(part *law, double x) {
  double z = (x - law->p[0]) / law->p[1];
  return -z * z / 2;
}
static des_tails normal_tails(part *law, double x) { return des_normal_tails((x - law->p[0]) / law->p[1]); }

static double lognormal_kernel(part *law, double x) {
  double log_x = des_log(x);
  return normal_kernel(law, log_x) - log_x;
}
static des_tails lognormal_tails(part *law, double x) { return normal_tails(law, des_log(x)); }

static double uniform_constant(const double *p) { return -des_log(p[1] - p[0]); }
static double uniform_kernel(part *law, double x) { return x < law->p[0] || x > law->p[1] ? -INFINITY : 0; }
static des_tails uniform_tails(part *law, double x) {
  double min = law->p[0], max = law->p[1], within = fmin(fmax(x, min), max);
  return (des_tails){(within - min) / (max - min), (max - within) / (max - min)};
}

static double triangular_constant(const double *p) {
  return p[0] <= p[1] && p[1] <= p[2] ? des_log(2 / (p[2] - p[0])) : NAN;
}
static double triangular_kernel(part *law, double x) {
  double min = law->p[0], mode = law->p[1], max = law->p[2];
  if (x < min || x > max) return -INFINITY;
  return x < mode ? des_log((x - min) / (mode - min)) : x > mode ? des_log((max - x) / (max - mode)) : 0;
}
static des_tails triangular_tails(part *law, double x) {
  double min = law->p[0], mode = law->p[1], max = law->p[2];
  if (x <= min || x >= max) return (des_tails){x > min, x <= min};
  double gap = x <= mode ? x - min : max - x, tail = gap / (max - min) * gap / (x <= mode ? mode - min : max - mode);
  return x <= mode ? (des_tails){tail, 1 - tail} : (des_tails){1 - tail, tail};
}

static double beta_constant(const double *p) { return p[0] > 0 && p[1] > 0 ? -des_log_beta(p[0], p[1]) : NAN; }
static double beta_kernel(part *law, double x) {
  return x < 1 ? (law->p[0] - 1) * des_log(x) + (law->p[1] - 1) * des_log1p(-x) : -INFINITY;
}
static des_tails beta_tails(part *law, double x) { return des_beta_tails(law->p[0], law->p[1], -law->constant, x); }

static const des_law_family families[] = {
    {"exponential", 1, true, exponential_constant, exponential_kernel, exponential_tails},
    {"gamma", 2, true, gamma_constant, gamma_kernel, gamma_tails},
    {"weibull", 2, true, weibull_constant, weibull_kernel, weibull_tails},
    {"pareto", 2, true, weibull_constant, pareto_kernel, pareto_tails},
    {"lognormal", 2, true, normal_constant, lognormal_kernel, lognormal_tails},
    {"beta", 2, true, beta_constant, beta_kernel, beta_tails},
    {"normal", 2, false, normal_constant, normal_kernel, normal_tails},
    {"uniform", 2, false, uniform_constant, uniform_kernel, uniform_tails},
    {"triangular", 3, false, triangular_constant, triangular_kernel, triangular_tails},
};

bool des_law_choose(des_law *law, const char *family, size_t parameter_count) {
  for (size_t i = 0; i < DES_COUNT(families); i++) {
    if (strcmp(families[i].name, family) != 0) continue;
    size_t own = families[i].count;
    *law = (des_law){.family = &families[i], .parameter_count = parameter_count};
    return parameter_count <= DES_LAW_MOST_PARAMETERS &&
           (parameter_count == own || parameter_count == own + 1 || parameter_count == 2 * own + 1);
  }
  return false;
}

bool des_law_set(des_law *law, const double *parameters) {
  size_t own = law->family->count, parts = law->parameter_count == 2 * own + 1 ? 2 : 1;
  for (size_t i = 0; i < law->parameter_count; i++)
    if (!isfinite(parameters[i])) return false;
  for (size_t i = 0; i < parts; i++) {
    memcpy(law->parts[i].p, parameters + i * own, own * sizeof *parameters);
    law->parts[i].constant = law->family->constant(law->parts[i].p);
    if (!isfinite(law->parts[i].constant)) return false;
  }
  law->shift = law->parameter_count == own + 1 ? parameters[own] : 0;
  law->weight = parts == 2 ? parameters[2 * own] : 1;
  return law->weight > 0 && law->weight <= 1;
}

double des_law_log_density(const des_law *law, double x) {
  const des_law_family *family = law->family;
  x -= law->shift;
  bool takes_zero = !family->is_positive || family->kernel == exponential_kernel;
  if (family->is_positive && x <= 0 && !(x == 0 && takes_zero)) return -INFINITY;
  double first = law->parts[0].constant + family->kernel(&law->parts[0], x);
  if (law->weight == 1) return first;
  double second = law->parts[1].constant + family->kernel(&law->parts[1], x), weight = law->weight;
  return first > second ? first + des_log(weight + (1 - weight) * des_exp(second - first))
                        : second + des_log(1 - weight + weight * des_exp(first - second));
}

des_tails des_law_tails(const des_law *law, double x) {
  x -= law->shift;
  if (law->family->is_positive && x <= 0) return (des_tails){0, 1};
  des_tails first = law->family->tails(&law->parts[0], x);
  if (law->weight == 1) return first;
  des_tails second = law->family->tails(&law->parts[1], x);
  return (des_tails){law->weight * first.below + (1 - law->weight) * second.below,
                     law->weight * first.above + (1 - law->weight) * second.above};
}
