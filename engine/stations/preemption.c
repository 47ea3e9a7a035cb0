/* Service that may be interrupted, at a plain station. The rules are those of queueing/eviction.h. */
#include "queueing/quantity.h"
#include "stations/moves.h"
#include "stations/overflow.h"

void des_start_tracked_service(des_station *station, des_station_job *job, bool was_in_line) {
  des_sim *sim = station->object.sim;
  bool has_drawn = job->started != DES_NOT_STARTED;
  if (!was_in_line) job->first_start.gives_up_at = NAN;
  if (job->started < 0) {
    des_end_wait(station, job);
    job->resets = des_note_first_start(sim, &job->first_start);
  }
  if (!has_drawn)
    job->remaining = job->duration =
        des_draw_delay(&station->object, "service", &job->treatment->rules[DES_SERVICE], job);
  if (station->discipline == DES_SHARING) {
    des_sharing_start(station, job, job->remaining);
    return;
  }
  des_line_join(&station->serving, &job->place);
  job->event = des_event_follow(sim, des_from_now(sim, job->remaining), &des_end_of_service, job);
}

void des_uncount_start(des_station *station, des_station_job *job) {
  if (des_wait_is_counted(station->object.sim, job->resets))
    DES_FOR_FLOWS(station, job, flow, des_meter_undo_start(&flow->meter, job->place.since, job->started));
}

void des_undo_start(des_station *station, des_station_job *job) {
  des_uncount_start(station, job);
  job->started = DES_START_UNDONE;
  if (des_times_its_wait(job))
    des_start_patience(station, job, job->first_start.gives_up_at >= station->object.sim->now);
}

/* Only after a fault is a job in service without an event. */
static bool is_ending(const des_station *station, const des_place *serving) {
  uint32_t event = ((const des_station_job *)serving)->event;
  return event == DES_NO_SLOT || des_is_due(station->object.sim, event);
}

static double count_ending(des_station *station) {
  double count = 0;
  if (des_any_is_due(station->object.sim))
    for (const des_place *place = station->serving.first; place; place = place->next)
      count += is_ending(station, place);
  return count;
}

bool des_has_ending_service(des_station *station) { return count_ending(station) > 0; }

void des_evict(des_station *station, des_station_job *job) {
  des_sim *sim = station->object.sim;
  job->remaining = des_interrupt_work(sim, &job->event, station->preemption, job->duration);
  des_line_leave(&station->serving, &job->place);
  des_free_server(station, job);
  if (station->preemption && !station->whole.is_down && !des_has_only_just_started(sim, &job->first_start) &&
      des_overflow_route(station, job->treatment, DES_EVICTED)) {
    des_turn_away(station, job, DES_EVICTED);
    return;
  }
  if (!station->preemption) job->place.priority = -INFINITY; /* so that it resumes first after the repair */
  des_line_join_ahead(&station->waiting, &job->place);
  des_count_waiting(station, job, 1);
  if (des_has_only_just_started(sim, &job->first_start)) des_undo_start(station, job);
}

void des_evict_excess_jobs(des_station *station) {
  double excess = station->flow.serving.value - station->capacity.count;
  if (excess > 0) excess -= count_ending(station);
  for (des_place *place = station->serving.last, *better; place && excess > 0; place = better) {
    better = place->previous;
    if (is_ending(station, place)) continue;
    des_evict(station, des_job_at(place));
    excess--;
  }
}

/* If a service ends at this instant, its end brings the station back here. */
bool des_preempt_for_first(des_station *station) {
  des_place *worst = station->serving.last;
  if (!worst || worst->priority <= station->waiting.first->priority ||
      station->flow.serving.value > station->capacity.count || is_ending(station, worst) || count_ending(station) > 0)
    return false;
  des_evict(station, des_job_at(worst));
  return true;
}
