#include "experiment/decision/surrogate.h"

#include <assert.h>
#include <string.h>

#include "experiment/decision/evidence.h"

/* Each pass over the pairs takes time quadratic in the dimensions. */
enum { MOST_EXCHANGES = 60 };

des_status des_surrogate_start(des_surrogate *model, const des_allocator *allocator, size_t dimensions,
                               size_t criteria) {
  size_t options = dimensions * DES_MOST_OPTIONS;
  *model = (des_surrogate){.dimensions = dimensions, .criteria = criteria};
  model->option_counts = des_allocate(allocator, 4 * dimensions, sizeof(size_t));
  model->coordinates = des_allocate(allocator, options * (3 + 2 * criteria) + 4 * criteria, sizeof(double));
  if (!model->option_counts || !model->coordinates) return DES_ERROR_MEMORY;
  model->reaches = model->coordinates + options;
  model->partners = model->option_counts + 3 * dimensions;
  model->companions = model->reaches + options;
  model->changes = model->companions + options;
  model->levels = model->changes + options * criteria;
  model->errors = model->levels + criteria;
  model->scratch = model->errors + criteria;
  return DES_OK;
}

void des_surrogate_free(des_surrogate *model, const des_allocator *allocator) {
  des_free(allocator, model->option_counts);
  des_free(allocator, model->coordinates);
}

double *des_surrogate_add_option(des_surrogate *model, size_t dimension, double coordinate, double reach) {
  assert(model->option_counts[dimension] < DES_MOST_OPTIONS);
  size_t at = dimension * DES_MOST_OPTIONS + model->option_counts[dimension]++;
  model->coordinates[at] = coordinate;
  model->reaches[at] = reach;
  model->companions[at] = NAN;
  return model->changes + at * model->criteria;
}

void des_surrogate_add_companion(des_surrogate *model, size_t dimension, size_t partner, double coordinate) {
  model->partners[dimension] = partner;
  model->companions[dimension * DES_MOST_OPTIONS + model->option_counts[dimension] - 1] = coordinate;
}

typedef struct solver {
  const des_surrogate *model;
  const des_criterion *criteria;
  double reach;
  double *totals, *changes; /* by criterion, for the present choice; and as the model's, but with caution */
  size_t *chosen;           /* an option for each dimension */
} solver;

/* A change of one dimension's option, numbered through all dimensions. */
typedef size_t move;
#define NO_MOVE SIZE_MAX

static move next_move(const solver *s, move after) {
  for (move at = after + 1; at < s->model->dimensions * DES_MOST_OPTIONS; at++) {
    size_t dimension = at / DES_MOST_OPTIONS, option = at % DES_MOST_OPTIONS;
    if (option < s->model->option_counts[dimension] && option != s->chosen[dimension] &&
        s->model->reaches[at] <= s->reach)
      return at;
  }
  return NO_MOVE;
}

static double effect(const solver *s, move made, size_t criterion) {
  if (made == NO_MOVE) return 0;
  size_t present = made - made % DES_MOST_OPTIONS + s->chosen[made / DES_MOST_OPTIONS];
  return s->changes[made * s->model->criteria + criterion] - s->changes[present * s->model->criteria + criterion];
}

/* It may stop counting once the violation passes `enough`. */
static double violation_after(const solver *s, move first, move second, double enough) {
  double violation = 0;
  for (size_t i = DES_FIRST_CONSTRAINT; i < s->model->criteria && violation <= enough; i++)
    violation += des_violation(&s->criteria[i], s->totals[i] + effect(s, first, i) + effect(s, second, i));
  return violation;
}

static des_standing standing(const solver *s) {
  return (des_standing){.violation = violation_after(s, NO_MOVE, NO_MOVE, INFINITY),
                        .objective = s->totals[DES_OBJECTIVE]};
}

static void make(solver *s, move made) {
  if (made == NO_MOVE) return;
  for (size_t i = 0; i < s->model->criteria; i++) s->totals[i] += effect(s, made, i);
  s->chosen[made / DES_MOST_OPTIONS] = made % DES_MOST_OPTIONS;
}

