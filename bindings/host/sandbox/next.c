/* `next(t, k)`: the least key of t above k, in the order of keys.h.
 *
 * The plain way is to scan every key. A large table that has been scanned a few times gets an index instead: a search
 * tree (a treap) of its keys, which answers in logarithmic time. The invariant is that the index holds every key of the
 * table. It may hold more, since Lua does not tell when a field is cleared; those are dropped when a search meets them.
 *
 * To hear of new keys, an indexed table is given a metatable with __newindex, the "watcher", which getmetatable hides.
 * A table with a metatable of its own cannot be watched. Its index serves only a traversal that is under way, during
 * which Lua forbids new keys. */
#include <assert.h>
#include <limits.h>
#include <math.h>

#include "host/sandbox/keys.h"
#include "lua/core/metatable.h"

enum { SCANS_BEFORE_INDEX = 4, RECENT_KEYS = 16 };

/* Nodes are numbered from 1, and 0 means none. A node's number is also its key's slot. */
typedef struct node {
  des_key key;
  int left, right;
} node;

/* A userdata. Its user value lists the keys, weakly, so that an object which has left the table can be collected. */
typedef struct key_index {
  int root, used, capacity;
  bool is_watched;
  int recent[RECENT_KEYS]; /* if not watched: the nodes that were given last */
  unsigned given;
  node nodes[];
} key_index;

/* In the registry. INDEXES has weak keys, and gives a table's index or else how often the table has been scanned. */
static const char INDEXES = 0, WEAK_VALUES = 0;

/* The tree. A parent's priority is above its children's, and priorities are as good as random, so it stays shallow. */

static uint32_t priority(int number) {
  uint32_t bits = (uint32_t)number * 0x9E3779B1U;
  bits = (bits ^ bits >> 15) * 0x85EBCA6BU;
  return (bits ^ bits >> 13) * 0xC2B2AE35U;
}

/* The link that leads to the key's node, or the empty one where it would hang. */
static int *find_link(key_index *index, const des_key *key) {
  int *link = &index->root;
  for (int order; *link && (order = des_compare_keys(key, &index->nodes[*link].key));)
    link = order < 0 ? &index->nodes[*link].left : &index->nodes[*link].right;
  return link;
}

/* The link to the least key above `after`, or to the least of all if that is NULL. NULL if there is no such key. */
static int *find_link_above(key_index *index, const des_key *after) {
  int *best = NULL;
  for (int *link = &index->root; *link;) {
    node *at = &index->nodes[*link];
    bool is_above = !after || des_compare_keys(&at->key, after) > 0;
    if (is_above) best = link;
    link = is_above ? &at->left : &at->right;
  }
  return best;
}

/* Goes down as far as the new node's priority allows, and splits what hangs there into its two children. */
static int insert_node(key_index *index, const des_key *key) {
  assert(index->used < index->capacity);
  node *nodes = index->nodes;
  int added = ++index->used, *link = &index->root;
  while (*link && priority(*link) > priority(added))
    link = des_compare_keys(key, &nodes[*link].key) < 0 ? &nodes[*link].left : &nodes[*link].right;
  nodes[added].key = *key;
  int *lesser = &nodes[added].left, *greater = &nodes[added].right;
  for (int rest = *link; rest;) {
    int order = des_compare_keys(&nodes[rest].key, key);
    assert(order != 0);
    if (order < 0) {
      *lesser = rest;
      rest = *(lesser = &nodes[rest].right);
    } else {
      *greater = rest;
      rest = *(greater = &nodes[rest].left);
    }
  }
  *lesser = *greater = 0;
  return *link = added;
}

/* Merges the node's two children into its place. */
static void remove_node(key_index *index, int *link) {
  node *nodes = index->nodes;
  int lesser = nodes[*link].left, greater = nodes[*link].right;
  while (lesser && greater) {
    if (priority(lesser) > priority(greater)) {
      *link = lesser;
      lesser = *(link = &nodes[lesser].right);
    } else {
      *link = greater;
      greater = *(link = &nodes[greater].left);
    }
  }
  *link = lesser ? lesser : greater;
}

/* Tables and their indexes */

static bool is_watched(lua_State *L, int table) {
  if (!lua_getmetatable(L, table)) return false;
  bool found = lua_topointer(L, -1) == des_state_of(L)->key_watcher;
  lua_pop(L, 1);
  return found;
}

/* Pushes the table's entry in INDEXES, and returns it if it is an index. */
static key_index *push_entry(lua_State *L, int table) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &INDEXES);
  lua_pushvalue(L, table);
  lua_rawget(L, -2);
  lua_remove(L, -2);
  return lua_touserdata(L, -1);
}

