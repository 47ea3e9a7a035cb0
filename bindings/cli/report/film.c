#include "cli/report/film.h"

film film_start(double from, size_t room) { return (film){.from = from, .to = from, .latest = from, .room = room}; }

static void add(film *self, film_track *track, film_entry entry) {
  if (entry.time > self->latest) self->to = self->latest;
  self->latest = entry.time;
  if (!self->room) {
    self->is_over = self->is_cut = true;
    return;
  }
  if (track->count == track->capacity) {
    track->capacity = 2 * track->capacity + 16;
    track->entries = allocated(reallocarray(track->entries, track->capacity, sizeof *track->entries));
  }
  track->entries[track->count++] = entry;
  self->room--;
}

void film_step(film *self, film_track *track, double time, double value) {
  if (self->is_over) return;
  if (time <= self->from)
    track->initial = value;
  else if (track->count && track->entries[track->count - 1].time == time)
    track->entries[track->count - 1].value = value;
  else
    add(self, track, (film_entry){time, value});
}

void film_move(film *self, film_track *track, double time, size_t job_class) {
  if (!self->is_over && time > self->from) add(self, track, (film_entry){time, (double)job_class});
}

void film_end(film *self, double time) {
  if (self->is_over) return;
  self->from = fmin(self->from, time);
  self->to = time;
  self->is_over = true;
}

json_t *film_track_data(const film *self, const film_track *track) {
  json_t *times = json_array(), *values = json_array();
  for (size_t i = 0; i < track->count && track->entries[i].time <= self->to; i++) {
    append(times, number(track->entries[i].time));
    append(values, number(track->entries[i].value));
  }
  return json_pack("{so so so}", "initial", number(track->initial), "times", times, "values", values);
}
