/* A survey, for the page. */
#include "cli/output/figures.h"
#include "cli/report/estimates.h"
#include "cli/report/survey_state.h"

#include <string.h>

/* Takes the name over. */
static json_t *result_named(const results *found, size_t scenario, char *name) {
  json_t *result = estimate_of(found, des_summary_find(found->summary, scenario, name));
  free(name);
  return result;
}

static json_t *tracks_of(const survey *self, const place *owner) {
  json_t *tracks = json_array();
  for (const series *next = self->first_series; next; next = next->next)
    if (next->place == owner)
      append(tracks,
             json_pack("[oo]", text(next->name + strlen(owner->name) + 1), film_track_data(&self->film, &next->track)));
  return tracks;
}

/* The share of a resource that each station uses. */
static json_t *users_of(const survey *self, const place *resource, const results *found, size_t scenario) {
  json_t *users = json_array();
  for (size_t i = 0; strcmp(resource->kind, "resource") == 0 && i < self->place_count; i++) {
    json_t *share =
        result_named(found, scenario, text_format("%s.%s.utilization", resource->name, self->places[i].name));
    if (!json_is_null(share)) append(users, json_pack("{so so}", "place", number((double)i), "share", share));
  }
  return users;
}

static json_t *place_data(const survey *self, const place *shown, const results *found, size_t scenario) {
  static const char *const measures[] = {"utilization", "blocked", "down", "wait", "length"};
  json_t *made = json_pack("{so so so}", "name", text(shown->name), "label", taken_text(label_of(found, shown->name)),
                           "kind", text(shown->kind));
  for (size_t i = 0; i < COUNT_OF(measures); i++)
    set(made, measures[i], result_named(found, scenario, text_format("%s.%s", shown->name, measures[i])));
  set(made, "changingShare", number(shown->worked > 0 ? shown->changed_over / shown->worked : 0));
  set(made, "users", users_of(self, shown, found, scenario));
  set(made, "tracks", tracks_of(self, shown));
  set(made, "capacityTrack", film_track_data(&self->film, &shown->capacity.track));
  set(made, "capacityCourse", course_data(shown->capacity.course, self->replications, self->shortest));
  return made;
}

static json_t *end_of_flow(size_t index) { return index == OUTSIDE ? json_null() : number((double)index); }

static json_t *flows_of(const survey *self) {
  static const char *const kinds[] = {
      [DES_MOVE_SERVED] = "served", [DES_MOVE_UNSERVED] = "unserved", [DES_MOVE_JOINED] = "joined"};
  json_t *flows = json_array();
  for (size_t from = 0; from <= OUTSIDE; from++)
    for (size_t to = 0; to <= OUTSIDE; to++)
      for (des_move_kind kind = 0; kind < DES_MOVE_KINDS; kind++) {
        const flow *next = self->flows[from][to][kind];
        if (next)
          append(flows, json_pack("{so so so so so}", "from", end_of_flow(from), "to", end_of_flow(to), "kind",
                                  text(kinds[kind]), "rate", number(next->count / self->observed), "moves",
                                  film_track_data(&self->film, &next->track)));
      }
  return flows;
}

json_t *survey_data(const survey *self, const results *found, size_t scenario) {
  json_t *places = json_array(), *courses = json_array(), *classes = json_array();
  for (size_t i = 0; i < self->place_count; i++) append(places, place_data(self, &self->places[i], found, scenario));
  for (const series *next = self->first_series; next; next = next->next)
    if (next->course)
      append(courses,
             json_pack("[oo]", text(next->name), course_data(next->course, self->replications, self->shortest)));
  for (size_t i = 0; i < self->classes.count; i++) append(classes, text(self->classes.items[i]));
  json_t *made =
      json_pack("{so so so sb}", "places", places, "flows", flows_of(self), "courses", courses, "cut", self->is_cut);
  set(made, "replications", number((double)self->replications));
  set(made, "histograms", self->resets_itself ? json_null() : pools_data(&self->pools));
  set(made, "film",
      json_pack("{so so so sb}", "from", number(self->film.from), "to", number(self->film.to), "classes", classes,
                "cut", self->film.is_cut));
  return made;
}
