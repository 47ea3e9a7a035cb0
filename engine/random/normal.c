/* The normal, truncated or not, and the lognormal.
 *
 * A truncated normal is anchor + step * y. The anchor is the allowed point nearest to the mean, the step is sd or -sd,
 * and y has density exp(-slope * y - y^2 / 2) between `from` and `to`, where slope >= 0 is the anchor's distance from
 * the mean in sd. Measuring from the anchor keeps every digit, however far out in a tail the bounds lie. */
#include "random/families.h"

enum { MEAN, SD, MIN, MAX };

static double upper_bound(const des_distribution *d) { return des_given(d, MAX) ? d->given[MAX] : INFINITY; }

static double sample_normal(des_distribution *d) {
  return d->given[MEAN] + d->given[SD] * des_standard_normal(d->stream);
}

static double from_anchor(const des_distribution *d, double y) {
  return des_clamp(d->normal.anchor + d->normal.step * y, d->least, upper_bound(d));
}

/* Each of the next three keeps about half of its proposals, or more. */
static double sample_wide_middle(des_distribution *d) {
  for (;;) {
    double y = des_standard_normal(d->stream);
    if (y >= d->normal.from && y <= d->normal.to) return from_anchor(d, y);
  }
}

static double sample_narrow_middle(des_distribution *d) {
  for (;;) {
    double y = d->normal.from + (d->normal.to - d->normal.from) * des_uniform(d->stream);
    if (2 * des_standard_exponential(d->stream) > y * y) return from_anchor(d, y);
  }
}

/* Robert's exponential proposal, cut off at the far bound. */
static double sample_one_side(des_distribution *d) {
  double rate = d->normal.rate, mass = d->normal.mass;
  assert(d->normal.from == 0 && rate >= 1);
  for (;;) {
    double y = -des_log1p(-mass * des_uniform(d->stream)) / rate, miss = y - 1 / rate;
    if (2 * des_standard_exponential(d->stream) > miss * miss) return from_anchor(d, y);
  }
}

static void prepare_one_side(des_distribution *d) {
  d->normal.rate = d->normal.slope / 2 + des_hypot(d->normal.slope / 2, 1);
  d->normal.mass = -des_expm1(-d->normal.rate * d->normal.to);
  d->sample = sample_one_side;
}

static des_status prepare_normal(des_distribution *d) {
  double mean = d->given[MEAN], sd = d->given[SD];
  double min = des_given(d, MIN) ? d->given[MIN] : -INFINITY, max = upper_bound(d);
  if (min == INFINITY) return des_refuse_parameter(d, MIN, "finite");
  if (max == -INFINITY) return des_refuse_parameter(d, MAX, "finite");
  DES_TRY(des_check_order(d, MIN, MAX));
  double anchor = des_clamp(mean, min, max);
  if (sd == 0 && anchor != mean) return des_refuse_parameter(d, MEAN, "from min to max when sd is 0");
  if (sd == 0 || min == max || isinf((anchor - mean) / sd)) {
    d->least = anchor;
    d->sample = des_sample_least;
    return DES_OK;
  }
  bool downwards = anchor == max;
  d->least = min;
  d->normal.anchor = anchor;
  d->normal.step = downwards ? -sd : sd;
  d->normal.slope = fabs(anchor - mean) / sd;
  d->normal.from = downwards ? 0 : (min - anchor) / sd;
  d->normal.to = (downwards ? anchor - min : max - anchor) / sd;
  assert(d->normal.from <= 0 && d->normal.to >= 0);
  if (isinf(min) && isinf(max))
    d->sample = sample_normal;
  else if (d->normal.slope > 0)
    prepare_one_side(d);
  else
    d->sample = d->normal.to - d->normal.from > 2.5 ? sample_wide_middle : sample_narrow_middle;
  return DES_OK;
}

const double des_gauss_nodes[] = {-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831, 0.906179845938664};
const double des_gauss_weights[] = {0.23692688505618908, 0.47862867049936647, 0.5688888888888889, 0.47862867049936647,
                                    0.23692688505618908};

