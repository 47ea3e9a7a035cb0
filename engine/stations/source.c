/* A source has one event pending, its next arrival, whose time comes from a gap, a list of times or a list of rates.
 * For rates it draws how many expected arrivals to let pass, and walks the periods until they have. */
#include "stations/source.h"

#include <math.h>

#include "core/checkpoint.h"
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/manifest.h"

static double length_of_period(const des_source *source, size_t position) {
  return source->starts ? source->starts[position + 1] - source->starts[position] : source->period;
}

static double start_of_period(const des_source *source) {
  if (source->starts) return source->cycles_done * source->starts[source->count] + source->starts[source->position];
  return (source->cycles_done * (double)source->count + (double)source->position) * source->period;
}

/* Inverts the integral of the rate, which is exact and wastes no draws. */
static double next_by_rates(des_source *source) {
  if (source->arrivals_per_cycle == 0) return INFINITY;
  double needed = des_standard_exponential(source->stream);
  if (source->cycles && needed > source->arrivals_per_cycle) {
    source->cycles_done += floor(needed / source->arrivals_per_cycle);
    needed = fmod(needed, source->arrivals_per_cycle);
  }
  for (;; source->position++, source->into_period = 0) {
    if (source->position == source->count) {
      if (!source->cycles) return INFINITY;
      source->position = 0;
      source->cycles_done++;
    }
    double rate = source->table[source->position], length = length_of_period(source, source->position);
    double available = rate * (length - source->into_period);
    if (rate > 0 && needed <= available) {
      source->into_period = fmin(length, source->into_period + needed / rate);
      return fmax(source->object.sim->now, source->start + start_of_period(source) + source->into_period);
    }
    needed -= available;
  }
}

static double next_from_table(des_source *source) {
  if (source->has_rates) return next_by_rates(source);
  return source->position < source->count ? des_instant(source->object.sim, source->table[source->position++])
                                          : INFINITY;
}

DES_INLINE double next_after_gap(des_source *source, bool is_first) {
  des_sim *sim = source->object.sim;
  if (!is_first) return des_draw_end(&source->object, "the gap", &source->every, NULL);
  double gap = des_draw_delay(&source->object, "the gap", &source->every, NULL);
  return des_time_sum(sim, des_instant(sim, source->start), gap);
}

static const des_event_type arrival;

DES_INLINE void schedule_next(des_source *source, bool is_first) {
  if (DES_UNLIKELY(source->is_stopped)) return; /* its owner may have let go of what it draws from */
  double time = source->table ? next_from_table(source) : next_after_gap(source, is_first);
  if (DES_LIKELY(time < INFINITY && !source->is_stopped))
    source->event = des_event_follow(source->object.sim, time, &arrival, source);
}

static uint64_t draw_batch(des_source *source) {
  des_sim *sim = source->object.sim;
  double size = des_draw_quantity(sim, &source->batch, NULL);
  if (size >= 0 && size <= DES_LARGEST_BATCH && size == floor(size)) {
    des_count_work(sim, (size_t)size);
    uint64_t left = source->limit - source->arrivals;
    return (uint64_t)size < left ? (uint64_t)size : left;
  }
  des_fault(sim, des_fail(sim, DES_ERROR_ARGUMENT, "arrivals: batch is %s; it must be a whole number from 0 to %d",
                          des_number(size).text, DES_LARGEST_BATCH));
  return 0;
}

/* The next arrival is pending during the calls, so that one that fails or peeks finds the source whole. */
static des_status call_for_each(des_source *source, uint64_t size, bool is_last) {
  des_sim *sim = source->object.sim;
  uint64_t number = source->arrivals - size;
  if (!is_last) schedule_next(source, false);
  source->is_delivering = sim->drain.is_arriving = true;
  des_status status = DES_OK;
  while (number < source->arrivals && !source->is_stopped && status == DES_OK)
    status = source->call(sim, ++number, source->context);
  source->is_delivering = sim->drain.is_arriving = false;
  if (source->event != DES_NO_SLOT) des_event_move(sim, source->event, des_event_time(sim, source->event));
  return status;
}

static void send_slowly(des_source *source, uint64_t size, bool is_last) {
  des_sim *sim = source->object.sim;
  for (; size > 0 && !source->is_stopped && sim->fault == DES_OK; size--) des_entrance_send(source);
  if (!is_last) schedule_next(source, false);
}

