/* Declaring what a workshop has, and refusing what cannot go together. */
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/ranks.h"

enum { MOST_NUMBERED_SERVERS = 10000 };

/* Facts of a plain station, which follow the features. */
enum { IS_SHARING = 1 << 16, IS_UNORDERED = 1 << 17, PREEMPTS = 1 << 18, IS_LIMITED = 1 << 19, IS_UNLIMITED = 1 << 20 };

const char *const des_tenure_names[3] = {"needs", "takes", "frees"};

static const char *name_of(unsigned features) {
  static const struct {
    unsigned feature;
    const char *name;
  } names[] = {{DES_HAS_NEEDS_BY_CLASS, "needs or takes by class"},
               {DES_HAS_NEEDS, "needs"},
               {DES_HAS_TAKES, "takes"},
               {DES_HAS_FREES, "frees"},
               {DES_HAS_BATCH, "batch"},
               {DES_HAS_ASSEMBLY, "assemble"},
               {DES_HAS_CHANGEOVER, "changeover"},
               {DES_HAS_EACH, "breakdowns with each"},
               {DES_HAS_WEAR, "breakdowns with clock or needs"},
               {DES_HAS_HANDOVER, "handover"},
               {DES_HAS_SERVICE_BY_CLASS, "service by class"},
               {IS_SHARING, "discipline \"ps\""},
               {IS_UNORDERED, "discipline \"lifo\" or \"random\""},
               {PREEMPTS, "preempt"},
               {IS_LIMITED, "queue_limit"},
               {IS_UNLIMITED, "unlimited servers"}};
  size_t i = 0;
  while (i + 1 < DES_COUNT(names) && !(names[i].feature & features)) i++;
  return names[i].name;
}

static const struct {
  unsigned one, other;
  const char *reason;
} CLASHES[] = {
    {DES_HAS_SERVICE_BY_CLASS - 1, IS_SHARING, "under processor sharing no job waits or has a server to itself"},
    {DES_HAS_NEEDS_BY_CLASS, IS_UNORDERED, "classes that need different things are served by their longest wait"},
    {DES_HAS_BATCH, DES_HAS_TAKES, "each job keeps its own units, so take them at a station before"},
    {DES_HAS_BATCH, DES_HAS_NEEDS_BY_CLASS, "a batch mixes classes; give each class a station of its own"},
    {DES_HAS_BATCH, DES_HAS_ASSEMBLY, "assemble at one station and batch at the next"},
    {DES_HAS_ASSEMBLY, DES_HAS_NEEDS_BY_CLASS | DES_HAS_SERVICE_BY_CLASS | DES_HAS_CHANGEOVER,
     "all its parts are served as one, and always alike"},
    {DES_HAS_ASSEMBLY, IS_LIMITED,
     "one kind of part could fill the line and shut out the rest; limit each with a resource that it takes earlier"},
    {DES_HAS_ASSEMBLY, IS_UNORDERED, "the parts that came first are used first"},
    {DES_HAS_HANDOVER, PREEMPTS, DES_WHY_NO_PREEMPTIVE_HANDOVER},
    {DES_HAS_HANDOVER, DES_HAS_CHANGEOVER | DES_HAS_EACH,
     "one machine cannot serve two shifts at once; give the shifts to a resource that the station needs"},
    {DES_HAS_CHANGEOVER | DES_HAS_EACH, IS_UNLIMITED, "it is about each server; give the station a number of servers"}};

static des_status check_batch(des_sim *sim, const des_design *design) {
  const des_batching *batch = &design->batch;
  if (batch->size < 1 || batch->size > DES_LARGEST_BATCH)
    return des_fail(sim, DES_ERROR_ARGUMENT, "the size of a batch must be from 1 to %d", DES_LARGEST_BATCH);
  if (batch->least < 1 || batch->least > batch->size)
    return des_fail(sim, DES_ERROR_ARGUMENT, "the min of a batch is %zu; it must be from 1 to its size, %zu",
                    batch->least, batch->size);
  DES_TRY(des_check_delay(sim, "the wait of a batch", batch->wait));
  size_t places = batch->wait < INFINITY ? 1 : batch->least;
  if (design->options.has_queue_limit && design->options.queue_limit < places)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "batch cannot be combined with a queue_limit of %zu: a batch gathers in the line, which needs "
                    "room for %zu",
                    design->options.queue_limit, places);
  return DES_OK;
}

