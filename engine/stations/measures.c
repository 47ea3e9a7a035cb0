#include "core/extras.h"
#include "stations/workshop.h"

static bool any_class_has(const des_station *station, int rule) { return station->rules_given >> rule & 1; }

static const des_gauge *busy_of(const des_station *station, const des_flow *flow) {
  return station->discipline == DES_SHARING || des_serves_groups(station) ? &flow->shared_effort : &flow->serving;
}

static void report_outcomes(const des_station *station, const des_meter *meter, unsigned mishaps, des_report *report) {
  const des_outcomes *outcomes = des_reported_outcomes(report, meter);
  des_report_incidents(report, "lost", outcomes->lost, mishaps & DES_MAY_BE_LOST);
  if (any_class_has(station, DES_BALK) || des_report_outlines_all(report))
    des_report_incidents(report, "balked", outcomes->balked, mishaps & DES_MAY_BALK);
  des_report_incidents(report, "reneged", outcomes->reneged, mishaps & DES_MAY_RENEGE);
  if (station->overflows_given >> DES_EVICTED & 1 || des_report_outlines_all(report))
    des_report_incidents(report, "preempted", outcomes->preempted, station->preemption || station->workshop);
  des_report_arrivals(report, meter, mishaps);
  des_report_remaining(report, meter);
}

/* Which measures appear follows from the declaration alone, so every replication has the same ones. */
static void report_flow(const des_station *station, const des_flow *flow, unsigned mishaps, des_traits flags,
                        des_report *report) {
  bool shares = station->discipline == DES_SHARING;
  des_report_share(report, "utilization", flags, &station->capacity, busy_of(station, flow));
  if ((station->network->has_limits && any_class_has(station, DES_ROUTE_RULE)) || des_report_outlines_all(report))
    des_report_share(report, "blocked", mishaps & DES_MAY_BE_BLOCKED || flow->blocked.max > 0 ? 0 : DES_CANNOT_HAPPEN,
                     &station->capacity, &flow->blocked);
  des_report_throughput(report, &flow->meter, flags);
  des_report_wait(report, &flow->meter, &station->quantiles);
  des_report_residence(report, &flow->meter, &station->quantiles);
  double waited = des_reported_area(report, &flow->waiting), time = des_reported_time(report);
  des_report_average(report, "length", DES_MEASURE_TIME_AVERAGE | DES_IS_BACKLOG | flags, waited, time);
  des_report_average(report, "population", DES_MEASURE_TIME_AVERAGE | (shares ? DES_IS_BACKLOG : 0) | flags,
                     waited + des_reported_area(report, &flow->serving), time);
  if (des_report_wants_values(report)) report_outcomes(station, &flow->meter, mishaps, report);
  des_report_occupancy(report, &flow->waiting);
  if (!shares) des_report_series(report, "length", &flow->waiting, NULL);
  des_report_series(report, "population", &flow->waiting, &flow->serving);
}

/* The network is made before its stations, so its report has just worked out their reach and their unfinished jobs. */
void des_station_report(const des_object *object, des_report *report) {
  const des_station *station = (const des_station *)object;
  unsigned mishaps = 0;
  for (uint32_t i = 0; i < station->network->class_count; i++)
    mishaps |= des_possible_mishaps(station, station->treatments[i]);
  report_flow(station, &station->flow, mishaps, 0, report);
  if (station->has_breakdowns || des_report_outlines_all(report))
    des_report_gauge(report, "down", DES_MEASURE_TIME_SHARE, &station->downtime);
  bool lets_jobs_finish = !station->preemption && station->discipline != DES_SHARING;
  des_report_overtime(report, &station->capacity, lets_jobs_finish || mishaps & DES_MAY_BE_BLOCKED);
  des_report_series(report, "busy", busy_of(station, &station->flow), NULL);
  des_report_shifts(report, "servers", &station->capacity);
  if (station->has_breakdowns) des_report_series(report, "down", &station->downtime, NULL);
  for (uint32_t i = 1; i < station->network->class_count; i++) {
    if (!des_has_rule(station->treatments[i], DES_SERVICE)) continue;
    des_report_group(report, des_class_name(station->network, i));
    const des_treatment *treatment = station->treatments[i];
    bool stays_away = des_report_wants_values(report) && !treatment->is_reached && treatment->flow.serving.max == 0 &&
                      treatment->flow.waiting.max == 0;
    report_flow(station, &treatment->flow, des_possible_mishaps(station, treatment), stays_away ? DES_CANNOT_HAPPEN : 0,
                report);
  }
}

#define GAUGES_OF(flow)                                                                                                \
  { &(flow)->waiting, &(flow)->serving, &(flow)->blocked, &(flow)->shared_effort }

static void reset_flow(des_flow *flow, double now) {
  des_gauge *gauges[] = GAUGES_OF(flow);
  for (size_t i = 0; i < DES_COUNT(gauges); i++) des_gauge_reset(gauges[i], now);
  des_meter_reset(&flow->meter);
}

void des_flow_free(des_flow *flow, const des_object *station) {
  des_gauge *gauges[] = GAUGES_OF(flow);
  for (size_t i = 0; i < DES_COUNT(gauges); i++) des_gauge_free(gauges[i], station);
  des_meter_free(&flow->meter);
}

void des_station_reset(des_object *object) {
  des_station *station = (des_station *)object;
  double now = object->sim->now;
  reset_flow(&station->flow, now);
  for (uint32_t i = 1; i < station->network->class_count; i++) reset_flow(&station->treatments[i]->flow, now);
  des_capacity_reset(&station->capacity, now);
  des_gauge_reset(&station->downtime, now);
}

/* Class 0 stands for the whole station. Every other class costs room, whether it comes here or not. */
des_status des_station_equip_class(des_station *station, uint32_t job_class) {
  const des_object *object = &station->object;
  DES_TRY(des_check_room_for_parts(object, job_class));
  station->treatments[job_class]->is_plain = !job_class && !object->extras && !station->quantiles.count;
  des_flow *flow = job_class ? &station->treatments[job_class]->flow : &station->flow;
  DES_TRY(des_gauge_equip_occupancy(&flow->waiting, &flow->serving, object));
  DES_TRY(des_gauge_equip(&flow->blocked, object));
  DES_TRY(des_gauge_equip(&flow->shared_effort, object));
  return des_meter_equip(&flow->meter, object, &station->quantiles);
}

des_status des_station_equip(des_object *object) {
  des_station *station = (des_station *)object;
  for (uint32_t i = 0; i < station->network->class_count; i++) DES_TRY(des_station_equip_class(station, i));
  DES_TRY(des_gauge_equip(&station->downtime, object));
  return des_capacity_equip(&station->capacity, object);
}
