/* The scenarios that were asked for: rows of parameters, crossed with an axis for each parameter that is varied.
 * Rows vary slowest, and the axis given last varies fastest. */
#ifndef DES_EXPERIMENT_SPACE_H
#define DES_EXPERIMENT_SPACE_H

#include "experiment/params.h"

/* Where one parameter's values come from: its axis, or else the rows, or else the model. */
typedef struct des_axis {
  des_value *values;
  size_t count, capacity;
  size_t stride; /* points from one value to the next */
  bool in_rows;
} des_axis;

typedef struct des_space {
  des_param_list params;
  des_axis *axes;  /* one for each parameter */
  des_value *rows; /* each has a value for each parameter, nil where it gives none */
  size_t row_count, row_capacity;
  size_t crossings; /* the product of the axes' lengths */
} des_space;

des_status des_space_start(des_space *space, const des_allocator *allocator, des_param_list params);
void des_space_free(des_space *space, const des_allocator *allocator);

size_t des_space_size(const des_space *space);
bool des_space_gives(const des_space *space, size_t param);
des_value des_space_value(const des_space *space, size_t point, size_t param);
/* Drops the rows past the first `count`. */
void des_space_keep_rows(des_space *space, size_t count);

#endif