/* The closed forms cancel in a tail and between close bounds. Five-point Gauss-Legendre panels, over the range where
 * the density is above e^-50 of its peak, are good to rounding error everywhere. */
static des_moments truncated_moments(const des_distribution *d) {
  const int panels = 128;
  double slope = d->normal.slope, reach = 50 / (slope / 2 + des_hypot(slope / 2, 5));
  double from = fmax(d->normal.from, -reach), width = fmin(d->normal.to, reach) - from;
  if (width == 0) return (des_moments){d->normal.anchor, 0};
  double mass = 0, first = 0, second = 0;
  for (int panel = 0; panel < panels; panel++) {
    for (size_t i = 0; i < DES_GAUSS_POINTS; i++) {
      double share = from / width + (panel + (des_gauss_nodes[i] + 1) / 2) / panels, y = share * width;
      double weight = des_gauss_weights[i] * des_exp(-y * (slope + y / 2));
      mass += weight;
      first += weight * share;
      second += weight * share * share;
    }
  }
  double centre = d->normal.from == -d->normal.to ? 0 : first / mass, unit = d->normal.step * width;
  return (des_moments){d->normal.anchor + unit * centre, unit * (second / mass - centre * centre) * unit};
}

static des_moments normal_moments(const des_distribution *d) {
  if (d->sample == des_sample_least) return (des_moments){d->least, 0};
  if (d->normal.from < -10 && d->normal.to > 10) return (des_moments){d->given[MEAN], d->given[SD] * d->given[SD]};
  return truncated_moments(d);
}

const des_family des_normal_family = {
    .name = "normal",
    .usage = "{mean, sd}, and min or max to truncate it",
    .parameters = {"mean", "sd", "min", "max"},
    .domains = {DES_FINITE, DES_NOT_NEGATIVE, DES_ANY, DES_ANY},
    .forms = {DES_FIRST | DES_SECOND, DES_FIRST | DES_SECOND | DES_THIRD, DES_FIRST | DES_SECOND | DES_FOURTH,
              DES_FIRST | DES_SECOND | DES_THIRD | DES_FOURTH},
    .prepare = prepare_normal,
    .moments = normal_moments,
};

enum { MU = 2, SIGMA };

static double sample_lognormal(des_distribution *d) {
  return des_exp(d->lognormal.mu + d->lognormal.sigma * des_standard_normal(d->stream));
}

static des_status prepare_lognormal(des_distribution *d) {
  if (des_given(d, MU)) {
    d->lognormal.mu = d->given[MU];
    d->lognormal.sigma = d->given[SIGMA];
  } else {
    double spread = d->given[SD] / d->given[MEAN], log_variance = des_log1p(spread * spread);
    if (spread > 1e150) return des_refuse_parameter(d, SD, "at most 1e150 times the mean");
    d->lognormal.mu = des_log(d->given[MEAN]) - log_variance / 2;
    d->lognormal.sigma = sqrt(log_variance);
  }
  d->sample = sample_lognormal;
  if (d->lognormal.sigma == 0) {
    d->least = des_given(d, MU) ? des_exp(d->given[MU]) : d->given[MEAN];
    d->sample = des_sample_least;
  }
  return DES_OK;
}

static des_moments lognormal_moments(const des_distribution *d) {
  if (!des_given(d, MU)) return (des_moments){d->given[MEAN], d->given[SD] * d->given[SD]};
  double mu = d->given[MU], log_variance = d->given[SIGMA] * d->given[SIGMA];
  double variance = log_variance > 0 ? des_exp(2 * (mu + log_variance)) * -des_expm1(-log_variance) : 0;
  return (des_moments){des_exp(mu + log_variance / 2), variance};
}

const des_family des_lognormal_family = {
    .name = "lognormal",
    .usage = "{mean, sd} of the draws or {mu, sigma} of their logarithms",
    .parameters = {"mean", "sd", "mu", "sigma"},
    .domains = {DES_POSITIVE, DES_NOT_NEGATIVE, DES_FINITE, DES_NOT_NEGATIVE},
    .forms = {DES_FIRST | DES_SECOND, DES_THIRD | DES_FOURTH},
    .prepare = prepare_lognormal,
    .moments = lognormal_moments,
};
