/* Jobs that a workshop will never serve: whether its timetables can still get any work done, and warnings that name
 * what is lacking. See stranded_jobs.c for plain stations, and deadlock.c for jobs that hold each other up. */
#include <inttypes.h>

#include "core/text.h"
#include "stations/workshop.h"

static double best_speed(const des_claimant *claimant) {
  double speed = 1, best = 0;
  for (size_t i = 0; i < claimant->option_count; i++) {
    best = fmax(best, claimant->options[i].speed);
    if (!claimant->options[i].is_last) continue;
    speed *= best;
    best = 0;
  }
  return speed;
}

/* The unbroken time that the stint needs, if the end of any spell would send it back to its start; else 0. */
static double unbroken_time(const des_stint *stint) {
  const des_station *station = stint->lane->station;
  const des_claimant *claimant = &stint->lane->paused.claimant;
  bool restarts = station->preemption == DES_RESTART;
  bool outlasts_spells = !station->preemption && (station->capacity.rota || station->has_breakdowns);
  for (size_t i = 0; i < claimant->option_count; i++) {
    const des_resource *resource = claimant->options[i].resource;
    restarts |= resource->preemption == DES_RESTART;
    outlasts_spells |= resource->capacity.rota && resource->preemption != DES_RESTART;
  }
  outlasts_spells |= station->preemption == DES_RESUME && (station->capacity.rota || station->has_breakdowns);
  return restarts && !outlasts_spells ? stint->work / (stint->kept_speed * best_speed(claimant)) : 0;
}

static bool will_be_met(const des_claimant *claimant, double time, bool counts_holders) {
  const des_station *station = ((const des_lane_line *)claimant)->lane->station;
  double blocked = counts_holders && !station->capacity.hands_over ? station->flow.blocked.value : 0;
  des_outlook outlook = {time, counts_holders, &station->capacity, station->servers, blocked};
  return des_fits_spells(time, true, station->uptime.longest) && des_shifts_will_meet(claimant, &outlook);
}

static bool can_ever_finish(const des_stint *stint, bool counts_holders) {
  return !(stint->left == INFINITY) && will_be_met(&stint->lane->paused.claimant, unbroken_time(stint), counts_holders);
}

/* A running stint that can end keeps the run going by itself, so the others count as holding their servers for good. */
static bool may_get_server(const des_station *station) {
  double held = station->capacity.hands_over || station->preemption ? 0 : station->workshop->busy;
  return held < des_capacity_most(&station->capacity, station->servers) && des_repair_can_come(station);
}

/* Those that started earlier go first, so one that can never finish may keep all others from a server. */
static bool is_shut_out(const des_lane *lane) {
  const des_station *station = lane->station;
  double endless = 0, priority = lane->waiting.claimant.line.first->priority;
  const des_line *lines[] = {&station->workshop->running, &lane->paused.claimant.line};
  for (size_t i = 0; i < DES_COUNT(lines); i++)
    for (des_place *place = lines[i]->first; place; place = place->next)
      endless += place->priority <= priority && des_stint_at(place)->lane == lane &&
                 !can_ever_finish(des_stint_at(place), false);
  if (endless == 0) return false;
  const des_claimant *claimant = &lane->waiting.claimant;
  bool lacks = endless >= des_capacity_most(&station->capacity, station->servers), has_spare = false;
  for (size_t i = 0; i < lane->paused.claimant.option_count; i++) {
    has_spare |= (endless + 1) * claimant->options[i].amount <= des_resource_most(claimant->options[i].resource) ||
                 !claimant->options[i].is_last;
    if (!claimant->options[i].is_last) continue;
    lacks |= !has_spare;
    has_spare = false;
  }
  return lacks;
}

