#include "experiment/decision/decide.h"

#include <inttypes.h>
#include <string.h>

/* Numbered apart from those of the points tried, and from pilot runs. */
#define FIRST_FRESH 2000000001
enum {
  FEWEST_FRESH = 10,
  USUAL_FRESH = 50,
  MOST_FRESH = 2000,
  SEARCH_REPLICATIONS = 5,
  MOST_CLIMBS = 4,
  MOST_FINALISTS = 8
};

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most) {
  return value < least ? least : value > most ? most : value;
}

/* What must be left for the choice's fresh replications. */
static uint64_t reserve(const des_exploration *self) {
  return des_point_cost(self, clamp(self->budget / 20, FEWEST_FRESH, MOST_FRESH));
}

/* Constraints near their bounds take most of a selection's replications, so with them the search gets less. */
static uint64_t search_limit(const des_exploration *self) {
  return (self->budget - reserve(self)) / 20 *
         (self->goal.count > 1                              ? 13
          : isinf(des_space_size(&self->experiment->space)) ? 18
                                                            : 15);
}

static uint64_t least_budget(const des_exploration *self) {
  double size = des_space_size(&self->experiment->space);
  uint64_t each = des_point_cost(self, self->experiment->plan.replications), fresh = des_point_cost(self, FEWEST_FRESH);
  uint64_t to_search = 3 * des_points_in_a_turn(self) * des_point_cost(self, SEARCH_REPLICATIONS) + 2 * each + fresh;
  return (uint64_t)fmin((double)to_search, ceil(size * (double)each * 1.06) + (double)fresh);
}

/* The defaults if they are allowed, or else any point that is. */
static des_status find_first(des_exploration *self, double *coordinates, size_t *point) {
  const des_space *space = &self->experiment->space;
  bool is_small = des_space_size(space) <= DES_MAX_SCENARIOS;
  size_t tries = is_small ? (size_t)des_space_size(space) : DES_MAX_SCENARIOS;
  des_default_point(self, coordinates);
  DES_TRY(des_point_find(self, coordinates, point));
  for (size_t i = 0; *point == DES_NO_POINT && i < tries; i++) {
    if (is_small)
      des_space_point(space, i, coordinates);
    else
      des_random_point(self, coordinates);
    DES_TRY(des_point_find(self, coordinates, point));
  }
  if (*point != DES_NO_POINT) return DES_OK;
  return des_experiment_refuse(
      self->experiment, "the model's `allowed` is false for %s",
      is_small ? "every scenario that was asked for"
               : "its defaults, and for every scenario that was drawn at random; give it defaults that it allows");
}

des_status des_decider_start(des_exploration *self) {
  des_experiment *experiment = self->experiment;
  des_decider *decider = self->decider = des_allocate(experiment->allocator, 1, sizeof *decider);
  if (!decider || !(decider->coordinates = des_allocate(experiment->allocator, self->dimensions, sizeof(double))))
    return DES_ERROR_MEMORY;
  decider->choice = decider->fresh = decider->selection.leader = DES_NO_POINT;
  if (experiment->plan.budget && experiment->plan.budget < least_budget(self))
    return des_experiment_refuse(
        experiment, "a budget of %" PRIu64 " replications is too small to start; this decision needs at least %" PRIu64,
        experiment->plan.budget, least_budget(self));
  size_t first;
  DES_TRY(find_first(self, decider->coordinates, &first));
  des_point_want(self, first, SEARCH_REPLICATIONS);
  return des_point_list_add(self, &decider->design, first);
}

void des_decider_free(des_exploration *self) {
  des_decider *decider = self->decider;
  if (!decider) return;
  des_climb_free(self, &decider->climb);
  des_selection_clear(self, &decider->selection);
  des_free(self->experiment->allocator, decider->design.points);
  des_free(self->experiment->allocator, decider->summits.points);
  des_free(self->experiment->allocator, decider->coordinates);
  des_free(self->experiment->allocator, decider);
}

