/* What a simulation's stations share: classes and jobs. */
#include <math.h>

#include "core/extras.h"
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/fields.h"
#include "stations/fork.h"

static void destroy(des_object *object) {
  des_network *network = (des_network *)object;
  const des_allocator *allocator = &object->sim->allocator;
  for (uint32_t i = 1; i < network->class_count; i++) {
    des_meter_free(&network->classes[i]->meter);
    des_free(allocator, network->classes[i]);
  }
  des_free(allocator, network->classes);
  des_names_free(allocator, &network->class_names);
  des_pool_free(allocator, &network->jobs);
  des_pool_free(allocator, &network->stints);
  des_quantiles_free(allocator, &network->quantiles);
  des_meter_free(&network->meter);
}

des_status des_network_of(des_sim *sim, des_network **network) {
  static const des_object_kind kind = {"network of stations", des_network_report, des_network_reset, NULL, destroy,
                                       des_network_equip,     DES_TAKES_WITHIN};
  if (!sim->network) {
    DES_TRY(des_object_new(sim, &kind, "network", sizeof **network, &sim->network));
    sim->network->jobs.record_size = sizeof(des_station_job);
    sim->network->class_count = 1;
    sim->network->fingerprint = DES_HASH_START;
    sim->network->has_exit_listeners = sim->observer;
    if (sim->observer) DES_TRY(des_network_on_visit(sim, sim->observer->visited, sim));
  }
  *network = sim->network;
  return DES_OK;
}

des_status des_network_class(des_network *network, const char *name, uint32_t *index) {
  des_sim *sim = network->object.sim;
  des_class *class = name ? des_names_find(&network->class_names, name) : NULL;
  if (!name || class) {
    *index = class ? class->index : 0;
    return DES_OK;
  }
  if (!*name) return des_fail(sim, DES_ERROR_ARGUMENT, "the name of a class is empty");
  if (network->class_count > DES_MOST_CLASSES)
    return des_fail(sim, DES_ERROR_ARGUMENT, "there may be at most %d classes; keep other facts in the job",
                    DES_MOST_CLASSES);
  uint32_t next = network->class_count;
  for (des_station *station = network->first_station; station; station = station->next) {
    if (!des_station_add_treatment(station, next)) return des_fail_memory(sim);
    DES_TRY(des_station_equip_class(station, next));
  }
  DES_TRY(des_check_room_for_parts(&network->object, next));
  size_t size = strlen(name) + 1;
  if (!des_reserve(&sim->allocator, &network->classes, &network->class_capacity, (size_t)next + 1,
                   sizeof(des_class *)) ||
      !(class = des_allocate(&sim->allocator, 1, sizeof *class + size)))
    return des_fail_memory(sim);
  *class = (des_class){.name = memcpy(class + 1, name, size), .index = next};
  if (des_meter_equip(&class->meter, &network->object, &network->quantiles) != DES_OK ||
      !des_names_add(&sim->allocator, &network->class_names, class->name, class)) {
    des_meter_free(&class->meter);
    des_free(&sim->allocator, class);
    return des_fail_memory(sim);
  }
  network->classes[next] = class;
  network->has_exit_listeners = true;
  *index = network->class_count++;
  if (strchr(name, '.')) sim->has_dotted_names = true;
  return DES_OK;
}

void des_network_note_use(des_network *network, uint32_t job_class) {
  if (!job_class) return;
  network->classes_were_checked &= network->classes[job_class]->is_used;
  network->classes[job_class]->is_used = true;
}

void des_network_note_rule(des_network *network, uint32_t job_class) {
  if (!job_class) return;
  network->classes_were_checked &= network->classes[job_class]->has_rules;
  network->classes[job_class]->has_rules = true;
}

des_status des_network_check_at_rest(const des_network *network) {
  des_sim *sim = network->object.sim;
  if (!sim->callbacks_open) return des_check_fault(sim);
  return des_fail(sim, DES_ERROR_STATE,
                  "stations cannot be changed from inside a rule, filter or result; schedule an event that does it");
}

void des_fingerprint(des_network *network, const char *what, double value) {
  network->fingerprint = des_hash(des_hash(network->fingerprint, what, strlen(what)), &value, sizeof value);
}

void des_fingerprint_quantity(des_network *network, const des_quantity *quantity) {
  const des_distribution *distribution = quantity->distribution;
  if (distribution) {
    des_fingerprint(network, des_distribution_family(distribution), des_distribution_mean(distribution));
    des_fingerprint(network, "variance", des_distribution_variance(distribution));
  } else {
    des_fingerprint(network, quantity->function ? "function" : "constant", quantity->value);
  }
}

/* The record is given back first, since a binding's callback may never return. */
static des_status fire_leave(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_network *network = sim->network;
  des_station_job job = *(des_station_job *)context;
  if (job.numbers) des_job_set_numbers_aside(context);
  des_pool_give(&network->jobs, context);
  if (job.end == DES_ABSORBED) return job.on_leave(sim, &job, DES_SERVED, job.context);
  if (network->on_leave) DES_TRY(network->on_leave(sim, &job, job.end, network->leave_context));
  return job.on_leave ? job.on_leave(sim, &job, job.end, job.context) : DES_OK;
}

static void describe_leave(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  const des_station *station = ((des_station_job *)context)->station;
  des_append(name, size, "job leaves %s", station ? des_object_label(&station->object).text : "the network");
}

void des_network_leave_later(des_network *network, des_station_job *job) {
  static const des_event_type leave = {.fire = fire_leave, .describe = describe_leave, .about = DES_ABOUT_JOB};
  if (des_is_copy(job))
    des_copy_end(job);
  else
    des_event_follow(network->object.sim, network->object.sim->now, &leave, job);
}

des_status des_network_on_leave(des_sim *sim, des_leave on_leave, void *context) {
  des_network *network;
  DES_TRY(des_network_of(sim, &network));
  network->on_leave = on_leave;
  network->leave_context = context;
  return DES_OK;
}

des_status des_network_on_visit(des_sim *sim, void (*record)(const des_visit *visit, void *context), void *context) {
  des_network *network;
  DES_TRY(des_network_of(sim, &network));
  network->on_visit = record;
  network->visit_context = context;
  return DES_OK;
}

des_status des_network_set_quantiles(des_sim *sim, const double *quantiles, size_t count) {
  des_network *network;
  DES_TRY(des_network_of(sim, &network));
  DES_TRY(des_network_check_at_rest(network));
  if (network->meter.whole.served || network->quantiles.count)
    return des_fail(sim, DES_ERROR_STATE, "the network's quantiles are set once, before any job has left");
  DES_TRY(des_quantiles_init(sim, &network->quantiles, quantiles, count));
  des_status status = des_network_equip(&network->object);
  if (status != DES_OK) des_quantiles_free(&sim->allocator, &network->quantiles);
  return status;
}

uint64_t des_station_job_id(const des_station_job *job) { return job->id; }

const char *des_station_job_class(const des_station_job *job) { return des_class_name(job->network, job->job_class); }

double des_station_job_entered(const des_station_job *job) { return job->entered; }

void *des_station_job_context(const des_station_job *job) { return des_original_of(job)->context; }
