/* Breakdowns. A machine, which is the whole station or one of its servers, works for `up`, fails, waits for its crew if
 * it needs one, and is repaired in `down`. It has one event at a time: none while it waits for the crew, or while it is
 * idle and wears only when busy. */
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/workshop.h"

static des_status fire_change(des_sim *sim, void *context, des_event_data data);

static void describe_change(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  const des_machine *machine = context;
  des_append(name, size, "%s of ", machine->is_down ? "repair" : "breakdown");
  if (machine->number) des_append(name, size, "server %zu of ", machine->number);
  des_append(name, size, "%s", des_object_label(&machine->station->object).text);
}

/* Others may be waiting for its crew. */
static bool change_is_needed(const void *context) {
  const des_machine *machine = context;
  for (const des_request *hold = machine->crew; hold; hold = hold->hold.next)
    if (des_resource_can_progress(hold->object)) return true;
  return des_station_can_progress(&machine->station->object);
}

static void start_clock(des_machine *machine) {
  static const des_event_type change = {
      .fire = fire_change, .describe = describe_change, .is_needed = change_is_needed, .is_background = true};
  des_sim *sim = machine->station->object.sim;
  machine->until = des_from_now(sim, machine->left);
  machine->event = des_event_follow_first(sim, machine->until, &change, machine);
}

static void stop_clock(des_machine *machine, des_preemption preemption) {
  machine->until = INFINITY;
  if (machine->event != DES_NO_SLOT)
    machine->left = des_interrupt_work(machine->station->object.sim, &machine->event, preemption, machine->duration);
}

static des_claimant *repairs_of(const des_station *station) {
  des_claimant *repairs = station->workshop ? &station->workshop->repairs.claimant : NULL;
  return repairs && repairs->option_count ? repairs : NULL;
}

static void await_crew(des_machine *machine) {
  des_claimant *repairs = repairs_of(machine->station);
  if (machine->repair_has_begun)
    des_line_join_ahead(&repairs->line, &machine->place);
  else
    des_line_append(&repairs->line, &machine->place);
  des_count_waiter(repairs, 1);
  des_reconsider(repairs);
}

static void begin_spell(des_machine *machine) {
  des_station *station = machine->station;
  des_sim *sim = station->object.sim;
  machine->left = machine->duration = machine->is_down ? des_draw_delay(&station->object, "down", &station->down, NULL)
                                                       : des_draw_delay(&station->object, "up", &station->up, NULL);
  machine->until = INFINITY;
  if (machine->is_down && repairs_of(station)) {
    machine->place.since = sim->now;
    machine->ticket = ++sim->tickets;
    machine->repair_has_begun = false;
    await_crew(machine);
  } else if (machine->is_down || !station->wears_when_busy || machine->working) {
    start_clock(machine);
  }
}

static void count_downtime(des_station *station) {
  const des_workshop *workshop = station->workshop;
  bool fails_singly = workshop && workshop->features & DES_HAS_EACH;
  des_gauge_set(&station->downtime, station->object.sim->now,
                fails_singly ? (double)workshop->servers_down / fmax(1, (double)workshop->server_count)
                             : station->whole.is_down);
}

/* A job that is left on a broken server, as it ends just then or is blocked, keeps no sound one from starting. */
static des_status fire_change(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_machine *machine = context;
  des_station *station = machine->station;
  machine->event = DES_NO_SLOT;
  machine->is_down = !machine->is_down;
  if (machine->number) station->workshop->servers_down += machine->is_down ? 1 : (size_t)-1;
  if (machine->stint) des_stint_set_relieved(machine->stint, machine->is_down);
  count_downtime(station);
  des_station_tell_observer(station);
  begin_spell(machine);
  des_end_holds(&machine->crew, DES_HOLD_IS_DONE);
  des_station_follow_schedule(station);
  if (station->workshop) des_dispatch(sim, true);
  return DES_OK;
}

void des_count_wear(des_stint *stint, int change) {
  des_station *station = stint->lane->station;
  des_machine *machine = station->workshop->features & DES_HAS_EACH ? stint->server : &station->whole;
  if (!machine) return; /* after a fault */
  bool was_working = machine->working;
  machine->working += (size_t)change;
  if (machine->is_down || was_working == (machine->working > 0)) return;
  if (was_working)
    stop_clock(machine, DES_RESUME);
  else
    start_clock(machine);
}

static void crew_is_evicted(void *holder, des_preemption preemption) {
  des_machine *machine = holder;
  stop_clock(machine, preemption);
  des_end_holds(&machine->crew, DES_HOLD_IS_BROKEN_OFF);
  await_crew(machine);
}

static bool repair_ends_now(const void *holder) {
  const des_machine *machine = holder;
  return des_is_due(machine->station->object.sim, machine->event);
}

static bool rank_repair(const des_claimant *claimant, des_rank *rank) {
  const des_machine *machine = (const des_machine *)claimant->line.first;
  *rank = (des_rank){0, machine->place.since, machine->ticket};
  return true;
}

