#include "experiment/space.h"

#include <string.h>

#include "core/text.h"
#include "experiment/experiment.h"

static size_t row_size(const des_space *space) { return space->params.count + 1; }

des_status des_space_start(des_space *space, const des_allocator *allocator, des_param_list params) {
  *space = (des_space){.params = params};
  space->in_rows = des_allocate(allocator, row_size(space), sizeof *space->in_rows);
  return space->in_rows ? DES_OK : DES_ERROR_MEMORY;
}

static void keep_axes(des_space *space, const des_allocator *allocator, size_t count) {
  while (space->axis_count > count) des_free(allocator, space->axes[--space->axis_count].values);
}

void des_space_free(des_space *space, const des_allocator *allocator) {
  keep_axes(space, allocator, 0);
  des_free(allocator, space->axes);
  des_free(allocator, space->rows);
  des_free(allocator, space->in_rows);
}

size_t des_space_extent(const des_space *space, size_t dimension) {
  if (dimension == 0) return space->row_count ? space->row_count : 1;
  return space->axes[dimension - 1].is_real ? 0 : space->axes[dimension - 1].count;
}

double des_space_size(const des_space *space) {
  double size = 1;
  for (size_t i = 0; i < des_space_dimensions(space); i++)
    size *= des_space_extent(space, i) ? (double)des_space_extent(space, i) : INFINITY;
  return size;
}

bool des_space_gives(const des_space *space, size_t param) {
  for (size_t i = 0; i < space->axis_count; i++)
    if (space->axes[i].param == param) return true;
  return space->in_rows[param];
}

bool des_space_has_names(const des_space *space) { return space->in_rows[space->params.count]; }

static size_t coordinate_of(const des_space *space, size_t number, size_t dimension) {
  for (size_t i = space->axis_count; i > dimension; i--) number /= space->axes[i - 1].count;
  return dimension ? number % space->axes[dimension - 1].count : number;
}

void des_space_point(const des_space *space, size_t number, double *point) {
  for (size_t i = space->axis_count; i > 0; i--) {
    point[i] = (double)(number % space->axes[i - 1].count);
    number /= space->axes[i - 1].count;
  }
  point[0] = (double)number;
}

/* A real value is rounded to a millionth of its range or so, which no search resolves, so that it reads well. */
des_value des_axis_value(const des_axis *axis, double coordinate) {
  if (!axis->is_real) return axis->values[(size_t)coordinate];
  double from = axis->values[0].number, to = axis->values[1].number, value = from + (to - from) * coordinate, scale = 1;
  while ((to - from) * scale < 1e4 && scale < 1e22) scale *= 10;
  return des_number_value(fmin(to, fmax(from, round(value * scale) / scale)));
}

static des_value in_row(const des_space *space, size_t row, size_t param) {
  des_value value = space->in_rows[param] ? space->rows[row * row_size(space) + param] : (des_value){0};
  return value.type != DES_TYPE_NIL || param == space->params.count ? value : space->params.items[param].value;
}

des_value des_space_whole_value(const des_space *space, size_t number, size_t param) {
  for (size_t i = 0; i < space->axis_count; i++)
    if (space->axes[i].param == param && space->axes[i].element == DES_WHOLE_PARAM)
      return space->axes[i].values[coordinate_of(space, number, i + 1)];
  return in_row(space, coordinate_of(space, number, 0), param);
}

/* Gives the list the interned text in which each element has the default's type of number. `replace` may change one. */
typedef des_value element_chooser(const void *context, size_t element, des_value present);
static des_status rewrite_list(des_experiment *experiment, size_t param, des_value *list, element_chooser *replace,
                               const void *context) {
  des_writer text = {.allocator = experiment->allocator};
  const char *rest = list->string, *defaults = experiment->outline.declared.items[param].value.string;
  des_value element, original;
  for (size_t i = 0; des_list_next(&rest, &element) && des_list_next(&defaults, &original); i++)
    des_list_append(&text, des_number_like(replace ? replace(context, i, element) : element, original.type));
  des_list_close(&text);
  list->string = text.failed ? NULL : des_experiment_intern(experiment, (const char *)text.bytes);
  des_free(experiment->allocator, text.bytes);
  return list->string ? DES_OK : DES_ERROR_MEMORY;
}

