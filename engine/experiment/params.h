/* Values, and the rules by which a model's parameters take them. */
#ifndef DES_EXPERIMENT_PARAMS_H
#define DES_EXPERIMENT_PARAMS_H

#include <desrun/experiment/value.h>

#include "core/sim.h"
#include "experiment/lists.h"

typedef struct des_param_list {
  const des_param *items;
  size_t count;
} des_param_list;

/* A value for people: 3, 0.5, true, fast. Numbers read back exactly; a long string is cut. */
des_label des_value_label(des_value value);
bool des_same_value(des_value a, des_value b);
static inline bool des_is_numeric(des_type type) { return type == DES_TYPE_NUMBER || type == DES_TYPE_INTEGER; }

/* Text that is not of the type stays a string, to be refused as one. */
des_value des_read_value(const char *text, des_type type);
/* A number as a parameter with a default of that type takes it: a float stays one, and a whole value suits an integer.
 */
des_value des_number_like(des_value value, des_type type);

/* In these calls `declared` holds the model's defaults, sorted by name. */

/* NULL if there is none of that name. */
const des_param *des_find_param(des_param_list declared, const char *name);
/* For a name such as roster[3], gives the element, from 0, or DES_EVERY_ELEMENT for roster[*]; else DES_WHOLE_PARAM. */
#define DES_WHOLE_PARAM SIZE_MAX
#define DES_EVERY_ELEMENT (SIZE_MAX - 1)
des_status des_locate_param(des_param_list declared, const char *name, size_t *index, size_t *element,
                            char message[DES_MESSAGE_SIZE]);
/* Checks a value as des_model_set_param does, converts it in place, and finds its place among the declared. */
des_status des_check_param(des_param_list declared, const char *name, des_value *value, size_t *index,
                           char message[DES_MESSAGE_SIZE]);
/* As des_model_parse_param. */
des_status des_parse_param(des_param_list declared, const char *name, const char *text, des_value *value,
                           char message[DES_MESSAGE_SIZE]);

#endif
