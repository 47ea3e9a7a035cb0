/* Finds the jobs that are in no average yet. One in service may stand in no line, and is then found by its event. */
#include "stations/fork.h"
#include "stations/workshop.h"

static void count_in_network(const des_station_job *job, des_standing standing) {
  const des_network *network = job->network;
  double now = network->object.sim->now;
  if (des_is_copy(job)) return;
  des_meter_count_inside(&network->meter, job->entered, now, standing);
  if (job->job_class) des_meter_count_inside(&network->classes[job->job_class]->meter, job->entered, now, standing);
}

static void count_at_station(const des_station_job *job, des_standing standing) {
  double now = job->network->object.sim->now;
  des_meter_count_inside(&job->station->flow.meter, job->place.since, now, standing);
  if (job->treatment->job_class) des_meter_count_inside(&job->treatment->flow.meter, job->place.since, now, standing);
}

static void count_job(const des_station_job *job, void *written_off) {
  bool is_written_off = written_off && *(bool *)written_off;
  des_standing standing = is_written_off ? DES_IS_WRITTEN_OFF : job->started < 0 ? DES_IS_WAITING : DES_HAS_STARTED;
  count_in_network(job, standing);
  if (job->treatment) count_at_station(job, standing);
}

static void count_forked(const des_transit *transit) {
  for (const des_place *place = transit->forked.first; place; place = place->next) {
    const des_fork *fork = (const des_fork *)place;
    count_in_network(fork->job, DES_HAS_STARTED);
    if (fork->blocked) count_at_station(fork->job, DES_HAS_STARTED);
  }
}

static void begin_count(const des_network *network) {
  des_meter_begin_count(&network->meter);
  for (uint32_t i = 1; i < network->class_count; i++) des_meter_begin_count(&network->classes[i]->meter);
  for (const des_station *station = network->first_station; station; station = station->next) {
    des_meter_begin_count(&station->flow.meter);
    for (uint32_t i = 1; i < network->class_count; i++) des_meter_begin_count(&station->treatments[i]->flow.meter);
  }
}

void des_network_count_unfinished(const des_network *network) {
  begin_count(network);
  for (const des_station *station = network->first_station; station; station = station->next) {
    des_station_each_waiting(station, count_job, &(bool){des_is_written_off(&station->capacity)});
    des_each_job_in(&station->serving, count_job, NULL);
    des_each_job_in(&station->blocked, count_job, NULL);
    for (des_place *place = station->workshop ? station->workshop->running.first : NULL; place; place = place->next)
      des_each_job_in(&des_stint_at(place)->jobs, count_job, NULL);
  }
  if (network->transit) count_forked(network->transit);
  const des_heap *heap = &network->object.sim->heap;
  for (uint32_t slot = 0; slot < heap->slot_count; slot++) {
    const des_station_job *job = heap->slots[slot].context;
    if (heap->slots[slot].type == &des_end_of_service && !job->station->tracks_serving) count_job(job, NULL);
  }
}
