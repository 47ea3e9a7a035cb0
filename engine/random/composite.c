/* Arithmetic on distributions, mixtures, and distributions that change with the period.
 *
 * Moments are worked out once, from those of the parts, so nothing but a draw or a description walks the tree. */
#include "random/composite.h"

#include <string.h>

#include "core/sim.h"
#include "core/text.h"
#include "random/families.h"

static des_moments moments_of(const des_distribution *d) { return d->family->moments(d); }

des_moments des_kept_moments(const des_distribution *d) { return d->moments; }

static double sample_linear(des_distribution *d) { return des_linear_apply(d->linear, des_sample(d->parts[0])); }

static des_status prepare_linear(des_distribution *d) {
  des_linear linear = d->linear;
  double slope = linear.factor / linear.divisor;
  if (linear.divisor == 0) return des_fail(des_stream_sim(d->stream), DES_ERROR_ARGUMENT, "it is divided by 0");
  if (!isfinite(slope) || !isfinite(linear.divisor) || !isfinite(linear.shift))
    return des_fail(des_stream_sim(d->stream), DES_ERROR_ARGUMENT, "the number must be finite");
  des_moments part = moments_of(d->parts[0]);
  d->moments = (des_moments){des_linear_apply(linear, part.mean), slope * part.variance * slope};
  d->sample = sample_linear;
  /* A multiple of an exponential is one, which is drawn faster and has theory. */
  bool is_exponential = d->parts[0]->family == &des_exponential_family && linear.shift == 0 && d->moments.mean > 0;
  if (slope != 0 && !(is_exponential && isfinite(d->moments.mean))) return DES_OK;
  if (slope == 0)
    return des_distribution_init(d, d->stream, &des_constant_family,
                                 &(des_parameter){.name = "value", .value = linear.shift}, 1);
  des_parameter mean = {.name = "mean", .value = d->moments.mean};
  return des_distribution_init(d, d->stream, &des_exponential_family, &mean, 1);
}

static double sample_sum(des_distribution *d) {
  double first = des_sample(d->parts[0]);
  return first + des_sample(d->parts[1]);
}

static des_status prepare_sum(des_distribution *d) {
  des_moments a = moments_of(d->parts[0]), b = moments_of(d->parts[1]);
  bool are_in_step = d->parts[0]->goes_in_turn && d->parts[1]->goes_in_turn;
  d->moments = (des_moments){a.mean + b.mean, are_in_step ? NAN : a.variance + b.variance};
  d->sample = sample_sum;
  return DES_OK;
}

static double sample_part(des_distribution *d, size_t i) {
  return d->parts[i] ? des_sample(d->parts[i]) : d->list.values[i];
}

static double sample_mixture(des_distribution *d) { return sample_part(d, des_discrete_family.pick(d)); }

static des_status prepare_mixture(des_distribution *d) {
  DES_TRY(des_discrete_family.prepare(d));
  des_blend blend = {0};
  for (size_t i = 0; i < d->list.count; i++)
    des_blend_add(&blend, des_list_chance(d, i),
                  d->parts[i] ? moments_of(d->parts[i]) : (des_moments){d->list.values[i], 0});
  d->moments = blend.moments;
  d->sample = sample_mixture;
  return DES_OK;
}

void des_blend_add(des_blend *blend, double weight, des_moments part) {
  if (weight == 0) return;
  des_moments *sofar = &blend->moments;
  double share = weight / (blend->weight += weight), gap = part.mean == sofar->mean ? 0 : part.mean - sofar->mean;
  if (share == 1)
    *sofar = part;
  else if (!isfinite(gap))
    *sofar = (des_moments){sofar->mean + part.mean, INFINITY + sofar->variance + part.variance};
  else
    *sofar = (des_moments){sofar->mean + share * gap,
                           (1 - share) * (sofar->variance + share * gap * gap) + share * part.variance};
}

static double sample_by_period(des_distribution *d) {
  size_t period = des_period(des_stream_sim(d->stream));
  return sample_part(d, (period ? period : d->list.count) - 1);
}