static des_status can_try_all(des_exploration *self, bool *can) {
  const des_space *space = &self->experiment->space;
  double size = des_space_size(space), each = (double)des_point_cost(self, self->experiment->plan.replications),
         allowed = 0;
  double left = (double)(self->budget - reserve(self)),
         search = (double)(3 * des_points_in_a_turn(self) * SEARCH_REPLICATIONS);
  /* With little left after their start, a search does better, unless it would try about as many. */
  double most = floor(fmax(left / 2, fmin(left, 2 * search)) / each);
  *can = size < DES_MAX_SCENARIOS;
  for (size_t i = 0; *can && size > most && (double)i < size; i++) {
    bool is_allowed;
    des_space_point(space, i, self->decider->coordinates);
    DES_TRY(des_point_is_allowed(self, self->decider->coordinates, &is_allowed));
    *can = (allowed += is_allowed) <= most;
  }
  return DES_OK;
}

static des_status start_selection(des_exploration *self, const des_point_list *points) {
  des_selection_clear(self, &self->decider->selection);
  for (size_t i = 0; i < points->count; i++)
    DES_TRY(des_selection_add(self, &self->decider->selection, points->points[i]));
  self->decider->stage = DES_SELECTING;
  return DES_OK;
}

static des_status spread(des_exploration *self) {
  des_decider *decider = self->decider;
  const des_space *space = &self->experiment->space;
  uint64_t each = des_point_cost(self, self->experiment->plan.replications);
  des_choose_budget(self, (uint64_t)fmin(40 * (double)(des_points_in_a_turn(self) * SEARCH_REPLICATIONS),
                                         20 * (double)each * des_space_size(space)) +
                              least_budget(self));
  DES_TRY(can_try_all(self, &decider->is_exhaustive));
  for (size_t i = 0, point; decider->is_exhaustive && (double)i < des_space_size(space); i++) {
    des_space_point(space, i, decider->coordinates);
    DES_TRY(des_point_find(self, decider->coordinates, &point));
    DES_TRY(des_point_list_add(self, &decider->design, point));
  }
  /* A design says much of a few dimensions, and little of many. */
  uint64_t share = search_limit(self) / (self->dimensions <= 4 ? 8 : 16) / des_point_cost(self, SEARCH_REPLICATIONS);
  if (!decider->is_exhaustive)
    DES_TRY(des_add_design(self, &decider->design, (size_t)clamp(share, 1, 100 * self->dimensions)));
  decider->race_replications = decider->is_exhaustive ? self->experiment->plan.replications : SEARCH_REPLICATIONS;
  decider->racers = decider->design.count;
  for (size_t i = 0; i < decider->racers; i++)
    des_point_want(self, decider->design.points[i], decider->race_replications);
  decider->stage = DES_DESIGNING;
  return DES_OK;
}

/* Keeps the better quarter of the design and triples their replications, until a few are left. */
static des_status race(des_exploration *self) {
  des_decider *decider = self->decider;
  des_point_list racers = {.points = decider->design.points, .count = decider->racers};
  DES_TRY(des_rank_points(self, &racers, decider->race_replications));
  decider->racers /= 4;
  decider->race_replications *= 3;
  if (decider->racers < 3) decider->stage = DES_CLIMBING;
  for (size_t i = 0; decider->racers >= 3 && i < decider->racers; i++)
    des_point_want(self, decider->design.points[i], decider->race_replications);
  return decider->racers < 3
             ? des_climb_start(self, &decider->climb, decider->design.points[decider->climbs++], SEARCH_REPLICATIONS)
             : DES_OK;
}

/* Of the points that have enough replications to be judged beside the climb's centre. */
static size_t best_at_margin(const des_exploration *self, const des_point_list *taken, double margin, bool only_new) {
  const des_climb *climb = &self->decider->climb;
  size_t best = DES_NO_POINT;
  des_standing best_standing = {0};
  for (size_t point = 0; point < des_point_count(self); point++) {
    bool is_passed_over = 3 * des_point_findings(self, point)->replications < climb->replications;
    for (size_t i = 0; only_new && i < taken->count; i++) is_passed_over |= taken->points[i] == point;
    if (is_passed_over) continue;
    des_standing standing = des_climb_standing(self, climb, point, margin);
    if (standing.flaw || (best != DES_NO_POINT && !des_stands_before(standing, best_standing))) continue;
    best = point;
    best_standing = standing;
  }
  return best;
}