bool des_lane_can_progress(const des_claimant *claimant) {
  const des_lane *lane = ((const des_lane_line *)claimant)->lane;
  const des_station *station = lane->station;
  if (!claimant->line.first || !may_get_server(station)) return false;
  if (claimant == &lane->paused.claimant) return can_ever_finish(des_stint_at(claimant->line.first), true);
  if (claimant == &lane->waiting.claimant &&
      ((station->workshop->features & DES_HAS_BATCH && !des_batch_is_ready(station)) || is_shut_out(lane)))
    return false;
  return will_be_met(claimant, 0, true);
}

bool des_workshop_can_progress(const des_station *station) {
  for (const des_lane *lane = station->workshop->lanes; lane; lane = lane->next)
    if (!lane->parts && (des_lane_can_progress(&lane->waiting.claimant) ||
                         des_lane_can_progress(&lane->paused.claimant) || des_lane_can_progress(&lane->door.claimant)))
      return true;
  return false;
}

static double next_break(const des_stint *stint) {
  const des_station *station = stint->lane->station;
  double time = fmin(station->whole.until, des_capacity_next_change(&station->capacity));
  if (stint->server && stint->server->event != DES_NO_SLOT) time = fmin(time, stint->server->until);
  for (const des_request *hold = stint->holds; hold; hold = hold->hold.next)
    time = fmin(time, des_capacity_next_change(&((const des_resource *)hold->object)->capacity));
  return time;
}

static bool running_stint_can_finish(const des_stint *stint) {
  return stint->event == DES_NO_SLOT || unbroken_time(stint) == 0 ||
         des_event_time(stint->lane->station->object.sim, stint->event) <= next_break(stint) ||
         can_ever_finish(stint, false);
}

bool des_end_of_stint_is_needed(const void *job) {
  return running_stint_can_finish(((const des_station_job *)job)->stint);
}

static bool has_timetable(const des_claimant *claimant) {
  bool has_one = false;
  for (size_t i = 0; i < claimant->option_count; i++) has_one |= claimant->options[i].resource->capacity.rota != NULL;
  return has_one;
}

static size_t count_patient(const des_line *line) {
  size_t count = 0;
  for (des_place *place = line->first; place; place = place->next) count += des_job_at(place)->event == DES_NO_SLOT;
  return count;
}

static bool warn_of_endless_stint(const des_station *station, const des_stint *stint) {
  if (unbroken_time(stint) == 0 || !will_be_met(&stint->lane->paused.claimant, 0, false)) return false;
  des_warn(station->object.sim,
           "job %" PRIu64 " can never finish at %s: it takes %s and restarts after each break, and no time between "
           "breaks is so long. Shorten it, or use preempt = \"resume\"",
           stint->leader->id, des_object_label(&station->object).text, des_number(stint->work).text);
  return true;
}

static bool warn_of_endless_stints(const des_station *station) {
  for (des_place *place = station->workshop->running.first; place; place = place->next)
    if (!running_stint_can_finish(des_stint_at(place)) && warn_of_endless_stint(station, des_stint_at(place)))
      return true;
  for (const des_lane *lane = station->workshop->lanes; lane; lane = lane->next) {
    const des_stint *first = des_stint_at(lane->paused.claimant.line.first);
    if (first && !can_ever_finish(first, false) && warn_of_endless_stint(station, first)) return true;
  }
  return false;
}

static bool warn_of_unmet_needs(const des_lane_line *line, bool is_idle) {
  const des_claimant *claimant = &line->claimant;
  const des_station *station = line->lane->station;
  if (!claimant->line.first || !claimant->option_count || !(is_idle || has_timetable(claimant))) return false;
  if (des_capacity_most(&station->capacity, station->servers) == 0) return false; /* told as at a plain station */
  bool lacks_shifts = !will_be_met(claimant, 0, false);
  if (!lacks_shifts && !(is_idle && !des_shifts_will_meet(claimant, &(des_outlook){.counts_holders = true})))
    return false;
  size_t count = claimant->has_token || claimant->has_started ? claimant->line.count : count_patient(&claimant->line);
  char needs[DES_MESSAGE_SIZE / 2] = "";
  des_describe_needs(claimant, needs, sizeof needs);
  if (count)
    des_warn(station->object.sim, "%s leaves %zu waiting for good: they need %s, and %s",
             des_object_label(&station->object).text, count, needs,
             lacks_shifts ? "no shift to come has all that they need at one time" : "those who hold it never let go");
  return count > 0;
}

