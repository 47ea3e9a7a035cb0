#include "core/extras.h"
#include "queueing/claims.h"

static void count_line(const des_resource *resource, const des_line *line) {
  bool is_written_off = line == &resource->waiting && des_is_written_off(&resource->capacity);
  for (des_place *place = line->first; place; place = place->next) {
    des_standing standing = des_request_at(place)->has_held ? DES_HAS_STARTED : DES_IS_WAITING;
    des_meter_count_inside(&resource->meter, place->since, resource->object.sim->now,
                           is_written_off ? DES_IS_WRITTEN_OFF : standing);
  }
}

static void count_claims(const des_resource *resource) {
  for (const des_option *option = resource->named_by; option; option = option->next_naming) {
    const des_claimant *claimant = option->watch.claimant;
    if (claimant->has_token) continue;
    des_standing standing = des_is_written_off(&resource->capacity) ? DES_IS_WRITTEN_OFF
                            : claimant->has_started                 ? DES_HAS_STARTED
                                                                    : DES_IS_WAITING;
    for (const des_place *place = claimant->line.first; place; place = place->next)
      des_meter_count_inside(&resource->meter, place->since, resource->object.sim->now, standing);
  }
}

static void report_usages(const des_resource *resource, des_report *report) {
  for (const des_usage *usage = resource->first_usage; usage; usage = usage->next) {
    des_report_group(report, usage->user->name);
    des_report_share(report, "utilization", 0, &resource->capacity, &usage->busy);
  }
}

static void report_outcomes(const des_resource *resource, des_report *report) {
  const des_outcomes *outcomes = des_reported_outcomes(report, &resource->meter);
  bool may_lack_units = des_capacity_least(&resource->capacity, resource->capacity.count) < INFINITY;
  unsigned possible = 0;
  if (may_lack_units && resource->queue_limit < SIZE_MAX) possible |= DES_MAY_BE_LOST;
  if (may_lack_units && resource->queue_limit > 0)
    possible |= DES_MAY_WAIT | (resource->has_had_timeout ? DES_MAY_RENEGE : 0);
  des_report_incidents(report, "lost", outcomes->lost, possible & DES_MAY_BE_LOST);
  des_report_incidents(report, "reneged", outcomes->reneged, possible & DES_MAY_RENEGE);
  des_report_arrivals(report, &resource->meter, possible);
  des_report_remaining(report, &resource->meter);
}

void des_resource_report(const des_object *object, des_report *report) {
  const des_resource *resource = (const des_resource *)object;
  const des_meter *meter = &resource->meter;
  if (des_report_wants_values(report) && des_reported_period(report) == DES_WHOLE_RUN) {
    des_meter_begin_count(meter);
    count_line(resource, &resource->waiting);
    count_line(resource, &resource->holding);
    count_claims(resource);
  }
  des_report_share(report, "utilization", 0, &resource->capacity, &resource->busy);
  des_report_wait(report, meter, &resource->quantiles);
  if (resource->quantiles.count || des_extras_of(object)->within_count)
    des_report_residence(report, meter, &resource->quantiles);
  des_report_gauge(report, "length", DES_MEASURE_TIME_AVERAGE | DES_IS_BACKLOG, &resource->length);
  des_report_throughput(report, meter, 0);
  if (des_report_wants_values(report)) report_outcomes(resource, report);
  des_report_overtime(report, &resource->capacity, !resource->preemption);
  des_report_occupancy(report, &resource->length);
  des_report_series(report, "length", &resource->length, NULL);
  des_report_series(report, "busy", &resource->busy, NULL);
  des_report_shifts(report, "capacity", &resource->capacity);
  report_usages(resource, report);
}

void des_resource_reset(des_object *object) {
  des_resource *resource = (des_resource *)object;
  des_capacity_reset(&resource->capacity, object->sim->now);
  des_gauge_reset(&resource->busy, object->sim->now);
  des_gauge_reset(&resource->length, object->sim->now);
  des_gauge_reset(&resource->holders, object->sim->now);
  des_meter_reset(&resource->meter);
  for (des_usage *usage = resource->first_usage; usage; usage = usage->next)
    des_gauge_reset(&usage->busy, object->sim->now);
}

des_status des_resource_equip(des_object *object) {
  des_resource *resource = (des_resource *)object;
  DES_TRY(des_capacity_equip(&resource->capacity, object));
  DES_TRY(des_gauge_equip(&resource->busy, object));
  DES_TRY(des_gauge_equip_occupancy(&resource->length, &resource->holders, object));
  for (des_usage *usage = resource->first_usage; usage; usage = usage->next)
    DES_TRY(des_gauge_equip(&usage->busy, object));
  return des_meter_equip(&resource->meter, object, &resource->quantiles);
}

/* A station's needs are mostly declared one after another, so the latest is tried first. */
des_status des_resource_usage(des_resource *resource, const des_object *user, des_gauge **busy) {
  des_sim *sim = resource->object.sim;
  des_usage *usage = resource->last_usage;
  if (usage && usage->user != user)
    for (usage = resource->first_usage; usage && usage->user != user;) usage = usage->next;
  if (!usage) {
    if (!(usage = des_allocate(&sim->allocator, 1, sizeof *usage))) return des_fail_memory(sim);
    usage->user = user;
    *(resource->last_usage ? &resource->last_usage->next : &resource->first_usage) = usage;
    resource->last_usage = usage;
    DES_TRY(des_gauge_equip(&usage->busy, &resource->object));
  }
  *busy = &usage->busy;
  return DES_OK;
}

void des_resource_free_measures(des_resource *resource) {
  const des_object *object = &resource->object;
  des_gauge_free(&resource->busy, object);
  des_gauge_free(&resource->length, object);
  des_gauge_free(&resource->holders, object);
  des_meter_free(&resource->meter);
  for (des_usage *usage = resource->first_usage, *next; usage; usage = next) {
    next = usage->next;
    des_gauge_free(&usage->busy, object);
    des_free(&object->sim->allocator, usage);
  }
  des_quantiles_free(&object->sim->allocator, &resource->quantiles);
}

des_status des_resource_set_quantiles(des_resource *resource, const double *quantiles, size_t count) {
  des_object *object = &resource->object;
  if (resource->quantiles.count)
    return des_fail(object->sim, DES_ERROR_STATE, "quantiles is set already for %s", des_object_label(object).text);
  DES_TRY(des_check_unobserved(object, "quantiles"));
  DES_TRY(des_quantiles_init(object->sim, &resource->quantiles, quantiles, count));
  des_status status = des_meter_equip(&resource->meter, object, &resource->quantiles);
  if (status != DES_OK) des_quantiles_free(&object->sim->allocator, &resource->quantiles);
  return status;
}
