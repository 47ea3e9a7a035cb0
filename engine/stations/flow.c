/* How jobs move: the hot path of every network.
 *
 * A job that arrives balks, is lost, starts service or joins the line. When its service ends it chooses where to go.
 * If that station is full, it stands in that station's `blocked` line and keeps its server; otherwise it frees the
 * server for the next in line, and moves on. One event carries a move through, with all that the move unblocks, so
 * between events every station is at rest: see des_station_is_at_rest. What is not on this path is in lines.c, exits.c,
 * blocking.c and preemption.c; and a workshop, which has more to wait for, starts and ends service in its own way. */
#include <math.h>

#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/fork.h"
#include "stations/ranks.h"
#include "stations/workshop.h"

/* No job waits while a server is free, none is blocked while there is room, and the gauges agree with the lines. */
bool des_station_is_at_rest(const des_station *station) {
  const des_flow *flow = &station->flow;
  const des_workshop *workshop = station->workshop;
  if (workshop)
    return workshop->busy >= workshop->running.count + flow->blocked.value && workshop->busy <= flow->serving.value &&
           (workshop->busy > 0 || flow->serving.value == 0);
  double unblocked = flow->serving.value - flow->blocked.value;
  return !(station->waiting.first && des_station_has_free_server(station)) &&
         !(station->blocked.first && des_station_has_room(station)) && flow->waiting.value == station->waiting.count &&
         (station->tracks_serving ? unblocked == station->serving.count : unblocked >= 0);
}

DES_INLINE void start_service(des_station *station, des_station_job *job, bool was_in_line) {
  des_sim *sim = station->object.sim;
  assert(job->event == DES_NO_SLOT && (des_station_has_free_server(station) || station->discipline == DES_SHARING));
  des_count_serving(station, job, 1);
  if (DES_UNLIKELY(station->tracks_serving)) {
    des_start_tracked_service(station, job, was_in_line);
    return;
  }
  des_end_wait(station, job);
  double end = des_draw_end(&station->object, "service", &job->treatment->rules[DES_SERVICE], job);
  job->event = des_event_follow(sim, end, &des_end_of_service, job);
}

DES_INLINE void serve_waiting(des_station *station) {
  while (station->waiting.first && (des_station_has_free_server(station) ||
                                    (DES_UNLIKELY(station->preemption) && des_preempt_for_first(station)))) {
    des_station_job *job = des_next_in_line(station, &station->waiting);
    des_line_leave(&station->waiting, &job->place);
    des_count_waiting(station, job, -1);
    des_event_drop(station->object.sim, &job->event);
    start_service(station, job, true);
  }
}

/* For rare paths, which need no inlined copy of their own. */
void des_station_serve_waiting(des_station *station) { serve_waiting(station); }

DES_INLINE void join_line(des_station *station, des_station_job *job) {
  des_join_line(station, &station->waiting, job);
  if (DES_UNLIKELY(station->preemption)) des_station_serve_waiting(station);
}

static double draw_number(des_station *station, const des_station_job *job, const des_quantity *quantity,
                          const char *what) {
  des_sim *sim = station->object.sim;
  double value = des_draw_quantity(sim, quantity, job);
  if (!isnan(value)) return value;
  des_fault_in(&station->object, des_fail_delay(sim, what, value));
  return INFINITY;
}

double des_station_draw_priority(des_station *station, const des_station_job *job) {
  const des_treatment *treatment = station->treatments[job->job_class];
  if (station->pusher.job != job) return draw_number(station, job, &treatment->rules[DES_JOB_PRIORITY], "priority");
  station->pusher.job = NULL;
  return station->pusher.priority;
}

/* Tells whether the station is a workshop, which has then taken the job. */
static bool apply_unusual_rules(des_station *station, des_station_job *job) {
  const des_observer *observer = station->object.sim->observer;
  if (observer) observer->admitted(job, station->object.sim);
  if (!des_has_rule(job->treatment, DES_SERVICE))
    des_fault(station->object.sim, des_fail_no_service(station, job->job_class));
  if (des_has_rule(job->treatment, DES_JOB_PRIORITY)) job->place.priority = des_station_draw_priority(station, job);
  if (station->workshop) des_workshop_admit(station, job);
  return station->workshop;
}

DES_INLINE void admit_since(des_station *station, des_station_job *job, double since) {
  enum { CHECKED = 1 << DES_SERVICE | 1 << DES_JOB_PRIORITY | 1 << DES_OBSERVED_RULE | 1 << DES_WORKSHOP_RULE };
  des_begin_visit(station, job);
  job->place.since = since;
  if (DES_UNLIKELY((job->treatment->given & CHECKED) != 1 << DES_SERVICE) && apply_unusual_rules(station, job)) return;
  if (des_station_has_free_server(station) || DES_UNLIKELY(station->discipline == DES_SHARING))
    start_service(station, job, false);
  else
    join_line(station, job);
}

DES_INLINE void admit(des_station *station, des_station_job *job) {
  admit_since(station, job, station->object.sim->now);
}

DES_OUT_OF_LINE static void admit_slowly(des_station *station, des_station_job *job, double since) {
  admit_since(station, job, since);
}

