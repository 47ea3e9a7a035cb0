#include "stations/station.h"

static bool any_class_has(const des_station *station, int rule) { return station->rules_given >> rule & 1; }

static void report_mishap(des_report *report, const char *measure, bool is_possible, uint64_t count) {
  des_report_value(report, measure, DES_MEASURE_COUNT | (is_possible || count ? DES_IS_INCIDENT : DES_CANNOT_HAPPEN),
                   (double)count);
}

/* Which measures appear follows from the declaration alone, so every replication has the same ones. */
static void report_flow(const des_station *station, const des_flow *flow, unsigned mishaps, des_report *report) {
  const des_object *object = &station->object;
  double now = object->sim->now, time = des_observed_time(object);
  bool shares = station->discipline == DES_SHARING;
  des_report_share(report, "utilization", 0, object, &station->capacity,
                   shares ? &flow->shared_effort : &flow->serving);
  if (station->network->has_limits && any_class_has(station, DES_ROUTE_RULE))
    des_report_share(report, "blocked", mishaps & DES_MAY_BE_BLOCKED || flow->blocked.max > 0 ? 0 : DES_CANNOT_HAPPEN,
                     object, &station->capacity, &flow->blocked);
  des_report_average(report, "throughput", DES_MEASURE_RATE, (double)flow->served, time);
  des_report_duration(report, "wait", flow->total_wait, (double)flow->started, flow->unfinished_waits);
  des_report_quantiles(report, "wait_", &station->quantiles, &flow->waits);
  des_report_duration(report, "residence", flow->total_residence, (double)flow->served, flow->unfinished_visits);
  des_report_quantiles(report, "residence_", &station->quantiles, &flow->residences);
  des_report_gauge(report, "length", DES_MEASURE_TIME_AVERAGE | DES_IS_BACKLOG, object, &flow->waiting);
  des_report_average(report, "population", DES_MEASURE_TIME_AVERAGE | (shares ? DES_IS_BACKLOG : 0),
                     des_gauge_area(&flow->waiting, now) + des_gauge_area(&flow->serving, now), time);
  report_mishap(report, "lost", mishaps & DES_MAY_BE_LOST, flow->lost);
  if (any_class_has(station, DES_BALK)) report_mishap(report, "balked", mishaps & DES_MAY_BALK, flow->balked);
  report_mishap(report, "reneged", mishaps & DES_MAY_RENEGE, flow->reneged);
  if (!shares) des_report_series(report, "length", &flow->waiting, NULL);
  des_report_series(report, "population", &flow->waiting, &flow->serving);
}

/* The network is made before its stations, so its report has just worked out their reach and their unfinished jobs. */
void des_station_report(const des_object *object, des_report *report) {
  const des_station *station = (const des_station *)object;
  unsigned mishaps = 0;
  for (uint32_t i = 0; i < station->network->class_count; i++)
    mishaps |= des_possible_mishaps(station, station->treatments[i]);
  report_flow(station, &station->flow, mishaps, report);
  if (station->has_breakdowns) des_report_gauge(report, "down", DES_MEASURE_TIME_SHARE, object, &station->downtime);
  const des_flow *flow = &station->flow;
  des_report_series(report, "busy", station->discipline == DES_SHARING ? &flow->shared_effort : &flow->serving, NULL);
  des_report_shifts(report, "servers", &station->capacity);
  if (station->has_breakdowns) des_report_series(report, "down", &station->downtime, NULL);
  for (uint32_t i = 1; i < station->network->class_count; i++) {
    if (!des_has_rule(station->treatments[i], DES_SERVICE)) continue;
    des_report_group(report, des_class_name(station->network, i));
    report_flow(station, &station->treatments[i]->flow, des_possible_mishaps(station, station->treatments[i]), report);
  }
}

static void reset_flow(des_flow *flow, double now) {
  des_gauge_reset(&flow->waiting, now);
  des_gauge_reset(&flow->serving, now);
  des_gauge_reset(&flow->blocked, now);
  des_gauge_reset(&flow->shared_effort, now);
  flow->total_wait = flow->total_residence = 0;
  flow->started = flow->served = flow->lost = flow->balked = flow->reneged = 0;
  des_sketch_clear(&flow->waits);
  des_sketch_clear(&flow->residences);
}

void des_station_reset(des_object *object) {
  des_station *station = (des_station *)object;
  double now = object->sim->now;
  reset_flow(&station->flow, now);
  for (uint32_t i = 1; i < station->network->class_count; i++) reset_flow(&station->treatments[i]->flow, now);
  des_capacity_reset(&station->capacity, now);
  des_gauge_reset(&station->downtime, now);
}
