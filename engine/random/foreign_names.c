/* What to tell someone who gives a family a parameter of R, NumPy, SciPy or Python's random module, which SimPy's
 * models use. The nearest of our names often means something else, so each has its conversion. */
#include <string.h>

#include "core/text.h"
#include "random/distribution.h"

/* The first that matches counts. Families and names are lists of words; no families means all. */
static const struct {
  const char *families, *names, *advice;
} conversions[] = {
    {"exponential", "scale beta", "that is the mean: write mean"},
    {"exponential", "lambd lambda lam", "that is the rate: write rate"},
    {"exponential", "mu", "write rate if it is a rate, as in queueing theory, or mean if it is a time"},
    {"normal", "loc mu", "write mean"},
    {"normal", "scale sigma std stdev stddev", "write sd"},
    {"normal", "var variance", "write sd = math.sqrt(variance)"},
    {"normal", "a b", "for SciPy's truncnorm, write min = mean + a * sd and max = mean + b * sd"},
    {"lognormal", "meanlog sdlog", "meanlog and sdlog are those of the logarithms: write mu and sigma"},
    {"lognormal", "s scale", "for SciPy's s and scale, write sigma = s and mu = math.log(scale)"},
    {"lognormal", "median", "write mu = math.log(median), with sigma"},
    {"gamma", "rate lambda", "write scale = 1 / rate"},
    {"gamma", "a k alpha", "write shape"},
    {"gamma", "theta", "write scale"},
    {"gamma", "beta", "write scale = beta for Python's gammavariate, but scale = 1 / beta where beta is a rate"},
    {"erlang", "a shape n", "write k"},
    {"erlang", "rate lambda", "for the rate of each phase, write mean = k / rate"},
    {"erlang", "scale", "write mean = k * scale"},
    {"weibull", "a c k", "write shape; NumPy's weibull has scale = 1"},
    {"weibull", "alpha beta", "for Python's weibullvariate, write scale = alpha and shape = beta"},
    {"beta", "a b shape1 shape2", "write alpha for the first shape and beta for the second"},
    {"beta", "loc scale min max", "it runs from 0 to 1; stretch it, as in min + (max - min) * stream:beta{ ... }"},
    {"pareto", "b alpha", "write shape; Python's paretovariate has scale = 1"},
    {"pareto", "a", "NumPy's pareto starts at 0: write stream:pareto{ shape = a, scale = 1 } - 1"},
    {"uniform", "low high a b", "write min and max"},
    {"uniform", "loc scale", "write min = loc and max = loc + scale"},
    {"integer", "low high start stop",
     "write min and max, both included: max = high - 1 for NumPy and SciPy, and stop - 1 for randrange"},
    {"integer", "a b", "write min and max"},
    {"triangular pert", "left right low high", "write min and max"},
    {"triangular", "c loc scale", "for SciPy's triang, write min = loc, mode = loc + c * scale and max = loc + scale"},
    {"poisson", "lam lambda mu", "write mean"},
    {"binomial", "size", "for R's number of trials write n; NumPy's size, the number of draws, has no counterpart"},
    {"binomial bernoulli", "prob", "write p"},
    {"geometric", "prob", "R counts only the failures: write stream:geometric{ p = prob } - 1"},
    {"discrete mixture hyperexponential", "p prob probs pk probabilities", "write weights"},
    {"discrete", "cum_weights", "write weights, each the difference between one running sum and the one before"},
    {"discrete empirical", "a x xk population", "write values"},
    {"hyperexponential", "rates", "write means, each 1 / its rate"},
    {"exponential lognormal gamma erlang weibull pareto poisson binomial geometric", "loc",
     "add it to the distribution, as in d + loc"},
    {NULL, "size", "a distribution draws one value each time that it is called"},
    {NULL, "seed random_state", "the stream has the seed"},
};

static bool has_word(const char *words, const char *word) {
  size_t length = strlen(word);
  for (const char *at = words; length && (at = strstr(at, word)); at++)
    if ((at == words || at[-1] == ' ') && (!at[length] || at[length] == ' ')) return true;
  return false;
}

const char *des_parameter_conversion(const char *family, const char *name) {
  for (size_t i = 0; i < DES_COUNT(conversions); i++)
    if ((!conversions[i].families || has_word(conversions[i].families, family)) && has_word(conversions[i].names, name))
      return conversions[i].advice;
  return NULL;
}
