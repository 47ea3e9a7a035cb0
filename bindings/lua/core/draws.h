/* Counting a simulation's draws, to describe a model. A distribution that is counted draws what it would otherwise. */
#ifndef DES_LUA_CORE_DRAWS_H
#define DES_LUA_CORE_DRAWS_H

#include "lua/core/distribution.h"
#include "lua/core/sim.h"

typedef struct des_draw_count {
  uint64_t count;
  double total; /* NaN if they are not numbers */
} des_draw_count;

typedef struct des_draw_watch {
  /* Where to count such draws; NULL not to. It may only read the simulation. */
  des_draw_count *(*find)(const char *stream, const char *distribution, void *context);
  void *context;
  bool is_drawing; /* the parts of a composite are not counted as well */
} des_draw_watch;

DES_INLINE bool des_lua_counts_draws(const des_lua_object *object) {
  return DES_UNLIKELY(object->owner->draw_watch != NULL);
}

/* These are only for a simulation that counts draws. The first is for a new distribution, and takes care of every
 * des_sample of it; the others are for draws made another way. */
DES_COLD void des_lua_count_samples(lua_distribution *made);
DES_COLD void des_lua_count_draw(lua_distribution *self, double value);
DES_COLD void des_lua_count_uniform(const des_lua_object *stream, double value);

#endif
