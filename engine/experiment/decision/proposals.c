#include "experiment/decision/proposals.h"

#include "experiment/decision/surrogate.h"
#include "random/stream.h"

/* The first few serve where there is no constraint. The later ones hedge against the surrogate's error, and give the
 * final selection some points on each side of a bound. */
static const des_proposal proposals[] = {{.reach = 1},
                                         {.reach = 2},
                                         {.reach = 0.5},
                                         {.reach = 1, .caution = 0.1, .margin = 0.5},
                                         {.reach = 1, .caution = 0.3},
                                         {.reach = 1, .margin = 2},
                                         {.reach = 1, .margin = -1}};
enum { UNCONSTRAINED_PROPOSALS = 3, DIAGONALS = 2 };

static size_t proposal_count(const des_exploration *self) {
  return self->goal.count > 1 ? DES_COUNT(proposals) : UNCONSTRAINED_PROPOSALS;
}

/* The dimension of the rows is always there. */
static bool has_diagonals(const des_exploration *self) { return self->dimensions > 2; }

size_t des_most_proposals(const des_exploration *self) {
  return has_diagonals(self) ? proposal_count(self) + 1 + DIAGONALS : proposal_count(self);
}

/* What the step to a neighbour does to a criterion; NaN if that is unknown. From an unstable centre, the only aim is a
 * smaller backlog. */
static double change_at(const des_exploration *self, const des_climb *climb, size_t neighbour, size_t criterion) {
  if (neighbour == DES_NO_POINT) return NAN;
  des_flaw flaw = des_flaw_of(self, neighbour);
  if (des_flaw_of(self, climb->centre)) {
    if (flaw > DES_UNSTABLE) return NAN;
    return des_growing_backlog(self->experiment, des_point_findings(self, neighbour)) -
           des_growing_backlog(self->experiment, des_point_findings(self, climb->centre));
  }
  des_evidence own = des_evidence_of(self, neighbour, criterion),
               centre = des_evidence_of(self, climb->centre, criterion);
  if (flaw || !own.column) return flaw || centre.column ? NAN : 0;
  return centre.column ? des_evidence_sample(&own, &centre, UINT64_MAX).mean : 0;
}

/* Fills `changes` for each criterion, and returns how far the neighbour lies; 0 if it is of no use. */
static double read_neighbour(const des_exploration *self, const des_climb *climb, size_t dimension, size_t neighbour,
                             size_t criteria, double *changes) {
  for (size_t i = 0; i < criteria; i++)
    if (!isfinite(changes[i] = change_at(self, climb, neighbour, i))) return 0;
  return des_point_at(self, neighbour)[dimension] - des_point_at(self, climb->centre)[dimension];
}

/* Between a step each way, by the parabola through the three; beyond them, or with only one, by a straight line. A wait
 * falls ever more slowly as staff are added, and a parabola would have it rise again, so the curve stays between the
 * values at its ends wherever all three are in order. */
static double interpolate(double offset, const double offsets[2], double below, double above) {
  size_t side = offset > 0;
  double end = side ? above : below, other = side ? below : above, share = offset / offsets[side];
  if (offsets[!side] == 0 || share >= 1) return end * share;
  double slope = end / offsets[side], bend = (slope - other / offsets[!side]) / (offsets[side] - offsets[!side]);
  double value = offset * (slope + bend * (offset - offsets[side]));
  bool is_lopsided = end * other < 0 && fabs(other) > 3 * fabs(end);
  return is_lopsided ? end * (1 - (1 - share) * (1 - share)) : value;
}

static void add_ordered(const des_exploration *self, const des_climb *climb, des_surrogate *model, size_t dimension) {
  static const double shares[] = {1, 0.75, 0.5, 0.25, 0.1, 2};
  double *below = model->scratch, *above = below + model->criteria,
         centre = des_point_at(self, climb->centre)[dimension];
  const double offsets[2] = {
      read_neighbour(self, climb, dimension, climb->strides[dimension].neighbours[0], model->criteria, below),
      read_neighbour(self, climb, dimension, climb->strides[dimension].neighbours[1], model->criteria, above)};
  size_t extent = des_space_extent(&self->experiment->space, dimension);
  for (size_t side = 0; side < 2; side++) {
    double last = 0;
    for (size_t i = 0; offsets[side] != 0 && i < DES_COUNT(shares); i++) {
      double offset = extent ? round(shares[i] * offsets[side]) : shares[i] * offsets[side];
      if (offset == 0 || offset == last || centre + offset < 0 || centre + offset > (extent ? (double)extent - 1 : 1))
        continue;
      double *changes = des_surrogate_add_option(model, dimension, centre + offset, fabs(offset / offsets[side]));
      for (size_t c = 0; c < model->criteria; c++) changes[c] = interpolate(offset, offsets, below[c], above[c]);
      last = offset;
    }
  }
  /* With a single criterion and a hollow between the steps, its bottom is known. */
  double bend = (above[0] / offsets[1] - below[0] / offsets[0]) / (offsets[1] - offsets[0]);
  if (extent || model->criteria > 1 || offsets[0] == 0 || offsets[1] == 0 || !(bend > 0)) return;
  double bottom = (offsets[1] - above[0] / offsets[1] / bend) / 2;
  if (!(bottom > offsets[0] && bottom < offsets[1])) return;
  model->option_counts[dimension] = 1;
  *des_surrogate_add_option(model, dimension, centre + bottom, 0) = -bend * bottom * bottom;
}