void des_station_admit(des_station *station, des_station_job *job) {
  admit_slowly(station, job, station->object.sim->now);
}

DES_INLINE bool balks(des_station *station, const des_station_job *job) {
  const des_treatment *treatment = station->treatments[job->job_class];
  if (DES_LIKELY(!des_has_rule(treatment, DES_BALK))) return false;
  double ahead = des_station_could_start(station, job->job_class) ? -1 : station->flow.waiting.value;
  if (station->discipline == DES_SHARING) ahead = fmax(-1, station->flow.serving.value - station->capacity.count);
  double too_many = draw_number(station, job, &treatment->rules[DES_BALK], "balk");
  return too_many < 0 || ahead >= too_many;
}

bool des_station_balks(des_station *station, const des_station_job *job) { return balks(station, job); }

/* `since` is when its wait began; NULL for now. */
DES_INLINE void receive(des_station *station, des_station_job *job, const double *since) {
  bool has_balked = balks(station, job);
  if (DES_LIKELY(!has_balked && des_station_has_room(station))) {
    admit_since(station, job, since ? *since : station->object.sim->now);
  } else if (!has_balked && (des_station_has_room_for(station, job->job_class) || des_push_out(station, job))) {
    admit_slowly(station, job, since ? *since : station->object.sim->now);
  } else {
    des_begin_visit(station, job);
    des_turn_away(station, job, has_balked ? DES_BALKED : DES_LOST);
  }
  assert(des_station_is_at_rest(station));
}

void des_station_receive(des_station *station, des_station_job *job) { receive(station, job, NULL); }

void des_station_receive_since(des_station *station, des_station_job *job, double since) {
  receive(station, job, &since);
}

void des_station_arrive(des_station *station, uint32_t job_class) {
  des_station_job *job = des_station_job_new(station->network, job_class);
  if (DES_LIKELY(job)) receive(station, job, NULL);
}

DES_INLINE void end_visit(des_station *station, des_station_job *job) {
  des_count_served(station, job);
  des_free_server(station, job);
  serve_waiting(station);
}

void des_station_end_visit(des_station *station, des_station_job *job) {
  if (station->workshop)
    des_stint_move_on(job);
  else
    end_visit(station, job);
}

/* A job that leaves gives back what it keeps along with the rest. */
DES_INLINE void end_stint_visit(des_station *station, des_station_job *job, bool leaves) {
  des_stint_move_on(job);
  if (leaves && job->kept) des_end_holds(&job->kept, DES_HOLD_IS_DONE);
  des_dispatch(station->object.sim, true);
}

/* A job routed back to its own station is never blocked, and decides whether to balk after it has freed its server.
 * An assembled job takes the route of its new class. */
DES_INLINE void finish(des_station *station, des_station_job *job, bool is_at_workshop) {
  const des_treatment *treatment = is_at_workshop ? station->treatments[job->job_class] : job->treatment;
  des_station *next = NULL;
  if (treatment->route) {
    if (DES_LIKELY(treatment->route->kind == DES_BY_CHANCE))
      next = des_choose_by_chance(treatment->route, job, station->stream);
    else if (des_fork_after_service(station, job, treatment->route))
      return;
    else
      next = des_route_choose(des_route_for_class(treatment->route, job->job_class), job, station, station->stream);
  }
  bool has_balked = next && next != station && balks(next, job);
  if (next && DES_UNLIKELY(!des_station_has_room(next)) && next != station && !has_balked && !des_push_out(next, job)) {
    des_block(station, job, next);
    assert(des_station_is_at_rest(station) && des_station_is_at_rest(next));
    return;
  }
  if (is_at_workshop)
    end_stint_visit(station, job, !next);
  else
    end_visit(station, job);
  if (!next) {
    des_leave_network(station->network, job, DES_SERVED);
  } else if (DES_UNLIKELY(next == station ? balks(next, job) : has_balked)) {
    des_begin_visit(next, job);
    des_turn_away(next, job, DES_BALKED);
  } else {
    admit(next, job);
  }
  if (DES_UNLIKELY(station->blocked.first)) des_let_blocked_in(station);
  assert(des_station_is_at_rest(station));
}

void des_station_finish(des_station *station, des_station_job *job) { finish(station, job, false); }

void des_station_finish_stint(des_station *station, des_station_job *job) { finish(station, job, true); }

static des_status fire_end_of_service(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_station_job *job = context;
  des_station *station = job->station;
  job->event = DES_NO_SLOT;
  if (DES_UNLIKELY(station->tracks_serving)) des_line_leave(&station->serving, &job->place);
  finish(station, job, false);
  return DES_OK;
}

void des_describe_job_event(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  const des_station_job *job = context;
  des_append(name, size, "end of %s at %s", job->started < 0 ? "patience" : "service",
             des_object_label(&job->station->object).text);
}

const des_event_type des_end_of_service = {.fire = fire_end_of_service,
                                           .describe = des_describe_job_event,
                                           .is_needed = des_end_of_service_is_needed,
                                           .about = DES_ABOUT_JOB};
