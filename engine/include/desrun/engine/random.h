/* Random streams and distributions. The families and their parameters are listed in docs/reference/random.md. */
#ifndef DESRUN_ENGINE_RANDOM_H
#define DESRUN_ENGINE_RANDOM_H

#include <desrun/engine/sim.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An independent stream, fixed by seed, replication and name. The same name gives the same stream. */
DES_API des_status des_stream_named(des_sim *sim, const char *name, des_stream **stream);

/* Uniform on (0, 1): never 0 and never 1. */
DES_API double des_random(des_stream *stream);

/* A number, as { "mean", 2, NULL, 0 }, or a list, as { "values", 0, array, length }. */
typedef struct des_parameter {
  const char *name;
  double value;
  const double *values;
  size_t count;
} des_parameter;

/* `family` is "exponential", "normal" and so on. The distribution lasts as long as its simulation. */
DES_API des_status des_distribution_new(des_stream *stream, const char *family, const des_parameter *parameters,
                                        size_t count, des_distribution **distribution);

/* Distributions made of others, which likewise last as long as their simulation. The first is factor * part + shift. */
DES_API des_status des_distribution_scale(des_distribution *part, double factor, double shift, des_distribution **made);
DES_API des_status des_distribution_add(des_distribution *first, des_distribution *second, des_distribution **made);

/* Only what lies from `min` to `max`, both included; either may be infinite. */
DES_API des_status des_distribution_truncate(des_distribution *whole, double min, double max, des_distribution **made);

/* Draws from parts[i], or gives values[i] where that is NULL, by weight. Without `weights` they are equal. */
DES_API des_status des_distribution_mix(des_stream *stream, des_distribution *const *parts, const double *values,
                                        const double *weights, size_t count, des_distribution **made);

/* Likewise, but chosen by the present period; after the last, the last. `count` is that of des_set_periods. */
DES_API des_status des_distribution_by_period(des_sim *sim, des_distribution *const *parts, const double *values,
                                              size_t count, des_distribution **made);

/* "bernoulli" draws 1 or 0. */
DES_API double des_draw(des_distribution *distribution);

/* Exact, not estimated. INFINITY where the moment does not exist, and NaN where it has no one value. */
DES_API double des_distribution_mean(const des_distribution *distribution);
DES_API double des_distribution_variance(const des_distribution *distribution);

#ifdef __cplusplus
}
#endif
#endif
