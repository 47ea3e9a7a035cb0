#include "queueing/capacity.h"

#include <math.h>

#include "core/text.h"
#include "queueing/quantity.h"
#include "queueing/rota.h"

void des_capacity_set_overtime(des_capacity *capacity, double now, double busy) {
  double excess = busy - capacity->count > capacity->relieved ? busy - capacity->count : capacity->relieved;
  if (excess == 0 && capacity->overtime.value == 0) return;
  des_gauge_set(&capacity->overtime, now, excess);
  des_gauge_set(&capacity->past_shift, now, excess > capacity->broken ? excess - capacity->broken : 0);
}

void des_capacity_set(des_capacity *capacity, double now, double count, double busy) {
  capacity->count = count;
  des_gauge_set(&capacity->finite_count, now, isinf(count) ? 0 : count);
  des_gauge_set(&capacity->unlimited, now, isinf(count) ? 1 : 0);
  des_capacity_set_overtime(capacity, now, busy);
}

#define GAUGES_OF(capacity)                                                                                            \
  { &(capacity)->finite_count, &(capacity)->unlimited, &(capacity)->overtime, &(capacity)->past_shift }

void des_capacity_reset(des_capacity *capacity, double now) {
  des_gauge *gauges[] = GAUGES_OF(capacity);
  for (size_t i = 0; i < DES_COUNT(gauges); i++) des_gauge_reset(gauges[i], now);
}

des_status des_capacity_equip(des_capacity *capacity, const des_object *owner) {
  des_gauge *gauges[] = GAUGES_OF(capacity);
  for (size_t i = 0; i < DES_COUNT(gauges); i++) DES_TRY(des_gauge_equip(gauges[i], owner));
  return DES_OK;
}

void des_capacity_free(des_capacity *capacity, const des_object *owner) {
  des_gauge *gauges[] = GAUGES_OF(capacity);
  for (size_t i = 0; i < DES_COUNT(gauges); i++) des_gauge_free(gauges[i], owner);
  des_free(&owner->sim->allocator, capacity->rota);
}

void des_report_share(des_report *report, const char *measure, des_traits flags, const des_capacity *capacity,
                      const des_gauge *gauge) {
  if (des_reported_area(report, &capacity->unlimited) > 0) {
    des_report_average(report, measure, DES_MEASURE_TIME_SHARE | DES_CANNOT_HAPPEN | flags, 0,
                       des_reported_time(report));
    return;
  }
  double available =
      des_reported_area(report, &capacity->finite_count) + des_reported_area(report, &capacity->overtime);
  /* The two integrals round differently, and a share may not pass 1. */
  des_report_average(report, measure, DES_MEASURE_TIME_SHARE | flags, fmin(des_reported_area(report, gauge), available),
                     available);
}

void des_report_overtime(des_report *report, const des_capacity *capacity, bool can_happen) {
  if (!(capacity->rota || des_report_outlines_all(report)) || !des_report_wants(report, "overtime")) return;
  double time = des_reported_area(report, &capacity->past_shift);
  des_report_value(report, "overtime",
                   DES_MEASURE_COUNT | DES_IS_TIME | (can_happen || time > 0 ? 0 : DES_CANNOT_HAPPEN), time);
}

void des_report_shifts(des_report *report, const char *measure, const des_capacity *capacity) {
  if (capacity->rota && isfinite(des_capacity_most(capacity, capacity->count)))
    des_report_series(report, measure, &capacity->finite_count, NULL);
}

des_status des_check_shifts(des_sim *sim, const des_shifts *shifts) {
  if (!shifts || !shifts->count || !shifts->counts || !shifts->durations)
    return des_fail(sim, DES_ERROR_ARGUMENT, "a shift schedule needs at least one count, each with a duration");
  for (size_t i = 0; i < shifts->count; i++) {
    char what[64] = "";
    des_append(what, sizeof what, "the count of shift %zu", i + 1);
    DES_TRY(des_check_count(sim, what, shifts->counts[i], 0, true));
    if (!(shifts->durations[i] > 0 && isfinite(shifts->durations[i])))
      return des_fail(sim, DES_ERROR_ARGUMENT, "the duration of shift %zu is %s; it must be finite and more than 0",
                      i + 1, des_number(shifts->durations[i]).text);
  }
  return DES_OK;
}

