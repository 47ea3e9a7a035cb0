#include "experiment/space.h"

#include <string.h>

#include "experiment/experiment.h"

des_status des_space_start(des_space *space, const des_allocator *allocator, des_param_list params) {
  *space = (des_space){.params = params, .crossings = 1};
  space->axes = des_allocate(allocator, params.count + 1, sizeof *space->axes);
  return space->axes ? DES_OK : DES_ERROR_MEMORY;
}

void des_space_free(des_space *space, const des_allocator *allocator) {
  for (size_t i = 0; space->axes && i < space->params.count; i++) des_free(allocator, space->axes[i].values);
  des_free(allocator, space->axes);
  des_free(allocator, space->rows);
}

size_t des_space_size(const des_space *space) { return space->crossings * (space->row_count ? space->row_count : 1); }

bool des_space_gives(const des_space *space, size_t param) {
  return space->axes[param].count || space->axes[param].in_rows;
}

des_value des_space_value(const des_space *space, size_t point, size_t param) {
  const des_axis *axis = &space->axes[param];
  if (axis->count) return axis->values[point / axis->stride % axis->count];
  des_value value =
      axis->in_rows ? space->rows[point / space->crossings * space->params.count + param] : (des_value){0};
  return value.type != DES_TYPE_NIL ? value : space->params.items[param].value;
}

static des_status take_value(des_experiment *experiment, const char *name, des_value *value, size_t *index) {
  char message[DES_MESSAGE_SIZE];
  if (des_check_param(experiment->outline.declared, name, value, index, message) != DES_OK)
    return des_experiment_refuse(experiment, "%s", message);
  return des_experiment_keep_value(experiment, value) ? DES_OK : des_experiment_out_of_memory(experiment);
}

static des_status refuse_twice(des_experiment *experiment, const char *name) {
  return des_experiment_refuse(experiment, "parameter \"%s\" is given twice", name);
}

des_status des_experiment_vary_values(des_experiment *experiment, const char *name, const des_value *values,
                                      size_t count) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  if (!name || !values || !count)
    return des_experiment_refuse(experiment, "parameter \"%s\" is given no values", name ? name : "");
  size_t index, scenarios = des_space_size(&experiment->space);
  des_value first = values[0];
  DES_TRY(take_value(experiment, name, &first, &index));
  if (des_space_gives(&experiment->space, index)) return refuse_twice(experiment, name);
  if (count > DES_MAX_SCENARIOS / scenarios)
    return des_experiment_refuse(experiment, "with parameter \"%s\" the grid has %.0f scenarios; the limit is %d", name,
                                 (double)count * (double)scenarios, DES_MAX_SCENARIOS);

  des_space *space = &experiment->space;
  des_axis *axis = &space->axes[index];
  if (!des_reserve(experiment->allocator, &axis->values, &axis->capacity, count, sizeof *values))
    return des_experiment_out_of_memory(experiment);
  memcpy(axis->values, values, count * sizeof *values);
  for (size_t i = 0; i < count; i++) DES_TRY(take_value(experiment, name, &axis->values[i], &index));

  for (size_t i = 0; i < space->params.count; i++) space->axes[i].stride *= count;
  axis->stride = 1;
  axis->count = count;
  space->crossings *= count;
  return DES_OK;
}

des_status des_experiment_add_row(des_experiment *experiment, const des_param *params, size_t count) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  des_space *space = &experiment->space;
  if (space->row_count + 1 > DES_MAX_SCENARIOS / space->crossings)
    return des_experiment_refuse(experiment, "the rows make more scenarios than the limit of %d", DES_MAX_SCENARIOS);
  size_t start = space->row_count * space->params.count;
  if (!des_reserve(experiment->allocator, &space->rows, &space->row_capacity, start + space->params.count + 1,
                   sizeof *space->rows))
    return des_experiment_out_of_memory(experiment);

  des_value *row = space->rows + start;
  memset(row, 0, space->params.count * sizeof *row);
  for (size_t i = 0; i < count; i++) {
    size_t index;
    des_value value = params[i].value;
    DES_TRY(take_value(experiment, params[i].name, &value, &index));
    if (space->axes[index].count || row[index].type != DES_TYPE_NIL) return refuse_twice(experiment, params[i].name);
    row[index] = value;
  }
  for (size_t i = 0; i < space->params.count; i++) space->axes[i].in_rows |= row[i].type != DES_TYPE_NIL;
  space->row_count++;
  return DES_OK;
}

void des_space_keep_rows(des_space *space, size_t count) {
  space->row_count = count;
  for (size_t i = 0; i < space->params.count; i++) space->axes[i].in_rows = false;
  for (size_t i = 0; i < count * space->params.count; i++)
    space->axes[i % space->params.count].in_rows |= space->rows[i].type != DES_TYPE_NIL;
}
