#include "experiment/quantile_pool.h"

#include <desrun/engine/analysis.h>

des_status des_quantile_pool_add(des_quantile_pool *pool, const des_allocator *allocator, uint64_t unit,
                                 des_reader sketch) {
  DES_TRY(des_merge_sketch(sketch, allocator, &pool->groups[unit % DES_POOL_GROUPS]));
  return des_merge_sketch(sketch, allocator, &pool->all);
}

des_pooled_quantile des_quantile_of_pool(const des_quantile_pool *pool, double level, double confidence) {
  des_pooled_quantile found = {.value = des_sketch_quantile(&pool->all, level), .half_width = NAN};
  des_sketch_cut cut = des_sketch_cut_at(&pool->all, level);
  double count = (double)pool->all.count, share = des_sketch_count_before(&pool->all, cut) / count;
  double squares = 0, kept = 1;
  for (size_t i = 0; i < DES_POOL_GROUPS; i++) {
    double weight = (double)pool->groups[i].count / count;
    found.effects[i] = share * weight - des_sketch_count_before(&pool->groups[i], cut) / count;
    found.groups += weight > 0;
    squares += found.effects[i] * found.effects[i];
    kept -= weight * weight;
  }
  if (found.groups < 2) return found;
  double reach = -des_t_quantile((1 - confidence) / 2, (double)found.groups - 1) * sqrt(squares / kept);
  double from = fmax(0, level - reach), to = fmin(1, level + reach);
  double low = des_sketch_quantile(&pool->all, from), high = des_sketch_quantile(&pool->all, to);
  found.half_width = fmax(high - found.value, found.value - low) + cut.doubt;
  found.rounding = cut.doubt;
  found.reaches_end = high > low && (level - reach <= 0 || level + reach >= 1);
  for (size_t i = 0; i < DES_POOL_GROUPS; i++) found.effects[i] *= to > from ? (high - low) / (to - from) : 0;
  return found;
}

void des_quantile_pool_clear(des_quantile_pool *pool, const des_allocator *allocator) {
  des_sketch_free(allocator, &pool->all);
  for (size_t i = 0; i < DES_POOL_GROUPS; i++) des_sketch_free(allocator, &pool->groups[i]);
}
