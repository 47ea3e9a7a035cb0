/* Priorities that improve with waiting. A waiting job has one event: its escalation if that comes before the end of its
 * patience, which is then scheduled when the escalation fires. */
#include <math.h>

#include "core/text.h"
#include "stations/ranks.h"

static const des_escalation *escalation_of(const des_station_job *job) {
  return job->treatment->escalation.is_given ? &job->treatment->escalation : &job->station->treatments[0]->escalation;
}

/* Among its new equals it stands by its wait, but behind those that were evicted. */
static des_status yields_to_escalated(const des_place *place, void *escalated, bool *goes_before) {
  const des_station_job *job = escalated, *other = (const des_station_job *)place;
  bool is_later =
      job->station->discipline == DES_LIFO ? place->since <= job->place.since : place->since > job->place.since;
  *goes_before = place->priority > job->place.priority ||
                 (place->priority == job->place.priority && other->started == DES_NOT_STARTED && is_later);
  return DES_OK;
}

static des_status fire(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_station_job *job = context;
  des_station *station = job->station;
  des_place *successor;
  job->event = DES_NO_SLOT;
  des_line *line = des_waiting_line(job);
  des_line_leave(line, &job->place);
  job->place.priority = fmin(job->place.priority, escalation_of(job)->priority);
  des_line_search(line, yields_to_escalated, job, &successor);
  des_line_insert(line, &job->place, successor);
  des_start_patience(station, job, true);
  des_station_tell_observer(station);
  if (station->workshop) {
    des_reconsider_lanes(station);
    des_dispatch(sim, true);
  } else {
    des_station_serve_waiting(station);
  }
  if (station->blocked.first) des_let_blocked_in(station);
  return DES_OK;
}

static void describe(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "escalation at %s", des_object_label(&((des_station_job *)context)->station->object).text);
}

bool des_await_escalation(des_station_job *job, double gives_up_at) {
  static const des_event_type escalation = {.fire = fire, .describe = describe, .about = DES_ABOUT_JOB};
  const des_escalation *rule = escalation_of(job);
  des_sim *sim = job->station->object.sim;
  if (!rule->is_given || rule->priority >= job->place.priority || rule->after == INFINITY) return false;
  double time = des_from_now(sim, fmax(0, rule->after - (sim->now - job->place.since)));
  if (time >= gives_up_at) return false;
  job->event = des_event_follow(sim, time, &escalation, job);
  return true;
}

des_status des_check_escalation(des_sim *sim, des_discipline discipline, double after, double priority) {
  if (discipline == DES_SHARING)
    return des_fail(sim, DES_ERROR_ARGUMENT, "escalate has no meaning under processor sharing, where no job waits");
  DES_TRY(des_check_delay(sim, "escalate.after", after));
  return isnan(priority) ? des_fail(sim, DES_ERROR_ARGUMENT, "escalate.priority is NaN") : DES_OK;
}

des_status des_station_set_escalation(des_station *station, const char *job_class, double after, double priority) {
  des_network *network = station->network;
  uint32_t index;
  DES_TRY(des_network_check_at_rest(network));
  DES_TRY(des_check_escalation(station->object.sim, station->discipline, after, priority));
  DES_TRY(des_network_class(network, job_class, &index));
  station->treatments[index]->escalation = (des_escalation){true, after, priority};
  des_network_note_rule(network, index);
  station->rules_given |= 1U << DES_ESCALATION_RULE;
  for (uint32_t i = 0; i < network->class_count; i++) station->treatments[i]->given |= 1U << DES_ESCALATION_RULE;
  des_fingerprint(network, "escalate", (double)station->index * (DES_MOST_CLASSES + 1) + index);
  des_fingerprint(network, "after", after);
  des_fingerprint(network, "priority", priority);
  return DES_OK;
}
