/* The one waiting line, under queues, resources, containers and stations. A zeroed line is empty.
 *
 * It is a list, and most lines are only ever joined at an end. The first search of a long one lays a treap over the
 * list, so that joining in the middle, leaving and picking at random all cost O(log n). Places that join at an end stay
 * out of the treap until the next search: those in it always form one run of the list. */
#ifndef DES_QUEUEING_LINE_H
#define DES_QUEUEING_LINE_H

#include <desrun/engine/sim.h>

#include "core/compiler.h"

typedef struct des_place {
  struct des_place *next, *previous;
  double priority, since;
  uint32_t size, weight; /* of its subtree, 0 outside the treap; and its random rank */
  struct des_place *parent, *children[2];
} des_place;

typedef struct des_line {
  des_place *first, *last, *root;
  uint32_t count, weights_drawn;
} des_line;

void des_line_unindex(des_line *line, des_place *place);

/* Whether a newcomer goes before `place`. Once true along the line, it must stay true. */
typedef des_status (*des_line_test)(const des_place *place, void *context, bool *goes_before);

/* Finds the first place that the newcomer goes before; NULL for none. It stops, touching nothing, if `test` fails. */
des_status des_line_search(des_line *line, des_line_test test, void *context, des_place **successor);

/* Before `successor`, or last if that is NULL. */
void des_line_insert(des_line *line, des_place *place, des_place *successor);

/* By its priority: behind its equals, or ahead of them. */
void des_line_join_slowly(des_line *line, des_place *place);
void des_line_join_ahead(des_line *line, des_place *place);

/* One of those with the best priority, by a fraction in [0, 1). The line must not be empty. */
des_place *des_line_pick(des_line *line, double fraction);

DES_INLINE void des_line_append(des_line *line, des_place *place) {
  place->next = NULL;
  place->previous = line->last;
  place->size = 0;
  *(line->last ? &line->last->next : &line->first) = place;
  line->last = place;
  line->count++;
}

DES_INLINE void des_line_join(des_line *line, des_place *place) {
  if (DES_UNLIKELY(line->last && place->priority < line->last->priority))
    des_line_join_slowly(line, place);
  else
    des_line_append(line, place);
}

DES_INLINE void des_line_leave(des_line *line, des_place *place) {
  assert(line->count > 0 && (place->previous ? place->previous->next : line->first) == place);
  assert((place->next ? place->next->previous : line->last) == place);
  if (DES_UNLIKELY(place->size)) des_line_unindex(line, place);
  *(place->previous ? &place->previous->next : &line->first) = place->next;
  *(place->next ? &place->next->previous : &line->last) = place->previous;
  line->count--;
}

/* Whether a newcomer of this priority would stand first. */
DES_INLINE bool des_line_would_lead(const des_line *line, double priority) {
  return !line->first || priority < line->first->priority;
}

#endif