static des_status prepare_by_period(des_distribution *d) {
  des_sim *sim = des_stream_sim(d->stream);
  const des_periods *periods = &sim->periods;
  if (!periods->count) return des_fail(sim, DES_ERROR_STATE, "there are no periods; set them first, with sim:periods");
  if (periods->count != d->list.count)
    return des_fail(sim, DES_ERROR_ARGUMENT, "the list has %zu entries, but there are %zu periods", d->list.count,
                    periods->count);
  sim->pattern_length = fmax(sim->pattern_length, periods->cycle ? (double)periods->count * periods->length : INFINITY);
  d->varies_with_time = true;
  d->moments = (des_moments){NAN, NAN};
  d->sample = sample_by_period;
  return DES_OK;
}

const des_family des_by_period_family = {
    .name = "by_period", .prepare = prepare_by_period, .moments = des_kept_moments};
const des_family des_linear_family = {.name = "arithmetic", .prepare = prepare_linear, .moments = des_kept_moments};
const des_family des_sum_family = {.name = "sum", .prepare = prepare_sum, .moments = des_kept_moments};
const des_family des_mixture_family = {.name = "mixture", .prepare = prepare_mixture, .moments = des_kept_moments};

static bool is_choice(const des_family *family) {
  return family == &des_mixture_family || family == &des_by_period_family;
}

size_t des_composite_size(const des_composition *composition) {
  size_t size = sizeof(des_distribution) + composition->count * sizeof(des_distribution *);
  if (composition->family == &des_truncated_family) return size + des_truncation_room(composition->parts[0]);
  return size + (is_choice(composition->family) ? 3 * composition->count * sizeof(double) : 0);
}

static des_status take_parts(des_distribution *d, des_sim *sim, const des_composition *composition) {
  d->parts = (des_distribution **)(d + 1);
  for (size_t i = 0; i < composition->count; i++) {
    const des_distribution *part = d->parts[i] = composition->parts ? composition->parts[i] : NULL;
    d->piece_count += part ? des_piece_count(part) : 1;
    if (!part && !(is_choice(d->family) && composition->values))
      return des_fail(sim, DES_ERROR_ARGUMENT, "part %zu is NULL", i + 1);
    if (!part) continue;
    if (des_stream_sim(part->stream) != sim)
      return des_fail(sim, DES_ERROR_ARGUMENT, "part %zu is a distribution of another simulation", i + 1);
    if (!d->stream) d->stream = part->stream;
    if (part->depth >= d->depth) d->depth = part->depth + 1;
    if (d->family == &des_sum_family)
      d->extra_draws += part->extra_draws + (i > 0);
    else if (part->extra_draws > d->extra_draws)
      d->extra_draws = part->extra_draws;
    d->goes_in_turn |= part->goes_in_turn;
    d->varies_with_time |= part->varies_with_time;
  }
  if (d->depth > DES_DEEPEST_NESTING)
    return des_fail(sim, DES_ERROR_ARGUMENT, "distributions may be nested at most %d deep", DES_DEEPEST_NESTING);
  if (d->extra_draws >= DES_MOST_DRAWS_IN_ONE)
    return des_fail(sim, DES_ERROR_ARGUMENT, "a sum may have at most %d terms", DES_MOST_DRAWS_IN_ONE);
  return DES_OK;
}

/* The parts are followed by the values, the weights, and room for the weights' running sums. */
static des_status take_choices(des_distribution *d, des_sim *sim, const des_composition *composition) {
  size_t count = d->list.count = composition->count;
  double *room = d->list.values = (double *)(d->parts + count);
  for (size_t i = 0; i < count; i++) room[i] = d->parts[i] ? 0 : composition->values[i];
  DES_TRY(des_check_list(sim, &(des_parameter){"values", 0, room, count}, DES_ANY));
  if (!composition->weights) return DES_OK;
  d->list.weights = memcpy(room + count, composition->weights, count * sizeof *room);
  d->list.cumulative = room + 2 * count;
  return des_check_list(sim, &(des_parameter){"weights", 0, d->list.weights, count}, DES_NOT_NEGATIVE);
}

des_status des_composite_init(des_distribution *d, des_sim *sim, const des_composition *composition) {
  *d = (des_distribution){.family = composition->family, .stream = composition->stream};
  DES_TRY(take_parts(d, sim, composition));
  if (d->family == &des_truncated_family) {
    DES_TRY(des_truncate(d, d->parts[0], composition->min, composition->max));
    des_distribution *whole = composition->parts[0];
    if (composition->max < INFINITY && whole->has_heavy_tail) sim->heavy_tails--;
    whole->has_heavy_tail &= composition->max == INFINITY;
    return DES_OK;
  }
  /* A stream is how a distribution finds its simulation. The first byte keeps this one from users' own. */
  if (!d->stream) DES_TRY(des_stream_named(sim, "\037periods", &d->stream));
  if (is_choice(d->family))
    DES_TRY(take_choices(d, sim, composition));
  else
    d->linear = composition->linear;
  DES_TRY(d->family->prepare(d));
  if (d->parts) d->least = -INFINITY;
  return DES_OK;
}

