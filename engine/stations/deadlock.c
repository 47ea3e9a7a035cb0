/* Finds jobs that wait for each other for ever through the units that they keep.
 *
 * Every line starts as stuck. A job is stuck if it waits, with no end to its patience, in a line that is stuck, or is
 * blocked by a station whose lines are. A lane is cleared if its needs could be met from the units that stuck jobs do
 * not keep, a station if stuck jobs do not block all its servers, and a part if it can still reach its assembly. Each
 * clearing may bring more, so this is repeated until there is none. Whatever is left waits for others that are left. */
#include "core/text.h"
#include "stations/fork.h"
#include "stations/workshop.h"

#define EACH_STATION(station, network)                                                                                 \
  des_station *(station) = (network)->first_station;                                                                   \
  (station);                                                                                                           \
  (station) = (station)->next

static des_lane *first_lane(const des_station *station) { return station->workshop ? station->workshop->lanes : NULL; }

static bool lacks_part(const des_station *station) {
  for (const des_lane *lane = first_lane(station); lane; lane = lane->next)
    if (lane->part_is_cut_off) return true;
  return false;
}

/* `is_stuck` of a station tells here that all its servers are blocked by stuck jobs. */
static bool line_is_stuck(const des_station *station, const des_treatment *treatment) {
  if (station->is_stuck || !station->workshop) return station->is_stuck;
  if (!treatment->lane->parts) return treatment->lane->is_stuck;
  const des_lane *general = first_lane(station);
  return (general && general->is_stuck) || lacks_part(station);
}

static bool waits_for_good(const des_station_job *job) {
  return job->started < 0 && job->event == DES_NO_SLOT && line_is_stuck(job->station, job->treatment);
}

static bool stays_full(const des_station *station) {
  if (!station->blocked.first || station->rules_given >> DES_PATIENCE & 1) return false;
  for (const des_lane *lane = first_lane(station); lane && !station->is_stuck; lane = lane->next)
    if (lane->paused.claimant.line.first || (lane->waiting.claimant.line.first && !lane->is_stuck)) return false;
  return line_is_stuck(station, station->treatments[des_job_at(station->blocked.first)->job_class]);
}

static void count_kept(const des_request *hold, const des_station *at) {
  des_resource *resource = (des_resource *)hold->object;
  if (resource->capacity.hands_over) return;
  resource->stuck.units += hold->amount;
  resource->stuck.at = &at->object;
}

static void for_each_resource(const des_network *network, void (*visit)(des_resource *resource)) {
  for (des_object *object = network->object.sim->first_object; object; object = object->next)
    if (object->kind == &des_resource_kind && ((des_resource *)object)->named_by) visit((des_resource *)object);
}

static void count_waiting_keepers(des_resource *resource) {
  resource->stuck.units = 0;
  for (des_place *place = resource->holding.first; place; place = place->next) {
    const des_request *hold = des_request_at(place);
    if (hold->kind == &des_kept_hold.request && waits_for_good(hold->context))
      count_kept(hold, ((des_station_job *)hold->context)->station);
  }
}

/* A job that has forked is stuck if any copy is. */
static void count_parents(const des_station_job *job, const des_station *at) {
  for (; des_is_copy(job) && !((des_fork *)job->context)->is_stuck; job = des_parent_of(job)) {
    ((des_fork *)job->context)->is_stuck = true;
    for (const des_request *hold = des_parent_of(job)->kept; hold; hold = hold->hold.next) count_kept(hold, at);
  }
}

static void count_parents_of_waiting(const des_station_job *job, void *unused) {
  (void)unused;
  if (waits_for_good(job)) count_parents(job, job->station);
}

static void count_forked_keepers(const des_network *network) {
  if (!network->transit || !network->transit->forked.first) return;
  for (des_place *place = network->transit->forked.first; place; place = place->next)
    ((des_fork *)place)->is_stuck = false;
  for (EACH_STATION(station, network)) des_station_each_waiting(station, count_parents_of_waiting, NULL);
}

static void count_stuck(const des_network *network) {
  for_each_resource(network, count_waiting_keepers);
  count_forked_keepers(network);
  for (EACH_STATION(station, network)) station->stuck_servers = 0;
  for (EACH_STATION(target, network))
    for (des_place *place = stays_full(target) ? target->blocked.first : NULL; place; place = place->next) {
      des_station_job *job = des_job_at(place);
      const des_station *at = job->station ? job->station : target;
      for (const des_request *hold = job->kept; hold; hold = hold->hold.next) count_kept(hold, at);
      count_parents(job, at);
      if (!job->station) continue;
      double share = job->treatment ? 1 : 1 / (double)des_fork_holding_for(job)->blocked;
      job->station->stuck_servers += job->station->workshop ? share / (double)job->stint->staying : share;
      job->station->blocked_by = target;
    }
}

static bool could_be_met(const des_claimant *claimant, bool counts_stuck) {
  for (size_t i = 0; i < claimant->option_count; i++) {
    des_resource *resource = claimant->options[i].resource;
    resource->foreseen = des_resource_most(resource) - (counts_stuck ? resource->stuck.units : 0);
  }
  return des_foreseen_units_suffice(claimant);
}

static bool clear(bool *is_stuck, bool stays) {
  bool changes = *is_stuck && !stays;
  *is_stuck &= stays;
  return changes;
}

