/* Memory counted against a limit. */
#ifndef DES_HOST_INSTANCE_BUDGET_H
#define DES_HOST_INSTANCE_BUDGET_H

#include "core/memory.h"

typedef struct des_budget {
  des_allocator source;
  size_t used, limit;
  des_status refusal; /* why a request was refused: DES_ERROR_LIMIT or DES_ERROR_MEMORY */
  /* Lua answers a refusal by collecting its garbage and asking again. If the very next request is for this size and
   * succeeds, the refusal is withdrawn. */
  size_t retry_size;
} des_budget;

/* A limit of 0 means none. */
static inline des_budget des_budget_of(const des_allocator *source, size_t limit) {
  return (des_budget){.source = *source, .limit = limit ? limit : SIZE_MAX};
}

static inline void *des_budget_resize(void *context, void *block, size_t old_size, size_t new_size) {
  des_budget *budget = context;
  bool within = new_size <= old_size || new_size - old_size <= budget->limit - budget->used;
  void *resized = within ? budget->source.resize(budget->source.context, block, old_size, new_size) : NULL;
  if (DES_UNLIKELY(!resized && new_size)) {
    budget->retry_size = budget->refusal ? 0 : new_size;
    if (budget->refusal != DES_ERROR_LIMIT)
      budget->refusal = within || budget->limit == SIZE_MAX ? DES_ERROR_MEMORY : DES_ERROR_LIMIT;
    return NULL;
  }
  if (DES_UNLIKELY(budget->retry_size) && new_size) {
    if (new_size == budget->retry_size) budget->refusal = DES_OK;
    budget->retry_size = 0;
  }
  budget->used += new_size - old_size;
  return resized;
}

static inline des_allocator des_budget_allocator(des_budget *budget) {
  return (des_allocator){des_budget_resize, budget};
}

#endif
