#include "experiment/decision/swaps.h"

#include "experiment/decision/selection.h"
#include "random/stream.h"

enum { MOST_COARSE_VALUES = 30 };

static bool is_fine(const des_exploration *self, const des_climb *climb, size_t dimension) {
  size_t extent = des_space_extent(&self->experiment->space, dimension);
  return climb->strides[dimension].is_ordered && (extent == 0 || extent > MOST_COARSE_VALUES);
}

static bool is_coarse(const des_exploration *self, const des_climb *climb, size_t dimension) {
  return climb->strides[dimension].is_ordered && !is_fine(self, climb, dimension) &&
         des_space_extent(&self->experiment->space, dimension) > 1;
}

size_t des_points_for_swaps(const des_exploration *self, const des_climb *climb) {
  size_t coarse = 0, fine = 0;
  for (size_t i = 0; i < self->dimensions; i++) coarse += is_coarse(self, climb, i), fine += is_fine(self, climb, i);
  return DES_SWAPS * (coarse < fine ? coarse : fine) + (climb->has_pairs ? 0 : coarse * fine);
}

bool des_is_coarse_move(const des_exploration *self, const des_climb *climb, size_t to) {
  for (size_t i = 0; i < self->dimensions; i++)
    if (is_coarse(self, climb, i) && des_point_at(self, to)[i] != des_point_at(self, climb->centre)[i]) return true;
  return false;
}

static size_t sound_neighbour(const des_exploration *self, const des_climb *climb, size_t dimension) {
  for (size_t side = 2; side-- > 0;) {
    size_t point = climb->strides[dimension].neighbours[side];
    if (point != DES_NO_POINT && !des_flaw_of(self, point)) return point;
  }
  return DES_NO_POINT;
}

/* A step along each of two dimensions, and both at once. */
typedef struct corner {
  size_t coarse, fine, both;
} corner;

static des_status try_corner(des_exploration *self, des_climb *climb, size_t coarse, size_t fine, corner *found) {
  *found = (corner){DES_NO_POINT, DES_NO_POINT, DES_NO_POINT};
  if (!is_coarse(self, climb, coarse) || !is_fine(self, climb, fine)) return DES_OK;
  found->coarse = sound_neighbour(self, climb, coarse);
  found->fine = sound_neighbour(self, climb, fine);
  if (found->coarse == DES_NO_POINT || found->fine == DES_NO_POINT) return DES_OK;
  des_climb_to_centre(self, climb);
  climb->coordinates[coarse] = des_point_at(self, found->coarse)[coarse];
  climb->coordinates[fine] = des_point_at(self, found->fine)[fine];
  return des_climb_try(self, climb, &found->both);
}

des_status des_try_pairs(des_exploration *self, des_climb *climb) {
  corner unused;
  for (size_t i = 0; i < self->dimensions; i++)
    for (size_t j = 0; j < self->dimensions; j++) DES_TRY(try_corner(self, climb, i, j, &unused));
  return DES_OK;
}

static double change_between(const des_exploration *self, size_t from, size_t to, size_t criterion, uint64_t count) {
  des_evidence before = des_evidence_of(self, from, criterion), after = des_evidence_of(self, to, criterion);
  return before.column && after.column ? des_evidence_sample(&after, &before, count).mean : 0;
}

/* How much worse the fine step is, in tolerances, once the coarse one has been made. */
static double interaction_at(const des_exploration *self, const des_climb *climb, corner at) {
  double sum = 0;
  for (size_t i = 0; i < self->goal.count; i++) {
    double tolerance = i == DES_OBJECTIVE
                           ? des_tolerance_at(&self->experiment->plan, des_evidence_of(self, climb->centre, i).mean)
                           : self->goal.criteria[i].tolerance;
    double change = change_between(self, at.coarse, at.both, i, climb->replications) -
                    change_between(self, climb->centre, at.fine, i, climb->replications);
    if (tolerance > 0) sum += change / tolerance;
  }
  return sum;
}

/* The corners are all in by now, so trying them again only finds them. */
static des_status find_partner(des_exploration *self, des_climb *climb, size_t coarse) {
  size_t best = 0;
  double strongest = 0;
  for (size_t fine = 0; fine < self->dimensions; fine++) {
    corner at;
    DES_TRY(try_corner(self, climb, coarse, fine, &at));
    if (at.both == DES_NO_POINT || des_flaw_of(self, at.both)) continue;
    const double *centre = des_point_at(self, climb->centre);
    double range = fmax(1, (double)des_space_extent(&self->experiment->space, fine) - 1);
    double area =
        (des_point_at(self, at.both)[coarse] - centre[coarse]) * (des_point_at(self, at.both)[fine] - centre[fine]);
    double strength = interaction_at(self, climb, at) / (area / range);
    if (!(fabs(strength) > fmax(fabs(strongest), fabs(climb->strides[fine].interaction)))) continue;
    best = fine;
    strongest = strength;
  }
  if (!best) return DES_OK;
  climb->strides[best].partner = coarse;
  climb->strides[best].interaction = strongest;
  return DES_OK;
}

static des_status swap_along(des_exploration *self, des_climb *climb, size_t fine) {
  /* Shares of the range. Each turn shifts them, so that a few turns cover what lies between. */
  static const double amounts[DES_SWAPS / 2] = {0.06, 0.11, 0.17, 0.26};
  des_stride *stride = &climb->strides[fine];
  double extent = (double)des_space_extent(&self->experiment->space, fine),
         shift = 0.8 + 0.45 * des_uniform(self->stream);
  for (size_t i = 0; i < DES_SWAPS; i++) {
    double step = i % 2 ? 1 : -1, amount = shift * amounts[i / 2];
    des_climb_to_centre(self, climb);
    climb->coordinates[stride->partner] += step;
    climb->coordinates[fine] -= step * copysign(extent > 0 ? round(amount * extent) : amount, stride->interaction);
    DES_TRY(des_climb_try(self, climb, &stride->swaps[i]));
  }
  return DES_OK;
}

des_status des_try_swaps(des_exploration *self, des_climb *climb) {
  for (size_t i = 0; !climb->has_pairs && i < self->dimensions; i++) DES_TRY(find_partner(self, climb, i));
  climb->has_pairs = true;
  for (size_t i = 0; i < self->dimensions; i++)
    if (climb->strides[i].partner) DES_TRY(swap_along(self, climb, i));
  return DES_OK;
}
