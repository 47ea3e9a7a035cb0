/* Making room for a better job. */
#include "stations/ranks.h"

/* One that was evicted has counted as started. Each arrival counts once, so that is taken back. */
static void lose(des_station *station, des_station_job *job) {
  if (job->started >= 0) des_uncount_start(station, job);
  des_turn_away(station, job, DES_LOST);
}

static void displace(des_station *station, des_station_job *job) {
  des_station_quit_line(station, job);
  des_event_drop(station->object.sim, &job->event);
  lose(station, job);
}

static void displace_stint(des_station *station, des_stint *stint) {
  des_station_job *job = stint->leader;
  des_claimant *paused = &stint->lane->paused.claimant;
  des_line_leave(&paused->line, &stint->place);
  des_count_waiter(paused, -1);
  des_reconsider(paused);
  des_stint_disband(stint);
  lose(station, job);
}

/* Interrupted work stands ahead of its equals. That of several jobs is never displaced. */
static des_place *worst_paused(const des_station *station, const des_place *worst_waiting) {
  des_place *worst = NULL;
  if (!station->workshop || des_serves_groups(station)) return NULL;
  for (des_lane *lane = station->workshop->lanes; lane; lane = lane->next) {
    des_place *last = lane->paused.claimant.line.last;
    if (last && (!worst || last->priority > worst->priority)) worst = last;
  }
  return worst && (!worst_waiting || worst->priority > worst_waiting->priority) ? worst : NULL;
}

static bool displace_from_service(des_station *station, double priority) {
  des_station_job *worst = (des_station_job *)station->serving.last;
  if (!station->preemption || !worst || worst->place.priority <= priority ||
      station->flow.serving.value > station->capacity.count)
    return false;
  if (des_has_ending_service(station)) return true; /* which makes room at this instant */
  des_evict(station, worst);
  if (station->waiting.first) displace(station, worst); /* unless it has a route on "preempted" */
  return true;
}

static bool make_room(des_station *station, double priority) {
  des_station_job *waiting = des_station_worst_waiting(station);
  des_place *paused = worst_paused(station, (des_place *)waiting), *worst = paused ? paused : (des_place *)waiting;
  if (!worst) return displace_from_service(station, priority);
  if (worst->priority <= priority) return false;
  if (paused)
    displace_stint(station, des_stint_at(paused));
  else
    displace(station, waiting);
  return true;
}

bool des_push_out(des_station *station, const des_station_job *job) {
  if (!station->pushes_out || des_station_has_room_for(station, job->job_class)) return false;
  double priority = des_station_draw_priority(station, job);
  if (!make_room(station, priority)) return false;
  if (des_has_rule(station->treatments[job->job_class], DES_JOB_PRIORITY)) {
    station->pusher.job = job;
    station->pusher.priority = priority;
  }
  return true;
}

des_status des_check_push_out(des_sim *sim, const des_design *design) {
  const des_station_options *options = &design->options;
  if (options->discipline == DES_SHARING)
    return des_fail(sim, DES_ERROR_ARGUMENT, "push_out has no meaning under processor sharing, where no job waits");
  if (design->features & ~(unsigned)DES_HAS_SERVICE_BY_CLASS && options->preemption && options->has_queue_limit &&
      !options->queue_limit)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "push_out cannot be combined with preempt and queue_limit = 0 at a station that has needs, "
                    "changeovers or the like: it displaces only jobs that wait, so give it a waiting place");
  return DES_OK;
}

des_status des_station_set_push_out(des_station *station, bool pushes_out) {
  DES_TRY(des_network_check_at_rest(station->network));
  des_design design = des_design_of(station);
  if (pushes_out) DES_TRY(des_check_push_out(station->object.sim, &design));
  station->pushes_out = pushes_out;
  des_fingerprint(station->network, pushes_out ? "push out" : "no push out", station->index);
  return DES_OK;
}
