/* A density with one hump, cut to a range: what truncation samples and integrates. */
#ifndef DES_RANDOM_HUMP_H
#define DES_RANDOM_HUMP_H

#include "random/distribution.h"

/* A value is offset + unit * warp(rate * t), and the logarithm of the density of t is concave. */
typedef struct des_hump {
  double (*log_density)(const struct des_hump *hump, double t); /* up to a constant */
  const des_distribution *of;
  double shape;
  enum { DES_STRAIGHT, DES_EXPONENTIAL, DES_LOGISTIC } warp;
  bool is_whole; /* whether t is a whole number */
  double offset, unit, rate;
  double from, mode, to; /* of t */

  double peak; /* log_density at the mode; this and the sides are set by des_hump_cut */
  struct des_hump_side {
    double flat, decay, area; /* how far the envelope is flat; the scale of its tail, or 0 if it has none */
  } sides[2];
} des_hump;

/* `distribution` is of a family without lists, is no Bernoulli, and has some spread. */
des_hump des_hump_of(const des_distribution *distribution);
des_hump des_exponential_hump(double mean);

double des_hump_value(const des_hump *hump, double t);

/* The inverse of des_hump_value; infinite beyond the values that it gives. */
double des_hump_place(const des_hump *hump, double value);

/* Keeps t from `from` to `to`, and returns the share of the mass that is left. If that is above 0, it sets `moments`
 * and the hump can be sampled. */
double des_hump_cut(des_hump *hump, double from, double to, des_moments *moments);

double des_hump_sample(const des_hump *hump, des_stream *stream);

#endif
