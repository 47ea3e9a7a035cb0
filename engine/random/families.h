/* What the families' own files share. Every sampler is exact, and its expected cost is bounded for any parameters. */
#ifndef DES_RANDOM_FAMILIES_H
#define DES_RANDOM_FAMILIES_H

#include <assert.h>
#include <math.h>

#include "core/maths.h"
#include "random/distribution.h"

extern const des_family des_exponential_family, des_uniform_family, des_triangular_family, des_weibull_family,
    des_pareto_family, des_constant_family;
extern const des_family des_normal_family, des_lognormal_family;
extern const des_family des_gamma_family, des_erlang_family, des_beta_family, des_pert_family;
extern const des_family des_integer_family, des_poisson_family, des_binomial_family, des_geometric_family,
    des_bernoulli_family;
extern const des_family des_discrete_family, des_empirical_family, des_sequence_family, des_hyperexponential_family;

/* Bits of a family's `forms`. */
enum { DES_FIRST = 1, DES_SECOND = 2, DES_THIRD = 4, DES_FOURTH = 8 };

static inline bool des_given(const des_distribution *distribution, size_t parameter) {
  return !isnan(distribution->given[parameter]);
}

/* Fails with "<parameter> must be <expected>, but is <its value>". */
des_status des_refuse_parameter(const des_distribution *distribution, size_t parameter, const char *expected);

/* Fails if two given parameters are out of order, or finite but too far apart to subtract. */
des_status des_check_order(const des_distribution *distribution, size_t lower, size_t upper);

/* For the families of {min, mode, max}: checks their order and sets `least`. */
des_status des_prepare_three_points(des_distribution *distribution);

/* Rounding must not carry a draw past its bounds. */
static inline double des_clamp(double x, double min, double max) {
  assert(min <= max);
  return x < min ? min : x > max ? max : x;
}

/* A `sample` for parameters that leave no spread. */
double des_sample_least(des_distribution *distribution);

des_status des_check_list(des_sim *sim, const des_parameter *list, des_domain domain);

/* A distribution that its simulation owns. Handing it over frees it unless `status` is DES_OK, and returns that. */
typedef struct des_owned_distribution {
  des_object object;
  des_distribution distribution;
} des_owned_distribution;
des_status des_own_distribution(des_sim *sim, size_t size, des_owned_distribution **owned);
des_status des_hand_over_distribution(des_owned_distribution *owned, des_status status, des_distribution **made);

/* The moments of a weighted choice among parts that are added one by one. Start with {0}. */
typedef struct des_blend {
  double weight;
  des_moments moments;
} des_blend;
void des_blend_add(des_blend *blend, double weight, des_moments part);

des_moments des_kept_moments(const des_distribution *distribution);
des_moments des_pareto_moments(double shape, double scale);

/* The log of the chance of k, up to a constant, in a Poisson, or for the rarer outcome of a binomial. */
double des_count_log_weight(const des_distribution *distribution, double k);

/* How many single values and humps truncation would take it apart into. */
double des_piece_count(const des_distribution *distribution);

/* Gauss-Legendre quadrature from -1 to 1. */
enum { DES_GAUSS_POINTS = 5 };
extern const double des_gauss_nodes[DES_GAUSS_POINTS], des_gauss_weights[DES_GAUSS_POINTS];

#endif
