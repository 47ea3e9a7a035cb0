/* How jobs move: the hot path of every network.
 *
 * A job that arrives balks, is lost, starts service or joins the line. When its service ends it chooses where to go.
 * If that station is full, it stands in that station's `blocked` line and keeps its server; otherwise it frees the
 * server for the next in line, and moves on. One event carries a move through, with all that the move unblocks, so
 * between events every station is at rest: see is_at_rest. */
#include <math.h>

#include "core/checkpoint.h"
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/station.h"

/* Applies a statement to the station's flow, and to that of the job's class if it has one. */
#define FOR_FLOWS(station, job, flow, statement)                                                                       \
  do {                                                                                                                 \
    des_flow *(flow) = &(station)->flow;                                                                               \
    statement;                                                                                                         \
    if (DES_UNLIKELY((job)->treatment->job_class)) {                                                                   \
      (flow) = &(job)->treatment->flow;                                                                                \
      statement;                                                                                                       \
    }                                                                                                                  \
  } while (0)

/* The same for a change that has a shorter form where the treatment is plain. */
#define FOR_FLOWS_UNLESS_PLAIN(station, job, flow, plain_statement, statement)                                         \
  do {                                                                                                                 \
    if (DES_LIKELY((job)->treatment->is_plain))                                                                        \
      (plain_statement);                                                                                               \
    else                                                                                                               \
      FOR_FLOWS(station, job, flow, statement);                                                                        \
  } while (0)

static const des_event_type end_of_patience;

DES_INLINE des_station_job *job_at(des_place *place) { return (des_station_job *)place; }

/* No job waits while a server is free, none is blocked while there is room, and the gauges agree with the lines. */
DES_MAYBE_UNUSED static bool is_at_rest(const des_station *station) {
  const des_flow *flow = &station->flow;
  double unblocked = flow->serving.value - flow->blocked.value;
  return !(station->waiting.first && des_station_has_free_server(station)) &&
         !(station->blocked.first && des_station_has_room(station)) && flow->waiting.value == station->waiting.count &&
         (station->tracks_serving ? unblocked == station->serving.count : unblocked >= 0);
}

