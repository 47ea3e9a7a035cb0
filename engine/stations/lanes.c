/* How jobs wait at a workshop, and how they start. */
#include "core/text.h"
#include "stations/workshop.h"

DES_INLINE des_lane *lane_of(const des_claimant *claimant) { return ((const des_lane_line *)claimant)->lane; }

DES_INLINE des_rank rank_of_job(const des_station_job *job) {
  return (des_rank){job->place.priority, job->place.since, job->ticket};
}

DES_INLINE bool may_get_server(const des_station *station) {
  return des_workshop_has_free_server(station) || (station->preemption && station->workshop->running.first);
}

void des_lane_changed(des_lane *lane, const des_place *newcomer) {
  des_station *station = lane->station;
  if (DES_UNLIKELY(lane->parts)) {
    des_count_kits(station);
    return;
  }
  des_count_waiter(&lane->waiting.claimant, newcomer ? 1 : -1);
  if (DES_UNLIKELY(station->workshop->features & DES_HAS_BATCH)) des_batch_line_changed(station, newcomer);
  des_reconsider(&lane->waiting.claimant);
}

void des_reconsider_lanes(des_station *station) {
  for (des_lane *lane = station->workshop->lanes; lane; lane = lane->next) {
    if (lane->parts) continue;
    des_reconsider(&lane->waiting.claimant);
    if (lane->paused.claimant.line.first) des_reconsider(&lane->paused.claimant);
    if (lane->door.claimant.line.first) des_reconsider(&lane->door.claimant);
  }
}

void des_lane_take(des_station *station, des_station_job *job, des_stint *stint) {
  des_line_leave(&job->treatment->lane->waiting.claimant.line, &job->place);
  des_count_waiting(station, job, -1);
  des_event_drop(station->object.sim, &job->event);
  des_stint_add(stint, job);
}

void des_lane_quit(des_station *station, des_station_job *job) {
  des_lane *lane = job->treatment->lane;
  des_line_leave(&lane->waiting.claimant.line, &job->place);
  des_count_waiting(station, job, -1);
  des_lane_changed(lane, NULL);
}

static des_status fire_opening(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_station *station = context;
  station->workshop->opening = DES_NO_SLOT;
  des_let_blocked_in(station);
  return DES_OK;
}

static void describe_opening(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "blocked jobs enter %s", des_object_label(context).text);
}

/* The dispatcher may run in the midst of any change, so it moves no job between stations. */
static void open_soon(des_station *station) {
  static const des_event_type opening = {.fire = fire_opening, .describe = describe_opening};
  des_sim *sim = station->object.sim;
  if (station->workshop->opening == DES_NO_SLOT)
    station->workshop->opening = des_event_follow_first(sim, sim->now, &opening, station);
}

static bool rank_waiting(const des_claimant *claimant, des_rank *rank) {
  const des_station *station = lane_of(claimant)->station;
  if (!may_get_server(station)) return false;
  unsigned features = station->workshop->features;
  *rank = DES_UNLIKELY(features & DES_HAS_ASSEMBLY) ? des_rank_of_kit(station)
                                                    : rank_of_job(des_job_at(claimant->line.first));
  const des_place *paused = lane_of(claimant)->paused.claimant.line.first;
  if (DES_UNLIKELY(paused) && paused->priority <= rank->priority) return false; /* it goes ahead of its equals */
  return DES_LIKELY(!(features & DES_HAS_BATCH)) || des_batch_is_ready(station);
}

static void start_waiting(des_claimant *claimant, const des_choice *choice) {
  des_lane *lane = lane_of(claimant);
  des_station *station = lane->station;
  des_workshop *workshop = station->workshop;
  des_rank rank = claimant->rank;
  des_stint *stint = des_stint_new(lane);
  if (DES_UNLIKELY(!stint)) return;
  if (DES_UNLIKELY(workshop->features & DES_HAS_ASSEMBLY)) {
    des_gather_kit(station, stint);
  } else {
    do des_lane_take(station, des_next_in_line(station, &claimant->line), stint);
    while (stint->size < workshop->batch.size && claimant->line.first);
    des_count_waiter(claimant, -(double)stint->size);
    if (DES_UNLIKELY(workshop->batch.size)) des_batch_line_changed(station, NULL);
  }
  des_stint_run(stint, choice, &rank, claimant->sim->dispatcher->may_call_model);
  des_reconsider(claimant);
  if (DES_UNLIKELY(station->blocked.first)) open_soon(station);
}

const des_claimant_kind des_waiting_kind = {rank_waiting, start_waiting, des_lane_can_progress, des_workshop_make_way};

static bool rank_paused(const des_claimant *claimant, des_rank *rank) {
  *rank = des_rank_of_stint(des_stint_at(claimant->line.first));
  return may_get_server(lane_of(claimant)->station);
}

