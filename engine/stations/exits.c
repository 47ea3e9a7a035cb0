/* The ways in which a job's visit ends without service, and in which it leaves the network. */
#include "stations/fork.h"
#include "stations/moves.h"

void des_record_visit(const des_station *station, const des_station_job *job, des_station_job_end end) {
  const des_network *network = station->network;
  des_visit visit = {.job = job->id,
                     .job_class = des_class_name(network, job->treatment->job_class),
                     .station = station->object.name,
                     .arrived = job->place.since,
                     .started = job->started < 0 ? NAN : job->started,
                     .left = station->object.sim->now,
                     .end = end};
  des_station_tell_observer(station);
  network->on_visit(&visit, network->visit_context);
}

void des_note_exit(des_network *network, des_station_job *job, des_station_job_end end) {
  const des_sim *sim = network->object.sim;
  des_job_give_back_all(job);
  if (des_is_copy(job)) return;
  if (end != DES_SERVED) {
    network->others_gone++;
    return;
  }
  des_meter_serve(&network->meter, job->entered, sim->now);
  if (job->job_class) des_meter_serve(&network->classes[job->job_class]->meter, job->entered, sim->now);
  if (sim->observer) sim->observer->left_network(&network->object, sim->now - job->entered);
}

void des_turn_away(des_station *station, des_station_job *job, des_station_job_end end) {
  DES_FOR_FLOWS(station, job, flow, des_meter_turn_away(&flow->meter, job->place.since, station->object.sim->now, end));
  if (station->network->on_visit) des_record_visit(station, job, end);
  if (!station->overflows_given || !des_overflow(job, end)) des_leave_network(station->network, job, end);
}

void des_job_absorb(des_station_job *part) {
  des_network *network = part->network;
  assert(!part->kept);
  network->others_gone += !des_is_copy(part);
  part->end = DES_ABSORBED;
  if (part->on_leave)
    des_network_leave_later(network, part);
  else
    des_pool_give(&network->jobs, part);
}