/* A need that could not be met anyway is no deadlock: the model may yet raise the capacity. */
static bool clear_lines(const des_network *network) {
  bool changed = false;
  for (EACH_STATION(station, network)) {
    double servers = des_capacity_most(&station->capacity, station->servers);
    bool is_jammed = station->stuck_servers > 0 && station->stuck_servers > servers - 1e-6 &&
                     !station->capacity.hands_over && station->discipline != DES_SHARING;
    changed |= clear(&station->is_stuck, is_jammed);
    for (des_lane *lane = first_lane(station); lane; lane = lane->next) {
      const des_claimant *claimant = &lane->waiting.claimant;
      changed |= clear(&lane->is_stuck, !could_be_met(claimant, true) && could_be_met(claimant, false));
    }
  }
  return changed;
}

static bool any_part_is_cut_off(const des_network *network) {
  for (EACH_STATION(station, network))
    if (lacks_part(station)) return true;
  return false;
}

/* Jobs come from sources and from wherever there are some now, but do not get through a stuck line. */
static void set_barriers(const des_network *network, bool are_up) {
  for (EACH_STATION(station, network))
    for (uint32_t i = 0; i < network->class_count; i++) {
      des_treatment *treatment = station->treatments[i];
      const des_flow *flow = i ? &treatment->flow : &station->flow;
      bool is_stuck = line_is_stuck(station, treatment), is_part = treatment->lane && treatment->lane->parts;
      bool may_pass_by =
          station->queue_limit < SIZE_MAX || des_has_rule(treatment, DES_PATIENCE) || des_has_rule(treatment, DES_BALK);
      bool has_jobs = flow->serving.value > 0 || (flow->waiting.value > 0 && !is_stuck);
      treatment->is_occupied = are_up && has_jobs && !(is_part && is_stuck);
      treatment->is_barred = are_up && is_stuck && !may_pass_by && flow->serving.value == 0;
    }
}

static bool clear_parts(const des_network *network) {
  if (!any_part_is_cut_off(network)) return false;
  set_barriers(network, true);
  des_network_find_reach(network);
  set_barriers(network, false);
  bool changed = false;
  for (EACH_STATION(station, network))
    for (des_lane *lane = first_lane(station); lane; lane = lane->next)
      changed |= clear(&lane->part_is_cut_off, !station->treatments[lane->job_class]->is_reached);
  return changed;
}

/* Tells whether anyone waits at a workshop. A part that nothing ever brought is another fault: see holdups.c. */
static bool suspect_all(const des_network *network) {
  bool any_waits = false, has_reach = false;
  for (EACH_STATION(station, network)) {
    station->is_stuck = true;
    any_waits |= station->workshop && (station->flow.waiting.value > 0 || station->blocked.first);
    for (des_lane *lane = first_lane(station); lane; lane = lane->next) {
      bool is_short = lane->waiting.claimant.line.count < lane->parts;
      if (is_short && !has_reach) des_network_find_reach(network);
      has_reach |= is_short;
      lane->is_stuck = true;
      lane->part_is_cut_off = is_short && station->treatments[lane->job_class]->is_reached;
    }
  }
  return any_waits;
}

/* The first of the lane's resources that stuck jobs keep too much of, if anyone waits for it. */
static const des_resource *awaited(const des_lane *lane) {
  const des_claimant *claimant = &lane->waiting.claimant;
  const des_resource *found = NULL;
  if (!lane->is_stuck || !(claimant->line.first || lane->door.claimant.line.first)) return NULL;
  for (size_t i = claimant->option_count; i-- > 0;) {
    const des_resource *resource = claimant->options[i].resource;
    bool is_short = resource->stuck.units + claimant->options[i].amount > des_resource_most(resource);
    if (resource->stuck.units > 0 && (is_short || !found)) found = resource;
  }
  return found;
}

static void describe_station(const des_station *station, char *text, size_t size) {
  des_label label = des_object_label(&station->object);
  for (const des_lane *lane = first_lane(station); lane; lane = lane->next) {
    const des_resource *resource = awaited(lane);
    if (resource)
      des_append(text, size, "%sjobs at %s wait for %s, which jobs at %s keep", *text ? "; " : "", label.text,
                 des_object_label(&resource->object).text, des_object_label(resource->stuck.at).text);
    if (lane->part_is_cut_off && station->flow.waiting.value > 0)
      des_append(text, size, "%s%s waits for parts of class \"%.50s\"", *text ? "; " : "", label.text,
                 des_class_name(station->network, lane->job_class));
  }
  if (station->stuck_servers > 0)
    des_append(text, size, "%s%s is blocked by %s", *text ? "; " : "", label.text,
               des_object_label(&station->blocked_by->object).text);
}

static bool any_lane_is_deadlocked(const des_network *network) {
  for (EACH_STATION(station, network))
    for (const des_lane *lane = first_lane(station); lane; lane = lane->next)
      if (awaited(lane)) return true;
  return false;
}

bool des_check_kept_deadlock(des_network *network) {
  if (network->kept_deadlock_was_reported) return true;
  if (!network->has_kept_units || !suspect_all(network)) return false;
  do count_stuck(network);
  while (clear_lines(network) || clear_parts(network));
  if (!any_lane_is_deadlocked(network)) return false;
  char text[2 * DES_MESSAGE_SIZE] = "";
  for (EACH_STATION(station, network))
    if (strlen(text) + 1 < sizeof text) describe_station(station, text, sizeof text);
  des_warn(network->object.sim,
           "deadlock: %s. None of them will move again; take such resources at one station or in one order, or free "
           "them sooner",
           text);
  return network->kept_deadlock_was_reported = true;
}
