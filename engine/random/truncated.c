/* Truncation. A list keeps its family and drops the values outside. Anything else is taken apart into pieces, each a
 * single value or a hump, which are cut one by one; a draw picks a piece by the mass that it has left. */
#include "core/sim.h"
#include "core/text.h"
#include "random/composite.h"
#include "random/families.h"
#include "random/hump.h"

enum { MOST_PIECES = 100000 };

typedef struct des_piece {
  double mass_so_far;
  des_linear linear; /* from the hump's values; its shift is the value itself if there is no hump */
  des_hump hump;
} des_piece;

/* Where a part stands in the whole: its chance, what becomes of its values, and which of the results are kept. */
typedef struct setting {
  double chance;
  des_linear linear;
  double min, max;
} setting;

typedef struct cutting {
  des_distribution *result;
  des_blend blend;
} cutting;

static bool is_plain_list(const des_distribution *d) {
  return d->family->takes_lists && d->family->draws == DES_DRAWS_GIVEN_VALUES;
}

double des_piece_count(const des_distribution *d) {
  if (d->parts) return d->piece_count;
  return d->family->takes_lists ? (double)d->list.count : d->family == &des_bernoulli_family ? 2 : 1;
}

size_t des_truncation_room(const des_distribution *whole) {
  if (is_plain_list(whole)) return 3 * whole->list.count * sizeof(double);
  return des_piece_count(whole) > MOST_PIECES ? 0 : (size_t)des_piece_count(whole) * sizeof(des_piece);
}

static double sample_pieces(des_distribution *d) {
  const des_piece *piece = d->truncated.pieces;
  size_t count = d->truncated.count;
  double mass = count > 1 ? des_uniform(d->stream) * piece[count - 1].mass_so_far : 0;
  for (size_t span = count; span > 1; span -= span / 2) piece += piece[span / 2 - 1].mass_so_far <= mass ? span / 2 : 0;
  if (!piece->hump.log_density) return piece->linear.shift;
  double value = des_linear_apply(piece->linear, des_hump_sample(&piece->hump, d->stream));
  return des_clamp(value, d->truncated.min, d->truncated.max);
}

static void keep(cutting *cut, des_piece piece, double mass, des_moments moments) {
  if (mass == 0) return;
  des_blend_add(&cut->blend, mass, moments);
  piece.mass_so_far = cut->blend.weight;
  cut->result->truncated.pieces[cut->result->truncated.count++] = piece;
}

static bool is_kept(setting at, double value) {
  value = des_linear_apply(at.linear, value);
  return value >= at.min && value <= at.max;
}

static void cut_value(cutting *cut, setting at, double value) {
  double result = des_linear_apply(at.linear, value);
  if (is_kept(at, value)) keep(cut, (des_piece){.linear.shift = result}, at.chance, (des_moments){result, 0});
}

static double place_of(const des_hump *hump, des_linear linear, double result) {
  return des_hump_place(hump, (result - linear.shift) * linear.divisor / linear.factor);
}

static void cut_hump(cutting *cut, setting at, des_hump hump) {
  double a = place_of(&hump, at.linear, at.min), b = place_of(&hump, at.linear, at.max);
  double from = fmin(a, b), to = fmax(a, b), slope = at.linear.factor / at.linear.divisor;
  if (hump.is_whole) { /* whether a count at a bound is kept must not depend on the rounding of the inverse */
    from = round(from) + !is_kept(at, des_hump_value(&hump, round(from)));
    to = round(to) - !is_kept(at, des_hump_value(&hump, round(to)));
  }
  des_moments moments = {0};
  double share = des_hump_cut(&hump, from, to, &moments);
  keep(cut, (des_piece){.linear = at.linear, .hump = hump}, at.chance * share,
       (des_moments){des_linear_apply(at.linear, moments.mean), slope * moments.variance * slope});
}

static setting with_chance(setting at, double chance) {
  at.chance *= chance;
  return at;
}

