/* Declaring stations, and changing them from outside. */
#include <math.h>

#include "core/checkpoint.h"
#include "core/extras.h"
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/workshop.h"

bool des_station_add_treatment(des_station *station, uint32_t job_class) {
  const des_allocator *allocator = &station->object.sim->allocator;
  size_t had = station->treatment_capacity, size = sizeof(des_treatment *);
  if (!des_reserve(allocator, &station->treatments, &station->treatment_capacity, (size_t)job_class + 1, size))
    return false;
  memset(station->treatments + had, 0, (station->treatment_capacity - had) * size);
  des_treatment **treatment = &station->treatments[job_class];
  if (!*treatment && !(*treatment = des_allocate(allocator, 1, sizeof **treatment))) return false;
  const des_treatment *general = station->treatments[0];
  (*treatment)->job_class = job_class;
  (*treatment)->station = station;
  (*treatment)->given = general->given;
  (*treatment)->route = general->route;
  (*treatment)->lane = general->lane;
  memmove((*treatment)->rules, general->rules, sizeof general->rules);
  return true;
}

static void destroy(des_object *object) {
  des_station *station = (des_station *)object;
  const des_allocator *allocator = &object->sim->allocator;
  for (size_t i = 0; i < station->treatment_capacity && station->treatments[i]; i++) {
    des_treatment *treatment = station->treatments[i];
    if (treatment->own >> DES_ROUTE_RULE & 1) des_route_release(allocator, treatment->route);
    for (int on = 0; on < DES_ENDS_OF_VISITS; on++) des_route_release(allocator, treatment->overflows[on]);
    for (size_t j = 0; j < DES_COUNT(treatment->needs); j++) des_free(allocator, treatment->needs[j]);
    des_free(allocator, treatment->changeovers);
    des_flow_free(&treatment->flow, object);
    des_free(allocator, treatment);
  }
  des_free(allocator, station->treatments);
  if (station->workshop) des_workshop_free(station);
  des_flow_free(&station->flow, object);
  des_gauge_free(&station->downtime, object);
  des_quantiles_free(allocator, &station->quantiles);
  des_capacity_free(&station->capacity, object);
}

const des_object_kind des_station_kind = {"station",
                                          des_station_report,
                                          des_station_reset,
                                          NULL,
                                          destroy,
                                          des_station_equip,
                                          DES_TAKES_WITHIN | DES_TAKES_OCCUPANCY};

des_status des_station_check_options(des_sim *sim, const des_station_options *options) {
  if ((unsigned)options->discipline > DES_SHARING || (unsigned)options->preemption > DES_RESTART)
    return des_fail(sim, DES_ERROR_ARGUMENT, "unknown discipline or kind of preemption");
  if (options->discipline == DES_SHARING && options->preemption)
    return des_fail(sim, DES_ERROR_ARGUMENT, "preempt has no meaning under processor sharing, where no job waits");
  return DES_OK;
}

/* By name, so that adding a station leaves the others' random numbers alone. The first byte keeps it from users'. */
static des_status make_stream(des_network *network, const char *name, des_stream **stream) {
  char stream_name[64] = "";
  uint64_t key = name ? des_hash(DES_HASH_START, name, strlen(name)) : network->station_count;
  des_append(stream_name, sizeof stream_name, "\037station %llx", (unsigned long long)key);
  return des_stream_named(network->object.sim, stream_name, stream);
}

static des_status set_up(des_station *station, const des_station_options *options) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_quantiles_init(sim, &station->quantiles, options->quantiles, options->quantile_count));
  for (uint32_t i = 0; i < station->network->class_count; i++) {
    if (!des_station_add_treatment(station, i)) return des_fail_memory(sim);
    if (sim->observer) station->treatments[i]->given |= 1U << DES_OBSERVED_RULE;
  }
  station->discipline = options->discipline == DES_PRIORITY ? DES_FIFO : options->discipline;
  station->preemption = options->preemption;
  station->tracks_serving = options->preemption || options->discipline == DES_SHARING;
  station->queue_limit = options->has_queue_limit ? options->queue_limit : SIZE_MAX;
  station->sharing.event = DES_NO_SLOT;
  station->servers = 1;
  station->uptime = DES_ALWAYS_UP;
  station->whole = (des_machine){.station = station, .event = DES_NO_SLOT, .until = INFINITY};
  des_capacity_set(&station->capacity, sim->now, 1, 0);
  return des_station_equip(&station->object);
}

