/* The engine's public calls. An input is a program of them, which goes on inside every callback. It keeps to the
 * rules about pointers, but passes any number, makes any call at any time, and may have an allocation refused. */
#include <desrun/engine.h>
#include <math.h>
#include <string.h>

#include "input.h"

enum { KEPT = 4, LONGEST_LIST = 6, MOST_EVENTS = 600, DEEPEST = 6 };

typedef enum kind { DISTRIBUTION, TALLY, LEVEL, COUNTER, QUEUE, RESOURCE, CONTAINER, STATION, SOURCE, KINDS } kind;

/* The run in progress. Callbacks find it here, so their contexts are free to be anything. */
static struct {
  input in;
  des_sim *sim;
  void *objects[KINDS][KEPT];
  des_request *requests[2 * KEPT];
  des_handle handles[KEPT];
  double clock;
  int depth;
} run;

static unsigned choice(unsigned count) { return (unsigned)choose(&run.in, count); }
static bool sometimes(void) { return one_in(&run.in, 3); }
static bool rarely(void) { return one_in(&run.in, 24); }

/* Sizes between a thousand and 2^31 are left out: they are allowed, and take their time. */
static double number(void) {
  static const double plain[] = {1, 2, 0, 0.5, 3, 0.25, 5, 0.1, 20};
  static const double wild[] = {-1,     -0.0,  300,     0x1p31,   0x1p32,   0x1p53,    0x1p64, 5e-324,
                                1e-300, 1e300, 1.7e308, -1.7e308, INFINITY, -INFINITY, NAN};
  return one_in(&run.in, 10) ? PICK(&run.in, wild) : PICK(&run.in, plain);
}

static size_t numbers(double list[LONGEST_LIST]) {
  for (size_t i = 0; i < LONGEST_LIST; i++) list[i] = 1;
  size_t count = rarely() ? 0 : 1 + choice(LONGEST_LIST);
  for (size_t i = 0; i < count; i++) list[i] = number();
  return count;
}

static size_t whole(void) { return rarely() ? SIZE_MAX >> choice(33) : choice(5); }

static const char *name(void) {
  static const char *const names[] = {NULL, NULL, NULL, "a", "b", "c", "d", "a.mean", "network", "", "%s%n", "\xff"};
  return PICK(&run.in, names);
}

static const char *job_class(void) { return sometimes() ? name() : NULL; }
static void *object(kind of) { return run.objects[of][choice(KEPT)]; }
static void *item(void) { return rarely() ? NULL : &run.handles[choice(KEPT)]; }

static void keep(kind of, des_status status, void *made) {
  size_t at = choice(KEPT);
  for (size_t i = 0; status == DES_OK && i < KEPT; i++)
    if (i == at || !run.objects[of][i]) run.objects[of][i] = made;
}

static void make_call(void);

static des_status act(des_sim *sim, void *context) {
  (void)context;
  REQUIRE(des_now(sim) >= run.clock);
  run.clock = des_now(sim);
  run.depth++;
  for (size_t calls = choice(4); calls && run.depth < DEEPEST; calls--) make_call();
  run.depth--;
  return one_in(&run.in, 64) ? des_fail(sim, DES_ERROR_MODEL, "on purpose") : DES_OK;
}

static des_status decide(des_sim *sim, void *context, bool *answer) {
  *answer = sometimes();
  return act(sim, context);
}

static des_status compute(des_sim *sim, void *context, double *value) {
  *value = number();
  return act(sim, context);
}

static des_status visit_event(des_sim *sim, const des_event *event, void *context) {
  REQUIRE(event->time >= run.clock || run.depth);
  REQUIRE(strlen(event->name) < 1024);
  return act(sim, context);
}

static des_status visit_result(const char *result, double value, void *context) {
  static const char *const amounts[] = {".utilization", ".wait",       ".residence", ".length",
                                        ".population",  ".throughput", ".level"};
  REQUIRE(*result && !isnan(value));
  for (size_t i = 0; i < sizeof amounts / sizeof *amounts; i++) REQUIRE(!strstr(result, amounts[i]) || value >= 0);
  REQUIRE(!strstr(result, ".utilization") || value <= 1);
  return act(run.sim, context);
}

