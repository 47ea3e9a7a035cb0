/* A summary's document as Lua tables. Each open table is on the stack above its key. */
#include "experiment/document.h"
#include "host/model/model.h"
#include "host/runner/lua_experiment.h"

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

void des_lua_push_summary(lua_State *L, const des_experiment *experiment, const des_summary *summary) {
  builder self = {.L = L};
  des_write_document(experiment, summary, &(des_document_writer){open_table, close_table, put_value, NULL, &self});
}
