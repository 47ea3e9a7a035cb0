/* Forks and joins. After service, a copy that finds its station full blocks the job's server. The others set out once
 * the server is free, as any job does; those for the shortest line choose one by one, so each sees those before it. */
#include "stations/fork.h"

#include "stations/fields.h"
#include "stations/ranks.h"

/* How the copies of one job are sent, those of forks within its fork included. */
typedef struct dealing {
  bool waits_for_room; /* else a full station turns a copy away */
  des_fork *holder;    /* the fork whose job holds a server, if any */
  des_line ready;      /* copies that wait for the holder to move on. The `station` of each is where it goes */
} dealing;

static void deal(dealing *how, des_fork *fork);

des_status des_mark_of_copies(des_sim *sim, const des_station_job *job, des_station_job_end end, void *context) {
  (void)job;
  (void)end;
  (void)context;
  return des_fail(sim, DES_ERROR_STATE, "a copy has left the network");
}

/* It counts one copy too many, so that it cannot join before all are dealt. NULL after a fault. */
static des_fork *open_fork(des_station_job *job, des_route *route, des_stream *stream) {
  des_sim *sim = job->network->object.sim;
  des_transit *transit = job->network->transit;
  des_fork *fork = des_pool_take(&sim->allocator, &transit->forks);
  if (!fork) {
    des_fault(sim, des_fail_memory(sim));
    return NULL;
  }
  const des_station *origin = job->station || !des_is_copy(job) ? job->station : ((des_fork *)job->context)->origin;
  *fork = (des_fork){.job = job, .route = route, .stream = stream, .origin = origin, .copies = 1};
  route->users++;
  des_line_append(&transit->forked, &fork->place);
  return fork;
}

static void count_down(des_fork *fork) {
  if (--fork->copies) return;
  des_network *network = fork->job->network;
  des_line_leave(&network->transit->forked, &fork->place);
  des_line_append(&network->transit->joined, &fork->place);
  des_ask_to_settle(network);
}

/* NULL after a fault. */
static des_station_job *make_copy(des_fork *fork) {
  const des_station_job *job = fork->job;
  des_network *network = job->network;
  des_station_job *copy = des_count_move(network, fork->origin) ? des_station_job_new(network, job->job_class) : NULL;
  if (!copy) return NULL;
  network->jobs_made--;
  copy->id = job->id;
  copy->entered = job->entered;
  copy->station = NULL;
  copy->on_leave = des_mark_of_copies;
  copy->context = fork;
  des_job_copy_numbers(copy, job);
  fork->copies++;
  return copy;
}

/* False if the job neither gets in nor balks. */
static bool offer(des_station *target, des_station_job *job, bool has_room) {
  if (des_station_balks(target, job)) {
    des_begin_visit(target, job);
    des_turn_away(target, job, DES_BALKED);
    return true;
  }
  if (!has_room && !des_push_out(target, job)) return false;
  des_station_admit(target, job);
  return true;
}

static void wait_at(des_station *target, des_station_job *job, des_fork *holder) {
  job->treatment = NULL;
  job->station = holder ? holder->job->station : NULL;
  job->started = target->object.sim->now;
  if (holder) job->stint = holder->job->stint;
  if (holder) holder->blocked++;
  des_line_append(&target->blocked, &job->place);
}

static void enter_or_wait(des_station *target, des_station_job *job) {
  if (offer(target, job, des_station_has_room_for(target, job->job_class))) return;
  wait_at(target, job, NULL);
  if (target->workshop) des_let_blocked_in(target);
}

static void make_ready(dealing *how, des_station_job *copy, const des_route *route, des_station *target) {
  if (target && target != how->holder->job->station && !des_station_has_room(target)) {
    if (!offer(target, copy, false)) wait_at(target, copy, how->holder);
    return;
  }
  copy->station = target;
  copy->way = route;
  des_line_append(&how->ready, &copy->place);
}

