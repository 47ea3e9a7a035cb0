/* Families that choose from a list.
 *
 * Weights are turned into running shares, which never fall and end at exactly 1. A uniform draw is below 1, so a binary
 * search always finds an entry whose share passes it. */
#include "random/families.h"
#include "stats/sum.h"

static double weight_of(const des_distribution *d, size_t i) { return d->list.weights ? d->list.weights[i] : 1; }

/* The first entry whose running share passes u. One of weight 0 shares its predecessor's, so it is never first. */
static size_t pick_at_random(des_distribution *d) {
  if (!d->list.weights) return (size_t)des_uniform_below(d->stream, d->list.count);
  double u = des_uniform(d->stream);
  size_t first = 0;
  for (size_t span = d->list.count; span > 1; span -= span / 2)
    first += d->list.cumulative[first + span / 2 - 1] <= u ? span / 2 : 0;
  assert(u < d->list.cumulative[first] && d->list.weights[first] > 0);
  return first;
}

static size_t pick_in_turn(des_distribution *d) {
  size_t picked = d->list.next;
  d->list.next = picked + 1 < d->list.count ? picked + 1 : 0;
  return picked;
}

static double sample_list(des_distribution *d) { return d->list.values[d->family->pick(d)]; }

static des_status add_up_weights(des_distribution *d) {
  if (!d->list.weights) return DES_OK;
  double total = 0;
  for (size_t i = 0; i < d->list.count; i++) d->list.cumulative[i] = total += d->list.weights[i];
  if (total == 0 || isinf(total))
    return des_fail(des_stream_sim(d->stream), DES_ERROR_ARGUMENT,
                    "the sum of the weights must be positive and finite");
  d->list.total = total;
  for (size_t i = 0; i < d->list.count; i++) d->list.cumulative[i] /= total;
  assert(d->list.cumulative[d->list.count - 1] == 1);
  return DES_OK;
}

double des_list_chance(const des_distribution *d, size_t position) {
  if (!d->list.weights) return 1 / (double)d->list.count;
  return d->list.weights[position] / d->list.total;
}

static des_status prepare_list(des_distribution *d) {
  d->least = INFINITY;
  for (size_t i = 0; i < d->list.count; i++)
    if (weight_of(d, i) > 0 && d->list.values[i] < d->least) d->least = d->list.values[i];
  d->sample = sample_list;
  d->goes_in_turn |= d->family == &des_sequence_family;
  return add_up_weights(d);
}

/* The weighted average of the values, or of their squared distances from `*centre`. */
static double average(const des_distribution *d, const double *centre) {
  double heaviest = 0;
  for (size_t i = 0; i < d->list.count; i++) heaviest = fmax(heaviest, weight_of(d, i));
  /* A power of two rounds nothing, and this one keeps the sums from overflowing. */
  int shift = -ilogb(heaviest) - ilogb((double)d->list.count) - 2;
  des_sum sum = {0}, total = {0};
  for (size_t i = 0; i < d->list.count; i++) {
    double weight = ldexp(weight_of(d, i), shift), value = d->list.values[i];
    if (weight == 0) continue;
    if (centre) value = value == *centre ? 0 : (value - *centre) * (value - *centre);
    des_sum_add(&sum, weight * value);
    des_sum_add(&total, weight);
  }
  return des_sum_value(&sum) / des_sum_value(&total);
}

static des_moments list_moments(const des_distribution *d) {
  double mean = average(d, NULL);
  return (des_moments){mean, isnan(mean) ? INFINITY : average(d, &mean)};
}

const des_family des_discrete_family = {
    .name = "discrete",
    .usage = "{values, weights}",
    .parameters = {"values", "weights"},
    .domains = {DES_ANY, DES_NOT_NEGATIVE},
    .forms = {DES_FIRST, DES_FIRST | DES_SECOND},
    .takes_lists = true,
    .draws = DES_DRAWS_GIVEN_VALUES,
    .prepare = prepare_list,
    .moments = list_moments,
    .pick = pick_at_random,
};

const des_family des_empirical_family = {
    .name = "empirical",
    .usage = "{values}",
    .parameters = {"values"},
    .domains = {DES_ANY},
    .forms = {DES_FIRST},
    .takes_lists = true,
    .draws = DES_DRAWS_GIVEN_VALUES,
    .prepare = prepare_list,
    .moments = list_moments,
    .pick = pick_at_random,
};

const des_family des_sequence_family = {
    .name = "sequence",
    .usage = "{values}",
    .parameters = {"values"},
    .domains = {DES_ANY},
    .forms = {DES_FIRST},
    .takes_lists = true,
    .draws = DES_DRAWS_GIVEN_VALUES,
    .prepare = prepare_list,
    .moments = list_moments,
    .pick = pick_in_turn,
};

static double sample_hyperexponential(des_distribution *d) {
  double mean = sample_list(d);
  return mean * des_standard_exponential(d->stream);
}

static des_status prepare_hyperexponential(des_distribution *d) {
  d->sample = sample_hyperexponential;
  return add_up_weights(d);
}

static des_moments hyperexponential_moments(const des_distribution *d) {
  des_moments means = list_moments(d);
  return (des_moments){means.mean, means.mean * means.mean + 2 * means.variance};
}

const des_family des_hyperexponential_family = {
    .name = "hyperexponential",
    .usage = "{means, weights}",
    .parameters = {"means", "weights"},
    .domains = {DES_POSITIVE, DES_NOT_NEGATIVE},
    .forms = {DES_FIRST, DES_FIRST | DES_SECOND},
    .takes_lists = true,
    .prepare = prepare_hyperexponential,
    .moments = hyperexponential_moments,
    .pick = pick_at_random,
};