static des_status fire(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_source *source = context;
  source->event = DES_NO_SLOT;
  uint64_t size = DES_UNLIKELY(source->is_batched) ? draw_batch(source) : 1;
  source->arrivals += size;
  bool is_last = source->arrivals >= source->limit;
  des_status status = DES_OK;
  if (source->plain_station) {
    /* A callback for one job of a batch may take the source off the plain path. */
    for (; size > 0 && !source->is_stopped && source->plain_station; size--)
      des_station_arrive(source->plain_station, source->job_class);
    if (DES_UNLIKELY(size > 0))
      send_slowly(source, size, is_last);
    else if (DES_LIKELY(!is_last))
      schedule_next(source, false);
  } else if (source->network) {
    send_slowly(source, size, is_last);
  } else {
    status = call_for_each(source, size, is_last);
  }
  if (DES_UNLIKELY(source->event == DES_NO_SLOT) && source->ended && !source->is_stopped)
    source->ended(sim, source->context);
  return status;
}

static void describe(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)data;
  const des_source *source = context;
  if (source->station)
    des_append(name, size, "arrival at %s", des_object_label(&source->station->object).text);
  else if (source->describe && !source->network)
    source->describe(sim, source->context, name, size);
  else
    des_append(name, size, "arrival");
}

static const des_event_type arrival = {.fire = fire, .describe = describe, .about = DES_ABOUT_SOURCE};

void des_source_stop(des_source *source) {
  source->is_stopped = true;
  des_event_drop(source->object.sim, &source->event);
  if (source->network) des_fingerprint(source->network, "stop", 0);
}

void des_sources_leave_plain_path(des_sim *sim) {
  for (des_object *object = sim->first_object; object; object = object->next)
    if (object->kind == &des_source_kind) ((des_source *)object)->plain_station = NULL;
}

static des_status check_times(des_sim *sim, const des_source_options *options) {
  double offset = options->has_start ? options->start : 0;
  for (size_t i = 0; i < options->count; i++) {
    double time = options->times[i];
    if (i && time < options->times[i - 1])
      return des_fail(sim, DES_ERROR_ARGUMENT, "arrival %zu is at %s, before arrival %zu at %s; sort the times", i + 1,
                      des_number(time).text, i, des_number(options->times[i - 1]).text);
    if (des_check_time(sim, offset + time) != DES_OK)
      return des_fail(sim, DES_ERROR_ARGUMENT, "arrival %zu: %s", i + 1, sim->message);
  }
  return DES_OK;
}

static des_status check_rates(des_sim *sim, const des_source_options *options, const double *durations) {
  if (!options->count) return des_fail(sim, DES_ERROR_ARGUMENT, "the list of rates is empty");
  double total = 0;
  for (size_t i = 0; durations && i < options->count; i++)
    if (!(durations[i] > 0 && isfinite(total += durations[i])))
      return des_fail(sim, DES_ERROR_ARGUMENT, "duration %zu is %s; it must be finite and more than 0", i + 1,
                      des_number(durations[i]).text);
  if (!durations && !(options->period > 0 && isfinite(options->period)))
    return des_fail(sim, DES_ERROR_ARGUMENT, "period is %s; it must be finite and more than 0",
                    des_number(options->period).text);
  if (!options->stream || des_stream_sim(options->stream) != sim)
    return des_fail(sim, DES_ERROR_ARGUMENT, "rates need a stream of this simulation to draw from");
  for (size_t i = 0; i < options->count; i++)
    if (!(options->rates[i] >= 0 && isfinite(options->rates[i] * (durations ? durations[i] : options->period))))
      return des_fail(sim, DES_ERROR_ARGUMENT, "rate %zu is %s; it must be finite and 0 or more", i + 1,
                      des_number(options->rates[i]).text);
  return DES_OK;
}

static des_status check_options(des_sim *sim, const des_source_options *options, const des_source_details *details,
                                const des_route_plan *route) {
  if (!options || !!options->every + !!options->times + !!options->rates != 1)
    return des_fail(sim, DES_ERROR_ARGUMENT, "a source needs exactly one of every, times and rates");
  if (route && (options->call || options->station))
    return des_fail(sim, DES_ERROR_ARGUMENT, "a source with a route has neither a callback nor a station");
  if (!route && !options->call == !options->station)
    return des_fail(sim, DES_ERROR_ARGUMENT, "a source needs exactly one of a callback and a station");
  if (options->station && options->station->object.sim != sim)
    return des_fail(sim, DES_ERROR_ARGUMENT, "the station is of another simulation");
  if (details->durations && !options->rates) return des_fail(sim, DES_ERROR_ARGUMENT, "durations go only with rates");
  if (options->call && des_needs_manifest(details))
    return des_fail(sim, DES_ERROR_ARGUMENT, "classes and with go only with a station");
  if (options->has_start && des_check_time(sim, options->start) != DES_OK)
    return des_fail(sim, DES_ERROR_ARGUMENT, "start: %s", sim->message);
  if (options->batch) DES_TRY(des_check_quantity(sim, "batch", options->batch));
  if (options->batch && des_is_constant(options->batch)) {
    DES_TRY(des_check_count(sim, "batch", options->batch->value, 1, false));
    if (options->batch->value > DES_LARGEST_BATCH)
      return des_fail(sim, DES_ERROR_ARGUMENT, "batch may be at most %d", DES_LARGEST_BATCH);
  }
  if (options->times) return check_times(sim, options);
  if (options->rates) return check_rates(sim, options, details->durations);
  if (des_is_constant(options->every) && options->every->value == 0 && !options->has_limit)
    return des_fail(sim, DES_ERROR_ARGUMENT, "every is 0, so the clock would never move; give a gap, or a limit");
  return des_check_quantity(sim, "every", options->every);
}