static void start_repair(des_claimant *claimant, const des_choice *choice) {
  static const des_hold_kind crew = {{"repair", NULL, NULL}, crew_is_evicted, repair_ends_now, true};
  des_machine *machine = (des_machine *)claimant->line.first;
  des_rank rank = claimant->rank;
  des_line_leave(&claimant->line, &machine->place);
  des_count_waiter(claimant, -1);
  double speed = 1;
  for (size_t i = 0; i < choice->count; i++) {
    des_take(choice->options[i], &rank, &crew, machine, machine->repair_has_begun, &machine->crew);
    speed *= choice->options[i]->speed;
  }
  double change = (machine->repair_has_begun ? machine->speed : 1) / speed;
  machine->left *= change;
  machine->duration *= change;
  machine->speed = speed;
  machine->repair_has_begun = true;
  start_clock(machine);
  des_reconsider(claimant);
}

static bool repair_helps(const des_claimant *claimant) {
  return des_workshop_can_progress(((const struct des_repairs *)claimant)->station);
}

bool des_repair_can_come(const des_station *station) {
  const des_workshop *workshop = station->workshop;
  const des_claimant *repairs = repairs_of(station);
  if (!station->whole.is_down && (!workshop->servers_down || workshop->servers_down < workshop->server_count))
    return true;
  if (station->whole.is_down && station->whole.until < INFINITY) return true;
  for (size_t i = 0; workshop->servers_down && i < workshop->server_count; i++)
    if (workshop->servers[i]->until < INFINITY) return true;
  return repairs && repairs->line.first && des_shifts_will_meet(repairs, &(des_outlook){.counts_holders = true});
}

double des_servers_up(des_station *station) {
  des_workshop *workshop = station->workshop;
  if (!workshop || !(workshop->features & DES_HAS_EACH)) return station->whole.is_down ? 0 : station->servers;
  double most = des_capacity_most(&station->capacity, station->servers), count = 0;
  for (des_machine *server; (double)workshop->server_count < most && (server = des_add_server(station));)
    begin_spell(server);
  count_downtime(station);
  for (size_t i = 0; i < workshop->server_count && (double)i < station->servers; i++)
    count += !workshop->servers[i]->is_down;
  return count;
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

unsigned des_breakdown_features(unsigned flags, size_t crew_count) {
  return (flags & DES_EACH_SERVER ? DES_HAS_EACH : 0U) |
         (flags & DES_WEARS_WHEN_BUSY || crew_count ? DES_HAS_WEAR : 0U);
}

static des_status equip_workshop(des_station *station, unsigned features, const des_need *crew, size_t crew_count) {
  static const des_claimant_kind kind = {rank_repair, start_repair, repair_helps, NULL};
  DES_TRY(des_workshop_prepare(station, features));
  struct des_repairs *repairs = &station->workshop->repairs;
  *repairs = (struct des_repairs){{.kind = &kind, .sim = station->object.sim}, station};
  if (crew_count) DES_TRY(des_enlist(&repairs->claimant, crew, crew_count, NULL, &station->object));
  des_workshop_add(station, features);
  des_fingerprint_needs(station->network, crew, crew_count);
  return DES_OK;
}

des_status des_station_set_breakdowns_with(des_station *station, const des_quantity *up, const des_quantity *down,
                                           unsigned flags, const des_need *crew, size_t crew_count) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_station_check_breakdowns(sim, up, down));
  if (flags & ~(unsigned)(DES_WEARS_WHEN_BUSY | DES_EACH_SERVER))
    return des_fail(sim, DES_ERROR_ARGUMENT, "unknown flag");
  DES_TRY(des_check_needs(sim, "the needs of a repair", DES_NEEDS, crew, crew_count));
  if (station->has_breakdowns || station->flow.serving.value > 0)
    return des_fail(sim, DES_ERROR_STATE, "breakdowns are set once, while the station is empty");
  unsigned features = des_breakdown_features(flags, crew_count);
  if (features) DES_TRY(equip_workshop(station, features, crew, crew_count));
  DES_TRY(des_event_reserve(sim));
  station->up = *up;
  station->down = *down;
  station->uptime = uptime_of(up, down, sim->now);
  des_capacity_vary(&station->capacity, &station->object, &des_station_capacity_calls);
  station->has_breakdowns = station->tracks_serving = true;
  station->wears_when_busy = flags & DES_WEARS_WHEN_BUSY;
  des_fingerprint(station->network, "breakdowns", station->index + 0.25 * flags);
  des_fingerprint_quantity(station->network, up);
  des_fingerprint_quantity(station->network, down);
  if (flags & DES_EACH_SERVER) {
    for (size_t i = 0; i < station->workshop->server_count; i++) begin_spell(station->workshop->servers[i]);
    des_station_change_capacity(station);
  } else {
    begin_spell(&station->whole);
  }
  return des_check_fault(sim);
}

des_status des_station_set_breakdowns(des_station *station, const des_quantity *up, const des_quantity *down) {
  return des_station_set_breakdowns_with(station, up, down, 0, NULL, 0);
}
