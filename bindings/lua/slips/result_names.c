/* Warns when a table of results is asked for one that does not exist. The value stays nil. */
#include <string.h>

#include "core/text.h"
#include "lua/core/environment.h"
#include "lua/slips/code.h"
#include "lua/slips/slips.h"

enum { RESULTS = 1, NAME, WATCH };

typedef struct search {
  des_speller speller;
  bool is_near, has_sibling;
} search;

/* Of equally near names the first in the alphabet wins, so that no hash order shows. */
static void offer(search *found, const char *known) {
  const char *name = found->speller.word, *dot = strchr(name, '.');
  des_speller alone = {.word = name};
  des_speller_offer(&alone, known);
  const des_speller *best = &found->speller;
  if (!best->nearest || alone.distance < best->distance ||
      (alone.distance == best->distance && strcmp(known, best->nearest) < 0))
    found->speller = alone;
  bool may_be_numbered = strpbrk(name, "0123456789") && strpbrk(known, "0123456789"); /* desk1 and desk2 */
  found->is_near |= !may_be_numbered && des_is_near_miss(name, known);
  found->has_sibling |= dot && !strchr(dot + 1, '.') && strncmp(name, known, (size_t)(dot + 1 - name)) == 0;
}

static search look_for(lua_State *L, const char *name) {
  search found = {.speller.word = name};
  for (lua_pushnil(L); lua_next(L, RESULTS); lua_pop(L, 1))
    if (lua_type(L, -2) == LUA_TSTRING) offer(&found, lua_tostring(L, -2));
  for (lua_pushnil(L); lua_next(L, WATCH); lua_pop(L, 1))
    if (lua_type(L, -2) == LUA_TSTRING && *lua_tostring(L, -2) == '.') offer(&found, lua_tostring(L, -2) + 1);
  return found;
}

/* A model may test for a result that only some runs make. But `results["desk.wiat"] or 0` is a slip all the same. */
static int see_miss(lua_State *L) {
  lua_settop(L, NAME);
  if (lua_type(L, NAME) != LUA_TSTRING || !lua_istable(L, RESULTS) || !lua_getmetatable(L, RESULTS)) return 0;
  const char *name = lua_tostring(L, NAME);
  lua_pushfstring(L, ".%s", name);
  if (lua_rawget(L, WATCH) != LUA_TNIL || !des_slip_is_new(L, "result %s", name)) return 0;
  if (!des_is_model_frame(L, 1)) return 0;
  bool is_tested = des_fate_of_miss(L, name, false) == DES_NIL_EXPECTED;
  search found = look_for(L, name);
  if (is_tested && !found.is_near && !found.has_sibling) return 0;
  if (found.speller.nearest)
    des_slip_warn(L, "there is no result \"%s\", so it is nil; the nearest is \"%s\"", name, found.speller.nearest);
  else
    des_slip_warn(L, "there is no result \"%s\", so it is nil", name);
  return 0;
}

void des_watch_results(lua_State *L, int index) {
  if (!des_lua_get_environment(L)) return;
  index = lua_absindex(L, index);
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, see_miss);
  lua_setfield(L, -2, "__index");
  lua_setmetatable(L, index);
}

/* The metatable keeps these names, each under a key that no metamethod has. */
void des_allow_result(lua_State *L, int index, const char *name) {
  if (!lua_getmetatable(L, index)) return;
  lua_pushfstring(L, ".%s", name);
  lua_pushboolean(L, true);
  lua_rawset(L, -3);
  lua_pop(L, 1);
}