static void warn(const char *text, void *context) { REQUIRE(*text && !context); }

static void call_events(void) {
  des_handle *handle = &run.handles[choice(KEPT)], given = rarely() ? (des_handle)whole() : *handle;
  switch (choice(16)) {
  case 0: des_schedule(run.sim, number(), act, NULL, handle); break;
  case 1: des_schedule_at(run.sim, number(), act, NULL, handle); break;
  case 2: REQUIRE(!des_cancel(run.sim, given) || isnan(des_time_of(run.sim, given))); break;
  case 3: des_reschedule(run.sim, given, number(), NULL); break;
  case 4: des_prioritize(run.sim, given, number(), &(bool){false}); break;
  case 5: REQUIRE(!(des_peek(run.sim) < des_now(run.sim))); break;
  case 6: des_pending(run.sim, visit_event, NULL); break;
  case 7: des_on_event(run.sim, sometimes() ? visit_event : NULL, NULL); break;
  case 8: des_stop(run.sim); break;
  case 9: des_when(run.sim, decide, act, NULL, handle); break;
  case 10: des_stop_when(run.sim, decide, NULL, handle); break;
  case 11: des_name_callback(run.sim, name(), act); break;
  case 12: des_callback_named(run.sim, sometimes() ? "a" : "b"); break;
  case 13: des_on_poll(run.sim, sometimes() ? act : NULL, NULL); break;
  case 14: des_limit_events_at_one_time(run.sim, whole()); break;
  default: des_step(run.sim, NULL);
  }
}

static void call_run(void) {
  double to = sometimes() ? INFINITY : des_now(run.sim) + number();
  /* An event that differs from `to` only by rounding is of that instant. */
  if (des_run(run.sim, to) == DES_OK && !des_stopped(run.sim) && to < INFINITY)
    REQUIRE(des_now(run.sim) >= to && des_now(run.sim) - to <= 0x1p-48 * to);
  REQUIRE(des_event_count(run.sim) <= MOST_EVENTS);
}

static void call_results(void) {
  static const char *const results[] = {"a", "a.mean", "b.wait", "c.p50", "network.residence", "a.b.wait", "", "."};
  switch (choice(5)) {
  case 0: des_results(run.sim, visit_result, NULL); break;
  case 1: des_result(run.sim, PICK(&run.in, results), &(double){0}); break;
  case 2: des_define_result(run.sim, name(), compute, NULL); break;
  case 3: des_on_reset(run.sim, act, NULL); break;
  default: des_reset_statistics(run.sim);
  }
}

static void call_random(void) {
  static const char *const families[][5] = {{"exponential", "mean"},
                                            {"exponential", "rate"},
                                            {"uniform", "min", "max"},
                                            {"integer", "min", "max"},
                                            {"normal", "mean", "sd"},
                                            {"normal", "mean", "sd", "min", "max"},
                                            {"lognormal", "mean", "sd"},
                                            {"lognormal", "mu", "sigma"},
                                            {"triangular", "min", "mode", "max"},
                                            {"gamma", "shape", "scale"},
                                            {"gamma", "shape", "mean"},
                                            {"pert", "min", "mode", "max"},
                                            {"erlang", "k", "mean"},
                                            {"weibull", "shape", "scale"},
                                            {"hyperexponential", "means", "weights"},
                                            {"beta", "alpha", "beta"},
                                            {"pareto", "shape", "scale"},
                                            {"discrete", "values", "weights"},
                                            {"poisson", "mean"},
                                            {"binomial", "n", "p"},
                                            {"geometric", "p"},
                                            {"bernoulli", "p"},
                                            {"empirical", "values"},
                                            {"sequence", "values"},
                                            {"constant", "value"},
                                            {"gama", "shape"},
                                            {"uniform", "min", "min", "mxa"}};
  const char *const *family = PICK(&run.in, families);
  des_parameter parameters[4];
  double lists[4][LONGEST_LIST];
  size_t count = 0;
  for (; count < 4 && family[count + 1]; count++) {
    const char *key = family[count + 1];
    parameters[count] = (des_parameter){key, number(), NULL, 0};
    if ((key[strlen(key) - 1] == 's') == rarely()) continue;
    parameters[count].count = numbers(lists[count]);
    parameters[count].values = lists[count];
  }
  des_stream *stream;
  des_distribution *made = NULL;
  if (des_stream_named(run.sim, name(), &stream) != DES_OK) return;
  REQUIRE(des_random(stream) > 0);
  if (des_distribution_new(stream, family[0], parameters, count - rarely(), &made) != DES_OK) return;
  for (int i = 0; i < 20; i++) REQUIRE(!isnan(des_draw(made)));
  REQUIRE(!(des_distribution_variance(made) < 0));
  des_distribution_mean(made);
  keep(DISTRIBUTION, DES_OK, made);
}

