/* Every family is a rising or falling function of a variable t whose density has a concave logarithm: t is the value
 * itself for the normal and the counts, its logarithm for the gamma, its logit for the beta. That stays true of any
 * range of t, so one sampler and one quadrature serve every truncation, however far out in a tail.
 *
 * Let the log density have fallen by 1 at a distance r from the mode, but not at r / 2. By concavity it has fallen by s
 * at s * r, so an envelope that is flat as far as r and exponential beyond keeps over a fifth of its proposals. */
#include "random/hump.h"

#include "random/families.h"

static double flat(const des_hump *hump, double t) { return (void)hump, (void)t, 0; }

static double falling(const des_hump *hump, double t) { return -hump->shape * t; }

static double bell(const des_hump *hump, double t) { return -t * (hump->shape + t / 2); }

static double tent(const des_hump *hump, double t) {
  double top = hump->shape;
  return t == top ? 0 : des_log(t < top ? t / top : (1 - t) / (1 - top));
}

static double log_of_gamma(const des_hump *hump, double t) { return hump->shape * (t - des_expm1(t)); }

static double softplus(double t) { return fmax(t, 0) + des_log1p(des_exp(-fabs(t))); }

static double logit_of_beta(const des_hump *hump, double t) {
  return -hump->of->beta.alpha * softplus(-t) - hump->of->beta.beta * softplus(t);
}

static double count(const des_hump *hump, double t) { return des_count_log_weight(hump->of, t); }

static des_hump straight(double (*log_density)(const des_hump *, double), double shape, double offset, double unit,
                         double to) {
  return (des_hump){.log_density = log_density, .shape = shape, .offset = offset, .unit = unit, .rate = 1, .to = to};
}

static des_hump logarithmic(double (*log_density)(const des_hump *, double), double shape, double unit, double rate) {
  des_hump hump = straight(log_density, shape, 0, unit, INFINITY);
  hump.warp = DES_EXPONENTIAL;
  hump.rate = rate;
  hump.from = log_density == falling ? 0 : -INFINITY;
  return hump;
}

des_hump des_exponential_hump(double mean) { return logarithmic(log_of_gamma, 1, mean, 1); }

static des_hump whole_hump(const des_distribution *d) {
  const double *given = d->given;
  if (d->family == &des_integer_family) return straight(flat, 0, given[0], 1, given[1] - given[0]);
  if (d->family == &des_geometric_family) return straight(falling, d->geometric_rate, 1, 1, INFINITY);
  bool is_poisson = d->family == &des_poisson_family, counts_failures = !is_poisson && given[1] > 0.5;
  des_hump hump =
      straight(count, 0, counts_failures ? given[0] : 0, counts_failures ? -1 : 1, is_poisson ? INFINITY : given[0]);
  hump.mode = floor(is_poisson ? given[0] : (given[0] + 1) * d->counts.p);
  return hump;
}

static des_hump real_hump(const des_distribution *d) {
  const des_family *family = d->family;
  const double *given = d->given;
  if (family == &des_exponential_family) return des_exponential_hump(des_distribution_mean(d));
  if (family == &des_uniform_family) return straight(flat, 0, given[0], given[1] - given[0], 1);
  if (family == &des_weibull_family) return logarithmic(log_of_gamma, 1, given[1], d->weibull_power);
  if (family == &des_pareto_family) return logarithmic(falling, given[0], given[1], 1);
  if (family == &des_lognormal_family) return logarithmic(bell, 0, des_exp(d->lognormal.mu), d->lognormal.sigma);
  if (family == &des_gamma_family || family == &des_erlang_family)
    return logarithmic(log_of_gamma, d->gamma.shape, d->gamma.shape * d->gamma.scale, 1);
  des_hump hump;
  if (family == &des_triangular_family) {
    hump = straight(tent, (given[1] - given[0]) / (given[2] - given[0]), given[0], given[2] - given[0], 1);
    hump.mode = hump.shape;
  } else if (family == &des_normal_family) {
    hump = straight(bell, d->normal.slope, d->normal.anchor, d->normal.step, d->normal.to);
    hump.from = d->normal.from;
  } else {
    assert(family == &des_beta_family || family == &des_pert_family);
    hump = straight(logit_of_beta, 0, d->beta.min, d->beta.max - d->beta.min, INFINITY);
    hump.warp = DES_LOGISTIC;
    hump.from = -INFINITY;
    hump.mode = des_log(d->beta.alpha) - des_log(d->beta.beta);
  }
  return hump;
}

