/* A summary's document as Lua tables. Each open table is on the stack above its key. */
#include "experiment/document.h"
#include "experiment/experiment.h"
#include "experiment/findings.h"
#include "host/model/model.h"
#include "host/runner/lua_experiment.h"
#include "lua/slips/slips.h"

enum { MOST_DEPTH = 16 };

typedef struct builder {
  lua_State *L;
  size_t depth;
  lua_Integer lengths[MOST_DEPTH]; /* a list may have holes, so Lua cannot tell its length */
} builder;

static void push_key(builder *self, const char *key) {
  if (key)
    lua_pushstring(self->L, key);
  else
    lua_pushinteger(self->L, ++self->lengths[self->depth]);
}

static void open_table(void *context, const char *key, des_shape shape) {
  (void)shape;
  builder *self = context;
  luaL_checkstack(self->L, LUA_MINSTACK, NULL);
  if (self->depth) push_key(self, key);
  lua_newtable(self->L);
  self->lengths[++self->depth] = 0;
}

static void close_table(void *context) {
  builder *self = context;
  if (--self->depth) lua_rawset(self->L, -3);
}

static void put_value(void *context, const char *key, des_value value) {
  builder *self = context;
  push_key(self, key);
  des_value_push(self->L, value);
  lua_rawset(self->L, -3);
}

/* A result that exists may have had nothing to measure, and so be missing from its table. */
static void watch_results(lua_State *L, const des_findings *findings) {
  lua_getfield(L, -1, "results");
  des_watch_results(L, -1);
  for (size_t i = 0; i < findings->column_count; i++)
    if (findings->columns[i].exists_after_setup && !findings->columns[i].sample.count)
      des_allow_result(L, -1, findings->columns[i].name);
  lua_pop(L, 1);
}

void des_lua_push_summary(lua_State *L, const des_experiment *experiment, const des_summary *summary) {
  builder self = {.L = L};
  des_write_document(experiment, summary, &(des_document_writer){open_table, close_table, put_value, NULL, &self});
  lua_getfield(L, -1, "scenarios");
  for (size_t i = 0; i < summary->scenario_count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, (lua_Integer)i + 1);
    watch_results(L, &experiment->findings[i]);
  }
  lua_pop(L, 1);
}