static void call_tally(void) {
  des_tally *tally = object(TALLY);
  if (!tally || rarely()) {
    double quantiles[LONGEST_LIST];
    des_tally_options options = {.quantiles = quantiles,
                                 .quantile_count = sometimes() ? numbers(quantiles) : 0,
                                 .histogram = choice(4),
                                 .histogram_min = number(),
                                 .histogram_max = number(),
                                 .histogram_bins = whole()};
    des_status status = des_tally_new(run.sim, name(), &options, &tally);
    keep(TALLY, status, tally);
    return;
  }
  des_tally_add(tally, number() * number());
  uint64_t count = des_tally_count(tally), binned = des_tally_underflow(tally) + des_tally_overflow(tally);
  for (size_t i = 0; i < des_tally_bin_count(tally); i++) binned += des_tally_bin(tally, i).count;
  REQUIRE(!des_tally_bin_count(tally) || binned == count);
  double quantile = des_tally_quantile(tally, number());
  REQUIRE(!(quantile < des_tally_min(tally) || quantile > des_tally_max(tally)));
  REQUIRE(!(des_tally_variance(tally) < 0 || des_tally_sd(tally) < 0));
  REQUIRE(!count || (!isnan(des_tally_mean(tally)) && !isnan(des_tally_sum(tally))));
}

static void call_level_and_counter(void) {
  des_level *level = object(LEVEL);
  des_counter *counter = object(COUNTER);
  if (!level || !counter || rarely()) {
    des_status status = des_level_new(run.sim, name(), number(), &level);
    keep(LEVEL, status, level);
    status = des_counter_new(run.sim, name(), &counter);
    keep(COUNTER, status, counter);
    return;
  }
  (sometimes() ? des_level_set : des_level_add)(level, number());
  REQUIRE(isfinite(des_level_value(level)) && des_level_value(level) <= des_level_max(level));
  des_level_mean(level);
  uint64_t before = des_counter_count(counter);
  des_counter_add(counter, (int64_t)whole());
  REQUIRE(des_counter_count(counter) >= before && !(des_counter_rate(counter) < 0));
}

static void call_analysis(void) {
  double series[40];
  size_t count = choice(40);
  for (size_t i = 0; i < count; i++) series[i] = number();
  REQUIRE(!(des_mean_interval(series, count, number()).half_width < 0));
  REQUIRE(!(des_batch_means(series, count, whole(), number()).half_width < 0));
  REQUIRE(des_mser5(series, count) <= count / 2);
  REQUIRE(!(fabs(des_serial_correlation(series, count)) > 1.000001) && !(fabs(des_trend(series, count)) > 1));
  REQUIRE(!(fabs(des_t_tail(des_t_quantile(number(), number()), number()) - 0.5) > 0.5));
}

static void end_request(des_request **slot) {
  des_request *request = *slot;
  *slot = NULL;
  if (!request) return;
  des_request_item(request);
  des_request_end(request);
}

static void call_request(void) { end_request(&PICK(&run.in, run.requests)); }

static des_status wake(des_sim *sim, des_request *request, void *context) {
  REQUIRE(des_request_answer(request) != DES_WAITING);
  return act(sim, context);
}

static des_wait some_wait(void) {
  return (des_wait){
      .wake = rarely() ? NULL : wake, .priority = number(), .has_timeout = sometimes(), .timeout = number()};
}