/* Pops the new entry. */
static void set_entry(lua_State *L, int table) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &INDEXES);
  lua_pushvalue(L, table);
  lua_rotate(L, -3, -1);
  lua_rawset(L, -3);
  lua_pop(L, 1);
}

static void drop_index(lua_State *L, int table) {
  if (is_watched(L, table)) {
    lua_pushnil(L);
    lua_setmetatable(L, table);
  }
  lua_pushnil(L);
  set_entry(L, table);
}

void des_begin_traversal(lua_State *L, int table) {
  if (!is_watched(L, table)) drop_index(L, table);
}

/* A full index is dropped. It was made with room to spare, so the additions since then pay for making it again. */
static void note_new_key(lua_State *L, int table, int key_at) {
  int top = lua_gettop(L);
  key_index *index = push_entry(L, table);
  if (index && index->used < index->capacity) {
    des_key key = des_key_at(L, key_at);
    int known = *find_link(index, &key), number = known ? known : insert_node(index, &key);
    index->nodes[number].key = key; /* an equal long string may have other bytes, and replaces the old one below */
    lua_getiuservalue(L, -1, 1);
    lua_pushvalue(L, key_at);
    lua_rawseti(L, -2, number);
  } else {
    drop_index(L, table);
  }
  lua_settop(L, top);
}

/* The watcher's __newindex, and rawset for a watched table. */
static int set_watched_field(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 3);
  if (lua_isnil(L, 2)) return luaL_error(L, "table index is nil");
  if (lua_type(L, 2) == LUA_TNUMBER && isnan(lua_tonumber(L, 2))) return luaL_error(L, "table index is NaN");
  int is_whole = false;
  lua_Integer whole = lua_type(L, 2) == LUA_TNUMBER ? lua_tointegerx(L, 2, &is_whole) : 0;
  if (is_whole) {
    lua_pushinteger(L, whole); /* as the table will hold it */
    lua_replace(L, 2);
  }
  if (!lua_isnil(L, 3)) note_new_key(L, 1, 2);
  lua_rawset(L, 1);
  return 1;
}

static void make_metatables(lua_State *L) {
  lua_createtable(L, 0, 1);
  lua_pushliteral(L, "v");
  lua_setfield(L, -2, "__mode");
  lua_rawsetp(L, LUA_REGISTRYINDEX, &WEAK_VALUES);
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, set_watched_field);
  lua_setfield(L, -2, "__newindex");
  des_state *state = des_state_of(L);
  if (!state->key_watcher) { /* a finalizer may have made it meanwhile */
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, DES_LUA_KEY_WATCHER);
    state->key_watcher = lua_topointer(L, -1);
  }
  lua_pop(L, 1);
}

/* `next` itself. Its stack begins with these. */
enum { TABLE = 1, AFTER, ENTRY, LIST };

/* Fills an empty index from TABLE, without allocating. False if a finalizer has meanwhile added too many keys. */
static bool fill_index(lua_State *L, key_index *index) {
  for (lua_pushnil(L); lua_next(L, TABLE);) {
    if (index->used == index->capacity) return false;
    des_key key = des_key_at(L, -2);
    lua_copy(L, -2, -1);
    lua_rawseti(L, LIST, insert_node(index, &key));
  }
  return true;
}

/* Leaves the index at ENTRY, unless it gives NULL. */
static key_index *make_index(lua_State *L) {
  bool is_list;
  int count = des_count_keys(L, TABLE, &is_list);
  if (count <= DES_FEW_KEYS || count > INT_MAX / 2) return NULL;
  if (!des_state_of(L)->key_watcher) make_metatables(L);
  int capacity = count + count / 2;
  lua_settop(L, AFTER);
  key_index *index = lua_newuserdatauv(L, sizeof *index + ((size_t)capacity + 1) * sizeof(node), 1);
  *index = (key_index){.capacity = capacity};
  lua_createtable(L, capacity, 0);
  lua_rawgetp(L, LUA_REGISTRYINDEX, &WEAK_VALUES);
  lua_setmetatable(L, LIST);
  if (!fill_index(L, index)) return NULL;
  lua_setiuservalue(L, ENTRY, 1);
  lua_pushvalue(L, ENTRY);
  set_entry(L, TABLE);
  if (!lua_getmetatable(L, TABLE)) {
    lua_getfield(L, LUA_REGISTRYINDEX, DES_LUA_KEY_WATCHER);
    lua_setmetatable(L, TABLE);
  }
  index->is_watched = is_watched(L, TABLE);
  return index;
}

