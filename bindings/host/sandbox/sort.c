/* table.sort as a stable merge sort. Stock Lua picks some pivots by the clock, which shuffles ties from run to run. */
#include <limits.h>
#include <string.h>

#include "host/instance/state.h"

enum { LIST = 1, COMPARATOR, VALUES };

static bool goes_before(lua_State *L, bool has_comparator, int first, int second) {
  if (has_comparator) lua_pushvalue(L, COMPARATOR);
  lua_rawgeti(L, VALUES, first);
  lua_rawgeti(L, VALUES, second);
  if (has_comparator) lua_call(L, 2, 1);
  bool before = has_comparator ? lua_toboolean(L, -1) : lua_compare(L, -2, -1, LUA_OPLT);
  lua_pop(L, has_comparator ? 1 : 2);
  return before;
}

/* Sorts positions in VALUES. `spare` has room for half of them. */
static void merge_sort(lua_State *L, bool has_comparator, int *order, int count, int *spare) {
  if (count < 2) return;
  int half = count / 2;
  merge_sort(L, has_comparator, order, half, spare);
  merge_sort(L, has_comparator, order + half, count - half, spare);
  /* A list that is sorted again after each addition is mostly in order. */
  if (count > 4 && !goes_before(L, has_comparator, order[half], order[half - 1])) return;
  memcpy(spare, order, (size_t)half * sizeof *order);
  for (int left = 0, right = half, merged = 0; left < half; merged++) {
    bool from_right = right < count && goes_before(L, has_comparator, order[right], spare[left]);
    order[merged] = from_right ? order[right++] : spare[left++];
  }
}

int des_stable_sort(lua_State *L) {
  if (lua_type(L, LIST) != LUA_TUSERDATA) luaL_checktype(L, LIST, LUA_TTABLE);
  lua_Integer length = luaL_len(L, LIST);
  if (length < 2) return 0;
  luaL_argcheck(L, length < INT_MAX, LIST, "array too big");
  bool has_comparator = !lua_isnoneornil(L, COMPARATOR);
  if (has_comparator) luaL_checktype(L, COMPARATOR, LUA_TFUNCTION);
  lua_settop(L, COMPARATOR);

  int count = (int)length;
  lua_createtable(L, count, 0);
  int *order = lua_newuserdatauv(L, ((size_t)count + (size_t)count / 2) * sizeof *order, 0);
  for (int i = 0; i < count; i++) {
    order[i] = i + 1;
    lua_geti(L, LIST, i + 1);
    lua_rawseti(L, VALUES, i + 1);
  }
  merge_sort(L, has_comparator, order, count, order + count);
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, VALUES, order[i]);
    lua_seti(L, LIST, i + 1);
  }
  return 0;
}
