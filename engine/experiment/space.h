/* The scenarios that were asked for: rows of parameters, crossed with an axis for each parameter, or element of a list,
 * that is varied. A point has a coordinate for the row and then one for each axis: the number of a value, from 0, or
 * on a real range a share of the way along it. In a grid the rows vary slowest, and the last axis fastest. */
#ifndef DES_EXPERIMENT_SPACE_H
#define DES_EXPERIMENT_SPACE_H

#include <desrun/experiment/experiment.h>

#include "experiment/params.h"

typedef struct des_axis {
  size_t param, element; /* the second may be DES_WHOLE_PARAM */
  des_value *values;     /* for a real range, its two ends */
  size_t count;
  bool is_real;
} des_axis;

typedef struct des_space {
  des_param_list params;
  des_axis *axes;
  size_t axis_count, axis_capacity;
  des_value *rows; /* each has a value for each parameter, nil where it gives none, and then its name */
  size_t row_count, row_capacity;
  bool *in_rows; /* by parameter, and then for the name */
} des_space;

des_status des_space_start(des_space *space, const des_allocator *allocator, des_param_list params);
void des_space_free(des_space *space, const des_allocator *allocator);

/* INFINITY with a real range. */
double des_space_size(const des_space *space);
static inline size_t des_space_dimensions(const des_space *space) { return space->axis_count + 1; }
/* How many values a coordinate takes; 0 on a real range. */
size_t des_space_extent(const des_space *space, size_t dimension);
bool des_space_gives(const des_space *space, size_t param);
bool des_space_has_names(const des_space *space);

/* The coordinates of a grid's point. */
void des_space_point(const des_space *space, size_t number, double *point);
des_value des_axis_value(const des_axis *axis, double coordinate);
/* A parameter's value at a grid's point, but for the axes of a list's elements. */
des_value des_space_whole_value(const des_space *space, size_t number, size_t param);
/* Fills `given` with each parameter that the space gives, in order, and then the row's name. Texts are interned. */
des_status des_space_params(des_experiment *experiment, const double *point, des_param *given);

/* Adds an axis, or one for each element of name[*]. */
des_status des_space_add_axis(des_experiment *experiment, const char *name, const des_value *values, size_t count,
                              bool is_real);
/* Whether a column of this name labels the rows. */
bool des_space_is_label(const des_space *space, const char *name);
/* Drops the rows past the first `count`. */
void des_space_keep_rows(des_space *space, size_t count);

#endif
