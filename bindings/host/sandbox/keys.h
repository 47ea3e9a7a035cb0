/* The order of a table's keys, which owes nothing to addresses or to the seed of Lua's string hash: numbers, then
 * strings by their bytes, then false and true, then everything else in the order in which it was made. */
#ifndef DES_HOST_SANDBOX_KEYS_H
#define DES_HOST_SANDBOX_KEYS_H

#include "host/instance/state.h"

/* Up to this many keys, a table is quicker to go through afresh than to keep anything for. */
enum { DES_FEW_KEYS = 16 };

/* A string's bytes are Lua's, so whoever keeps a key must keep the Lua value too, at `slot` in some list. */
typedef struct des_key {
  union {
    lua_Integer integer;
    lua_Number number;
    const char *bytes;
    uint64_t rank;
  };
  size_t size;
  enum { DES_KEY_INTEGER, DES_KEY_FLOAT, DES_KEY_STRING, DES_KEY_BOOLEAN, DES_KEY_ADDRESS, DES_KEY_OBJECT } kind;
  int slot;
} des_key;

/* keys.c. None of these allocates, so no finalizer can run within them. */

des_key des_key_at(lua_State *L, int index);
int des_compare_keys(const void *first, const void *second);

/* `is_list` tells whether the keys are 1 to the count. */
int des_count_keys(lua_State *L, int table, bool *is_list);

/* next.c */

void des_open_next(lua_State *L);
int des_ordered_next(lua_State *L);

/* Tells `next` that keys may have been added to the table since it was last gone through. */
void des_begin_traversal(lua_State *L, int table);

#endif