DES_COLD static void record_visit(const des_station *station, const des_station_job *job, des_station_job_end end) {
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

static void note_exit(des_network *network, const des_station_job *job) {
  const des_sim *sim = network->object.sim;
  des_meter_serve(&network->meter, job->entered, sim->now);
  if (job->job_class) des_meter_serve(&network->classes[job->job_class]->meter, job->entered, sim->now);
  if (sim->observer) sim->observer->left_network(&network->object, sim->now - job->entered);
}

DES_INLINE void leave_network(des_network *network, des_station_job *job, des_station_job_end end) {
  if (end != DES_SERVED)
    network->others_gone++;
  else if (DES_UNLIKELY(network->has_exit_listeners))
    note_exit(network, job);
  else
    des_outcomes_serve(&network->meter.whole, job->entered, network->object.sim->now);
  if (DES_UNLIKELY(job->on_leave || network->on_leave)) {
    job->end = end;
    des_network_leave_later(network, job);
  } else {
    des_pool_give(&network->jobs, job);
  }
}

DES_INLINE void begin_visit(des_station *station, des_station_job *job) {
  job->station = station;
  job->treatment = station->treatments[job->job_class];
  job->place.since = station->object.sim->now;
  job->place.priority = 0;
  job->started = DES_NOT_STARTED;
}

static void turn_away(des_station *station, des_station_job *job, des_station_job_end end) {
  FOR_FLOWS(station, job, flow, des_meter_turn_away(&flow->meter, job->place.since, station->object.sim->now, end));
  if (station->network->on_visit) record_visit(station, job, end);
  leave_network(station->network, job, end);
}

DES_INLINE void end_wait(des_station *station, des_station_job *job) {
  double now = job->started = station->object.sim->now;
  FOR_FLOWS_UNLESS_PLAIN(station, job, flow, des_outcomes_start(&station->flow.meter.whole, job->place.since, now),
                         des_meter_start(&flow->meter, job->place.since, now));
}

/* Service that may be interrupted or shared. */
static void start_tracked_service(des_station *station, des_station_job *job, bool was_in_line) {
  des_sim *sim = station->object.sim;
  bool has_drawn = job->started != DES_NOT_STARTED;
  if (!was_in_line) job->first_start.gives_up_at = NAN;
  if (job->started < 0) {
    end_wait(station, job);
    des_note_first_start(sim, &job->first_start);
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

DES_INLINE void start_service(des_station *station, des_station_job *job, bool was_in_line) {
  des_sim *sim = station->object.sim;
  assert(job->event == DES_NO_SLOT && (des_station_has_free_server(station) || station->discipline == DES_SHARING));
  FOR_FLOWS(station, job, flow, des_gauge_add(&flow->serving, sim->now, 1));
  if (DES_UNLIKELY(station->tracks_serving)) {
    start_tracked_service(station, job, was_in_line);
    return;
  }
  end_wait(station, job);
  double end = des_draw_end(&station->object, "service", &job->treatment->rules[DES_SERVICE], job);
  job->event = des_event_follow(sim, end, &des_end_of_service, job);
}

DES_INLINE void quit_line(des_station *station, des_station_job *job) {
  des_line_leave(&station->waiting, &job->place);
  double now = station->object.sim->now;
  FOR_FLOWS_UNLESS_PLAIN(station, job, flow, des_gauge_fall(&station->flow.waiting, now),
                         des_gauge_add(&flow->waiting, now, -1));
}

DES_INLINE void free_server(des_station *station, des_station_job *job) {
  double now = station->object.sim->now;
  FOR_FLOWS_UNLESS_PLAIN(station, job, flow, des_gauge_fall(&station->flow.serving, now),
                         des_gauge_add(&flow->serving, now, -1));
  if (DES_UNLIKELY(station->discipline == DES_SHARING))
    des_sharing_update(station);
  else
    des_capacity_freed(&station->capacity, now, station->flow.serving.value);
}

static void start_patience(des_station *station, des_station_job *job, bool has_drawn) {
  double *end = &job->first_start.gives_up_at;
  des_sim *sim = station->object.sim;
  if (!has_drawn) {
    *end = des_draw_end(&station->object, "patience", &job->treatment->rules[DES_PATIENCE], job);
    /* Time that it waited before it entered counts against its patience. */
    if (DES_UNLIKELY(job->place.since < sim->now) && job->started != DES_START_UNDONE && *end < INFINITY)
      *end = des_instant(sim, fmax(sim->now, *end - (sim->now - job->place.since)));
  }
  if (*end < INFINITY) job->event = des_event_follow(sim, *end, &end_of_patience, job);
}

static void undo_start(des_station *station, des_station_job *job) {
  if (des_wait_is_counted(station->object.sim, &job->first_start))
    FOR_FLOWS(station, job, flow, des_meter_undo_start(&flow->meter, job->place.since, job->started));
  job->started = DES_START_UNDONE;
  if (des_has_rule(job->treatment, DES_PATIENCE))
    start_patience(station, job, job->first_start.gives_up_at >= station->object.sim->now);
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

static void evict(des_station *station, des_station_job *job) {
  des_sim *sim = station->object.sim;
  job->remaining = des_interrupt_work(sim, &job->event, station->preemption, job->duration);
  des_line_leave(&station->serving, &job->place);
  free_server(station, job);
  if (!station->preemption) job->place.priority = -INFINITY; /* so that it resumes first after the repair */
  des_line_join_ahead(&station->waiting, &job->place);
  FOR_FLOWS(station, job, flow, des_gauge_add(&flow->waiting, sim->now, 1));
  if (des_has_only_just_started(sim, &job->first_start)) undo_start(station, job);
}

static void evict_excess_jobs(des_station *station) {
  double excess = station->flow.serving.value - station->capacity.count;
  if (excess > 0) excess -= count_ending(station);
  for (des_place *place = station->serving.last, *better; place && excess > 0; place = better) {
    better = place->previous;
    if (is_ending(station, place)) continue;
    evict(station, job_at(place));
    excess--;
  }
}

static bool was_evicted(const des_place *waiting) {
  return ((const des_station_job *)waiting)->started != DES_NOT_STARTED;
}

/* If a service ends at this instant, its end brings the station back here. */
static bool preempt_for_first(des_station *station) {
  des_place *worst = station->serving.last;
  if (!worst || worst->priority <= station->waiting.first->priority ||
      station->flow.serving.value > station->capacity.count || is_ending(station, worst) || count_ending(station) > 0)
    return false;
  evict(station, job_at(worst));
  return true;
}

DES_INLINE void serve_waiting(des_station *station) {
  while (station->waiting.first &&
         (des_station_has_free_server(station) || (DES_UNLIKELY(station->preemption) && preempt_for_first(station)))) {
    des_station_job *job = job_at(station->waiting.first);
    if (DES_UNLIKELY(station->discipline == DES_RANDOM) && !was_evicted(&job->place))
      job = job_at(des_line_pick(&station->waiting, des_uniform(station->stream)));
    quit_line(station, job);
    des_event_drop(station->object.sim, &job->event);
    start_service(station, job, true);
  }
}

/* For rare paths, which need no inlined copy of their own. */
static void serve_waiting_slowly(des_station *station) { serve_waiting(station); }

static des_status yields_to_latest(const des_place *place, void *newcomer, bool *goes_before) {
  double priority = ((const des_place *)newcomer)->priority;
  *goes_before = place->priority > priority || (place->priority == priority && !was_evicted(place));
  return DES_OK;
}

/* Ahead of its equals, but for those that were evicted. */
static void join_as_latest(des_line *line, des_place *place) {
  des_place *successor = line->first;
  if (successor && (successor->priority < place->priority || was_evicted(successor)))
    des_line_search(line, yields_to_latest, place, &successor);
  des_line_insert(line, place, successor);
}

DES_INLINE void join_line(des_station *station, des_station_job *job) {
  des_sim *sim = station->object.sim;
  if (DES_UNLIKELY(des_has_rule(job->treatment, DES_PATIENCE))) start_patience(station, job, false);
  if (DES_UNLIKELY(station->discipline == DES_LIFO))
    join_as_latest(&station->waiting, &job->place);
  else
    des_line_join(&station->waiting, &job->place);
  FOR_FLOWS(station, job, flow, des_gauge_add(&flow->waiting, sim->now, 1));
  if (DES_UNLIKELY(station->preemption)) serve_waiting_slowly(station);
}

static double draw_number(des_station *station, const des_station_job *job, const des_quantity *quantity,
                          const char *what) {
  des_sim *sim = station->object.sim;
  double value = des_draw_quantity(sim, quantity, job);
  if (!isnan(value)) return value;
  des_fault_in(&station->object, des_fail_delay(sim, what, value));
  return INFINITY;
}

static void apply_unusual_rules(des_station *station, des_station_job *job) {
  des_station_tell_observer(station);
  if (!des_has_rule(job->treatment, DES_SERVICE))
    des_fault(station->object.sim, des_fail_no_service(station, job->job_class));
  if (des_has_rule(job->treatment, DES_JOB_PRIORITY))
    job->place.priority = draw_number(station, job, &job->treatment->rules[DES_JOB_PRIORITY], "priority");
}

DES_INLINE void admit_since(des_station *station, des_station_job *job, double since) {
  enum { CHECKED = 1 << DES_SERVICE | 1 << DES_JOB_PRIORITY | 1 << DES_OBSERVED_RULE };
  begin_visit(station, job);
  job->place.since = since;
  if (DES_UNLIKELY((job->treatment->given & CHECKED) != 1 << DES_SERVICE)) apply_unusual_rules(station, job);
  if (des_station_has_free_server(station) || DES_UNLIKELY(station->discipline == DES_SHARING))
    start_service(station, job, false);
  else
    join_line(station, job);
}

DES_INLINE void admit(des_station *station, des_station_job *job) {
  admit_since(station, job, station->object.sim->now);
}

DES_INLINE bool balks(des_station *station, const des_station_job *job) {
  const des_treatment *treatment = station->treatments[job->job_class];
  if (DES_LIKELY(!des_has_rule(treatment, DES_BALK))) return false;
  double ahead = des_station_has_free_server(station) ? -1 : station->flow.waiting.value;
  if (station->discipline == DES_SHARING) ahead = fmax(-1, station->flow.serving.value - station->capacity.count);
  double too_many = draw_number(station, job, &treatment->rules[DES_BALK], "balk");
  return too_many < 0 || ahead >= too_many;
}

/* `since` is when its wait began; NULL for now. */
DES_INLINE void receive(des_station *station, des_station_job *job, const double *since) {
  bool has_balked = balks(station, job);
  if (DES_LIKELY(!has_balked && des_station_has_room(station))) {
    admit_since(station, job, since ? *since : station->object.sim->now);
  } else {
    begin_visit(station, job);
    turn_away(station, job, has_balked ? DES_BALKED : DES_LOST);
  }
  assert(is_at_rest(station));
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
  double now = station->object.sim->now;
  FOR_FLOWS_UNLESS_PLAIN(station, job, flow, des_outcomes_serve(&station->flow.meter.whole, job->place.since, now),
                         des_meter_serve(&flow->meter, job->place.since, now));
  if (DES_UNLIKELY(station->network->on_visit)) record_visit(station, job, DES_SERVED);
  free_server(station, job);
  serve_waiting(station);
}

/* Each job let in frees a place upstream, so this follows the chain with a list of stations, not by recursion. */
static void let_blocked_in(des_station *station) {
  station->is_to_refill = true;
  station->next_to_refill = NULL;
  for (des_station *last = station; station; station->is_to_refill = false, station = station->next_to_refill)
    while (station->blocked.first && des_station_has_room(station)) {
      des_station_job *job = job_at(station->blocked.first);
      des_station *upstream = job->station;
      des_line_leave(&station->blocked, &job->place);
      FOR_FLOWS(upstream, job, flow, des_gauge_add(&flow->blocked, station->object.sim->now, -1));
      end_visit(upstream, job);
      admit(station, job);
      if (upstream->is_to_refill) continue;
      upstream->is_to_refill = true;
      upstream->next_to_refill = NULL;
      last = last->next_to_refill = upstream;
    }
}

static void block(des_station *station, des_station_job *job, des_station *target) {
  des_station_tell_observer(station);
  des_line_append(&target->blocked, &job->place);
  FOR_FLOWS(station, job, flow, des_gauge_add(&flow->blocked, station->object.sim->now, 1));
  if (station->discipline == DES_SHARING) des_sharing_update(station);
  if (!station->preemption) return;
  evict_excess_jobs(station); /* those that were spared because this job was ending */
  serve_waiting_slowly(station);
}

DES_INLINE des_station *choose_next(des_station *station, des_station_job *job) {
  const des_route *route = job->treatment->route;
  if (!route) return NULL;
  if (DES_UNLIKELY(route->kind != DES_BY_CHANCE)) return des_route_slowly(station, job, route);
  /* A last leg, which leaves, always reaches 1. Counting has no branch to mispredict. */
  const struct des_leg *leg = route->legs;
  if (leg->up_to < 1) {
    double chance = des_uniform(station->stream);
    for (size_t i = 0; i < route->count; i++) leg += chance >= route->legs[i].up_to;
  }
  if (DES_UNLIKELY(leg->job_class != DES_SAME_CLASS)) job->job_class = leg->job_class;
  return leg->station;
}

/* A job routed back to its own station is never blocked, and decides whether to balk after it has freed its server. */
DES_INLINE void finish(des_station *station, des_station_job *job) {
  des_station *next = choose_next(station, job);
  bool has_balked = next && next != station && balks(next, job);
  if (next && DES_UNLIKELY(!des_station_has_room(next)) && next != station && !has_balked) {
    block(station, job, next);
    assert(is_at_rest(station) && is_at_rest(next));
    return;
  }
  end_visit(station, job);
  if (!next) {
    leave_network(station->network, job, DES_SERVED);
  } else if (DES_UNLIKELY(next == station ? balks(next, job) : has_balked)) {
    begin_visit(next, job);
    turn_away(next, job, DES_BALKED);
  } else {
    admit(next, job);
  }
  if (DES_UNLIKELY(station->blocked.first)) let_blocked_in(station);
  assert(is_at_rest(station));
}

void des_station_finish(des_station *station, des_station_job *job) { finish(station, job); }

static des_status fire_end_of_service(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_station_job *job = context;
  des_station *station = job->station;
  job->event = DES_NO_SLOT;
  if (DES_UNLIKELY(station->tracks_serving)) des_line_leave(&station->serving, &job->place);
  finish(station, job);
  return DES_OK;
}

static des_status fire_end_of_patience(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_station_job *job = context;
  des_station *station = job->station;
  job->event = DES_NO_SLOT;
  quit_line(station, job);
  turn_away(station, job, DES_RENEGED);
  let_blocked_in(station);
  return DES_OK;
}

static void describe(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  const des_station_job *job = context;
  des_append(name, size, "end of %s at %s", job->started < 0 ? "patience" : "service",
             des_object_label(&job->station->object).text);
}

const des_event_type des_end_of_service = {.fire = fire_end_of_service,
                                           .describe = describe,
                                           .is_needed = des_end_of_service_is_needed,
                                           .about = DES_ABOUT_JOB};
static const des_event_type end_of_patience = {
    .fire = fire_end_of_patience, .describe = describe, .about = DES_ABOUT_JOB};

void des_station_change_capacity(des_station *station) {
  des_station_tell_observer(station);
  des_count_work(station->object.sim, station->serving.count);
  double count = station->is_down ? 0 : station->servers;
  station->has_lost_servers |= count < station->capacity.count && station->flow.serving.value > 0;
  station->capacity.broken = station->is_down ? station->servers : 0;
  des_capacity_set(&station->capacity, station->object.sim->now, count, station->flow.serving.value);
  if (station->discipline == DES_SHARING)
    des_sharing_update(station);
  else if (station->preemption || station->is_down)
    evict_excess_jobs(station);
  serve_waiting_slowly(station);
  let_blocked_in(station);
  assert(is_at_rest(station));
}
