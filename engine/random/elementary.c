/* Families that are a simple function of one uniform or exponential draw. */
#include "random/families.h"

double des_sample_least(des_distribution *d) { return d->least; }

static des_status prepare_constant(des_distribution *d) {
  d->least = d->given[0];
  d->sample = des_sample_least;
  return DES_OK;
}

static des_moments constant_moments(const des_distribution *d) { return (des_moments){d->least, 0}; }

const des_family des_constant_family = {
    .name = "constant",
    .usage = "{value}",
    .parameters = {"value"},
    .domains = {DES_ANY},
    .forms = {DES_FIRST},
    .draws = DES_DRAWS_GIVEN_VALUES,
    .prepare = prepare_constant,
    .moments = constant_moments,
};

static double exponential_mean(const des_distribution *d) { return des_given(d, 0) ? 1 / d->given[0] : d->given[1]; }

/* des_sample draws the exponential itself. */
static des_status prepare_exponential(des_distribution *d) {
  d->exponential_mean = exponential_mean(d);
  return DES_OK;
}

static des_moments exponential_moments(const des_distribution *d) {
  double mean = exponential_mean(d);
  return (des_moments){mean, mean * mean};
}

const des_family des_exponential_family = {
    .name = "exponential",
    .usage = "{rate} or {mean}",
    .parameters = {"rate", "mean"},
    .domains = {DES_POSITIVE, DES_POSITIVE},
    .forms = {DES_FIRST, DES_SECOND},
    .prepare = prepare_exponential,
    .moments = exponential_moments,
};

static double sample_uniform(des_distribution *d) {
  double min = d->given[0], max = d->given[1];
  return des_clamp(min + (max - min) * des_uniform(d->stream), min, max);
}

static des_status prepare_uniform(des_distribution *d) {
  d->least = d->given[0];
  d->sample = sample_uniform;
  return des_check_order(d, 0, 1);
}

static des_moments uniform_moments(const des_distribution *d) {
  double width = d->given[1] - d->given[0];
  return (des_moments){d->given[0] + width / 2, width * width / 12};
}

const des_family des_uniform_family = {
    .name = "uniform",
    .usage = "{min, max}",
    .parameters = {"min", "max"},
    .domains = {DES_FINITE, DES_FINITE},
    .forms = {DES_FIRST | DES_SECOND},
    .prepare = prepare_uniform,
    .moments = uniform_moments,
};

des_status des_prepare_three_points(des_distribution *d) {
  d->least = d->given[0];
  DES_TRY(des_check_order(d, 0, 2));
  DES_TRY(des_check_order(d, 0, 1));
  return des_check_order(d, 1, 2);
}

static double sample_triangular(des_distribution *d) {
  double min = d->given[0], max = d->given[2], width = max - min;
  double rising = (d->given[1] - min) / width, u = des_uniform(d->stream);
  double x = u < rising ? min + width * sqrt(u * rising) : max - width * sqrt((1 - u) * (1 - rising));
  return des_clamp(x, min, max);
}

static des_status prepare_triangular(des_distribution *d) {
  d->sample = d->given[0] < d->given[2] ? sample_triangular : des_sample_least;
  return des_prepare_three_points(d);
}

static des_moments triangular_moments(const des_distribution *d) {
  double rise = d->given[1] - d->given[0], fall = d->given[2] - d->given[1];
  return (des_moments){d->given[1] + (fall - rise) / 3, (rise * rise + rise * fall + fall * fall) / 18};
}

const des_family des_triangular_family = {
    .name = "triangular",
    .usage = "{min, mode, max}",
    .parameters = {"min", "mode", "max"},
    .domains = {DES_FINITE, DES_FINITE, DES_FINITE},
    .forms = {DES_FIRST | DES_SECOND | DES_THIRD},
    .prepare = prepare_triangular,
    .moments = triangular_moments,
};

static double sample_weibull(des_distribution *d) {
  return d->given[1] * des_pow(des_standard_exponential(d->stream), d->weibull_power);
}

static des_status prepare_weibull(des_distribution *d) {
  d->weibull_power = 1 / d->given[0];
  d->sample = sample_weibull;
  return DES_OK;
}

static des_moments weibull_moments(const des_distribution *d) {
  double x = 1 / d->given[0], first = des_tgamma(1 + x), mean = d->given[1] * first;
  if (x < 1e-3) {
    /* The difference below would cancel. This is the series of log(second / first^2). */
    const double zeta2 = 1.6449340668482264, zeta3 = 1.2020569031595942, zeta4 = 1.0823232337111381,
                 zeta5 = 1.03692775514337;
    double sd = mean * sqrt(des_expm1(x * x * (zeta2 - x * (2 * zeta3 - x * (3.5 * zeta4 - x * 6 * zeta5)))));
    return (des_moments){mean, sd * sd};
  }
  double second = des_tgamma(1 + 2 * x);
  return (des_moments){mean, isinf(second) ? INFINITY : d->given[1] * (second - first * first) * d->given[1]};
}

const des_family des_weibull_family = {
    .name = "weibull",
    .usage = "{shape, scale}",
    .parameters = {"shape", "scale"},
    .domains = {DES_POSITIVE, DES_POSITIVE},
    .forms = {DES_FIRST | DES_SECOND},
    .prepare = prepare_weibull,
    .moments = weibull_moments,
};

static double sample_pareto(des_distribution *d) {
  return d->given[1] * des_exp(des_standard_exponential(d->stream) / d->given[0]);
}

static des_status prepare_pareto(des_distribution *d) {
  d->least = d->given[1];
  d->sample = sample_pareto;
  return DES_OK;
}

des_moments des_pareto_moments(double shape, double scale) {
  if (shape <= 1) return (des_moments){INFINITY, INFINITY};
  double excess = scale / (shape - 1);
  return (des_moments){scale + excess, shape > 2 ? excess * excess * (shape / (shape - 2)) : INFINITY};
}

static des_moments pareto_moments(const des_distribution *d) { return des_pareto_moments(d->given[0], d->given[1]); }

const des_family des_pareto_family = {
    .name = "pareto",
    .usage = "{shape, scale}",
    .parameters = {"shape", "scale"},
    .domains = {DES_POSITIVE, DES_POSITIVE},
    .forms = {DES_FIRST | DES_SECOND},
    .prepare = prepare_pareto,
    .moments = pareto_moments,
};
