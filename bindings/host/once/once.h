/* des.once: work that is done once for all of a model's replications. */
#ifndef DES_HOST_ONCE_ONCE_H
#define DES_HOST_ONCE_ONCE_H

#include "lua/core/check.h"

#define DES_ONCE "des.once"
enum { DES_ONCE_MOST_DEPTH = 150 };

int des_lua_once(lua_State *L);

/* fingerprint.c */

/* A hash of the function's code and of every value that it can reach, which is the same in any state where those are.
 * Raises if it can reach a part of a simulation. Pushes a table of each variable's own hash by name, and then a value
 * that keeps alive all that was hashed by its address. */
uint64_t des_push_fingerprint(lua_State *L, int function);

/* Hashes that hold only within one state: of what each global variable refers to, and of math.random's position. */
uint64_t des_hash_globals(lua_State *L);
uint64_t des_hash_math_random(lua_State *L);

/* copy.c */

/* Pushes the values from `first` to the top as a string that any state can unpack. Raises unless they are plain data.
 */
void des_pack_values(lua_State *L, int first);

/* Pushes the values, and returns how many. */
int des_unpack_values(lua_State *L, const char *bytes);

#endif
