#include "cli/report/course.h"

static const double LEAST_WIDTH = 0x1p-40;

course *course_new(double duration) {
  course *self = new_array(1, sizeof *self);
  self->widens = !(duration > LEAST_WIDTH && isfinite(duration));
  self->width = self->widens ? LEAST_WIDTH : duration / COURSE_CELLS;
  return self;
}

static void widen(course *self) {
  for (size_t i = 0; i < COURSE_CELLS; i++)
    self->areas[i] = 2 * i < COURSE_CELLS ? self->areas[2 * i] + self->areas[2 * i + 1] : 0;
  self->width *= 2;
}

void course_step(course *self, double time, double value) {
  while (self->widens && time > self->width * COURSE_CELLS) widen(self);
  for (size_t i = (size_t)fmin(self->since / self->width, COURSE_CELLS); i < COURSE_CELLS; i++) {
    double from = fmax(self->since, self->width * (double)i), to = fmin(time, self->width * (double)(i + 1));
    if (to > from) self->areas[i] += self->value * (to - from);
    if (to == time) break;
  }
  self->since = time;
  self->value = value;
}

void course_end_replication(course *self, double time) {
  course_step(self, time, 0);
  self->since = 0;
}

/* Digits that no picture shows would only swell the page. */
static double shortened(double value) {
  double scale = pow(10, 6 - floor(log10(fabs(value))));
  return isnormal(scale) ? round(value * scale) / scale : value;
}

json_t *course_data(const course *self, uint64_t replications, double end) {
  json_t *means = json_array();
  for (size_t i = 0; i < COURSE_CELLS && self->width * (double)(i + 1) <= end * (1 + 1e-12); i++)
    append(means, number(shortened(self->areas[i] / self->width / (double)replications)));
  return json_pack("{so so}", "width", number(self->width), "means", means);
}