des_hump des_hump_of(const des_distribution *d) {
  bool is_whole = d->family->draws == DES_DRAWS_INTEGERS;
  des_hump hump = is_whole ? whole_hump(d) : real_hump(d);
  hump.is_whole = is_whole;
  hump.of = d;
  return hump;
}

double des_hump_value(const des_hump *hump, double t) {
  if (hump->warp == DES_EXPONENTIAL) t = des_exp(hump->rate * t);
  if (hump->warp == DES_LOGISTIC) t = 1 / (1 + des_exp(-t));
  return hump->offset + hump->unit * t;
}

double des_hump_place(const des_hump *hump, double value) {
  double x = (value - hump->offset) / hump->unit;
  if (hump->warp == DES_STRAIGHT) return x;
  if (x <= 0) return -INFINITY;
  if (hump->warp == DES_EXPONENTIAL) return des_log(x) / hump->rate;
  return x >= 1 ? INFINITY : des_log(x) - des_log1p(-x);
}

/* Below, `sign` is -1 or 1 for a side of the mode, and a distance is from the mode. A whole number stands for all that
 * rounds to it. */
static double half_cell(const des_hump *hump) { return hump->is_whole ? 0.5 : 0; }

static double room_on(const des_hump *hump, int sign) {
  return sign < 0 ? hump->mode - hump->from : hump->to - hump->mode;
}

static double place_at(const des_hump *hump, int sign, double distance) {
  return des_clamp(hump->mode + sign * distance, hump->from, hump->to);
}

static double fall_at(const des_hump *hump, int sign, double distance) {
  return hump->peak - hump->log_density(hump, place_at(hump, sign, distance));
}

static struct des_hump_side envelope(const des_hump *hump, int sign) {
  double room = room_on(hump, sign), reach = 1;
  while (reach < room && fall_at(hump, sign, reach) < 1) reach *= 2;
  if (reach > 0x1p1000) return (struct des_hump_side){.area = INFINITY};
  while (!hump->is_whole && fall_at(hump, sign, reach / 2) >= 1) reach /= 2;
  double flat_part = fmin(reach, room) + half_cell(hump), decay = reach < room ? reach : 0;
  return (struct des_hump_side){flat_part, decay, flat_part + decay * des_exp(-1)};
}

double des_hump_sample(const des_hump *hump, des_stream *stream) {
  for (;;) {
    double distance = des_uniform(stream) * (hump->sides[0].area + hump->sides[1].area), envelope_fall = 0;
    int sign = distance < hump->sides[0].area ? -1 : 1;
    const struct des_hump_side *side = &hump->sides[sign > 0];
    if (sign > 0) distance -= hump->sides[0].area;
    if (distance > side->flat) {
      double beyond = des_standard_exponential(stream);
      distance = side->flat + beyond * side->decay;
      envelope_fall = 1 + beyond;
    }
    if (hump->is_whole) distance = floor(distance + 0.5);
    if (distance <= room_on(hump, sign) &&
        fall_at(hump, sign, distance) - envelope_fall <= des_standard_exponential(stream))
      return des_hump_value(hump, place_at(hump, sign, distance));
  }
}

/* Beyond a fall of NEGLIGIBLE nothing counts. Counts that spread wider than WIDEST_SUMMED are integrated, not summed.
 */