des_status des_station_make(des_sim *sim, const char *name, const des_station_options *options, des_preparation prepare,
                            const void *context, des_station **made) {
  des_station_options given = options ? *options : (des_station_options){0};
  DES_TRY(des_station_check_options(sim, &given));
  if (name && strcmp(name, "network") == 0)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "the name \"network\" is kept for results from end to end; choose another");
  des_network *network;
  des_stream *stream;
  des_station *station;
  DES_TRY(des_network_of(sim, &network));
  DES_TRY(des_network_check_at_rest(network));
  DES_TRY(make_stream(network, name, &stream));
  DES_TRY(des_object_new(sim, &des_station_kind, name, sizeof *station, &station));
  station->network = network;
  station->stream = stream;
  des_status status = set_up(station, &given);
  if (status == DES_OK && prepare) status = prepare(&station->object, context);
  if (status != DES_OK) {
    des_object_undo(&station->object);
    return status;
  }
  station->index = network->station_count++;
  *(network->last_station ? &network->last_station->next : &network->first_station) = station;
  *made = network->last_station = station;
  network->has_limits |= given.has_queue_limit;
  des_fingerprint(network, name ? name : "station", (double)station->queue_limit);
  des_fingerprint(network, "discipline", station->discipline * 8 + station->preemption);
  return DES_OK;
}

des_status des_station_new(des_sim *sim, const char *name, const des_station_options *options, des_station **made) {
  return des_station_make(sim, name, options, NULL, NULL, made);
}

/* Whether a rule that is set for `job_class` applies to `treatment`; if so, marks it as given. */
static bool adopts(des_treatment *treatment, uint32_t job_class, int rule) {
  if (treatment->job_class != job_class && treatment->own >> rule & 1) return false;
  treatment->given |= 1U << rule;
  return true;
}

/* Marks a rule as the class's own. It concerns the classes from that one to before the one returned. */
static uint32_t claim_rule(des_station *station, uint32_t job_class, int rule) {
  des_network *network = station->network;
  station->treatments[job_class]->own |= 1U << rule;
  station->rules_given |= 1U << rule;
  des_network_note_rule(network, job_class);
  return job_class ? job_class + 1 : network->class_count;
}

des_status des_station_check_rule(des_sim *sim, des_discipline discipline, des_rule rule,
                                  const des_quantity *quantity) {
  static const char *const names[] = {"service", "priority", "patience", "balk"};
  if ((unsigned)rule >= DES_RULES || !quantity)
    return des_fail(sim, DES_ERROR_ARGUMENT, "unknown rule, or no quantity");
  if (discipline == DES_SHARING && (rule == DES_JOB_PRIORITY || rule == DES_PATIENCE))
    return des_fail(sim, DES_ERROR_ARGUMENT, "%s has no meaning under processor sharing, where no job waits",
                    names[rule]);
  bool may_be_negative = rule == DES_JOB_PRIORITY || rule == DES_BALK;
  return may_be_negative && des_is_constant(quantity) && quantity->value < 0
             ? DES_OK
             : des_check_quantity(sim, names[rule], quantity);
}

des_status des_station_set_rule(des_station *station, des_rule rule, const char *job_class,
                                const des_quantity *quantity) {
  des_network *network = station->network;
  DES_TRY(des_network_check_at_rest(network));
  DES_TRY(des_station_check_rule(station->object.sim, station->discipline, rule, quantity));
  if (station->workshop && job_class && rule == DES_SERVICE) {
    des_design design = des_design_of(station);
    design.features |= DES_HAS_SERVICE_BY_CLASS;
    DES_TRY(des_check_design(station->object.sim, &design));
  }
  uint32_t index;
  DES_TRY(des_network_class(network, job_class, &index));
  for (uint32_t i = index, end = claim_rule(station, index, (int)rule); i < end; i++)
    if (adopts(station->treatments[i], index, (int)rule)) station->treatments[i]->rules[rule] = *quantity;
  des_fingerprint(network, job_class ? job_class : "", station->index * DES_RULES + rule);
  des_fingerprint_quantity(network, quantity);
  if (station->workshop && rule == DES_PATIENCE) des_workshop_note_patience(station);
  return DES_OK;
}