/* Buys the cheapest relief until the constraints are met, or nothing helps. */
static void repair(solver *s) {
  for (size_t turns = 0; turns < s->model->dimensions * DES_MOST_OPTIONS; turns++) {
    double violation = standing(s).violation, least_price = INFINITY;
    move best = NO_MOVE;
    for (move at = next_move(s, NO_MOVE); violation > 0 && at != NO_MOVE; at = next_move(s, at)) {
      double relief = violation - violation_after(s, at, NO_MOVE, violation),
             price = effect(s, at, DES_OBJECTIVE) / relief;
      if (!(relief > 1e-12 * violation) || price >= least_price) continue;
      least_price = price;
      best = at;
    }
    if (best == NO_MOVE) return;
    make(s, best);
  }
}

/* Makes the move, or pair of moves, that gains most and adds no violation. False if there is none. */
static bool exchange(solver *s, bool in_pairs) {
  double violation = standing(s).violation, gain = -1e-12 * fabs(s->totals[DES_OBJECTIVE]);
  move best[2] = {NO_MOVE, NO_MOVE};
  for (move first = next_move(s, NO_MOVE); first != NO_MOVE; first = next_move(s, first)) {
    double own = effect(s, first, DES_OBJECTIVE);
    if (!(own < 0)) continue;
    move second = NO_MOVE;
    do {
      double change = own + effect(s, second, DES_OBJECTIVE);
      if (change < gain && (second == NO_MOVE || second / DES_MOST_OPTIONS != first / DES_MOST_OPTIONS) &&
          violation_after(s, first, second, violation) <= violation) {
        gain = change;
        best[0] = first;
        best[1] = second;
      }
    } while (in_pairs && (second = next_move(s, second)) != NO_MOVE);
  }
  make(s, best[0]);
  make(s, best[1]);
  return best[0] != NO_MOVE;
}

static des_standing solve(solver *s, des_proposal how, bool from_cheapest) {
  const des_surrogate *model = s->model;
  memset(s->chosen, 0, model->dimensions * sizeof *s->chosen);
  for (size_t i = 0; i < model->criteria; i++)
    s->totals[i] = model->levels[i] + (i == DES_OBJECTIVE ? 0 : how.margin * model->errors[i]);
  for (move at = next_move(s, NO_MOVE); from_cheapest && at != NO_MOVE; at = next_move(s, at))
    if (effect(s, at, DES_OBJECTIVE) < 0) make(s, at);
  repair(s);
  for (size_t turns = 0; model->criteria > 1 && turns < MOST_EXCHANGES && (exchange(s, false) || exchange(s, true));)
    turns++;
  return standing(s);
}

void des_surrogate_propose(const des_surrogate *model, const des_criterion *criteria, des_proposal how,
                           double *coordinates) {
  solver s = {model,
              criteria,
              how.reach,
              model->scratch,
              model->scratch + model->criteria,
              model->option_counts + model->dimensions};
  for (size_t i = 0; i < model->dimensions * DES_MOST_OPTIONS * model->criteria; i++)
    s.changes[i] =
        model->changes[i] + (i % model->criteria == DES_OBJECTIVE ? 0 : how.caution * fabs(model->changes[i]));
  const size_t *best = s.chosen;
  des_standing from_cheapest = solve(&s, how, true);
  s.chosen += model->dimensions;
  if (model->criteria > 1 && des_stands_before(solve(&s, how, false), from_cheapest)) best = s.chosen;
  for (size_t i = 0; i < model->dimensions; i++) coordinates[i] = model->coordinates[i * DES_MOST_OPTIONS + best[i]];
  for (size_t i = 0; i < model->dimensions; i++) {
    double companion = model->companions[i * DES_MOST_OPTIONS + best[i]];
    if (!isnan(companion)) coordinates[model->partners[i]] = companion;
  }
}
