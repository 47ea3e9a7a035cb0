/* An allocator that counts its bytes, and refuses one allocation. */
#ifndef SPEC_BUDGET_H
#define SPEC_BUDGET_H

#include <stdlib.h>

typedef struct budget {
  long allocations_left;
  size_t bytes;
} budget;

static inline void *resize_within(void *context, void *block, size_t old_size, size_t new_size) {
  budget *left = context;
  if (new_size && left->allocations_left-- == 0) return NULL;
  left->bytes += new_size - old_size;
  if (new_size) return realloc(block, new_size);
  free(block);
  return NULL;
}

#endif