typedef struct list_at_point {
  const des_space *space;
  const double *point;
  size_t param;
} list_at_point;

static des_value from_axes(const void *context, size_t element, des_value present) {
  const list_at_point *at = context;
  for (size_t i = 0; i < at->space->axis_count; i++)
    if (at->space->axes[i].param == at->param && at->space->axes[i].element == element)
      return des_axis_value(&at->space->axes[i], at->point[i + 1]);
  return present;
}

des_status des_space_params(des_experiment *experiment, const double *point, des_param *given) {
  const des_space *space = &experiment->space;
  for (size_t param = 0; param < space->params.count; param++) {
    if (!des_space_gives(space, param)) continue;
    *given = (des_param){space->params.items[param].name, in_row(space, (size_t)point[0], param)};
    for (size_t i = 0; i < space->axis_count; i++)
      if (space->axes[i].param == param && space->axes[i].element == DES_WHOLE_PARAM)
        given->value = des_axis_value(&space->axes[i], point[i + 1]);
    des_type type = experiment->outline.declared.items[param].value.type;
    if (des_is_numeric(type)) given->value = des_number_like(given->value, type);
    if (des_is_list(given->value))
      DES_TRY(rewrite_list(experiment, param, &given->value, from_axes, &(list_at_point){space, point, param}));
    given++;
  }
  *given = (des_param){"", in_row(space, (size_t)point[0], space->params.count)};
  return DES_OK;
}

static des_status take_value(des_experiment *experiment, const char *name, size_t param, size_t element,
                             des_value *value) {
  char message[DES_MESSAGE_SIZE];
  const des_param number = {name, des_integer_value(0)};
  des_param_list declared = element == DES_WHOLE_PARAM ? experiment->outline.declared : (des_param_list){&number, 1};
  if (des_check_param(declared, name, value, &(size_t){0}, message) != DES_OK)
    return des_experiment_refuse(experiment, "%s", message);
  bool is_kept = des_is_list(*value) ? rewrite_list(experiment, param, value, NULL, NULL) == DES_OK
                                     : des_experiment_keep_value(experiment, value);
  return is_kept ? DES_OK : des_experiment_out_of_memory(experiment);
}

static des_status locate(des_experiment *experiment, const char *name, size_t *param, size_t *element) {
  char message[DES_MESSAGE_SIZE];
  if (des_locate_param(experiment->outline.declared, name, param, element, message) == DES_OK) return DES_OK;
  return des_experiment_refuse(experiment, "%s", message);
}

static des_status refuse_twice(des_experiment *experiment, const char *name) {
  return des_experiment_refuse(experiment, "parameter \"%s\" is given twice", name);
}

static bool has_axis(const des_space *space, size_t param, size_t element) {
  for (size_t i = 0; i < space->axis_count; i++)
    if (space->axes[i].param == param && space->axes[i].element == element) return true;
  return false;
}

/* A search picks its own points, so its space may be of any size. */
static double most_points(const des_experiment *experiment) {
  return des_plan_explores(&experiment->plan) ? INFINITY : DES_MAX_SCENARIOS;
}

static des_status add_axis(des_experiment *experiment, const char *name, des_axis axis, const des_value *values) {
  des_space *space = &experiment->space;
  if (has_axis(space, axis.param, axis.element) || (axis.element == DES_WHOLE_PARAM && space->in_rows[axis.param]))
    return refuse_twice(experiment, name);
  if (!des_reserve(experiment->allocator, &space->axes, &space->axis_capacity, space->axis_count + 1, sizeof axis) ||
      !(axis.values = des_duplicate(experiment->allocator, values, axis.count, sizeof *values)))
    return des_experiment_out_of_memory(experiment);
  space->axes[space->axis_count++] = axis;
  for (size_t i = 0; i < axis.count; i++)
    DES_TRY(take_value(experiment, name, axis.param, axis.element, &axis.values[i]));
  return DES_OK;
}

