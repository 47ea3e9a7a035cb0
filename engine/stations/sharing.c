/* Processor sharing. Every job in service receives work at one rate, so one running total serves them all: a job ends
 * when the total reaches what it was at the job's arrival, plus the job's own work. A blocked job keeps a whole server.
 */
#include <math.h>

#include "core/text.h"
#include "stations/station.h"

static void catch_up(des_station *station) {
  double now = station->object.sim->now;
  station->sharing.work += station->sharing.rate * (now - station->sharing.as_of);
  station->sharing.as_of = now;
  if (!station->serving.first) station->sharing.work = 0; /* keeps the total small, and so precise */
}

static des_status fire(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_station *station = context;
  des_station_job *job = (des_station_job *)station->serving.first;
  assert(job && job->event == DES_NO_SLOT);
  station->sharing.event = DES_NO_SLOT;
  station->sharing.work = job->place.priority;
  station->sharing.as_of = sim->now;
  des_line_leave(&station->serving, &job->place);
  des_station_finish(station, job);
  return DES_OK;
}

static void describe(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "end of service at %s", des_object_label(context).text);
}

static void set_effort(des_flow *flow, double now, double rate) {
  des_gauge_set(&flow->shared_effort, now, flow->blocked.value + rate * (flow->serving.value - flow->blocked.value));
}

void des_sharing_update(des_station *station) {
  static const des_event_type end_of_service = {.fire = fire, .describe = describe, .about = DES_ABOUT_SHARED_STATION};
  des_sim *sim = station->object.sim;
  catch_up(station);
  double servers = fmax(0, station->capacity.count - station->flow.blocked.value);
  double rate = station->sharing.rate = servers < station->serving.count ? servers / station->serving.count : 1;
  set_effort(&station->flow, sim->now, rate);
  for (uint32_t i = 1; i < station->network->class_count; i++)
    set_effort(&station->treatments[i]->flow, sim->now, rate);
  des_capacity_set(&station->capacity, sim->now, station->capacity.count, station->flow.blocked.value);

  des_event_drop(sim, &station->sharing.event);
  if (!station->serving.first) return;
  double left = station->serving.first->priority - station->sharing.work;
  if (left <= 0 || rate > 0)
    station->sharing.event =
        des_event_follow(sim, des_from_now(sim, left > 0 ? left / rate : 0), &end_of_service, station);
}

void des_sharing_start(des_station *station, des_station_job *job, double work) {
  catch_up(station);
  job->place.priority = station->sharing.work + work;
  des_line_join(&station->serving, &job->place);
  des_sharing_update(station);
}