void des_station_give_route(des_station *station, uint32_t job_class, des_route *route) {
  des_treatment *owner = station->treatments[job_class];
  if (owner->own >> DES_ROUTE_RULE & 1) des_route_release(&station->object.sim->allocator, owner->route);
  for (uint32_t i = job_class, end = claim_rule(station, job_class, DES_ROUTE_RULE); i < end; i++)
    if (adopts(station->treatments[i], job_class, DES_ROUTE_RULE)) station->treatments[i]->route = route;
}

des_status des_fail_no_service(const des_station *station, uint32_t job_class) {
  des_sim *sim = station->object.sim;
  des_label label = des_object_label(&station->object);
  if (!job_class) return des_fail(sim, DES_ERROR_ARGUMENT, "%s has no service time for jobs of no class", label.text);
  return des_fail(sim, DES_ERROR_ARGUMENT, "%s has no service time for class \"%.200s\"", label.text,
                  des_class_name(station->network, job_class));
}

des_status des_station_expect(des_station *station, const char *job_class, uint32_t *index) {
  des_network *network = station->network;
  const des_class *known = job_class ? des_names_find(&network->class_names, job_class) : NULL;
  if (job_class && !known && !des_has_rule(station->treatments[0], DES_SERVICE))
    return des_fail(station->object.sim, DES_ERROR_ARGUMENT, "%s has no service time for class \"%.200s\"",
                    des_object_label(&station->object).text, job_class);
  DES_TRY(des_network_class(network, job_class, index));
  if (!des_has_rule(station->treatments[*index], DES_SERVICE)) return des_fail_no_service(station, *index);
  if (station->workshop) DES_TRY(des_check_part(station, *index));
  des_network_note_use(network, *index);
  return DES_OK;
}

des_status des_station_enter(des_station *station, const char *job_class, size_t count, des_leave on_leave,
                             void *context) {
  return des_station_put_in(station, job_class, count, on_leave, context, NULL, NULL);
}

des_status des_station_put_in(des_station *station, const char *job_class, size_t count, des_leave on_leave,
                              void *context, void (*receive)(des_station_job *job, void *receiver), void *receiver) {
  des_sim *sim = station->object.sim;
  des_network *network = station->network;
  DES_TRY(des_network_check_at_rest(network));
  if (count > DES_LARGEST_BATCH) return des_fail(sim, DES_ERROR_ARGUMENT, "count may be at most %d", DES_LARGEST_BATCH);
  uint32_t index = 0;
  DES_TRY(des_station_expect(station, job_class, &index));
  des_fingerprint(network, "enter", ((double)station->index * network->class_count + index) * 0x1p24 + (double)count);
  station->treatments[index]->entered += count;
  station->treatments[index]->is_fed |= sim->events > 0;
  des_count_work(sim, count);
  for (des_station_job *job; count > 0 && sim->fault == DES_OK && (job = des_station_job_new(network, index));
       count--) {
    job->on_leave = on_leave;
    job->context = context;
    if (receive)
      receive(job, receiver);
    else
      des_station_receive(station, job);
    des_settle_if_asked(network);
  }
  return des_check_fault(sim);
}

double des_station_servers(const des_station *station) { return station->capacity.count; }

double des_station_busy(const des_station *station) {
  if (station->workshop) return station->workshop->busy;
  return (station->discipline == DES_SHARING ? station->flow.shared_effort : station->flow.serving).value;
}

size_t des_station_waiting(const des_station *station) { return (size_t)station->flow.waiting.value; }

size_t des_station_population(const des_station *station) {
  return (size_t)(station->flow.waiting.value + station->flow.serving.value);
}