/* Where the constraints' levels are uncertain, the finalists range from the bold to the safe. */
static des_status choose_finalists(des_exploration *self, des_point_list *finalists) {
  static const double margins[] = {0, 1, 2, 3, 6, -1, -2};
  const des_decider *decider = self->decider;
  for (size_t i = 0; i < decider->summits.count; i++)
    DES_TRY(des_point_list_add(self, finalists, decider->summits.points[i]));
  for (size_t i = 0; self->goal.count > 1 && i < DES_COUNT(margins); i++)
    DES_TRY(des_point_list_add(self, finalists, best_at_margin(self, finalists, margins[i], false)));
  for (size_t i = finalists->count; i < MOST_FINALISTS; i++)
    DES_TRY(des_point_list_add(self, finalists, best_at_margin(self, finalists, 0, true)));
  return start_selection(self, finalists);
}

/* A real value can always be placed better, so a budget that the user gave is used for that. */
static bool will_polish(const des_exploration *self) {
  return self->experiment->plan.budget && self->goal.count == 1 && isinf(des_space_size(&self->experiment->space)) &&
         !self->decider->climb.is_polishing;
}

static des_status climb_on(des_exploration *self) {
  des_decider *decider = self->decider;
  uint64_t spent = des_spent(self), limit = decider->later_limit ? decider->later_limit : search_limit(self);
  DES_TRY(des_climb_round(self, &decider->climb, limit));
  if (des_spent(self) > spent) return DES_OK;
  DES_TRY(des_point_list_add(self, &decider->summits, decider->climb.centre));
  /* Another hill may be higher. It is worth a look if what is left would pay for a climb like those so far. */
  bool can_pay =
      !decider->climb.is_polishing && spent + spent / decider->climbs < (will_polish(self) ? limit / 2 : limit);
  if (decider->climb.has_converged && can_pay && decider->climbs < MOST_CLIMBS &&
      decider->climbs < decider->design.count)
    return des_climb_start(self, &decider->climb, decider->design.points[decider->climbs++], SEARCH_REPLICATIONS);
  DES_TRY(des_rank_points(self, &decider->summits, 0));
  decider->climb.centre = decider->summits.points[0];
  if (will_polish(self) && des_climb_polish(self, &decider->climb, decider->climb.centre, limit)) {
    decider->summits.count = 0;
    return DES_OK;
  }
  des_point_list finalists = {0};
  des_status status = choose_finalists(self, &finalists);
  des_free(self->experiment->allocator, finalists.points);
  return status;
}

static size_t best_of_selection(const des_exploration *self) {
  const des_selection *selection = &self->decider->selection;
  size_t best = selection->leader;
  des_standing best_standing = {0};
  for (size_t i = 0; selection->leader == DES_NO_POINT && i < selection->count; i++) {
    if (selection->alive && selection->contenders[i].is_out) continue;
    des_standing standing = des_standing_of(self, selection->contenders[i].point, 0);
    if (best != DES_NO_POINT && !des_stands_before(standing, best_standing)) continue;
    best = selection->contenders[i].point;
    best_standing = standing;
  }
  return best;
}

size_t des_best_so_far(const des_exploration *self) {
  const des_decider *decider = self->decider;
  if (decider->choice != DES_NO_POINT) return decider->choice;
  size_t best = decider->stage == DES_SELECTING  ? best_of_selection(self)
                : decider->stage == DES_CLIMBING ? decider->climb.centre
                                                 : 0;
  for (size_t i = 0; decider->stage == DES_CLIMBING && i < decider->summits.count; i++)
    if (des_stands_before(des_standing_of(self, decider->summits.points[i], 0), des_standing_of(self, best, 0)))
      best = decider->summits.points[i];
  for (size_t point = 1; decider->stage < DES_CLIMBING && point < des_point_count(self); point++)
    if (des_stands_before(des_standing_of(self, point, 0), des_standing_of(self, best, 0))) best = point;
  return des_point_findings(self, best)->replications ? best : DES_NO_POINT;
}