/* A request whose slot is taken over is never ended, which is allowed. */
static void keep_request(des_status status, des_request *const *request) {
  if (status == DES_OK) PICK(&run.in, run.requests) = *request;
}

static des_status order(des_sim *sim, void *one, void *other, void *context, bool *goes_before) {
  REQUIRE(one && other);
  return decide(sim, context, goes_before);
}

static des_status filter(des_sim *sim, void *offered, void *context, bool *accepted) {
  REQUIRE(offered);
  return decide(sim, context, accepted);
}

static void call_queue(void) {
  des_queue *queue = object(QUEUE);
  des_request *request = NULL;
  des_wait wait = some_wait();
  switch (queue ? choice(7) : 6) {
  case 0:
  case 1: des_queue_push(queue, item(), number(), NULL); break;
  case 2: des_queue_pop(queue, &(void *){NULL}, NULL); break;
  case 3: des_queue_remove(queue, item(), &(bool){false}); break;
  case 4: keep_request(des_queue_get(queue, sometimes() ? filter : NULL, &wait, &request), &request); break;
  case 5: keep_request(des_queue_put(queue, item(), &wait, &request), &request); break;
  default: {
    des_queue_options options = {
        .discipline = choice(6), .order = sometimes() ? order : NULL, .has_capacity = sometimes(), .capacity = whole()};
    des_status status = des_queue_new(run.sim, name(), rarely() ? NULL : &options, &queue);
    keep(QUEUE, status, queue);
    return;
  }
  }
  REQUIRE(!des_queue_peek(queue) == !des_queue_length(queue));
}

static des_shifts some_shifts(double counts[LONGEST_LIST], double durations[LONGEST_LIST]) {
  numbers(durations);
  return (des_shifts){.counts = counts, .durations = durations, .count = numbers(counts), .once = sometimes()};
}

static void call_resource(void) {
  des_resource *resource = object(RESOURCE);
  des_request *request = NULL;
  des_wait wait = some_wait();
  double counts[LONGEST_LIST], durations[LONGEST_LIST];
  switch (resource ? choice(7) : 6) {
  case 0:
  case 1: keep_request(des_resource_acquire(resource, number(), &wait, &request), &request); break;
  case 2:
  case 3: keep_request(des_resource_use(resource, number(), number(), &wait, &request), &request); break;
  case 4: des_resource_set_capacity(resource, number()); break;
  case 5: des_resource_set_shifts(resource, (des_shifts[]){some_shifts(counts, durations)}); break;
  default: {
    des_resource_options options = {.preemption = choice(4), .has_queue_limit = sometimes(), .queue_limit = whole()};
    des_status status = des_resource_new(run.sim, name(), number(), rarely() ? NULL : &options, &resource);
    keep(RESOURCE, status, resource);
    return;
  }
  }
  REQUIRE(des_resource_busy(resource) >= 0 && des_resource_capacity(resource) >= 0);
  REQUIRE(des_resource_waiting(resource) < 1000000);
}

static void call_container(void) {
  des_container *container = object(CONTAINER);
  if (!container || rarely()) {
    des_status status = des_container_new(run.sim, name(), number(), number(), &container);
    keep(CONTAINER, status, container);
    return;
  }
  des_request *request = NULL;
  des_wait wait = some_wait();
  keep_request((choice(2) ? des_container_get : des_container_put)(container, number(), &wait, &request), &request);
  REQUIRE(des_container_level(container) >= 0);
}

static des_status job_value(des_sim *sim, const des_station_job *job, void *context, double *value) {
  REQUIRE(!job || (des_station_job_id(job) && des_station_job_entered(job) <= des_now(sim)));
  return compute(sim, context, value);
}

static des_quantity quantity(void) {
  return (des_quantity){number(), sometimes() ? object(DISTRIBUTION) : NULL, sometimes() ? job_value : NULL, NULL};
}

static des_branch branch(void) { return (des_branch){object(STATION), number() / 2, job_class()}; }

static des_status route(des_sim *sim, const des_station_job *job, void *context, des_branch *next) {
  REQUIRE(!des_station_job_context(job));
  if (!sometimes()) *next = branch();
  return act(sim, context);
}

