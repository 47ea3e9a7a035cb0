#include "recording/spans.h"

#include <assert.h>
#include <math.h>

static bool same_stretch(double width, double a, double b) {
  return a == b || (width > 0 && floor(a / width) == floor(b / width));
}

/* Shares of the length, not areas, so that no finite value overflows. */
static void extend(des_span *span, const des_span *next) {
  double length = next->to - span->from, mean = next->last;
  if (length > 0)
    mean = (span->to - span->from) / length * span->mean + (next->from - span->to) / length * span->last +
           (next->to - next->from) / length * next->mean;
  span->to = next->to;
  span->min = fmin(span->min, next->min);
  span->max = fmax(span->max, next->max);
  span->mean = fmin(fmax(mean, span->min), span->max);
  span->last = next->last;
}

static void append(des_spans *spans, des_span next) {
  if (spans->count && same_stretch(spans->width, spans->items[spans->count - 1].from, next.from))
    extend(&spans->items[spans->count - 1], &next);
  else
    spans->items[spans->count++] = next;
}

static void coarsen(des_spans *spans) {
  size_t count = spans->count;
  double average_gap = (spans->items[count - 1].to - spans->items[0].from) / (double)(count - 1);
  spans->width = fmax(2 * spans->width, ldexp(1, ilogb(average_gap)));
  spans->count = 0;
  for (size_t i = 0; i < count; i++) append(spans, spans->items[i]);
}

void des_spans_add(des_spans *spans, double time, double value) {
  assert(!spans->count || time >= spans->items[spans->count - 1].to);
  while (spans->count == DES_MAX_SPANS && !same_stretch(spans->width, spans->items[DES_MAX_SPANS - 1].from, time))
    coarsen(spans);
  append(spans, (des_span){time, time, value, value, value, value});
}
