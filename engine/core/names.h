/* A hash table from names to pointers. It keeps the caller's strings, not copies. A zeroed one is empty. */
#ifndef DES_CORE_NAMES_H
#define DES_CORE_NAMES_H

#include <desrun/engine/sim.h>

typedef struct des_names {
  struct des_name_entry {
    const char *name;
    void *value;
  } * entries;
  size_t count, capacity;
} des_names;

void *des_names_find(const des_names *names, const char *name);

/* The name must be new. False when memory runs out. */
bool des_names_add(const des_allocator *allocator, des_names *names, const char *name, void *value);

/* Only the newest name can be removed: emptying an older entry could hide names that collided with it. */
void des_names_remove_newest(des_names *names, const char *name);
void des_names_free(const des_allocator *allocator, des_names *names);

/* FNV-1a. Start from DES_HASH_START, or from an earlier hash to continue it. */
#define DES_HASH_START UINT64_C(0xcbf29ce484222325)
uint64_t des_hash(uint64_t hash, const void *bytes, size_t size);

#endif