static des_status leave(des_sim *sim, const des_station_job *job, des_station_job_end end, void *context) {
  des_status status = act(sim, context);
  REQUIRE(end <= DES_EVICTED && (!des_station_job_class(job) || strlen(des_station_job_class(job)) < 10));
  return status;
}

static void record(const des_visit *visit, void *context) {
  REQUIRE(!context && visit->arrived <= visit->left && !(visit->started < visit->arrived));
}

enum { PLANS = 12, WIDEST_PLAN = 3 };

typedef struct plan_room {
  des_route_plan plans[PLANS];
  des_branch branches[PLANS][WIDEST_PLAN];
  des_station *choices[PLANS][WIDEST_PLAN];
  const char *classes[PLANS][WIDEST_PLAN];
} plan_room;

/* A plan's parts and its join come after it, except for one that now and then holds itself. */
static const des_route_plan *some_route(plan_room *room, size_t at) {
  bool has_room = at + 1 + WIDEST_PLAN < PLANS;
  des_route_plan *plan = &room->plans[at];
  *plan = (des_route_plan){.kind = choice(has_room ? 6 : 3), .count = choice(WIDEST_PLAN + 1)};
  for (size_t i = 0; i < plan->count; i++) {
    room->branches[at][i] = branch();
    room->choices[at][i] = room->branches[at][i].station;
    room->classes[at][i] = room->branches[at][i].job_class;
  }
  plan->branches = room->branches[at];
  plan->choices = room->choices[at];
  plan->classes = room->classes[at];
  plan->router = rarely() ? NULL : route;
  plan->parts = plan + 1;
  if (has_room && sometimes()) plan->join = rarely() ? plan : plan + 1 + WIDEST_PLAN;
  if (at + 1 < PLANS) some_route(room, at + 1);
  return plan;
}

static void new_station(void) {
  double quantiles[LONGEST_LIST];
  des_station_options options = {.discipline = choice(6),
                                 .preemption = sometimes() ? choice(4) : 0,
                                 .has_queue_limit = sometimes(),
                                 .queue_limit = whole(),
                                 .quantiles = quantiles,
                                 .quantile_count = rarely() ? numbers(quantiles) : 0};
  des_station *station = NULL;
  des_status status = des_station_new(run.sim, name(), rarely() ? NULL : &options, &station);
  keep(STATION, status, station);
  if (status == DES_OK && !rarely()) des_station_set_rule(station, DES_SERVICE, NULL, (des_quantity[]){quantity()});
}

static size_t some_needs(des_need needs[2], des_units units[4]) {
  for (size_t i = 0; i < 4; i++)
    units[i] = (des_units){object(RESOURCE), sometimes() ? number() : 0, sometimes() ? number() : 0};
  for (size_t i = 0; i < 2; i++) needs[i] = (des_need){units + 2 * i, rarely() ? 0 : 1 + (size_t)sometimes()};
  return rarely() ? 0 : 1 + (size_t)sometimes();
}

static void call_staff(void) {
  des_station *station = object(STATION);
  des_need needs[2];
  des_units units[4];
  size_t count = some_needs(needs, units);
  des_request *request = NULL;
  des_quantity times[] = {quantity(), quantity()};
  switch (station ? choice(10) : 9) {
  case 0:
  case 1:
  case 2: des_station_set_needs(station, choice(4), job_class(), needs, count); break;
  case 3: des_station_set_batch(station, whole(), whole(), number()); break;
  case 4:
    des_station_set_assembly(station, (des_part[]){{name(), whole()}, {name(), whole()}}, choice(3), job_class());
    break;
  case 5: des_station_set_changeover(station, job_class(), job_class(), times); break;
  case 6: des_station_set_breakdowns_with(station, times, times + 1, choice(5), needs, sometimes() ? count : 0); break;
  case 7: des_station_set_handover(station); break;
  case 8:
    if (units->resource) des_resource_set_handover(units->resource);
    break;
  default: keep_request(des_acquire_all(run.sim, needs, count, (des_wait[]){some_wait()}, &request), &request);
  }
}

