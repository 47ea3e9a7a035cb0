#include "experiment/interval.h"

#include "core/maths.h"

double des_t_for(des_t_memo *memo, uint64_t parts) {
  if (parts < 2) return NAN;
  if (memo->parts != parts) memo->t = -des_t_quantile(memo->tail, (double)parts - 1);
  memo->parts = parts;
  return memo->t;
}

bool des_column_quantile(const des_plan *plan, const des_column *column, des_pooled_quantile *found) {
  if (column->quantile)
    *found = *column->quantile;
  else if (column->pool && column->pool->all.count && column->level >= 0 && column->level <= 1)
    *found = des_quantile_of_pool(column->pool, column->level, plan->confidence);
  else
    return false;
  return true;
}

bool des_column_is_pooled(const des_plan *plan, const des_column *column) {
  return !plan->unpooled && (column->ratio || column->pool || column->quantile);
}

/* A pooled result loses nothing by a unit with no observation, though many such suggest a fault in the model. */
bool des_column_has_gaps(const des_plan *plan, const des_findings *findings, const des_column *column) {
  uint64_t count = column->sample.count;
  if (count == 0 || count >= findings->units) return false;
  return !des_column_is_pooled(plan, column) || (!(column->traits & DES_IS_PART) && 4 * count <= 3 * findings->units);
}

/* With equal weights, pooling changes nothing. */
static bool needs_ratio(const des_plan *plan, const des_column *column) {
  return !plan->unpooled && column->ratio && column->ratio->weights_differ;
}

static des_result_interval of_sample(const des_sample *sample, des_t_memo *memo) {
  double error = des_sample_error(sample);
  return (des_result_interval){sample->mean, des_t_for(memo, sample->count) * error, error, sample->count, false};
}

/* Waits, lines and losses cannot go below 0 and are skewed, so a sample with a low mean also tends to have a low
 * spread, and its interval misses. Such an interval is better made on a scale of logarithms, where its upper arm is the
 * longer. This gives that arm, to first order, which for a narrow interval is no change. Losses come in bursts, and get
 * twice the stretch. */
static double with_longer_arm(const des_column *column, double mean, double half_width) {
  des_measure_kind kind = des_kind_of(column->traits);
  bool is_skewed = kind == DES_MEASURE_JOB_AVERAGE || kind == DES_MEASURE_JOB_SHARE ||
                   kind == DES_MEASURE_TIME_AVERAGE || column->traits & DES_IS_INCIDENT;
  double room = kind == DES_MEASURE_JOB_SHARE ? fmin(mean, 1 - mean) : mean;
  if (!is_skewed || column->was_negative || !(room > 0)) return half_width;
  return half_width * (1 + fmin(1, half_width / room) / (column->traits & DES_IS_INCIDENT ? 1 : 2));
}

/* In how many trials a result that never varied had its chance to; 0 if that says nothing of its size. */
static double trials_of(const des_findings *findings, const des_column *column) {
  enum { STRETCHES_IN_A_RUN = 16 };
  double units = (double)column->sample.count, value = column->sample.mean;
  double weight = column->ratio ? des_ratio_weight(column->ratio) : 0;
  if (!findings->has_chance || column->traits & DES_CANNOT_HAPPEN || column->sample.squares != 0) return 0;
  switch (des_kind_of(column->traits)) {
  case DES_MEASURE_COUNT: return value == 0 ? units : 0;
  case DES_MEASURE_RATE:
  case DES_MEASURE_RATIO: return value == 0 ? weight : 0;
  case DES_MEASURE_JOB_SHARE: return value == 0 || value == 1 ? weight : 0;
  case DES_MEASURE_TIME_SHARE: return value == 0 ? units * STRETCHES_IN_A_RUN : 0;
  default: return 0;
  }
}

des_result_interval des_column_interval(const des_plan *plan, const des_findings *findings, const des_column *column,
                                        des_t_memo *memo) {
  des_pooled_quantile quantile;
  if (des_column_quantile(plan, column, &quantile))
    return (des_result_interval){quantile.value, quantile.half_width,
                                 quantile.half_width / des_t_for(memo, quantile.groups), quantile.groups, false};
  des_result_interval found = of_sample(&column->sample, memo);
  if (needs_ratio(plan, column)) {
    found = (des_result_interval){des_ratio_mean(column->ratio), .error = des_ratio_error(column->ratio),
                                  .parts = column->ratio->count};
    found.half_width = des_t_for(memo, found.parts) * found.error;
  }
  if (!plan->unpooled) found.half_width = with_longer_arm(column, found.mean, found.half_width);
  double trials = found.half_width == 0 && !plan->legacy ? trials_of(findings, column) : 0;
  if (trials > 0) {
    found.is_unseen = true;
    found.half_width = -des_log(memo->tail) / trials; /* the mean of a Poisson count that is 0 with that chance */
    if (des_kind_of(column->traits) == DES_MEASURE_JOB_SHARE) found.half_width = fmin(1, found.half_width);
  }
  return found;
}