des_status des_check_design(des_sim *sim, const des_design *design) {
  const des_station_options *options = &design->options;
  unsigned facts = design->features;
  if (options->discipline == DES_SHARING) facts |= IS_SHARING;
  if (options->discipline == DES_LIFO || options->discipline == DES_RANDOM) facts |= IS_UNORDERED;
  if (options->preemption) facts |= PREEMPTS;
  if (options->has_queue_limit) facts |= IS_LIMITED;
  if (design->most_servers == INFINITY) facts |= IS_UNLIMITED;
  for (size_t i = 0; i < DES_COUNT(CLASHES); i++)
    if (facts & CLASHES[i].one && facts & CLASHES[i].other)
      return des_fail(sim, DES_ERROR_ARGUMENT, "%s cannot be combined with %s: %s", name_of(facts & CLASHES[i].one),
                      name_of(facts & CLASHES[i].other), CLASHES[i].reason);
  if (design->pushes_out) DES_TRY(des_check_push_out(sim, design));
  if (facts & DES_HAS_EACH && design->most_servers > MOST_NUMBERED_SERVERS)
    return des_fail(sim, DES_ERROR_ARGUMENT, "breakdowns with each allow at most %d servers", MOST_NUMBERED_SERVERS);
  return facts & DES_HAS_BATCH ? check_batch(sim, design) : DES_OK;
}

des_design des_design_of(const des_station *station) {
  des_design design = {.options = {.discipline = station->discipline,
                                   .preemption = station->preemption,
                                   .has_queue_limit = station->queue_limit < SIZE_MAX,
                                   .queue_limit = station->queue_limit},
                       .pushes_out = station->pushes_out,
                       .most_servers = des_capacity_most(&station->capacity, station->servers)};
  if (station->workshop) {
    design.features = station->workshop->features;
    design.batch = station->workshop->batch;
  }
  for (uint32_t i = 1; i < station->network->class_count; i++)
    if (station->treatments[i]->own >> DES_SERVICE & 1) design.features |= DES_HAS_SERVICE_BY_CLASS;
  return design;
}

static des_status enlist_lane(des_lane *lane) {
  static const des_need_list none;
  des_station *station = lane->station;
  const des_need_list *needs = des_needs_of(station, lane->job_class, DES_NEEDS);
  const des_need_list *takes = des_needs_of(station, lane->job_class, DES_TAKES);
  if (!needs) needs = &none;
  DES_TRY(des_enlist(&lane->waiting.claimant, needs->needs, needs->count, takes, &station->object));
  DES_TRY(des_enlist(&lane->paused.claimant, needs->needs, needs->count, NULL, &station->object));
  if (station->queue_limit == SIZE_MAX) return DES_OK;
  return des_enlist(&lane->door.claimant, needs->needs, needs->count, takes, NULL);
}

des_status des_lane_of(des_station *station, uint32_t job_class, des_lane **found) {
  des_sim *sim = station->object.sim;
  des_lane *general = station->workshop->lanes, *lane = *found = station->treatments[job_class]->lane;
  if (lane && lane->job_class == job_class) return DES_OK;
  if (!(lane = des_allocate(&sim->allocator, 1, sizeof *lane))) return des_fail_memory(sim);
  *lane = (des_lane){.station = station, .job_class = job_class, .next = general ? general->next : NULL};
  bool preempts = station->preemption;
  lane->waiting = (des_lane_line){.claimant = {.kind = &des_waiting_kind, .makes_way = preempts}};
  lane->paused = (des_lane_line){.claimant = {.kind = &des_paused_kind, .makes_way = preempts, .has_started = true}};
  lane->door = (des_lane_line){.claimant = {.kind = &des_door_kind, .has_token = true}};
  des_lane_line *lines[] = {&lane->waiting, &lane->paused, &lane->door};
  for (size_t i = 0; i < DES_COUNT(lines); i++) {
    lines[i]->lane = lane;
    lines[i]->claimant.sim = sim;
    lines[i]->claimant.candidacy.claimant = &lines[i]->claimant;
  }
  *(general ? &general->next : &station->workshop->lanes) = *found = station->treatments[job_class]->lane = lane;
  return DES_OK;
}

static des_status make_workshop(des_station *station) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_make_dispatcher(sim));
  des_workshop *workshop = station->workshop = des_allocate(&sim->allocator, 1, sizeof *workshop);
  des_lane *general = NULL;
  if (!workshop || des_lane_of(station, 0, &general) != DES_OK) {
    des_free(&sim->allocator, workshop);
    station->workshop = NULL;
    des_fail_memory(sim);
    return DES_ERROR_MEMORY;
  }
  workshop->opening = workshop->batch_timer = DES_NO_SLOT;
  workshop->oldest = NAN;
  for (uint32_t i = 0; i < station->network->class_count; i++) {
    station->treatments[i]->lane = general;
    station->treatments[i]->given |= 1U << DES_WORKSHOP_RULE;
  }
  station->network->stints.record_size = sizeof(des_stint);
  station->network->has_workshops = true;
  return DES_OK;
}

des_status des_workshop_prepare(des_station *station, unsigned features) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_network_check_at_rest(station->network));
  if (des_station_population(station) || station->blocked.first)
    return des_fail(sim, DES_ERROR_STATE, "the way that %s serves is set while it is empty",
                    des_object_label(&station->object).text);
  des_design design = des_design_of(station);
  design.features |= features;
  DES_TRY(des_check_design(sim, &design));
  return station->workshop ? DES_OK : make_workshop(station);
}

