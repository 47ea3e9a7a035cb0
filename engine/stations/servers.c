/* Changes in a station's servers: by hand, by shift and by breakdown. */
#include <math.h>

#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/station.h"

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

static bool another_change_is_due(des_sim *sim) {
  const des_heap_node *next = des_heap_first(&sim->heap);
  return next->time == des_time_key(sim->now) && sim->heap.slots[next->slot].type->is_background;
}

/* Servers that come wait for the other changes of that instant, or a job could start on one that is about to go. */
static void follow_schedule(des_station *station) {
  static const des_event_type opening = {.fire = fire_opening, .describe = describe_opening};
  des_sim *sim = station->object.sim;
  bool gains = !station->is_down && station->servers > station->capacity.count;
  if (gains && (station->waiting.first || station->blocked.first) && another_change_is_due(sim))
    des_event_follow_first(sim, sim->now, &opening, station);
  else
    des_station_change_capacity(station);
}

static void start_shift(des_object *object, double servers) {
  des_station *station = (des_station *)object;
  station->servers = servers;
  follow_schedule(station);
}

des_status des_station_set_servers(des_station *station, double servers) {
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_check_count(station->object.sim, "servers", servers, 0, true));
  des_fingerprint(station->network, "servers at", station->index);
  des_fingerprint(station->network, "servers", servers);
  station->servers = servers;
  des_station_change_capacity(station);
  return des_check_fault(station->object.sim);
}

static const des_capacity_owner calls = {start_shift, des_station_can_progress, des_station_warn_if_stranded,
                                         des_station_count_stranded};

des_status des_station_set_shifts(des_station *station, const des_shifts *shifts) {
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_capacity_set_shifts(&station->capacity, &station->object, &calls, shifts));
  des_fingerprint(station->network, "shifts at", station->index);
  des_fingerprint(station->network, "shifts", des_capacity_mean(&station->capacity, 0));
  return des_check_fault(station->object.sim);
}

static void schedule_change(des_station *station);

static des_status fire_change(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_station *station = context;
  station->is_down = !station->is_down;
  des_gauge_set(&station->downtime, sim->now, station->is_down);
  des_station_tell_observer(station);
  schedule_change(station);
  follow_schedule(station);
  return DES_OK;
}

static void describe_change(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  const des_station *station = context;
  des_append(name, size, "%s of %s", station->is_down ? "repair" : "breakdown", des_object_label(context).text);
}

static bool change_is_needed(const void *station) { return des_station_can_progress(station); }

static void schedule_change(des_station *station) {
  static const des_event_type change = {
      .fire = fire_change, .describe = describe_change, .is_needed = change_is_needed, .is_background = true};
  des_sim *sim = station->object.sim;
  double lasts = station->is_down ? des_draw_delay(&station->object, "down", &station->down, NULL)
                                  : des_draw_delay(&station->object, "up", &station->up, NULL);
  station->up_or_down_until = des_from_now(sim, lasts);
  des_event_follow_first(sim, station->up_or_down_until, &change, station);
}

des_status des_station_check_breakdowns(des_sim *sim, const des_quantity *up, const des_quantity *down) {
  if (!up || !down) return des_fail(sim, DES_ERROR_ARGUMENT, "breakdowns need both an up time and a down time");
  if (des_is_constant(up) && up->value == 0) return des_fail(sim, DES_ERROR_ARGUMENT, "up is 0; it must be more");
  DES_TRY(des_check_quantity(sim, "up", up));
  return des_check_quantity(sim, "down", down);
}

/* A bound that no draw reaches is lowered past rounding, so that a job of just that length does not count as fitting.
 */
static des_uptime uptime_of(const des_quantity *up, const des_quantity *down, double now) {
  bool is_reached;
  des_uptime uptime = {.longest = des_quantity_bound(up, &is_reached), .start = now};
  if (!is_reached) uptime.longest *= 1 - 2 * DES_TIME_ROUNDING;
  double period = uptime.longest + des_quantity_bound(down, &is_reached);
  if (isfinite(period) && des_is_fixed(up) && des_is_fixed(down)) uptime.period = period;
  return uptime;
}

des_status des_station_set_breakdowns(des_station *station, const des_quantity *up, const des_quantity *down) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_station_check_breakdowns(sim, up, down));
  if (station->has_breakdowns || station->flow.serving.value > 0)
    return des_fail(sim, DES_ERROR_STATE, "breakdowns are set once, while the station is empty");
  DES_TRY(des_event_reserve(sim));
  station->up = *up;
  station->down = *down;
  station->uptime = uptime_of(up, down, sim->now);
  des_capacity_vary(&station->capacity, &station->object, &calls);
  station->has_breakdowns = station->tracks_serving = true;
  des_fingerprint(station->network, "breakdowns", station->index);
  des_fingerprint_quantity(station->network, up);
  des_fingerprint_quantity(station->network, down);
  schedule_change(station);
  return des_check_fault(sim);
}
