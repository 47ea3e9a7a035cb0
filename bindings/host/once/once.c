/* Whichever state first asks runs the function, and every state, that one too, unpacks a copy of the result. The
 * invariant is that a state cannot tell whether it was the one. So results are kept under the function's fingerprint,
 * which covers all that it can read; it may change nothing outside itself; and its warnings travel with its result. */
#include "host/once/once.h"

#include <string.h>

#include "experiment/bytes.h"
#include "host/model/inputs.h"
#include "host/once/store.h"
#include "lua/data/data.h"

/* Stack slots. VARIABLES and ANCHOR are what des_push_fingerprint pushes. */
enum { FUNCTION = 1, VARIABLES, ANCHOR };

/* What is packed before the function's own results. */
enum { WARNINGS, ORIGIN, EXTRAS };

static const char KEPT_KEY = 0;

typedef struct attempt {
  uint64_t fingerprint;
  des_writer warnings;
} attempt;

static void hear_warning(const des_output *output, void *warnings) { des_write_text(warnings, output->text); }

static void repeat_warnings(lua_State *L, const char *texts, size_t size) {
  for (size_t at = 0; at < size; at += strlen(texts + at) + 1) lua_warning(L, texts + at, false);
}

/* Pushes the set of the modules that are loaded. */
static void push_modules(lua_State *L) {
  lua_newtable(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  for (lua_pushnil(L); lua_next(L, -2); lua_rawset(L, -5)) {
    lua_copy(L, -2, -1);
    lua_pushboolean(L, true);
  }
  lua_pop(L, 1);
}

/* A module that only the function required must be as new to this state as it is to the others. */
static void forget_new_modules(lua_State *L, int modules) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    lua_copy(L, -2, -1);
    if (lua_rawget(L, modules) != LUA_TNIL) continue;
    lua_pushvalue(L, -2);
    lua_pushnil(L);
    lua_rawset(L, -5);
  }
  lua_pop(L, 1);
}

/* The first name, in the alphabet, whose hash in the table at `after` differs from that in VARIABLES. */
static const char *changed_variable(lua_State *L, int after) {
  const char *first = NULL;
  for (lua_pushnil(L); lua_next(L, after); lua_pop(L, 2)) {
    const char *name = lua_tostring(L, -2);
    lua_getfield(L, VARIABLES, name);
    if (!lua_rawequal(L, -1, -2) && strcmp(name, "_G") != 0 && (!first || strcmp(name, first) < 0)) first = name;
  }
  return first;
}

static void refuse_changes(lua_State *L, const attempt *self, uint64_t globals) {
  if (des_push_fingerprint(L, FUNCTION) != self->fingerprint || des_hash_globals(L) != globals) {
    const char *name = changed_variable(L, lua_gettop(L) - 1);
    des_lua_fail(L, DES_ONCE,
                 "the function changes %s, which other replications would not see; make what it changes local to it, "
                 "and return what they need",
                 name ? lua_pushfstring(L, "`%s`", name) : "a variable outside it");
  }
  lua_pop(L, 2);
}

/* Takes FUNCTION, VARIABLES and the attempt. Returns the packed result. */
static int run_and_pack(lua_State *L) {
  enum { ATTEMPT = VARIABLES + 1, MODULES, FIRST_PACKED };
  const attempt *self = lua_touserdata(L, ATTEMPT);
  push_modules(L);
  uint64_t globals = des_hash_globals(L), random = des_hash_math_random(L);
  lua_settop(L, MODULES + EXTRAS);
  lua_pushvalue(L, FUNCTION);
  lua_call(L, 0, LUA_MULTRET);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  forget_new_modules(L, MODULES);
  if (des_hash_math_random(L) != random)
    des_lua_fail(L, DES_ONCE,
                 "the function calls math.random, which differs among replications; draw outside it, or "
                 "from a stream of its own des.new { seed = 1 }");
  refuse_changes(L, self, globals);
  if (self->warnings.failed) des_state_raise_memory(L);
  lua_pushlstring(L, (const char *)self->warnings.bytes, self->warnings.size);
  lua_replace(L, FIRST_PACKED + WARNINGS);
  lua_pushlstring(L, (const char *)des_lua_last_origin(L), sizeof(des_lua_origin));
  lua_replace(L, FIRST_PACKED + ORIGIN);
  des_pack_values(L, FIRST_PACKED);
  return 1;
}