void des_workshop_add(des_station *station, unsigned features) {
  station->workshop->features |= features;
  des_fingerprint(station->network, "workshop", station->index);
  des_fingerprint(station->network, "features", features);
}

void des_workshop_note_patience(const des_station *station) {
  for (const des_lane *lane = station->workshop->lanes; lane; lane = lane->next)
    for (size_t i = 0; i < lane->waiting.claimant.option_count; i++)
      lane->waiting.claimant.options[i].resource->has_had_timeout |= station->rules_given >> DES_PATIENCE & 1;
}

void des_fingerprint_needs(des_network *network, const des_need *needs, size_t count) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < needs[i].count; j++) {
      const des_units *units = &needs[i].any[j];
      const des_resource *resource = units->resource;
      des_fingerprint(network, resource->object.name ? resource->object.name : "resource", units->amount);
      des_fingerprint(network, j ? "or" : "and", units->speed);
      des_fingerprint(network, "capacity", des_capacity_mean(&resource->capacity, resource->capacity.count));
    }
}

/* For the class, or without one for every class that would then have this list. */
static des_status check_with_other_list(des_station *station, des_tenure tenure, uint32_t job_class,
                                        const des_need *needs, size_t count) {
  des_tenure other_tenure = tenure == DES_NEEDS ? DES_TAKES : DES_NEEDS;
  for (uint32_t i = job_class; i < (job_class ? job_class + 1 : station->network->class_count); i++) {
    const des_treatment *treatment = station->treatments[i];
    const des_need_list *other = des_needs_of(station, i, other_tenure);
    if (other && (i == job_class || (!treatment->needs[tenure] && treatment->needs[other_tenure])))
      DES_TRY(des_check_needs_together(station->object.sim, needs, count, other->needs, other->count));
  }
  return DES_OK;
}

static des_status enlist_lanes(des_station *station, uint32_t job_class) {
  des_lane *own = NULL;
  DES_TRY(des_lane_of(station, job_class, &own));
  for (des_lane *lane = own; lane; lane = job_class ? NULL : lane->next)
    if (!lane->parts) DES_TRY(enlist_lane(lane));
  des_workshop_note_patience(station);
  return DES_OK;
}

des_status des_station_set_needs(des_station *station, des_tenure tenure, const char *job_class, const des_need *needs,
                                 size_t count) {
  des_sim *sim = station->object.sim;
  des_network *network = station->network;
  if ((unsigned)tenure > DES_FREES) return des_fail(sim, DES_ERROR_ARGUMENT, "unknown tenure");
  DES_TRY(des_check_needs(sim, des_tenure_names[tenure], tenure, needs, count));
  unsigned features = des_list_features(tenure, job_class);
  DES_TRY(des_workshop_prepare(station, features));
  uint32_t index = 0;
  DES_TRY(des_network_class(network, job_class, &index));
  if (tenure != DES_FREES) DES_TRY(check_with_other_list(station, tenure, index, needs, count));
  des_need_list *list = des_copy_needs(sim, needs, count);
  if (!list) return des_fail_memory(sim);
  des_free(&sim->allocator, station->treatments[index]->needs[tenure]);
  station->treatments[index]->needs[tenure] = list;
  des_network_note_rule(network, index);
  des_workshop_add(station, features);
  des_fingerprint(network, "for class", index);
  des_fingerprint_needs(network, needs, count);
  if (tenure == DES_TAKES) network->has_kept_units = network->has_exit_listeners = true;
  des_status status = tenure == DES_FREES ? DES_OK : enlist_lanes(station, index);
  if (status != DES_OK) des_fault(sim, status);
  return status;
}

des_status des_station_set_handover(des_station *station) {
  DES_TRY(des_workshop_prepare(station, DES_HAS_HANDOVER));
  des_workshop_add(station, DES_HAS_HANDOVER);
  station->capacity.hands_over = true;
  return DES_OK;
}

/* At the end of the simulation, when the resources may be gone. */
void des_workshop_free(des_station *station) {
  const des_allocator *allocator = &station->object.sim->allocator;
  des_workshop *workshop = station->workshop;
  for (des_lane *lane = workshop->lanes, *next; lane; lane = next) {
    next = lane->next;
    des_free(allocator, lane->waiting.claimant.options);
    des_free(allocator, lane->paused.claimant.options);
    des_free(allocator, lane->door.claimant.options);
    des_free(allocator, lane);
  }
  for (size_t i = 0; i < workshop->server_count; i++) des_free(allocator, workshop->servers[i]);
  des_free(allocator, workshop->servers);
  des_free(allocator, workshop->repairs.claimant.options);
  des_free(allocator, workshop);
}
