/* After each event the recorder looks at the gauges that it watches, and notes a step in each that has changed. A
 * station says when it changes, so its series are read only then; other objects' are read at every look. Either way
 * they are read in the order in which they were found. Observations come through the observer's hooks. */
#include "recording/recorder.h"

#include <stdlib.h>

#include "core/checkpoint.h"
#include "core/triggers.h"
#include "queueing/resource.h"
#include "recording/census.h"
#include "recording/moves.h"
#include "recording/spans.h"
#include "stations/station.h"
#include "stats/gauge.h"
#include "stats/tally.h"

/* A series that is read off a gauge, or off the sum of two. */
typedef struct watched {
  const des_gauge *gauge, *more;
  double value, max; /* as last read */
  des_spans *spans;  /* NULL if it is only passed on */
  void *followed;    /* the onlooker's */
  size_t order;      /* its place among the watched */
  struct watched *next_of_station;
  bool is_changed;
  des_timeline timeline;
  char name[];
} watched;

/* A histogram in the making. */
typedef struct counted {
  const char *object; /* its name; a dot in it could make two histograms' names alike */
  const des_histogram *fixed;
  uint64_t resets; /* the simulation's, when the census began */
  des_census census;
  des_frequencies frequencies;
  char name[];
} counted;

typedef struct list {
  void **items;
  size_t count, capacity;
} list;

struct des_recording {
  des_observer observer; /* first, so that sim->observer points at the whole */
  des_allocator allocator;
  des_recording_options options;
  const des_onlooker *onlooker; /* may be NULL */
  des_moves moves;
  des_status status;
  bool is_cut;

  list watched, kept, counted; /* those kept are among the watched */
  list polled, changed;        /* of the watched: those not of stations, and those whose station has changed */
  list by_station;             /* a station's index -> the first of its series, or NULL */
  des_names watched_names, counted_names;
  char *name; /* scratch */
  size_t name_capacity;

  /* What the simulation had at the last look. */
  const des_object *newest;
  size_t object_count;
  uint32_t class_count;
  uint64_t resets;
};

static des_recording *recording_of(const des_sim *sim) { return (des_recording *)sim->observer; }

static bool make_room(des_recording *self, list *items) {
  return des_reserve(&self->allocator, &items->items, &items->capacity, items->count + 1, sizeof *items->items);
}

/* A zeroed struct that ends in a name, which the list then owns. NULL, with the status set, when memory runs out. */
static void *add_named(des_recording *self, list *items, des_names *names, size_t name_offset, const char *name) {
  size_t size = strlen(name) + 1;
  char *item = make_room(self, items) ? des_allocate(&self->allocator, 1, name_offset + size) : NULL;
  if (item && des_names_add(&self->allocator, names, memcpy(item + name_offset, name, size), item))
    return items->items[items->count++] = item;
  des_free(&self->allocator, item);
  self->status = DES_ERROR_MEMORY;
  return NULL;
}

static bool is_to_keep(des_recording *self, const char *object, const char *name, size_t kept, size_t most) {
  if (!most || (kept == most && self->is_cut)) return false;
  if (self->options.wants && !self->options.wants(object, name, self->options.context)) return false;
  self->is_cut |= kept == most;
  return kept < most;
}

/* Series */

static bool append(des_recording *self, list *items, void *item) {
  if (!make_room(self, items)) return false;
  items->items[items->count++] = item;
  return true;
}

static void mark_changed(des_recording *self, watched *series) {
  assert(series->is_changed || self->changed.count < self->changed.capacity);
  if (!series->is_changed) self->changed.items[self->changed.count++] = series;
  series->is_changed = true;
}

static void note_station_change(const des_object *station) {
  des_recording *self = recording_of(station->sim);
  uint32_t index = ((const des_station *)station)->index;
  if (index >= self->by_station.count) return;
  for (watched *series = self->by_station.items[index]; series; series = series->next_of_station)
    mark_changed(self, series);
}

/* `changed` gets room for every series, since a hook cannot fail. */
static bool enrol(des_recording *self, watched *series, const des_object *object) {
  if (object->kind != &des_station_kind) return append(self, &self->polled, series);
  uint32_t index = ((const des_station *)object)->index;
  while (self->by_station.count <= index)
    if (!append(self, &self->by_station, NULL)) return false;
  if (!des_reserve(&self->allocator, &self->changed.items, &self->changed.capacity, self->watched.count,
                   sizeof(void *)))
    return false;
  series->next_of_station = self->by_station.items[index];
  self->by_station.items[index] = series;
  mark_changed(self, series);
  return true;
}

