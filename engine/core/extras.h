/* What an object was asked to report beyond its usual results: shares within limits, occupancy, results by period. */
#ifndef DES_CORE_EXTRAS_H
#define DES_CORE_EXTRAS_H

#include <desrun/engine/measures.h>

#include "core/object.h"

/* Bits of a kind's `takes`. Any kind with an `equip` takes by_period. */
enum { DES_TAKES_WITHIN = 1, DES_TAKES_WITHIN_ANY_SIGN = 2, DES_TAKES_OCCUPANCY = 4 };

enum { DES_WITHIN_LABEL_SIZE = 40 };

typedef struct des_within {
  double limit;
  char label[DES_WITHIN_LABEL_SIZE]; /* as in the names of results */
} des_within;

typedef struct des_extras {
  des_within *within;
  size_t within_count;
  size_t occupancy_count; /* of results, from occupancy[0]; 0 for none */
  size_t period_count;    /* the simulation's, or 0 if nothing goes by period */
  char **period_measures; /* NULL for all but occupancy */
  size_t period_measure_count;
  size_t indexed_results; /* its part of the simulation's */
} des_extras;

static inline const des_extras *des_extras_of(const des_object *object) {
  static const des_extras none;
  return object->extras ? object->extras : &none;
}

/* The public calls, for an object that need not have a name. */
des_status des_object_set_within(des_object *object, const double *limits, const char *const *labels, size_t count);
des_status des_object_set_occupancy(des_object *object, size_t most);
des_status des_object_set_by_period(des_object *object, const char *const *measures, size_t count);

/* Fails if the object has observed anything, as `option` would then cover less than its other results. */
des_status des_check_unobserved(const des_object *object, const char *option);

bool des_goes_by_period(const des_object *object, const char *measure);
bool des_any_goes_by_period(const des_object *object, const char *start_of_name);
/* Fails, before memory is taken for them, if so many classes would make too many results with even one measure each. */
des_status des_check_room_for_parts(const des_object *object, size_t classes);
des_status des_fail_too_many_results(const des_object *object);
void des_extras_free(des_object *object);

#endif
