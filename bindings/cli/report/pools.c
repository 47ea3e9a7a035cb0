#include "cli/report/pools.h"

#include "cli/report/recorded.h"
#include "core/memory.h"
#include "recording/census.h"

#include <string.h>

typedef struct pool {
  char *name;
  des_census census;
  des_histogram fixed; /* without bins, unless the tally has its own */
} pool;

static pool *pool_new(const char *name, const des_histogram *fixed) {
  pool *made = new_array(1, sizeof *made);
  made->name = text_copy(name);
  if (!fixed) return made;
  made->fixed = (des_histogram){.kind = DES_HISTOGRAM_FIXED,
                                .bins = fixed->bins,
                                .counts = new_array(fixed->bins, sizeof(uint64_t)),
                                .edges = new_array(fixed->bins + 1, sizeof(double))};
  memcpy(made->fixed.edges, fixed->edges, (fixed->bins + 1) * sizeof(double));
  return made;
}

/* NULL if there is no room for another. */
static pool *pool_named(pools *all, const char *name, const des_histogram *fixed) {
  size_t low = 0;
  for (size_t high = all->count; low < high;) {
    size_t middle = (low + high) / 2;
    int order = strcmp(name, all->items[middle]->name);
    if (order == 0) return all->items[middle];
    if (order < 0)
      high = middle;
    else
      low = middle + 1;
  }
  if (all->count == MOST_PLOTS) return NULL;
  for (size_t i = all->count++; i > low; i--) all->items[i] = all->items[i - 1];
  return all->items[low] = pool_new(name, fixed);
}

void pools_add(pools *all, const char *name, const des_histogram *fixed, double value) {
  des_allocator allocator = des_allocator_or_default(NULL);
  pool *found = pool_named(all, name, fixed);
  if (!found) return;
  allocated(des_census_add(&allocator, &found->census, value) ? found : NULL);
  if (found->fixed.bins) des_histogram_add(&found->fixed, value);
}

json_t *pools_data(const pools *all) {
  json_t *histograms = json_array();
  for (size_t i = 0; i < all->count; i++) {
    pool *next = all->items[i];
    des_frequencies frequencies = des_census_describe(&next->census, next->fixed.bins ? &next->fixed : NULL);
    frequencies.name = next->name;
    append(histograms, histogram_of(&frequencies));
  }
  return histograms;
}

void pools_free(pools *all) {
  des_allocator allocator = des_allocator_or_default(NULL);
  for (size_t i = 0; i < all->count; i++) {
    pool *next = all->items[i];
    des_census_free(&allocator, &next->census);
    free(next->fixed.counts);
    free(next->fixed.edges);
    free(next->name);
    free(next);
  }
}