static const double *capacity_of(const des_object *object) {
  if (object->kind == &des_station_kind) return &((const des_station *)object)->capacity.count;
  return object->kind == &des_resource_kind ? &((const des_resource *)object)->capacity.count : NULL;
}

static des_status watch(const des_measure *measure, void *context) {
  des_recording *self = context;
  if (des_names_find(&self->watched_names, measure->name)) return DES_OK;
  bool keeps = is_to_keep(self, self->newest->name, measure->name, self->kept.count, self->options.max_timelines);
  const des_onlooker *onlooker = self->onlooker;
  void *followed =
      onlooker ? onlooker->follow(self->newest, capacity_of(self->newest), measure->name, keeps, onlooker->context)
               : NULL;
  if (!keeps && !followed && !self->options.on_change) return DES_OK;
  watched *series = add_named(self, &self->watched, &self->watched_names, offsetof(watched, name), measure->name);
  if (!series) return DES_ERROR_MEMORY;
  series->gauge = measure->gauge;
  series->more = measure->more;
  series->followed = followed;
  series->value = NAN;
  series->max = -INFINITY;
  series->order = self->watched.count;
  if (!enrol(self, series, self->newest)) return DES_ERROR_MEMORY;
  if (!keeps) return DES_OK;
  series->spans = des_allocate(&self->allocator, 1, sizeof *series->spans);
  return series->spans && append(self, &self->kept, series) ? DES_OK : DES_ERROR_MEMORY;
}

/* Named objects last as long as the simulation, and new ones come last. A new class adds series to old stations. */
static void find_new_series(des_recording *self, const des_sim *sim) {
  uint32_t class_count = sim->network ? sim->network->class_count : 0;
  if (sim->object_names.count == self->object_count && class_count == self->class_count) return;
  bool afresh = !self->newest || class_count != self->class_count;
  self->object_count = sim->object_names.count;
  self->class_count = class_count;
  for (const des_object *object = afresh ? sim->first_object : self->newest->next; object; object = object->next) {
    if (!object->name || self->status != DES_OK) continue;
    self->newest = object;
    self->status = des_object_series(object, watch, self);
  }
}

static void step(des_recording *self, watched *series, double time, double value) {
  if (series->spans) des_spans_add(series->spans, time, value);
  if (series->followed) self->onlooker->step(series->followed, time, value, self->onlooker->context);
  if (self->options.on_change && self->status == DES_OK)
    self->status = self->options.on_change(series->name, time, value, self->options.context);
}

static void read_gauge(des_recording *self, watched *series, double now, bool even_if_unchanged) {
  double value = series->gauge->value + (series->more ? series->more->value : 0), max = series->gauge->max;
  /* A new maximum that came and went within one event counts in the results, so it must show here. */
  bool has_peaked = !series->more && max > series->max && max > value;
  if (has_peaked) step(self, series, now, max);
  if (has_peaked || value != series->value || even_if_unchanged) step(self, series, now, value);
  series->value = value;
  series->max = max;
}

static int compare_order(const void *a, const void *b) {
  size_t first = (*(watched *const *)a)->order, second = (*(watched *const *)b)->order;
  return (first > second) - (first < second);
}

/* Merges the polled series with the changed ones. */
static void read_in_order(des_recording *self, double now, bool even_if_unchanged) {
  const list *polled = &self->polled, *changed = &self->changed;
  if (changed->count) qsort(changed->items, changed->count, sizeof *changed->items, compare_order);
  for (size_t i = 0, j = 0; i < polled->count || j < changed->count;) {
    bool is_polled =
        j == changed->count || (i < polled->count && compare_order(&polled->items[i], &changed->items[j]) < 0);
    watched *series = is_polled ? polled->items[i++] : changed->items[j++];
    series->is_changed = false;
    read_gauge(self, series, now, even_if_unchanged);
  }
  self->changed.count = 0;
}