static bool was_given_lately(const key_index *index, int number) {
  for (size_t i = 0; i < RECENT_KEYS; i++)
    if (index->recent[i] == number) return true;
  return false;
}

/* Whether the index can be relied on to hold every key of TABLE. */
static bool is_current(lua_State *L, const key_index *index, const des_key *after) {
  if (index->is_watched) return is_watched(L, TABLE); /* setmetatable ends the watch */
  for (unsigned i = 1; after && i <= RECENT_KEYS; i++) {
    int number = index->recent[(index->given - i) % RECENT_KEYS];
    if (number && des_compare_keys(after, &index->nodes[number].key) == 0) return true;
  }
  return false;
}

static int search_index(lua_State *L, key_index *index, const des_key *after) {
  lua_settop(L, ENTRY);
  lua_getiuservalue(L, ENTRY, 1);
  for (int *link; (link = find_link_above(index, after)); lua_settop(L, LIST)) {
    lua_rawgeti(L, LIST, *link);
    lua_pushvalue(L, -1);
    if (lua_rawget(L, TABLE) != LUA_TNIL) {
      if (!index->is_watched && !was_given_lately(index, *link)) index->recent[index->given++ % RECENT_KEYS] = *link;
      return 2;
    }
    remove_node(index, link);
  }
  if (!index->root) drop_index(L, TABLE);
  lua_pushnil(L);
  return 1;
}

static int scan_table(lua_State *L, const des_key *after, lua_Integer earlier_scans) {
  enum { LEAST_KEY = AFTER + 1, LEAST_VALUE, KEY, VALUE };
  des_key least = {0};
  size_t count = 0;
  bool found = false;
  lua_settop(L, AFTER);
  lua_settop(L, LEAST_VALUE);
  for (lua_pushnil(L); lua_next(L, TABLE); lua_pop(L, 1), count++) {
    des_key key = des_key_at(L, KEY);
    if ((after && des_compare_keys(&key, after) <= 0) || (found && des_compare_keys(&key, &least) >= 0)) continue;
    found = true;
    least = key;
    lua_copy(L, KEY, LEAST_KEY);
    lua_copy(L, VALUE, LEAST_VALUE);
  }
  if (count > DES_FEW_KEYS) {
    lua_pushinteger(L, earlier_scans + 1);
    set_entry(L, TABLE);
  } else if (earlier_scans) {
    drop_index(L, TABLE);
  }
  return found ? 2 : 1;
}

int des_ordered_next(lua_State *L) {
  luaL_checktype(L, TABLE, LUA_TTABLE);
  lua_settop(L, AFTER);
  des_key previous = lua_isnil(L, AFTER) ? (des_key){0} : des_key_at(L, AFTER);
  const des_key *after = lua_isnil(L, AFTER) ? NULL : &previous;
  key_index *index = push_entry(L, TABLE);
  /* An index that is not watched is made again at once, so that it comes to know all the keys of a look ahead. */
  lua_Integer scans = index && !index->is_watched ? SCANS_BEFORE_INDEX : lua_tointeger(L, ENTRY);
  if (index && is_current(L, index, after)) return search_index(L, index, after);
  if (index) drop_index(L, TABLE);
  if (!after && lua_getmetatable(L, TABLE)) scans = 0; /* a new traversal of a table that cannot be watched */
  index = scans >= SCANS_BEFORE_INDEX ? make_index(L) : NULL;
  return index ? search_index(L, index, after) : scan_table(L, after, scans);
}

/* Lua's functions that would reveal the watcher, or add a key without its knowing */

static int get_any_metatable(lua_State *L) {
  luaL_checkany(L, 1);
  if (!lua_getmetatable(L, 1) || lua_topointer(L, -1) == des_state_of(L)->key_watcher) lua_pushnil(L);
  return 1;
}

static int get_metatable(lua_State *L) {
  get_any_metatable(L);
  if (!lua_isnil(L, -1)) luaL_getmetafield(L, 1, "__metatable");
  return 1;
}

static int set_raw_field(lua_State *L) {
  const des_state *state = des_state_of(L);
  bool must_note = state->key_watcher && lua_gettop(L) >= 3 && is_watched(L, 1);
  return must_note ? set_watched_field(L) : state->stock.rawset(L);
}

void des_open_next(lua_State *L) {
  des_register_weak_table(L, &INDEXES);
  des_replace(L, NULL, "next", des_ordered_next);
  des_replace(L, NULL, "getmetatable", get_metatable);
  des_replace(L, "debug", "getmetatable", get_any_metatable);
  des_state_of(L)->stock.rawset = des_replace(L, NULL, "rawset", set_raw_field);
}
