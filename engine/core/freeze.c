#include "core/freeze.h"

#include <math.h>

#include "core/sim.h"

typedef struct frozen_measure {
  double value, total, weight;
  bool is_first; /* of its object's */
  char name[];
} frozen_measure;

static bool is_over_time(des_traits traits) {
  des_measure_kind kind = des_kind_of(traits);
  return kind == DES_MEASURE_TIME_AVERAGE || kind == DES_MEASURE_TIME_SHARE || kind == DES_MEASURE_RATE;
}

static des_status keep(const des_measure *measure, void *context) {
  des_object *object = context;
  const des_allocator *allocator = &object->sim->allocator;
  if (!is_over_time(measure->traits)) return DES_OK;
  if (!object->frozen && !(object->frozen = des_allocate(allocator, 1, sizeof *object->frozen)))
    return des_fail_memory(object->sim);
  if (des_names_find(object->frozen, measure->name)) return DES_OK; /* reading the results reports the duplicate */
  size_t size = strlen(measure->name) + 1;
  frozen_measure *kept = des_allocate(allocator, 1, sizeof *kept + size);
  if (kept && des_names_add(allocator, object->frozen, memcpy(kept->name, measure->name, size), kept)) {
    kept->is_first = object->frozen->count == 1;
    kept->value = measure->value;
    kept->total = measure->total;
    kept->weight = measure->weight;
    return DES_OK;
  }
  des_free(allocator, kept);
  return des_fail_memory(object->sim);
}

des_status des_freeze(des_sim *sim) {
  sim->drain.resets_before = sim->resets;
  for (des_object *object = sim->first_object; object; object = object->next) {
    des_forget_frozen(object);
    DES_TRY(des_object_measures(object, keep, object));
  }
  return DES_OK;
}

/* What is made or reset during the drain has been observed for no time. */
static const des_names *frozen_of(const des_object *object) {
  return object->sim->resets == object->sim->drain.resets_before ? object->frozen : NULL;
}

void des_apply_freeze(const des_object *object, const char *name, des_measure *measure) {
  if (!object->sim->drain.has_begun || !is_over_time(measure->traits)) return;
  const frozen_measure *kept = frozen_of(object) ? des_names_find(object->frozen, name) : NULL;
  measure->value = kept ? kept->value : NAN;
  measure->total = kept ? kept->total : 0;
  measure->weight = kept ? kept->weight : 0;
}

double des_mean_over_time(const des_object *object, double total) {
  if (!object->sim->drain.has_begun) return des_observed_time(object) > 0 ? total / des_observed_time(object) : NAN;
  const des_names *frozen = frozen_of(object);
  for (size_t i = 0; frozen && i < frozen->capacity; i++) {
    const frozen_measure *kept = frozen->entries[i].value;
    if (kept && kept->is_first) return kept->value;
  }
  return NAN;
}

void des_forget_frozen(des_object *object) {
  const des_allocator *allocator = &object->sim->allocator;
  if (!object->frozen) return;
  for (size_t i = 0; i < object->frozen->capacity; i++) des_free(allocator, object->frozen->entries[i].value);
  des_names_free(allocator, object->frozen);
  des_free(allocator, object->frozen);
  object->frozen = NULL;
}
