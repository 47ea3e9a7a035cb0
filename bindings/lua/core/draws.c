#include "lua/core/draws.h"

static void add(des_draw_count *draws, double value) {
  if (!draws) return;
  draws->count++;
  draws->total += value;
}

void des_lua_count_draw(lua_distribution *self, double value) {
  const des_draw_watch *watch = self->object.owner->draw_watch;
  if (!self->draws) {
    char text[DES_LUA_DISTRIBUTION_TEXT];
    des_lua_distribution_text(self, text);
    self->draws = watch->find(self->distribution.stream->name, text, watch->context);
  }
  add(self->draws, value);
}

void des_lua_count_uniform(const des_lua_object *stream, double value) {
  const des_draw_watch *watch = stream->owner->draw_watch;
  add(watch->find(((const des_stream *)stream->engine)->name, "random()", watch->context), value);
}

static double sample_exponential(des_distribution *distribution) {
  return des_distribution_mean(distribution) * des_standard_exponential(distribution->stream);
}

static double sample_and_count(des_distribution *distribution) {
  lua_distribution *self = (lua_distribution *)((char *)distribution - offsetof(lua_distribution, distribution));
  des_draw_watch *watch = self->object.owner->draw_watch;
  if (!watch || watch->is_drawing) return self->uncounted_sample(distribution);
  watch->is_drawing = true;
  double value = self->uncounted_sample(distribution);
  watch->is_drawing = false;
  des_lua_count_draw(self, value);
  return value;
}

void des_lua_count_samples(lua_distribution *made) {
  des_distribution *distribution = &made->distribution;
  made->draws = NULL;
  made->uncounted_sample = distribution->exponential_mean > 0 ? sample_exponential : distribution->sample;
  distribution->exponential_mean = 0;
  distribution->sample = sample_and_count;
}
