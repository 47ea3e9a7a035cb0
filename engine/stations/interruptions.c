/* Interrupting a stint: for a better job of the same station, for one that evicts it from a resource, or for want of
 * a server. The rules are those of queueing/eviction.h. */
#include "core/checkpoint.h"
#include "stations/overflow.h"
#include "stations/workshop.h"

/* One without an event is being started or ended, or there has been a fault. */
static bool is_ending(const des_stint *stint) {
  return stint->event == DES_NO_SLOT || des_is_due(stint->lane->station->object.sim, stint->event);
}

static void stop_clock(des_stint *stint, des_preemption preemption) {
  des_sim *sim = stint->lane->station->object.sim;
  if (stint->event == DES_NO_SLOT) return;
  double before = stint->left, setup_left = fmax(0, stint->works_from - sim->now);
  double time_left = des_interrupt_work(sim, &stint->event, DES_RESUME, 0);
  stint->left = preemption == DES_RESTART       ? stint->work
                : stint->works_from >= sim->now ? before
                                                : time_left * stint->speed;
  if (!stint->server) return;
  stint->server->setup.left = setup_left;
  if (stint->began == sim->now) stint->server->setup = stint->setup_before;
}

/* Its jobs go back as they were, the last first so that they keep their order. */
static void dissolve(des_stint *stint) {
  des_station_job *leader = stint->leader;
  des_station *station = leader->station;
  for (; stint->taken; stint->taken--) des_end_hold(&leader->kept, DES_HOLD_IS_UNDONE);
  leader->ticket = stint->ticket;
  while (stint->jobs.last) {
    des_station_job *job = des_job_at(stint->jobs.last);
    des_lane *lane = job->treatment->lane;
    des_line_leave(&stint->jobs, &job->place);
    job->duration = job == leader ? stint->work : NAN;
    des_line_join_ahead(&lane->waiting.claimant.line, &job->place);
    des_lane_changed(lane, &job->place);
    des_undo_start(station, job);
  }
  des_pool_give(&station->network->stints, stint);
}

static des_status is_later(const des_place *place, void *newcomer, bool *goes_before) {
  des_rank rank = des_rank_of_stint(newcomer), other = des_rank_of_stint((const des_stint *)place);
  *goes_before = des_outranks(&rank, &other);
  return DES_OK;
}

/* Stints that are interrupted together go the last first, and so keep their order by joining ahead. Those that lose a
 * resource or a server of their own do so in any order. */
static void join_paused(des_claimant *paused, des_stint *stint) {
  const des_station *station = stint->lane->station;
  des_place *successor = NULL;
  if (station->discipline != DES_FIFO || !(paused->option_count || station->workshop->features & DES_HAS_EACH)) {
    des_line_join_ahead(&paused->line, &stint->place);
    return;
  }
  des_line_search(&paused->line, is_later, stint, &successor);
  des_line_insert(&paused->line, &stint->place, successor);
}

/* As at a plain station, work that a breakdown stopped resumes before any other, unless it competes for resources. */
static void pause_stint(des_stint *stint) {
  des_claimant *paused = &stint->lane->paused.claimant;
  if (!stint->lane->station->preemption && !paused->option_count) stint->place.priority = -INFINITY;
  stint->is_first_run = false;
  join_paused(paused, stint);
  des_count_waiter(paused, 1);
  des_reconsider(paused);
}

static bool is_broken(const des_stint *stint) {
  return stint->lane->station->whole.is_down || (stint->server && stint->server->is_down);
}

static bool has_route_on_eviction(const des_stint *stint) {
  const des_station *station = stint->lane->station;
  return !is_broken(stint) && !des_serves_groups(station) &&
         des_overflow_route(station, stint->leader->treatment, DES_EVICTED);
}

void des_stint_disband(des_stint *stint) {
  des_station *station = stint->lane->station;
  des_line_leave(&stint->jobs, &stint->leader->place);
  des_count_waiting(station, stint->leader, -1);
  des_pool_give(&station->network->stints, stint);
}

static void send_away(des_stint *stint) {
  des_station_job *job = stint->leader;
  des_stint_disband(stint);
  des_turn_away(job->station, job, DES_EVICTED);
}

static void interrupt(des_stint *stint, des_preemption preemption) {
  des_station *station = stint->lane->station;
  bool has_not_started = stint->is_first_run && stint->began == station->object.sim->now;
  des_station_tell_observer(station);
  stop_clock(stint, preemption);
  des_stint_halt(stint);
  des_end_holds(&stint->holds, has_not_started ? DES_HOLD_IS_UNDONE : DES_HOLD_IS_BROKEN_OFF);
  for (des_place *place = stint->jobs.first; place; place = place->next) {
    des_count_serving(station, des_job_at(place), -1);
    des_count_waiting(station, des_job_at(place), 1);
  }
  if (des_serves_groups(station)) des_share_server(stint, -1);
  des_stint_free_server(stint);
  if (has_not_started)
    dissolve(stint);
  else if (has_route_on_eviction(stint))
    send_away(stint);
  else
    pause_stint(stint);
}