static void resume(des_claimant *claimant, const des_choice *choice) {
  des_station *station = lane_of(claimant)->station;
  des_stint *stint = des_stint_at(claimant->line.first);
  des_rank rank = claimant->rank;
  des_line_leave(&claimant->line, &stint->place);
  des_count_waiter(claimant, -1);
  for (des_place *place = stint->jobs.first; place; place = place->next) {
    des_count_waiting(station, des_job_at(place), -1);
    des_count_serving(station, des_job_at(place), 1);
  }
  des_stint_run(stint, choice, &rank, claimant->sim->dispatcher->may_call_model);
  des_reconsider(claimant);
  des_reconsider(&stint->lane->waiting.claimant);
  if (station->blocked.first) open_soon(station);
}

const des_claimant_kind des_paused_kind = {rank_paused, resume, des_lane_can_progress, des_workshop_make_way};

/* A blocked job is in no line yet, so it gets only what no one in a line can use. */
static bool rank_door(const des_claimant *claimant, des_rank *rank) {
  const des_lane *lane = lane_of(claimant);
  *rank = (des_rank){INFINITY, INFINITY, 0};
  return des_workshop_has_free_server(lane->station);
}

static void close_door(des_workshop *workshop) {
  des_lane *lane = workshop->door_lane;
  if (!lane) return;
  des_line_leave(&lane->door.claimant.line, &lane->token);
  des_unlist(&lane->door.claimant);
  lane->door.claimant.sim->dispatcher->tokens--;
  workshop->door_lane = NULL;
}

static void open_door(des_claimant *claimant, const des_choice *choice) {
  (void)choice;
  close_door(lane_of(claimant)->station->workshop);
  open_soon(lane_of(claimant)->station);
}

const des_claimant_kind des_door_kind = {rank_door, open_door, des_lane_can_progress, NULL};

void des_workshop_watch_door(des_station *station) {
  des_workshop *workshop = station->workshop;
  des_sim *sim = station->object.sim;
  close_door(workshop);
  des_event_drop(sim, &workshop->opening);
  if (!station->blocked.first || des_serves_groups(station)) return;
  des_lane *lane = workshop->door_lane = station->treatments[des_job_at(station->blocked.first)->job_class]->lane;
  lane->token.priority = INFINITY;
  des_line_append(&lane->door.claimant.line, &lane->token);
  sim->dispatcher->tokens++;
  des_reconsider(&lane->door.claimant);
  des_dispatch(sim, true);
}

DES_INLINE bool can_start_alone(const des_station *station, const des_lane *lane, des_choice *choice) {
  return !lane->waiting.claimant.line.first && des_workshop_has_free_server(station) &&
         station->workshop->batch.least <= 1 && !lane->parts && des_choose(&lane->waiting.claimant, INFINITY, choice);
}

bool des_workshop_could_start(const des_station *station, uint32_t job_class) {
  const des_workshop *workshop = station->workshop;
  const des_lane *lane = station->treatments[job_class]->lane;
  des_choice choice;
  if (workshop->features & DES_HAS_ASSEMBLY)
    return lane->parts && des_completes_kit(lane) && can_start_alone(station, workshop->lanes, &choice);
  if (!(workshop->features & DES_HAS_BATCH)) return can_start_alone(station, lane, &choice);
  return des_batch_is_open(station) ||
         (lane->waiting.claimant.line.count + 1 == workshop->batch.least && des_workshop_has_free_server(station) &&
          des_choose(&lane->waiting.claimant, INFINITY, &choice));
}

static void start_alone(des_station_job *job, const des_choice *choice) {
  des_stint *stint = des_stint_new(job->treatment->lane);
  if (DES_UNLIKELY(!stint)) return;
  des_rank rank = rank_of_job(job);
  des_stint_add(stint, job);
  des_stint_run(stint, choice, &rank, true);
}

/* A job for which there is no waiting place has been promised its start. */
void des_workshop_admit(des_station *station, des_station_job *job) {
  des_sim *sim = station->object.sim;
  des_lane *lane = job->treatment->lane;
  des_choice choice;
  job->ticket = ++sim->tickets;
  job->first_start.gives_up_at = NAN;
  if (DES_UNLIKELY(station->workshop->features & DES_HAS_ASSEMBLY) && !lane->parts) {
    des_fault(sim, des_check_part(station, job->job_class));
    des_turn_away(station, job, DES_LOST);
  } else if (DES_UNLIKELY(station->workshop->open_batch) && des_batch_is_open(station)) {
    des_batch_join(station, job);
  } else if ((des_may_start_at_once(sim) || !des_station_has_room(station)) &&
             can_start_alone(station, lane, &choice)) {
    start_alone(job, &choice);
  } else {
    des_join_line(station, &lane->waiting.claimant.line, job);
    if (DES_LIKELY(job->place.previous && !des_serves_groups(station)))
      des_count_waiter(&lane->waiting.claimant, 1);
    else
      des_lane_changed(lane, &job->place);
  }
  des_dispatch(sim, true);
}
