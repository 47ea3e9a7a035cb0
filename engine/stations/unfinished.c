/* Finds the jobs that are in no average yet. One in service may stand in no line, and is then found by its event. */
#include "stations/station.h"

static void count_in_flow(des_flow *flow, const des_station_job *job, double now) {
  des_unfinished_add(&flow->unfinished_visits, now - job->place.since);
  if (job->started < 0) des_unfinished_add(&flow->unfinished_waits, now - job->place.since);
}

static void count_job(const des_station_job *job, des_unfinished *stays) {
  double now = job->station->object.sim->now;
  count_in_flow(&job->station->flow, job, now);
  if (job->treatment->job_class) count_in_flow(&job->treatment->flow, job, now);
  des_unfinished_add(stays, now - job->entered);
}

static void count_line(const des_line *line, des_unfinished *stays) {
  for (const des_place *place = line->first; place; place = place->next)
    count_job((const des_station_job *)place, stays);
}

static void forget(des_flow *flow) { flow->unfinished_waits = flow->unfinished_visits = (des_unfinished){0}; }

des_unfinished des_network_count_unfinished(const des_network *network) {
  des_unfinished stays = {0};
  for (des_station *station = network->first_station; station; station = station->next) {
    forget(&station->flow);
    for (uint32_t i = 1; i < network->class_count; i++) forget(&station->treatments[i]->flow);
  }
  for (const des_station *station = network->first_station; station; station = station->next) {
    if (!des_is_written_off(&station->capacity)) count_line(&station->waiting, &stays);
    count_line(&station->serving, &stays);
    count_line(&station->blocked, &stays);
  }
  const des_heap *heap = &network->object.sim->heap;
  for (uint32_t slot = 0; slot < heap->slot_count; slot++) {
    const des_station_job *job = heap->slots[slot].context;
    if (heap->slots[slot].type == &des_end_of_service && !job->station->tracks_serving) count_job(job, &stays);
  }
  return stays;
}