static des_status read_gauges(des_sim *sim, bool even_if_unchanged) {
  des_recording *self = recording_of(sim);
  if (!self) return DES_OK;
  for (size_t i = 0; sim->resets != self->resets && i < self->watched.count; i++) {
    watched *series = self->watched.items[i];
    series->max = series->value;
  }
  self->resets = sim->resets;
  find_new_series(self, sim);
  if (even_if_unchanged && sim->network)
    for (const des_station *station = sim->network->first_station; station; station = station->next)
      note_station_change(&station->object);
  des_count_work(sim, self->polled.count + self->changed.count);
  read_in_order(self, sim->now, even_if_unchanged);
  if (self->onlooker) {
    des_moves_settle(&self->moves);
    self->onlooker->look(sim, self->onlooker->context);
  }
  if (self->status == DES_ERROR_MEMORY) return des_fail_memory(sim);
  return self->status == DES_OK ? DES_OK : des_fail(sim, self->status, "the recording could not be passed on");
}

des_status des_recorder_look(des_sim *sim, void *unused) {
  (void)unused;
  return read_gauges(sim, false);
}

/* Histograms */

static const char *compose(des_recording *self, const char *object, const char *measure) {
  size_t size = strlen(object) + strlen(measure) + 1;
  if (!des_reserve(&self->allocator, &self->name, &self->name_capacity, size, 1)) {
    self->status = DES_ERROR_MEMORY;
    return NULL;
  }
  size_t length = strlen(object);
  memcpy(self->name, object, length + 1);
  memcpy(self->name + length, measure, size - length);
  return self->name;
}

static void count(const des_sim *sim, const char *object, const char *ending, const des_histogram *fixed,
                  double value) {
  des_recording *self = recording_of(sim);
  const char *name = object && self->options.max_histograms ? compose(self, object, ending) : NULL;
  if (!name) return;
  counted *entry = des_names_find(&self->counted_names, name);
  if (!entry && is_to_keep(self, object, name, self->counted.count, self->options.max_histograms)) {
    entry = add_named(self, &self->counted, &self->counted_names, offsetof(counted, name), name);
    if (entry) entry->object = object;
  }
  if (!entry || entry->object != object) return;
  if (entry->resets != sim->resets) des_census_free(&self->allocator, &entry->census);
  entry->resets = sim->resets;
  if (!des_census_add(&self->allocator, &entry->census, value)) self->status = DES_ERROR_MEMORY;
  entry->fixed = fixed;
  if (self->onlooker) self->onlooker->count(sim, name, fixed, value, self->onlooker->context);
}

static void note_tally(const des_object *tally, double value) {
  des_recording *self = recording_of(tally->sim);
  if (!tally->name || self->status != DES_OK) return;
  const des_histogram *own = &((const des_tally *)tally)->histogram;
  count(tally->sim, tally->name, "", own->kind == DES_HISTOGRAM_FIXED ? own : NULL, value);
  if (self->options.on_observation && self->status == DES_OK)
    self->status = self->options.on_observation(tally->name, tally->sim->now, value, self->options.context);
}

static void note_exit(const des_object *network, double residence) {
  count(network->sim, network->name, ".residence", NULL, residence);
  des_moves_exit(&recording_of(network->sim)->moves);
}

static void note_visit(const des_visit *visit, void *sim) {
  des_recording *self = recording_of(sim);
  if (!self) return;
  if (visit->end == DES_SERVED) {
    count(sim, visit->station, ".wait", NULL, visit->started - visit->arrived);
    count(sim, visit->station, ".residence", NULL, visit->left - visit->arrived);
  }
  if (self->onlooker) des_moves_end_visit(&self->moves, visit);
  if (self->options.on_visit && self->status == DES_OK)
    self->status = self->options.on_visit(visit, self->options.context);
}

static void free_counted(const des_allocator *allocator, counted *entry) {
  des_census_free(allocator, &entry->census);
  des_free(allocator, entry);
}

/* The order of first observations would differ from one run to the next. */
static int compare_counted(const void *a, const void *b) {
  return strcmp((*(counted *const *)a)->name, (*(counted *const *)b)->name);
}

static void describe_histograms(des_recording *self, uint64_t resets) {
  size_t left = 0;
  for (size_t i = 0; i < self->counted.count; i++) {
    counted *entry = self->counted.items[i];
    if (entry->resets != resets) {
      free_counted(&self->allocator, entry);
      continue;
    }
    entry->frequencies = des_census_describe(&entry->census, entry->fixed);
    entry->frequencies.name = entry->name;
    self->counted.items[left++] = entry;
  }
  self->counted.count = left;
  if (left) qsort(self->counted.items, left, sizeof *self->counted.items, compare_counted);
}

