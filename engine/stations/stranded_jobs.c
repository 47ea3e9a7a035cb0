/* Tells whether a station's shifts and breakdowns, with nothing else happening, can ever start or finish a job.
 *
 * Jobs keep their order as they are evicted and started again: first those in service, then those in line. So the
 * job of rank k works only while there are k servers, where blocked jobs take the first ranks. That gives its spells:
 * see queueing/spells.c. The station is at a standstill if no job that has started fits its spells, and the first
 * that has not started gets no spell at all. */
#include <inttypes.h>

#include "core/text.h"
#include "stations/workshop.h"

static double longest_spell(const des_station *station, double servers) {
  bool stays = station->whole.until == INFINITY;
  if (stays && station->whole.is_down) return 0;
  return des_capacity_longest_spell(&station->capacity, station->servers, servers,
                                    stays ? DES_ALWAYS_UP : station->uptime);
}

/* The job must have started. */
static bool can_finish(const des_station *station, const des_station_job *job, double rank) {
  double end = job->event == DES_NO_SLOT ? INFINITY : des_event_time(station->object.sim, job->event);
  if (end < INFINITY && end <= fmin(station->whole.until, des_capacity_next_shortage(&station->capacity, rank)))
    return true;
  return des_fits_spells(job->duration, station->preemption == DES_RESTART, longest_spell(station, rank));
}

/* Goes through the jobs in service, if the station keeps them in a line, and on through those that wait. */
static const des_station_job *next_job(const des_station *station, const des_station_job *job) {
  const des_place *next = job ? job->place.next : station->serving.first;
  if (!next && (!job || &job->place == station->serving.last)) next = station->waiting.first;
  return (const des_station_job *)next;
}

/* The rank of the first job that next_job gives. */
static double first_rank(const des_station *station) {
  return station->flow.serving.value - station->serving.count + 1;
}

static bool can_let_blocked_in(const des_station *station) {
  double servers_needed = (double)des_station_population(station) + 1 - (double)station->queue_limit;
  return station->blocked.first && longest_spell(station, fmax(1, servers_needed)) > 0;
}

bool des_station_can_progress(const des_object *object) {
  const des_station *station = (const des_station *)object;
  if (station->workshop) return des_workshop_can_progress(station);
  if (can_let_blocked_in(station)) return true;
  double rank = first_rank(station);
  for (const des_station_job *job = next_job(station, NULL); job; job = next_job(station, job), rank++) {
    if (job->started < 0) return longest_spell(station, rank) > 0;
    if (can_finish(station, job, rank)) return true;
    if (station->discipline == DES_SHARING) break; /* the first has the least work left */
  }
  return false;
}

/* If a change of shift or a breakdown comes first and may undo the work, that change answers for it. */
bool des_end_of_service_is_needed(const void *job) {
  const des_station *station = ((const des_station_job *)job)->station;
  double end = des_event_time(station->object.sim, ((const des_station_job *)job)->event);
  return station->preemption != DES_RESTART ||
         end <= fmin(station->whole.until, des_capacity_next_change(&station->capacity));
}

static des_label label_of(const des_station_job *job) {
  des_label label = {""};
  des_append(label.text, sizeof label.text, "job %" PRIu64, job->id);
  if (job->job_class)
    des_append(label.text, sizeof label.text, " of class \"%.50s\"", des_class_name(job->network, job->job_class));
  return label;
}

/* Jobs ahead may yet leave, so they count against a job only once the simulation is idle. */
static bool warn_of_endless_job(const des_station *station, bool is_idle) {
  double rank = is_idle ? first_rank(station) : 1;
  for (const des_station_job *job = next_job(station, NULL); job && job->started >= 0; job = next_job(station, job)) {
    double spell = longest_spell(station, rank);
    if (spell == 0) return false;
    if (!can_finish(station, job, rank)) {
      des_warn_of_endless_work(&station->object, label_of(job).text, job->duration, spell);
      return true;
    }
    if (station->discipline == DES_SHARING) break;
    rank += is_idle;
  }
  return false;
}

/* Why servers that the schedule promises never come to the first job; NULL if they do, or none is promised. */
static const char *why_unserved(const des_station *station, bool is_idle) {
  double most = des_capacity_most(&station->capacity, station->servers), blocked = station->flow.blocked.value;
  if (!station->capacity.rota || blocked >= most) return NULL;
  if (station->whole.is_down && station->whole.until == INFINITY) return "it is down for ever";
  if (longest_spell(station, is_idle ? blocked + 1 : 1) == 0) return "it is down whenever a server is on shift";
  return is_idle && first_rank(station) > blocked + 1 ? "its servers are held by jobs that take an infinite time"
                                                      : NULL;
}

bool des_station_warn_if_stranded(const des_object *object, bool is_idle) {
  const des_station *station = (const des_station *)object;
  if (station->workshop) return false; /* see holdups.c */
  const des_station_job *first = next_job(station, NULL);
  if (!first) first = (const des_station_job *)station->blocked.first;
  if (!first) return false;
  if (warn_of_endless_job(station, is_idle)) return true;
  const char *reason = why_unserved(station, is_idle);
  if (reason)
    des_warn(object->sim, "%s can never finish at %s: %s", label_of(first).text, des_object_label(object).text, reason);
  return reason != NULL;
}

static void count_if_patient(const des_station_job *job, void *count) { *(size_t *)count += job->event == DES_NO_SLOT; }

size_t des_station_count_stranded(const des_object *object) {
  const des_station *station = (const des_station *)object;
  if (des_capacity_most(&station->capacity, station->servers) > 0) return 0;
  size_t count = (size_t)station->blocked.count + (station->discipline == DES_SHARING ? station->serving.count : 0);
  des_station_each_waiting(station, count_if_patient, &count);
  return count;
}
