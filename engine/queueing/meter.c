#include "queueing/meter.h"

#include "core/extras.h"

/* Index 0 is the whole run, and the periods follow. */
static des_outcomes *outcomes_at(des_meter *meter, size_t index) {
  return index ? &meter->periods[index - 1] : &meter->whole;
}

void des_meter_free(des_meter *meter) {
  if (!meter->object) return;
  const des_allocator *allocator = &meter->object->sim->allocator;
  for (size_t i = 0; i <= meter->period_count; i++) {
    des_sketch_free(allocator, &outcomes_at(meter, i)->waits);
    des_sketch_free(allocator, &outcomes_at(meter, i)->residences);
  }
  des_free(allocator, meter->periods);
  des_free(allocator, meter->whole.within);
}

des_status des_meter_equip(des_meter *meter, const des_object *object, const des_quantiles *quantiles) {
  const des_extras *extras = des_extras_of(object);
  const des_allocator *allocator = &object->sim->allocator;
  if (quantiles && !quantiles->count) quantiles = NULL;
  size_t periods = extras->period_count, limits = extras->within_count;
  if (!quantiles && !periods && !limits) return DES_OK;
  des_meter made = {.object = object, .quantiles = quantiles, .period_count = periods, .within_count = limits};
  made.serves_by_period = des_any_goes_by_period(object, "residence") || des_any_goes_by_period(object, "throughput");
  if (periods) made.periods = des_allocate(allocator, periods, sizeof *made.periods);
  if (limits) made.whole.within = des_allocate(allocator, (1 + periods) * limits, sizeof *made.whole.within);
  if ((periods && !made.periods) || (limits && !made.whole.within)) {
    des_free(allocator, made.periods);
    des_free(allocator, made.whole.within);
    return des_fail_memory(object->sim);
  }
  for (size_t i = 0; limits && i < periods; i++) made.periods[i].within = made.whole.within + (1 + i) * limits;
  des_meter_free(meter);
  *meter = made;
  return DES_OK;
}

void des_meter_reset(des_meter *meter) {
  for (size_t i = 0; i <= meter->period_count; i++) {
    des_outcomes *outcomes = outcomes_at(meter, i);
    *outcomes =
        (des_outcomes){.waits = outcomes->waits, .residences = outcomes->residences, .within = outcomes->within};
    des_sketch_clear(&outcomes->waits);
    des_sketch_clear(&outcomes->residences);
    for (size_t j = 0; j < meter->within_count; j++) outcomes->within[j] = (des_counts_within){0};
  }
}

/* NULL if the meter keeps no periods, or the time is after the last. */
DES_INLINE des_outcomes *period_of(const des_meter *meter, double time) {
  if (!meter->period_count) return NULL;
  size_t period = des_period_at(&meter->object->sim->periods, time);
  return period < meter->period_count ? &meter->periods[period] : NULL;
}

static void sketch(const des_meter *meter, des_sketch *values, double value) {
  des_sim *sim = meter->object->sim;
  if (!des_sketch_add(&sim->allocator, values, value)) des_fault(sim, des_fail_memory(sim));
}

DES_INLINE bool is_within(const des_meter *meter, size_t limit, double since, double now) {
  return now - since <= meter->object->extras->within[limit].limit + now * DES_CLOCK_ROUNDING;
}

DES_INLINE void start(const des_meter *meter, des_outcomes *outcomes, double since, double now) {
  des_outcomes_start(outcomes, since, now);
  for (size_t i = 0; i < meter->within_count; i++) outcomes->within[i].started += is_within(meter, i, since, now);
  if (meter->quantiles) sketch(meter, &outcomes->waits, now - since);
}

void des_meter_start_slowly(des_meter *meter, double since, double now) {
  des_outcomes *period = period_of(meter, since);
  start(meter, &meter->whole, since, now);
  if (period) start(meter, period, since, now);
}

