/* Plain data as bytes, for another state of this process. A table that is reached twice is one table in the copy too.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "host/once/once.h"
#include "host/sandbox/keys.h"
#include "lua/core/metatable.h"
#include "lua/data/data.h"
#include "lua/module.h"

typedef enum { NIL, NO, YES, INTEGER, FLOAT, STRING, TABLE, SEEN_TABLE } tag;

typedef struct packer {
  lua_State *L;
  int buffer, numbers; /* on the stack: a userdata of the bytes, and each table's number */
  char *bytes;
  size_t size, capacity;
  lua_Integer tables;
} packer;

static void put(packer *self, const void *bytes, size_t size) {
  if (size > self->capacity - self->size) {
    self->capacity = self->size + self->size / 2 + size + 256;
    char *grown = lua_newuserdatauv(self->L, self->capacity, 0);
    if (self->size) memcpy(grown, self->bytes, self->size);
    self->bytes = grown;
    lua_replace(self->L, self->buffer);
  }
  memcpy(self->bytes + self->size, bytes, size);
  self->size += size;
}

static void put_tag(packer *self, tag kind) { put(self, &(char){(char)kind}, 1); }
static void put_integer(packer *self, lua_Integer value) { put(self, &value, sizeof value); }

static void put_text(packer *self, const char *text, size_t size) {
  put_integer(self, (lua_Integer)size);
  put(self, text, size + 1);
}

static _Noreturn void refuse(lua_State *L, const char *what, const char *advice) {
  des_lua_fail(L, DES_ONCE,
               "the function must return plain data (numbers, strings, booleans, fits, and tables of "
               "them), but its result holds %s%s",
               what, advice);
}

/* The key of the class of the table on top of the stack, or "". */
static const char *class_of(lua_State *L) {
  if (!des_lua_own_metatable(L, -1)) return "";
  const char *key = des_lua_class_key(L, -1);
  bool is_params = luaL_getmetatable(L, DES_LUA_PARAMS_WATCH) == LUA_TTABLE && lua_rawequal(L, -1, -2);
  lua_pop(L, 2);
  if (is_params) return "";
  if (!key) refuse(L, "rows, or another table with a metatable", "; of rows, return columns, as in rows:column(\"x\")");
  return key;
}

static bool is_in_list(lua_State *L, int key, lua_Integer length) {
  return lua_isinteger(L, key) && lua_tointeger(L, key) >= 1 && lua_tointeger(L, key) <= length;
}

static void pack(packer *self, int depth);

static void pack_field(packer *self, int depth) {
  lua_pushvalue(self->L, -2);
  pack(self, depth);
  pack(self, depth);
}

/* As keys, tables are ordered by when they were made. So the copy makes them in an order that does not depend on the
 * state that packed them. */
static void pack_inner_tables(packer *self, int table, lua_Integer length, size_t count, int depth) {
  lua_State *L = self->L;
  des_key *keys = lua_newuserdatauv(L, count * sizeof *keys, 0);
  lua_createtable(L, (int)count, 0);
  size_t found = 0;
  for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) {
    if (found == count || !lua_istable(L, -1) || is_in_list(L, -2, length)) continue;
    keys[found] = des_key_at(L, -2);
    keys[found].slot = (int)found + 1;
    lua_pushvalue(L, -2);
    lua_rawseti(L, -4, keys[found++].slot);
  }
  qsort(keys, found, sizeof *keys, des_compare_keys);
  for (size_t i = 0; i < found; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, keys[i].slot);
    lua_pushvalue(L, -1);
    lua_rawget(L, table);
    pack_field(self, depth);
  }
  lua_pop(L, 2);
}

/* Its class, the sizes of its two parts, its list, and then its other fields up to a nil key. */
static void pack_contents(packer *self, int depth) {
  lua_State *L = self->L;
  int table = lua_gettop(L);
  const char *class = class_of(L);
  lua_Integer length = 0, fields = 0;
  for (; lua_rawgeti(L, table, length + 1) != LUA_TNIL; lua_pop(L, 1)) length++;
  size_t inner_tables = 0;
  for (; lua_next(L, table); lua_pop(L, 1)) {
    if (is_in_list(L, -2, length)) continue;
    int type = lua_type(L, -2);
    if (type != LUA_TSTRING && type != LUA_TNUMBER && type != LUA_TBOOLEAN)
      refuse(L, des_lua_describe(L, -2).text, " as a key");
    fields++;
    inner_tables += lua_istable(L, -1);
  }
  put_text(self, class, strlen(class));
  put_integer(self, length);
  put_integer(self, fields);
  for (lua_Integer i = 1; i <= length; i++) {
    lua_rawgeti(L, table, i);
    pack(self, depth);
  }
  for (lua_pushnil(L); fields && lua_next(L, table);) {
    if (lua_istable(L, -1) || is_in_list(L, -2, length))
      lua_pop(L, 1);
    else
      pack_field(self, depth);
  }
  lua_settop(L, table);
  if (inner_tables) pack_inner_tables(self, table, length, inner_tables, depth);
  put_tag(self, NIL);
}

