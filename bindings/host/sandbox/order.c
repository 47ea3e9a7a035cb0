/* `pairs` and `next` in an order that owes nothing to addresses or to the seed of Lua's string hash: numbers, then
 * strings by their bytes, then false and true, then everything else in the order in which it was made. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "host/instance/state.h"

typedef enum key_kind { INTEGER, FLOAT, STRING, BOOLEAN, ADDRESS, OBJECT } key_kind;

typedef struct key {
  union {
    lua_Integer integer;
    lua_Number number;
    const char *bytes;
    uint64_t rank;
  };
  size_t size;
  key_kind kind;
  int slot; /* where the snapshot keeps the Lua value */
} key;

/* A table's keys, sorted. Its user value is a list of them, which keeps them alive. */
typedef struct snapshot {
  int count, passed;
  key keys[];
} snapshot;

static bool has_no_block(lua_State *L, int index) {
  if (lua_islightuserdata(L, index)) return true;
  if (!lua_iscfunction(L, index)) return false;
  if (!lua_getupvalue(L, index, 1)) return true;
  lua_pop(L, 1);
  return false;
}

static key key_at(lua_State *L, int index) {
  key found = {0};
  switch (lua_type(L, index)) {
  case LUA_TNUMBER:
    if (lua_isinteger(L, index)) return (key){.kind = INTEGER, .integer = lua_tointeger(L, index)};
    return (key){.kind = FLOAT, .number = lua_tonumber(L, index)};
  case LUA_TSTRING:
    found.kind = STRING;
    found.bytes = lua_tolstring(L, index, &found.size);
    return found;
  case LUA_TBOOLEAN: return (key){.kind = BOOLEAN, .rank = (uint64_t)lua_toboolean(L, index)};
  default:
    if (has_no_block(L, index)) return (key){.kind = ADDRESS, .rank = (uintptr_t)lua_topointer(L, index)};
    return (key){.kind = OBJECT, .rank = des_blocks_serial(L, index)};
  }
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static int compare_mixed(lua_Integer integer, lua_Number number) {
  return number >= 0x1p63 ? -1 : COMPARE((lua_Number)integer, number);
}

static int compare(const void *first, const void *second) {
  const key *a = first, *b = second;
  if (a->kind == INTEGER && b->kind == FLOAT) return compare_mixed(a->integer, b->number);
  if (a->kind == FLOAT && b->kind == INTEGER) return -compare_mixed(b->integer, a->number);
  if (a->kind != b->kind) return COMPARE(a->kind, b->kind);
  switch (a->kind) {
  case INTEGER: return COMPARE(a->integer, b->integer);
  case FLOAT: return COMPARE(a->number, b->number);
  case STRING: {
    int order = memcmp(a->bytes, b->bytes, a->size < b->size ? a->size : b->size);
    return order ? order : COMPARE(a->size, b->size);
  }
  default: return COMPARE(a->rank, b->rank);
  }
}

/* `is_list` tells whether the keys are 1 to the count. */
static int count_keys(lua_State *L, int table, bool *is_list) {
  int count = 0;
  *is_list = true;
  for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) {
    if (++count == INT_MAX) luaL_error(L, "the table has too many keys to sort");
    *is_list = *is_list && lua_isinteger(L, -2) && lua_tointeger(L, -2) == count;
  }
  return count;
}

