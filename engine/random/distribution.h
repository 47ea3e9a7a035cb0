/* A distribution: a family, its parameters and a stream. It owns no other memory and needs no freeing, so the Lua
 * binding can keep one inside a userdata. It must not be moved. */
#ifndef DES_RANDOM_DISTRIBUTION_H
#define DES_RANDOM_DISTRIBUTION_H

#include "random/stream.h"

#define DES_MAX_PARAMETERS 4

/* What a parameter, or each entry of a list, may be. None may be NaN, and only DES_ANY may be infinite. */
typedef enum des_domain {
  DES_ANY,
  DES_FINITE,
  DES_POSITIVE,
  DES_NOT_NEGATIVE,
  DES_PROBABILITY,
  DES_WHOLE,
  DES_WHOLE_FROM_0,
  DES_WHOLE_FROM_1
} des_domain;

typedef enum des_draws { DES_DRAWS_REALS, DES_DRAWS_INTEGERS, DES_DRAWS_BOOLEANS, DES_DRAWS_GIVEN_VALUES } des_draws;

typedef struct des_moments {
  double mean, variance;
} des_moments;

typedef struct des_family {
  const char *name, *usage;
  const char *parameters[DES_MAX_PARAMETERS + 1];
  des_domain domains[DES_MAX_PARAMETERS];
  unsigned forms[4]; /* the sets of parameters that go together, a bit for each parameter */
  bool takes_lists;  /* then the first parameter is the values, and the second, if any, their weights */
  des_draws draws;
  /* Checks how the parameters relate, then sets `sample`, `least` if it is not 0, and what `sample` needs. */
  des_status (*prepare)(des_distribution *distribution);
  des_moments (*moments)(const des_distribution *distribution);
  size_t (*pick)(des_distribution *distribution); /* for lists: draws a position among the values */
} des_family;

/* The constants of Hörmann's transformed rejection, for the Poisson and the binomial. */
typedef struct des_hat {
  double a, b, centre, sure_below, log_scale;
} des_hat;

/* x * factor / divisor + shift. Dividing by 60 is exact where multiplying by its inverse would not be. */
typedef struct des_linear {
  double factor, divisor, shift;
} des_linear;

struct des_distribution {
  double exponential_mean; /* for drawing alone; 0 wherever `sample` draws */
  des_stream *stream;
  double (*sample)(des_distribution *distribution);
  const des_family *family;
  double least;
  double given[DES_MAX_PARAMETERS]; /* in the family's order; NaN if absent, and 0 for a list */
  bool has_heavy_tail;
  bool goes_in_turn, varies_with_time; /* whether it is, or is made with, a sequence; and by_period */

  /* For those made of others: see composite.h. */
  des_distribution **parts;
  des_moments moments;
  unsigned depth, extra_draws;
  double piece_count;

  union {
    des_linear linear;
    struct {
      struct des_piece *pieces;
      size_t count;
      double min, max;
    } truncated;
    struct {
      double shape, scale;
    } gamma;
    struct {
      double alpha, beta, min, max;
    } beta;
    struct {
      double mu, sigma;
    } lognormal;
    struct {
      double anchor, step, slope, from, to;
      double rate, mass; /* of the exponential proposal, and its share that lies before `to` */
    } normal;
    struct {
      double p, chance_of_0;
      des_hat hat;
    } counts;
    struct {
      double *values, *weights, *cumulative; /* the last two are NULL if no weights were given */
      size_t count, next;
      double total; /* of the weights */
    } list;
    double geometric_rate, weibull_power;
  };
};

/* NULL if there is none of that name. */
const des_family *des_family_named(const char *name);

/* How to say in our terms a parameter that other libraries give the family; NULL if none does. */
const char *des_parameter_conversion(const char *family, const char *name);

/* The chance that a list, or a mixture, picks that position. */
double des_list_chance(const des_distribution *distribution, size_t position);

/* The bytes that a distribution with these parameters takes, its lists included. */
size_t des_distribution_size(const des_parameter *parameters, size_t count);

/* Makes a distribution in that many bytes. It allocates nothing. */
des_status des_distribution_init(des_distribution *distribution, des_stream *stream, const des_family *family,
                                 const des_parameter *parameters, size_t count);

DES_INLINE double des_sample(des_distribution *distribution) {
  if (DES_LIKELY(distribution->exponential_mean > 0))
    return distribution->exponential_mean * des_standard_exponential(distribution->stream);
  return distribution->sample(distribution);
}

static inline const char *des_distribution_family(const des_distribution *distribution) {
  return distribution->family->name;
}

/* No draw is less. */
static inline double des_distribution_least(const des_distribution *distribution) { return distribution->least; }

static inline des_stream *des_distribution_stream(const des_distribution *distribution) { return distribution->stream; }

/* As a model would write it: `normal{mean=2, sd=1}`. Long lists are cut short. */
void des_distribution_describe(const des_distribution *distribution, char *text, size_t size);

#endif
