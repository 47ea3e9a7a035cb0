/* A drain goes on, an instant at a time, until no one is inside or nothing more can happen. Whether it would ever end
 * cannot be known in general, so it also gives up when the number inside has reached no new low for very long. */
#include "stations/drain.h"

#include <inttypes.h>

#include "core/freeze.h"
#include "core/text.h"
#include "queueing/claims.h"
#include "stations/slips.h"
#include "stations/source.h"
#include "stations/station.h"

/* Very long is so many times the run before, with at least so many events; or far more events, in any time. */
enum { TIMES_THE_RUN = 100, FEWEST_EVENTS = 100000, MOST_EVENTS = 10000000 };

static bool jobs_can_leave(const des_network *network) {
  des_network_find_reach(network);
  for (const des_station *station = network->first_station; station; station = station->next)
    for (uint32_t i = 0; i < network->class_count; i++) {
      const des_treatment *treatment = station->treatments[i];
      if (treatment->is_reached &&
          (des_route_may_leave(treatment->route, i) || des_may_end_unserved(station, treatment)))
        return true;
    }
  return false;
}

static uint64_t count_jobs(const des_network *network) {
  return network ? network->jobs_made - network->meter.whole.served - network->others_gone : 0;
}

/* A program in C has no processes: its customers are its requests. */
static uint64_t count_visitors(const des_sim *sim) {
  if (sim->process_hooks || !sim->requests.record_size) return sim->drain.visitors;
  uint64_t count = 0;
  for (const des_object *object = sim->first_object; object; object = object->next) {
    const des_resource *resource = object->kind == &des_resource_kind ? (const des_resource *)object : NULL;
    if (resource) count += des_resource_count_requests(resource);
  }
  return count;
}

static uint64_t count_awaited(const des_sim *sim) {
  return count_visitors(sim) + (sim->drain.jobs_can_leave ? count_jobs(sim->network) : 0);
}

static void stop_sources(des_sim *sim) {
  for (des_object *object = sim->first_object; object; object = object->next)
    if (object->kind == &des_source_kind) des_source_stop((des_source *)object);
}

des_status des_drain_begin(des_sim *sim) {
  des_drain_state *drain = &sim->drain;
  if (sim->running || sim->callbacks_open)
    return des_fail(sim, DES_ERROR_STATE, "the simulation cannot be drained from inside one of its own handlers");
  if (drain->has_begun) return DES_OK;
  DES_TRY(des_freeze(sim));
  stop_sources(sim);
  drain->has_begun = true;
  drain->jobs_can_leave = !count_jobs(sim->network) || jobs_can_leave(sim->network);
  drain->began_at = sim->now;
  drain->events_before = sim->events;
  drain->fewest.count = UINT64_MAX;
  return DES_OK;
}

static bool is_hopeless(const des_sim *sim) {
  const des_drain_state *drain = &sim->drain;
  uint64_t events = sim->events - drain->fewest.events;
  return (events > FEWEST_EVENTS + TIMES_THE_RUN * drain->fewest.count &&
          sim->now - drain->fewest.time > TIMES_THE_RUN * drain->began_at) ||
         events > MOST_EVENTS + TIMES_THE_RUN * drain->events_before;
}

/* An instant is always finished, so that those who hear of the last to leave have their turn. */
double des_drain_next(des_sim *sim) {
  des_drain_state *drain = &sim->drain;
  if (des_any_is_due(sim)) return sim->now;
  uint64_t count = count_awaited(sim);
  if (count < drain->fewest.count) {
    drain->fewest.count = count;
    drain->fewest.events = sim->events;
    drain->fewest.time = sim->now;
  }
  return count == 0 || des_is_idle(sim) || is_hopeless(sim) ? NAN : des_peek(sim);
}

des_status des_drain_until(des_sim *sim, double to) {
  while (des_drain_next(sim) <= to) {
    DES_TRY(des_step(sim, NULL));
    if (des_stopped(sim)) return DES_OK;
  }
  return isnan(des_drain_next(sim)) ? DES_OK : des_run(sim, to);
}

void des_warn_of_undrained(des_sim *sim, bool was_explained) {
  uint64_t awaited = count_awaited(sim);
  if (!sim->drain.jobs_can_leave)
    des_warn(sim, "the drain did not wait for the jobs in the stations, as no route lets them leave the network");
  if (!awaited || was_explained) return;
  if (des_is_idle(sim))
    des_warn(sim, "the drain ended with %" PRIu64 " still inside, waiting for something that never comes", awaited);
  else
    des_warn(sim,
             "the drain was given up at time %s with %" PRIu64
             " still inside, as their number had long ceased to fall. "
             "Look for jobs that go round for ever, a process that never ends or waits in vain, and arrivals that no "
             "source makes",
             des_number(sim->now).text, awaited);
}

des_status des_drain(des_sim *sim) {
  DES_TRY(des_drain_begin(sim));
  sim->stopped = false;
  DES_TRY(des_drain_until(sim, INFINITY));
  if (des_stopped(sim)) return DES_OK;
  uint64_t warnings = sim->warnings;
  des_network_check(sim);
  des_check_unstaffed(sim);
  des_warn_of_undrained(sim, sim->warnings > warnings);
  return DES_OK;
}