static des_status confirm(des_exploration *self) {
  des_decider *decider = self->decider;
  decider->choice = best_of_selection(self);
  decider->stage = DES_CONFIRMING;
  uint64_t pilots = des_point_cost(self, 0), left = self->budget - des_spent(self) - pilots;
  uint64_t count = clamp(clamp(des_spent(self) / 20, USUAL_FRESH, MOST_FRESH), 2, left);
  memcpy(decider->coordinates, des_point_at(self, decider->choice), self->dimensions * sizeof(double));
  DES_TRY(des_point_add(self, decider->coordinates, FIRST_FRESH, &decider->fresh));
  des_findings *findings = des_point_findings(self, decider->fresh);
  findings->is_trial = findings->skips_probe = false;
  des_point_want(self, decider->fresh, count);
  self->experiment->jobs_allowed = 0;
  return DES_OK;
}

/* Of the finalists that were found infeasible but would have been worth having, the nearest to feasible. */
static size_t nearest_miss(const des_exploration *self) {
  const des_selection *selection = &self->decider->selection;
  double to_beat = des_standing_of(self, selection->leader, 0).objective, least = INFINITY;
  size_t nearest = DES_NO_POINT;
  for (const des_contender *next = selection->contenders; next < selection->contenders + selection->count; next++) {
    des_standing standing = des_standing_of(self, next->point, 0);
    if (next->feasibility != DES_INFEASIBLE || standing.flaw || standing.violation >= least ||
        !(standing.objective + des_tolerance_at(&self->experiment->plan, to_beat) < to_beat))
      continue;
    nearest = next->point;
    least = standing.violation;
  }
  return nearest;
}

/* A selection shows just where its finalists fall short, so a climb from there can mend that cheaply. */
static size_t point_to_mend(const des_exploration *self, uint64_t left) {
  const des_decider *decider = self->decider;
  if (decider->is_exhaustive || des_spent(self) <= decider->spent_at_retry) return DES_NO_POINT;
  if (!decider->selection.alive) return best_of_selection(self);
  return decider->selection.is_settled && !decider->spent_at_retry && left > self->budget / 8 ? nearest_miss(self)
                                                                                              : DES_NO_POINT;
}

static des_status select_on(des_exploration *self) {
  des_decider *decider = self->decider;
  uint64_t spent = des_spent(self), limit = self->budget - reserve(self);
  DES_TRY(des_selection_round(self, &decider->selection, limit));
  if (des_spent(self) > spent) return DES_OK;
  size_t nearest = point_to_mend(self, limit > spent ? limit - spent : 0);
  if (nearest == DES_NO_POINT) return confirm(self);
  decider->spent_at_retry = spent;
  decider->later_limit = limit > spent ? spent + (limit - spent) / 2 : spent;
  decider->summits.count = 0;
  DES_TRY(des_point_list_add(self, &decider->summits, decider->selection.leader));
  decider->climbs = MOST_CLIMBS;
  decider->stage = DES_CLIMBING;
  return des_climb_start(self, &decider->climb, nearest,
                         clamp(decider->climb.replications / 4, SEARCH_REPLICATIONS, UINT64_MAX));
}

static des_status advance(des_exploration *self) {
  des_decider *decider = self->decider;
  switch (decider->stage) {
  case DES_STARTING: return spread(self);
  case DES_DESIGNING:
    DES_TRY(des_check_points(self));
    decider->stage = DES_RACING;
    return decider->is_exhaustive ? start_selection(self, &decider->design) : DES_OK;
  case DES_RACING: return race(self);
  case DES_CLIMBING: return climb_on(self);
  case DES_SELECTING: return select_on(self);
  default:
    decider->stage = DES_DECIDED;
    return des_findings_close(self->experiment, des_point_findings(self, decider->fresh));
  }
}

static des_status next_round(des_experiment *experiment) {
  des_exploration *self = experiment->exploration;
  DES_TRY(des_meet_points(self));
  for (uint64_t spent = des_spent(self); des_spent(self) == spent && self->decider->stage != DES_DECIDED;)
    DES_TRY(advance(self));
  return DES_OK;
}

static bool decides(const des_plan *plan) { return des_plan_objective(plan) && !plan->is_recalled; }

const des_strategy des_decision_strategy = {.serves = decides, .next_round = next_round, .extends = true};