static bool warn_of_unmet_repairs(const des_station *station) {
  const des_claimant *repairs = &station->workshop->repairs.claimant;
  if (!repairs->line.first || station->flow.waiting.value == 0 || des_repair_can_come(station)) return false;
  char needs[DES_MESSAGE_SIZE / 2] = "";
  des_describe_needs(repairs, needs, sizeof needs);
  des_warn(station->object.sim, "%s stays broken down with jobs waiting: its repair needs %s, which it never gets",
           des_object_label(&station->object).text, needs);
  return true;
}

/* Of the parts that are short, or with `unreached` of those among them that nothing brings. */
static bool warn_of_missing_parts(const des_station *station, bool unreached) {
  char parts[DES_MESSAGE_SIZE / 2] = "";
  size_t waiting = 0;
  for (const des_lane *lane = station->workshop->lanes->next; lane; lane = lane->next) {
    const des_line *line = &lane->waiting.claimant.line;
    waiting += line->count;
    if (line->count >= lane->parts || (unreached && station->treatments[lane->job_class]->is_reached)) continue;
    des_append(parts, sizeof parts, "%s%zu of class \"%s\"", *parts ? " and " : "", lane->parts - line->count,
               des_class_name(station->network, lane->job_class));
  }
  if (!waiting || !*parts) return false;
  des_warn(station->object.sim, "%s leaves %zu waiting for parts that never come: it lacks %s",
           des_object_label(&station->object).text, waiting, parts);
  return true;
}

static bool warn_of_short_batch(const des_station *station) {
  const des_workshop *workshop = station->workshop;
  size_t count = workshop->lanes->waiting.claimant.line.count;
  if (!count || des_batch_is_ready(station)) return false;
  des_warn(station->object.sim,
           "%s leaves %zu waiting for a batch that never fills, as it starts with %zu; give the batch a wait or a "
           "lower min",
           des_object_label(&station->object).text, count, workshop->batch.least);
  return true;
}

static bool warn_of_holdup(const des_station *station, bool is_idle) {
  unsigned features = station->workshop->features;
  if (warn_of_endless_stints(station)) return true;
  if (is_idle && features & DES_HAS_ASSEMBLY && warn_of_missing_parts(station, false)) return true;
  if (is_idle && features & DES_HAS_BATCH && warn_of_short_batch(station)) return true;
  if (is_idle && warn_of_unmet_repairs(station)) return true;
  for (const des_lane *lane = station->workshop->lanes; lane; lane = lane->next)
    if (warn_of_unmet_needs(&lane->waiting, is_idle) || warn_of_unmet_needs(&lane->paused, is_idle) ||
        warn_of_unmet_needs(&lane->door, is_idle))
      return true;
  return false;
}

void des_check_holdups(des_network *network) {
  if (!network->has_workshops) return;
  bool is_explained = des_check_kept_deadlock(network) || network->deadlock_was_reported;
  bool is_idle = !is_explained && des_is_idle(network->object.sim);
  for (des_station *station = network->first_station; station; station = station->next)
    if (station->workshop && !station->workshop->was_warned_of)
      station->workshop->was_warned_of = warn_of_holdup(station, is_idle);
}

void des_check_parts_can_come(des_station *station) {
  des_workshop *workshop = station->workshop;
  if (workshop->features & DES_HAS_ASSEMBLY && !workshop->was_warned_of)
    workshop->was_warned_of = warn_of_missing_parts(station, true);
}
