/* The search is Nelder and Mead's, which needs no slopes: the likelihood has corners wherever a law's end passes an
 * observation. A simplex can flatten before it reaches the peak, so it is started afresh until that gains nothing. */
#include "stats/likelihood.h"

#include <math.h>

#include "core/maths.h"

enum { MOST = DES_LAW_MOST_PARAMETERS, MOST_STARTS = 8, MOST_MOVES_PER_AXIS = 200 };

#define LOG_STRIDE 0.25
/* A chance below this share of the tail that it was subtracted from has lost most of its digits. */
#define LEAST_SHARE 1e-6

/* Where a chance is lost in subtracting, or underflows, the density stands in for it. */
static double log_span(const des_law *law, des_observed span, des_tails low, des_tails high) {
  if (isinf(span.high)) return low.above > 0 ? des_log(low.above) : des_law_log_density(law, span.low);
  double tail = fmin(high.below, low.above);
  double chance = high.below < low.above ? high.below - low.below : low.above - high.above;
  if (chance > LEAST_SHARE * tail && chance > 1e-290) return des_log(chance / (span.high - span.low));
  return des_law_log_density(law, (span.low + span.high) / 2);
}

double des_log_likelihood(const des_law *law, const des_observed *observed, size_t count) {
  double sum = 0, edge = NAN; /* neighbouring spans share an edge */
  des_tails at_edge = {0};
  for (const des_observed *span = observed; span < observed + count; span++) {
    if (span->low == span->high) {
      sum += span->count * des_law_log_density(law, span->low);
      continue;
    }
    des_tails low = span->low == edge ? at_edge : des_law_tails(law, span->low);
    edge = span->high;
    at_edge = isinf(edge) ? (des_tails){1, 0} : des_law_tails(law, edge);
    sum += span->count * log_span(law, *span, low, at_edge);
  }
  return isfinite(sum) ? sum : -INFINITY;
}

/* A place is counted in strides from the axes' values, along those that are free. */
typedef struct vertex {
  double place[MOST], height;
} vertex;

typedef struct search {
  des_law law;
  des_axis *axes;
  const des_observed *observed;
  size_t count, free_axes[MOST], free_count;
  vertex simplex[MOST + 1]; /* highest first */
} search;

static void parameters_at(const search *s, const vertex *point, double *parameters) {
  for (size_t i = 0; i < s->law.parameter_count; i++) parameters[i] = s->axes[i].value;
  for (size_t i = 0; i < s->free_count; i++) {
    des_axis axis = s->axes[s->free_axes[i]];
    double value = axis.stride == 0 ? axis.value * des_exp(LOG_STRIDE * point->place[i])
                                    : axis.value + axis.stride * point->place[i];
    /* Reflected at its ends, an axis has no flat stretch on which the search could lose its way. */
    if (value < axis.least) value = 2 * axis.least - value;
    if (value > axis.most) value = 2 * axis.most - value;
    parameters[s->free_axes[i]] = fmax(value, axis.least);
  }
}

static vertex measured(search *s, vertex point) {
  double parameters[MOST];
  parameters_at(s, &point, parameters);
  point.height = des_law_set(&s->law, parameters) ? des_log_likelihood(&s->law, s->observed, s->count) : -INFINITY;
  return point;
}

static vertex along(search *s, vertex from, const vertex *to, double share) {
  for (size_t i = 0; i < s->free_count; i++) from.place[i] += share * (to->place[i] - from.place[i]);
  return measured(s, from);
}

/* Puts a point in place of the one at `index`, and in order among those before it. */
static void settle(search *s, size_t index, vertex point) {
  for (; index > 0 && point.height > s->simplex[index - 1].height; index--) s->simplex[index] = s->simplex[index - 1];
  s->simplex[index] = point;
}

static void move_lowest(search *s) {
  size_t last = s->free_count;
  vertex centre = {0}, highest = s->simplex[0], lowest = s->simplex[last];
  for (size_t v = 0; v < last; v++)
    for (size_t i = 0; i < last; i++) centre.place[i] += s->simplex[v].place[i] / (double)last;
  vertex mirrored = along(s, centre, &lowest, -1);
  if (mirrored.height > s->simplex[last - 1].height) {
    vertex further = mirrored.height > highest.height ? along(s, centre, &lowest, -2) : mirrored;
    settle(s, last, further.height > mirrored.height ? further : mirrored);
    return;
  }
  vertex nearer = along(s, centre, &lowest, mirrored.height > lowest.height ? -0.5 : 0.5);
  if (nearer.height > fmax(mirrored.height, lowest.height))
    settle(s, last, nearer);
  else
    for (size_t v = 1; v <= last; v++) settle(s, v, along(s, highest, &s->simplex[v], 0.5));
}

static void climb_once(search *s, double reach, double tolerance) {
  vertex start = s->simplex[0];
  for (size_t i = 0; i < s->free_count; i++) {
    vertex step = start;
    step.place[i] += reach;
    settle(s, i + 1, measured(s, step));
  }
  for (size_t move = 0; move < MOST_MOVES_PER_AXIS * s->free_count; move++) {
    if (!(s->simplex[0].height - s->simplex[s->free_count].height > tolerance)) break;
    move_lowest(s);
  }
}

double des_climb_likelihood(des_law law, des_axis *axes, const des_observed *observed, size_t count, double reach,
                            double tolerance) {
  search s = {.law = law, .axes = axes, .observed = observed, .count = count};
  for (size_t i = 0; i < law.parameter_count; i++) {
    axes[i].value = fmin(fmax(axes[i].value, axes[i].least), axes[i].most);
    if (axes[i].least < axes[i].most) s.free_axes[s.free_count++] = i;
  }
  s.simplex[0] = measured(&s, (vertex){0});
  for (int start = 0; start < MOST_STARTS; start++) {
    double before = s.simplex[0].height;
    climb_once(&s, start ? -reach / 8 : reach, tolerance + 1e-14 * (isfinite(before) ? fabs(before) : 0));
    if (start && !(s.simplex[0].height - before > 100 * tolerance)) break;
  }
  double parameters[MOST];
  parameters_at(&s, &s.simplex[0], parameters);
  for (size_t i = 0; i < law.parameter_count; i++) axes[i].value = parameters[i];
  return s.simplex[0].height;
}