/* Pushes the snapshot, then its list. */
static snapshot *push_snapshot(lua_State *L, int table, int room) {
  for (;; lua_pop(L, 4), room += room < INT_MAX / 2 ? room + 1 : 0) {
    snapshot *sorted = lua_newuserdatauv(L, sizeof *sorted + (size_t)room * sizeof(key), 1);
    *sorted = (snapshot){0};
    lua_createtable(L, room, 0);
    lua_pushvalue(L, -1);
    lua_setiuservalue(L, -3, 1);
    bool more;
    for (lua_pushnil(L); (more = lua_next(L, table)) && sorted->count < room;) {
      lua_pop(L, 1);
      key *added = &sorted->keys[sorted->count++];
      *added = key_at(L, -1);
      added->slot = sorted->count;
      lua_pushvalue(L, -1);
      lua_rawseti(L, -3, added->slot);
    }
    if (more) continue; /* a finalizer added keys while the room was being made */
    qsort(sorted->keys, (size_t)sorted->count, sizeof(key), compare);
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

static int push_first(lua_State *L) {
  key least = {0};
  lua_settop(L, 1);
  lua_settop(L, 3);
  for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
    key candidate = key_at(L, 4);
    if (!lua_isnil(L, 2) && compare(&candidate, &least) >= 0) continue;
    least = candidate;
    lua_copy(L, 4, 2);
    lua_copy(L, 5, 3);
  }
  if (!lua_isnil(L, 2)) return 2;
  return 1;
}

/* In the registry, weak in its keys: the snapshot of each table that `next` is going through. */
static const char SNAPSHOTS = 0;

static void keep_snapshot(lua_State *L, int snapshots, int index) {
  lua_pushvalue(L, 1);
  if (index)
    lua_pushvalue(L, index);
  else
    lua_pushnil(L);
  lua_rawset(L, snapshots);
}

static int ordered_next(lua_State *L) {
  enum { KEPT = 3, SNAPSHOT, LIST };
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 2);
  lua_rawgetp(L, LUA_REGISTRYINDEX, &SNAPSHOTS);
  lua_pushvalue(L, 1);
  snapshot *sorted = lua_rawget(L, KEPT) == LUA_TUSERDATA ? lua_touserdata(L, SNAPSHOT) : NULL;
  if (lua_isnil(L, 2)) {
    if (sorted) keep_snapshot(L, KEPT, 0);
    return push_first(L);
  }
  if (sorted) lua_getiuservalue(L, SNAPSHOT, 1);
  if (!sorted || !is_at_cursor(L, sorted, LIST)) {
    bool is_list;
    lua_settop(L, KEPT);
    sorted = push_snapshot(L, 1, count_keys(L, 1, &is_list));
    keep_snapshot(L, KEPT, SNAPSHOT);
    key previous = key_at(L, 2);
    while (sorted->passed < sorted->count && compare(&sorted->keys[sorted->passed], &previous) <= 0) sorted->passed++;
  }
  if (advance(L, sorted, LIST)) return 2;
  keep_snapshot(L, KEPT, 0);
  return 1;
}

/* The iterators' first upvalue is their table. Called in any way but a loop's, they do as `next` does. */
static bool is_called_on_its_table(lua_State *L) {
  return lua_gettop(L) == 2 && lua_rawequal(L, 1, lua_upvalueindex(1));
}

static int iterate_snapshot(lua_State *L) {
  snapshot *sorted = lua_touserdata(L, lua_upvalueindex(2));
  if (!is_called_on_its_table(L) || !is_at_cursor(L, sorted, lua_upvalueindex(3))) return ordered_next(L);
  return advance(L, sorted, lua_upvalueindex(3)) ? 2 : 1;
}

static int iterate_list(lua_State *L) {
  if (!is_called_on_its_table(L) || !(lua_isinteger(L, 2) || lua_isnil(L, 2))) return ordered_next(L);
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
    return ordered_next(L);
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
  enum { FEW = 16 };
  key keys[FEW];
  int base = lua_gettop(L), count = 0;
  luaL_checkstack(L, 2 * FEW + 4, NULL);
  for (lua_pushnil(L); lua_next(L, table); lua_copy(L, -2, -1)) {
    if (count == FEW) {
      lua_settop(L, base);
      return false;
    }
    key added = key_at(L, -2);
    int place = count++;
    added.slot = base + count;
    for (; place && compare(&added, &keys[place - 1]) < 0; place--) keys[place] = keys[place - 1];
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
  bool is_list;
  int count = count_keys(L, table, &is_list);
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
  des_register_weak_table(L, &SNAPSHOTS);
  /* Loading gets these two as well, since a model may work out its defaults with them. It is spared the ordered
   * `next`, whose first step looks at every key: a plain script should not be slower than under stock Lua. */
  des_replace(L, NULL, "pairs", ordered_pairs);
  des_replace(L, "table", "sort", des_stable_sort);
  if (des_state_of(L)->instance) des_replace(L, NULL, "next", ordered_next);
}