/* Never raises, so that a claim is always settled. Pushes the packed result or an error. `state` may be NULL. The
 * function's prints are shown even from a replication that is silent, as no other will run it. */
static bool try_to_run(lua_State *L, des_state *state, uint64_t fingerprint, des_lua_origin *origin) {
  attempt self = {fingerprint, {.allocator = state ? &state->environment.allocator : NULL}};
  des_lua_origin outer_origin = *origin;
  origin->is_set = false;
  des_listener warn = {0}, print = {0};
  if (state) {
    warn = state->warn, print = state->print;
    state->warn = (des_listener){hear_warning, &self.warnings};
    state->print = state->model->settings.print;
  }
  lua_pushcfunction(L, run_and_pack);
  lua_pushvalue(L, FUNCTION);
  lua_pushvalue(L, VARIABLES);
  lua_pushlightuserdata(L, &self);
  bool ok = lua_pcall(L, 3, 1, 0) == LUA_OK;
  *origin = outer_origin;
  if (!state) return ok;
  if (!ok) des_state_caught(state, L);
  if (!print.callback) des_state_flush(state);
  if (!state->exited)
    state->warn = warn, state->print = print;
  else
    state->warn = (des_listener){0};
  if (!ok) repeat_warnings(L, (const char *)self.warnings.bytes, self.warnings.size);
  des_free(self.warnings.allocator, self.warnings.bytes);
  return ok && !state->verdict;
}

static const char *obtain_from_model(lua_State *L, uint64_t fingerprint, des_lua_origin *origin) {
  des_state *state = des_state_of(L);
  des_once_store *store = des_inputs_once(state->model);
  uint64_t key = fingerprint + (state->environment.unit != NULL); /* tables are read in it */
  const char *bytes;
  des_once_answer answer;
  while ((answer = des_once_ask(store, key, &bytes)) == DES_ONCE_BUSY)
    if (des_state_check(state, L)) des_state_enforce(L);
  if (answer == DES_ONCE_KEPT) return bytes;
  size_t size = 0;
  bytes = try_to_run(L, state, fingerprint, origin) ? lua_tolstring(L, -1, &size) : NULL;
  if (answer == DES_ONCE_CLAIMED) des_once_settle(store, key, bytes, size);
  des_state_enforce(L);
  if (!bytes) lua_error(L);
  return bytes;
}

/* With no host, results are kept in the state. */
static const char *obtain_from_state(lua_State *L, uint64_t fingerprint, des_lua_origin *origin) {
  enum { KEPT = ANCHOR + 1 };
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &KEPT_KEY) == LUA_TNIL) {
    lua_newtable(L);
    lua_copy(L, -1, KEPT);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &KEPT_KEY);
  }
  if (lua_rawgeti(L, KEPT, (lua_Integer)fingerprint) == LUA_TSTRING) return lua_tostring(L, -1);
  if (!try_to_run(L, NULL, fingerprint, origin)) lua_error(L);
  lua_pushvalue(L, ANCHOR);
  lua_pushboolean(L, true);
  lua_rawset(L, KEPT);
  lua_pushvalue(L, -1);
  lua_rawseti(L, KEPT, (lua_Integer)fingerprint);
  return lua_tostring(L, -1);
}

int des_lua_once(lua_State *L) {
  des_lua_check_function(L, FUNCTION, DES_ONCE, "its argument");
  if (lua_iscfunction(L, FUNCTION) || lua_gettop(L) > FUNCTION)
    des_lua_fail(L, DES_ONCE, "it takes a function of your own and nothing else, as in des.once(function() ... end)");
  des_lua_origin *origin = des_lua_last_origin(L), read_inside;
  uint64_t fingerprint = des_push_fingerprint(L, FUNCTION);
  const char *bytes = (des_lua_get_environment(L) ? obtain_from_model : obtain_from_state)(L, fingerprint, origin);
  int first = lua_gettop(L) + 1, count = des_unpack_values(L, bytes);
  repeat_warnings(L, lua_tostring(L, first + WARNINGS), lua_rawlen(L, first + WARNINGS));
  memcpy(&read_inside, lua_tostring(L, first + ORIGIN), sizeof read_inside);
  des_lua_follow_origin(L, &read_inside);
  return count - EXTRAS;
}