des_status des_space_add_axis(des_experiment *experiment, const char *name, const des_value *values, size_t count,
                              bool is_real) {
  des_space *space = &experiment->space;
  des_axis axis = {.count = count, .is_real = is_real};
  DES_TRY(locate(experiment, name, &axis.param, &axis.element));
  size_t before = space->axis_count, axes = 1;
  if (axis.element == DES_EVERY_ELEMENT) {
    axes = des_list_length(space->params.items[axis.param].value.string);
    axis.element = 0;
  }
  des_status status = DES_OK;
  for (size_t i = 0; status == DES_OK && i < axes; i++, axis.element++)
    status = add_axis(experiment, name, axis, values);
  if (status == DES_OK && des_space_size(space) > most_points(experiment))
    status = is_real
                 ? des_experiment_refuse(experiment,
                                         "parameter \"%s\": a real range needs a search, by --minimize, --maximize or "
                                         "--sensitivity; for a sweep write from:to:step",
                                         name)
                 : des_experiment_refuse(experiment,
                                         "with parameter \"%s\" the grid has %s scenarios; the limit is %d, unless you "
                                         "search it with --minimize or --maximize",
                                         name, des_number_digits(des_space_size(space), 15).text, DES_MAX_SCENARIOS);
  if (status != DES_OK) keep_axes(space, experiment->allocator, before);
  return status;
}

des_status des_experiment_vary_values(des_experiment *experiment, const char *name, const des_value *values,
                                      size_t count) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  if (!name || !values || !count)
    return des_experiment_refuse(experiment, "parameter \"%s\" is given no values", name ? name : "");
  return des_space_add_axis(experiment, name, values, count, false);
}

bool des_space_is_label(const des_space *space, const char *name) {
  return name && (strcmp(name, "scenario") == 0 || strcmp(name, "name") == 0) && !des_find_param(space->params, name);
}

typedef struct one_element {
  size_t element;
  des_value value;
} one_element;

static des_value from_row(const void *context, size_t element, des_value present) {
  const one_element *given = context;
  return given->element == element || given->element == DES_EVERY_ELEMENT ? given->value : present;
}

static des_status set_in_row(des_experiment *experiment, des_value *row, des_param given) {
  const des_space *space = &experiment->space;
  size_t param = space->params.count, element = DES_WHOLE_PARAM;
  if (des_space_is_label(space, given.name) && given.value.type == DES_TYPE_STRING && given.value.string) {
    if (!des_experiment_keep_value(experiment, &given.value)) return des_experiment_out_of_memory(experiment);
  } else {
    DES_TRY(locate(experiment, given.name, &param, &element));
    DES_TRY(take_value(experiment, given.name, param, element, &given.value));
  }
  if (has_axis(space, param, element) || (element == DES_WHOLE_PARAM && row[param].type != DES_TYPE_NIL))
    return refuse_twice(experiment, given.name);
  if (element == DES_WHOLE_PARAM) {
    row[param] = given.value;
    return DES_OK;
  }
  if (row[param].type == DES_TYPE_NIL) row[param] = space->params.items[param].value;
  return rewrite_list(experiment, param, &row[param], from_row, &(one_element){element, given.value}) == DES_OK
             ? DES_OK
             : des_experiment_out_of_memory(experiment);
}

des_status des_experiment_add_row(des_experiment *experiment, const des_param *params, size_t count) {
  DES_TRY(des_experiment_check_unplanned(experiment));
  des_space *space = &experiment->space;
  double rows = (double)space->row_count + 1;
  if (rows > DES_MAX_SCENARIOS ||
      des_space_size(space) / (double)des_space_extent(space, 0) * rows > most_points(experiment))
    return des_experiment_refuse(experiment, "the rows make more scenarios than the limit of %d", DES_MAX_SCENARIOS);
  size_t start = space->row_count * row_size(space);
  if (!des_reserve(experiment->allocator, &space->rows, &space->row_capacity, start + row_size(space),
                   sizeof *space->rows))
    return des_experiment_out_of_memory(experiment);
  des_value *row = memset(space->rows + start, 0, row_size(space) * sizeof *row);
  for (size_t i = 0; i < count; i++) DES_TRY(set_in_row(experiment, row, params[i]));
  for (size_t i = 0; i < row_size(space); i++) space->in_rows[i] |= row[i].type != DES_TYPE_NIL;
  space->row_count++;
  return DES_OK;
}

void des_space_keep_rows(des_space *space, size_t count) {
  space->row_count = count;
  memset(space->in_rows, 0, row_size(space) * sizeof *space->in_rows);
  for (size_t i = 0; i < count * row_size(space); i++)
    space->in_rows[i % row_size(space)] |= space->rows[i].type != DES_TYPE_NIL;
}
