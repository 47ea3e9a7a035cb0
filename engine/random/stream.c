/* Named streams. A stream's first state is a hash of the seed, the replication and its name, and of nothing else, so
 * what it draws does not depend on which other streams a model makes, or in what order. */
#include "random/stream.h"

#include <assert.h>
#include <string.h>

#include "core/sim.h"

static const des_object_kind stream_kind = {.noun = "stream"};

/* A step of SplitMix64 (Steele, Lea and Flood): a bijection in which each bit affects every other. */
static uint64_t mix(uint64_t bits) {
  bits += UINT64_C(0x9e3779b97f4a7c15);
  bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
  return bits ^ bits >> 31;
}

/* Each word hashes all the input from its own start, so two streams coincide only if four hashes collide at once. */
void des_stream_seed(des_stream *stream, uint64_t seed, uint64_t replication, const char *name) {
  for (size_t word = 0; word < DES_COUNT(stream->state); word++) {
    uint64_t hash = mix(mix(mix(word) ^ seed) ^ replication);
    for (const char *letter = name; *letter; letter++) hash = mix(hash ^ (unsigned char)*letter);
    stream->state[word] = hash;
  }
  assert(stream->state[0] || stream->state[1] || stream->state[2] || stream->state[3]); /* or it would stay 0 */
}

des_status des_stream_named(des_sim *sim, const char *name, des_stream **stream) {
  if (!name) return des_fail(sim, DES_ERROR_ARGUMENT, "a stream needs a name");
  des_stream *found = des_names_find(&sim->stream_names, name);
  if (!found) {
    size_t name_size = strlen(name) + 1;
    DES_TRY(des_object_new(sim, &stream_kind, NULL, sizeof *found + name_size, &found));
    memcpy(found->name, name, name_size);
    if (!des_names_add(&sim->allocator, &sim->stream_names, found->name, found)) {
      des_object_undo(&found->object);
      return des_fail_memory(sim);
    }
    des_stream_seed(found, sim->seed, sim->replication, name);
  }
  *stream = found;
  return DES_OK;
}

double des_random(des_stream *stream) { return des_uniform(stream); }

/* Dividing, unlike taking a remainder, keeps the draws of scenarios with different counts in step. */
uint64_t des_uniform_below(des_stream *stream, uint64_t count) {
  assert(count >= 1);
  uint64_t share = UINT64_MAX / count;
  for (;;) {
    uint64_t drawn = des_stream_bits(stream) / share;
    if (drawn < count) return drawn;
  }
}
