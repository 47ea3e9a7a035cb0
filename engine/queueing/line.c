/* The treap: a binary tree whose order from left to right is that of the list, and in which no place has a smaller
 * random weight than its parent, which keeps it about log n deep. Each place knows the size of its subtree, so the
 * n-th can be found. Rotations restore the order of weights after a place is added, and before one is removed. */
#include "queueing/line.h"

enum { LEFT, RIGHT, SHORT_LINE = 8 };

static uint32_t size_of(const des_place *place) { return place ? place->size : 0; }

DES_MAYBE_UNUSED static bool is_sound(const des_place *place) {
  for (int side = LEFT; side <= RIGHT; side++) {
    const des_place *child = place->children[side];
    if (child && (child->parent != place || child->weight < place->weight)) return false;
  }
  return place->size == 1 + size_of(place->children[LEFT]) + size_of(place->children[RIGHT]);
}

static des_place **link_to(des_line *line, const des_place *place) {
  return place->parent ? &place->parent->children[place->parent->children[RIGHT] == place] : &line->root;
}

static void rotate_up(des_line *line, des_place *place) {
  des_place *parent = place->parent;
  int side = parent->children[RIGHT] == place;
  des_place *inner = place->children[!side];
  *link_to(line, parent) = place;
  place->parent = parent->parent;
  place->children[!side] = parent;
  parent->parent = place;
  parent->children[side] = inner;
  if (inner) inner->parent = parent;
  place->size = parent->size;
  parent->size = 1 + size_of(parent->children[LEFT]) + size_of(parent->children[RIGHT]);
}

/* The place is in the list already, beside one that is in the treap, unless the treap is empty. */
static void add_to_treap(des_line *line, des_place *place) {
  uint64_t mixed = ++line->weights_drawn * UINT64_C(0x9e3779b97f4a7c15);
  place->weight = (uint32_t)((mixed ^ mixed >> 29) * UINT64_C(0xbf58476d1ce4e5b9) >> 32);
  place->size = 1;
  place->children[LEFT] = place->children[RIGHT] = place->parent = NULL;
  if (!line->root) {
    line->root = place;
    return;
  }
  bool hangs_right = size_of(place->previous) && !place->previous->children[RIGHT];
  place->parent = hangs_right ? place->previous : place->next;
  place->parent->children[hangs_right] = place;
  for (des_place *above = place->parent; above; above = above->parent) above->size++;
  while (place->parent && place->weight < place->parent->weight) rotate_up(line, place);
  assert(is_sound(place) && (!place->parent || is_sound(place->parent)));
}

void des_line_unindex(des_line *line, des_place *place) {
  assert(is_sound(place));
  des_place **children = place->children;
  while (children[LEFT] && children[RIGHT]) rotate_up(line, children[children[RIGHT]->weight < children[LEFT]->weight]);
  des_place *child = children[LEFT] ? children[LEFT] : children[RIGHT];
  *link_to(line, place) = child;
  if (child) child->parent = place->parent;
  for (des_place *above = place->parent; above; above = above->parent) above->size--;
  assert(!place->parent || is_sound(place->parent));
}

static des_place *outermost(des_place *place, int side) {
  while (place->children[side]) place = place->children[side];
  return place;
}

/* Whether the line is searched by its treap, which then covers all of it. */
static bool index_if_long(des_line *line) {
  if (!line->root && line->count <= SHORT_LINE) return false;
  if (!line->root) add_to_treap(line, line->first);
  if (line->root->size == line->count) return true;
  for (des_place *place = outermost(line->root, LEFT)->previous; place; place = place->previous)
    add_to_treap(line, place);
  for (des_place *place = outermost(line->root, RIGHT)->next; place; place = place->next) add_to_treap(line, place);
  assert(line->root->size == line->count);
  return true;
}

DES_INLINE des_status search(des_line *line, des_line_test test, void *context, des_place **successor) {
  bool goes_before = false, by_treap = index_if_long(line);
  *successor = NULL;
  for (des_place *place = by_treap ? line->root : line->last; place;) {
    DES_TRY(test(place, context, &goes_before));
    if (goes_before) *successor = place;
    place = by_treap ? place->children[!goes_before] : goes_before ? place->previous : NULL;
  }
  return DES_OK;
}

des_status des_line_search(des_line *line, des_line_test test, void *context, des_place **successor) {
  return search(line, test, context, successor);
}

void des_line_insert(des_line *line, des_place *place, des_place *successor) {
  if (!successor) {
    des_line_append(line, place);
    return;
  }
  place->next = successor;
  place->previous = successor->previous;
  place->size = 0;
  *(successor->previous ? &successor->previous->next : &line->first) = place;
  successor->previous = place;
  line->count++;
  if (size_of(place->previous) && successor->size) add_to_treap(line, place);
}

static des_status is_worse(const des_place *place, void *priority, bool *goes_before) {
  *goes_before = place->priority > *(double *)priority;
  return DES_OK;
}

static des_status is_no_better(const des_place *place, void *priority, bool *goes_before) {
  *goes_before = place->priority >= *(double *)priority;
  return DES_OK;
}

void des_line_join_slowly(des_line *line, des_place *place) {
  des_place *successor = line->first;
  if (!des_line_would_lead(line, place->priority)) search(line, is_worse, &place->priority, &successor);
  des_line_insert(line, place, successor);
}

void des_line_join_ahead(des_line *line, des_place *place) {
  des_place *successor = line->first;
  if (successor && successor->priority < place->priority) search(line, is_no_better, &place->priority, &successor);
  des_line_insert(line, place, successor);
}

static des_place *pick_by_treap(const des_line *line, double fraction) {
  uint32_t best = 0;
  for (const des_place *place = line->root; place;) {
    bool is_best = place->priority == line->first->priority;
    if (is_best) best += size_of(place->children[LEFT]) + 1;
    place = place->children[is_best];
  }
  uint32_t rank = (uint32_t)(fraction * best);
  des_place *place = line->root;
  while (place && rank != size_of(place->children[LEFT])) {
    bool goes_right = rank > size_of(place->children[LEFT]);
    if (goes_right) rank -= size_of(place->children[LEFT]) + 1;
    place = place->children[goes_right];
  }
  return place;
}

des_place *des_line_pick(des_line *line, double fraction) {
  if (index_if_long(line)) return pick_by_treap(line, fraction);
  des_place *best[SHORT_LINE] = {NULL};
  size_t count = 0;
  for (des_place *place = line->first; place && place->priority == line->first->priority; place = place->next)
    best[count++] = place;
  return best[(size_t)(fraction * (double)count)];
}
