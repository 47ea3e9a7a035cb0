/* The incomplete gamma and beta functions, to about 13 digits, and what their densities are made of. */
#ifndef DES_STATS_INCOMPLETE_H
#define DES_STATS_INCOMPLETE_H

#include "stats/law.h"

/* The log of x^shape e^-x / Gamma(shape) is the constant plus the kernel. Neither loses digits for a large shape. */
double des_gamma_constant(double shape);
double des_gamma_kernel(double shape, double x);
double des_log_beta(double a, double b);

/* The chance that a beta variable is below x, over x^a (1 - x)^b / (a B(a, b)). Quick for an x below the mean. */
double des_beta_fraction(double a, double b, double x);

/* Of a gamma variable of scale 1, a standard normal, and a beta. */
des_tails des_gamma_tails(double shape, double constant, double x);
des_tails des_normal_tails(double z);
des_tails des_beta_tails(double a, double b, double log_beta, double x);

#endif
