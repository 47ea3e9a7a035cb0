/* `pairs`, in the order of keys.h. It sorts the table's keys once, when the loop starts, and then gives those that are
 * still there. A small table's keys are kept as upvalues of the iterator, a large one's in a snapshot, and a list needs
 * only its length. An iterator that is called out of turn answers as `next` does, so the two always agree. */
#include <limits.h>
#include <stdlib.h>

#include "host/sandbox/keys.h"

/* A table's keys, sorted. Its user value is a list of them, which keeps them alive. */
typedef struct snapshot {
  int count, passed;
  des_key keys[];
} snapshot;

/* Pushes the snapshot, then its list. */
static snapshot *push_snapshot(lua_State *L, int table, int room) {
  for (;; lua_pop(L, 4), room += room < INT_MAX / 2 ? room + 1 : 0) {
    snapshot *sorted = lua_newuserdatauv(L, sizeof *sorted + (size_t)room * sizeof(des_key), 1);
    *sorted = (snapshot){0};
    lua_createtable(L, room, 0);
    lua_pushvalue(L, -1);
    lua_setiuservalue(L, -3, 1);
    bool more;
    for (lua_pushnil(L); (more = lua_next(L, table)) && sorted->count < room;) {
      lua_pop(L, 1);
      des_key *added = &sorted->keys[sorted->count++];
      *added = des_key_at(L, -1);
      added->slot = sorted->count;
      lua_pushvalue(L, -1);
      lua_rawseti(L, -3, added->slot);
    }
    if (more) continue; /* a finalizer added keys while the room was being made */
    qsort(sorted->keys, (size_t)sorted->count, sizeof(des_key), des_compare_keys);
    return sorted;
  }
}

/* Whether the key at index 2 is the one that the snapshot gave last. */
static bool is_at_cursor(lua_State *L, const snapshot *sorted, int list) {
  if (!sorted->passed) return lua_isnil(L, 2);
  lua_rawgeti(L, list, sorted->keys[sorted->passed - 1].slot);
  bool same = lua_rawequal(L, -1, 2);
  lua_pop(L, 1);
  return same;
}

/* Pushes the next key that is still in the table at index 1, and its value. */
static bool advance(lua_State *L, snapshot *sorted, int list) {
  while (sorted->passed < sorted->count) {
    lua_rawgeti(L, list, sorted->keys[sorted->passed++].slot);
    lua_pushvalue(L, -1);
    if (lua_rawget(L, 1) != LUA_TNIL) return true;
    lua_pop(L, 2);
  }
  lua_pushnil(L);
  return false;
}

/* The iterators' first upvalue is their table. Called in any way but a loop's, they do as `next` does. */
static bool is_called_on_its_table(lua_State *L) {
  return lua_gettop(L) == 2 && lua_rawequal(L, 1, lua_upvalueindex(1));
}

static int iterate_snapshot(lua_State *L) {
  snapshot *sorted = lua_touserdata(L, lua_upvalueindex(2));
  if (!is_called_on_its_table(L) || !is_at_cursor(L, sorted, lua_upvalueindex(3))) return des_ordered_next(L);
  return advance(L, sorted, lua_upvalueindex(3)) ? 2 : 1;
}

static int iterate_list(lua_State *L) {
  if (!is_called_on_its_table(L) || !(lua_isinteger(L, 2) || lua_isnil(L, 2))) return des_ordered_next(L);
  lua_Integer count = lua_tointeger(L, lua_upvalueindex(2)), index = lua_tointeger(L, 2);
  for (index = index < 0 ? 0 : index; index < count; lua_pop(L, 2)) {
    lua_pushinteger(L, ++index);
    if (lua_rawgeti(L, 1, index) != LUA_TNIL) return 2;
  }
  lua_pushnil(L);
  return 1;
}

/* Its other upvalues are how many keys it has passed, then the keys. */
static int iterate_few(lua_State *L) {
  int passed = (int)lua_tointeger(L, lua_upvalueindex(2));
  if (!is_called_on_its_table(L) || !(passed ? lua_rawequal(L, 2, lua_upvalueindex(2 + passed)) : lua_isnil(L, 2)))
    return des_ordered_next(L);
  for (; !lua_isnone(L, lua_upvalueindex(2 + ++passed)); lua_pop(L, 2)) {
    lua_pushvalue(L, lua_upvalueindex(2 + passed));
    lua_pushvalue(L, -1);
    if (lua_rawget(L, 1) == LUA_TNIL) continue;
    lua_pushinteger(L, passed);
    lua_replace(L, lua_upvalueindex(2));
    return 2;
  }
  lua_pushnil(L);
  return 1;
}

/* Most tables are records, which are quicker to sort on the stack. Pushes nothing for a larger one. */
static bool push_iterator_of_few(lua_State *L, int table) {
  des_key keys[DES_FEW_KEYS];
  int base = lua_gettop(L), count = 0;
  luaL_checkstack(L, 2 * DES_FEW_KEYS + 4, NULL);
  for (lua_pushnil(L); lua_next(L, table); lua_copy(L, -2, -1)) {
    if (count == DES_FEW_KEYS) {
      lua_settop(L, base);
      return false;
    }
    des_key added = des_key_at(L, -2);
    int place = count++;
    added.slot = base + count;
    for (; place && des_compare_keys(&added, &keys[place - 1]) < 0; place--) keys[place] = keys[place - 1];
    keys[place] = added;
  }
  lua_pushvalue(L, table);
  lua_pushinteger(L, 0);
  for (int i = 0; i < count; i++) lua_pushvalue(L, keys[i].slot);
  lua_pushcclosure(L, iterate_few, 2 + count);
  lua_copy(L, -1, base + 1);
  lua_settop(L, base + 1);
  return true;
}

static void push_iterator_of_many(lua_State *L, int table) {
  des_begin_traversal(L, table);
  bool is_list;
  int count = des_count_keys(L, table, &is_list);
  lua_pushvalue(L, table);
  if (is_list) {
    lua_pushinteger(L, count);
    lua_pushcclosure(L, iterate_list, 2);
  } else {
    push_snapshot(L, table, count);
    lua_pushcclosure(L, iterate_snapshot, 3);
  }
}

void des_push_ordered_iterator(lua_State *L, int index) {
  if (!push_iterator_of_few(L, index)) push_iterator_of_many(L, index);
  lua_pushvalue(L, index);
  lua_pushnil(L);
}

static int finish_pairs(lua_State *L, int outcome, lua_KContext context) {
  (void)L, (void)outcome, (void)context;
  return 3;
}

static int ordered_pairs(lua_State *L) {
  luaL_checkany(L, 1);
  if (luaL_getmetafield(L, 1, "__pairs") != LUA_TNIL) {
    lua_pushvalue(L, 1);
    lua_callk(L, 1, 3, 0, finish_pairs);
  } else {
    luaL_checktype(L, 1, LUA_TTABLE);
    des_push_ordered_iterator(L, 1);
  }
  return 3;
}

void des_open_order(lua_State *L) {
  des_replace(L, NULL, "pairs", ordered_pairs);
  des_replace(L, "table", "sort", des_stable_sort);
  des_open_next(L);
}