static void undo_start(const des_meter *meter, des_outcomes *outcomes, double since, double now) {
  des_outcomes undone = {0};
  des_outcomes_start(&undone, since, now);
  outcomes->total_wait -= undone.total_wait;
  outcomes->delayed -= undone.delayed;
  outcomes->started--;
  for (size_t i = 0; i < meter->within_count; i++) outcomes->within[i].started -= is_within(meter, i, since, now);
  if (meter->quantiles && meter->object->sim->fault == DES_OK) des_sketch_remove(&outcomes->waits, now - since);
}

void des_meter_undo_start(des_meter *meter, double since, double now) {
  des_outcomes *period = period_of(meter, since);
  undo_start(meter, &meter->whole, since, now);
  if (period) undo_start(meter, period, since, now);
}

DES_INLINE void serve(const des_meter *meter, des_outcomes *outcomes, double since, double now) {
  des_outcomes_serve(outcomes, since, now);
  for (size_t i = 0; i < meter->within_count; i++) outcomes->within[i].served += is_within(meter, i, since, now);
  if (meter->quantiles) sketch(meter, &outcomes->residences, now - since);
}

void des_meter_serve_slowly(des_meter *meter, double since, double now) {
  serve(meter, &meter->whole, since, now);
  if (!meter->serves_by_period) return;
  des_outcomes *period = period_of(meter, since), *present = period_of(meter, now);
  if (period) serve(meter, period, since, now);
  if (present) present->departures++;
}

static void turn_away(const des_meter *meter, des_outcomes *outcomes, double since, double now,
                      des_station_job_end end) {
  if (end == DES_EVICTED) {
    outcomes->preempted++;
    return;
  }
  outcomes->total_wait_in_vain += now - since;
  if (end != DES_RENEGED) {
    outcomes->lost++;
    outcomes->balked += end == DES_BALKED;
    return;
  }
  outcomes->reneged++;
  for (size_t i = 0; i < meter->within_count; i++) outcomes->within[i].reneged += is_within(meter, i, since, now);
}

void des_meter_turn_away(des_meter *meter, double since, double now, des_station_job_end end) {
  des_outcomes *period = period_of(meter, since);
  turn_away(meter, &meter->whole, since, now, end);
  if (period) turn_away(meter, period, since, now, end);
}

void des_meter_begin_count(const des_meter *meter) {
  for (size_t i = 0; i <= meter->period_count; i++) {
    des_outcomes *outcomes = outcomes_at((des_meter *)meter, i);
    outcomes->remaining = 0;
    outcomes->unfinished_waits = outcomes->unfinished_stays = (des_unfinished){0};
  }
}

static void add_unfinished(des_unfinished *unfinished, double time) {
  unfinished->count++;
  unfinished->time += time;
}

static void count_inside(des_outcomes *outcomes, double time, des_standing standing) {
  outcomes->remaining++;
  if (standing != DES_IS_WRITTEN_OFF) add_unfinished(&outcomes->unfinished_stays, time);
  if (standing == DES_IS_WAITING) add_unfinished(&outcomes->unfinished_waits, time);
}

void des_meter_count_inside(const des_meter *meter, double since, double now, des_standing standing) {
  des_outcomes *period = period_of(meter, since);
  count_inside((des_outcomes *)&meter->whole, now - since, standing);
  if (period) count_inside(period, now - since, standing);
}

const des_outcomes *des_reported_outcomes(const des_report *report, const des_meter *meter) {
  static const des_outcomes none; /* for an outline, which comes before the meter is equipped */
  size_t period = des_reported_period(report);
  if (period == DES_WHOLE_RUN) return &meter->whole;
  return period < meter->period_count ? &meter->periods[period] : &none;
}

void des_report_throughput(des_report *report, const des_meter *meter, des_traits flags) {
  const des_outcomes *outcomes = des_reported_outcomes(report, meter);
  uint64_t count = outcomes == &meter->whole ? outcomes->served : outcomes->departures;
  des_report_average(report, "throughput", DES_MEASURE_RATE | flags, (double)count, des_reported_time(report));
}

