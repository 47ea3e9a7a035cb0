#include "cli/report/survey_state.h"

#include <string.h>

enum { FILM_ROOM = 60000 /* steps and moves, in a page */ };

static void add_name(survey *self, des_names *names, const char *name, void *item) {
  allocated(des_names_add(&self->allocator, names, name, item) ? item : NULL);
}

/* NULL if it is no place, or there is no room for it. */
static place *place_for(survey *self, const des_object *object, const double *capacity) {
  if (!capacity && strcmp(object->kind->noun, "queue") != 0) return NULL;
  place *found = des_names_find(&self->places_by_name, object->name);
  if (!found) {
    self->is_cut |= self->place_count == MOST_PLACES;
    if (self->is_cut) return NULL;
    found = &self->places[self->place_count++];
    *found = (place){text_copy(object->name), object->kind->noun,
                     .capacity = {.place = found, .course = course_new(self->duration)}};
    add_name(self, &self->places_by_name, found->name, found);
  }
  found->watched = capacity;
  return found;
}

static void *follow(const des_object *object, const double *capacity, const char *name, bool is_kept, void *context) {
  survey *self = context;
  place *owner = place_for(self, object, capacity);
  series *found = des_names_find(&self->series_by_name, name);
  bool is_plotted = is_kept && self->course_count < MOST_PLOTS;
  if (found || !(is_plotted || (owner && !self->film.is_over))) return found;
  found = *self->last_link = new_array(1, sizeof *found);
  *found = (series){text_copy(name), owner, .course = is_plotted ? course_new(self->duration) : NULL};
  if (owner && strcmp(name + strlen(owner->name), ".busy") == 0) owner->busy = found;
  self->last_link = &found->next;
  self->course_count += is_plotted;
  add_name(self, &self->series_by_name, found->name, found);
  return found;
}

static double after_warmup(const survey *self, double from, double to) {
  return fmax(0, to - fmax(from, self->warmup));
}

static void set_busy(const survey *self, place *changed, double time, double busy) {
  changed->worked += changed->busy_now * after_warmup(self, changed->busy_since, time);
  changed->busy_now = busy;
  changed->busy_since = time;
}

static void step(void *followed, double time, double value, void *context) {
  series *changed = followed;
  if (changed->course) course_step(changed->course, time, value);
  if (!changed->place) return;
  film_step(&((survey *)context)->film, &changed->track, time, value);
  if (changed == changed->place->busy) set_busy(context, changed->place, time, value);
}

static uint64_t resets_by_warmup(const survey *self) { return self->warmup > 0; }

static void count(const des_sim *sim, const char *name, const des_histogram *fixed, double value, void *context) {
  survey *self = context;
  if (sim->resets == resets_by_warmup(self)) pools_add(&self->pools, name, fixed, value);
}

/* SIZE_MAX for a place that found no room. */
static size_t index_of(const survey *self, const char *name) {
  if (!name) return OUTSIDE;
  const place *found = des_names_find(&self->places_by_name, name);
  return found ? (size_t)(found - self->places) : SIZE_MAX;
}

static size_t class_number(survey *self, const char *name) {
  if (!name) return 0;
  for (size_t i = 0; i < self->classes.count; i++)
    if (strcmp(self->classes.items[i], name) == 0) return i + 1;
  list_take(&self->classes, text_copy(name));
  return self->classes.count;
}

static void move(const des_move *made, void *context) {
  survey *self = context;
  size_t from = index_of(self, made->from), to = index_of(self, made->to);
  bool is_in_warmup = self->warmup > 0 && made->time <= self->warmup;
  if (from == SIZE_MAX || to == SIZE_MAX || (from == OUTSIDE && to == OUTSIDE) || is_in_warmup) return;
  flow **along = &self->flows[from][to][made->kind];
  if (!*along) *along = new_array(1, sizeof **along);
  (*along)->count++;
  if (!self->film.is_over) film_move(&self->film, &(*along)->track, made->time, class_number(self, made->job_class));
}

static void change_over(const char *station, double from, double to, void *context) {
  survey *self = context;
  place *found = des_names_find(&self->places_by_name, station);
  if (found) found->changed_over += after_warmup(self, from, to);
}

static void look(const des_sim *sim, void *context) {
  survey *self = context;
  self->now = sim->now;
  self->resets = sim->resets;
  for (place *next = self->places; next < self->places + self->place_count; next++) {
    if (!next->watched || *next->watched == next->count) continue;
    next->count = *next->watched;
    step(&next->capacity, sim->now, next->count, self);
  }
}

survey *survey_new(double warmup, double duration, size_t sharers) {
  survey *self = new_array(1, sizeof *self);
  self->onlooker = (des_onlooker){follow, step, count, move, change_over, look, self};
  self->allocator = des_allocator_or_default(NULL);
  self->warmup = warmup;
  self->duration = duration;
  self->shortest = INFINITY;
  self->last_link = &self->first_series;
  self->film = film_start(warmup, FILM_ROOM / sharers);
  return self;
}

const des_onlooker *survey_onlooker(survey *self) { return &self->onlooker; }

void survey_end_replication(survey *self) {
  for (series *next = self->first_series; next; next = next->next)
    if (next->course) course_end_replication(next->course, self->now);
  for (place *next = self->places; next < self->places + self->place_count; next++) {
    course_end_replication(next->capacity.course, self->now);
    set_busy(self, next, self->now, 0);
    next->watched = NULL;
    next->count = 0;
  }
  film_end(&self->film, self->now);
  self->replications++;
  self->shortest = fmin(self->shortest, self->now);
  self->observed += fmax(0, self->now - self->warmup);
  self->resets_itself |= self->resets != resets_by_warmup(self);
}

static void free_contents(series *old) {
  free(old->name);
  free(old->course);
  free(old->track.entries);
}

void survey_free(survey *self) {
  if (!self) return;
  for (series *old = self->first_series, *next; old; old = next) {
    next = old->next;
    free_contents(old);
    free(old);
  }
  for (size_t i = 0; i < self->place_count; i++) {
    free(self->places[i].name);
    free_contents(&self->places[i].capacity);
  }
  for (size_t from = 0; from <= OUTSIDE; from++)
    for (size_t to = 0; to <= OUTSIDE; to++)
      for (des_move_kind kind = 0; kind < DES_MOVE_KINDS; kind++) {
        flow *old = self->flows[from][to][kind];
        if (old) free(old->track.entries);
        free(old);
      }
  des_names_free(&self->allocator, &self->places_by_name);
  des_names_free(&self->allocator, &self->series_by_name);
  list_free(&self->classes);
  pools_free(&self->pools);
  free(self);
}