double des_most_of_shifts(const des_shifts *shifts) {
  double most = 0;
  for (size_t i = 0; i < shifts->count; i++) most = fmax(most, shifts->counts[i]);
  return most;
}

uint32_t des_event_follow_first(des_sim *sim, double time, const des_event_type *type, void *context) {
  uint32_t slot = des_event_follow(sim, time, type, context);
  if (slot != DES_NO_SLOT) des_heap_move(&sim->heap, slot, des_time_key(time), -INFINITY, sim->heap.sequence++);
  return slot;
}

bool des_another_change_is_due(des_sim *sim) {
  const des_heap_node *next = des_heap_first(&sim->heap);
  return next->time == des_time_key(sim->now) && sim->heap.slots[next->slot].type->is_background;
}

static void start_shift(des_rota *rota);

static des_status fire_change(des_sim *sim, void *context, des_event_data data) {
  (void)sim;
  (void)data;
  des_rota *rota = context;
  rota->current = (rota->current + 1) % rota->count;
  rota->cycles += rota->current == 0;
  start_shift(rota);
  return DES_OK;
}

static void describe_change(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "change of shift at %s", des_object_label(((des_rota *)context)->owner).text);
}

static bool change_is_needed(const void *context) {
  const des_rota *rota = context;
  return rota->calls->can_progress(rota->owner);
}

static void start_shift(des_rota *rota) {
  static const des_event_type change = {
      .fire = fire_change, .describe = describe_change, .is_needed = change_is_needed, .is_background = true};
  des_sim *sim = rota->owner->sim;
  double end = des_shift_end(rota, rota->current);
  bool is_final = rota->once && rota->current + 1 == rota->count;
  rota->event = is_final ? DES_NO_SLOT : des_event_follow_first(sim, fmax(end, sim->now), &change, rota);
  rota->calls->start_shift(rota->owner, rota->shifts[rota->current].count);
}

des_status des_capacity_set_shifts(des_capacity *capacity, des_object *owner, const des_capacity_owner *calls,
                                   const des_shifts *shifts) {
  des_sim *sim = owner->sim;
  DES_TRY(des_check_shifts(sim, shifts));
  DES_TRY(des_event_reserve(sim));
  des_rota *rota = des_allocate(&sim->allocator, 1, sizeof *rota + shifts->count * sizeof *rota->shifts);
  if (!rota) return des_fail_memory(sim);
  *rota = (des_rota){.owner = owner,
                     .calls = calls,
                     .start = des_time_sum(sim, 0, sim->now),
                     .most = des_most_of_shifts(shifts),
                     .count = shifts->count,
                     .once = shifts->once};
  for (size_t i = 0; i < shifts->count; i++) {
    rota->shifts[i].count = shifts->counts[i];
    rota->shifts[i].end = des_time_sum(sim, i ? rota->shifts[i - 1].end : 0, shifts->durations[i]);
    rota->least = i ? fmin(rota->least, shifts->counts[i]) : shifts->counts[i];
  }
  if (capacity->rota) des_event_drop(sim, &capacity->rota->event);
  des_free(&sim->allocator, capacity->rota);
  capacity->rota = rota;
  des_capacity_vary(capacity, owner, calls);
  sim->pattern_length = fmax(sim->pattern_length, rota->once ? INFINITY : des_cycle_length(rota));
  start_shift(rota);
  return DES_OK;
}

double des_capacity_most(const des_capacity *capacity, double count) {
  return capacity->rota && capacity->rota->event != DES_NO_SLOT ? fmax(count, capacity->rota->most) : count;
}

double des_capacity_least(const des_capacity *capacity, double count) {
  return capacity->rota && capacity->rota->event != DES_NO_SLOT ? fmin(count, capacity->rota->least) : count;
}

double des_capacity_mean(const des_capacity *capacity, double count) {
  const des_rota *rota = capacity->rota;
  if (!rota) return count;
  if (rota->once) return rota->shifts[rota->count - 1].count;
  double total = 0;
  for (size_t i = 0; i < rota->count; i++) total += rota->shifts[i].count * des_shift_length(rota, i);
  return total / des_cycle_length(rota);
}