static void pack_table(packer *self, int depth) {
  lua_State *L = self->L;
  if (depth > DES_ONCE_MOST_DEPTH)
    des_lua_fail(L, DES_ONCE, "the result nests tables more than %d deep", DES_ONCE_MOST_DEPTH);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  lua_pushvalue(L, -1);
  lua_Integer number = lua_rawget(L, self->numbers) == LUA_TNIL ? 0 : lua_tointeger(L, -1);
  lua_pop(L, 1);
  put_tag(self, number ? SEEN_TABLE : TABLE);
  if (number) {
    put_integer(self, number);
    return;
  }
  lua_pushvalue(L, -1);
  lua_pushinteger(L, ++self->tables);
  lua_rawset(L, self->numbers);
  pack_contents(self, depth + 1);
}

/* Pops the value. */
static void pack(packer *self, int depth) {
  lua_State *L = self->L;
  switch (lua_type(L, -1)) {
  case LUA_TNIL: put_tag(self, NIL); break;
  case LUA_TBOOLEAN: put_tag(self, lua_toboolean(L, -1) ? YES : NO); break;
  case LUA_TNUMBER:
    put_tag(self, lua_isinteger(L, -1) ? INTEGER : FLOAT);
    if (lua_isinteger(L, -1))
      put_integer(self, lua_tointeger(L, -1));
    else
      put(self, &(lua_Number){lua_tonumber(L, -1)}, sizeof(lua_Number));
    break;
  case LUA_TSTRING:
    put_tag(self, STRING);
    put_text(self, lua_tostring(L, -1), lua_rawlen(L, -1));
    break;
  case LUA_TTABLE: pack_table(self, depth); break;
  default: refuse(L, des_lua_describe(L, -1).text, "");
  }
  lua_pop(L, 1);
}

void des_pack_values(lua_State *L, int first) {
  int last = lua_gettop(L);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  packer self = {.L = L, .buffer = last + 1, .numbers = last + 2};
  lua_pushnil(L);
  lua_newtable(L);
  put_integer(&self, last - first + 1);
  for (int index = first; index <= last; index++) {
    lua_pushvalue(L, index);
    pack(&self, 0);
  }
  lua_pushlstring(L, self.bytes, self.size);
  lua_replace(L, self.buffer);
  lua_pop(L, 1);
}

typedef struct unpacker {
  lua_State *L;
  const char *at;
  int tables; /* on the stack: a list of those made so far */
  lua_Integer table_count;
} unpacker;

static void take(unpacker *self, void *value, size_t size) {
  memcpy(value, self->at, size);
  self->at += size;
}

static lua_Integer take_integer(unpacker *self) {
  lua_Integer value;
  take(self, &value, sizeof value);
  return value;
}

static const char *take_text(unpacker *self, size_t *size) {
  *size = (size_t)take_integer(self);
  const char *text = self->at;
  self->at += *size + 1;
  return text;
}

static void unpack(unpacker *self);

static void unpack_table(unpacker *self) {
  lua_State *L = self->L;
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  size_t class_size;
  const char *class = take_text(self, &class_size);
  lua_Integer length = take_integer(self), fields = take_integer(self);
  lua_createtable(L, length < INT_MAX ? (int)length : 0, fields < INT_MAX ? (int)fields : 0);
  lua_pushvalue(L, -1);
  lua_rawseti(L, self->tables, ++self->table_count);
  for (lua_Integer i = 1; i <= length; i++) {
    unpack(self);
    lua_rawseti(L, -2, i);
  }
  for (; *self->at != NIL; lua_rawset(L, -3)) {
    unpack(self);
    unpack(self);
  }
  self->at++;
  if (!class_size) return;
  des_lua_push_class(L, class);
  lua_setmetatable(L, -2);
}

static void unpack(unpacker *self) {
  lua_State *L = self->L;
  tag kind = (tag)*self->at++;
  lua_Number number;
  size_t size;
  const char *text;
  switch (kind) {
  case NIL: lua_pushnil(L); break;
  case NO:
  case YES: lua_pushboolean(L, kind == YES); break;
  case INTEGER: lua_pushinteger(L, take_integer(self)); break;
  case FLOAT:
    take(self, &number, sizeof number);
    lua_pushnumber(L, number);
    break;
  case STRING:
    text = take_text(self, &size);
    lua_pushlstring(L, text, size);
    break;
  case TABLE: unpack_table(self); break;
  case SEEN_TABLE: lua_rawgeti(L, self->tables, take_integer(self)); break;
  }
}

int des_unpack_values(lua_State *L, const char *bytes) {
  lua_newtable(L);
  unpacker self = {.L = L, .at = bytes, .tables = lua_gettop(L)};
  int count = (int)take_integer(&self);
  luaL_checkstack(L, count + LUA_MINSTACK, NULL);
  for (int i = 0; i < count; i++) unpack(&self);
  lua_remove(L, self.tables);
  return count;
}
