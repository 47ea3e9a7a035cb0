#include "experiment/decision/climb.h"

#include <string.h>

#include "experiment/decision/proposals.h"
#include "experiment/decision/selection.h"
#include "experiment/decision/swaps.h"
#include "random/stream.h"

/* As a share of a real range. */
#define SMALLEST_STEP (1.0 / 1024)

static size_t extent_of(const des_exploration *self, size_t dimension) {
  return des_space_extent(&self->experiment->space, dimension);
}
static double range_of(const des_exploration *self, size_t dimension) {
  return extent_of(self, dimension) ? (double)extent_of(self, dimension) - 1 : 1;
}

static bool is_ordered(const des_exploration *self, size_t dimension) {
  if (dimension == 0) return false;
  const des_axis *axis = &self->experiment->space.axes[dimension - 1];
  size_t rises = 0;
  for (size_t i = 1; i < axis->count; i++) rises += axis->values[i].number > axis->values[i - 1].number;
  return des_is_numeric(axis->values[0].type) && (rises == 0 || rises == axis->count - 1);
}

static size_t neighbour_count(const des_exploration *self, size_t dimension, bool ordered) {
  size_t others = extent_of(self, dimension) ? extent_of(self, dimension) - 1 : 2,
         most = ordered ? 2 : DES_MOST_NEIGHBOURS;
  return others < most ? others : most;
}

size_t des_points_in_a_turn(const des_exploration *self) {
  size_t count = des_most_proposals(self);
  for (size_t i = 0; i < self->dimensions; i++) count += neighbour_count(self, i, is_ordered(self, i));
  return count;
}

static void resize(const des_exploration *self, des_stride *stride, size_t dimension, double size) {
  size = fmin(size, range_of(self, dimension) / 3);
  stride->size = extent_of(self, dimension) ? fmax(1, round(size)) : fmax(SMALLEST_STEP, size);
}

des_status des_climb_start(des_exploration *self, des_climb *climb, size_t from, uint64_t replications) {
  const des_allocator *allocator = self->experiment->allocator;
  des_climb_free(self, climb);
  *climb = (des_climb){.centre = from, .previous = from, .replications = replications};
  climb->strides = des_allocate(allocator, self->dimensions, sizeof *climb->strides);
  climb->coordinates = des_allocate(allocator, self->dimensions, sizeof *climb->coordinates);
  if (!climb->strides || !climb->coordinates) return DES_ERROR_MEMORY;
  for (size_t i = 0; i < self->dimensions; i++) {
    climb->strides[i].is_ordered = is_ordered(self, i);
    resize(self, &climb->strides[i], i, range_of(self, i) / 7);
  }
  return DES_OK;
}

void des_climb_free(des_exploration *self, des_climb *climb) {
  des_free(self->experiment->allocator, climb->strides);
  des_free(self->experiment->allocator, climb->coordinates);
  des_free(self->experiment->allocator, climb->tried.points);
}

des_status des_climb_try(des_exploration *self, des_climb *climb, size_t *point) {
  for (size_t i = 0; i < self->dimensions; i++)
    climb->coordinates[i] = fmin(range_of(self, i), fmax(0, climb->coordinates[i]));
  DES_TRY(des_point_find(self, climb->coordinates, point));
  if (*point == climb->centre) *point = DES_NO_POINT;
  if (*point != DES_NO_POINT) des_point_want(self, *point, climb->replications);
  return des_point_list_add(self, &climb->tried, *point);
}

void des_climb_to_centre(const des_exploration *self, des_climb *climb) {
  memcpy(climb->coordinates, des_point_at(self, climb->centre), self->dimensions * sizeof *climb->coordinates);
}

static des_status probe_along(des_exploration *self, des_climb *climb, size_t dimension) {
  des_stride *stride = &climb->strides[dimension];
  size_t extent = extent_of(self, dimension), count = stride->is_ordered ? 2 : neighbour_count(self, dimension, false);
  size_t first = !stride->is_ordered && count ? (size_t)des_uniform_below(self->stream, extent - 1) : 0;
  for (size_t i = 0; i < DES_MOST_NEIGHBOURS; i++) stride->neighbours[i] = DES_NO_POINT;
  for (size_t i = 0; i < count; i++) {
    des_climb_to_centre(self, climb);
    double *at = &climb->coordinates[dimension];
    if (stride->is_ordered)
      *at += i ? stride->size : -stride->size;
    else
      *at = (double)(((size_t)*at + 1 + (first + i) % (extent - 1)) % extent);
    DES_TRY(des_climb_try(self, climb, &stride->neighbours[i]));
  }
  return DES_OK;
}

/* Every point is judged from the centre, so where a constraint's level matters, the centre gets more. */
static uint64_t centre_share(const des_exploration *self) {
  return self->goal.count > 1 ? 1 + des_points_in_a_turn(self) / 4 : 1;
}