static des_status compose(des_sim *sim, des_composition composition, des_distribution **made) {
  des_owned_distribution *owned;
  DES_TRY(des_own_distribution(sim, des_composite_size(&composition), &owned));
  return des_hand_over_distribution(owned, des_composite_init(&owned->distribution, sim, &composition), made);
}

des_status des_distribution_scale(des_distribution *part, double factor, double shift, des_distribution **made) {
  des_composition linear = {.family = &des_linear_family, .parts = &part, .count = 1, .linear = {factor, 1, shift}};
  return compose(des_stream_sim(part->stream), linear, made);
}

des_status des_distribution_add(des_distribution *first, des_distribution *second, des_distribution **made) {
  des_distribution *parts[] = {first, second};
  des_composition sum = {.family = &des_sum_family, .parts = parts, .count = 2};
  return compose(des_stream_sim(first->stream), sum, made);
}

des_status des_distribution_truncate(des_distribution *whole, double min, double max, des_distribution **made) {
  des_composition truncated = {.family = &des_truncated_family, .parts = &whole, .count = 1, .min = min, .max = max};
  return compose(des_stream_sim(whole->stream), truncated, made);
}

des_status des_distribution_mix(des_stream *stream, des_distribution *const *parts, const double *values,
                                const double *weights, size_t count, des_distribution **made) {
  des_composition mixture = {&des_mixture_family, stream, parts, count, .values = values, .weights = weights};
  return compose(des_stream_sim(stream), mixture, made);
}

des_status des_distribution_by_period(des_sim *sim, des_distribution *const *parts, const double *values, size_t count,
                                      des_distribution **made) {
  return compose(sim, (des_composition){&des_by_period_family, NULL, parts, count, .values = values}, made);
}

static void append_part(const des_distribution *part, const char *before, const char *after, char *text, size_t size) {
  des_append(text, size, "%s", before);
  size_t used = strlen(text);
  if (used + 1 < size) des_distribution_describe(part, text + used, size - used);
  des_append(text, size, "%s", after);
}

static void describe_linear(const des_distribution *d, char *text, size_t size) {
  des_linear linear = d->linear;
  if (linear.factor != 1) des_append(text, size, "%s * ", des_number(linear.factor).text);
  bool is_bare = !d->parts[0]->parts || (linear.factor == 1 && linear.divisor == 1);
  append_part(d->parts[0], is_bare ? "" : "(", is_bare ? "" : ")", text, size);
  if (linear.divisor != 1) des_append(text, size, " / %s", des_number(linear.divisor).text);
  if (linear.shift != 0)
    des_append(text, size, " %c %s", linear.shift < 0 ? '-' : '+', des_number(fabs(linear.shift)).text);
}

static void describe_choices(const des_distribution *d, char *text, size_t size) {
  const size_t shown = 4;
  des_append(text, size, "%s{", d->family->name);
  for (size_t i = 0; i < d->list.count && i < shown; i++)
    if (d->parts[i])
      append_part(d->parts[i], i ? ", " : "", "", text, size);
    else
      des_append(text, size, "%s%s", i ? ", " : "", des_number(d->list.values[i]).text);
  des_append(text, size, "%s}", d->list.count > shown ? ", ..." : "");
}

void des_composite_describe(const des_distribution *d, char *text, size_t size) {
  if (d->family == &des_linear_family) {
    describe_linear(d, text, size);
  } else if (d->family == &des_sum_family) {
    append_part(d->parts[0], "", " + ", text, size);
    append_part(d->parts[1], "", "", text, size);
  } else if (d->family == &des_truncated_family) {
    append_part(d->parts[0], "(", ")", text, size);
    des_append(text, size, ":truncate{min=%s, max=%s}", des_number(d->truncated.min).text,
               des_number(d->truncated.max).text);
  } else {
    describe_choices(d, text, size);
  }
}
