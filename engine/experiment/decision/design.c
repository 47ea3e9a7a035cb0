#include "experiment/decision/design.h"

#include <stdlib.h>

#include "random/stream.h"

des_status des_point_list_add(des_exploration *self, des_point_list *list, size_t point) {
  if (point == DES_NO_POINT) return DES_OK;
  for (size_t i = 0; point <= list->highest && i < list->count; i++)
    if (list->points[i] == point) return DES_OK;
  if (point > list->highest) list->highest = point;
  if (!des_reserve(self->experiment->allocator, &list->points, &list->capacity, list->count + 1, sizeof point))
    return DES_ERROR_MEMORY;
  list->points[list->count++] = point;
  return DES_OK;
}

static des_value default_on(const des_space *space, const des_axis *axis) {
  des_value value = space->params.items[axis->param].value;
  const char *rest = value.string;
  for (size_t i = 0; axis->element != DES_WHOLE_PARAM && i <= axis->element; i++) des_list_next(&rest, &value);
  return value;
}

static double nearest_coordinate(const des_axis *axis, des_value value) {
  if (axis->is_real)
    return fmin(1,
                fmax(0, (value.number - axis->values[0].number) / (axis->values[1].number - axis->values[0].number)));
  size_t nearest = 0;
  for (size_t i = 0; i < axis->count; i++) {
    if (des_same_value(axis->values[i], value)) return (double)i;
    if (fabs(axis->values[i].number - value.number) < fabs(axis->values[nearest].number - value.number)) nearest = i;
  }
  return (double)nearest;
}

void des_default_point(const des_exploration *self, double *coordinates) {
  const des_space *space = &self->experiment->space;
  coordinates[0] = 0;
  for (size_t i = 0; i < space->axis_count; i++)
    coordinates[i + 1] = nearest_coordinate(&space->axes[i], default_on(space, &space->axes[i]));
}

/* Each dimension is cut into as many strips as there are points, and each strip gets one of them. */
static void fill_hypercube(des_exploration *self, double *design, size_t count) {
  for (size_t dimension = 0; dimension < self->dimensions; dimension++) {
    double *column = design + dimension;
    for (size_t i = 0; i < count; i++) {
      size_t other = (size_t)des_uniform_below(self->stream, i + 1);
      column[i * self->dimensions] = column[other * self->dimensions];
      column[other * self->dimensions] =
          des_coordinate_at(self, dimension, ((double)i + des_uniform(self->stream)) / (double)count);
    }
  }
}

des_status des_add_design(des_exploration *self, des_point_list *list, size_t count) {
  double *design = des_allocate(self->experiment->allocator, count + 1, self->dimensions * sizeof *design);
  des_status status = design ? DES_OK : DES_ERROR_MEMORY;
  if (design) fill_hypercube(self, design, count);
  for (size_t i = 0, point; status == DES_OK && i < count; i++) {
    status = des_point_find(self, design + i * self->dimensions, &point);
    if (status == DES_OK) status = des_point_list_add(self, list, point);
  }
  des_free(self->experiment->allocator, design);
  return status;
}

typedef struct ranked {
  des_standing standing;
  size_t point;
} ranked;

static int by_standing(const void *first, const void *second) {
  const ranked *a = first, *b = second;
  if (des_stands_before(a->standing, b->standing)) return -1;
  return des_stands_before(b->standing, a->standing) ? 1 : (a->point > b->point) - (a->point < b->point);
}

des_status des_rank_points(des_exploration *self, des_point_list *list, uint64_t replications) {
  ranked *all = des_allocate(self->experiment->allocator, list->count + 1, sizeof *all);
  if (!all) return DES_ERROR_MEMORY;
  for (size_t i = 0; i < list->count; i++)
    all[i] = (ranked){des_standing_of(self, list->points[i], replications), list->points[i]};
  qsort(all, list->count, sizeof *all, by_standing);
  for (size_t i = 0; i < list->count; i++) list->points[i] = all[i].point;
  des_free(self->experiment->allocator, all);
  return DES_OK;
}
