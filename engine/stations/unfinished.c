/* Finds the jobs that are in no average yet. One in service may stand in no line, and is then found by its event. */
#include "stations/station.h"

static void count_job(const des_station_job *job, bool is_written_off) {
  const des_network *network = job->network;
  double now = network->object.sim->now;
  des_standing standing = is_written_off ? DES_IS_WRITTEN_OFF : job->started < 0 ? DES_IS_WAITING : DES_HAS_STARTED;
  des_meter_count_inside(&job->station->flow.meter, job->place.since, now, standing);
  des_meter_count_inside(&network->meter, job->entered, now, standing);
  if (job->treatment->job_class) des_meter_count_inside(&job->treatment->flow.meter, job->place.since, now, standing);
  if (job->job_class) des_meter_count_inside(&network->classes[job->job_class]->meter, job->entered, now, standing);
}

static void count_line(const des_line *line, bool is_written_off) {
  for (const des_place *place = line->first; place; place = place->next)
    count_job((const des_station_job *)place, is_written_off);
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
    count_line(&station->waiting, des_is_written_off(&station->capacity));
    count_line(&station->serving, false);
    count_line(&station->blocked, false);
  }
  const des_heap *heap = &network->object.sim->heap;
  for (uint32_t slot = 0; slot < heap->slot_count; slot++) {
    const des_station_job *job = heap->slots[slot].context;
    if (heap->slots[slot].type == &des_end_of_service && !job->station->tracks_serving) count_job(job, false);
  }
}