/* Walks through the units that two scenarios have in common. Start with the first two fields. */
typedef struct pairing {
  const des_findings *ours, *theirs;
  size_t next[2], unit[2];
} pairing;

static bool next_pair(pairing *walk) {
  while (walk->next[0] < walk->ours->units && walk->next[1] < walk->theirs->units) {
    uint64_t ours = walk->ours->unit_numbers[walk->next[0]], theirs = walk->theirs->unit_numbers[walk->next[1]];
    walk->unit[0] = walk->next[0];
    walk->unit[1] = walk->next[1];
    walk->next[0] += ours <= theirs;
    walk->next[1] += theirs <= ours;
    if (ours == theirs) return true;
  }
  return false;
}

typedef struct part {
  double total, weight;
} part;

static part part_of(const des_column *column, size_t unit) {
  struct des_unit_value kept = unit < column->units ? column->values[unit] : (struct des_unit_value){NAN, 0};
  if (kept.weight < 0) return (part){kept.value, 0};
  return kept.weight > 0 ? (part){kept.value * kept.weight, kept.weight} : (part){0, 0};
}

static des_result_interval from_effects(double difference, double squares, uint64_t parts, des_t_memo *memo) {
  double error = parts < 2 ? NAN : sqrt(squares * (double)parts / ((double)parts - 1));
  return (des_result_interval){difference, des_t_for(memo, parts) * error, error, parts, false};
}

static des_result_interval difference_of_ratios(pairing start, const des_column *const columns[2], des_t_memo *memo) {
  des_ratio pooled[2] = {{0}};
  for (pairing walk = start; next_pair(&walk);)
    for (size_t side = 0; side < 2; side++) {
      part own = part_of(columns[side], walk.unit[side]);
      if (own.weight > 0) des_ratio_add(&pooled[side], des_value_in_unit(columns[side], walk.unit[side]), own.weight);
      if (own.weight == 0 && own.total != 0) des_ratio_add_total(&pooled[side], own.total);
    }
  double means[2] = {des_ratio_mean(&pooled[0]), des_ratio_mean(&pooled[1])}, squares = 0;
  uint64_t pairs = 0;
  for (pairing walk = start; next_pair(&walk);) {
    part parts[2] = {part_of(columns[0], walk.unit[0]), part_of(columns[1], walk.unit[1])};
    double effect = (parts[0].total - means[0] * parts[0].weight) / des_ratio_weight(&pooled[0]) -
                    (parts[1].total - means[1] * parts[1].weight) / des_ratio_weight(&pooled[1]);
    squares += effect * effect;
    pairs += parts[0].weight > 0 || parts[1].weight > 0 || parts[0].total != 0 || parts[1].total != 0;
  }
  return from_effects(means[0] - means[1], squares, pairs, memo);
}

static des_result_interval difference_of_quantiles(const des_pooled_quantile quantiles[2], des_t_memo *memo) {
  double squares = 0;
  for (size_t i = 0; i < DES_POOL_GROUPS; i++) {
    double effect = quantiles[0].effects[i] - quantiles[1].effects[i];
    squares += effect * effect;
  }
  uint64_t groups = quantiles[0].groups < quantiles[1].groups ? quantiles[0].groups : quantiles[1].groups;
  des_result_interval found = from_effects(quantiles[0].value - quantiles[1].value, squares, groups, memo);
  if (found.mean != 0) found.half_width += fmax(quantiles[0].rounding, quantiles[1].rounding);
  return found;
}

des_result_interval des_column_difference(const des_plan *plan, const des_findings *findings, const des_column *column,
                                          const des_findings *base_findings, const des_column *base, des_t_memo *memo) {
  pairing walk = {.ours = findings, .theirs = base_findings};
  if (column->ratio && base->ratio && (needs_ratio(plan, column) || needs_ratio(plan, base)))
    return difference_of_ratios(walk, (const des_column *[]){column, base}, memo);
  des_sample differences = {0};
  while (next_pair(&walk)) {
    double difference = des_value_in_unit(column, walk.unit[0]) - des_value_in_unit(base, walk.unit[1]);
    if (!isnan(difference)) des_sample_add(&differences, difference);
  }
  des_result_interval found = of_sample(&differences, memo);
  des_pooled_quantile quantiles[2];
  if (des_column_quantile(plan, column, &quantiles[0]) && des_column_quantile(plan, base, &quantiles[1]))
    found = difference_of_quantiles(quantiles, memo);
  else if (!differences.count)
    found.mean = NAN;
  found.parts = differences.count;
  return found;
}