/* False if some part cannot be taken apart. */
static bool cut_part(cutting *cut, setting at, const des_distribution *d) {
  if (d->family == &des_sum_family || d->goes_in_turn || d->varies_with_time) return false;
  if (d->family == &des_linear_family) {
    at.linear = (des_linear){at.linear.factor * d->linear.factor, at.linear.divisor * d->linear.divisor,
                             des_linear_apply(at.linear, d->linear.shift)};
    return cut_part(cut, at, d->parts[0]);
  }
  if (d->family == &des_truncated_family) {
    double a = des_linear_apply(at.linear, d->truncated.min), b = des_linear_apply(at.linear, d->truncated.max);
    at.chance /= d->truncated.pieces[d->truncated.count - 1].mass_so_far;
    at.min = fmax(at.min, fmin(a, b));
    at.max = fmin(at.max, fmax(a, b));
    return at.min > at.max || cut_part(cut, at, d->parts[0]);
  }
  if (d->family == &des_mixture_family || d->family->takes_lists) {
    for (size_t i = 0; i < d->list.count; i++) {
      setting choice = with_chance(at, des_list_chance(d, i));
      if (d->family == &des_hyperexponential_family)
        cut_hump(cut, choice, des_exponential_hump(d->list.values[i]));
      else if (!d->parts || !d->parts[i])
        cut_value(cut, choice, d->list.values[i]);
      else if (!cut_part(cut, choice, d->parts[i]))
        return false;
    }
  } else if (d->family == &des_bernoulli_family) {
    cut_value(cut, with_chance(at, 1 - d->given[0]), 0);
    cut_value(cut, with_chance(at, d->given[0]), 1);
  } else if (des_distribution_variance(d) == 0) {
    cut_value(cut, at, des_distribution_mean(d));
  } else {
    cut_hump(cut, at, des_hump_of(d));
  }
  return true;
}

static des_status fail_no_mass(const des_distribution *whole, double min, double max) {
  char text[160];
  des_distribution_describe(whole, text, sizeof text);
  return des_fail(des_stream_sim(whole->stream), DES_ERROR_ARGUMENT, "%s has no mass from min (%s) to max (%s)", text,
                  des_number(min).text, des_number(max).text);
}

static des_status truncate_list(des_distribution *d, const des_distribution *whole, double min, double max) {
  double *values = (double *)(d + 1), *weights = values + whole->list.count;
  size_t kept = 0;
  for (size_t i = 0; i < whole->list.count; i++) {
    if (whole->list.values[i] < min || whole->list.values[i] > max || des_list_chance(whole, i) == 0) continue;
    if (whole->list.weights) weights[kept] = whole->list.weights[i];
    values[kept++] = whole->list.values[i];
  }
  if (!kept) return fail_no_mass(whole, min, max);
  *d = *whole;
  d->list.values = values;
  if (whole->list.weights) {
    d->list.weights = weights;
    d->list.cumulative = weights + whole->list.count;
  }
  d->list.count = kept;
  d->list.next = 0;
  return d->family->prepare(d);
}

des_status des_truncate(des_distribution *d, const des_distribution *whole, double min, double max) {
  des_sim *sim = des_stream_sim(whole->stream);
  if (!(min <= max))
    return des_fail(sim, DES_ERROR_ARGUMENT, "min (%s) must be a number that is not above max (%s)",
                    des_number(min).text, des_number(max).text);
  if (is_plain_list(whole)) return truncate_list(d, whole, min, max);
  if (d->piece_count > MOST_PIECES)
    return des_fail(sim, DES_ERROR_ARGUMENT, "it is made of more than %d values and parts; truncate each part instead",
                    MOST_PIECES);
  d->truncated.pieces = (des_piece *)(d->parts + 1);
  d->least = d->truncated.min = min;
  d->truncated.max = max;
  cutting cut = {.result = d};
  if (!cut_part(&cut, (setting){1, {1, 1, 0}, min, max}, whole))
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "what is made with by_period, a sequence or a sum of distributions cannot be truncated as a whole");
  if (!(cut.blend.weight > 1e-300)) return fail_no_mass(whole, min, max);
  if (isfinite(max) && isfinite(min) && !isfinite(cut.blend.moments.mean))
    return des_fail(sim, DES_ERROR_ARGUMENT, "min and max are too far from the distribution's own scale to work with");
  d->moments = cut.blend.moments;
  d->sample = sample_pieces;
  return DES_OK;
}

const des_family des_truncated_family = {.name = "truncated", .moments = des_kept_moments};
