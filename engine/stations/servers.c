/* Changes in a station's servers: by hand and by shift, and what follows from a breakdown. */
#include <math.h>

#include "core/checkpoint.h"
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/workshop.h"

static void change_plain_capacity(des_station *station) {
  if (station->discipline == DES_SHARING)
    des_sharing_update(station);
  else if (station->preemption || station->whole.is_down)
    des_evict_excess_jobs(station);
  des_station_serve_waiting(station);
}

void des_station_change_capacity(des_station *station) {
  des_sim *sim = station->object.sim;
  des_station_tell_observer(station);
  des_count_work(sim, station->serving.count);
  double count = des_servers_up(station),
         busy = station->workshop ? station->workshop->busy : station->flow.serving.value;
  station->has_lost_servers |= count < station->capacity.count && busy > 0;
  station->capacity.broken = count < station->servers ? station->servers - count : 0;
  des_capacity_set(&station->capacity, sim->now, count, busy);
  if (station->workshop) {
    des_workshop_shed(station);
    des_reconsider_lanes(station);
    des_dispatch(sim, true);
  } else {
    change_plain_capacity(station);
  }
  des_let_blocked_in(station);
  assert(des_station_is_at_rest(station));
}

static des_status fire_opening(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_station_change_capacity(context);
  return DES_OK;
}

static void describe_opening(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "servers start at %s", des_object_label(context).text);
}

/* Servers that come wait for the other changes of that instant, or a job could start on one that is about to go. */
void des_station_follow_schedule(des_station *station) {
  static const des_event_type opening = {.fire = fire_opening, .describe = describe_opening};
  des_sim *sim = station->object.sim;
  bool gains = !station->workshop && !station->whole.is_down && station->servers > station->capacity.count;
  if (station->workshop) des_await_other_changes(sim);
  if (gains && (station->waiting.first || station->blocked.first) && des_another_change_is_due(sim))
    des_event_follow_first(sim, sim->now, &opening, station);
  else
    des_station_change_capacity(station);
}

static void start_shift(des_object *object, double servers) {
  des_station *station = (des_station *)object;
  station->servers = servers;
  if (station->capacity.hands_over) des_workshop_hand_over(station);
  des_station_follow_schedule(station);
}

static des_status check_servers(const des_station *station, double most) {
  if (!station->workshop) return DES_OK;
  des_design design = des_design_of(station);
  design.most_servers = most;
  return des_check_design(station->object.sim, &design);
}

des_status des_station_set_servers(des_station *station, double servers) {
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_check_count(station->object.sim, "servers", servers, 0, true));
  DES_TRY(check_servers(station, servers));
  des_fingerprint(station->network, "servers at", station->index);
  des_fingerprint(station->network, "servers", servers);
  station->servers = servers;
  des_station_change_capacity(station);
  des_settle_if_asked(station->network);
  return des_check_fault(station->object.sim);
}

const des_capacity_owner des_station_capacity_calls = {start_shift, des_station_can_progress,
                                                       des_station_warn_if_stranded, des_station_count_stranded};

des_status des_station_set_shifts(des_station *station, const des_shifts *shifts) {
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_check_shifts(station->object.sim, shifts));
  DES_TRY(check_servers(station, des_most_of_shifts(shifts)));
  DES_TRY(des_capacity_set_shifts(&station->capacity, &station->object, &des_station_capacity_calls, shifts));
  des_fingerprint(station->network, "shifts at", station->index);
  des_fingerprint(station->network, "shifts", des_capacity_mean(&station->capacity, 0));
  return des_check_fault(station->object.sim);
}