/* An option that goes just to a point that was tried; false if it is of no use. */
static bool add_point(const des_exploration *self, const des_climb *climb, des_surrogate *model, size_t dimension,
                      size_t point) {
  if (read_neighbour(self, climb, dimension, point, model->criteria, model->scratch) == 0) return false;
  double *changes = des_surrogate_add_option(model, dimension, des_point_at(self, point)[dimension], 1);
  for (size_t c = 0; c < model->criteria; c++) changes[c] = model->scratch[c];
  return true;
}

static void add_choices(const des_exploration *self, const des_climb *climb, des_surrogate *model, size_t dimension) {
  for (size_t i = 0; i < DES_MOST_NEIGHBOURS; i++)
    add_point(self, climb, model, dimension, climb->strides[dimension].neighbours[i]);
}

static void add_swaps(const des_exploration *self, const des_climb *climb, des_surrogate *model, size_t dimension) {
  const des_stride *stride = &climb->strides[dimension];
  model->option_counts[stride->partner] = 1;
  for (size_t i = 0; i < DES_SWAPS; i++)
    if (add_point(self, climb, model, dimension, stride->swaps[i]))
      des_surrogate_add_companion(model, dimension, stride->partner,
                                  des_point_at(self, stride->swaps[i])[stride->partner]);
}

static void fit(const des_exploration *self, const des_climb *climb, des_surrogate *model) {
  for (size_t i = 0; !des_flaw_of(self, climb->centre) && i < model->criteria; i++) {
    des_evidence centre = des_evidence_of(self, climb->centre, i);
    des_sample level = centre.column ? des_evidence_sample(&centre, NULL, UINT64_MAX) : (des_sample){0};
    model->levels[i] = centre.column ? centre.mean : self->goal.criteria[i].bound;
    model->errors[i] = level.count > 1 ? des_sample_error(&level) : 0;
  }
  for (size_t i = 0; i < self->dimensions; i++) {
    des_surrogate_add_option(model, i, des_point_at(self, climb->centre)[i], 0);
    (climb->strides[i].is_ordered ? add_ordered : add_choices)(self, climb, model, i);
  }
  for (size_t i = 0; climb->is_swapping && i < self->dimensions; i++)
    if (climb->strides[i].partner) add_swaps(self, climb, model, i);
}

static des_status try_surrogate(des_exploration *self, des_climb *climb, des_surrogate *model) {
  size_t point;
  DES_TRY(des_surrogate_start(model, self->experiment->allocator, self->dimensions,
                              des_flaw_of(self, climb->centre) ? 1 : self->goal.count));
  fit(self, climb, model);
  for (size_t i = 0; i < (climb->is_polishing ? 1 : proposal_count(self)); i++) {
    des_surrogate_propose(model, self->goal.criteria, proposals[i], climb->coordinates);
    DES_TRY(des_climb_try(self, climb, &point));
  }
  return DES_OK;
}

/* The surrogate knows nothing of how dimensions act together. So also go on as the centre last moved, which follows a
 * valley, and step two dimensions at once, which finds one, and gets along a bound that `allowed` sets. */
static des_status try_diagonals(des_exploration *self, des_climb *climb) {
  enum { MOST_TRIES = 50 };
  size_t point;
  des_climb_to_centre(self, climb);
  for (size_t i = 0; i < self->dimensions; i++)
    if (climb->strides[i].is_ordered)
      climb->coordinates[i] += climb->coordinates[i] - des_point_at(self, climb->previous)[i];
  DES_TRY(des_climb_try(self, climb, &point));
  for (size_t tries = 0; tries < MOST_TRIES && climb->tried.count < des_points_in_a_turn(self); tries++) {
    des_climb_to_centre(self, climb);
    for (size_t turn = 0; turn < 2; turn++) {
      size_t dimension = 1 + (size_t)des_uniform_below(self->stream, self->dimensions - 1);
      const des_stride *stride = &climb->strides[dimension];
      if (stride->is_ordered)
        climb->coordinates[dimension] += des_uniform(self->stream) < 0.5 ? stride->size : -stride->size;
    }
    DES_TRY(des_climb_try(self, climb, &point));
  }
  return DES_OK;
}

des_status des_try_proposals(des_exploration *self, des_climb *climb) {
  des_surrogate model;
  des_status status = try_surrogate(self, climb, &model);
  des_surrogate_free(&model, self->experiment->allocator);
  return status == DES_OK && has_diagonals(self) && !climb->is_polishing ? try_diagonals(self, climb) : status;
}
