/* The steps of a job's move, for the files that move jobs. */
#ifndef DES_STATIONS_MOVES_H
#define DES_STATIONS_MOVES_H

#include "random/stream.h"
#include "stations/station.h"

/* Applies a statement to the station's flow, and to that of the job's class if it has one. */
#define DES_FOR_FLOWS(station, job, flow, statement)                                                                   \
  do {                                                                                                                 \
    des_flow *(flow) = &(station)->flow;                                                                               \
    statement;                                                                                                         \
    if (DES_UNLIKELY((job)->treatment->job_class)) {                                                                   \
      (flow) = &(job)->treatment->flow;                                                                                \
      statement;                                                                                                       \
    }                                                                                                                  \
  } while (0)

/* The same for a change that has a shorter form where the treatment is plain. */
#define DES_FOR_FLOWS_UNLESS_PLAIN(station, job, flow, plain_statement, statement)                                     \
  do {                                                                                                                 \
    if (DES_LIKELY((job)->treatment->is_plain))                                                                        \
      (plain_statement);                                                                                               \
    else                                                                                                               \
      DES_FOR_FLOWS(station, job, flow, statement);                                                                    \
  } while (0)

DES_INLINE des_station_job *des_job_at(des_place *place) { return (des_station_job *)place; }

static inline bool des_was_evicted(const des_place *waiting) {
  return ((const des_station_job *)waiting)->started != DES_NOT_STARTED;
}

DES_INLINE void des_begin_visit(des_station *station, des_station_job *job) {
  job->station = station;
  job->treatment = station->treatments[job->job_class];
  job->place.since = station->object.sim->now;
  job->place.priority = 0;
  job->started = DES_NOT_STARTED;
}

DES_INLINE void des_end_wait(des_station *station, des_station_job *job) {
  double now = job->started = station->object.sim->now;
  DES_FOR_FLOWS_UNLESS_PLAIN(station, job, flow, des_outcomes_start(&station->flow.meter.whole, job->place.since, now),
                             des_meter_start(&flow->meter, job->place.since, now));
}

/* `change` is 1 or -1, here and in the next. */
DES_INLINE void des_count_waiting(des_station *station, const des_station_job *job, double change) {
  double now = station->object.sim->now;
  if (change < 0 && DES_LIKELY(job->treatment->is_plain))
    des_gauge_fall(&station->flow.waiting, now);
  else
    DES_FOR_FLOWS(station, job, flow, des_gauge_add(&flow->waiting, now, change));
}

DES_INLINE void des_count_serving(des_station *station, const des_station_job *job, double change) {
  double now = station->object.sim->now;
  if (change < 0 && DES_LIKELY(job->treatment->is_plain))
    des_gauge_fall(&station->flow.serving, now);
  else
    DES_FOR_FLOWS(station, job, flow, des_gauge_add(&flow->serving, now, change));
}

/* At a plain station. */
DES_INLINE void des_free_server(des_station *station, des_station_job *job) {
  des_count_serving(station, job, -1);
  if (DES_UNLIKELY(station->discipline == DES_SHARING))
    des_sharing_update(station);
  else
    des_capacity_freed(&station->capacity, station->object.sim->now, station->flow.serving.value);
}

/* flow.c */
bool des_station_is_at_rest(const des_station *station);
bool des_station_balks(des_station *station, const des_station_job *job);
double des_station_draw_priority(des_station *station, const des_station_job *job);
void des_station_admit(des_station *station, des_station_job *job);
void des_station_serve_waiting(des_station *station);

/* Counts the job as served and frees its server. A workshop's freed units are still to be dispatched. */
void des_station_end_visit(des_station *station, des_station_job *job);
void des_describe_job_event(des_sim *sim, void *context, des_event_data data, char *name, size_t size);

/* lines.c: for plain stations and workshops alike */

void des_join_as_latest(des_line *line, des_place *place);