enum { NEGLIGIBLE = 45, WIDEST_SUMMED = 4096, MOST_PANELS = 20000 };

static void add_point(const des_hump *hump, int sign, double distance, double width, des_blend *blend) {
  double value = des_hump_value(hump, hump->mode + sign * distance);
  des_blend_add(blend, width * des_exp(-fall_at(hump, sign, distance)), (des_moments){value, 0});
}

/* Gauss-Legendre panels, each so short that neither the density nor the value changes much within it. `growth` is how
 * fast the logarithm of the value rises, on a side where large values outweigh their small chances. */
static void integrate_side(const des_hump *hump, int sign, double growth, des_blend *blend) {
  double room = room_on(hump, sign) + half_cell(hump), at = 0, fall = 0, step = hump->sides[sign > 0].flat / 4;
  for (int panel = 0; panel < MOST_PANELS && at < room && fall < NEGLIGIBLE + 2 * growth * at; panel++) {
    double longest = growth > 0 ? 0.25 / fmax(growth, 1) : fmax(0.25 / fmax(hump->rate, 1), at / 8);
    step = fmin(fmin(2 * step, room - at), hump->warp == DES_STRAIGHT ? INFINITY : longest);
    while (step > 0 && fall_at(hump, sign, at + step) > fall + 1) step /= 2;
    if (at + step == at) return;
    for (size_t i = 0; i < DES_GAUSS_POINTS; i++)
      add_point(hump, sign, at + step * (des_gauss_nodes[i] + 1) / 2, step * des_gauss_weights[i] / 2, blend);
    fall = fall_at(hump, sign, at += step);
  }
}

static void sum_side(const des_hump *hump, int sign, des_blend *blend) {
  for (int k = sign < 0; k <= room_on(hump, sign) && fall_at(hump, sign, k) < NEGLIGIBLE; k++)
    add_point(hump, sign, k, 1, blend);
}

static des_blend measure(des_hump *hump, double growth) {
  hump->mode = des_clamp(hump->mode, hump->from, hump->to);
  hump->peak = hump->log_density(hump, hump->mode);
  des_blend blend = {0};
  if (!isfinite(hump->peak)) return blend;
  for (int sign = -1; sign <= 1; sign += 2) hump->sides[sign > 0] = envelope(hump, sign);
  if (isinf(hump->sides[0].area + hump->sides[1].area)) return blend; /* too flat to measure in doubles */
  bool is_summed = hump->is_whole && hump->sides[0].flat + hump->sides[1].flat <= WIDEST_SUMMED;
  for (int sign = -1; sign <= 1; sign += 2)
    if (is_summed)
      sum_side(hump, sign, &blend);
    else
      integrate_side(hump, sign, sign > 0 ? growth : 0, &blend);
  if (hump->is_whole && !is_summed) blend.moments.variance -= 1.0 / 12; /* Sheppard's correction */
  return blend;
}

double des_hump_cut(des_hump *hump, double from, double to, des_moments *moments) {
  double whole = measure(hump, 0).weight, whole_peak = hump->peak;
  hump->from = fmax(hump->from, from);
  hump->to = fmin(hump->to, to);
  if (hump->from > hump->to || hump->from == INFINITY || hump->to == -INFINITY) return 0;
  /* The moments of an endless Pareto tail may be infinite, which no quadrature finds. */
  bool is_pareto = hump->log_density == falling && !hump->is_whole && isinf(hump->to);
  des_blend kept = measure(hump, hump->warp == DES_EXPONENTIAL && !is_pareto ? hump->rate : 0);
  *moments = is_pareto ? des_pareto_moments(hump->shape, des_hump_value(hump, hump->from)) : kept.moments;
  double share = kept.weight / whole * des_exp(hump->peak - whole_peak);
  return share > 0 && isfinite(share) ? share : 0;
}
