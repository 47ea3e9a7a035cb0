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

/* "bernoulli" draws 1 or 0. */
DES_API double des_draw(des_distribution *distribution);

/* Exact, not estimated. INFINITY where the moment does not exist. */
DES_API double des_distribution_mean(const des_distribution *distribution);
DES_API double des_distribution_variance(const des_distribution *distribution);

#ifdef __cplusplus
}
#endif
#endif
