/* The elementary functions, giving the same bits on every processor.
 *
 * The C library picks its exp, log, pow, sin and their kin by processor, and its versions differ in the last digit.
 * These use only operations that IEEE 754 defines exactly, in the default rounding mode. They work to some 65 bits
 * and round once, so the error is under 0.52 of the last place, and a result that a double can hold is exact.
 * Infinities, zeros and NaN are treated as in C99's Annex F, but errno and the exception flags mean nothing.
 *
 * sqrt, floor, fmod, ldexp and the like are exact, and so safe to take from the C library.
 * spec/engine/maths_spec.lua lists those, and fails if the product calls any other, but for one call in student.c. */
#ifndef DES_CORE_MATHS_H
#define DES_CORE_MATHS_H

double des_exp(double x);
double des_expm1(double x);
double des_log(double x);
double des_log1p(double x);
double des_log2(double x);
double des_log10(double x);
double des_pow(double x, double y);
double des_hypot(double x, double y);

double des_sin(double x);
double des_cos(double x);
double des_tan(double x);
double des_asin(double x);
double des_acos(double x);
double des_atan2(double y, double x);

double des_sinh(double x);
double des_cosh(double x);
double des_tanh(double x);

double des_erfc(double x);

/* The gamma function of a positive number; NaN for any other. */
double des_tgamma(double x);

#endif