/* The next to start by the station's discipline. The line must not be empty. */
DES_INLINE des_station_job *des_next_in_line(des_station *station, des_line *line) {
  if (DES_LIKELY(station->discipline != DES_RANDOM) || des_was_evicted(line->first)) return des_job_at(line->first);
  return des_job_at(des_line_pick(line, des_uniform(station->stream)));
}

DES_INLINE bool des_times_its_wait(const des_station_job *job) {
  return job->treatment->given & (1U << DES_PATIENCE | 1U << DES_ESCALATION_RULE);
}

/* Starts the job's patience or escalation, if it has any, and puts it into the line by the station's discipline. */
void des_start_patience(des_station *station, des_station_job *job, bool has_drawn);
DES_INLINE void des_join_line(des_station *station, des_line *line, des_station_job *job) {
  if (DES_UNLIKELY(des_times_its_wait(job))) des_start_patience(station, job, false);
  if (DES_UNLIKELY(station->discipline == DES_LIFO))
    des_join_as_latest(line, &job->place);
  else
    des_line_join(line, &job->place);
  des_count_waiting(station, job, 1);
}

typedef void (*des_job_visitor)(const des_station_job *job, void *context);
void des_each_job_in(const des_line *line, des_job_visitor visit, void *context);
void des_station_each_waiting(const des_station *station, des_job_visitor visit, void *context);

/* These are for jobs that stand in a line themselves, which at a workshop those of an interrupted stint do not. */
des_line *des_waiting_line(const des_station_job *job);
des_station_job *des_station_worst_waiting(const des_station *station); /* NULL if there is none */

/* Takes a job that will not be served out of its line. Its event is left alone, and at a workshop des_dispatch must
 * follow. */
void des_station_quit_line(des_station *station, des_station_job *job);

/* exits.c */
DES_COLD void des_record_visit(const des_station *station, const des_station_job *job, des_station_job_end end);
void des_turn_away(des_station *station, des_station_job *job, des_station_job_end end);
void des_note_exit(des_network *network, des_station_job *job, des_station_job_end end);

DES_INLINE void des_count_served(des_station *station, const des_station_job *job) {
  double now = station->object.sim->now;
  DES_FOR_FLOWS_UNLESS_PLAIN(station, job, flow, des_outcomes_serve(&station->flow.meter.whole, job->place.since, now),
                             des_meter_serve(&flow->meter, job->place.since, now));
  if (DES_UNLIKELY(station->network->on_visit)) des_record_visit(station, job, DES_SERVED);
}

DES_INLINE void des_leave_network(des_network *network, des_station_job *job, des_station_job_end end) {
  if (DES_UNLIKELY(end != DES_SERVED || network->has_exit_listeners))
    des_note_exit(network, job, end);
  else
    des_outcomes_serve(&network->meter.whole, job->entered, network->object.sim->now);
  assert(!job->kept);
  if (DES_UNLIKELY(job->on_leave || network->on_leave)) {
    job->end = (uint8_t)end;
    des_network_leave_later(network, job);
  } else {
    des_pool_give(&network->jobs, job);
  }
}

/* Ends a part that has become one with another job. */
void des_job_absorb(des_station_job *part);

/* kept.c */

/* Gives back all that the job has taken, and lets others start with it. */
void des_job_give_back_all(des_station_job *job);

/* preemption.c */

/* At a plain station, for service that may be interrupted or shared. */
void des_start_tracked_service(des_station *station, des_station_job *job, bool was_in_line);
void des_evict_excess_jobs(des_station *station);
bool des_preempt_for_first(des_station *station);
bool des_has_ending_service(des_station *station);
void des_evict(des_station *station, des_station_job *job);

/* Takes the job's start out of the statistics. */
void des_uncount_start(des_station *station, des_station_job *job);

/* For a job that was evicted at the instant of its first start, and is back in line. */
void des_undo_start(des_station *station, des_station_job *job);

/* blocking.c. `target` is NULL for a job that is blocked through its copies. */
void des_block(des_station *station, des_station_job *job, des_station *target);
void des_let_blocked_in(des_station *station);

#endif