/* Shares are left out of the readings that look for a trend, where the means stand for them. */
static size_t limits_to_report(const des_report *report) {
  return des_report_wants_values(report) ? des_extras_of(des_reported_object(report))->within_count : 0;
}

static des_counts_within counts_within(const des_meter *meter, const des_outcomes *outcomes, size_t limit) {
  return outcomes->within && limit < meter->within_count ? outcomes->within[limit] : (des_counts_within){0};
}

void des_report_wait(des_report *report, const des_meter *meter, const des_quantiles *quantiles) {
  const des_outcomes *outcomes = des_reported_outcomes(report, meter);
  des_report_duration(report, "wait", outcomes->total_wait, (double)outcomes->started, outcomes->unfinished_waits);
  if (quantiles) des_report_quantiles(report, "wait_", quantiles, &outcomes->waits);
}

void des_report_residence(des_report *report, const des_meter *meter, const des_quantiles *quantiles) {
  const des_outcomes *outcomes = des_reported_outcomes(report, meter);
  des_report_duration(report, "residence", outcomes->total_residence, (double)outcomes->served,
                      outcomes->unfinished_stays);
  des_report_quantiles(report, "residence_", quantiles, &outcomes->residences);
  for (size_t i = 0; i < limits_to_report(report); i++)
    des_report_within(report, "residence_within_", i, counts_within(meter, outcomes, i).served, outcomes->served);
}

void des_report_incidents(des_report *report, const char *measure, uint64_t count, bool can_happen) {
  des_report_value(report, measure, DES_MEASURE_COUNT | (can_happen || count ? DES_IS_INCIDENT : DES_CANNOT_HAPPEN),
                   (double)count);
}

/* If every run ends empty, as one that drains does, a bound on the chance that it might not would say nothing. */
void des_report_remaining(des_report *report, const des_meter *meter) {
  uint64_t count = des_reported_outcomes(report, meter)->remaining;
  des_report_value(report, "remaining", DES_MEASURE_COUNT | DES_IS_DETAIL | (count ? 0 : DES_CANNOT_HAPPEN),
                   (double)count);
}

static uint64_t arrivals_of(const des_outcomes *outcomes) {
  return outcomes->started + outcomes->lost + outcomes->reneged;
}

static void report_share(des_report *report, const char *measure, des_traits flags, uint64_t part, uint64_t all) {
  des_report_average(report, measure, DES_MEASURE_JOB_SHARE | flags, (double)part, (double)all);
}

/* Before the first arrival, what may happen is not all known. Every name is then given, and none has a value. */
void des_report_arrivals(des_report *report, const des_meter *meter, unsigned possible) {
  if (!des_report_wants_values(report)) return;
  const des_outcomes *outcomes = des_reported_outcomes(report, meter), *whole = &meter->whole;
  uint64_t arrivals = arrivals_of(outcomes);
  bool may_be_lost = possible & DES_MAY_BE_LOST || whole->lost || !arrivals_of(whole);
  bool may_renege = possible & DES_MAY_RENEGE || whole->reneged || !arrivals_of(whole);
  report_share(report, "wait_probability", possible & DES_MAY_WAIT ? 0 : DES_CANNOT_HAPPEN,
               outcomes->delayed + outcomes->reneged, arrivals);
  if (may_be_lost) report_share(report, "loss_probability", DES_IS_INCIDENT, outcomes->lost, arrivals);
  if (may_renege) {
    report_share(report, "abandon_probability", DES_IS_INCIDENT, outcomes->reneged, arrivals);
    des_report_duration(report, "time_in_line", outcomes->total_wait + outcomes->total_wait_in_vain, (double)arrivals,
                        outcomes->unfinished_waits);
  }
  for (size_t i = 0; i < limits_to_report(report); i++) {
    des_counts_within within = counts_within(meter, outcomes, i);
    des_report_within(report, "wait_within_", i, within.started, arrivals);
    des_report_within(report, "service_level_", i, within.started, arrivals - within.reneged);
  }
}