static void evicted(void *stint, des_preemption preemption) { interrupt(stint, preemption); }

static bool ends_now(const void *stint) { return is_ending(stint); }

const des_hold_kind des_stint_hold = {.request = {"serve", NULL, NULL}, .evicted = evicted, .ends_now = ends_now};

static double count_ending(const des_station *station) {
  double count = station->workshop->ending != NULL;
  if (des_any_is_due(station->object.sim))
    for (des_place *place = station->workshop->running.first; place; place = place->next)
      count += is_ending(des_stint_at(place)) && !des_stint_at(place)->is_relieved;
  return count;
}

/* Reckons as if the stint had gone, or with a `sign` of -1 as if it were back. What it holds of a preemptive resource
 * counts as available anyway. */
static void suppose_gone(des_stint *stint, double sign) {
  if (!stint->is_relieved) stint->lane->station->workshop->busy -= sign;
  stint->is_spared = sign < 0;
  for (const des_request *hold = stint->holds; hold; hold = hold->hold.next) {
    des_resource *resource = (des_resource *)hold->object;
    if (!resource->preemption && !hold->is_relieved) resource->promised -= sign * hold->amount;
  }
}

static bool would_fit(const des_station *station, const des_claimant *claimant) {
  des_choice choice;
  return des_workshop_has_free_server(station) && des_choose(claimant, claimant->rank.priority, &choice);
}

/* Goes from the worst stint on until the first in line would fit, and then spares those that it can, the best first.
 * If a service ends at this instant, its end brings the lanes back here. */
bool des_workshop_make_way(des_claimant *claimant) {
  des_station *station = ((des_lane_line *)claimant)->lane->station;
  des_line *running = &station->workshop->running;
  bool fits = would_fit(station, claimant);
  if (fits || !running->last || running->last->priority <= claimant->rank.priority || count_ending(station) > 0)
    return fits;
  des_place *safe = running->last;
  for (; !fits && safe && safe->priority > claimant->rank.priority; safe = safe->previous) {
    suppose_gone(des_stint_at(safe), 1);
    fits = would_fit(station, claimant);
  }
  for (des_place *place = safe ? safe->next : running->first; place; place = place->next) {
    suppose_gone(des_stint_at(place), -1);
    if (fits && !would_fit(station, claimant)) suppose_gone(des_stint_at(place), 1);
  }
  for (des_place *place = running->last, *better; place != safe; place = better) {
    better = place->previous;
    if (des_stint_at(place)->is_spared) continue;
    suppose_gone(des_stint_at(place), -1);
    interrupt(des_stint_at(place), station->preemption);
  }
  return fits;
}

void des_stint_set_relieved(des_stint *stint, bool is_relieved) {
  stint->lane->station->capacity.relieved += is_relieved - stint->is_relieved;
  stint->is_relieved = is_relieved;
}

void des_workshop_shed(des_station *station) {
  des_workshop *workshop = station->workshop;
  if (!station->preemption && !station->whole.is_down && !workshop->servers_down) return;
  des_count_work(station->object.sim, workshop->running.count);
  for (des_place *place = workshop->running.last, *better; place; place = better) {
    des_stint *stint = des_stint_at(place);
    better = place->previous;
    if (is_broken(stint) && !is_ending(stint)) interrupt(stint, station->preemption);
  }
  if (!station->preemption) return;
  double excess = workshop->busy - station->capacity.relieved - station->capacity.count;
  if (excess > 0) excess -= count_ending(station);
  for (des_place *place = workshop->running.last, *better; place && excess > 0; place = better) {
    better = place->previous;
    if (is_ending(des_stint_at(place))) continue;
    interrupt(des_stint_at(place), station->preemption);
    excess--;
  }
}

/* A blocked job stands in the line of the station that it waits for. */
void des_workshop_hand_over(des_station *station) {
  for (des_place *place = station->workshop->running.first; place; place = place->next)
    des_stint_set_relieved(des_stint_at(place), true);
  if (station->flow.blocked.value == 0) return;
  for (const des_station *target = station->network->first_station; target; target = target->next)
    for (des_place *place = target->blocked.first; place; place = place->next)
      if (des_job_at(place)->station == station) des_stint_set_relieved(des_job_at(place)->stint, true);
}
