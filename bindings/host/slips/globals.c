/* Warns when a model reads a global that it sets nowhere. A metatable on the globals hears only of those that are nil,
 * so the rest cost nothing more. */
#include <string.h>

#include "core/text.h"
#include "host/slips/slips.h"

/* When its allowance is spent a watch ends if it can, so that `if DEBUG then` in a handler costs what it does in plain
 * Lua. A name that is new spends 1. */
enum { ALLOWANCE = 1000, COST_OF_REPEAT = 10 };
enum { GLOBALS = 1, NAME, VALUE };

static const char *param_like(const des_state *state, const char *name, bool *is_exact) {
  const des_params *params = &state->model->defaults;
  const char *found = NULL;
  for (size_t i = 0; i < params->count && !*is_exact; i++) {
    *is_exact = strcmp(name, params->items[i].name) == 0;
    if (*is_exact || (!found && des_is_near_miss(name, params->items[i].name))) found = params->items[i].name;
  }
  return found;
}

bool des_advise_of_global(const des_state *state, const char *name, char advice[DES_MESSAGE_SIZE]) {
  bool is_exact = false;
  const char *param = param_like(state, name, &is_exact), *hint = des_hint_for_name(name);
  if (is_exact)
    des_append(advice, DES_MESSAGE_SIZE, "; for the parameter, write p.%s", param);
  else if (hint)
    des_append(advice, DES_MESSAGE_SIZE, "; %s", hint);
  else if (param)
    des_append(advice, DES_MESSAGE_SIZE, "; did you mean the parameter p.%s?", param);
  return is_exact || (hint && strcmp(name, "True") == 0);
}

/* A function that reaches the globals as a table may set one by any string that it has. */
static bool may_set(lua_State *L, const des_code *code, void *name) {
  (void)L;
  bool has_name = false, has_table = false;
  for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++) {
    if (des_word_is(des_global_set(code, at), name)) return true;
    has_table |= des_reaches_globals(code, at);
    if (at->op == DES_OP_LOADK || at->op == DES_OP_SETFIELD)
      has_name |= des_word_is(des_constant(code, at->op == DES_OP_LOADK ? at->wide : at->b), name);
  }
  return has_name && has_table;
}

static void judge(lua_State *L, const char *name) {
  char advice[DES_MESSAGE_SIZE] = "";
  if (!des_is_model_frame(L, 1)) return;
  des_fate fate = des_fate_of_miss(L, name, true);
  bool is_sure = des_advise_of_global(des_state_of(L), name, advice);
  if (fate == DES_NIL_RAISES || (fate == DES_NIL_EXPECTED && !is_sure) || des_any_function(L, may_set, (void *)name))
    return;
  des_slip_warn(L, "the variable \"%s\" is never set, so it is nil%s", name, advice);
}

/* Whether the function has a read that would be warned of if it ran now. The globals are at their index. */
static bool has_suspect(lua_State *L, const des_code *code, void *context) {
  (void)context;
  bool found = false;
  for (const des_instruction *at = code->instructions; !found && at < code->instructions + code->size; at++) {
    des_word word = des_global_read(code, at);
    if (!word.bytes || des_fate_after(code, at) < DES_NIL_RETURNED) continue;
    const char *name = lua_pushlstring(L, word.bytes, word.size);
    lua_pushvalue(L, -1);
    found = lua_rawget(L, GLOBALS) == LUA_TNIL && !des_any_function(L, may_set, (void *)name);
    lua_pop(L, 2);
  }
  return found;
}

/* Sets one of our metamethods, or clears it. The model may have put its own there, which stays. */
static void keep_watch(lua_State *L, const char *event, lua_CFunction ours, bool is_wanted) {
  int top = lua_gettop(L);
  if (lua_getmetatable(L, GLOBALS) && (lua_getfield(L, -1, event) == LUA_TNIL || lua_tocfunction(L, -1) == ours)) {
    lua_pushnil(L);
    if (is_wanted) lua_pushcfunction(L, ours);
    lua_setfield(L, top + 1, event);
  }
  lua_settop(L, top);
}

/* Whether this use is the one that spends the last of it. */
static bool exhausts(const des_state *state, unsigned *spent, bool is_new) {
  if (state->held_globals || *spent >= ALLOWANCE) return false;
  *spent += is_new ? 1 : COST_OF_REPEAT;
  return *spent >= ALLOWANCE;
}

static int see_read(lua_State *L) {
  des_state *state = des_state_of(L);
  lua_settop(L, NAME);
  if (lua_type(L, NAME) != LUA_TSTRING || !lua_istable(L, GLOBALS)) return 0;
  if (state->held_globals && des_read_held(L)) return 1;
  const char *name = lua_tostring(L, NAME);
  bool is_new = des_slip_is_new(L, "read %s", name);
  if (is_new) judge(L, name);
  if (exhausts(state, &state->spent_on_reads, is_new) && !des_any_function(L, has_suspect, NULL))
    keep_watch(L, "__index", see_read, false);
  return 0;
}

static int see_write(lua_State *L) {
  des_state *state = des_state_of(L);
  luaL_checktype(L, GLOBALS, LUA_TTABLE);
  lua_settop(L, VALUE);
  if (state->held_globals && des_write_held(L)) return 0;
  bool is_new = lua_type(L, NAME) == LUA_TSTRING && des_slip_is_new(L, "set %s", lua_tostring(L, NAME));
  if (is_new && des_begin_holding(L)) {
    state->spent_on_reads = 0;
    keep_watch(L, "__index", see_read, true);
    return 0;
  }
  if (exhausts(state, &state->spent_on_writes, is_new)) keep_watch(L, "__newindex", see_write, false);
  lua_settop(L, VALUE);
  lua_rawset(L, GLOBALS);
  return 0;
}

void des_watch_globals(lua_State *L) {
  lua_pushglobaltable(L);
  lua_createtable(L, 0, 2);
  lua_pushcfunction(L, see_read);
  lua_setfield(L, -2, "__index");
  lua_pushcfunction(L, see_write);
  lua_setfield(L, -2, "__newindex");
  lua_setmetatable(L, -2);
  lua_pop(L, 1);
}