static uint64_t turn_cost(const des_exploration *self, bool is_polishing, uint64_t replications) {
  size_t points = des_points_in_a_turn(self) - (is_polishing ? des_most_proposals(self) - 1 : 0);
  return points * des_point_cost(self, replications) + centre_share(self) * replications;
}

static des_status probe(des_exploration *self, des_climb *climb) {
  climb->tried.count = 0;
  des_point_want(self, climb->centre, centre_share(self) * climb->replications);
  for (size_t i = 0; i < self->dimensions; i++) DES_TRY(probe_along(self, climb, i));
  return DES_OK;
}

des_standing des_climb_standing(const des_exploration *self, const des_climb *climb, size_t point, double margin) {
  if (des_flaw_of(self, point) || des_flaw_of(self, climb->centre)) return des_standing_of(self, point, 0);
  des_standing found = {0};
  for (size_t i = 0; i < self->goal.count; i++) {
    des_evidence own = des_evidence_of(self, point, i), centre = des_evidence_of(self, climb->centre, i);
    double value = own.mean;
    if (own.column && centre.column) {
      des_sample level = des_evidence_sample(&centre, NULL, UINT64_MAX);
      value = centre.mean + des_evidence_sample(&own, &centre, UINT64_MAX).mean;
      if (i != DES_OBJECTIVE && margin != 0 && level.count > 1) value += margin * des_sample_error(&level);
    }
    if (i == DES_OBJECTIVE)
      found.objective = value;
    else
      found.violation += des_violation(&self->goal.criteria[i], value);
  }
  return found;
}

/* Whether the step to a neighbour changes some criterion by more than chance would. `*blur` gets the largest error, in
 * tolerances, of a change that it cannot tell. */
static bool is_clear(const des_exploration *self, const des_climb *climb, size_t neighbour, double *blur) {
  if (neighbour == DES_NO_POINT) return false;
  if (des_flaw_of(self, neighbour) || des_flaw_of(self, climb->centre)) return true;
  bool any_clear = false, any_blurred = false;
  for (size_t i = 0; i < self->goal.count; i++) {
    des_evidence own = des_evidence_of(self, neighbour, i), centre = des_evidence_of(self, climb->centre, i);
    if (!own.column || !centre.column) continue;
    des_sample change = des_evidence_sample(&own, &centre, UINT64_MAX);
    double error = des_sample_error(&change);
    double tolerance =
        i == DES_OBJECTIVE ? des_tolerance_at(&self->experiment->plan, centre.mean) : self->goal.criteria[i].tolerance;
    bool is_noisy = error > 1e-9 * fabs(centre.mean), is_blurred = is_noisy && fabs(change.mean) < 2 * error;
    any_clear |= is_noisy && !is_blurred;
    any_blurred |= is_blurred && error > tolerance / 20;
    if (is_blurred) *blur = fmax(*blur, error / tolerance);
  }
  return any_clear || !any_blurred;
}

/* Returns whether every step is as small as is of any use. */
static bool adapt_steps(des_exploration *self, des_climb *climb, size_t best, double *blur) {
  bool are_least = true;
  for (size_t i = 0; i < self->dimensions; i++) {
    des_stride *stride = &climb->strides[i];
    bool any_clear = false;
    for (size_t j = 0; j < DES_MOST_NEIGHBOURS; j++) any_clear |= is_clear(self, climb, stride->neighbours[j], blur);
    if (!stride->is_ordered) continue;
    double moved = des_point_at(self, best)[i] - des_point_at(self, climb->centre)[i], before = stride->size;
    int heading = (moved > 0) - (moved < 0);
    bool is_blocked = stride->neighbours[0] == DES_NO_POINT && stride->neighbours[1] == DES_NO_POINT;
    if (fabs(moved) >= 0.99 * before && heading != -stride->heading)
      resize(self, stride, i, before * (heading == stride->heading ? 1.5 : 1));
    else if (any_clear || is_blocked)
      resize(self, stride, i, extent_of(self, i) ? floor(before / 2) : before / 2);
    stride->heading = heading;
    are_least &= stride->size >= before;
  }
  return are_least;
}

/* Whether a move gains something that matters, and that chance would not give. */
static bool is_progress(const des_exploration *self, const des_climb *climb, size_t best) {
  if (best == climb->centre) return false;
  des_standing from = des_climb_standing(self, climb, climb->centre, 0), to = des_climb_standing(self, climb, best, 0);
  if (from.flaw || des_climb_standing(self, climb, climb->centre, -2).violation > 0) return true;
  des_evidence own = des_evidence_of(self, best, DES_OBJECTIVE),
               centre = des_evidence_of(self, climb->centre, DES_OBJECTIVE);
  des_sample change = des_evidence_sample(&own, &centre, UINT64_MAX);
  return from.objective - to.objective >
         fmax(des_tolerance_at(&self->experiment->plan, from.objective) / 4, 2 * des_sample_error(&change));
}

