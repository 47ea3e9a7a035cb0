#include "recording/spans.h"

#include <float.h>
#include <stdlib.h>

#include "recording/census.h"
#include "support/check.h"
#include <desrun/engine.h>

enum { STEPS = 20000 };

typedef struct walk {
  double times[STEPS], values[STEPS];
  des_spans spans;
} walk;

/* Each span against the steps that it stands for. */
static void check_spans(const walk *w, size_t steps) {
  size_t next = 0;
  for (const des_span *span = w->spans.items; span < w->spans.items + w->spans.count; span++) {
    assert_true(span->from == w->times[next] && span->to - span->from <= w->spans.width);
    double min = INFINITY, max = -INFINITY, area = 0;
    for (; next < steps && w->times[next] <= span->to; next++) {
      min = fmin(min, w->values[next]);
      max = fmax(max, w->values[next]);
      if (w->times[next] < span->to) area += w->values[next] * (w->times[next + 1] - w->times[next]);
    }
    assert_true(span->min == min && span->max == max && span->last == w->values[next - 1]);
    assert_near(span->mean, span->to > span->from ? area / (span->to - span->from) : span->last, 1e-9);
  }
  assert_int_equal(next, steps);
}

static void spans_keep_extremes_and_averages(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 40; seed++) {
    des_sim *sim;
    des_stream *random;
    assert_ok(des_sim_new(seed, 1, NULL, &sim));
    assert_ok(des_stream_named(sim, "walk", &random));
    walk *w = calloc(1, sizeof *w);
    double time = seed % 2 ? 0 : 1e6, scale = pow(10, (double)(seed % 8) - 4);
    for (size_t i = 0; i < STEPS; i++) {
      double chance = des_random(random); /* steps at one time, and now and then a long quiet */
      time += chance < 0.2 ? 0 : scale * des_random(random) * (chance > 0.9999 ? 1e4 : 1);
      des_spans_add(&w->spans, w->times[i] = time, w->values[i] = floor(100 * des_random(random)) - 30);
      if (i == 400) assert_true(w->spans.width == 0);
      if (i == 400 || i == 700 || i == STEPS - 1) check_spans(w, i + 1);
    }
    /* The width doubles only when every span has a stretch of its own, and the two at the ends may be partial. */
    assert_true(w->spans.width > 0 && w->spans.width <= 2 * (time - w->times[0]) / (DES_MAX_SPANS - 2));
    free(w);
    des_sim_free(sim);
  }
}

static void spans_take_the_ends_of_the_range(void **state) {
  (void)state;
  des_spans spans = {0};
  for (int i = 0; i < 2000; i++) des_spans_add(&spans, i * DBL_TRUE_MIN, i % 2 ? DBL_MAX : -DBL_MAX);
  for (int power = -1000; power < 1024; power++) des_spans_add(&spans, ldexp(1, power), power % 2 ? DBL_MAX : 0);
  assert_true(spans.items[0].min == -DBL_MAX && spans.items[spans.count - 1].to == 0x1p1023);
  for (size_t i = 0; i < spans.count; i++) assert_true(isfinite(spans.items[i].mean));
}

static void a_census_counts_exactly_in_equal_bins(void **state) {
  (void)state;
  const des_allocator allocator = des_allocator_or_default(NULL);
  static const double offsets[] = {0, -7, 1e6}, scales[] = {1e-3, 3, 40, 1e5};
  for (size_t round = 0; round < 48; round++) {
    des_census census = {0};
    double values[1000];
    size_t count = round / 24 ? 1000 : 30, binned = 0;
    for (size_t i = 0; i < count; i++) {
      double value = offsets[round % 3] + scales[round % 4] * sin((double)i);
      assert_true(des_census_add(&allocator, &census, values[i] = round / 12 % 2 ? floor(value) : value));
    }
    des_frequencies found = des_census_describe(&census, NULL);
    assert_int_equal(found.whole, round / 12 % 2);
    for (const des_bin *bin = found.bins; bin < found.bins + found.bin_count; bin++) {
      uint64_t inside = 0;
      for (size_t i = 0; i < count; i++) inside += values[i] >= bin->from && values[i] < bin->to;
      assert_int_equal(bin->count, inside);
      assert_true(bin->to - bin->from == found.bins->to - found.bins->from);
      assert_true(!found.whole || bin->to == floor(bin->to));
      binned += inside;
    }
    assert_int_equal(binned, count);
    des_census_free(&allocator, &census);
  }
}

static void a_census_does_not_draw_rounding_noise(void **state) {
  (void)state;
  const des_allocator allocator = des_allocator_or_default(NULL);
  des_census census = {0};
  for (int i = 0; i < 100; i++) assert_true(des_census_add(&allocator, &census, (i * 0.7 + 0.1) - i * 0.7));
  des_frequencies found = des_census_describe(&census, NULL);
  assert_true(found.min < found.max);
  assert_int_equal(found.bin_count, 1);
  assert_int_equal(found.bins->count, 100);
  assert_near(found.bins->from, 0.1, 1e-12);
  des_census_free(&allocator, &census);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(spans_keep_extremes_and_averages), cmocka_unit_test(spans_take_the_ends_of_the_range),
      cmocka_unit_test(a_census_counts_exactly_in_equal_bins), cmocka_unit_test(a_census_does_not_draw_rounding_noise)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
