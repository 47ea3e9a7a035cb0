/* Lua takes `^` and its math library from libm, whose last digit depends on the processor. A program's own definitions
 * come before any library's, so these serve a static and a shared Lua alike.
 *
 * Only our programs link this file. A library must not change the mathematics of the program that it is part of. */
#include <math.h>

#include "core/maths.h"

#define EXPORTED __attribute__((visibility("default")))

EXPORTED double exp(double x) { return des_exp(x); }
EXPORTED double log(double x) { return des_log(x); }
EXPORTED double log2(double x) { return des_log2(x); }
EXPORTED double log10(double x) { return des_log10(x); }
EXPORTED double pow(double x, double y) { return des_pow(x, y); }
EXPORTED double sin(double x) { return des_sin(x); }
EXPORTED double cos(double x) { return des_cos(x); }
EXPORTED double tan(double x) { return des_tan(x); }
EXPORTED double asin(double x) { return des_asin(x); }
EXPORTED double acos(double x) { return des_acos(x); }
EXPORTED double atan2(double y, double x) { return des_atan2(y, x); }
EXPORTED double sinh(double x) { return des_sinh(x); }
EXPORTED double cosh(double x) { return des_cosh(x); }
EXPORTED double tanh(double x) { return des_tanh(x); }
