/* The gamma, and the families made from it: Erlang, beta and PERT.
 *
 * The cube of a shifted normal draw is very nearly a gamma, and rejecting a few in a hundred makes it exactly one. An
 * Erlang is a gamma with a whole shape. A beta is one gamma's share of the sum of two, and a PERT is a beta stretched
 * from min to max. */
#include "random/families.h"

/* Marsaglia and Tsang's method, for a shape of at least 1. */
static double standard_gamma(des_stream *stream, double shape) {
  assert(shape >= 1);
  double base = shape - 1.0 / 3, step = 1 / (3 * sqrt(base));
  for (;;) {
    double z = des_standard_normal(stream), t = step * z;
    if (t <= -1) continue;
    double u = des_uniform(stream), square = z * z;
    /* The second test is written in t, not in (1 + t)^3, so that it does not cancel for a huge shape. */
    if (u < 1 - 0.0331 * square * square || des_log(u) < square / 2 + base * (3 * (des_log1p(t) - t) - t * t * (3 + t)))
      return base * ((1 + t) * (1 + t) * (1 + t));
  }
}

/* A gamma of a shape below 1 is one of shape + 1, times exp(-exponential / shape). */
static double sample_gamma(des_distribution *d) {
  double shape = d->gamma.shape;
  if (shape >= 1) return d->gamma.scale * standard_gamma(d->stream, shape);
  double larger = standard_gamma(d->stream, shape + 1);
  return d->gamma.scale * (larger * des_exp(-des_standard_exponential(d->stream) / shape));
}

/* The shape comes first and the mean, if given, second. */
static des_status prepare_gamma(des_distribution *d) {
  d->gamma.shape = d->given[0];
  d->gamma.scale = des_given(d, 1) ? d->given[1] / d->given[0] : d->given[2];
  d->sample = sample_gamma;
  return isinf(d->gamma.scale) || d->gamma.scale == 0 ? des_refuse_parameter(d, 0, "nearer in size to the mean")
                                                      : DES_OK;
}

static des_moments gamma_moments(const des_distribution *d) {
  double mean = des_given(d, 1) ? d->given[1] : d->gamma.shape * d->gamma.scale;
  return (des_moments){mean, mean * d->gamma.scale};
}

const des_family des_gamma_family = {
    .name = "gamma",
    .usage = "{shape, scale} or {shape, mean}",
    .parameters = {"shape", "mean", "scale"},
    .domains = {DES_POSITIVE, DES_POSITIVE, DES_POSITIVE},
    .forms = {DES_FIRST | DES_THIRD, DES_FIRST | DES_SECOND},
    .prepare = prepare_gamma,
    .moments = gamma_moments,
};

const des_family des_erlang_family = {
    .name = "erlang",
    .usage = "{k, mean}",
    .parameters = {"k", "mean"},
    .domains = {DES_WHOLE_FROM_1, DES_POSITIVE},
    .forms = {DES_FIRST | DES_SECOND},
    .prepare = prepare_gamma,
    .moments = gamma_moments,
};

/* The ratio of a gamma of shape beta to one of shape alpha. Tiny shapes would make both 0, so the factors that
 * shrink them are divided first, as logarithms. */
static double gamma_ratio(des_stream *stream, double alpha, double beta) {
  double below = standard_gamma(stream, alpha < 1 ? alpha + 1 : alpha);
  double ratio = standard_gamma(stream, beta < 1 ? beta + 1 : beta) / below;
  double smaller = fmin(alpha, beta), excess = 0;
  if (smaller >= 1) return ratio;
  if (alpha < 1) excess += des_standard_exponential(stream) * (smaller / alpha);
  if (beta < 1) excess -= des_standard_exponential(stream) * (smaller / beta);
  return des_exp(des_log(ratio) + excess / smaller);
}

static double sample_beta(des_distribution *d) {
  double share = 1 / (1 + gamma_ratio(d->stream, d->beta.alpha, d->beta.beta));
  assert(share >= 0 && share <= 1);
  return des_clamp(d->beta.min + (d->beta.max - d->beta.min) * share, d->beta.min, d->beta.max);
}

static des_status prepare_beta(des_distribution *d) {
  d->beta.alpha = d->given[0];
  d->beta.beta = d->given[1];
  d->beta.max = 1;
  d->sample = sample_beta;
  for (size_t at = 0; at < 2; at++)
    if (d->given[at] > 1e250) return des_refuse_parameter(d, at, "at most 1e250");
  return DES_OK;
}

static des_moments beta_moments(const des_distribution *d) {
  double total = d->beta.alpha + d->beta.beta, width = d->beta.max - d->beta.min;
  double below = width * (d->beta.alpha / total), above = width * (d->beta.beta / total);
  return (des_moments){d->beta.min + below, below * above / (total + 1)};
}

const des_family des_beta_family = {
    .name = "beta",
    .usage = "{alpha, beta}",
    .parameters = {"alpha", "beta"},
    .domains = {DES_POSITIVE, DES_POSITIVE},
    .forms = {DES_FIRST | DES_SECOND},
    .prepare = prepare_beta,
    .moments = beta_moments,
};

static des_status prepare_pert(des_distribution *d) {
  double min = d->given[0], max = d->given[2], rising = min < max ? (d->given[1] - min) / (max - min) : 0;
  d->beta.alpha = 1 + 4 * rising;
  d->beta.beta = 5 - 4 * rising;
  d->beta.min = min;
  d->beta.max = max;
  d->sample = sample_beta;
  return des_prepare_three_points(d);
}

const des_family des_pert_family = {
    .name = "pert",
    .usage = "{min, mode, max}",
    .parameters = {"min", "mode", "max"},
    .domains = {DES_FINITE, DES_FINITE, DES_FINITE},
    .forms = {DES_FIRST | DES_SECOND | DES_THIRD},
    .prepare = prepare_pert,
    .moments = beta_moments,
};
