/* A stream of random bits (xoshiro256++, by Blackman and Vigna) and the draws that all others are built on.
 * Users repeat their runs bit for bit, so what a given stream draws may never change. */
#ifndef DES_RANDOM_STREAM_H
#define DES_RANDOM_STREAM_H

#include <desrun/engine/random.h>

#include "core/compiler.h"
#include "core/object.h"

struct des_stream {
  des_object object; /* unnamed: streams have names of their own, apart from those of results */
  uint64_t state[4];
  char name[];
};

/* Sets the state alone, so it also serves a stream that belongs to no simulation. */
void des_stream_seed(des_stream *stream, uint64_t seed, uint64_t replication, const char *name);

DES_INLINE des_sim *des_stream_sim(const des_stream *stream) { return stream->object.sim; }

DES_INLINE uint64_t des_rotate_left(uint64_t bits, int places) { return bits << places | bits >> (64 - places); }

DES_INLINE uint64_t des_stream_bits(des_stream *stream) {
  uint64_t a = stream->state[0], b = stream->state[1], c = stream->state[2] ^ a, d = stream->state[3];
  uint64_t bits = des_rotate_left(a + d, 23) + a;
  d ^= b;
  stream->state[0] = a ^ d;
  stream->state[1] = b ^ c;
  stream->state[2] = c ^ b << 17;
  stream->state[3] = des_rotate_left(d, 45);
  return bits;
}

/* The top 52 bits as an odd multiple of 2^-53, which is neither 0 nor 1. */
DES_INLINE double des_bits_fraction(uint64_t bits) { return (double)(int64_t)(bits >> 11 | 1) * 0x1p-53; }

DES_INLINE double des_uniform(des_stream *stream) { return des_bits_fraction(des_stream_bits(stream)); }

/* Each of 0 to count - 1 with exactly the same chance. `count` is at least 1. */
uint64_t des_uniform_below(des_stream *stream, uint64_t count);

/* Ziggurats (Marsaglia and Tsang): layers of equal area under the density. Layer i is edges[i] wide, and lies wholly
 * under the curve as far as edges[i + 1]. Layer 0 includes the tail. */
#define DES_ZIGGURAT_LAYERS 256
extern const double des_exponential_edges[DES_ZIGGURAT_LAYERS + 1], des_normal_edges[DES_ZIGGURAT_LAYERS + 1];

/* Settles a point that fell outside its layer's core. */
double des_exponential_fringe(des_stream *stream, size_t layer, double x);

/* Mean 1; never 0. */
DES_INLINE double des_standard_exponential(des_stream *stream) {
  uint64_t bits = des_stream_bits(stream);
  size_t layer = bits % DES_ZIGGURAT_LAYERS;
  double x = des_bits_fraction(bits) * des_exponential_edges[layer];
  return DES_LIKELY(x < des_exponential_edges[layer + 1]) ? x : des_exponential_fringe(stream, layer, x);
}

double des_standard_normal(des_stream *stream);

#endif
