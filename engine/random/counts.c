/* Families of whole numbers. Their parameters are limited so that every draw fits a 64-bit integer.
 *
 * A Poisson or a binomial with a small mean is drawn by inversion: the chances of 0, 1, 2 and so on are taken from a
 * uniform draw until it is used up. That takes as many steps as the mean, so a large mean is drawn by rejection: a
 * count is proposed from a "hat", a curve that lies above every chance, and kept in proportion to its chance. Most
 * proposals fall where they are sure to be kept, and need no logarithm. */
#include "random/families.h"

static double sample_integer(des_distribution *d) {
  int64_t min = (int64_t)d->given[0], max = (int64_t)d->given[1];
  return (double)(min + (int64_t)des_uniform_below(d->stream, (uint64_t)(max - min) + 1));
}

static des_status prepare_integer(des_distribution *d) {
  d->least = d->given[0];
  d->sample = sample_integer;
  return des_check_order(d, 0, 1);
}

static des_moments integer_moments(const des_distribution *d) {
  double width = d->given[1] - d->given[0];
  return (des_moments){(d->given[0] + d->given[1]) / 2, width * (width + 2) / 12};
}

const des_family des_integer_family = {
    .name = "integer",
    .usage = "{min, max}",
    .parameters = {"min", "max"},
    .domains = {DES_WHOLE, DES_WHOLE},
    .forms = {DES_FIRST | DES_SECOND},
    .draws = DES_DRAWS_INTEGERS,
    .prepare = prepare_integer,
    .moments = integer_moments,
};

static double sample_bernoulli(des_distribution *d) { return des_uniform(d->stream) < d->given[0]; }

static des_status prepare_bernoulli(des_distribution *d) {
  d->least = d->given[0] == 1;
  d->sample = sample_bernoulli;
  return DES_OK;
}

static des_moments bernoulli_moments(const des_distribution *d) {
  return (des_moments){d->given[0], d->given[0] * (1 - d->given[0])};
}

const des_family des_bernoulli_family = {
    .name = "bernoulli",
    .usage = "{p}",
    .parameters = {"p"},
    .domains = {DES_PROBABILITY},
    .forms = {DES_FIRST},
    .draws = DES_DRAWS_BOOLEANS,
    .prepare = prepare_bernoulli,
    .moments = bernoulli_moments,
};

/* Trials up to and including the first success. */
static double sample_geometric(des_distribution *d) {
  return 1 + floor(des_standard_exponential(d->stream) / d->geometric_rate);
}

static des_status prepare_geometric(des_distribution *d) {
  d->least = 1;
  d->geometric_rate = -des_log1p(-d->given[0]);
  d->sample = sample_geometric;
  return d->given[0] < 1e-15 ? des_refuse_parameter(d, 0, "at least 1e-15") : DES_OK;
}

static des_moments geometric_moments(const des_distribution *d) {
  double p = d->given[0];
  return (des_moments){1 / p, (1 - p) / (p * p)};
}

const des_family des_geometric_family = {
    .name = "geometric",
    .usage = "{p}",
    .parameters = {"p"},
    .domains = {DES_PROBABILITY},
    .forms = {DES_FIRST},
    .draws = DES_DRAWS_INTEGERS,
    .prepare = prepare_geometric,
    .moments = geometric_moments,
};

/* Below this mean the Poisson and the binomial are drawn by inversion. From it on, Hörmann's hats are valid. */
#define LARGE_MEAN 10

/* The log of a Poisson probability. For a large k it follows Stirling's series in a form that does not cancel. */
static double log_poisson(double k, double mean) {
  assert(k >= 0 && mean > 0);
  if (k < 20) return k * des_log(mean) - mean - des_log(des_tgamma(k + 1));
  const double two_pi = 6.283185307179586;
  double gap = k - mean, x = 1 / (k * k);
  double correction = (1.0 / 12 - x * (1.0 / 360 - x * (1.0 / 1260 - x / 1680))) / k;
  return gap - k * des_log1p(gap / mean) - des_log(two_pi * k) / 2 - correction;
}

/* Transformed rejection with a squeeze (Hörmann's PTRS and BTRS, 1993). `log_weight` may be off by a constant, which
 * the hat's log_scale then includes. */
static double sample_under_hat(des_distribution *d, double most,
                               double (*log_weight)(const des_distribution *, double)) {
  const des_hat *hat = &d->counts.hat;
  assert(hat->centre >= LARGE_MEAN && hat->a > 0);
  /* Adding the whole part last keeps the fraction's digits under a huge mean. */
  double whole = floor(hat->centre), fraction = hat->centre - whole;
  for (;;) {
    double u = des_uniform(d->stream) - 0.5, v = des_uniform(d->stream), edge = 0.5 - fabs(u);
    double k = whole + floor((2 * hat->a / edge + hat->b) * u + fraction);
    if (k < 0 || k > most) continue;
    if (edge >= 0.07 && v <= hat->sure_below) return k;
    if (des_log(v / (hat->a / (edge * edge) + hat->b)) + hat->log_scale <= log_weight(d, k)) return k;
  }
}