/* The largest error, in tolerances, of a constraint that may lie on either side of its bound. */
static double blur_of_levels(const des_exploration *self, const des_climb *climb) {
  double blur = 0;
  for (size_t i = DES_FIRST_CONSTRAINT; i < self->goal.count; i++) {
    des_evidence centre = des_evidence_of(self, climb->centre, i);
    if (!centre.column) continue;
    des_sample level = des_evidence_sample(&centre, NULL, UINT64_MAX);
    double error = des_sample_error(&level);
    if (fabs(centre.mean - self->goal.criteria[i].bound) < 3 * error)
      blur = fmax(blur, error / self->goal.criteria[i].tolerance);
  }
  return blur;
}

static void move(des_exploration *self, des_climb *climb) {
  size_t best = climb->centre;
  des_standing best_standing = des_climb_standing(self, climb, best, 0);
  for (size_t i = 0; i < climb->tried.count; i++) {
    des_standing standing = des_climb_standing(self, climb, climb->tried.points[i], 0);
    if (!des_stands_before(standing, best_standing)) continue;
    best = climb->tried.points[i];
    best_standing = standing;
  }
  double blur = blur_of_levels(self, climb);
  bool has_gained = is_progress(self, climb, best), are_least = adapt_steps(self, climb, best, &blur);
  climb->coarse_rest = des_is_coarse_move(self, climb, best) ? climb->is_swapping : climb->coarse_rest + 1;
  climb->idle_turns = has_gained ? 0 : climb->idle_turns + 1;
  climb->has_converged = climb->idle_turns >= 2 && are_least && blur < 0.25;
  if (!has_gained && blur > 0) climb->replications += (climb->replications * 3 + 4) / 5;
  climb->previous = climb->centre;
  climb->centre = best;
}

bool des_climb_polish(const des_exploration *self, des_climb *climb, size_t from, uint64_t limit) {
  const double least_step = 0.01;
  uint64_t replications = climb->replications;
  while (des_spent(self) + turn_cost(self, true, replications + 1 + replications / 20) <= limit)
    replications += 1 + replications / 20;
  if (replications < 2 * climb->replications) return false;
  climb->centre = climb->previous = from;
  climb->replications = replications;
  climb->has_converged = false;
  climb->is_polishing = true;
  climb->idle_turns = climb->free_turns = 0;
  for (size_t i = 0; i < self->dimensions; i++)
    if (!extent_of(self, i)) climb->strides[i].size = fmax(climb->strides[i].size, least_step);
  return true;
}

static bool should_swap(const des_exploration *self, const des_climb *climb, uint64_t limit) {
  const unsigned most_fruitless_turns = 3;
  uint64_t cost = des_points_for_swaps(self, climb) * des_point_cost(self, climb->replications);
  return cost > 0 && climb->coarse_rest > 0 && climb->coarse_rest <= most_fruitless_turns &&
         !des_flaw_of(self, climb->centre) &&
         des_spent(self) + cost + turn_cost(self, climb->is_polishing, climb->replications) <= limit;
}

/* The rounds between a turn's first and its move. */
static des_status try_further(des_exploration *self, des_climb *climb) {
  switch (climb->stage++) {
  case DES_TO_PAIR: return climb->is_swapping && !climb->has_pairs ? des_try_pairs(self, climb) : DES_OK;
  case DES_TO_SWAP: return climb->is_swapping ? des_try_swaps(self, climb) : DES_OK;
  default: return des_try_proposals(self, climb);
  }
}

des_status des_climb_round(des_exploration *self, des_climb *climb, uint64_t limit) {
  const unsigned most_idle_turns = 30;
  for (uint64_t spent = des_spent(self); des_spent(self) == spent;) {
    if (climb->stage != DES_TO_PROBE && climb->stage != DES_TO_MOVE) {
      DES_TRY(try_further(self, climb));
      continue;
    }
    if (climb->stage == DES_TO_MOVE) {
      uint64_t had = climb->replications;
      move(self, climb);
      while (climb->replications > had && spent + turn_cost(self, climb->is_polishing, climb->replications) > limit)
        climb->replications--;
      climb->stage = DES_TO_PROBE;
    }
    climb->has_converged |= climb->idle_turns > most_idle_turns || ++climb->free_turns > most_idle_turns;
    if (climb->has_converged || spent + turn_cost(self, climb->is_polishing, climb->replications) > limit)
      return DES_OK;
    climb->is_swapping = should_swap(self, climb, limit);
    DES_TRY(probe(self, climb));
    climb->stage = DES_TO_PAIR;
  }
  climb->free_turns = 0;
  return DES_OK;
}