static void send(dealing *how, des_station_job *job, des_route *route, des_stream *stream) {
  route = des_route_for_class(route, job->job_class);
  if (route && route->kind == DES_BY_FORK) {
    job->started = job->network->object.sim->now; /* so that it is never taken to be waiting */
    des_fork *fork = open_fork(job, route, stream);
    if (!fork) return;
    deal(how, fork);
    count_down(fork);
    return;
  }
  des_station *target = des_route_choose(route, job, how->holder ? how->holder->job->station : NULL, stream);
  if (how->holder) {
    make_ready(how, job, route, target);
  } else if (!target) {
    des_leave_network(job->network, job, DES_SERVED);
  } else {
    if (target->blocked.first) des_let_blocked_in(target);
    (how->waits_for_room ? enter_or_wait : des_station_receive)(target, job);
  }
}

static void deal(dealing *how, des_fork *fork) {
  des_station_job *copy;
  for (size_t i = 0; i < fork->route->part_count && (copy = make_copy(fork)); i++)
    send(how, copy, fork->route->parts[i].route, fork->stream);
}

void des_fork_from_outside(des_station_job *job, des_route *route, des_stream *stream) {
  send(&(dealing){.waits_for_room = false}, job, route, stream);
}

static void set_out(des_station_job *copy) {
  des_station *target = copy->station;
  if (target && copy->way->kind == DES_BY_LENGTH) target = des_route_choose(copy->way, copy, NULL, NULL);
  if (target)
    enter_or_wait(target, copy);
  else
    des_leave_network(copy->network, copy, DES_SERVED);
}

/* A workshop with no waiting place may yet start a blocked copy at once. A function may have sent it to any. */
static void knock(des_target target, void *network) {
  des_station *station = target.station ? target.station : ((des_network *)network)->first_station;
  for (; station; station = target.station ? NULL : station->next)
    if (station->workshop && station->blocked.first) des_let_blocked_in(station);
}

bool des_fork_after_service(des_station *station, des_station_job *job, des_route *route) {
  route = des_route_for_class(route, job->job_class);
  if (!route || route->kind != DES_BY_FORK) return false;
  des_fork *fork = open_fork(job, route, station->stream);
  dealing how = {.waits_for_room = true, .holder = fork};
  if (fork) deal(&how, fork);
  bool is_blocked = fork && fork->blocked;
  if (is_blocked) {
    des_block(station, job, NULL);
  } else {
    des_station_end_visit(station, job);
    if (station->workshop) des_dispatch(station->object.sim, true);
  }
  for (des_place *copy; (copy = how.ready.first);) {
    des_line_leave(&how.ready, copy);
    set_out(des_job_at(copy));
  }
  if (is_blocked) des_route_targets(route, job->job_class, knock, station->network);
  if (station->blocked.first) des_let_blocked_in(station);
  if (fork) count_down(fork);
  return true;
}

/* Forks within a fork hold no server of their own, so the first above that has blocked copies is the one. */
des_fork *des_fork_holding_for(const des_station_job *copy) {
  des_fork *fork = copy->context;
  while (!fork->blocked) fork = fork->job->context;
  return fork;
}

des_station_job *des_fork_let_in(des_station_job *job) {
  des_fork *fork = job->station ? des_fork_holding_for(job) : NULL;
  return !fork || --fork->blocked ? NULL : fork->job;
}

void des_copy_end(des_station_job *copy) {
  des_fork *fork = copy->context;
  des_pool_give(&copy->network->jobs, copy);
  count_down(fork);
}

void des_fork_join(des_fork *fork) {
  des_fork joined = *fork;
  des_network *network = joined.job->network;
  des_line_leave(&network->transit->joined, &fork->place);
  des_pool_give(&network->transit->forks, fork);
  send(&(dealing){.waits_for_room = true}, joined.job, joined.route->join, joined.stream);
  des_route_release(&network->object.sim->allocator, joined.route);
}

void des_forks_free(des_transit *transit) {
  const des_allocator *allocator = &transit->object.sim->allocator;
  const des_line *lines[] = {&transit->forked, &transit->joined};
  for (size_t i = 0; i < DES_COUNT(lines); i++)
    for (const des_place *place = lines[i]->first; place; place = place->next)
      des_route_release(allocator, ((const des_fork *)place)->route);
  des_pool_free(allocator, &transit->forks);
}