static bool add_up_durations(des_source *source, const double *durations) {
  source->starts = des_allocate(&source->object.sim->allocator, source->count + 1, sizeof *source->starts);
  if (!source->starts) return false;
  for (size_t i = 0; i < source->count; i++) source->starts[i + 1] = source->starts[i] + durations[i];
  source->period = source->starts[source->count] / (double)source->count;
  return true;
}

static bool copy_table(des_source *source, const des_source_options *options, const double *durations) {
  if (options->every) return true;
  source->has_rates = options->rates != NULL;
  source->count = options->count;
  source->period = options->period;
  if (durations && !add_up_durations(source, durations)) return false;
  source->table = des_duplicate(&source->object.sim->allocator, source->has_rates ? options->rates : options->times,
                                source->count, sizeof *source->table);
  for (size_t i = 0; source->table && i < source->count; i++)
    if (source->has_rates)
      source->arrivals_per_cycle += source->table[i] * length_of_period(source, i);
    else if (options->has_start)
      source->table[i] += options->start;
  return source->table != NULL;
}

static double pattern_length(const des_source *source) {
  if (source->limit < UINT64_MAX || (source->table && !source->cycles)) return INFINITY;
  for (size_t i = 1; source->table && i < source->count; i++)
    if (source->table[i] != source->table[0]) return (double)source->count * source->period;
  return 0;
}

static bool in_use(const des_object *object) {
  const des_source *source = (const des_source *)object;
  return source->event != DES_NO_SLOT || source->is_delivering || object->sim->callbacks_open;
}

static void destroy(des_object *object) {
  des_source *source = (des_source *)object;
  des_free(&object->sim->allocator, source->table);
  des_free(&object->sim->allocator, source->starts);
  des_free(&object->sim->allocator, source->manifest);
  des_route_release(&object->sim->allocator, source->route);
}

const des_object_kind des_source_kind = {.noun = "source", .in_use = in_use, .destroy = destroy};

static des_status make(des_sim *sim, const des_source_options *options, const des_source_details *details,
                       const des_route_plan *route, des_source **made) {
  static const des_source_details none = {0};
  if (!details) details = &none;
  DES_TRY(check_options(sim, options, details, route));
  if (route) DES_TRY(des_check_route_plan(sim, "arrivals", route));
  des_network *network = NULL;
  if (!options->call) DES_TRY(des_network_of(sim, &network));
  /* Made first, so that the source is the newest object and can be undone. */
  des_stream *route_stream = NULL;
  if (route) DES_TRY(des_entrance_prepare(network, route, &route_stream));
  DES_TRY(des_event_reserve(sim));
  des_source *source;
  DES_TRY(des_object_new(sim, &des_source_kind, NULL, sizeof *source, &source));
  source->network = network;
  source->station = options->station;
  source->route_stream = route_stream;
  des_status status = copy_table(source, options, details->durations) ? DES_OK : des_fail_memory(sim);
  if (status == DES_OK && network) status = des_entrance_open(source, options, details, route);
  if (status != DES_OK) {
    des_object_undo(&source->object);
    return status;
  }
  if (options->every) source->every = *options->every;
  source->is_batched = options->batch != NULL;
  source->batch = options->batch ? *options->batch : (des_quantity){.value = 1};
  source->event = DES_NO_SLOT;
  source->limit = options->has_limit ? options->limit : UINT64_MAX;
  source->cycles = options->rates && options->cycle;
  source->start = options->has_start ? options->start : sim->now;
  source->stream = options->stream;
  source->call = options->call;
  source->context = options->context;
  sim->pattern_length = fmax(sim->pattern_length, pattern_length(source));
  if (network) des_entrance_declare(source, pattern_length(source));
  source->is_stopped = sim->drain.has_begun;
  if (source->limit > 0) schedule_next(source, true);
  if (made) *made = source;
  return des_check_fault(sim);
}

des_status des_source_new(des_sim *sim, const des_source_options *options, des_source **made) {
  return make(sim, options, NULL, NULL, made);
}

des_status des_source_new_with(des_sim *sim, const des_source_options *options, const des_source_details *details,
                               des_source **made) {
  return make(sim, options, details, NULL, made);
}

des_status des_source_new_routed(des_sim *sim, const des_source_options *options, const des_source_details *details,
                                 const des_route_plan *route, des_source **made) {
  return make(sim, options, details, route, made);
}
