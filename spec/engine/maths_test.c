/* The elementary functions against the C library's in long double, which have at least 11 bits more. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/maths.h"
#include "random/stream.h"
#include "support/check.h"

enum { TRIALS = 10000 };

typedef struct unary {
  const char *name;
  double (*ours)(double);
  long double (*reference)(long double);
  double reach; /* past which it overflows, or has nothing new to show */
} unary;

typedef struct binary {
  const char *name;
  double (*ours)(double, double);
  long double (*reference)(long double, long double);
} binary;

static long double positive_gamma(long double x) { return x > 0 ? tgammal(x) : NAN; }

static const unary UNARY[] = {{"exp", des_exp, expl, 750},    {"expm1", des_expm1, expm1l, 750},
                              {"log", des_log, logl, 10},     {"log1p", des_log1p, log1pl, 10},
                              {"log2", des_log2, log2l, 10},  {"log10", des_log10, log10l, 10},
                              {"sin", des_sin, sinl, 1000},   {"cos", des_cos, cosl, 1000},
                              {"tan", des_tan, tanl, 1000},   {"asin", des_asin, asinl, 1},
                              {"acos", des_acos, acosl, 1},   {"sinh", des_sinh, sinhl, 715},
                              {"cosh", des_cosh, coshl, 715}, {"tanh", des_tanh, tanhl, 30},
                              {"erfc", des_erfc, erfcl, 29},  {"tgamma", des_tgamma, positive_gamma, 175}};
static const binary POW = {"pow", des_pow, powl}, ATAN2 = {"atan2", des_atan2, atan2l},
                    HYPOT = {"hypot", des_hypot, hypotl};

static des_stream stream = {.state = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 1}};

static double within(double reach) { return reach * (2 * des_uniform(&stream) - 1); }

static double of_any_size(int least_exponent, int most_exponent) {
  int exponents = most_exponent - least_exponent + 1;
  return ldexp(within(1), least_exponent + (int)des_uniform_below(&stream, (uint64_t)exponents));
}

static double any_double(void) { return of_any_size(-1074, 1024); }

static bool is_close(double got, long double exact) {
  if (isnan(exact)) return isnan(got);
  if (!signbit(got) != !signbit(exact)) return false;
  if (got == (double)exact) return true;
  if (exact == 0 || isinf(exact)) return false;
  long double last_place = fmaxl(ldexpl(DBL_EPSILON, ilogbl(exact)), DBL_TRUE_MIN);
  return fabsl(got - exact) < 0.52L * last_place;
}

static void check_unary(const unary *f, double x) {
  if (!is_close(f->ours(x), f->reference(x)))
    fail_msg("%s(%a) is %a, expected %La", f->name, x, f->ours(x), f->reference(x));
}

static void check_binary(const binary *f, double x, double y) {
  if (!is_close(f->ours(x, y), f->reference(x, y)))
    fail_msg("%s(%a, %a) is %a, expected %La", f->name, x, y, f->ours(x, y), f->reference(x, y));
}

static int needs_long_double(void **state) {
  (void)state;
  return LDBL_MANT_DIG < 64;
}

static void functions_of_one_number_are_all_but_correctly_rounded(void **state) {
  (void)state;
  for (const unary *f = UNARY; f < UNARY + DES_COUNT(UNARY); f++) {
    for (int i = 0; i < TRIALS; i++) {
      check_unary(f, within(f->reach));
      check_unary(f, within(4));
      check_unary(f, any_double());
      check_unary(f, of_any_size(-60, 6));
      check_unary(f, copysign(1, within(1)) + of_any_size(-53, 0));
    }
  }
}

static void powers_are_all_but_correctly_rounded(void **state) {
  (void)state;
  for (int i = 0; i < 5 * TRIALS; i++) {
    check_binary(&POW, fabs(within(10)), within(10));
    check_binary(&POW, within(10), round(within(400)));
    check_binary(&POW, any_double(), any_double());
    /* These results span every size, and the logarithm's error is multiplied most in the second. */
    double any = fabs(any_double()), near_1 = 1 + of_any_size(-52, 0);
    check_binary(&POW, any, within(750) / log(any));
    check_binary(&POW, near_1, within(750) / log(near_1));
  }
}

