/* The first getter and the first putter are served in turn until neither fits. The level is a compensated sum with a
 * bound on its error, and an amount that fits within that error is served and empties or fills the container. */
#include "queueing/container.h"

#include <float.h>
#include <math.h>

#include "core/text.h"

/* For an amount that the model worked out, such as the capacity less the level. */
#define ROUNDING 1e-13

static des_line *line_for(des_container *container, const des_request_kind *kind) {
  return kind == &des_container_get_kind ? &container->getters : &container->putters;
}

static double error_bound_after(const des_container *container, double change) {
  return container->error_bound + (change == floor(change) ? 0 : DBL_EPSILON * fabs(change));
}

static void set_level(des_container *container, double level) {
  container->total = (des_sum){level, 0};
  container->error_bound = level == floor(level) ? 0 : DBL_EPSILON * level;
  des_gauge_set(&container->level, container->object.sim->now, level);
}

static void change_level(des_container *container, double change) {
  container->error_bound = error_bound_after(container, change);
  des_sum_add(&container->total, change);
  des_gauge_set(&container->level, container->object.sim->now, des_sum_value(&container->total));
}

/* A level of 1000 must serve ten thousand gets of 0.1 and end at 0: rounding may keep no one waiting for ever. */
static bool transfer(des_container *container, const des_request_kind *kind, double amount) {
  bool is_get = kind == &des_container_get_kind;
  double level = container->level.value, error_bound = error_bound_after(container, amount);
  double spare = is_get ? level - amount : container->capacity - level - amount;
  if (spare < -error_bound - ROUNDING * fmax(level, amount) || (!is_get && isinf(level + amount))) return false;
  if (spare <= error_bound)
    set_level(container, is_get ? 0 : container->capacity);
  else
    change_level(container, is_get ? -amount : amount);
  return true;
}

static bool serve_first(des_container *container, des_line *line) {
  des_request *first = des_request_at(line->first);
  if (!first || !transfer(container, first->kind, first->amount)) return false;
  des_line_leave(line, &first->place);
  des_request_settle(first, DES_DONE);
  return true;
}

static void serve_waiting(des_container *container) {
  while (serve_first(container, &container->getters) || serve_first(container, &container->putters)) continue;
}

static des_status leave(des_request *request) {
  des_container *container = (des_container *)request->object;
  if (request->answer == DES_WAITING)
    des_line_leave(line_for(container, request->kind), &request->place);
  else if (request->kind == &des_container_get_kind && request->answer == DES_DONE && !request->was_told)
    change_level(container, request->amount); /* even past the capacity */
  serve_waiting(container);
  return DES_OK;
}

const des_request_kind des_container_get_kind = {"get", leave, NULL}, des_container_put_kind = {"put", leave, NULL};

des_status des_container_check_amount(const des_container *container, double amount) {
  des_sim *sim = container->object.sim;
  DES_TRY(des_check_delay(sim, "amount", amount));
  if (amount <= container->capacity && isfinite(amount)) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "amount is %s, more than %s can ever hold; move it in smaller amounts",
                  des_number(amount).text, des_object_label(&container->object).text);
}

bool des_container_try(des_container *container, const des_request_kind *kind, double amount, double priority) {
  if (!des_line_would_lead(line_for(container, kind), priority) || !transfer(container, kind, amount)) return false;
  serve_waiting(container);
  return true;
}

void des_container_request(des_container *container, des_request *request) {
  if (des_container_try(container, request->kind, request->amount, request->place.priority))
    des_request_reply(request, DES_DONE);
  else
    des_line_join(line_for(container, request->kind), &request->place);
}

static des_status ask(des_container *container, const des_request_kind *kind, double amount, const des_wait *wait,
                      des_request **published) {
  DES_TRY(des_container_check_amount(container, amount));
  des_request *request;
  DES_TRY(des_request_open(&container->object, wait, &request));
  request->kind = kind;
  request->amount = amount;
  des_container_request(container, request);
  return des_request_publish(request, DES_OK, wait, published);
}

des_status des_container_get(des_container *container, double amount, const des_wait *wait, des_request **request) {
  return ask(container, &des_container_get_kind, amount, wait, request);
}

des_status des_container_put(des_container *container, double amount, const des_wait *wait, des_request **request) {
  return ask(container, &des_container_put_kind, amount, wait, request);
}

double des_container_level(const des_container *container) { return container->level.value; }

static void report(const des_object *object, des_report *report) {
  const des_gauge *level = &((const des_container *)object)->level;
  des_report_gauge(report, "level", DES_MEASURE_TIME_AVERAGE, level);
  des_report_series(report, "level", level, NULL);
}

static void reset(des_object *object) { des_gauge_reset(&((des_container *)object)->level, object->sim->now); }

static void destroy(des_object *object) { des_gauge_free(&((des_container *)object)->level, object); }

static des_status equip(des_object *object) { return des_gauge_equip(&((des_container *)object)->level, object); }

des_status des_container_new(des_sim *sim, const char *name, double capacity, double level, des_container **made) {
  static const des_object_kind kind = {
      .noun = "container", .report = report, .reset = reset, .destroy = destroy, .equip = equip};
  DES_TRY(des_check_delay(sim, "capacity", capacity));
  if (!(level >= 0 && level <= capacity && isfinite(level)))
    return des_fail(sim, DES_ERROR_ARGUMENT, "level is %s; it must be finite, and from 0 to the capacity, which is %s",
                    des_number(level).text, des_number(capacity).text);
  DES_TRY(des_object_new(sim, &kind, name, sizeof **made, made));
  (*made)->capacity = capacity;
  set_level(*made, level);
  return DES_OK;
}
