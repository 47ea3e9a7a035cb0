/* Jobs that are routed to a full station. Each stands in that station's `blocked` line, and keeps its server. */
#include "stations/fork.h"
#include "stations/workshop.h"

static void count_blocked(des_station_job *job, double change) {
  des_station *station = job->station;
  if (station->workshop)
    des_stint_count_blocked(job, change);
  else
    DES_FOR_FLOWS(station, job, flow, des_gauge_add(&flow->blocked, station->object.sim->now, change));
}

static bool first_has_room(const des_station *station) {
  if (!station->workshop || !des_may_start_at_once(station->object.sim)) return des_station_has_room(station);
  return des_station_has_room_for(station, des_job_at(station->blocked.first)->job_class);
}

/* A job that has room only because it can start at once does so before others are offered its old server. */
static des_station *let_first_in(des_station *station) {
  des_station_job *job = des_job_at(station->blocked.first);
  des_station_job *holder = job->treatment ? job : des_fork_let_in(job);
  des_station *upstream = holder ? holder->station : NULL;
  des_sim *sim = station->object.sim;
  bool has_waiting_place = des_station_has_room(station);
  des_line_leave(&station->blocked, &job->place);
  if (!holder) {
    des_station_admit(station, job);
    return NULL;
  }
  count_blocked(holder, -1);
  des_station_end_visit(upstream, holder);
  if (upstream->workshop && has_waiting_place) des_dispatch(sim, true);
  des_station_admit(station, job);
  if (upstream->workshop) des_dispatch(sim, true);
  return upstream;
}

/* Each job let in frees a place upstream, so this follows the chain with a list of stations, not by recursion. */
void des_let_blocked_in(des_station *station) {
  station->is_to_refill = true;
  station->next_to_refill = NULL;
  for (des_station *last = station; station; station->is_to_refill = false, station = station->next_to_refill) {
    while (station->blocked.first && first_has_room(station)) {
      des_station *upstream = let_first_in(station);
      if (!upstream || upstream->is_to_refill) continue;
      upstream->is_to_refill = true;
      upstream->next_to_refill = NULL;
      last = last->next_to_refill = upstream;
    }
    if (station->workshop) des_workshop_watch_door(station);
  }
}

/* A workshop may let the job in at once. If not, jobs that were spared because this one was ending are evicted. */
void des_block(des_station *station, des_station_job *job, des_station *target) {
  des_station_tell_observer(station);
  if (target) des_line_append(&target->blocked, &job->place);
  count_blocked(job, 1);
  if (station->discipline == DES_SHARING) des_sharing_update(station);
  if (station->workshop) des_dispatch(station->object.sim, true);
  if (target && target->workshop) des_let_blocked_in(target);
  if (station->workshop || !station->preemption) return;
  des_evict_excess_jobs(station);
  des_station_serve_waiting(station);
  if (target && station->overflows_given) des_let_blocked_in(station); /* an evicted job may have gone elsewhere */
}