static void call_station(void) {
  des_station *station = object(STATION);
  double list[LONGEST_LIST], other[LONGEST_LIST];
  plan_room room;
  switch (station ? choice(20) : 19) {
  case 0:
  case 1:
  case 2: des_station_enter(station, job_class(), whole(), sometimes() ? leave : NULL, NULL); break;
  case 3: des_station_set_servers(station, number()); break;
  case 4: des_station_set_shifts(station, (des_shifts[]){some_shifts(list, other)}); break;
  case 5: des_station_set_breakdowns(station, (des_quantity[]){quantity()}, (des_quantity[]){quantity()}); break;
  case 6: des_station_set_rule(station, choice(5), job_class(), (des_quantity[]){quantity()}); break;
  case 7: des_station_route(station, job_class(), (des_branch[]){branch(), branch(), branch()}, choice(4)); break;
  case 8:
    des_station_route_shortest(station, job_class(), (des_station *[]){object(STATION), object(STATION)}, choice(3));
    break;
  case 9: des_station_route_with(station, job_class(), rarely() ? NULL : route, NULL); break;
  case 10: des_network_on_leave(run.sim, sometimes() ? NULL : leave, NULL); break;
  case 11: des_network_on_visit(run.sim, sometimes() ? NULL : record, NULL); break;
  case 12: des_network_set_quantiles(run.sim, list, numbers(list)); break;
  case 13: des_network_check(run.sim); break;
  case 14:
  case 15:
  case 16: des_station_set_route(station, job_class(), choice(6), some_route(&room, 0)); break;
  case 17: des_station_set_escalation(station, job_class(), number(), -number()); break;
  case 18: des_station_set_push_out(station, !sometimes()); break;
  default: new_station(); return;
  }
  REQUIRE(des_station_waiting(station) <= des_station_population(station));
  REQUIRE(des_station_busy(station) >= 0 && des_station_servers(station) >= 0);
}

static des_status arrive(des_sim *sim, uint64_t arrival, void *context) {
  REQUIRE(arrival > 0);
  return act(sim, context);
}

static void call_source(void) {
  des_source *source = object(SOURCE);
  if (source && sometimes()) {
    des_source_stop(source);
    return;
  }
  double list[LONGEST_LIST];
  des_quantity every = quantity(), batch = quantity();
  des_source_options options = {.count = numbers(list), .period = number(), .cycle = sometimes()};
  size_t timing = choice(3), action = choice(3);
  if (timing == 0 || rarely()) options.every = &every;
  if (timing == 1) options.times = list;
  if (timing == 2) options.rates = list;
  if (timing == 2) des_stream_named(run.sim, name(), &options.stream);
  if (action == 0 || rarely()) options.call = arrive;
  if (action == 1) options.station = object(STATION);
  options.job_class = job_class();
  options.has_start = sometimes();
  options.start = number();
  options.has_limit = sometimes();
  options.limit = whole();
  options.batch = sometimes() ? &batch : NULL;
  plan_room room;
  des_status status = action == 2 ? des_source_new_routed(run.sim, &options, NULL, some_route(&room, 0), &source)
                                  : des_source_new(run.sim, &options, &source);
  keep(SOURCE, status, source);
}

static void make_call(void) {
  static void (*const calls[])(void) = {
      call_events, call_run,      call_results,   call_random,  call_tally,   call_analysis, call_level_and_counter,
      call_queue,  call_resource, call_container, call_request, call_station, call_station,  call_source,
      call_staff};
  PICK(&run.in, calls)();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  memset(&run, 0, sizeof run);
  run.in = (input){bytes, size};
  meter memory = {.refused = sometimes() ? choice(256) : 0};
  if (des_sim_new(choice(256), 1, &(des_allocator){metered_resize, &memory}, &run.sim) == DES_OK) {
    des_limit_events(run.sim, MOST_EVENTS);
    des_on_warning(run.sim, warn, NULL);
    while (run.in.left) make_call();
    if (des_run(run.sim, INFINITY) != DES_OK) REQUIRE(*des_message(run.sim));
    des_results(run.sim, visit_result, NULL);
    des_sim_free(run.sim);
  }
  REQUIRE(memory.used == 0);
  return 0;
}