/* Moves and changeovers, which only an onlooker hears of */

static void note_admission(const des_station_job *job, des_sim *sim) {
  des_recording *self = recording_of(sim);
  const des_station *station = job->station;
  note_station_change(&station->object);
  if (self->onlooker)
    des_moves_arrive(&self->moves, job->id, des_class_name(station->network, job->job_class), station->object.name,
                     sim->now);
}

static void note_changeover(const des_object *station, double from, double to) {
  const des_onlooker *onlooker = recording_of(station->sim)->onlooker;
  if (onlooker && station->name) onlooker->change_over(station->name, from, to, onlooker->context);
}

static void note_request(const des_object *object, uint32_t process) {
  des_recording *self = recording_of(object->sim);
  if (!self->onlooker || object->kind != &des_resource_kind || !object->name) return;
  if (!des_moves_ask(&self->moves, &self->allocator, process, object->name, object->sim->now))
    self->status = DES_ERROR_MEMORY;
}

static void note_end_of_process(des_sim *sim, uint32_t process) {
  des_moves_end_process(&recording_of(sim)->moves, process, sim->now);
}

/* The recorder's life */

des_recording *des_recorder_new(const des_allocator *allocator, const des_recording_options *options) {
  des_recording *self = des_allocate(allocator, 1, sizeof *self);
  if (self) *self = (des_recording){.allocator = *allocator, .options = *options};
  return self;
}

void des_recorder_add_onlooker(des_recording *recording, const des_onlooker *onlooker) {
  recording->onlooker = recording->moves.onlooker = onlooker;
}

static des_status always(des_sim *sim, void *context, bool *holds) {
  (void)sim;
  (void)context;
  *holds = true;
  return DES_OK;
}

des_status des_recorder_attach(des_sim *sim, des_recording *recording) {
  recording->observer = (des_observer){note_tally,     note_exit,       note_visit,   note_station_change,
                                       note_admission, note_changeover, note_request, note_end_of_process};
  sim->observer = &recording->observer;
  sim->triggers_made--; /* this one takes handle 0, so that the model's get the handles that they would without it */
  des_trigger trigger = {.predicate = always, .response = des_recorder_look, .is_internal = true};
  return des_trigger_add(sim, trigger, NULL);
}

des_status des_recorder_finish(des_sim *sim, void *unused) {
  (void)unused;
  des_recording *self = recording_of(sim);
  DES_TRY(read_gauges(sim, true));
  sim->observer = NULL;
  for (size_t i = 0; i < self->kept.count; i++) {
    watched *series = self->kept.items[i];
    series->timeline = (des_timeline){series->name, series->spans->items, series->spans->count, series->spans->width};
  }
  describe_histograms(self, sim->resets);
  return DES_OK;
}

void des_recorder_free(des_recording *recording) {
  if (!recording) return;
  des_allocator allocator = recording->allocator;
  for (size_t i = 0; i < recording->watched.count; i++) {
    watched *series = recording->watched.items[i];
    des_free(&allocator, series->spans);
    des_free(&allocator, series);
  }
  for (size_t i = 0; i < recording->counted.count; i++) free_counted(&allocator, recording->counted.items[i]);
  des_free(&allocator, recording->watched.items);
  des_free(&allocator, recording->kept.items);
  des_free(&allocator, recording->polled.items);
  des_free(&allocator, recording->changed.items);
  des_free(&allocator, recording->by_station.items);
  des_free(&allocator, recording->counted.items);
  des_names_free(&allocator, &recording->watched_names);
  des_names_free(&allocator, &recording->counted_names);
  des_free(&allocator, recording->moves.last_asked);
  des_free(&allocator, recording->name);
  des_free(&allocator, recording);
}

const des_timeline *des_recorder_timeline(const des_recording *recording, size_t index) {
  return index < recording->kept.count ? &((const watched *)recording->kept.items[index])->timeline : NULL;
}

const des_frequencies *des_recorder_histogram(const des_recording *recording, size_t index) {
  return index < recording->counted.count ? &((const counted *)recording->counted.items[index])->frequencies : NULL;
}

bool des_recorder_is_cut(const des_recording *recording) { return recording->is_cut; }
