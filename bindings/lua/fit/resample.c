/* Resamples the data behind a fit or an empirical distribution, in a run whose host asks for that.
 *
 * A resample depends on the seed, its number and the data, and on nothing else. So data that are used twice, or in two
 * scenarios, are resampled alike, and different data independently. */
#include "lua/fit/fit.h"

#include "core/names.h"
#include "lua/core/environment.h"
#include "lua/core/random.h"
#include "lua/core/sim.h"
#include "random/stream.h"
#include "stats/sample.h"

#define CALL "distribution"

/* NULL in an ordinary run, and for a simulation that the model made for itself. */
static const des_lua_resampler *resampler_for(lua_State *L, const des_lua_object *stream) {
  const des_lua_environment *environment = des_lua_get_environment(L);
  return environment && stream->owner->is_hosted ? environment->resampler : NULL;
}

static uint64_t hash_word(uint64_t hash, uint64_t word) {
  for (int shift = 0; shift < 64; shift += 8)
    hash = des_hash(hash, &(unsigned char){(unsigned char)(word >> shift)}, 1);
  return hash;
}

/* Data in another unit, or scaled by a parameter, are the same data. So the key is of each value's place in their
 * range, in steps that no simple fraction is on the edge of. */
static uint64_t key_of(const double *values, size_t count) {
  double least = INFINITY, most = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    if (isfinite(values[i])) least = fmin(least, values[i]);
    if (isfinite(values[i])) most = fmax(most, values[i]);
  }
  uint64_t key = DES_HASH_START;
  for (size_t i = 0; i < count; i++) {
    double place = (values[i] - least) / (most - least);
    key = hash_word(key, place >= 0 && place <= 1 ? (uint64_t)(place * 1000 + 0.318309886) : UINT64_MAX);
  }
  return key;
}

static void seed_for(des_stream *picker, const des_lua_object *stream, const des_lua_resampler *resampler,
                     uint64_t key) {
  des_stream_seed(picker, des_lua_engine(stream)->seed, hash_word(key, resampler->number), "resample");
}

static void note(const des_lua_resampler *resampler, const des_lua_object *stream, des_lua_input input) {
  input.stream = ((const des_stream *)stream->engine)->name;
  resampler->note(resampler->context, &input);
}

/* Values of any kind are numbered in order of their first appearance. */
static const double *push_ordinals(lua_State *L, int values, size_t count) {
  double *ordinals = lua_newuserdatauv(L, count * sizeof *ordinals, 0);
  lua_newtable(L);
  for (size_t i = 0, kinds = 0; i < count; i++) {
    lua_rawgeti(L, values, (lua_Integer)i + 1);
    lua_pushvalue(L, -1);
    ordinals[i] = lua_rawget(L, -3) == LUA_TNIL ? (double)kinds++ : lua_tonumber(L, -1);
    lua_pop(L, 1);
    lua_pushnumber(L, ordinals[i]);
    lua_rawset(L, -3);
  }
  lua_pop(L, 1);
  return ordinals;
}

void des_lua_resample_values(lua_State *L, const des_lua_object *stream, des_parameter *list, int kept,
                             bool is_numeric) {
  const des_lua_resampler *resampler = resampler_for(L, stream);
  if (!resampler || !list->values || list->count < 2) return;
  size_t count = list->count;
  const double *scores = is_numeric ? list->values : push_ordinals(L, kept, count);
  double *picked = lua_newuserdatauv(L, count * sizeof *picked, 0);
  uint64_t key = key_of(scores, count);
  des_stream picker;
  seed_for(&picker, stream, resampler, key);
  des_sample moments = {0};
  lua_newtable(L);
  for (size_t i = 0; i < count; i++) {
    size_t place = (size_t)des_uniform_below(&picker, count);
    picked[i] = list->values[place];
    des_sample_add(&moments, scores[place]);
    if (kept) lua_rawgeti(L, kept, (lua_Integer)place + 1);
    if (kept) lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  if (kept) lua_replace(L, kept);
  list->values = picked;
  note(resampler, stream,
       (des_lua_input){
           .key = key, .size = (double)count, .mean = moments.mean, .sd = sqrt(moments.squares / (double)count)});
}

int des_lua_is_resampled(lua_State *L) {
  lua_pushboolean(L, resampler_for(L, des_lua_self(L, &des_lua_stream_class, CALL)) != NULL);
  return 1;
}

static const des_lua_resampler *required_resampler(lua_State *L, const des_lua_object *stream) {
  const des_lua_resampler *resampler = resampler_for(L, stream);
  if (!resampler) des_lua_fail(L, CALL, "this run resamples nothing");
  return resampler;
}

/* The first of the running totals that passes `drawn`. */
static size_t place_of(const double *totals, size_t count, double drawn) {
  size_t first = 0;
  for (size_t span = count; span > 1; span -= span / 2) first += totals[first + span / 2 - 1] <= drawn ? span / 2 : 0;
  return first;
}

int des_lua_resample_counts(lua_State *L) {
  const des_lua_object *stream = des_lua_self(L, &des_lua_stream_class, CALL);
  const des_lua_resampler *resampler = required_resampler(L, stream);
  lua_settop(L, 3);
  size_t count;
  const double *values = des_lua_numbers(L, 2, CALL, "the values", &count);
  uint64_t key = key_of(values, count), size = 0;
  double *totals = des_lua_numbers(L, 3, CALL, "the counts", &count);
  for (size_t i = 0; i < count; i++) {
    if (!(totals[i] >= 0 && totals[i] + (double)size <= INT_MAX)) des_lua_fail(L, CALL, "the fit's sample is damaged");
    size += (uint64_t)totals[i];
    totals[i] = (double)size;
    key = hash_word(key, size);
  }
  double *picks = memset(lua_newuserdatauv(L, count * sizeof *picks, 0), 0, count * sizeof *picks);
  des_stream picker;
  seed_for(&picker, stream, resampler, key);
  for (uint64_t i = 0; i < size; i++) picks[place_of(totals, count, (double)des_uniform_below(&picker, size))]++;
  des_lua_push_numbers(L, picks, count);
  lua_pushinteger(L, (lua_Integer)key);
  return 2;
}

int des_lua_note_input(lua_State *L) {
  const des_lua_object *stream = des_lua_self(L, &des_lua_stream_class, CALL);
  des_lua_input input = {.key = (uint64_t)luaL_checkinteger(L, 2),
                         .size = luaL_checknumber(L, 3),
                         .mean = luaL_checknumber(L, 4),
                         .sd = luaL_checknumber(L, 5)};
  note(required_resampler(L, stream), stream, input);
  return 0;
}
