#include "host/sandbox/keys.h"

#include <limits.h>
#include <string.h>

/* Light userdata and C functions without upvalues are not allocated, so they have no serial number. */
static bool has_no_block(lua_State *L, int index) {
  if (lua_islightuserdata(L, index)) return true;
  if (!lua_iscfunction(L, index)) return false;
  if (!lua_getupvalue(L, index, 1)) return true;
  lua_pop(L, 1);
  return false;
}

des_key des_key_at(lua_State *L, int index) {
  des_key found = {0};
  switch (lua_type(L, index)) {
  case LUA_TNUMBER:
    if (lua_isinteger(L, index)) return (des_key){.kind = DES_KEY_INTEGER, .integer = lua_tointeger(L, index)};
    return (des_key){.kind = DES_KEY_FLOAT, .number = lua_tonumber(L, index)};
  case LUA_TSTRING:
    found.kind = DES_KEY_STRING;
    found.bytes = lua_tolstring(L, index, &found.size);
    return found;
  case LUA_TBOOLEAN: return (des_key){.kind = DES_KEY_BOOLEAN, .rank = (uint64_t)lua_toboolean(L, index)};
  default:
    if (has_no_block(L, index)) return (des_key){.kind = DES_KEY_ADDRESS, .rank = (uintptr_t)lua_topointer(L, index)};
    return (des_key){.kind = DES_KEY_OBJECT, .rank = des_blocks_serial(L, index)};
  }
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static int compare_mixed(lua_Integer integer, lua_Number number) {
  return number >= 0x1p63 ? -1 : COMPARE((lua_Number)integer, number);
}

int des_compare_keys(const void *first, const void *second) {
  const des_key *a = first, *b = second;
  if (a->kind == DES_KEY_INTEGER && b->kind == DES_KEY_FLOAT) return compare_mixed(a->integer, b->number);
  if (a->kind == DES_KEY_FLOAT && b->kind == DES_KEY_INTEGER) return -compare_mixed(b->integer, a->number);
  if (a->kind != b->kind) return COMPARE(a->kind, b->kind);
  switch (a->kind) {
  case DES_KEY_INTEGER: return COMPARE(a->integer, b->integer);
  case DES_KEY_FLOAT: return COMPARE(a->number, b->number);
  case DES_KEY_STRING: {
    int order = memcmp(a->bytes, b->bytes, a->size < b->size ? a->size : b->size);
    return order ? order : COMPARE(a->size, b->size);
  }
  default: return COMPARE(a->rank, b->rank);
  }
}

int des_count_keys(lua_State *L, int table, bool *is_list) {
  int count = 0;
  *is_list = true;
  for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) {
    if (++count == INT_MAX) luaL_error(L, "the table has too many keys to sort");
    *is_list = *is_list && lua_isinteger(L, -2) && lua_tointeger(L, -2) == count;
  }
  return count;
}
