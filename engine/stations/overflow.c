/* Routes for jobs that are not served.
 *
 * A job that is turned away at one station after another makes a chain. Each class at each station remembers the last
 * chain that it turned away, and a job that would come back to one leaves instead. So two stations can overflow to each
 * other. Loops that this cannot see, as through a patience of 0, are ended by counting moves. */
#include "stations/overflow.h"

#include "core/checkpoint.h"
#include "core/text.h"
#include "stations/fork.h"
#include "stations/moves.h"
#include "stations/source.h"

enum { MOST_MOVES = 100000, MOVES_FOR_EACH_JOB = 16 };

static void destroy(des_object *object) {
  des_transit *transit = (des_transit *)object;
  des_forks_free(transit);
}

static void settle(des_sim *sim) { des_network_settle(sim->network); }

des_status des_network_open_transit(des_network *network) {
  static const des_object_kind kind = {.noun = "set of jobs between stations", .destroy = destroy};
  des_sim *sim = network->object.sim;
  if (network->transit) return DES_OK;
  DES_TRY(des_object_new(sim, &kind, NULL, sizeof(des_transit), &network->transit));
  network->transit->forks.record_size = sizeof(des_fork);
  network->transit->moves.time = NAN;
  network->has_exit_listeners = true;
  sim->settle_moves = settle;
  des_sources_leave_plain_path(sim);
  return DES_OK;
}

bool des_count_move(des_network *network, const des_station *from) {
  des_sim *sim = network->object.sim;
  des_transit *transit = network->transit;
  if (transit->moves.time != sim->now || transit->moves.jobs_made != network->jobs_made) {
    transit->moves.time = sim->now;
    transit->moves.jobs_made = network->jobs_made;
    transit->moves.count = 0;
    transit->moves.limit = MOST_MOVES + (MOVES_FOR_EACH_JOB + (uint64_t)network->station_count) * network->records;
  }
  des_count_work(sim, 1);
  if (++transit->moves.count > transit->moves.limit && sim->fault == DES_OK)
    des_fault(sim, des_fail(sim, DES_ERROR_LIMIT,
                            "at time %s, jobs keep going round from %s while no time passes; look for a loop of "
                            "routes through a patience of 0, a fork or a priority that keeps changing",
                            des_number(sim->now).text, from ? des_object_label(&from->object).text : "a join"));
  return sim->fault == DES_OK;
}

void des_station_give_overflow(des_station *station, uint32_t job_class, des_station_job_end on, des_route *route) {
  des_route **kept = &station->treatments[job_class]->overflows[on];
  des_route_release(&station->object.sim->allocator, *kept);
  *kept = route;
  station->overflows_given |= 1U << on;
  des_network_note_rule(station->network, job_class);
}

des_route *des_overflow_route(const des_station *station, const des_treatment *treatment, des_station_job_end on) {
  return treatment->overflows[on] ? treatment->overflows[on] : station->treatments[0]->overflows[on];
}

void des_overflow_targets(const des_station *station, const des_treatment *treatment, des_target_visitor visit,
                          void *context) {
  for (des_station_job_end on = DES_LOST; station->overflows_given && on <= DES_EVICTED; on++)
    des_route_targets(des_overflow_route(station, treatment, on), treatment->job_class, visit, context);
}

bool des_overflow(des_station_job *job, des_station_job_end end) {
  if (!des_overflow_route(job->station, job->treatment, end)) return false;
  job->end = (uint8_t)end;
  des_line_append(&job->network->transit->turned_away, &job->place);
  des_ask_to_settle(job->network);
  return true;
}

/* A `chain` of 0 is none. */
static void send(des_station_job *job, des_route *route, des_stream *stream, des_station_job_end end, uint64_t chain) {
  route = des_route_for_class(route, job->job_class);
  if (route && route->kind == DES_BY_FORK) {
    des_fork_from_outside(job, route, stream);
    return;
  }
  uint32_t job_class = job->job_class;
  des_station *target = des_route_choose(route, job, NULL, stream);
  if (target && !(chain && target->treatments[job->job_class]->last_chain == chain)) {
    if (target->blocked.first) des_let_blocked_in(target);
    des_station_receive(target, job);
  } else {
    job->job_class = job_class;
    des_leave_network(job->network, job, end);
  }
}

void des_send_from_outside(des_station_job *job, des_route *route, des_stream *stream, des_station_job_end end) {
  send(job, route, stream, end, 0);
}

static void follow_chain(des_transit *transit, des_station_job *job) {
  uint64_t chain = ++transit->chains;
  do {
    des_line_leave(&transit->turned_away, &job->place);
    des_station *from = job->station;
    if (job->end == DES_LOST || job->end == DES_BALKED) job->treatment->last_chain = chain;
    des_route *route = des_count_move(job->network, from) ? des_overflow_route(from, job->treatment, job->end) : NULL;
    send(job, route, from->stream, job->end, chain);
  } while (transit->turned_away.last == &job->place);
}

void des_network_settle(des_network *network) {
  des_transit *transit = network->transit;
  while (transit->turned_away.first || transit->joined.first) {
    if (transit->turned_away.first)
      follow_chain(transit, (des_station_job *)transit->turned_away.first);
    else
      des_fork_join((des_fork *)transit->joined.first);
  }
  network->object.sim->attention &= ~(unsigned)DES_ATTEND_MOVES;
}
