/* Memory counted against a limit, and against what the machine has left (see sandbox/watchdog.c). */
#ifndef DES_HOST_INSTANCE_BUDGET_H
#define DES_HOST_INSTANCE_BUDGET_H

#include "core/memory.h"
#include "experiment/machine.h"

/* How things stood when the watchdog refused a request. */
typedef struct des_shortage {
  des_memory_bound bound;
  uint64_t size, resident; /* of that bound, and of the process */
  size_t used;             /* the most that the budget held at any such refusal */
} des_shortage;

typedef struct des_budget {
  des_allocator source;
  size_t used, limit;
  size_t credit;      /* what may be allocated before the watchdog is asked. Freeing does not add to it. */
  des_status refusal; /* why a request was refused: DES_ERROR_LIMIT or DES_ERROR_MEMORY */
  bool is_short;      /* whether the limit behind that refusal was the machine's */
  /* Lua answers a refusal by collecting its garbage and asking again. If the very next request is for this size and
   * succeeds, the refusal is withdrawn. */
  size_t retry_size;
  des_shortage shortage;
} des_budget;

/* A limit of 0 means none. */
static inline des_budget des_budget_of(const des_allocator *source, size_t limit) {
  return (des_budget){.source = *source, .limit = limit ? limit : SIZE_MAX};
}

/* In watchdog.c: a request that the credit does not cover, and one that the source could not meet. */
DES_COLD void *des_budget_grow_past_credit(des_budget *budget, void *block, size_t old_size, size_t new_size);
DES_COLD void *des_budget_fail(des_budget *budget, size_t new_size);

/* Always NULL. A limit that was reached is not replaced by a later refusal. */
static inline void *des_budget_refuse(des_budget *budget, size_t new_size, des_status why, bool is_short) {
  budget->retry_size = budget->refusal ? 0 : new_size;
  if (budget->refusal == DES_ERROR_LIMIT) return NULL;
  budget->refusal = why;
  budget->is_short = is_short;
  return NULL;
}

/* For a request that has been allowed. */
static inline void *des_budget_take(des_budget *budget, void *block, size_t old_size, size_t new_size) {
  void *resized = budget->source.resize(budget->source.context, block, old_size, new_size);
  if (DES_UNLIKELY(!resized && new_size)) return des_budget_fail(budget, new_size);
  if (DES_UNLIKELY(budget->retry_size) && new_size) {
    if (new_size == budget->retry_size) budget->refusal = DES_OK;
    budget->retry_size = 0;
  }
  budget->used += new_size - old_size;
  return resized;
}

static inline void *des_budget_resize(void *context, void *block, size_t old_size, size_t new_size) {
  des_budget *budget = context;
  if (new_size > old_size) {
    size_t growth = new_size - old_size;
    if (DES_UNLIKELY(growth > budget->limit - budget->used))
      return des_budget_refuse(budget, new_size, budget->limit == SIZE_MAX ? DES_ERROR_MEMORY : DES_ERROR_LIMIT, false);
    if (DES_UNLIKELY(growth > budget->credit)) return des_budget_grow_past_credit(budget, block, old_size, new_size);
    budget->credit -= growth;
  }
  return des_budget_take(budget, block, old_size, new_size);
}

static inline des_allocator des_budget_allocator(des_budget *budget) {
  return (des_allocator){des_budget_resize, budget};
}

#endif