static void angles_and_distances_are_all_but_correctly_rounded(void **state) {
  (void)state;
  for (int i = 0; i < 2 * TRIALS; i++) {
    double size = any_double();
    const double points[][2] = {
        {within(1), within(1)}, {any_double(), any_double()}, {size, size * of_any_size(-70, 2)}};
    for (size_t at = 0; at < DES_COUNT(points); at++) {
      check_binary(&ATAN2, points[at][1], points[at][0]);
      check_binary(&HYPOT, points[at][0], points[at][1]);
    }
  }
}

static void special_cases_are_those_of_c99(void **state) {
  (void)state;
  const double sizes[] = {
      0,    DBL_TRUE_MIN, DBL_MIN, 0x1p-30, 0.5,    1 - 0x1p-53, 1,      1 + 0x1p-52, 1.5,      2,
      3,    24,           50,      171.62,  707,    709.78,      709.79, 710.47,      745.13,   745.14,
      1023, 1024,         1074,    1075,    0x1p53, 0x1p53 - 1,  0x1p64, DBL_MAX,     INFINITY, NAN};
  for (size_t i = 0; i < 2 * DES_COUNT(sizes); i++) {
    double x = i % 2 ? -sizes[i / 2] : sizes[i / 2];
    for (size_t f = 0; f < DES_COUNT(UNARY); f++) check_unary(&UNARY[f], x);
    for (size_t j = 0; j < 2 * DES_COUNT(sizes); j++) {
      double y = j % 2 ? -sizes[j / 2] : sizes[j / 2];
      check_binary(&POW, x, y);
      check_binary(&ATAN2, x, y);
      check_binary(&HYPOT, x, y);
    }
  }
}

static void angles_near_a_quarter_turn_keep_their_digits(void **state) {
  (void)state;
  /* Of all doubles the nearest to a multiple of pi / 2 (Muller, Elementary Functions). */
  const double hardest = ldexp(6381956970095103, 797);
  assert_true(is_close(des_cos(hardest), cosl(hardest)));
  for (int quarters = 1; quarters < TRIALS; quarters++) {
    double x = (double)(quarters * acosl(0));
    assert_true(is_close(des_sin(x), sinl(x)) && is_close(des_cos(x), cosl(x)) && is_close(des_tan(x), tanl(x)));
  }
}

static void results_that_a_double_can_hold_are_exact(void **state) {
  (void)state;
  for (int n = -1074; n < 1024; n++) assert_true(des_pow(2, n) == ldexp(1, n) && des_log2(ldexp(1, n)) == n);
  for (int base = 2; base < 1000; base++) {
    assert_true(des_pow(base * base, 0.5) == base && des_hypot(3 * base, 4 * base) == 5 * base);
    int64_t power = 1;
    for (int n = 0; power < INT64_C(1) << 53; n++, power *= base) assert_true(des_pow(base, n) == (double)power);
  }
}

static void powers_of_ten_equal_their_literals(void **state) {
  (void)state;
  for (int n = -307; n <= 308; n++) {
    char literal[16];
    snprintf(literal, sizeof literal, "1e%d", n);
    assert_near(des_pow(10, n), strtod(literal, NULL), 0);
    assert_near(des_log10(strtod(literal, NULL)), n, 0);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(functions_of_one_number_are_all_but_correctly_rounded),
      cmocka_unit_test(powers_are_all_but_correctly_rounded),
      cmocka_unit_test(angles_and_distances_are_all_but_correctly_rounded),
      cmocka_unit_test(special_cases_are_those_of_c99),
      cmocka_unit_test(angles_near_a_quarter_turn_keep_their_digits),
      cmocka_unit_test(results_that_a_double_can_hold_are_exact),
      cmocka_unit_test(powers_of_ten_equal_their_literals),
  };
  return cmocka_run_group_tests(tests, needs_long_double, NULL);
}