/* Walks up from 0, where chance(k) = chance(k - 1) * (start - (k - 1) * fall) / k. */
static double sample_by_inversion(des_distribution *d, double most, double start, double fall) {
  assert(d->counts.chance_of_0 > 0); /* or it would never end */
  for (;;) {
    double u = des_uniform(d->stream), chance = d->counts.chance_of_0;
    /* Rounding can leave a little of u over when the chances run out. Then it draws again. */
    for (int k = 0; k <= most && chance > 0; k++) {
      if (u <= chance) return k;
      u -= chance;
      chance *= (start - k * fall) / (k + 1);
    }
  }
}

static double poisson_log_weight(const des_distribution *d, double k) { return log_poisson(k, d->given[0]); }

static double sample_poisson(des_distribution *d) {
  double mean = d->given[0];
  return mean < LARGE_MEAN ? sample_by_inversion(d, INFINITY, mean, 0)
                           : sample_under_hat(d, INFINITY, poisson_log_weight);
}

static des_status prepare_poisson(des_distribution *d) {
  double mean = d->given[0];
  if (mean > 1e15) return des_refuse_parameter(d, 0, "at most 1e15");
  d->sample = sample_poisson;
  if (mean < LARGE_MEAN) {
    d->counts.chance_of_0 = des_exp(-mean);
    return DES_OK;
  }
  double b = 0.931 + 2.53 * sqrt(mean);
  d->counts.hat = (des_hat){.a = -0.059 + 0.02483 * b,
                            .b = b,
                            .centre = mean + 0.43,
                            .sure_below = 0.9277 - 3.6224 / (b - 2),
                            .log_scale = des_log(1.1239 + 1.1328 / (b - 3.4))};
  return DES_OK;
}

static des_moments poisson_moments(const des_distribution *d) { return (des_moments){d->given[0], d->given[0]}; }

const des_family des_poisson_family = {
    .name = "poisson",
    .usage = "{mean}",
    .parameters = {"mean"},
    .domains = {DES_NOT_NEGATIVE},
    .forms = {DES_FIRST},
    .draws = DES_DRAWS_INTEGERS,
    .prepare = prepare_poisson,
    .moments = poisson_moments,
};

/* A binomial is two independent Poisson counts, given their sum. */
static double binomial_log_weight(const des_distribution *d, double k) {
  double n = d->given[0], mean = n * d->counts.p;
  return log_poisson(k, mean) + log_poisson(n - k, n - mean);
}

double des_count_log_weight(const des_distribution *d, double k) {
  return d->family == &des_poisson_family ? poisson_log_weight(d, k) : binomial_log_weight(d, k);
}

/* Counts the rarer outcome, whose chance is counts.p. */
static double sample_binomial(des_distribution *d) {
  double n = d->given[0], p = d->counts.p, odds = p / (1 - p);
  double k =
      n * p < LARGE_MEAN ? sample_by_inversion(d, n, n * odds, odds) : sample_under_hat(d, n, binomial_log_weight);
  return d->given[1] > 0.5 ? n - k : k;
}

static des_status prepare_binomial(des_distribution *d) {
  double n = d->given[0], p = fmin(d->given[1], 1 - d->given[1]);
  d->least = d->given[1] == 1 ? n : 0;
  d->counts.p = p;
  d->sample = sample_binomial;
  if (n * p < LARGE_MEAN) {
    d->counts.chance_of_0 = des_exp(n * des_log1p(-p));
    return DES_OK;
  }
  double sd = sqrt(n * p * (1 - p)), b = 1.15 + 2.53 * sd, mode = floor((n + 1) * p);
  d->counts.hat = (des_hat){.a = -0.0873 + 0.0248 * b + 0.01 * p,
                            .b = b,
                            .centre = n * p + 0.5,
                            .sure_below = 0.92 - 4.2 / b,
                            .log_scale = des_log((2.83 + 5.1 / b) * sd) + binomial_log_weight(d, mode)};
  return DES_OK;
}

static des_moments binomial_moments(const des_distribution *d) {
  double mean = d->given[0] * d->given[1];
  return (des_moments){mean, mean * (1 - d->given[1])};
}

const des_family des_binomial_family = {
    .name = "binomial",
    .usage = "{n, p}",
    .parameters = {"n", "p"},
    .domains = {DES_WHOLE_FROM_0, DES_PROBABILITY},
    .forms = {DES_FIRST | DES_SECOND},
    .draws = DES_DRAWS_INTEGERS,
    .prepare = prepare_binomial,
    .moments = binomial_moments,
};
