/* Standing in a station's line, and giving up. */
#include "queueing/quantity.h"
#include "stations/ranks.h"
#include "stations/workshop.h"

bool des_station_could_start(const des_station *station, uint32_t job_class) {
  return station->workshop ? des_workshop_could_start(station, job_class) : des_station_has_free_server(station);
}

bool des_station_has_room_for(const des_station *station, uint32_t job_class) {
  return des_station_has_room(station) || (station->workshop && des_workshop_could_start(station, job_class));
}

static des_status yields_to_latest(const des_place *place, void *newcomer, bool *goes_before) {
  double priority = ((const des_place *)newcomer)->priority;
  *goes_before = place->priority > priority || (place->priority == priority && !des_was_evicted(place));
  return DES_OK;
}

/* Ahead of its equals, but for those that were evicted. */
void des_join_as_latest(des_line *line, des_place *place) {
  des_place *successor = line->first;
  if (successor && (successor->priority < place->priority || des_was_evicted(successor)))
    des_line_search(line, yields_to_latest, place, &successor);
  des_line_insert(line, place, successor);
}

void des_each_job_in(const des_line *line, des_job_visitor visit, void *context) {
  for (des_place *place = line->first; place; place = place->next) visit(des_job_at(place), context);
}

void des_station_each_waiting(const des_station *station, des_job_visitor visit, void *context) {
  des_each_job_in(&station->waiting, visit, context);
  for (const des_lane *lane = station->workshop ? station->workshop->lanes : NULL; lane; lane = lane->next) {
    for (des_place *place = lane->paused.claimant.line.first; place; place = place->next)
      des_each_job_in(&des_stint_at(place)->jobs, visit, context);
    if (!lane->waiting.claimant.has_token) des_each_job_in(&lane->waiting.claimant.line, visit, context);
  }
}

des_line *des_waiting_line(const des_station_job *job) {
  return job->station->workshop ? &job->treatment->lane->waiting.claimant.line : &job->station->waiting;
}

des_station_job *des_station_worst_waiting(const des_station *station) {
  des_station_job *worst = des_job_at(station->waiting.last);
  for (const des_lane *lane = station->workshop ? station->workshop->lanes : NULL; lane; lane = lane->next) {
    des_station_job *last = lane->waiting.claimant.has_token ? NULL : des_job_at(lane->waiting.claimant.line.last);
    if (last && (!worst || last->place.priority > worst->place.priority ||
                 (last->place.priority == worst->place.priority && last->ticket > worst->ticket)))
      worst = last;
  }
  return worst;
}

void des_station_quit_line(des_station *station, des_station_job *job) {
  if (station->workshop) {
    des_lane_quit(station, job);
    return;
  }
  des_line_leave(&station->waiting, &job->place);
  des_count_waiting(station, job, -1);
}

static des_status fire_end_of_patience(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_station_job *job = context;
  des_station *station = job->station;
  job->event = DES_NO_SLOT;
  if (station->workshop) des_count_reneging(&job->treatment->lane->waiting.claimant, job->place.since);
  des_station_quit_line(station, job);
  des_turn_away(station, job, DES_RENEGED);
  if (station->workshop) des_dispatch(sim, true);
  if (station->blocked.first) des_let_blocked_in(station);
  return DES_OK;
}

static const des_event_type end_of_patience = {
    .fire = fire_end_of_patience, .describe = des_describe_job_event, .about = DES_ABOUT_JOB};

void des_start_patience(des_station *station, des_station_job *job, bool has_drawn) {
  double *end = &job->first_start.gives_up_at;
  des_sim *sim = station->object.sim;
  if (!has_drawn) {
    *end = des_has_rule(job->treatment, DES_PATIENCE)
               ? des_draw_end(&station->object, "patience", &job->treatment->rules[DES_PATIENCE], job)
               : INFINITY;
    /* Time that it waited before it entered counts against its patience. */
    if (DES_UNLIKELY(job->place.since < sim->now) && job->started != DES_START_UNDONE && *end < INFINITY)
      *end = des_instant(sim, fmax(sim->now, *end - (sim->now - job->place.since)));
  }
  if (DES_UNLIKELY(des_has_rule(job->treatment, DES_ESCALATION_RULE)) && des_await_escalation(job, *end)) return;
  if (*end < INFINITY) job->event = des_event_follow(sim, *end, &end_of_patience, job);
}
